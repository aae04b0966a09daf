//! Price rounds with agents held within intervals, to learn quickly whether anything there can gain.

use bumpalo::Bump;

use super::relaxed::Relaxed;
use crate::numbers::integers::float;
use crate::program::certificate::Certificate;
use crate::program::primal_dual::{Prices, REVIEW_PERIOD};
use crate::program::{Interval, Program};
use crate::run::budget::Budget;

/// The bound is taken once in this many reviews.
const REVIEWS_PER_BOUND: u32 = 2;

pub(super) struct NodeBound<'a> {
    program: &'a Program,
    pub prices: Prices<'a, Relaxed<'a>>,
    /// At the prices of the latest bound.
    pub certificate: Certificate,
    pub messages: u64,
    pub reports: u64,
}

impl<'a> NodeBound<'a> {
    pub fn new<'p: 'a>(
        program: &'a Program,
        start: &Prices<'p, Relaxed<'p>>,
        arena: &'a Bump,
    ) -> Self {
        let prices = Prices::following(start, arena);
        Self { program, prices, certificate: Certificate::default(), messages: 0, reports: 0 }
    }

    /// An exact bound on the value within the agents' and then the goods' intervals, or `None` if it is
    /// below `target`. Rounds end once they could take no more than the share `tolerance` off the
    /// bound's lead over that.
    pub fn bound(
        &mut self,
        intervals: &[Interval],
        target: i128,
        tolerance: f64,
        max_rounds: u32,
        budget: &mut Budget<'_>,
    ) -> Option<i128> {
        let Self { program, prices, certificate, .. } = self;
        for (agent, (column, interval)) in program.columns.iter().zip(intervals).enumerate() {
            // An agent that is on for certain has no fixed cost left to spread.
            let spread = if interval.low > 0 {
                0.0
            } else {
                column.fixed_cost as f64 / float(interval.high.max(1))
            };
            prices.hold(
                agent,
                [interval.low, interval.high].map(float),
                column.gain as f64 - spread,
            );
        }
        let sunk = program.columns.iter().zip(intervals).filter(|(_, interval)| interval.low > 0);
        let sunk: f64 = sunk.map(|(column, _)| column.fixed_cost as f64).sum();
        let (rounds, mut lowest) = (REVIEW_PERIOD * REVIEWS_PER_BOUND, i128::MAX);
        for _ in 0..max_rounds.div_ceil(rounds) {
            for review in 0..REVIEWS_PER_BOUND {
                if review > 0 || lowest < i128::MAX {
                    prices.review_anchor();
                }
                (0..REVIEW_PERIOD).for_each(|_| prices.exchange());
            }
            budget.spend((2 * rounds as usize + 14) * program.size());
            self.messages += 2 * u64::from(rounds) * program.term_count() as u64;
            self.reports += intervals.len() as u64;
            certificate.set(program, &prices.prices().collect::<Vec<_>>());
            let bound = certificate.whole(certificate.ceiling(program, intervals));
            (bound >= target).then_some(())?;
            lowest = lowest.min(bound);
            let room = prices.room_below(float(bound) + sunk);
            if room <= tolerance * float(bound - target) || budget.is_spent() {
                break;
            }
        }
        Some(lowest)
    }
}
