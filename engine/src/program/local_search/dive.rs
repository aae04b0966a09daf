//! From fractional levels to whole ones: a few agents commit themselves, prices move on, and so on.

use bumpalo::Bump;

use super::incumbent::Incumbent;
use super::relaxed::Relaxed;
use super::walk::Trip;
use crate::numbers::Random;
use crate::program::Column;
use crate::program::primal_dual::{Prices, REVIEW_PERIOD};
use crate::run::budget::Budget;

const MAX_STEPS: usize = 60;
const ROUNDS_PER_STEP: u32 = 64;
/// At each step, one in this many undecided agents commits itself.
const COMMITTING: usize = 16;
/// A level this near to a whole number is decided.
const DECIDED: f64 = 0.03;

/// Who commits first, give or take some noise.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rounding {
    /// Those nearest to a whole level, to that level.
    Nearest,
    /// Those nearest to their next level, to that level.
    Up,
}

/// The most work that a dive takes.
pub(super) fn most_work(incumbent: &Incumbent<'_>) -> u64 {
    (MAX_STEPS * 2 * incumbent.program.size()) as u64 * u64::from(ROUNDS_PER_STEP)
}

pub(super) fn rounded(prices: &Prices<'_, Relaxed<'_>>) -> Vec<i64> {
    prices.levels().map(|level| (level + 0.5) as i64).collect()
}

/// The allowed levels on both sides of a fractional one, and how far it is from the first to the
/// second. `None` if it is decided.
pub(super) fn between(column: &Column, level: f64) -> Option<(f64, f64, f64)> {
    let (below, above) = match level < column.minimum as f64 {
        true => (0.0, column.minimum as f64),
        false => (level.floor(), level.floor() + 1.0),
    };
    let fraction = (level - below) / (above - below);
    (DECIDED..1.0 - DECIDED).contains(&fraction).then_some((below, above, fraction))
}

/// Whole levels, which need not balance.
pub(super) fn dive(
    start: &Prices<'_, Relaxed<'_>>,
    incumbent: &Incumbent<'_>,
    rounding: Rounding,
    random: &mut Random,
    trip: &mut Trip,
    budget: &mut Budget<'_>,
) -> Vec<i64> {
    let (arena, program) = (Bump::new(), incumbent.program);
    let mut prices = Prices::following(start, &arena);
    for _ in 0..MAX_STEPS {
        let mut undecided = Vec::new();
        for (agent, level) in prices.levels().enumerate() {
            if let Some((below, above, fraction)) = between(&program.columns[agent], level) {
                let leaning = fraction - 0.5 + 0.5 * (random.uniform() - 0.5);
                let (keenness, is_up) = match rounding {
                    Rounding::Nearest => (leaning.abs(), leaning > 0.0),
                    Rounding::Up => (leaning, true),
                };
                undecided.push((keenness, agent, if is_up { above } else { below }, is_up));
            }
        }
        if undecided.is_empty() || budget.is_spent() {
            break;
        }
        undecided.sort_by(|a, b| b.0.total_cmp(&a.0));
        for &(_, agent, level, is_up) in &undecided[..=undecided.len() / COMMITTING] {
            prices.hold_beyond(agent, level, is_up);
        }
        for _ in 0..ROUNDS_PER_STEP / REVIEW_PERIOD {
            (0..REVIEW_PERIOD).for_each(|_| prices.exchange());
            prices.review_anchor();
        }
        budget.spend(2 * program.size() * ROUNDS_PER_STEP as usize);
        trip.reports += program.columns.len() as u64;
        trip.messages += 2 * program.term_count() as u64 * u64::from(ROUNDS_PER_STEP);
    }
    rounded(&prices)
}
