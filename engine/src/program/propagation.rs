//! Bound propagation: a row rules out the levels that its other terms could not make up for.
//!
//! Reductions, the search's domains and `mediated`'s windows all narrow by this rule.

use super::{Interval, Term};
use crate::numbers::integers::div_floor;

const MAX_SWEEPS: usize = 6;

/// How far a row's sum may rise from its least, and fall from its greatest.
#[derive(Clone, Copy)]
pub(crate) struct Leeway {
    rise: i128,
    fall: i128,
}

impl Leeway {
    /// Of terms that can add up to anything in `reach`. `None` if no such sum is `allowed`.
    #[inline]
    pub fn new(reach: Interval, allowed: Interval) -> Option<Self> {
        let (rise, fall) = (allowed.high - reach.low, reach.high - allowed.low);
        (rise >= 0 && fall >= 0).then_some(Self { rise, fall })
    }

    /// Whether a term that can move the sum this far can do so unhindered.
    #[inline]
    pub fn allows(self, swing: i128) -> bool {
        swing <= self.rise.min(self.fall)
    }

    /// What is left of a term's levels, unless all are. It may be empty.
    #[inline]
    pub fn narrow(self, term: Term, levels: Interval) -> Option<Interval> {
        if self.allows(term.times(levels.width() as i64).abs()) {
            return None;
        }
        let rooms = if term.amount > 0 { [self.rise, self.fall] } else { [self.fall, self.rise] };
        let [up, down] = rooms.map(|room| div_floor(room, term.amount.abs().into()));
        Some(levels.within(Interval::new(levels.high - down, levels.low + up)))
    }
}

/// The least and the greatest sum of terms, each with its column's levels.
#[inline]
pub(crate) fn reach(terms: impl Iterator<Item = (Term, Interval)>) -> Interval {
    terms.fold(Interval::default(), |reach, (term, levels)| {
        let (first, last) = (term.times(levels.low as i64), term.times(levels.high as i64));
        Interval { low: reach.low + first.min(last), high: reach.high + first.max(last) }
    })
}

/// Goes down the rows and up again while `narrow` narrows anything, and counts the sweeps begun.
/// `None` as soon as a row cannot hold.
#[inline]
pub(crate) fn sweep(
    rows: usize,
    begun: &mut u64,
    mut narrow: impl FnMut(usize) -> Option<bool>,
) -> Option<()> {
    for sweep in 0..MAX_SWEEPS {
        *begun += 1;
        let mut is_narrower = false;
        for step in 0..rows {
            is_narrower |= narrow(if sweep % 2 == 0 { step } else { rows - 1 - step })?;
        }
        if !is_narrower {
            break;
        }
    }
    Some(())
}
