//! Where to split a node. No choice here bears on whether the result is right.

use super::congruence::Congruence;
use super::relaxation::{Relaxation, WHOLE};
use crate::numbers::integers::float;
use crate::program::simplex::Stop;
use crate::program::{Interval, LARGE};
use crate::run::budget::Budget;

/// A column's pseudo-costs are trusted after this many trials in each direction.
const RELIABLE: f64 = 2.0;
const MAX_TRIALS: usize = 8;
const TRIAL_PIVOTS: usize = 25;
/// A path that splits one wide column this often is walking along a tie.
const WALKING: usize = 3;
const WIDE: i128 = 4;

/// A variable is at most `at` on one side, and above it on the other.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub variable: usize,
    pub at: i128,
    pub is_up_first: bool,
    /// How far the relaxation's level is above `at`, if it lies between the two sides.
    pub fraction: Option<f64>,
}

impl Split {
    pub fn side(self, is_up: bool) -> Interval {
        if is_up {
            Interval::new(self.at + 1, Interval::FAR)
        } else {
            Interval::new(-Interval::FAR, self.at)
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

/// What the bound has lost, per unit, when each column was pushed down or up.
pub(super) struct PseudoCosts {
    by_column: Vec<[Mean; 2]>,
    overall: Mean,
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self { by_column: vec![Default::default(); columns], overall: Mean::default() }
    }

    pub fn record(&mut self, split: Split, is_up: bool, loss: f64) {
        let Some(fraction) = split.fraction.filter(|_| loss.is_finite()) else { return };
        let per_unit = loss.max(0.0) / if is_up { 1.0 - fraction } else { fraction }.max(0.01);
        for mean in [&mut self.by_column[split.variable][usize::from(is_up)], &mut self.overall] {
            (mean.sum, mean.count) = (mean.sum + per_unit, mean.count + 1.0);
        }
    }

    fn expected(&self, column: usize, fraction: f64) -> [f64; 2] {
        let [down, up] = self.by_column[column].map(|own| match own.count > 0.0 {
            true => own.sum / own.count,
            false => (1.0 + self.overall.sum) / (1.0 + self.overall.count),
        });
        [down * fraction, up * (1.0 - fraction)]
    }

    /// The split for a node that is still open, or `None` if it turns out to hold no whole levels.
    /// `splits_of` says how often the path to the node has split a variable.
    pub fn choose(
        &mut self,
        relaxation: &Relaxation<'_>,
        splits_of: impl Fn(usize) -> usize,
        budget: &mut Budget<'_>,
    ) -> Option<Split> {
        let intervals = relaxation.domains.intervals();
        let Some(split) = self.best_fractional(relaxation, budget) else {
            return Some(halve(relaxation, most_doubtful(relaxation)));
        };
        if intervals[split.variable].width() < WIDE || splits_of(split.variable) < WALKING {
            return Some(split);
        }
        // Unit steps along a tie would visit every level. What keeps the level from being whole
        // is a remainder, so the narrowest variable that bears on the remainder is decided first.
        let Relaxation { program, simplex, .. } = relaxation;
        budget.spend(simplex.size() + 2 * program.size());
        let mut narrowest = split.variable;
        if let Some(congruence) = Congruence::of(program, intervals, simplex, split.variable) {
            (!congruence.is_impossible()).then_some(())?;
            let variables = congruence.variables().chain([narrowest]);
            narrowest = variables.min_by_key(|&variable| intervals[variable].width())?;
        }
        Some(halve(relaxation, narrowest))
    }

    /// Reliability branching (Achterberg, Koch and Martin, 2005).
    fn best_fractional(&mut self, node: &Relaxation<'_>, budget: &mut Budget<'_>) -> Option<Split> {
        let gap = (node.simplex.objective() - float(node.best_value)).max(1.0);
        let score =
            |falls: [f64; 2]| falls.map(|loss| loss.max(1e-6 * gap)).iter().product::<f64>();
        let mut candidates = Vec::new();
        for &column in node.simplex.basis().iter().filter(|&&basic| node.fraction(basic) > WHOLE) {
            let level = node.simplex.value(column);
            let (at, fraction) = (level.floor() as i128, level - level.floor());
            if node
                .columns()
                .get(column)
                .is_some_and(|interval| (interval.low..interval.high).contains(&at))
            {
                let split =
                    Split { variable: column, at, is_up_first: false, fraction: Some(fraction) };
                candidates.push((self.expected(column, fraction), split));
            }
        }
        // One unit more or less of a large level decides next to nothing.
        let width = |(_, split): &(_, Split)| node.columns()[split.variable].width();
        if candidates.iter().any(|candidate| width(candidate) == 1) {
            candidates.retain(|candidate| width(candidate) < LARGE.into());
        }
        candidates.sort_by(|a, b| score(b.0).total_cmp(&score(a.0)));
        let has_choice = candidates.len() > 1;
        for (falls, split) in candidates.iter_mut().take(MAX_TRIALS).filter(|_| has_choice) {
            if self.by_column[split.variable].iter().any(|mean| mean.count < RELIABLE) {
                *falls = [false, true].map(|is_up| {
                    let loss = trial(node, *split, is_up, budget).min(gap);
                    self.record(*split, is_up, loss);
                    loss
                });
            }
        }
        let best = candidates.into_iter().rev().max_by(|a, b| score(a.0).total_cmp(&score(b.0)));
        best.map(|([down, up], split)| Split { is_up_first: up < down, ..split })
    }
}

/// What a few pivots show that one side of a split loses.
fn trial(node: &Relaxation<'_>, split: Split, is_up: bool, budget: &mut Budget<'_>) -> f64 {
    let mut simplex = node.simplex.clone();
    budget.spend(simplex.size() + 4 * node.domains.intervals().len());
    simplex.set_interval(split.variable, node.columns()[split.variable].within(split.side(is_up)));
    match simplex.solve(float(node.best_value), TRIAL_PIVOTS, budget) {
        Stop::Infeasible => f64::INFINITY,
        _ => node.simplex.objective() - simplex.objective(),
    }
}

/// Where floats see whole levels and integers still see a gap: the open column that is least
/// whole, or else the one that holds the ceiling furthest above its level.
fn most_doubtful(node: &Relaxation<'_>) -> usize {
    let doubt = |column: usize| {
        let (interval, margin) = (node.columns()[column], node.certificate.margins[column]);
        let favoured = float(if margin > 0 { interval.high } else { interval.low });
        let stake = (float(margin) * (favoured - node.simplex.value(column))).abs();
        (interval.width() > 0, node.fraction(column).to_bits(), stake.to_bits())
    };
    (0..node.columns().len()).max_by_key(|&column| doubt(column)).unwrap_or(0)
}

/// Splits an interval in the middle, so that no path is longer than the bits of all intervals.
fn halve(node: &Relaxation<'_>, variable: usize) -> Split {
    let interval = node.domains.intervals()[variable];
    let at = interval.low + interval.width() / 2;
    let is_up_first = node.simplex.value(variable) > float(at) + 0.5;
    Split { variable, at, is_up_first, fraction: None }
}
