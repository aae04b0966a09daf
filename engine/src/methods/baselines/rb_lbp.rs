//! `rb-lbp`: max-sum between single-unit agents over a binary choice per link, after Penya-Alba,
//! Vinyals, Cerquides and Rodriguez-Aguilar (AAAI 2012).
//!
//! The message is derived from the authors' factor graph. The schedule and the decommitment are
//! our reading.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4};

use super::copies::{Copies, Traders, noise};
use super::rounds::{Exchange, Movement, play};
use crate::model::Instance;
use crate::run::{Outcome, Settings, SolveError, Tracer};

/// About 500 MB of messages and links' costs.
const MAX_LINKS: usize = 20_000_000;
const LANES: usize = 4;
/// The message of a link that does not exist.
const NEVER: f64 = f64::NEG_INFINITY;

pub(crate) fn solve(
    instance: &Instance,
    settings: &Settings,
    tracer: Tracer<'_>,
) -> Result<Outcome, SolveError> {
    let copies = Copies::new("rb-lbp", instance)?;
    let count = copies.goods.iter().map(|good| good.sellers.len() * good.buyers.len()).sum();
    if count > MAX_LINKS {
        return Err(SolveError::Refused(format!(
            "rb-lbp would hold {count} links between single units, and the limit is {MAX_LINKS}; \
             use chainme or mediated"
        )));
    }
    let exchange =
        Pairings::new(&copies, count, noise(instance, *b"tie-link", copies.sitters.len()));
    Ok(play(instance.first(), &copies, exchange, settings, tracer))
}

/// The links of one seller to four buyers in a row.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Quartet {
    from_seller: [f64; LANES],
    from_buyers: [f64; LANES],
    /// Tiny costs. Without them, all ways to pair two sellers with two buyers would tie. Beyond a
    /// good's last buyer they are infinite, so those lanes say [`NEVER`].
    link_costs: [f64; LANES],
}

/// Per seat, the two largest messages that it has.
#[derive(Clone)]
struct TopTwo {
    best: Vec<f64>,
    second: Vec<f64>,
}

struct Pairings<'a> {
    copies: &'a Copies,
    link_count: usize,
    /// Good after good, and seller after seller.
    quartets: Vec<Quartet>,
    tops: TopTwo,
    /// As they were before the round in hand.
    heard: TopTwo,
    /// Per seat, its copy's gain with the best partners for its other goods.
    sums: Vec<f64>,
}

/// Visits each link by its quartet and lane, with its seller's seat and its buyer's.
fn each_link(copies: &Copies, mut visit: impl FnMut([usize; 2], [usize; 2])) {
    let mut first = 0;
    for Traders { sellers, buyers } in &copies.goods {
        for seller in sellers.clone() {
            for (index, buyer) in buyers.clone().enumerate() {
                visit([first + index / LANES, index % LANES], [seller, buyer]);
            }
            first += buyers.len().div_ceil(LANES);
        }
    }
}

/// The lanes from a seat on.
#[inline(always)]
fn lanes_at<S: Simd>(simd: S, numbers: &[f64], seat: usize) -> f64x4<S> {
    f64x4::from_slice(simd, &numbers[seat..seat + LANES])
}

/// What a seat tells a partner: its own gain, unless it would lose more with its best other one.
#[inline(always)]
fn worth<S: Simd>([sum, best, second]: [f64x4<S>; 3], from_partner: f64x4<S>) -> f64x4<S> {
    sum.min(-from_partner.simd_eq(best).select(second, best))
}

/// The two largest of these two and one more.
#[inline(always)]
fn noting<S: Simd>([best, second]: [f64x4<S>; 2], message: f64x4<S>) -> [f64x4<S>; 2] {
    [best.max(message), second.max(best.min(message))]
}

impl<'a> Pairings<'a> {
    fn new(copies: &'a Copies, link_count: usize, mut noise: impl FnMut() -> f64) -> Self {
        // The last buyer's quartet may hang over the end.
        let blank = vec![NEVER; copies.sitters.len() + LANES];
        let mut tops = TopTwo { best: blank.clone(), second: blank.clone() };
        let size = |good: &Traders| good.sellers.len() * good.buyers.len().div_ceil(LANES);
        let never = [NEVER; LANES];
        let unused =
            Quartet { from_seller: never, from_buyers: never, link_costs: [-NEVER; LANES] };
        let mut quartets = vec![unused; copies.goods.iter().map(size).sum()];
        each_link(copies, |[quartet, lane], seats| {
            let Quartet { from_seller, from_buyers, link_costs } = &mut quartets[quartet];
            (from_seller[lane], from_buyers[lane]) = (0.0, 0.0);
            link_costs[lane] = f64::from(noise() as f32);
            for seat in seats {
                tops.second[seat] = std::mem::replace(&mut tops.best[seat], 0.0);
            }
        });
        Self { copies, link_count, quartets, heard: tops.clone(), tops, sums: blank }
    }

    #[inline(always)]
    fn send_all<S: Simd>(&mut self, simd: S, mut movement: Movement) -> Movement {
        let Self { copies, tops, heard, sums, .. } = self;
        let (mut quartets, never) = (&mut *self.quartets, f64x4::splat(simd, NEVER));
        let known = [&**sums, &*heard.best, &*heard.second];
        for Traders { sellers, buyers } in &copies.goods {
            for seller in sellers.clone() {
                let own;
                (own, quartets) = quartets.split_at_mut(buyers.len().div_ceil(LANES));
                // An array's `map` is not inlined, and would leave the vector instructions behind.
                let seller_knows = [
                    f64x4::splat(simd, known[0][seller]),
                    f64x4::splat(simd, known[1][seller]),
                    f64x4::splat(simd, known[2][seller]),
                ];
                let (mut offers, mut buyer) = ([never; 2], buyers.start);
                for Quartet { from_seller, from_buyers, link_costs } in own {
                    let buyers_know = [
                        lanes_at(simd, known[0], buyer),
                        lanes_at(simd, known[1], buyer),
                        lanes_at(simd, known[2], buyer),
                    ];
                    let link_costs = f64x4::load_array_ref(simd, link_costs);
                    let asks = worth(seller_knows, f64x4::load_array_ref(simd, from_buyers));
                    let bids = worth(buyers_know, f64x4::load_array_ref(simd, from_seller));
                    let asks = movement.update_four(from_seller, asks - link_costs);
                    offers = noting(offers, movement.update_four(from_buyers, bids - link_costs));
                    let old =
                        [lanes_at(simd, &tops.best, buyer), lanes_at(simd, &tops.second, buyer)];
                    let [best, second] = noting(old, asks);
                    best.store_slice(&mut tops.best[buyer..buyer + LANES]);
                    second.store_slice(&mut tops.second[buyer..buyer + LANES]);
                    buyer += LANES;
                }
                [tops.best[seller], tops.second[seller]] = across_lanes(offers);
            }
        }
        movement
    }
}

/// The two largest of all lanes' two.
#[inline(always)]
fn across_lanes<S: Simd>([best, second]: [f64x4<S>; 2]) -> [f64; 2] {
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let smaller = |a: f64, b: f64| if a < b { a } else { b };
    let [a, b, c, d] = best.to_array();
    let (left, right) = (larger(a, b), larger(c, d));
    let runner_up = larger(smaller(left, right), larger(smaller(a, b), smaller(c, d)));
    [larger(left, right), larger(runner_up, second.reduce_max())]
}

impl Exchange for Pairings<'_> {
    fn messages_per_round(&self) -> u64 {
        2 * self.link_count as u64
    }

    fn pass(&mut self, movement: &mut Movement) {
        self.copies.add_up_others(&self.tops.best, &mut self.sums);
        std::mem::swap(&mut self.tops, &mut self.heard);
        self.tops.best.fill(NEVER);
        self.tops.second.fill(NEVER);
        *movement = dispatch!(Level::new(), simd => self.send_all(simd, *movement));
    }

    /// A copy without exactly one chosen link for each of its goods switches off, then so do its
    /// partners, and so on.
    fn decommit(&self) -> Vec<bool> {
        let copies = self.copies;
        let (mut chosen, mut partners) =
            (vec![0_u32; copies.sitters.len()], vec![0; copies.sitters.len()]);
        each_link(copies, |[quartet, lane], [seller, buyer]| {
            let Quartet { from_seller, from_buyers, link_costs } = &self.quartets[quartet];
            // Each of the two has paid the link's cost.
            if from_seller[lane] + from_buyers[lane] + link_costs[lane] > 0.0 {
                (chosen[seller], chosen[buyer]) = (chosen[seller] + 1, chosen[buyer] + 1);
                (partners[seller], partners[buyer]) = (buyer, seller);
            }
        });
        let all = 0..copies.gains.len();
        let is_matched =
            |&seat: &u32| chosen[seat as usize] == 1 && chosen[partners[seat as usize]] == 1;
        let mut are_on: Vec<_> =
            all.clone().map(|copy| copies.seats_of(copy).iter().all(is_matched)).collect();
        let mut leaving: Vec<_> = all.filter(|&copy| !are_on[copy]).collect();
        while let Some(copy) = leaving.pop() {
            for &seat in copies.seats_of(copy).iter().filter(|seat| is_matched(seat)) {
                let partner = copies.sitters[partners[seat as usize]] as usize;
                if std::mem::replace(&mut are_on[partner], false) {
                    leaving.push(partner);
                }
            }
        }
        are_on
    }
}
