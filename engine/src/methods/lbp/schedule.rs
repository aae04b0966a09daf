//! When a run may stop (section IV-I), and the traffic that it has caused by then.

use super::damping::Damping;
use super::tree::SpanningTree;
use crate::model::Instance;
use crate::model::limits::MAX_ROUNDS;
use crate::run::{Ending, Outcome, Rules, Settings, StopRule};

const STATIC_LIMIT: u32 = 50;
const CHANGING_LIMIT: u32 = 250;
/// A default limit leaves at least this many rounds from the first check on.
const SPARE_ROUNDS: u32 = 10;
/// Most runs that are calm at all are so within this many rounds of their first check.
const RESTLESS_AFTER: u32 = 4;
/// Under the inferred rules, a run goes on for so many rounds after it is found calm.
const INFERRED_EXTRA_ROUNDS: u32 = 2;
/// On a tree of diameter D, damped messages of any size settle within 2D + this many time
/// constants of the damping.
const SETTLING_TIME: u32 = 60;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    /// The first round after which the run may be found calm.
    first_check: u32,
    period: u32,
    limit: u32,
    extra_rounds: u32,
    /// The round after which it was found calm.
    calm_at: Option<u32>,
    stop: StopRule,
    restarts: bool,
}

impl Schedule {
    pub fn new(instance: &Instance, settings: &Settings) -> Self {
        let last_change = instance.last_change_round();
        let restarts = settings.restart && last_change > 0;
        let (start, network) =
            if restarts { (last_change, instance.last()) } else { (0, instance.first()) };
        // The stated rules wait for more than D rounds, and for more than the last change.
        let (span, margin, extra_rounds) = match settings.rules {
            Rules::Stated => (network.structure.spanning_tree().diameter, 1, 0),
            Rules::Inferred => {
                let tree = SpanningTree::drawn(network.structure.graph(), instance.seed());
                (tree.depth.max(1), 0, INFERRED_EXTRA_ROUNDS)
            }
        };
        let period = if settings.stop == StopRule::Coordinator { span.max(1) } else { 1 };
        let earliest = start + span + margin;
        let delay = (last_change + margin).saturating_sub(earliest).next_multiple_of(period);
        let first_check = earliest + delay;
        let limit = settings.max_rounds.unwrap_or_else(|| {
            let usual = if last_change == 0 { STATIC_LIMIT } else { CHANGING_LIMIT };
            match Damping::new(settings).filter(|_| Self::watches_messages(settings)) {
                Some(damping) => {
                    let undamped = f64::from(usual.max(2 * first_check + SETTLING_TIME));
                    ((undamped * damping.time_constant()) as u32).min(MAX_ROUNDS).max(first_check)
                }
                None => usual.max(first_check - 1 + SPARE_ROUNDS),
            }
        });
        let stop = settings.stop;
        Self { first_check, period, limit, extra_rounds, calm_at: None, stop, restarts }
    }

    /// Whether a run is calm only once its messages have stopped moving.
    pub fn watches_messages(settings: &Settings) -> bool {
        settings.stop == StopRule::Settled
    }

    pub fn fewest_rounds(&self) -> u32 {
        self.first_check.min(self.limit)
    }

    pub fn limit(&self) -> u32 {
        self.limit
    }

    /// Whether the run is asked in every round, and has been for a while without being calm.
    #[inline]
    pub fn is_restless(&self, round: u32) -> bool {
        round >= self.first_check + RESTLESS_AFTER && self.period == 1 && self.calm_at.is_none()
    }

    /// Whether anybody asks, after this round, if a choice has changed.
    #[inline]
    pub fn checks(&self, round: u32) -> bool {
        round >= self.first_check
            && (self.period == 1 || (round - self.first_check).is_multiple_of(self.period))
            && self.calm_at.is_none()
    }

    /// A check compares the choices of two rounds, and the allocation takes those of the last.
    #[inline]
    pub fn needs_choices(&self, round: u32) -> bool {
        match self.calm_at {
            _ if round + 1 < self.first_check => false,
            Some(calm_at) => round == calm_at + self.extra_rounds,
            None => self.checks(round) || self.checks(round + 1),
        }
    }

    /// How the run ends after this round, if it does.
    #[inline]
    pub fn judge(
        &mut self,
        round: u32,
        choices_stand: bool,
        messages_stand: impl FnOnce() -> bool,
    ) -> Option<Ending> {
        if self.checks(round)
            && choices_stand
            && (self.stop != StopRule::Settled || messages_stand())
        {
            self.calm_at = Some(round);
        }
        if self.calm_at.is_some_and(|calm_at| round == calm_at + self.extra_rounds) {
            Some(Ending::Converged)
        } else {
            (round == self.limit).then_some(Ending::RoundLimit)
        }
    }

    /// Fills in the traffic of a run that ended after `rounds`.
    pub fn count_traffic(&self, instance: &Instance, rounds: u32, outcome: &mut Outcome) {
        let last_asked = self.calm_at.unwrap_or(rounds);
        let (mut messages, mut reports) = (0, 0);
        let (mut network, mut start) = (instance.first(), 1);
        let later = instance.stages().iter().map(|stage| (&stage.network, stage.round));
        for (next, end) in later.chain([(network, u32::MAX)]) {
            let span = |last: u32| u64::from(end.min(last + 1).saturating_sub(start));
            messages += 2 * network.link_count() * span(rounds);
            reports += network.agent_count() as u64 * span(last_asked);
            (network, start) = (next, end);
        }
        // Any depth-first tree of a network has as many edges, and takes as many messages.
        let mut tree = *instance.first().structure.spanning_tree();
        let mut building = tree.messages;
        if self.restarts && rounds >= instance.last_change_round() {
            tree = *instance.last().structure.spanning_tree();
            building += tree.messages;
        }
        let asking = if self.stop == StopRule::Coordinator {
            let late = last_asked.checked_sub(self.first_check);
            2 * tree.edges * late.map_or(0, |late| u64::from(late / self.period + 1))
        } else {
            reports
        };
        (outcome.rounds, outcome.messages) = (rounds, messages);
        outcome.control_messages = building + asking;
    }
}
