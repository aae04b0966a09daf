//! A search in stages: a short try at branch and cut, a start from `mediated`, and then the rest.

use super::found::Optimum;
use super::search::Goal;
use crate::methods::mediated;
use crate::model::Network;
use crate::numbers::Money;
use crate::program::Program;
use crate::program::branch_and_cut;
use crate::program::mend::mend;
use crate::program::network::widened;
use crate::run::Settings;
use crate::run::budget::{Alarm, Budget};

/// Most networks are proven in less work than this, which is then cheaper than `mediated`.
const FIRST_TRY: u64 = 20_000_000;
/// With more edges, agents and goods than this, the first try is not made.
const FIRST_TRY_SIZE: usize = 4_000;

pub(super) struct Stages<'a> {
    network: &'a Network,
    settings: &'a Settings,
    program: Program,
    levels: Vec<i64>,
    value: i128,
    bound: i128,
    budget: Budget<'a>,
}

impl<'a> Stages<'a> {
    pub fn new(
        network: &'a Network,
        limits: &[u32],
        levels: &[u32],
        settings: &'a Settings,
    ) -> Self {
        let budget = Budget::new(0, Alarm::new(settings));
        let (program, levels) = (Program::of(network, limits), widened(levels));
        let bound = program.columns.iter().map(|column| column.value(column.limit).max(0)).sum();
        Self { network, settings, value: program.value(&levels), program, levels, bound, budget }
    }

    pub fn run(mut self, start: Option<&[u32]>, goal: Goal) -> Optimum {
        let limit = self.settings.work_limit.unwrap_or(u64::MAX);
        let is_open = |now: &Self| now.value < now.bound && (goal == Goal::Best || now.value == 0);
        if let Some(levels) = start {
            self.offer(levels);
        } else {
            if self.program.size() <= FIRST_TRY_SIZE {
                self.search(limit.min(FIRST_TRY));
            }
            if is_open(&self) {
                self.ask_mediated(if goal == Goal::Best { self.settings.effort } else { 0 });
            }
        }
        if is_open(&self) {
            self.search(limit);
        }
        // Floats guide and integers decide, so this can only fail through a fault of ours.
        assert!(self.program.allows(&self.levels), "the optimum's levels do not balance");
        let levels = self.program.tidied(self.levels);
        let value = self.program.value(&widened(&levels));
        let ending = self.budget.ending().filter(|_| value < self.bound).unwrap_or_default();
        let [value, bound] = [value, self.bound].map(Money::from_wide_micros);
        Optimum { value, bound, ending, levels }
    }

    fn search(&mut self, limit: u64) {
        self.budget.limit = limit;
        if !self.budget.is_spent() {
            let gap = branch_and_cut::improve(&self.program, &mut self.levels, &mut self.budget);
            self.value = self.program.value(&self.levels);
            self.bound = self.bound.min(self.value + gap);
        }
    }

    fn ask_mediated(&mut self, effort: u32) {
        let (time_limit, monitor) = (self.budget.alarm.time_left(), self.settings.monitor.clone());
        let settings = Settings { effort, time_limit, monitor, ..Settings::default() };
        if let Some((levels, bound)) = mediated::best_levels(self.network, &settings) {
            self.offer(&levels);
            self.bound = self.bound.min(bound.into());
        }
    }

    fn offer(&mut self, levels: &[u32]) {
        let gains: Vec<_> = self.program.columns.iter().map(|column| column.gain as f64).collect();
        let mut levels = widened(levels);
        mend(&self.program, &mut levels, &gains);
        if self.program.value(&levels) >= self.value {
            (self.value, self.levels) = (self.program.value(&levels), levels);
        }
    }
}
