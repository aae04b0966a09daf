//! When a run may stop (section IV-I), and the traffic that it has caused by then.

use std::iter::successors;

use super::damping::Damping;
use super::state::State;
use super::timeline::{Moment, Timeline};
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
/// Under loss, messages count as settled once a new one had at most this chance of staying unheard.
const UNHEARD: f64 = 1e-4;

/// `lbp-r` has converged once its links' ends agree and no choice has changed for so many rounds.
/// The root of its tree asks that often, ...
pub(super) const CALM_ROUNDS: u32 = 10;
/// ... from this many rounds on, counted from the start or a change, ...
const FIRST_POLL: u32 = 2 * CALM_ROUNDS;
/// ... up to this default limit.
pub(super) const REINFORCED_LIMIT: u32 = 1_000;
/// On a loopy network it takes about so many.
const USUAL_REINFORCED_ROUNDS: u32 = 300;

/// Whether the root of `lbp-r`'s tree polls it after this round.
pub(super) fn is_polled(round: u32) -> bool {
    round >= FIRST_POLL && round.is_multiple_of(CALM_ROUNDS)
}

#[derive(Clone, Copy, Debug, Default)]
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
    is_reinforced: bool,
    /// Whether the limit comes before the last change, whose network then has no trades.
    is_cut_short: bool,
    /// The last round after which the run was seen not to be calm, and how many calm ones must follow.
    changed_in: u32,
    calm_rounds: u32,
}

impl Schedule {
    pub fn new(instance: &Instance, settings: &Settings) -> Self {
        let last_change = instance.last_change_round();
        if settings.is_reinforced {
            let start = last_change.next_multiple_of(CALM_ROUNDS);
            let limit = settings.max_rounds.unwrap_or(start + REINFORCED_LIMIT);
            let schedule = Self::checking(start + FIRST_POLL, CALM_ROUNDS, limit, settings);
            return Self {
                is_cut_short: limit < last_change,
                calm_rounds: CALM_ROUNDS,
                ..schedule
            };
        }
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
            let damping = Damping::new(settings).map_or(1.0, Damping::time_constant);
            match damping / (1.0 - settings.loss) {
                slowness if slowness > 1.0 && Self::watches_messages(settings) => {
                    let undamped = f64::from(usual.max(2 * first_check + SETTLING_TIME));
                    ((undamped * slowness) as u32).min(MAX_ROUNDS).max(first_check)
                }
                _ => usual.max(first_check - 1 + SPARE_ROUNDS),
            }
        });
        let loss = if Self::watches_messages(settings) { settings.loss } else { 0.0 };
        let chances = successors(Some(1.0), |chance| Some(chance * loss)).take(MAX_ROUNDS as usize);
        let calm_rounds = chances.take_while(|&chance| chance > UNHEARD).count() as u32;
        let schedule = Self::checking(first_check, period, limit, settings);
        Self { extra_rounds, restarts, calm_rounds, changed_in: first_check - 1, ..schedule }
    }

    fn checking(first_check: u32, period: u32, limit: u32, settings: &Settings) -> Self {
        let Settings { stop, is_reinforced, .. } = *settings;
        Self { first_check, period, limit, stop, is_reinforced, ..Self::default() }
    }

    /// Whether a run is calm only once it [is settled](Self::is_settled) too.
    pub fn watches_messages(settings: &Settings) -> bool {
        settings.stop == StopRule::Settled || settings.is_reinforced
    }

    /// Whether the messages have stopped moving. For `lbp-r`, whether each end has heard its own choice.
    pub fn is_settled(settings: &Settings, state: &impl State, moment: Moment<'_>) -> bool {
        let mut pulls = (0..moment.graph.ports.len()).map(|port| state.end(port).pull);
        if settings.is_reinforced {
            pulls.all(|pull| pull.own == pull.heard)
        } else {
            state.is_still(moment)
        }
    }

    /// The rounds that a run must be able to afford.
    pub fn likely_rounds(&self) -> u32 {
        self.first_check
            .max(USUAL_REINFORCED_ROUNDS * u32::from(self.is_reinforced))
            .min(self.limit)
    }

    /// Whether a run that ends so has trades.
    pub fn allocates(&self, ending: Ending) -> bool {
        ending == Ending::Converged || (self.is_reinforced && !self.is_cut_short)
    }

    /// No choices are needed after any round before the one before this.
    pub fn first_watched(&self) -> u32 {
        if self.is_reinforced { 1 } else { self.first_check.min(self.limit) }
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
            _ if self.is_reinforced => true,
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
        let (is_checked, waits) = (self.checks(round), self.stop == StopRule::Settled);
        let is_moving =
            is_checked && choices_stand && (waits || self.is_reinforced) && !messages_stand();
        if !choices_stand || (is_moving && !self.is_reinforced) {
            self.changed_in = self.changed_in.max(round);
        }
        if is_checked && !is_moving && round >= self.changed_in + self.calm_rounds {
            self.calm_at = Some(round);
        }
        if self.calm_at.is_some_and(|calm_at| round == calm_at + self.extra_rounds) {
            Some(Ending::Converged)
        } else {
            (round == self.limit).then_some(Ending::RoundLimit)
        }
    }

    /// Fills in the traffic of a run that ended after `rounds`.
    pub fn count_traffic(&self, timeline: &Timeline<'_>, rounds: u32, outcome: &mut Outcome) {
        let (instance, last_asked) = (timeline.instance, self.calm_at.unwrap_or(rounds));
        let (mut messages, mut costs, mut reports) = (0, 0_u64, 0);
        let mut count = |applied: usize, played: u64, asked: u64| {
            let (network, moment) = (timeline.network(applied), timeline.moment(applied));
            messages += 2 * network.link_count() * played;
            costs = costs.saturating_add(moment.total_width().saturating_mul(2 * played));
            reports += network.agent_count() as u64 * asked;
        };
        let mut start = 1;
        for (applied, stage) in instance.stages().iter().enumerate() {
            let span = |last: u32| u64::from(stage.round.min(last + 1).saturating_sub(start));
            count(applied, span(rounds), span(last_asked));
            start = stage.round;
        }
        let span = |last: u32| u64::from((last + 1).saturating_sub(start));
        count(instance.stages().len(), span(rounds), span(last_asked));
        (outcome.rounds, outcome.messages) = (rounds, messages);
        // A message has a cost for each quantity from 1 up, and for `lbp-r` the sender's choice.
        outcome.numbers = Some(costs.saturating_add(messages * u64::from(self.is_reinforced)));
        if self.is_reinforced {
            return outcome.control_messages = reinforced_control(instance, rounds);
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
        outcome.control_messages = building + asking;
    }
}

/// On each network of a run of `lbp-r`, partners greet each other, the tree is built and carries the
/// prices' size, and it is polled. At the end, each link has three closing messages.
fn reinforced_control(instance: &Instance, rounds: u32) -> u64 {
    let polls_by =
        |round: u32| u64::from((round / CALM_ROUNDS + 1).saturating_sub(FIRST_POLL / CALM_ROUNDS));
    let starts = [1].into_iter().chain(instance.stages().iter().map(|stage| stage.round));
    let ends = starts.clone().skip(1).map(|next| rounds.min(next - 1)).chain([rounds]);
    let (mut messages, mut links) = (0, 0);
    for ((network, start), end) in instance.networks().zip(starts).zip(ends) {
        if start <= end {
            let (tree, polls) =
                (network.structure.spanning_tree(), polls_by(end) - polls_by(start - 1));
            links = network.link_count();
            messages += 2 * links + tree.messages + 2 * tree.edges * polls;
        }
    }
    messages + 3 * links
}
