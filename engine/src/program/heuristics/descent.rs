//! Whole levels by deciding one fraction at a time, and solving the relaxation again.
//!
//! That is slower than [rounding](super::rounding), but it follows goods round loops and along lanes
//! that share their room, and gives up a required unit only where both sides of a fraction do.

use super::mixed::Mixed;
use crate::program::Interval;
use crate::run::budget::Budget;

/// A level this near to a whole number is taken for it.
const WHOLE: f64 = 1e-6;
/// A level that has been a fraction so often is walking along a tie, and is held where it is.
const WALKING: u8 = 4;
/// The far side of a fraction is tried if the near one loses this share of a reward.
const SLIGHT: f64 = 1e-3;

impl Mixed<'_> {
    /// Whole levels near those of a solved relaxation. Floats may have hidden a breach of a row.
    pub(super) fn descended(&self, budget: &mut Budget<'_>) -> Option<Vec<i64>> {
        let (program, mut mixed) = (self.program, self.clone());
        let mut splits = vec![0_u8; program.columns.len()];
        loop {
            let columns =
                mixed.simplex.basis().iter().copied().filter(|&basic| basic < splits.len());
            let mut open: Vec<_> = columns.filter(|&column| mixed.is_fraction(column)).collect();
            if open.is_empty() {
                return Some((0..splits.len()).map(|at| mixed.level(at).round() as i64).collect());
            }
            // Those with amounts of 1 mostly just follow the others.
            let follows =
                |column: usize| program.column(column).iter().all(|term| term.amount.abs() == 1);
            open.sort_by_cached_key(|&column| (follows(column), column));
            budget.spend(4 * program.intervals.len());
            for column in open {
                if mixed.is_fraction(column) {
                    splits[column] = splits[column].saturating_add(1);
                    mixed.split(column, splits[column] >= WALKING, budget)?;
                }
            }
        }
    }

    fn is_fraction(&self, column: usize) -> bool {
        let (level, Interval { low, high }) = (self.level(column), self.intervals[column]);
        (level - level.round()).abs() > WHOLE && (low..high).contains(&(level.floor() as i128))
    }

    /// Keeps a column to the better side of its level, or holds it there.
    fn split(&mut self, column: usize, holds: bool, budget: &mut Budget<'_>) -> Option<()> {
        let (level, whole) = (self.level(column), self.intervals[column]);
        let (below, before) = (level.floor() as i128, self.simplex.objective());
        let within = if holds { Interval::new(below, below + 1) } else { whole };
        let mut sides = [Interval::new(within.low, below), Interval::new(below + 1, within.high)];
        if level.fract() > 0.5 {
            sides.reverse();
        }
        let slight = SLIGHT * self.program.rewards.each as f64;
        let mut worth = |side: Interval| {
            self.confine(column, side);
            self.solve(budget).then(|| self.simplex.objective())
        };
        let near = worth(sides[0]);
        if near.is_some_and(|near| near >= before - slight) {
            return Some(());
        }
        let far = worth(sides[1]);
        if far < near { worth(sides[0]) } else { far }.map(drop)
    }
}
