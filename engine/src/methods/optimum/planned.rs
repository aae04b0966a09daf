//! The best plan of a network with required levels, places or periods: the least shortfall, and then
//! the greatest value.
//!
//! The [stages](super::stages) search a [rewarded](crate::program::planning) program. Only if their
//! plan falls short is there a search for the least shortfall, and only if that finds less do they go
//! again, with a higher reward.

use super::found::Optimum;
use super::search::Goal;
use super::stages::{Found, Stages};
use crate::model::{AgentId, Network};
use crate::numbers::Money;
use crate::program::Program;
use crate::program::ceilings::{self, Ceilings};
use crate::program::planning::Planning;
use crate::run::budget::Alarm;
use crate::run::{Ending, Settings, SolveError};

/// A reward that was too low grows by this factor, so often at most.
const GROWTH: i64 = 300;
const MAX_ROUNDS: usize = 8;
/// The search for the least shortfall gets one in so many steps of a limit on work.
const MEETING_SHARE: u64 = 3;

struct Search<'a> {
    planning: &'a Planning,
    settings: &'a Settings,
    alarm: Alarm<'a>,
    levels: Vec<i64>,
    least_shortfall: u64,
    /// Rewards, each with a bound on the value that holds them.
    bounds: Vec<(i64, i128)>,
    ending: Ending,
    work: u64,
}

pub(super) fn find(
    network: &Network,
    start: Option<&[u32]>,
    goal: Goal,
    settings: &Settings,
) -> Result<Optimum, SolveError> {
    let alarm = Alarm::new(settings);
    let Ceilings { levels: limits, capped, .. } =
        Ceilings::of(network, &mut ceilings::budget(settings, alarm))
            .map_err(|cause| SolveError::Refused(cause.to_string()))?;
    let planning = &Planning::of(network, &limits);
    let mut search = Search {
        planning,
        settings,
        alarm,
        levels: vec![0; planning.program.columns.len()],
        least_shortfall: planning.plain_shortfall(),
        bounds: Vec::new(),
        ending: Ending::Converged,
        work: 0,
    };
    let goal = if goal == Goal::AnyGain { Goal::Best } else { goal };
    search.run(start.map(|levels| planning.widened(levels)), goal);
    let found = search.finish();
    let presses = |agent: &&AgentId| found.levels[agent.index()] > limits[agent.index()] / 2;
    match capped.iter().filter(presses).find(|&&agent| network.required(agent) == 0) {
        Some(&agent) => Err(ceilings::beyond_counting(
            network,
            agent,
            found.levels[agent.index()],
            limits[agent.index()],
        )),
        None => Ok(found),
    }
}

impl Search<'_> {
    fn run(&mut self, mut start: Option<Vec<i64>>, goal: Goal) {
        let planning = self.planning;
        let mut reward = planning.first_reward();
        for round in 0..MAX_ROUNDS {
            let program = planning.rewarded(reward);
            let found = self.search(&program, start, goal, self.settings.clone());
            self.bounds.push((program.rewards.each, found.bound));
            self.ending = found.ending;
            if round == 0 && self.shortfall() > self.least_shortfall {
                self.lessen_shortfall();
            }
            if planning.shortfall(&found.levels) <= self.shortfall()
                || self.alarm.ringing().is_some()
            {
                break;
            }
            (reward, start) = (reward.saturating_mul(GROWTH), Some(self.levels.clone()));
        }
    }

    fn lessen_shortfall(&mut self) {
        let (planning, mut settings) = (self.planning, self.settings.clone());
        settings.work_limit = settings.work_limit.map(|limit| limit / MEETING_SHARE);
        let program = planning.program.meeting();
        let found = self.search(
            &program,
            Some(self.levels.clone()),
            Goal::LeastShortfall,
            settings.with_gap(0.0),
        );
        self.note_most_met(found.bound / i128::from(program.rewards.each));
        if found.ending != Ending::Converged {
            self.ending = found.ending;
        }
    }

    /// Keeps what it finds, if that is better.
    fn search(
        &mut self,
        program: &Program,
        start: Option<Vec<i64>>,
        goal: Goal,
        settings: Settings,
    ) -> Found {
        let settings = self.alarm.within(&settings);
        let mut found =
            Stages::new(None, program, vec![0; self.levels.len()], goal, &settings).run(start);
        self.planning.count_met(&mut found.levels);
        let rank = |levels| (program.rewards.met(levels), self.planning.program.value(levels));
        if rank(&found.levels) >= rank(&self.levels) {
            self.levels.clone_from(&found.levels);
        }
        self.work += found.work;
        self.note_most_met(found.most_met);
        found
    }

    fn note_most_met(&mut self, most: i128) {
        let least = (self.planning.required - most).max(0);
        self.least_shortfall = self.least_shortfall.max(least as u64);
    }

    fn shortfall(&self) -> u64 {
        self.planning.shortfall(&self.levels)
    }

    fn finish(self) -> Optimum {
        let (planning, shortfall) = (self.planning, self.shortfall());
        let bounds = self.bounds.iter().copied().chain([(0, planning.program.plain_bound())]);
        let bounds = bounds.map(|(reward, bound)| planning.money_bound(bound, reward, shortfall));
        let (value, bound) = (planning.value(&self.levels), bounds.fold(i128::MAX, i128::min));
        let ending = match self.ending {
            _ if (value, shortfall) == (bound, self.least_shortfall) => Ending::Converged,
            Ending::Converged => self.alarm.ringing().unwrap_or(Ending::WorkLimit),
            limit => limit,
        };
        let [value, bound] = [value, bound].map(Money::from_wide_micros);
        let levels = planning.narrowed(self.levels.into_iter().map(|level| level as u32).collect());
        Optimum {
            value,
            bound,
            shortfall,
            least_shortfall: self.least_shortfall,
            ending,
            levels,
            work: self.work,
        }
    }
}
