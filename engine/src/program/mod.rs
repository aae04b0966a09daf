//! A network as an integer program: a column per agent, its level, and a row per good.
//!
//! Any seller may serve any buyer, so flows need no variables. `optimum` and the improvement phase
//! of `mediated` both work on this form, in which the paper's model is nothing special.
//!
//! | Module | Its job |
//! |---|---|
//! | [`network`] | from a network |
//! | [`reduce`], [`parts`] | smaller programs with the same best levels |
//! | [`mend`], [`tidy`] | from any levels to allowed ones, and to ones without idle work |
//! | [`domains`] | the levels that are left once some are decided |
//! | [`certificate`] | the bound that any prices prove |

pub mod certificate;
pub mod domains;
pub mod mend;
pub mod network;
pub mod parts;
pub mod reduce;
mod tidy;

use crate::integers::{div_ceil, div_floor, gcd};
use crate::lists::Lists;

/// A level: 0, or from `minimum` to `limit`. Money is in millionths.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    /// What a unit of level adds to the value.
    pub gain: i64,
    /// Paid once if the level is above 0. Never negative.
    pub fixed_cost: i64,
    /// At least 1.
    pub minimum: i64,
    pub limit: i64,
}

impl Column {
    pub fn plain(gain: i64, limit: i64) -> Self {
        Self { gain, fixed_cost: 0, minimum: 1, limit }
    }

    /// Whether it has neither a fixed cost nor a minimum.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.fixed_cost == 0 && self.minimum == 1
    }

    #[inline]
    pub fn allows(&self, level: i64) -> bool {
        level == 0 || (self.minimum..=self.limit).contains(&level)
    }

    #[inline]
    pub fn value(&self, level: i64) -> i128 {
        let fixed_cost = if level > 0 { self.fixed_cost } else { 0 };
        i128::from(self.gain) * i128::from(level) - i128::from(fixed_cost)
    }

    /// Lowers the limit, to 0 if the minimum is then out of reach. Returns whether it fell.
    pub fn limit_to(&mut self, limit: i128) -> bool {
        let falls = limit < self.limit.into();
        if falls {
            self.limit = if limit < self.minimum.into() { 0 } else { limit as i64 };
        }
        falls
    }
}

/// What a unit of a column's level adds to a row's sum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Term {
    index: u32,
    pub amount: i64,
}

impl Term {
    pub fn new(index: usize, amount: i64) -> Self {
        Self { index: index as u32, amount }
    }

    /// The column, in a row's list; the row, in a column's.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }

    #[inline]
    pub fn times(self, level: i64) -> i128 {
        i128::from(self.amount) * i128::from(level)
    }
}

/// A range of whole numbers, both ends included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    /// Beyond every sum, and still safe to add to one.
    pub const FAR: i128 = 1 << 124;

    pub fn new(low: impl Into<i128>, high: impl Into<i128>) -> Self {
        Self { low: low.into(), high: high.into() }
    }

    /// Negative if the interval is empty.
    #[inline]
    pub fn width(self) -> i128 {
        self.high - self.low
    }

    #[inline]
    pub fn contains(self, number: i128) -> bool {
        (self.low..=self.high).contains(&number)
    }

    #[inline]
    pub fn within(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn including(self, number: i128) -> Self {
        Self { low: self.low.min(number), high: self.high.max(number) }
    }

    pub fn less(self, number: i128) -> Self {
        Self { low: self.low - number, high: self.high - number }
    }

    /// The whole numbers whose product with a positive `divisor` is in the interval.
    pub fn divided_by(self, divisor: i128) -> Self {
        Self { low: div_ceil(self.low, divisor), high: div_floor(self.high, divisor) }
    }
}

/// A program whose rows are still being added.
pub(crate) struct ProgramBuilder {
    columns: Vec<Column>,
    intervals: Vec<Interval>,
    rows: Lists<Term>,
    /// The row in hand.
    terms: Vec<Term>,
}

impl ProgramBuilder {
    pub fn new(columns: Vec<Column>) -> Self {
        Self { columns, intervals: Vec::new(), rows: Lists::default(), terms: Vec::new() }
    }

    /// Requires the sum of these terms, each on another column, to be in `interval`.
    ///
    /// The row is divided by its common divisor, which rounds the interval inwards. That alone settles
    /// many ties. Returns whether the row is kept, which it is unless all levels satisfy it.
    pub fn add_row(&mut self, terms: impl IntoIterator<Item = Term>, interval: Interval) -> bool {
        self.terms.clear();
        let counts = |term: &Term| term.amount != 0 && self.columns[term.index()].limit > 0;
        self.terms.extend(terms.into_iter().filter(counts));
        let terms = &mut *self.terms;
        let divisor = terms.iter().fold(0, |divisor, term| gcd(divisor, term.amount)).max(1);
        if divisor > 1 {
            terms.iter_mut().for_each(|term| term.amount /= divisor);
        }
        let reach = reach(terms, &self.columns);
        let interval = interval.divided_by(divisor.into()).within(reach);
        if interval != reach {
            self.intervals.push(interval);
            self.rows.push(terms);
        }
        interval != reach
    }

    pub fn finish(self) -> Program {
        let Self { columns, intervals, rows, .. } = self;
        let volume = |row: usize| {
            let terms = rows[row].iter();
            terms.map(|term| term.amount.abs() as f64 * columns[term.index()].limit as f64).sum()
        };
        let volumes = (0..intervals.len()).map(volume).collect();
        let entries = (0..intervals.len()).flat_map(|row| {
            rows[row].iter().map(move |term| (term.index(), Term::new(row, term.amount)))
        });
        Program {
            by_column: Lists::group(columns.len(), entries),
            columns,
            intervals,
            rows,
            volumes,
        }
    }
}

/// The least and the greatest sum of these terms.
fn reach(terms: &[Term], columns: &[Column]) -> Interval {
    terms.iter().fold(Interval::default(), |reach, term| {
        let most = term.times(columns[term.index()].limit);
        Interval { low: reach.low + most.min(0), high: reach.high + most.max(0) }
    })
}

/// Find the levels of greatest value at which each row's sum is in its interval.
///
/// An amount has 63 bits, a level 32 and a count of terms 25, so every sum fits in 128.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub columns: Vec<Column>,
    pub intervals: Vec<Interval>,
    /// Each row's sum of |amount| x limit.
    pub volumes: Vec<f64>,
    rows: Lists<Term>,
    by_column: Lists<Term>,
}

impl Program {
    #[inline]
    pub fn row(&self, row: usize) -> &[Term] {
        &self.rows[row]
    }

    #[inline]
    pub fn column(&self, column: usize) -> &[Term] {
        &self.by_column[column]
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = (&[Term], Interval)> + ExactSizeIterator {
        (0..self.intervals.len()).map(|row| (self.row(row), self.intervals[row]))
    }

    /// The intervals of the columns' levels, and then those of the rows' sums.
    pub fn all_intervals(&self) -> impl Iterator<Item = Interval> {
        let levels = self.columns.iter().map(|column| Interval::new(0, column.limit));
        levels.chain(self.intervals.iter().copied())
    }

    pub fn term_count(&self) -> usize {
        self.rows.items().len()
    }

    /// The steps of one pass over everything.
    pub fn size(&self) -> usize {
        self.term_count() + self.columns.len() + self.intervals.len()
    }

    pub fn sum(&self, row: usize, levels: &[i64]) -> i128 {
        self.row(row).iter().map(|term| term.times(levels[term.index()])).sum()
    }

    pub fn value(&self, levels: &[i64]) -> i128 {
        self.columns.iter().zip(levels).map(|(column, &level)| column.value(level)).sum()
    }

    /// Whether the levels break no rule.
    pub fn allows(&self, levels: &[i64]) -> bool {
        self.columns.iter().zip(levels).all(|(column, &level)| column.allows(level))
            && (0..self.intervals.len())
                .all(|row| self.intervals[row].contains(self.sum(row, levels)))
    }

    /// Every value is a multiple of this.
    pub fn grain(&self) -> i64 {
        let active = self.columns.iter().filter(|column| column.limit > 0);
        active.fold(0, |grain, column| gcd(gcd(grain, column.gain), column.fixed_cost)).max(1)
    }
}
