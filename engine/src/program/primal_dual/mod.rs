//! Rounds in which goods post prices and agents answer with fractional levels.
//!
//! An agent moves its level along its margin, and a good moves its price against its surplus.
//! Left alone this would circle for ever. It converges because agents report where they are
//! heading (the primal-dual method of Chambolle and Pock, 2011), and quickly because everybody
//! is pulled towards an anchor that moves up now and then (Lu and Yang's restarted Halpern
//! iteration, 2024). The prices tend to those with the lowest bound.
//!
//! It works in floats, but uses only operations that IEEE 754 rounds the same
//! way everywhere, and adds in a fixed order, so every machine gets the same bits.

mod graph;
mod rounds;

use bumpalo::Bump;
use rayon::prelude::*;

pub(crate) use self::graph::{Graph, ITEMS_PER_TASK};
pub(crate) use self::rounds::PriceTaker;

/// The bound and the anchor are looked at once in this many rounds.
pub(crate) const REVIEW_PERIOD: u32 = 8;
/// When one side stands still the primal weight drifts, and must not drift out of the range of floats.
const PRIMAL_WEIGHTS: (f64, f64) = (1e-9, 1e24);

/// A level or a price.
#[derive(Clone, Copy)]
struct Coordinate {
    /// The result of the latest step.
    settled: f64,
    /// Where the next step starts.
    current: f64,
    anchor: f64,
    /// The step's size, apart from the primal weight.
    stride: f64,
    /// The length of the latest step.
    moved: f64,
}

impl Coordinate {
    fn new(start: f64, stride: f64) -> Self {
        Self { settled: start, current: start, anchor: start, stride, moved: 0.0 }
    }

    /// Steps to `target` and as far again, then gives way to the anchor. Returns the far point.
    #[inline]
    fn step(&mut self, target: f64, pull: f64) -> f64 {
        (self.settled, self.moved) = (target, target - self.current);
        let reflected = target + self.moved;
        self.current = reflected + pull * (self.anchor - reflected);
        reflected
    }
}

pub(crate) struct Prices<'a, G> {
    graph: &'a G,
    agents: &'a mut [Coordinate],
    goods: &'a mut [Coordinate],
    /// Each agent's least and greatest level, and its gain per unit.
    terms: &'a mut [[f64; 3]],
    /// The messages, apart from the rest so that they stay in cache.
    reported_levels: &'a mut [f64],
    posted_prices: &'a mut [f64],
    /// How fast prices move compared with levels.
    primal_weight: f64,
    rounds: u32,
    rounds_since_anchor: u32,
    unrest_at_anchor: f64,
    last_unrest: f64,
}

impl<'a, G: Graph> Prices<'a, G> {
    pub fn new(
        graph: &'a G,
        level_of: impl Fn(usize) -> f64,
        price_of: impl Fn(usize) -> f64,
        arena: &'a Bump,
    ) -> Self {
        // With these strides no step can overshoot, whatever the ratios and limits.
        let size = |agent: usize| graph.size(agent);
        let agents = arena.alloc_slice_fill_with(graph.agent_count(), |agent| {
            let units: f64 = graph.flows_of(agent).map(|(_, flow)| flow.abs()).sum();
            Coordinate::new(level_of(agent), size(agent) / units.max(1.0))
        });
        let goods = arena.alloc_slice_fill_with(graph.good_count(), |good| {
            let volumes = graph.flows_at(good).map(|(agent, flow)| flow.abs() * size(agent));
            Coordinate::new(price_of(good), 1.0 / volumes.sum::<f64>())
        });
        let stakes: f64 = (0..agents.len()).map(|agent| graph.gain(agent).abs()).sum();
        Self {
            graph,
            terms: arena
                .alloc_slice_fill_with(agents.len(), |a| [0.0, graph.limit(a), graph.gain(a)]),
            reported_levels: arena.alloc_slice_fill_copy(agents.len(), 0.0),
            posted_prices: arena.alloc_slice_fill_iter(goods.iter().map(|good| good.current)),
            primal_weight: (stakes / agents.len() as f64 / 4.0).max(1.0),
            agents,
            goods,
            rounds: 0,
            rounds_since_anchor: 0,
            unrest_at_anchor: f64::INFINITY,
            last_unrest: f64::INFINITY,
        }
    }

    /// Goes on from where other prices stand, at their primal weight.
    pub fn following<'b: 'a>(other: &Prices<'b, G>, arena: &'a Bump) -> Self {
        let (level, price) = (|agent| other.level(agent), |good: usize| other.goods[good].settled);
        Self { primal_weight: other.primal_weight, ..Self::new(other.graph, level, price, arena) }
    }

    /// Moves to where other prices of the same graph stand.
    pub fn follow(&mut self, other: &Prices<'_, impl Graph>) {
        self.agents.copy_from_slice(other.agents);
        self.goods.copy_from_slice(other.goods);
        self.posted_prices.copy_from_slice(other.posted_prices);
        self.primal_weight = other.primal_weight;
    }

    /// Holds an agent between these levels from now on, with this gain per unit.
    pub fn hold(&mut self, agent: usize, [least, greatest]: [f64; 2], gain: f64) {
        self.terms[agent] = [least, greatest, gain];
        (self.rounds, self.unrest_at_anchor) = (0, f64::INFINITY);
    }

    /// Holds an agent at or above a level from now on, or at or below it.
    pub fn hold_beyond(&mut self, agent: usize, level: f64, is_floor: bool) {
        let [least, greatest, gain] = self.terms[agent];
        self.hold(agent, if is_floor { [level, greatest] } else { [least, level] }, gain);
    }

    /// One message each way on every edge.
    pub fn exchange(&mut self) {
        self.rounds += 1;
        self.rounds_since_anchor += 1;
        let (graph, primal_weight) = (self.graph, self.primal_weight);
        let (pull, slowness) = (1.0 / f64::from(self.rounds_since_anchor + 1), 1.0 / primal_weight);
        let in_parallel = graph.is_large();

        let (prices, terms) = (&*self.posted_prices, &*self.terms);
        update(self.agents, self.reported_levels, in_parallel, |agent, level| {
            let receipts: f64 = graph.flows_of(agent).map(|(good, flow)| prices[good] * flow).sum();
            let [least, greatest, gain] = terms[agent];
            let margin = gain + receipts;
            let wish = level.current + level.stride * slowness * margin;
            level.step(within(wish, least, greatest), pull)
        });
        let levels = &*self.reported_levels;
        update(self.goods, self.posted_prices, in_parallel, |good, price| {
            let surplus: f64 = graph.flows_at(good).map(|(agent, flow)| levels[agent] * flow).sum();
            let target = match (price.stride * primal_weight, graph.tolerated(good)) {
                (stride, None) => price.current - stride * surplus,
                (stride, Some(ends)) => {
                    // A good whose surplus is between its ends is free.
                    let [at_low, at_high] =
                        ends.map(|end| price.current - stride * (surplus - end));
                    at_low.max(0.0) + at_high.min(0.0)
                }
            };
            price.step(target, pull);
            price.current
        });
    }

    /// Moves the anchor up if the steps have shrunk enough, have begun to grow again, or have
    /// hung on it for a third of the run. The primal weight then shifts to the side with further to go.
    pub fn review_anchor(&mut self) {
        let moved = |c: &Coordinate| c.moved;
        let unrest = energy(self.agents, moved) * self.primal_weight
            + energy(self.goods, moved) / self.primal_weight;
        let is_due = unrest <= 0.04 * self.unrest_at_anchor
            || (unrest <= 0.64 * self.unrest_at_anchor && unrest > self.last_unrest)
            || 3 * self.rounds_since_anchor >= self.rounds;
        self.last_unrest = unrest;
        if !is_due {
            return;
        }
        let travelled = |c: &Coordinate| c.settled - c.anchor;
        let balance = (energy(self.goods, travelled) / energy(self.agents, travelled)).sqrt();
        if !balance.is_nan() {
            let factor = (balance / self.primal_weight).sqrt().clamp(0.25, 4.0);
            self.primal_weight =
                (self.primal_weight * factor).clamp(PRIMAL_WEIGHTS.0, PRIMAL_WEIGHTS.1);
        }
        for coordinate in self.agents.iter_mut().chain(self.goods.iter_mut()) {
            (coordinate.current, coordinate.anchor) = (coordinate.settled, coordinate.settled);
        }
        for (posted, price) in self.posted_prices.iter_mut().zip(&*self.goods) {
            *posted = price.current;
        }
        (self.rounds_since_anchor, self.unrest_at_anchor) = (0, unrest);
    }

    /// An estimate of how much lower than `bound` any prices could prove: its distance from the
    /// fractional levels' value, plus the worth of their imbalances.
    pub fn room_below(&self, bound: f64) -> f64 {
        let value: f64 =
            self.terms.iter().zip(self.levels()).map(|([.., gain], level)| gain * level).sum();
        let imbalances =
            self.goods.iter().map(|price| (price.moved * price.settled / price.stride).abs());
        (bound - value).abs() + imbalances.sum::<f64>() / self.primal_weight
    }

    #[inline]
    pub fn level(&self, agent: usize) -> f64 {
        self.agents[agent].settled
    }

    pub fn levels(&self) -> impl Iterator<Item = f64> {
        self.agents.iter().map(|level| level.settled)
    }

    /// The nearest whole level.
    #[inline]
    pub fn whole_level(&self, agent: usize) -> u32 {
        (self.level(agent) + 0.5) as u32
    }

    /// Each good's price, in millionths.
    pub fn prices(&self) -> impl Iterator<Item = f64> {
        self.goods.iter().map(|price| price.settled)
    }

    /// The largest change of a price in the latest round.
    pub fn largest_change(&self) -> f64 {
        self.goods.iter().map(|price| price.moved.abs()).fold(0.0, f64::max)
    }
}

/// `clamp` without its check on the ends, in two instructions.
#[inline]
pub(crate) fn within(number: f64, low: f64, high: f64) -> f64 {
    let number = if number < low { low } else { number };
    if number > high { high } else { number }
}

/// The squared length of a move, with each coordinate weighed by how hard it is to move.
fn energy(coordinates: &[Coordinate], distance: impl Fn(&Coordinate) -> f64) -> f64 {
    coordinates.iter().map(|c| distance(c) * distance(c) / c.stride).sum()
}

#[inline]
fn update(
    coordinates: &mut [Coordinate],
    messages: &mut [f64],
    in_parallel: bool,
    step: impl Fn(usize, &mut Coordinate) -> f64 + Sync,
) {
    let task = |(number, (coordinates, messages)): (usize, (&mut [Coordinate], &mut [f64]))| {
        for (index, (coordinate, message)) in coordinates.iter_mut().zip(messages).enumerate() {
            *message = step(number * ITEMS_PER_TASK + index, coordinate);
        }
    };
    if in_parallel {
        let chunks = coordinates.par_chunks_mut(ITEMS_PER_TASK);
        chunks.zip(messages.par_chunks_mut(ITEMS_PER_TASK)).enumerate().for_each(task);
    } else {
        task((0, (coordinates, messages)));
    }
}
