//! A network as an integer program: a column per agent, its level, and a row per good.
//!
//! Any seller may serve any buyer, so flows need no variables. Both central searches work on this
//! form, in which the paper's model is nothing special.
//!
//! | Module | Its job |
//! |---|---|
//! | [`network`], [`candidates`] | from a network, less those who cannot gain |
//! | [`planning`], [`set_ups`] | from one with required levels, places or periods |
//! | [`ceilings`] | finite limits for unlimited agents |
//! | [`reduce`], [`parts`] | smaller programs with the same best levels |
//! | [`mend`], [`tidy`], [`regions`] | from any levels to allowed ones, and to better ones |
//! | [`propagation`], [`domains`] | the levels that are left once some are decided |
//! | [`simplex`], [`primal_dual`] | the linear relaxation, exactly solved or roughly and in rounds |
//! | [`certificate`] | the bound that any prices prove |
//! | [`heuristics`] | good levels from the relaxation |
//! | [`branch_and_cut`] | the search that proves an optimum |
//! | [`local_search`] | the search that improves `mediated`'s answer |

pub mod branch_and_cut;
pub mod candidates;
pub mod ceilings;
pub mod certificate;
pub mod domains;
pub mod heuristics;
pub mod local_search;
pub mod mend;
pub mod network;
mod parts;
pub mod planning;
pub mod primal_dual;
pub mod propagation;
mod reduce;
pub mod regions;
mod set_ups;
pub mod simplex;
mod tidy;

use self::planning::Rewards;
use crate::numbers::integers::{div_ceil, div_floor, gcd};
use crate::numbers::lists::Lists;
use crate::numbers::matrix::{Entry, Matrix};

/// From this size on, a level is as good as a fraction.
pub(crate) const LARGE: i64 = 1_000;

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
pub(crate) type Term = Entry<i64>;

impl Term {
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
            self.rows.push(terms.iter().copied());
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
        let matrix = Matrix::from_rows(rows, columns.len());
        Program { matrix, columns, intervals, volumes, rewards: Rewards::default() }
    }
}

/// The least and the greatest sum of these terms.
fn reach(terms: &[Term], columns: &[Column]) -> Interval {
    let levels = |&term: &Term| (term, Interval::new(0, columns[term.index()].limit));
    propagation::reach(terms.iter().map(levels))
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
    pub rewards: Rewards,
    matrix: Matrix<i64>,
}

impl Program {
    #[inline]
    pub fn row(&self, row: usize) -> &[Term] {
        self.matrix.row(row)
    }

    #[inline]
    pub fn column(&self, column: usize) -> &[Term] {
        self.matrix.column(column)
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = (&[Term], Interval)> + ExactSizeIterator {
        (0..self.intervals.len()).map(|row| (self.row(row), self.intervals[row]))
    }

    /// The intervals of the columns' levels, and then those of the rows' sums.
    pub fn all_intervals(&self) -> impl Iterator<Item = Interval> {
        let levels = self.columns.iter().map(|column| Interval::new(0, column.limit));
        levels.chain(self.intervals.iter().copied())
    }

    pub fn limits(&self) -> Vec<i64> {
        self.columns.iter().map(|column| column.limit).collect()
    }

    pub fn term_count(&self) -> usize {
        self.matrix.entry_count()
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

    /// The value if each column did what suits it alone.
    pub fn plain_bound(&self) -> i128 {
        self.columns.iter().map(|column| column.value(column.limit).max(0)).sum()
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
