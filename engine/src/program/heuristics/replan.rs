//! Answers "what if these were the limits?" from a plan at hand and the relaxation's last basis.

use super::hubs::Hubs;
use super::mixed::Mixed;
use super::switches::Switches;
use crate::program::Program;
use crate::program::mend::mend;
use crate::run::budget::Budget;

pub(crate) struct Replanner<'a> {
    plan: &'a [i64],
    /// With all switches free, and with them as in the plan, unless the budget was spent first.
    relaxed: Mixed<'a>,
    decided: Option<Mixed<'a>>,
    margins: Vec<f64>,
    hubs: Vec<usize>,
}

impl<'a> Replanner<'a> {
    /// The program's own limits must hold all that are asked about, and `limits` must hold the plan.
    pub fn new(
        program: &'a Program,
        limits: &[i64],
        plan: &'a [i64],
        budget: &mut Budget<'_>,
    ) -> Self {
        let mut relaxed = Mixed::new(program, limits);
        let is_solved = relaxed.solve(budget);
        let mut decided = relaxed.clone();
        let is_solved =
            is_solved && Switches::new(&decided).follow(&mut decided, plan, budget).is_some();
        let margins = (0..plan.len()).map(|column| relaxed.simplex.margin(column)).collect();
        Self {
            plan,
            relaxed,
            decided: is_solved.then_some(decided),
            margins,
            hubs: Hubs::roots_of(program),
        }
    }

    /// The plan, lowered until it is allowed within these limits.
    pub fn mended(&self, limits: &[i64]) -> Vec<i64> {
        let mut levels: Vec<_> =
            self.plan.iter().zip(limits).map(|(&level, &limit)| level.min(limit)).collect();
        mend(self.relaxed.program, &mut levels, &self.margins, |column| limits[column]);
        levels
    }

    /// The relaxation within other limits, which has their bound.
    pub fn relaxed(&self, limits: &[i64], budget: &mut Budget<'_>) -> Mixed<'a> {
        let mut mixed = self.relaxed.clone();
        for column in mixed.take_limits(limits) {
            mixed.free(column, limits[column] as f64);
        }
        budget.spend(20 * mixed.program.size());
        mixed.solve(budget);
        mixed
    }

    /// Allowed levels within other limits, after so many moves of the switches near a column.
    pub fn replan(
        &self,
        limits: &[i64],
        centre: usize,
        moves: usize,
        budget: &mut Budget<'_>,
    ) -> Option<Vec<i64>> {
        let mut mixed = self.decided.clone()?;
        for column in mixed.take_limits(limits) {
            let is_on = self.plan[column] > 0 || !mixed.program.is_switch(column);
            mixed.turn(column, is_on);
        }
        let mut switches = Switches::new(&mixed);
        switches.hubs.clone_from(&self.hubs);
        if !mixed.solve(budget) {
            switches.release_minimums(&mut mixed, budget)?;
        }
        if mixed.program.is_planned()
            && mixed.met() + 0.5 < mixed.program.rewards.met(limits) as f64
        {
            switches.reopen(&mut mixed, budget);
        }
        switches.search_near(&mut mixed, centre, moves, budget);
        Some(mixed.rounded(budget))
    }
}
