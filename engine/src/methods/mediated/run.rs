//! The rounds on one network: an opening, price rounds, and attempts at max-sum.
//!
//! Effort is counted in work done and never in time, so a result is the same on every machine.

use bumpalo::Bump;

use super::bound::{FINE, PriceBound};
use super::market::Market;
use super::max_sum::{MaxSum, share};
use super::memory::{KeptMessages, Memory};
use super::orders::Orders;
use super::repair::Proposal;
use super::seating::Seating;
use super::windows::{Prospects, Window};
use crate::model::Network;
use crate::numbers::Random;
use crate::program::candidates::Candidates;
use crate::program::primal_dual::Graph;
use crate::program::primal_dual::{PriceTaker, Prices};
use crate::program::regions::Regions;
use crate::run::clock::{Clock, Interruption};

/// Price rounds end after this many messages each way, or at either end of the range of rounds.
const PRICE_WORK: usize = 400_000_000;
const PRICE_ROUNDS: (usize, usize) = (200, 20_000);

const DEFAULT_DAMPING: f64 = 0.25;
/// Reinforcement grows by this much with each round of an attempt.
const REINFORCEMENT_STEP: f64 = 0.01;
const ROUNDS_PER_ATTEMPT: u32 = 40;
/// An attempt ends once no choice has changed for this many rounds.
const CALM_ROUNDS: u32 = 5;
/// The run ends after this many attempts in a row without a gain, ...
const PATIENCE: u32 = 16;
/// ... after this many in all, ...
const MAX_ATTEMPTS: u64 = 64;
/// ... or with the attempt that brings the vector steps above this.
const MAX_SUM_WORK: u64 = 60_000_000;
/// Max-sum counts costs in a unit that makes an undecided agent's share of the gap this many.
const GAP_SHARE: f64 = 4096.0;
/// The most that attempts add, in turn, to an agent's cost per level or take from it. A little
/// breaks ties, and a lot leads to other allocations.
const NOISES: [u64; 4] = [64, 1_024, 4_096, 16_384];

pub(super) struct Run<'a, 's, 't> {
    network: &'a Network,
    market: &'a Market<'a>,
    clock: &'a mut Clock<'s, 't>,
    price_bound: PriceBound<'a>,
    proposal: Proposal<'a>,
    orders: Orders<'a>,
    /// The best allocation so far. The first is empty, so the value is never negative.
    best_levels: &'a mut [u32],
    best_value: i64,
    regions: Regions,
    /// Whether the prices have ruled out everything better, though their bound is higher.
    is_exhausted: bool,
    kept_messages: KeptMessages,
    /// The vector steps of all attempts.
    work: u64,
}

impl<'a, 's, 't> Run<'a, 's, 't> {
    /// Plays the opening round: the earlier allocation, if any, is repaired and filled up.
    pub fn open(
        network: &'a Network,
        candidates: &Candidates,
        market: &'a Market<'a>,
        memory: Memory,
        clock: &'a mut Clock<'s, 't>,
        arena: &'a Bump,
    ) -> (Self, Prices<'a, Market<'a>>) {
        let floor = |good: usize| candidates.floor(market.good_ids[good]) as f64;
        let price = |good: usize| {
            let kept = memory.prices.get(market.good_ids[good].index()).copied().flatten();
            kept.unwrap_or_else(|| floor(good))
        };
        let level = |agent: usize| {
            let kept = memory.fractional_levels.get(market.agent_ids[agent].index());
            kept.map_or(0.0, |level| level.min(market.limits[agent].into()))
        };
        let prices = Prices::new(market, level, price, arena);
        let mut run = Self {
            network,
            market,
            clock,
            price_bound: PriceBound::new(market, arena),
            proposal: Proposal::new(market, arena),
            orders: Orders::new(market, arena),
            best_levels: arena.alloc_slice_fill_copy(market.agents().len(), 0),
            best_value: 0,
            regions: Regions::new(market.agents().len(), market.goods().len()),
            is_exhausted: false,
            kept_messages: memory.messages,
            work: 0,
        };
        run.price_bound.offer(market, market.goods().map(floor));
        run.propose(|agent| {
            let kept = memory.levels.get(market.agent_ids[agent].index());
            kept.map_or(0, |&level| level.min(market.limits[agent]))
        });
        let best = market.agent_ids.iter().copied().zip(run.best_levels.iter().copied());
        run.clock.trace(network, best, || 0.0, run.best_value);
        (run, prices)
    }

    /// Plays until the best allocation is proven, or further rounds promise little.
    pub fn improve(
        &mut self,
        prices: &mut Prices<'a, Market<'a>>,
        damping: Option<f64>,
        arena: &Bump,
    ) -> Result<(), Interruption> {
        let rounds = (PRICE_WORK / self.market.edge_count()).clamp(PRICE_ROUNDS.0, PRICE_ROUNDS.1);
        prices.settle(self, rounds as u32)?;
        let mut prospects = Prospects::new(self.market, arena);
        let mut room = Bump::new();
        let mut failures = 0;
        for number in 0..MAX_ATTEMPTS {
            if self.is_proven() || failures == PATIENCE || self.work > MAX_SUM_WORK {
                break;
            }
            room.reset();
            let earlier = self.clock.messages;
            let windows = self.decimate(&mut prospects, number, &room);
            // Each of those messages has both ends of a window.
            self.clock.further_numbers += self.clock.messages - earlier;
            let Some(windows) = windows else {
                self.is_exhausted = true;
                break;
            };
            if let Some(monitor) = self.clock.alarm.monitor {
                monitor.report(self.best_value, self.price_bound.bound(), 0.0);
            }
            let before = self.best_value;
            self.work +=
                self.attempt(number, prices, windows, damping.unwrap_or(DEFAULT_DAMPING), &room)?;
            failures = if self.best_value > before { 0 } else { failures + 1 };
        }
        Ok(())
    }

    fn is_proven(&self) -> bool {
        self.is_exhausted || self.gap() == 0.0
    }

    /// Settles these levels, with the agents' margins as their eagerness.
    fn propose(&mut self, level: impl Fn(usize) -> u32) {
        for agent in self.market.agents() {
            self.proposal.levels[agent] = level(agent);
            let margin = self.price_bound.margin(self.market, agent);
            self.proposal.eagerness[agent] = margin.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        }
        self.settle(None::<fn()>);
    }

    /// Makes the proposal an allocation, and keeps it wherever it is the best so far. That is work
    /// for one thread, so the others can do something `meanwhile`.
    fn settle(&mut self, meanwhile: Option<impl FnOnce() + Send>) {
        let Self { market, proposal, orders, best_levels, best_value, regions, .. } = self;
        let mut settle = || {
            let messages =
                proposal.repair(market) + orders.fill(proposal.levels, proposal.eagerness);
            let goods_of = |agent| market.goods_of(agent).iter().map(|edge| edge.index());
            let gain_of = |agent: usize, before: u32| {
                let rise = i64::from(proposal.levels[agent]) - i64::from(before);
                Some((market.gains[agent] * rise).into())
            };
            let (gain, reports) =
                regions.keep_better(best_levels, proposal.levels, goods_of, gain_of);
            *best_value += gain as i64;
            (messages, reports)
        };
        let (messages, control_messages) = match meanwhile {
            Some(meanwhile) => rayon::join(settle, meanwhile).0,
            None => settle(),
        };
        self.clock.messages += messages;
        self.clock.control_messages += control_messages;
    }

    /// The windows for an attempt, or `None` if nothing can beat the best allocation.
    fn decimate<'b>(
        &mut self,
        prospects: &mut Prospects<'_>,
        number: u64,
        arena: &'b Bump,
    ) -> Option<&'b [Window]> {
        let messages = &mut self.clock.messages;
        prospects.narrow(self.market, &self.price_bound, self.best_value, messages)?;
        if number == 0 {
            return Some(arena.alloc_slice_copy(prospects.windows()));
        }
        prospects.branch(
            self.market,
            self.best_levels,
            &mut Random::new(&[number, 0]),
            messages,
            arena,
        )
    }

    /// Runs max-sum within the windows until reinforcement has settled it. Returns the work done.
    fn attempt(
        &mut self,
        number: u64,
        prices: &Prices<'a, Market<'a>>,
        windows: &[Window],
        damping: f64,
        arena: &Bump,
    ) -> Result<u64, Interruption> {
        let market = self.market;
        let choices = arena.alloc_slice_fill_with(market.agents().len(), |agent| {
            if number.is_multiple_of(2) {
                prices.whole_level(agent)
            } else {
                self.best_levels[agent]
            }
        });
        let seating = Seating::new(market, windows, choices, arena);
        let undecided = windows.iter().filter(|window| window.width() > 0).count().max(1);
        let unit = self.gap() / undecided as f64 / GAP_SHARE;

        // Over balanced levels, margins rank allocations as costs do. Starting from them spares
        // max-sum the rounds that it would need to find the prices again.
        let mut random = Random::new(&[number, 1]);
        let noise = NOISES[number as usize % NOISES.len()];
        let slope = |agent| {
            let margin = self.price_bound.margin(market, agent) as f64 / FINE as f64;
            (random.below(2 * noise + 1) as i64 - noise as i64)
                .saturating_sub((margin / unit) as i64)
        };
        let mut max_sum = MaxSum::new(market, &seating, slope, share(damping), arena);
        max_sum.restore(&std::mem::take(&mut self.kept_messages), unit);

        let (mut round, mut calm_rounds, mut is_ahead) = (0, 0, false);
        while round < ROUNDS_PER_ATTEMPT && calm_rounds < CALM_ROUNDS && !self.is_proven() {
            if self.clock.is_change_due() {
                self.kept_messages = max_sum.save(unit);
            }
            self.clock.start_round()?;
            round += 1;
            if !std::mem::take(&mut is_ahead) {
                max_sum.exchange();
            }
            self.clock.messages += 2 * seating.seats.len() as u64;
            // Each has a cost for every level above the lowest.
            let levels = seating.entries_of(market.goods()).len();
            self.clock.further_numbers += 2 * (levels - 2 * seating.seats.len()) as u64;
            max_sum.choose(share(f64::from(round) * REINFORCEMENT_STEP), &mut self.proposal);
            if round > 1 && choices == self.proposal.levels {
                calm_rounds += 1;
            } else {
                calm_rounds = 0;
                choices.copy_from_slice(self.proposal.levels);
                // The next round's messages do not depend on the allocation. They can be worked out
                // now, unless this round's are still to be traced or kept.
                is_ahead =
                    market.is_large() && !self.clock.is_tracing() && !self.clock.is_change_due();
                self.settle(is_ahead.then_some(|| max_sum.exchange()));
            }
            let choices = market.agent_ids.iter().copied().zip(choices.iter().copied());
            self.clock.trace(
                self.network,
                choices,
                || max_sum.largest_change() as f64 * unit,
                self.best_value,
            );
        }
        Ok(u64::from(round) * (seating.work + 8 * market.edge_count() as u64))
    }

    /// What there is to keep, under the network's ids.
    pub fn close(self, prices: &Prices<'a, Market<'a>>) -> Memory {
        let (market, agents) = (self.market, self.network.agent_count());
        let mut memory = Memory {
            levels: vec![0; agents],
            value: self.best_value,
            bound: if self.is_exhausted { self.best_value } else { self.price_bound.bound() },
            fractional_levels: vec![0.0; agents],
            prices: vec![None; self.network.good_count()],
            messages: self.kept_messages,
            work: self.work,
        };
        for (agent, id) in market.agent_ids.iter().enumerate() {
            memory.levels[id.index()] = self.best_levels[agent];
            memory.fractional_levels[id.index()] = prices.level(agent);
        }
        for (id, price) in market.good_ids.iter().zip(prices.prices()) {
            memory.prices[id.index()] = Some(price);
        }
        memory
    }
}

impl<'a, 's, 't> PriceTaker<'s, 't, Market<'a>> for Run<'a, 's, 't> {
    const TOLERANCE: f64 = 0.05;

    fn clock(&mut self) -> &mut Clock<'s, 't> {
        self.clock
    }

    fn gap(&self) -> f64 {
        (self.price_bound.bound() - self.best_value) as f64
    }

    fn take_prices(&mut self, prices: &Prices<'_, Market<'a>>) -> f64 {
        self.price_bound.offer(self.market, prices.prices());
        self.clock.control_messages +=
            (self.market.agent_count() + self.market.good_count()) as u64;
        self.price_bound.ceiling()
    }

    fn take_levels(&mut self, prices: &Prices<'_, Market<'a>>) {
        if !self.is_proven() {
            self.propose(|agent| prices.whole_level(agent));
        }
    }

    fn close_round(&mut self, prices: &Prices<'_, Market<'a>>) {
        let choices =
            self.market.agents().map(|a| (self.market.agent_ids[a], prices.whole_level(a)));
        self.clock.trace(self.network, choices, || prices.largest_change(), self.best_value);
    }
}
