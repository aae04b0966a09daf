//! The rounds of a method on single-unit copies, from the first to the allocation.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;

use super::copies::Copies;
use crate::model::Network;
use crate::numbers::Money;
use crate::run::budget::Alarm;
use crate::run::trace::TracedLevels;
use crate::run::{Ending, Outcome, RoundTrace, Settings, Tracer};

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
#[derive(Clone, Copy)]
pub(super) struct Movement {
    damping: f64,
    is_traced: bool,
    has_moved: bool,
    /// Among finite ones, if the run is traced.
    largest: f64,
}

impl Movement {
    /// Moves a message to a new value, or as far towards it as the damping allows.
    #[inline(always)]
    pub fn update(&mut self, message: &mut f64, mut new: f64) {
        let gap = *message - new;
        if self.needs_gaps() && gap.is_finite() {
            new += self.damping * gap;
            self.largest = self.largest.max((new - *message).abs());
        }
        self.has_moved |= new != *message;
        *message = new;
    }

    /// [`update`](Self::update) for four messages, which it returns.
    #[inline(always)]
    pub fn update_four<S: Simd>(&mut self, messages: &mut [f64; 4], mut new: f64x4<S>) -> f64x4<S> {
        let old = f64x4::load_array_ref(new.simd, messages);
        if self.needs_gaps() {
            let is_finite = (old - new).abs().simd_lt(f64::INFINITY);
            new = is_finite.select(new + (old - new) * self.damping, new);
            if self.is_traced {
                let moves = is_finite.select((new - old).abs(), f64x4::splat(new.simd, 0.0));
                self.largest = self.largest.max(moves.reduce_max());
            }
        }
        self.has_moved = self.has_moved || !new.simd_eq(old).all_true();
        new.store_array(messages);
        new
    }

    #[inline(always)]
    fn needs_gaps(&self) -> bool {
        self.damping > 0.0 || self.is_traced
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
    let (alarm, damping) = (Alarm::new(settings), settings.damping.unwrap_or(0.0));
    let (mut rounds, mut traced) = (0, TracedLevels::default());
    let ending = loop {
        rounds += 1;
        let mut movement =
            Movement { damping, is_traced: tracer.is_some(), has_moved: false, largest: 0.0 };
        exchange.pass(&mut movement);
        if let Some(tracer) = &mut tracer {
            let levels = copies.levels(network, &exchange.decommit());
            let value = Outcome::from_levels(network, &levels).value;
            let largest_change = Money::from_micros(movement.largest as i64);
            let changed = traced.update(network, levels);
            tracer(RoundTrace { round: rounds, changed, largest_change, value });
        }
        if !movement.has_moved {
            break Ending::Converged;
        } else if rounds >= settings.max_rounds.unwrap_or(DEFAULT_LIMIT) {
            break Ending::RoundLimit;
        } else if let Some(ending) = alarm.ringing() {
            break ending;
        }
    };
    let messages = exchange.messages_per_round() * u64::from(rounds);
    let levels = copies.levels(network, &exchange.decommit());
    let numbers = Some(messages);
    Outcome { ending, rounds, messages, numbers, ..Outcome::from_levels(network, &levels) }
}
