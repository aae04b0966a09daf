//! A search in stages: a short try at branch and cut, levels from the relaxation and from
//! `mediated`, and then the rest of the proof.

use super::search::Goal;
use crate::methods::mediated;
use crate::model::Network;
use crate::numbers::integers::{div_floor, float};
use crate::program::heuristics::{self, Incumbent};
use crate::program::mend::mend;
use crate::program::network::widened;
use crate::program::{Program, branch_and_cut};
use crate::run::budget::{Alarm, Budget};
use crate::run::{Ending, Monitor, Settings};

/// Most networks are proven in less work than this, which is then cheaper than the heuristics.
const FIRST_TRY: u64 = 20_000_000;
/// With more edges, agents and goods than this, the first try is not made.
const FIRST_TRY_SIZE: usize = 4_000;
/// The heuristics may do this much work for each edge, agent and good, and at least so much, ...
const HEURISTIC_WORK: (u64, u64) = (200_000, 600_000_000);
/// ... but no more than this many times the proof's. If that has no limit, they get as many times theirs.
const HEURISTIC_FACTOR: u64 = 10;
/// Lanes and periods make a network vast, so under a limit on work its switches get no more than so
/// many steps and so many times the relaxation's, ...
const PLANNED_WORK: (u64, u64) = (3_000_000_000, 3);
/// ... and its proof no more than this, if that pays for as many relaxations.
const PLANNED_PROOF: u64 = 1_000_000_000;

/// Allowed levels of a program, with work that serves nobody left out.
pub(super) struct Found {
    pub levels: Vec<i64>,
    pub bound: i128,
    /// No levels meet more required units.
    pub most_met: i128,
    pub ending: Ending,
    pub work: u64,
}

pub(super) struct Stages<'a> {
    /// The program's, if `mediated` may be asked about it.
    network: Option<&'a Network>,
    settings: &'a Settings,
    program: &'a Program,
    goal: Goal,
    levels: Vec<i64>,
    value: i128,
    bound: i128,
    budget: Budget<'a>,
}

impl<'a> Stages<'a> {
    pub fn new(
        network: Option<&'a Network>,
        program: &'a Program,
        levels: Vec<i64>,
        goal: Goal,
        settings: &'a Settings,
    ) -> Self {
        let (budget, bound) = (Budget::new(0, Alarm::new(settings)), program.plain_bound());
        Self {
            network,
            settings,
            program,
            goal,
            value: program.value(&levels),
            levels,
            bound,
            budget,
        }
    }

    pub fn run(mut self, start: Option<Vec<i64>>) -> Found {
        let (program, limit) = (self.program, self.settings.work_limit.unwrap_or(u64::MAX));
        let has_start = start.is_some();
        if let Some(levels) = start {
            self.offer(levels);
        }
        if program.size() <= FIRST_TRY_SIZE {
            self.search(limit.min(FIRST_TRY));
        }
        let usual = HEURISTIC_WORK.1.max(HEURISTIC_WORK.0 * program.size() as u64);
        let work = match self.settings.work_limit {
            Some(limit) => usual
                .saturating_mul(self.settings.effort.max(1).into())
                .min(limit.saturating_mul(HEURISTIC_FACTOR)),
            None => usual * HEURISTIC_FACTOR,
        };
        let mut budget = Budget::new(work, self.budget.alarm);
        let (mut most_met, mut limit) = (i128::MAX, limit);
        if self.is_open() && self.goal != Goal::Proof {
            let is_brief = program.is_planned() && self.settings.work_limit.is_some();
            let effort = u64::from(self.settings.effort.max(1));
            let searching = |root: u64| match is_brief {
                true => (PLANNED_WORK.0 + PLANNED_WORK.1 * root).saturating_mul(effort),
                false => u64::MAX,
            };
            let root = heuristics::improve(program, &mut self, searching, &mut budget);
            most_met = root.most_met;
            if is_brief {
                limit = limit.min(PLANNED_PROOF.saturating_mul(effort));
                limit = if PLANNED_WORK.1 * root.work > limit { 0 } else { limit };
            }
        }
        // A search with a limit on work must end the same way in every build.
        if cfg!(feature = "highs") && self.is_open() && self.settings.work_limit.is_none() {
            let (gap, mut budget) = (self.settings.gap, Budget::new(work, self.budget.alarm));
            heuristics::ask_highs(program, &mut self, gap, &mut budget);
        }
        if let Some(network) = self.network.filter(|_| self.is_open() && !has_start) {
            self.ask_mediated(network);
        }
        self.search(limit);
        // Floats guide and integers decide, so this can only fail through a fault of ours.
        assert!(program.allows(&self.levels), "the optimum's levels do not balance");
        let is_open = self.is_open();
        let levels = widened(&program.tidied(self.levels));
        let value = program.value(&levels);
        let ending = match self.budget.ending() {
            _ if value == self.bound => Ending::Converged,
            Some(limit) if is_open => limit,
            _ => Ending::WithinGap,
        };
        Found {
            levels,
            bound: self.bound,
            most_met,
            ending,
            work: self.budget.spent + budget.spent,
        }
    }

    fn search(&mut self, limit: u64) {
        self.budget.limit = limit;
        if self.is_open() && !self.budget.is_spent() {
            let earned = self.program.rewards.earned(&self.levels);
            let (monitor, value, bound) =
                (self.monitor(), self.value - earned, self.bound - earned);
            // The best value lies between these two, so a gap that is small beside both is small enough.
            let tolerance = (self.settings.gap * float(value.max(-bound).max(0))) as i128;
            let report = |gained: i128, left: Option<i128>| {
                let bound = left.map_or(bound, |left| bound.min(value + gained + left));
                monitor.inspect(|monitor| monitor.report(value + gained, bound, 0.0));
            };
            let aim = branch_and_cut::Aim { tolerance, report: &report };
            let gap =
                branch_and_cut::improve(self.program, &mut self.levels, aim, &mut self.budget);
            self.value = self.program.value(&self.levels);
            self.lower_bound(self.value + gap);
            if self.program.is_planned() && self.value > value + earned {
                let mut budget = Budget::new(self.budget.spent.max(FIRST_TRY), self.budget.alarm)
                    .deaf_for(FIRST_TRY);
                heuristics::straighten(self.program, self, &mut budget);
            }
        }
    }

    fn ask_mediated(&mut self, network: &Network) {
        let effort = if self.goal == Goal::Best { self.settings.effort } else { 0 };
        let settings =
            Settings { effort, monitor: self.settings.monitor.clone(), ..Settings::default() };
        if let Some((levels, bound)) =
            mediated::best_levels(network, &self.budget.alarm.within(&settings))
        {
            self.offer(widened(&levels));
            self.lower_bound(bound.into());
        }
    }

    /// Nobody is told of a search that counts no money.
    fn monitor(&self) -> Option<&'a Monitor> {
        self.budget.alarm.monitor.filter(|_| self.goal != Goal::LeastShortfall)
    }

    fn report(&self) {
        if let Some(monitor) = self.monitor() {
            let earned = self.program.rewards.earned(&self.levels);
            monitor.report(self.value - earned, self.bound - earned, 0.0);
        }
    }
}

impl Incumbent for Stages<'_> {
    fn levels(&self) -> Vec<i64> {
        self.levels.clone()
    }

    /// Levels that are not allowed are mended first.
    fn offer(&mut self, mut levels: Vec<i64>) {
        let columns = &self.program.columns;
        let gains: Vec<_> = columns.iter().map(|column| column.gain as f64).collect();
        mend(self.program, &mut levels, &gains, |agent| columns[agent].limit);
        if self.program.value(&levels) >= self.value {
            (self.value, self.levels) = (self.program.value(&levels), levels);
        }
        self.report();
    }

    fn lower_bound(&mut self, bound: i128) {
        let grain = self.program.grain().into();
        self.bound = self.bound.min(div_floor(bound, grain) * grain);
        self.report();
    }

    fn is_open(&self) -> bool {
        let stake = (self.bound - self.program.rewards.earned(&self.levels)).abs();
        float(self.bound - self.value) > self.settings.gap * float(stake)
            && (self.goal != Goal::AnyGain || self.value == 0)
    }
}
