//! A central search for better levels: simulated annealing, tabu search and dives, guided by prices.
//!
//! It is `mediated`'s improvement phase, whose results archives pin, so it never changes.
//!
//! | Step | Modules |
//! |---|---|
//! | prices bound the optimum and give each agent a margin | [`relaxed`], [`incumbent`] |
//! | fractional levels are made whole, and then balanced | [`dive`], [`mend`](crate::program::mend) |
//! | trips from there, or from the best allocation, look for a better one | [`trips`], [`walk`] |
//! | a trip walks by chains of exchanges along goods | [`exchanges`], [`chain`], [`offers`], [`books`] |
//! | or, where bundles compete for single units, by pushing out rivals | [`rivals`] |
//! | prices judge which agents with fixed costs should be on | [`switches`], [`node_bound`] |
//! | prices guide a search that also lowers the bound | [`backtrack`] |
//! | trips go on while they pay | [`effort`] |

mod backtrack;
mod books;
mod chain;
mod dive;
mod effort;
mod exchanges;
mod incumbent;
mod node_bound;
mod offers;
mod relaxed;
mod rivals;
mod switches;
mod trips;
mod walk;

use bumpalo::Bump;

pub(crate) use self::effort::{Effort, MaxSumWas};
use self::incumbent::Incumbent;
use self::relaxed::Relaxed;
use self::trips::Trips;
use self::walk::Trip;
use crate::program::Program;
use crate::program::primal_dual::{PriceTaker, Prices};
use crate::program::reduce::Reduction;
use crate::run::budget::Budget;
use crate::run::clock::{Clock, Interruption};

/// Allowed levels of a program, with their value and a bound on the best.
pub(crate) struct Allocation {
    pub levels: Vec<i64>,
    pub value: i64,
    pub bound: i64,
}

impl Allocation {
    /// Balances any levels, and keeps them where they are worth more than nothing.
    pub fn mended(program: &Program, mut levels: Vec<i64>, clock: &mut Clock<'_, '_>) -> Self {
        let mut incumbent = Incumbent::new(program, vec![0; levels.len()], i64::MAX.into());
        clock.messages += incumbent.offer_mended(&mut levels);
        Self {
            value: incumbent.value as i64,
            bound: incumbent.bound as i64,
            levels: incumbent.levels,
        }
    }
}

/// Tells the tracer of a round's best levels and their value.
pub(crate) type Teller<'a> = &'a dyn Fn(&mut Clock<'_, '_>, &[i64], i64);

struct Phase<'a, 's, 't> {
    reduction: &'a Reduction,
    incumbent: Incumbent<'a>,
    /// What a value of the reduced program lacks of the whole one's.
    offset: i128,
    clock: &'a mut Clock<'s, 't>,
    budget: Budget<'s>,
    tell: Teller<'a>,
}

/// Raises the allocation's value and lowers its bound, until they meet or the effort is spent.
pub(crate) fn run(
    program: &Program,
    best: &mut Allocation,
    effort: Effort,
    clock: &mut Clock<'_, '_>,
    tell: Teller<'_>,
) -> Result<(), Interruption> {
    if best.value == best.bound {
        return Ok(());
    }
    clock.start_round()?;
    let reduction = Reduction::of(program);
    clock.messages += 4 * program.term_count() as u64;
    let levels = reduction.project(&best.levels);
    let offset = program.value(&reduction.expand(&levels)) - reduction.program.value(&levels);
    let incumbent = Incumbent::new(&reduction.program, levels, i128::from(best.bound) - offset);
    let budget = Budget::new(u64::MAX, clock.alarm);
    let mut phase = Phase { reduction: &reduction, incumbent, offset, clock, budget, tell };
    let result = phase.play(effort);
    let Phase { incumbent, clock, .. } = phase;
    clock.control_messages += incumbent.reports;
    let [value, bound] = [incumbent.value, incumbent.bound].map(|amount| (amount + offset) as i64);
    *best = Allocation { levels: reduction.expand(&incumbent.levels), value, bound };
    result
}

impl Phase<'_, '_, '_> {
    fn play(&mut self, effort: Effort) -> Result<(), Interruption> {
        self.report(0.0);
        if self.incumbent.is_proven() {
            return Ok(());
        }
        let (graph, arena) = (Relaxed::new(self.incumbent.program), Bump::new());
        let mut prices = Prices::new(&graph, |_| 0.0, |_| 0.0, &arena);
        prices.settle(self, effort.price_rounds(self.incumbent.program))?;

        let mut trips = Trips::new(&prices, &self.incumbent);
        let (start, mut last_gain) = (self.budget.spent, self.budget.spent);
        while !self.incumbent.is_proven() {
            let allowance = effort.allowance(&self.incumbent, self.incumbent.bound + self.offset);
            self.budget.limit = allowance.limit(start, last_gain);
            if self.budget.spent >= self.budget.limit {
                break;
            }
            self.clock.start_round()?;
            let mut trip = Trip::above(self.incumbent.value);
            if trips.take(&mut self.incumbent, &mut trip, &mut self.budget) {
                last_gain = self.budget.spent;
            }
            self.clock.messages += trip.messages;
            self.clock.control_messages += trip.reports;
            self.report(allowance.share(self.budget.spent - start));
            if !self.incumbent.is_proven() {
                self.clock.heed_alarm()?;
            }
        }
        Ok(())
    }

    fn report(&mut self, done: f64) {
        let [value, bound] =
            [self.incumbent.value, self.incumbent.bound].map(|v| (v + self.offset) as i64);
        if let Some(monitor) = self.clock.alarm.monitor {
            monitor.report(value, bound, done);
        }
        if self.clock.is_tracing() {
            (self.tell)(self.clock, &self.reduction.expand(&self.incumbent.levels), value);
        }
    }
}

impl<'s, 't, 'g> PriceTaker<'s, 't, Relaxed<'g>> for Phase<'_, 's, 't> {
    const TOLERANCE: f64 = 0.01;

    fn clock(&mut self) -> &mut Clock<'s, 't> {
        self.clock
    }

    fn gap(&self) -> f64 {
        self.incumbent.gap()
    }

    fn take_prices(&mut self, prices: &Prices<'_, Relaxed<'g>>) -> f64 {
        self.incumbent.offer_prices(&prices.prices().collect::<Vec<_>>());
        self.incumbent.ceiling
    }

    fn take_levels(&mut self, prices: &Prices<'_, Relaxed<'g>>) {
        self.clock.messages += self.incumbent.offer_mended(&mut dive::rounded(prices));
    }

    fn close_round(&mut self, _: &Prices<'_, Relaxed<'g>>) {
        self.report(0.0);
    }
}

#[cfg(test)]
mod tests;
