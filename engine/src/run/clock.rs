//! Counts rounds and messages, keeps the limits, and tells the tracer.

use crate::model::{AgentId, Network, Stage};
use crate::numbers::Money;
use crate::run::budget::Alarm;
use crate::run::trace::TracedLevels;
use crate::run::{Ending, RoundTrace, Settings, Tracer};

/// Why no further round can be played on the network in hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interruption {
    Change,
    Limit(Ending),
}

pub(crate) struct Clock<'a, 't> {
    pub rounds: u32,
    pub messages: u64,
    /// What those have carried beyond one number each.
    pub further_numbers: u64,
    /// Reports towards the sums that everybody needs: a value, the bound or the prices' unrest.
    pub control_messages: u64,
    /// The round in which the next change takes effect.
    pub next_change: Option<u32>,
    last_round: u32,
    pub alarm: Alarm<'a>,
    tracer: Tracer<'t>,
    traced: TracedLevels,
}

impl<'a, 't> Clock<'a, 't> {
    pub fn new(first: &Network, settings: &'a Settings, tracer: Tracer<'t>) -> Self {
        let traced_agents = if tracer.is_some() { first.agent_count() } else { 0 };
        Self {
            rounds: 0,
            messages: 0,
            further_numbers: 0,
            control_messages: 0,
            next_change: None,
            last_round: settings.max_rounds.unwrap_or(u32::MAX),
            alarm: Alarm::new(settings),
            tracer,
            traced: TracedLevels(vec![0; traced_agents]),
        }
    }

    /// Starts a round, if one is left for the network in hand.
    pub fn start_round(&mut self) -> Result<(), Interruption> {
        if self.is_change_due() {
            Err(Interruption::Change)
        } else if self.rounds >= self.last_round {
            Err(Interruption::Limit(Ending::RoundLimit))
        } else {
            self.heed_alarm()?;
            self.rounds += 1;
            Ok(())
        }
    }

    pub fn is_change_due(&self) -> bool {
        self.next_change == Some(self.rounds + 1)
    }

    pub fn is_tracing(&self) -> bool {
        self.tracer.is_some()
    }

    pub fn heed_alarm(&self) -> Result<(), Interruption> {
        self.alarm.ringing().map_or(Ok(()), |ending| Err(Interruption::Limit(ending)))
    }

    pub fn rounds_left(&self) -> u32 {
        self.last_round.saturating_sub(self.rounds)
    }

    /// Lets rounds pass in silence until the stage begins.
    pub fn wait_for(&mut self, stage: &Stage, value: i64) {
        if let Some(tracer) = &mut self.tracer {
            let (largest_change, value) = (Money::ZERO, Money::from_micros(value));
            for round in self.rounds + 1..stage.round {
                tracer(RoundTrace { round, changed: Vec::new(), largest_change, value });
            }
            let earlier = |id: &Option<AgentId>| id.map_or(0, |id| self.traced.0[id.index()]);
            self.traced.0 = stage.earlier_ids.iter().map(earlier).collect();
        }
        self.rounds = stage.round - 1;
    }

    /// Tells the tracer, if there is one, about this round. Agents left out of `choices` are at 0.
    pub fn trace(
        &mut self,
        network: &Network,
        choices: impl Iterator<Item = (AgentId, u32)>,
        largest_change: impl FnOnce() -> f64,
        value: i64,
    ) {
        let Some(tracer) = &mut self.tracer else { return };
        let mut levels = vec![0; network.agent_count()];
        choices.for_each(|(agent, level)| levels[agent.index()] = level);
        let changed = self.traced.update(network, levels);
        let largest_change = Money::from_micros(largest_change() as i64);
        tracer(RoundTrace {
            round: self.rounds,
            changed,
            largest_change,
            value: Money::from_micros(value),
        });
    }
}
