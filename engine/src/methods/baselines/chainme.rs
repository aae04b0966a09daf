//! `chainme`: max-sum between single-unit agents and a mediator per good, after Penya-Alba,
//! Vinyals, Cerquides and Rodriguez-Aguilar (AAMAS 2013 and 2014).

use std::ops::Range;

use super::copies::{Copies, Traders};
use super::rounds::{Exchange, Movement, play};
use crate::model::{GoodId, Instance, Network};
use crate::run::{Outcome, Settings, SolveError, Tracer};

pub(crate) fn solve(
    instance: &Instance,
    settings: &Settings,
    tracer: Tracer<'_>,
) -> Result<Outcome, SolveError> {
    let (network, copies) = (instance.first(), Copies::new("chainme", instance)?);
    let seats = copies.sitters.len();
    let exchange = Mediators {
        network,
        copies: &copies,
        offers: vec![0.0; seats],
        answers: vec![0.0; seats],
        ranking: (0..seats as u32).collect(),
    };
    Ok(play(network, &copies, exchange, settings, tracer))
}

struct Mediators<'a> {
    network: &'a Network,
    copies: &'a Copies,
    /// Per seat, the copy's message to the good, and the good's to the copy.
    offers: Vec<f64>,
    answers: Vec<f64>,
    /// Each good's sellers' seats and its buyers', the highest offer first.
    ranking: Vec<u32>,
}

/// One side's offers, from rank 1 on.
struct Ranked<'a> {
    seats: &'a [u32],
    offers: &'a [f64],
    /// Whether offers of 0 without end stand among them, as for a good that may be left over.
    has_free_disposal: bool,
}

impl Ranked<'_> {
    #[inline]
    fn at(&self, rank: usize) -> f64 {
        let Some(index) = rank.checked_sub(1) else { return f64::INFINITY };
        let offer = self.seats.get(index).map_or(f64::NEG_INFINITY, |&s| self.offers[s as usize]);
        if self.has_free_disposal { offer.max(0.0) } else { offer }
    }

    /// How many of its own seats are among the first `pairs` ranks.
    fn winners(&self, pairs: usize) -> usize {
        let wins = |&&seat: &&u32| !self.has_free_disposal || self.offers[seat as usize] >= 0.0;
        self.seats.iter().take(pairs).take_while(wins).count()
    }
}

/// A good's two sides, and k: the number of ranks at which a pair of them gains.
fn pair_up<'a>(
    seats: [&'a [u32]; 2],
    offers: &'a [f64],
    allows_surplus: bool,
) -> ([Ranked<'a>; 2], usize) {
    let sellers = Ranked { seats: seats[0], offers, has_free_disposal: false };
    let buyers = Ranked { seats: seats[1], offers, has_free_disposal: allows_surplus };
    let pairs = (1..).take_while(|&rank| sellers.at(rank) + buyers.at(rank) >= 0.0).count();
    ([sellers, buyers], pairs)
}

impl Exchange for Mediators<'_> {
    fn messages_per_round(&self) -> u64 {
        2 * self.offers.len() as u64
    }

    fn pass(&mut self, movement: &mut Movement) {
        self.copies.add_up_others(&self.answers, &mut self.offers);
        let offers = &*self.offers;
        for (good, Traders { sellers, buyers }) in self.network.goods().zip(&self.copies.goods) {
            for side in [sellers, buyers] {
                self.ranking[side.clone()].sort_unstable_by(|&a, &b| {
                    offers[b as usize].total_cmp(&offers[a as usize]).then(a.cmp(&b))
                });
            }
            let seats = [sellers, buyers].map(|side| &self.ranking[side.clone()]);
            let ([sellers, buyers], k) = pair_up(seats, offers, self.network.allows_surplus(good));
            let high = buyers.at(k).min(-sellers.at(k + 1));
            let low = (-sellers.at(k)).max(buyers.at(k + 1));
            for (side, [to_winners, to_losers]) in [(sellers, [high, low]), (buyers, [-low, -high])]
            {
                let winners = side.winners(k);
                for (rank, &seat) in side.seats.iter().enumerate() {
                    let answer = if rank < winners { to_winners } else { to_losers };
                    movement.update(&mut self.answers[seat as usize], answer);
                }
            }
        }
    }

    /// Each good keeps ranked pairs of its active traders while they gain, and a copy stays only
    /// if all its goods keep it.
    fn decommit(&self) -> Vec<bool> {
        let copies = self.copies;
        let belief = |copy: usize| {
            copies
                .seats_of(copy)
                .iter()
                .fold(copies.gains[copy], |sum, &s| sum + self.answers[s as usize])
        };
        let mut are_on: Vec<_> = (0..copies.gains.len()).map(|copy| belief(copy) > 0.0).collect();
        let (mut pending, mut is_pending): (Vec<_>, _) =
            (self.network.goods().rev().collect(), vec![true; copies.goods.len()]);
        while let Some(good) = pending.pop() {
            is_pending[good.index()] = false;
            let active = |side: &Range<usize>| -> Vec<u32> {
                let seats = self.ranking[side.clone()].iter().copied();
                seats.filter(|&seat| are_on[copies.sitters[seat as usize] as usize]).collect()
            };
            let Traders { sellers, buyers } = &copies.goods[good.index()];
            let seats = [active(sellers), active(buyers)];
            let (sides, k) =
                pair_up([&seats[0], &seats[1]], &self.offers, self.network.allows_surplus(good));
            for &seat in sides.iter().flat_map(|side| &side.seats[side.winners(k)..]) {
                let copy = copies.sitters[seat as usize] as usize;
                are_on[copy] = false;
                for &other in copies.seats_of(copy) {
                    let good =
                        copies.goods.partition_point(|good| good.buyers.end <= other as usize);
                    if !std::mem::replace(&mut is_pending[good], true) {
                        pending.push(GoodId::new(good));
                    }
                }
            }
        }
        are_on
    }
}
