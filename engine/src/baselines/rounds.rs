//! The rounds of a method on single-unit copies, from the first to the allocation.

use std::time::Instant;

use super::copies::Copies;
use crate::{Ending, Money, Network, Outcome, RoundTrace, Settings, Tracer};

const DEFAULT_LIMIT: u32 = 250;

/// Messages that say how much better "on" is than "off".
pub(super) trait Exchange {
    fn messages_per_round(&self) -> u64;

    /// Passes one round of messages, noting how they move.
    fn pass(&mut self, movement: &mut Movement);

    /// The copies that are on once every good balances.
    fn decommit(&self) -> Vec<bool>;
}

/// How messages move in a round.
pub(super) struct Movement {
    damping: f64,
    has_moved: bool,
    /// Among finite ones.
    largest: f64,
}

impl Movement {
    /// Moves a message to a new value, or as far towards it as the damping allows.
    #[inline]
    pub fn update(&mut self, message: &mut f64, new: f64) {
        let gap = *message - new;
        let mixed = if gap.is_finite() { new + self.damping * gap } else { new };
        self.has_moved |= mixed != *message;
        if gap.is_finite() {
            self.largest = self.largest.max((mixed - *message).abs());
        }
        *message = mixed;
    }
}

/// Plays until no message changes, or to a limit. The allocation stands either way.
pub(super) fn play(
    network: &Network,
    copies: &Copies,
    mut exchange: impl Exchange,
    settings: &Settings,
    mut tracer: Tracer<'_>,
) -> Outcome {
    let (started, damping) = (Instant::now(), settings.damping.unwrap_or(0.0));
    let (mut rounds, mut traced) = (0, vec![0; network.agent_count()]);
    let ending = loop {
        rounds += 1;
        let mut movement = Movement { damping, has_moved: false, largest: 0.0 };
        exchange.pass(&mut movement);
        if let Some(tracer) = &mut tracer {
            let levels = copies.levels(network, &exchange.decommit());
            let changed = network.agents().filter(|a| levels[a.index()] != traced[a.index()]);
            tracer(RoundTrace {
                round: rounds,
                changed: changed
                    .map(|a| (network.agent_name(a).to_owned(), levels[a.index()]))
                    .collect(),
                largest_change: Money::from_micros(movement.largest as i64),
                value: Outcome::from_levels(network, &levels).value,
            });
            traced = levels;
        }
        if !movement.has_moved {
            break Ending::Converged;
        } else if rounds >= settings.max_rounds.unwrap_or(DEFAULT_LIMIT) {
            break Ending::RoundLimit;
        } else if settings.time_limit.is_some_and(|limit| started.elapsed() >= limit) {
            break Ending::TimeLimit;
        }
    };
    let messages = exchange.messages_per_round() * u64::from(rounds);
    let levels = copies.levels(network, &exchange.decommit());
    Outcome { ending, rounds, messages, ..Outcome::from_levels(network, &levels) }
}
