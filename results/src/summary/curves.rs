//! Efficiency round by round.

use chainsum_engine::Money;

use crate::CurveSums;
use crate::archive::Chunk;

#[derive(Clone, Debug, Default)]
pub(crate) struct CurveTally {
    sums: CurveSums,
    rows: u64,
    /// What the runs with an optimum would miss if all had the value 0, and their optima's sizes.
    missed_at_zero: i128,
    stake: i128,
    has_optima: bool,
}

/// Each is for the value that stopping after the round would give, and for the best so far.
pub(crate) struct CurvePoint {
    pub round: u32,
    pub efficiencies: [Option<f64>; 2],
    pub values: [f64; 2],
}

impl CurveTally {
    pub(super) fn of(chunk: &Chunk<'_>, solvers: &[usize]) -> Self {
        let (mut tally, runs) = (Self::default(), chunk.span().runs);
        for &solver in solvers {
            tally.sums.merge(&chunk.curve(solver));
            tally.rows += runs;
            for (run, optimum) in (0..runs as usize).filter_map(|r| Some((r, chunk.optimum(r)?))) {
                let optimum = optimum.wide_micros();
                // A run with no result is in no sum, and misses all that is at stake.
                let has_result = chunk.record(solver, run).status.has_result();
                tally.missed_at_zero += if has_result { optimum } else { optimum.abs() };
                (tally.stake, tally.has_optima) = (tally.stake + optimum.abs(), true);
            }
        }
        tally
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.sums.merge(&other.sums);
        self.rows += other.rows;
        self.missed_at_zero += other.missed_at_zero;
        self.stake += other.stake;
        self.has_optima |= other.has_optima;
    }

    /// The last round in which a run was still at work, or 0 if none reported its rounds.
    pub fn last_round(&self) -> u32 {
        self.sums.last_round()
    }

    /// The points of these rounds, which are in order.
    pub fn points(&self, rounds: impl Iterator<Item = u32>) -> impl Iterator<Item = CurvePoint> {
        let efficiency = |sum: i128| match self.missed_at_zero.saturating_sub(sum) {
            0 => self.has_optima.then_some(1.0),
            missed => (self.stake > 0)
                .then(|| self.stake.saturating_sub(missed) as f64 / self.stake as f64),
        };
        let mean = |sum| Money::from_wide_micros(sum).to_f64() / self.rows as f64;
        self.sums.after(rounds).map(move |sums| CurvePoint {
            round: sums.round,
            efficiencies: sums.with_optimum.map(efficiency),
            values: sums.all.map(mean),
        })
    }
}
