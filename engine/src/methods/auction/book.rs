//! One good's auction: its offers, kept in order as they rise, and the quote that they give.

/// A single-unit offer. Bidders are numbered across all auctions.
#[derive(Clone, Copy)]
struct Offer {
    /// The price of a sell offer, or minus the price of a buy offer, so that the best is least.
    key: i64,
    bidder: u32,
}

/// One side of a book, best offer first and the earlier first on a tie.
#[derive(Clone, Default)]
struct Queue(Vec<Offer>);

impl Queue {
    /// Moves a bidder's offer to its new place, past only the offers in between.
    #[inline]
    fn place(&mut self, offer: Offer, ranks: &mut [u32]) {
        let offers = &mut self.0;
        let mut rank = ranks[offer.bidder as usize] as usize;
        if rank >= offers.len() {
            rank = offers.len();
            offers.push(offer);
        }
        let mut shift = |offers: &mut [Offer], from: usize, to: usize| {
            offers[to] = offers[from];
            ranks[offers[to].bidder as usize] = to as u32;
        };
        while rank > 0 && offers[rank - 1].key > offer.key {
            shift(offers, rank - 1, rank);
            rank -= 1;
        }
        while rank + 1 < offers.len() && offers[rank + 1].key <= offer.key {
            shift(offers, rank + 1, rank);
            rank += 1;
        }
        offers[rank] = offer;
        ranks[offer.bidder as usize] = rank as u32;
    }
}

/// The rank of a bidder that has made no offer.
pub(super) const UNRANKED: u32 = u32::MAX;
/// The ask when no unit can be had at any price.
pub(super) const NO_ASK: i64 = i64::MAX;

#[derive(Clone)]
pub(super) struct Book {
    sells: Queue,
    buys: Queue,
    /// k: the first so many offers on each side are winning.
    pub winners: u32,
    /// p = max(s[k], b[k + 1]), or 0 if there is neither.
    pub price: i64,
    /// a = min(s[k + 1], b[k]).
    pub ask: i64,
}

impl Book {
    pub fn new() -> Self {
        Self { sells: Queue::default(), buys: Queue::default(), winners: 0, price: 0, ask: NO_ASK }
    }

    #[inline]
    pub fn sell(&mut self, bidder: usize, price: i64, ranks: &mut [u32]) {
        self.sells.place(Offer { key: price, bidder: bidder as u32 }, ranks);
        self.quote();
    }

    #[inline]
    pub fn buy(&mut self, bidder: usize, price: i64, ranks: &mut [u32]) {
        self.buys.place(Offer { key: -price, bidder: bidder as u32 }, ranks);
        self.quote();
    }

    /// Everyone who has an offer here, and so receives each quote.
    #[inline]
    pub fn bidder_count(&self) -> u64 {
        (self.sells.0.len() + self.buys.0.len()) as u64
    }

    /// The winning sellers, cheapest first.
    pub fn winning_sellers(&self) -> impl Iterator<Item = usize> {
        self.sells.0[..self.winners as usize].iter().map(|offer| offer.bidder as usize)
    }

    /// The winning buyers, highest first.
    pub fn winning_buyers(&self) -> impl Iterator<Item = usize> {
        self.buys.0[..self.winners as usize].iter().map(|offer| offer.bidder as usize)
    }

    /// The losing buyers.
    pub fn losing_buyers(&self) -> impl Iterator<Item = usize> {
        self.buys.0[self.winners as usize..].iter().map(|offer| offer.bidder as usize)
    }

    /// Visits the last winner and the first loser of each side, saying which is which. One new
    /// offer can have changed the fortune of no other bidder but its own.
    #[inline]
    pub fn marginal_bidders(&self, mut visit: impl FnMut(usize, bool)) {
        let winners = self.winners as usize;
        for queue in [&self.sells.0, &self.buys.0] {
            for (rank, is_winning) in [(winners.wrapping_sub(1), true), (winners, false)] {
                if let Some(offer) = queue.get(rank) {
                    visit(offer.bidder as usize, is_winning);
                }
            }
        }
    }

    /// What a unit seems to cost a buyer that is losing, and one that is winning.
    #[inline]
    pub fn perceived_costs(&self, step: i64) -> [i64; 2] {
        [self.ask.max(self.price + step), self.price]
    }

    /// One new offer moves k by at most one.
    #[inline]
    fn quote(&mut self) {
        let sell = |rank: usize| self.sells.0.get(rank).map(|offer| offer.key);
        let buy = |rank: usize| self.buys.0.get(rank).map(|offer| -offer.key);
        let crosses = |rank| sell(rank).zip(buy(rank)).is_some_and(|(sell, buy)| buy >= sell);
        let mut winners = self.winners as usize;
        if crosses(winners) {
            winners += 1;
        } else if winners > 0 && !crosses(winners - 1) {
            winners -= 1;
        }
        let last = winners.wrapping_sub(1);
        self.price = sell(last).max(buy(winners)).unwrap_or(0);
        self.ask = sell(winners).unwrap_or(NO_ASK).min(buy(last).unwrap_or(NO_ASK));
        self.winners = winners as u32;
    }
}
