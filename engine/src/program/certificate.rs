//! The upper bound that any price per row proves.
//!
//! Pay each column for what it adds to a row, and charge the row for its sum. The payments cancel,
//! so the value is the sum over columns and rows of margin x level, and each of those terms is
//! greatest at one end of its interval. Prices are rounded once and all else is in integers, so the
//! bound holds whatever the floats were.

use std::iter::repeat;

use super::simplex::Simplex;
use super::{Interval, Program};
use crate::numbers::integers::{exponent, float, power_of_two};

/// Sums stay below 2 to this power, which leaves room to add a few of them.
const SUM_BITS: i32 = 121;
/// Prices are held to at most this many binary places of a millionth.
const MAX_PLACES: i32 = 80;

/// Exact margins at some prices, in **fine** units: as small as the sums allow.
#[derive(Clone, Default)]
pub(crate) struct Certificate {
    places: u32,
    /// Of each column, and then of each row, whose margin is minus its price.
    pub margins: Vec<i128>,
    /// No sum is larger than this many millionths.
    magnitude: f64,
}

impl Certificate {
    /// Takes these prices, in millionths, or prices of zero if they are absurd.
    pub fn set(&mut self, program: &Program, prices: &[f64]) {
        let stakes = program.columns.iter().map(|column| {
            column.gain.abs() as f64 * column.limit.max(1) as f64 + column.fixed_cost as f64
        });
        self.clear(program, stakes.sum(), prices);
        for (margin, column) in self.margins.iter_mut().zip(&program.columns) {
            *margin = i128::from(column.gain) << self.places;
        }
        self.raise(program, prices);
    }

    /// Takes prices for a program of plain columns without its gains, in which every value is 0. A ceiling below
    /// that proves that no levels are allowed.
    pub fn set_ray(&mut self, program: &Program, prices: &[f64]) {
        self.clear(program, 0.0, prices);
        self.raise(program, prices);
    }

    fn clear(&mut self, program: &Program, stakes: f64, prices: &[f64]) {
        let turnover = turnover(program, prices);
        let is_sane = turnover < power_of_two(SUM_BITS - 4);
        self.magnitude = 1.0 + stakes + if is_sane { turnover } else { 0.0 };
        self.places = (SUM_BITS - 1 - exponent(self.magnitude)).clamp(0, MAX_PLACES) as u32;
        self.margins.clear();
        self.margins.resize(program.columns.len() + program.intervals.len(), 0);
    }

    /// Corrects the simplex's prices by their exact errors, so that they are more precise than one
    /// float. Its basic variables should have the `expected` margins. It may be done once.
    pub fn refine(
        &mut self,
        program: &Program,
        simplex: &Simplex,
        expected: impl Fn(usize) -> f64,
    ) {
        let error = |basic: usize| self.millionths(self.margins[basic]) - expected(basic);
        self.raise(program, &simplex.prices_against(error));
    }

    fn raise(&mut self, program: &Program, rises: &[f64]) {
        let fits = turnover(program, rises) <= self.magnitude;
        if !fits {
            return;
        }
        let scale = power_of_two(self.places as i32);
        let (columns, rows) = self.margins.split_at_mut(program.columns.len());
        for (row, &rise) in rises.iter().enumerate().filter(|&(_, &rise)| rise != 0.0) {
            let rise = (rise * scale) as i128;
            rows[row] -= rise;
            for term in program.row(row) {
                columns[term.index()] += rise * i128::from(term.amount);
            }
        }
    }

    /// The most that levels and then sums within these intervals are worth.
    pub fn ceiling(&self, program: &Program, intervals: &[Interval]) -> i128 {
        self.ceiling_over(program, intervals.iter().copied())
    }

    /// The most that the whole program is worth.
    pub fn ceiling_of(&self, program: &Program) -> i128 {
        self.ceiling_over(program, program.all_intervals())
    }

    #[inline]
    fn ceiling_over(&self, program: &Program, intervals: impl Iterator<Item = Interval>) -> i128 {
        let fixed_costs = program.columns.iter().map(|column| column.fixed_cost).chain(repeat(0));
        let best = |((&margin, interval), fixed_cost): ((&i128, Interval), i64)| {
            let earned = margin * if margin > 0 { interval.high } else { interval.low };
            match fixed_cost {
                0 => earned,
                _ if interval.low > 0 => earned - self.fine(fixed_cost.into()),
                _ => (earned - self.fine(fixed_cost.into())).max(0),
            }
        };
        self.margins.iter().zip(intervals).zip(fixed_costs).map(best).sum()
    }

    /// A value of the program in fine units.
    pub fn fine(&self, millionths: i128) -> i128 {
        millionths << self.places
    }

    /// Fine units as whole millionths, rounded down.
    pub fn whole(&self, fine: i128) -> i128 {
        fine >> self.places
    }

    pub fn millionths(&self, fine: i128) -> f64 {
        float(fine) * power_of_two(-(self.places as i32))
    }

    /// How far, in millionths, rounding in floats could have moved a ceiling.
    pub fn noise(&self) -> f64 {
        1e-11 * self.magnitude
    }
}

fn turnover(program: &Program, prices: &[f64]) -> f64 {
    prices.iter().zip(&program.volumes).map(|(price, volume)| price.abs() * volume).sum()
}
