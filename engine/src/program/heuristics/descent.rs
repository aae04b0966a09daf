//! Whole levels by deciding one fraction at a time, and solving the relaxation again.
//!
//! That is slower than [rounding](super::rounding), but it follows goods round loops and along lanes
//! that share their room, and gives up a required unit only where both sides of a fraction do.

use super::mixed::Mixed;
use crate::numbers::Random;
use crate::numbers::integers::float;
use crate::program::Interval;
use crate::run::budget::Budget;

/// A level this near to a whole number is taken for it.
const WHOLE: f64 = 1e-6;
/// While required units are lost, there are so many tries. In each, a level is held once it has been
/// a fraction so often, since it could otherwise walk along a tie for ever.
const HOLDING: [u8; 6] = [1, 1, 2, 1, 3, 4];
/// The far side of a fraction is tried if the near one loses this share of a reward.
const SLIGHT: f64 = 1e-3;

/// How the sides of fractions are chosen.
#[derive(Clone, Copy)]
enum Rule<'a> {
    Better,
    /// So these levels stay within reach, and the result is no worse.
    Towards(&'a [i64]),
}

impl Mixed<'_> {
    /// Allowed levels near those of a solved relaxation, and the best of a few tries.
    pub(super) fn descended(&self, budget: &mut Budget<'_>) -> Option<Vec<i64>> {
        let (program, mut random) = (self.program, Random::new(&[0]));
        let mut best: Option<Vec<i64>> = None;
        for holding in HOLDING {
            let found = self.descend(Rule::Better, holding, &mut random, budget);
            best = best.into_iter().chain(found).max_by_key(|levels| program.value(levels));
            let meets_all =
                |levels: &Vec<i64>| float(program.rewards.met(levels) + 1) > self.met() + 1e-3;
            if best.as_ref().is_some_and(meets_all) || budget.is_spent() {
                break;
            }
        }
        best
    }

    /// Allowed levels that are at least as good as these, whose switches the relaxation follows.
    pub(super) fn descended_towards(
        &self,
        levels: &[i64],
        budget: &mut Budget<'_>,
    ) -> Option<Vec<i64>> {
        self.descend(Rule::Towards(levels), 4, &mut Random::new(&[0]), budget)
    }

    fn descend(
        &self,
        rule: Rule<'_>,
        holding: u8,
        random: &mut Random,
        budget: &mut Budget<'_>,
    ) -> Option<Vec<i64>> {
        let (program, mut mixed) = (self.program, self.clone());
        let mut splits = vec![0_u8; program.columns.len()];
        budget.spend(4 * program.size());
        loop {
            let columns =
                mixed.simplex.basis().iter().copied().filter(|&basic| basic < splits.len());
            let mut open: Vec<_> = columns.filter(|&column| mixed.is_fraction(column)).collect();
            if open.is_empty() {
                let levels: Vec<_> =
                    (0..splits.len()).map(|at| mixed.level(at).round() as i64).collect();
                return program.allows(&levels).then_some(levels);
            }
            // Those with amounts of 1 mostly just follow the others, so they come last.
            let follows =
                |column: usize| program.column(column).iter().all(|term| term.amount.abs() == 1);
            if !open.iter().all(|&column| follows(column)) {
                open.retain(|&column| !follows(column));
            }
            open.sort_by_cached_key(|_| random.index(usize::MAX >> 32));
            budget.spend(4 * program.intervals.len());
            for column in open {
                if mixed.is_fraction(column) {
                    splits[column] += 1;
                    mixed.split(column, rule, splits[column] >= holding, budget)?;
                }
            }
        }
    }

    fn is_fraction(&self, column: usize) -> bool {
        let (level, Interval { low, high }) = (self.level(column), self.intervals[column]);
        (level - level.round()).abs() > WHOLE && (low..high).contains(&(level.floor() as i128))
    }

    /// Keeps a column to one side of its level, or holds it at a whole one.
    fn split(
        &mut self,
        column: usize,
        rule: Rule<'_>,
        holds: bool,
        budget: &mut Budget<'_>,
    ) -> Option<()> {
        let (level, whole) = (self.level(column), self.intervals[column]);
        let (below, before) = (level.floor() as i128, self.simplex.objective());
        let within = if holds { Interval::new(below, below + 1) } else { whole };
        let mut sides = [Interval::new(within.low, below), Interval::new(below + 1, within.high)];
        let slight = SLIGHT * self.program.rewards.each as f64;
        let mut worth = |side: Interval| {
            self.confine(column, side);
            self.solve(budget).then(|| self.simplex.objective())
        };
        if let Rule::Towards(levels) = rule {
            let aim = i128::from(levels[column]).clamp(whole.low, whole.high);
            return worth(if holds {
                Interval::new(aim, aim)
            } else {
                sides[usize::from(aim > below)]
            })
            .map(drop);
        } else if level.fract() > 0.5 {
            sides.reverse();
        }
        let near = worth(sides[0]);
        if near.is_some_and(|near| near >= before - slight) {
            return Some(());
        }
        let far = worth(sides[1]);
        if far < near { worth(sides[0]) } else { far }.map(drop)
    }
}
