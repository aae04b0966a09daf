//! The best fractional levels of a program in which some agents are capped.

use crate::model::{AgentId, Network};
use crate::numbers::integers::div_floor;
use crate::program::certificate::Certificate;
use crate::program::simplex::{Simplex, Stop};
use crate::program::{Interval, Program};
use crate::run::budget::Budget;

/// This share of the certificate's allowance for rounding is still far above the usual errors.
const NOISE_SHARE: f64 = 1e-3;
/// The first limit that all levels are tried within, and how it grows.
const FIRST_LIMIT: u32 = 8;
const GROWTH: u32 = 8;

pub(crate) struct Relaxed {
    program: Program,
    simplex: Simplex,
    certificate: Certificate,
    /// If not, the budget was spent first, and only the bound holds.
    pub is_solved: bool,
}

impl Relaxed {
    /// Each fixed cost is spread over its agent's limit.
    pub fn of(
        network: &Network,
        limits: &[u32],
        capped: &[AgentId],
        budget: &mut Budget<'_>,
    ) -> Self {
        let program = past_caps(network, limits, capped);
        let mut spread = program.clone();
        for column in spread.columns.iter_mut().filter(|column| column.limit > 0) {
            column.gain -= column.fixed_cost / column.limit;
        }
        Self::solve(program, Simplex::new(&spread, None), budget)
    }

    pub(super) fn solve(program: Program, mut simplex: Simplex, budget: &mut Budget<'_>) -> Self {
        let is_solved = optimise(&mut simplex, program.all_intervals(), budget);
        let mut certificate = Certificate::default();
        certificate.set(&program, &simplex.prices());
        certificate.refine(&program, &simplex, |column| spread_cost(&program, column));
        Self { program, simplex, certificate, is_solved }
    }

    /// In millionths. No countable plan is worth more, whatever the floats were.
    pub fn bound(&self) -> i128 {
        let grain = self.program.grain().into();
        div_floor(self.ceiling(), grain) * grain
    }

    /// The bound on fractional levels.
    pub(super) fn ceiling(&self) -> i128 {
        self.certificate.whole(self.certificate.ceiling_of(&self.program))
    }

    /// A capped agent that still has a margin one level past its cap.
    pub(super) fn held_back(&self, capped: &[AgentId]) -> Option<AgentId> {
        self.perhaps_held_back(capped).filter(|_| self.is_solved)
    }

    /// The same, or if it is not solved, any with a margin. With none, the bound needs no caps.
    pub(super) fn perhaps_held_back(&self, capped: &[AgentId]) -> Option<AgentId> {
        let Self { program, certificate, .. } = self;
        capped.iter().copied().find(|agent| {
            let (column, limit) = (agent.index(), program.columns[agent.index()].limit as f64);
            let margin = certificate.millionths(certificate.margins[column]);
            (margin - spread_cost(program, column)) * limit > NOISE_SHARE * certificate.noise()
                && (!self.is_solved || self.simplex.value(column) > limit - 1.0)
        })
    }

    /// Best levels in which those who only break even do not run to their limits, and a level that
    /// none of them passes. They are all 0 if the relaxation is not solved.
    pub fn modest_levels(&self, budget: &mut Budget<'_>) -> (Vec<f64>, u32) {
        let (program, mut limit) = (&self.program, FIRST_LIMIT);
        let levels_of =
            |simplex: &Simplex| (0..program.columns.len()).map(|c| simplex.value(c)).collect();
        if !self.is_solved {
            return (vec![0.0; program.columns.len()], u32::MAX);
        }
        let enough = self.simplex.objective() - NOISE_SHARE * self.certificate.noise();
        let mut simplex = self.simplex.clone();
        while program.columns.iter().any(|column| column.limit > limit.into()) {
            let lowered =
                program.columns.iter().map(|c| Interval::new(0, c.limit.min(limit.into())));
            let intervals = lowered.chain(program.intervals.iter().copied());
            if optimise(&mut simplex, intervals, budget) && simplex.objective() >= enough {
                return (levels_of(&simplex), limit);
            }
            limit = limit.saturating_mul(GROWTH);
        }
        (levels_of(&self.simplex), u32::MAX)
    }
}

/// The program in which the capped agents may go one level further, to show if they would.
pub(super) fn past_caps(network: &Network, limits: &[u32], capped: &[AgentId]) -> Program {
    let mut limits = limits.to_vec();
    capped.iter().for_each(|agent| limits[agent.index()] += 1);
    Program::of(network, &limits)
}

fn spread_cost(program: &Program, variable: usize) -> f64 {
    let column = program.columns.get(variable);
    column.map_or(0, |column| column.fixed_cost / column.limit.max(1)) as f64
}

fn optimise(
    simplex: &mut Simplex,
    intervals: impl Iterator<Item = Interval>,
    budget: &mut Budget<'_>,
) -> bool {
    simplex.set_intervals(intervals);
    simplex.optimise(budget) == Stop::Optimal
}
