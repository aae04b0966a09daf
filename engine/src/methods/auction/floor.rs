//! The bidding: single-unit copies of the agents, acting on the latest quotes.
//!
//! A copy that made no offer in its last turn makes none in the next, unless a price that it
//! perceives has moved or it has started or stopped winning. A pass skips all others.

use std::ops::Range;

use super::book::{Book, NO_ASK, UNRANKED};
use crate::model::limits::MAX_TURNOVER;
use crate::model::{AgentId, GoodId, Network};
use crate::numbers::{Money, Random};

/// More than any chain can pay for a unit. Capping offers here keeps deep networks in range.
const CEILING: i64 = 2 * MAX_TURNOVER.micros();

/// One unit of an agent's capacity or demand.
pub(super) struct UnitCopy {
    pub agent: AgentId,
    price: i64,
    /// Its bidder for its output, if it is a producer.
    pub seller: Option<usize>,
    /// Its bidders for its inputs.
    pub buyers: Range<usize>,
}

/// A copy's presence in one auction.
pub(super) struct Bidder {
    pub copy: usize,
    pub good: GoodId,
    offer: i64,
    is_winning: bool,
}

pub(super) struct Floor {
    /// In the order of play.
    pub copies: Vec<UnitCopy>,
    /// A bit per copy that may have an offer to make.
    alert: Vec<u64>,
    pub bidders: Vec<Bidder>,
    /// Each bidder's place in its book.
    ranks: Vec<u32>,
    pub books: Vec<Book>,
    step: i64,
    pub bids: u64,
    pub quotes: u64,
    /// Turns that were not skipped.
    pub turns: u64,
}

impl Floor {
    /// Opens the auctions, with every buy offer at 0. A good has its first quote once all its
    /// sellers have made an offer, so they open tier by tier.
    pub fn new(network: &Network, step: Money, random: &mut Random) -> Self {
        let (mut copies, mut bidders) = (Vec::new(), Vec::new());
        let units = |agent| std::iter::repeat_n(agent, network.quantity(agent) as usize);
        let mut order_of_play: Vec<_> = network.agents().flat_map(units).collect();
        random.shuffle(&mut order_of_play);
        for agent in order_of_play {
            let bidder = |good| Bidder { copy: copies.len(), good, offer: 0, is_winning: false };
            let seller = network.output(agent).map(|good| {
                bidders.push(bidder(good));
                bidders.len() - 1
            });
            let start = bidders.len();
            bidders.extend(network.inputs(agent).map(|(good, _)| bidder(good)));
            let (price, buyers) = (network.price(agent).micros(), start..bidders.len());
            copies.push(UnitCopy { agent, price, seller, buyers });
        }
        let mut floor = Self {
            alert: vec![0; copies.len().div_ceil(64)],
            ranks: vec![UNRANKED; bidders.len()],
            books: vec![Book::new(); network.good_count()],
            copies,
            bidders,
            step: step.micros(),
            bids: 0,
            quotes: 0,
            turns: 0,
        };
        let mut order: Vec<usize> = (0..floor.copies.len()).collect();
        for &copy in &order {
            let UnitCopy { seller, price, ref buyers, .. } = floor.copies[copy];
            if seller.is_some() || price >= 0 {
                buyers.clone().for_each(|bidder| floor.buy(bidder, 0));
            }
        }
        order.sort_by_key(|&copy| {
            network.output(floor.copies[copy].agent).map(|good| network.tier(good))
        });
        for copy in order {
            if let Some((seller, needed)) = floor.copies[copy].seller.zip(floor.needed_price(copy))
            {
                floor.sell(seller, needed);
            }
        }
        floor
    }

    /// Gives every copy its turn.
    pub fn play_pass(&mut self) {
        for word in 0..self.alert.len() {
            let mut still_to_play = u64::MAX;
            while self.alert[word] & still_to_play != 0 {
                let bit = (self.alert[word] & still_to_play).trailing_zeros();
                self.alert[word] &= !(1 << bit);
                still_to_play = u64::MAX << bit << 1;
                self.turns += 1;
                self.act(word * 64 + bit as usize);
            }
        }
    }

    /// Lets one copy make whatever offers its rules call for.
    #[inline]
    fn act(&mut self, copy: usize) {
        let UnitCopy { price, seller, ref buyers, .. } = self.copies[copy];
        let buyers = buyers.clone();
        let Some(seller) = seller else {
            let offer = self.book(buyers.start).price + self.step;
            if !self.is_winning(buyers.start) && offer <= price {
                self.buy(buyers.start, offer);
            }
            return;
        };
        let standing = self.bidders[seller].offer;
        if let Some(needed) = self.needed_price(copy).filter(|&needed| needed > standing) {
            self.sell(seller, needed.max(standing + self.step));
        }
        if self.is_winning(seller) {
            for buyer in buyers {
                if !self.is_winning(buyer) {
                    self.buy(buyer, self.bidders[buyer].offer + self.step);
                }
            }
        }
    }

    /// A producer's cost with its perceived input costs, or `None` if nobody sells an input.
    #[inline]
    fn needed_price(&self, copy: usize) -> Option<i64> {
        let UnitCopy { price, ref buyers, .. } = self.copies[copy];
        buyers.clone().try_fold(price, |sum, buyer| {
            let book = self.book(buyer);
            let perceived = book.perceived_costs(self.step)[usize::from(self.is_winning(buyer))];
            (book.ask != NO_ASK).then(|| (sum + perceived).min(CEILING))
        })
    }

    #[inline]
    fn book(&self, bidder: usize) -> &Book {
        &self.books[self.bidders[bidder].good.index()]
    }

    #[inline]
    pub fn is_winning(&self, bidder: usize) -> bool {
        self.bidders[bidder].is_winning
    }

    #[inline]
    fn sell(&mut self, bidder: usize, offer: i64) {
        self.bid(bidder, offer, Book::sell);
    }

    #[inline]
    fn buy(&mut self, bidder: usize, offer: i64) {
        self.bid(bidder, offer, Book::buy);
    }

    /// Places an offer, counts its quotes, and alerts the copies to which they mean something.
    #[inline]
    fn bid(
        &mut self,
        bidder: usize,
        offer: i64,
        place: impl Fn(&mut Book, usize, i64, &mut [u32]),
    ) {
        let Self { bidders, ranks, alert, step, .. } = self;
        let book = &mut self.books[bidders[bidder].good.index()];
        let (price, [if_losing, _]) = (book.price, book.perceived_costs(*step));
        place(book, bidder, offer, ranks);
        bidders[bidder].offer = offer;
        self.bids += 1;
        self.quotes += book.bidder_count();

        let mut wake =
            |copy: usize, cause: bool| alert[copy / 64] |= u64::from(cause) << (copy % 64);
        wake(bidders[bidder].copy, true);
        bidders[bidder].is_winning = ranks[bidder] < book.winners;
        book.marginal_bidders(|marginal, is_winning| {
            let marginal = &mut bidders[marginal];
            wake(
                marginal.copy,
                std::mem::replace(&mut marginal.is_winning, is_winning) != is_winning,
            );
        });
        if book.price != price {
            book.winning_buyers().for_each(|buyer| wake(bidders[buyer].copy, true));
        }
        // A losing consumer goes by the price, but only a lower one lets it offer again.
        if book.perceived_costs(*step)[0] != if_losing || book.price < price {
            book.losing_buyers().for_each(|buyer| wake(bidders[buyer].copy, true));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Consumer, Producer};

    #[test]
    fn skipping_idle_copies_changes_no_offer() {
        for seed in 0..200 {
            let mut random = Random::new(&[seed]);
            let mut price =
                |most: u64| Money::from_micros((random.below(most * 20) as i64 - 1) * 50_000);
            let producer = |index: usize| {
                let producer =
                    Producer::new(format!("P{index}"), format!("G{}", index / 2), price(1), 3);
                let inputs =
                    (0..index / 2).filter(|good| (seed >> (good + index % 2 * 3)) & 1 == 1);
                inputs.fold(producer, |producer, good| producer.with_input(format!("G{good}"), 1))
            };
            let producers: Vec<_> = (0..8).map(producer).collect();
            let consumers = [2, 3]
                .map(|good| Consumer::new(format!("C{good}"), format!("G{good}"), price(4), 4));
            let network = Network::new("layers", &producers, &consumers).unwrap();
            let open =
                || Floor::new(&network, Money::from_micros(10_000), &mut Random::new(&[seed]));
            let (mut skipping, mut thorough) = (open(), open());
            let mut bids_before = 0;
            while bids_before < thorough.bids {
                bids_before = thorough.bids;
                skipping.play_pass();
                (0..thorough.copies.len()).for_each(|copy| thorough.act(copy));
                let offers =
                    |floor: &Floor| floor.bidders.iter().map(|b| b.offer).collect::<Vec<_>>();
                assert_eq!(offers(&skipping), offers(&thorough), "seed {seed}");
                let by_rank = |bidder| thorough.ranks[bidder] < thorough.book(bidder).winners;
                assert!((0..thorough.bidders.len()).all(|b| thorough.is_winning(b) == by_rank(b)));
            }
        }
    }
}
