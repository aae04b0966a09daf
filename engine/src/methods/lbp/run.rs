//! One run by itself, from the first round to the allocation.

use bumpalo::Bump;

use super::allocate::allocate;
use super::batch::Batch;
use super::scalar::{MAX_WORK, work_per_round};
use super::schedule::Schedule;
use super::state::State;
use super::timeline::{Roster, Timeline};
use crate::model::Instance;
use crate::run::budget::Alarm;
use crate::run::{DeadEnds, Ending, Outcome, RoundTrace, Settings, SolveError, Tracer};

pub(crate) fn solve(
    instance: &Instance,
    settings: &Settings,
    dead_ends: DeadEnds,
    mut tracer: Tracer<'_>,
) -> Result<Outcome, SolveError> {
    let alarm = Alarm::new(settings);
    let roster = Roster::new(instance, settings.rules)?;
    let timelines = [Timeline::new(instance, &roster, settings)];
    let [timeline] = &timelines;
    let mut schedule = Schedule::new(instance, settings);
    let work = work_per_round(timeline)?;
    let arena = Bump::new();
    let mut batch = Batch::new(&arena, &timelines, settings)?;
    refuse_endless_run(work, &schedule, settings)?;

    let watches_every_round = tracer.is_some() || settings.time_limit.is_some();
    let (mut best_so_far, mut traced) = (Outcome::default(), TracedChoices::default());
    let mut round = 0;
    let (ending, mut outcome) = loop {
        round += 1;
        if batch.pass_messages()? != 0 {
            break (Ending::Diverged, Outcome::default());
        }
        let chooses = watches_every_round || schedule.needs_choices(round);
        let choice_changed = chooses && batch.choose_states();
        let (state, applied) = (batch.state(0), batch.applied(0));
        let allocation = || allocate(timeline, applied, &state, dead_ends);
        if watches_every_round {
            let now = allocation();
            if let Some(tracer) = &mut tracer {
                let changed = traced.update(timeline, &state);
                let largest_change = state.largest_change(timeline.moment(applied));
                tracer(RoundTrace { round, changed, largest_change, value: now.value });
            }
            if round >= instance.last_change_round() && now.value > best_so_far.value {
                best_so_far = now;
            }
        }
        match schedule.judge(round, !choice_changed, || {
            Schedule::is_settled(settings, &state, timeline.moment(applied))
        }) {
            Some(ending) if schedule.allocates(ending) => break (ending, allocation()),
            Some(ending) => break (ending, Outcome::default()),
            None if let Some(ending) = alarm.ringing() => break (ending, best_so_far),
            None => {}
        }
    };
    outcome.ending = ending;
    schedule.count_traffic(timeline, round, &mut outcome);
    Ok(outcome)
}

/// Counts the traffic of a run again from its rounds, and keeps any control messages that it has.
pub(crate) fn recount(instance: &Instance, settings: &Settings, outcome: &mut Outcome) {
    let Ok(roster) = Roster::new(instance, settings.rules) else { return };
    let (timeline, known) = (Timeline::new(instance, &roster, settings), outcome.control_messages);
    Schedule::new(instance, settings).count_traffic(&timeline, outcome.rounds, outcome);
    if known > 0 {
        outcome.control_messages = known;
    }
}

fn refuse_endless_run(
    work_per_round: f64,
    schedule: &Schedule,
    settings: &Settings,
) -> Result<(), SolveError> {
    let rounds = schedule.likely_rounds();
    let work = work_per_round * f64::from(rounds);
    if work <= MAX_WORK || settings.time_limit.is_some() {
        return Ok(());
    }
    Err(SolveError::Refused(format!(
        "lbp is likely to need {rounds} rounds and {work:.1e} steps here, and the limit is \
         {MAX_WORK:.0e}; set a time limit, use larger lots, or use the method mediated"
    )))
}

/// The choices as the tracer last heard of them.
#[derive(Default)]
struct TracedChoices {
    levels: Vec<u32>,
    quantities: Vec<u32>,
}

impl TracedChoices {
    /// Returns the agents whose choice is new, with their levels.
    fn update(&mut self, timeline: &Timeline<'_>, state: &impl State) -> Vec<(String, u32)> {
        let graph = timeline.graph();
        self.levels.resize(graph.agent_count(), 0);
        self.quantities.resize(graph.ports.len(), 0);
        let is_new = |traced: &mut u32, now: u32| std::mem::replace(traced, now) != now;
        let mut changed = Vec::new();
        for agent in graph.agents() {
            let mut differs = is_new(&mut self.levels[agent.index()], state.level(agent));
            for port in graph.ports_of(agent) {
                differs |= is_new(&mut self.quantities[port], state.quantity(port));
            }
            if differs {
                let name = timeline.roster.structure.agent_name(agent);
                changed.push((name.to_owned(), state.level(agent)));
            }
        }
        changed
    }
}
