//! The linear relaxation, by the dual simplex method with long steps and steepest edges
//! (Koberstein, "The dual simplex method: techniques for a fast and stable implementation", 2005).
//!
//! It works in floats and is only a guide: nothing that it says is believed until a
//! [`Certificate`](crate::program::certificate::Certificate) confirms it. Every variable has two
//! finite ends, so any basis will do as a start, and the search never has to store one.

mod factor;
mod matrix;
mod pivot;

use std::sync::Arc;

use factor::Factor;
use matrix::ScaledMatrix;

use crate::numbers::integers::float;
use crate::program::{Interval, Program};
use crate::run::budget::Budget;

/// The basis is factored afresh after this many pivots.
const MAX_UPDATES: usize = 48;

/// Where a variable stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Basic,
    Low,
    High,
}

/// Why the method stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Optimal,
    /// The value fell below the cutoff.
    Beaten,
    /// No levels are allowed, as [`Simplex::ray`] should show.
    Infeasible,
    Unfinished,
}

/// All numbers are scaled, except in the methods' arguments and results.
#[derive(Clone)]
pub(crate) struct Simplex {
    matrix: Arc<ScaledMatrix>,
    factor: Factor,
    updates: usize,
    /// The basic variable of each row.
    basis: Vec<usize>,
    places: Vec<Place>,
    /// Each variable's least and greatest value.
    ends: Vec<(f64, f64)>,
    values: Vec<f64>,
    gains: Vec<f64>,
    margins: Vec<f64>,
    /// Whether a basic variable's gain has changed since the margins were worked out.
    is_stale: bool,
    /// For each basic variable, the squared length of its row of the inverse.
    weights: Vec<f64>,
    objective: f64,
    /// The direction in which prices last moved.
    direction: Vec<f64>,
    scratch: pivot::Scratch,
}

impl Simplex {
    /// Starts from these places, of which one per row is basic, or from the rows' own variables.
    pub fn new(program: &Program, places: Option<Vec<Place>>) -> Self {
        let matrix = Arc::new(ScaledMatrix::new(program));
        let (rows, count) = (program.intervals.len(), matrix.units.len());
        let basics = |places: &[Place]| -> Vec<_> {
            (0..count).filter(|&variable| places[variable] == Place::Basic).collect()
        };
        let places = places.filter(|places| basics(places).len() == rows).unwrap_or_else(|| {
            [vec![Place::Low; matrix.columns], vec![Place::Basic; rows]].concat()
        });
        let gains = program.columns.iter().map(|column| column.gain as f64).chain(vec![0.0; rows]);
        let mut simplex = Self {
            gains: gains.zip(&matrix.units).map(|(gain, unit)| gain * unit).collect(),
            is_stale: false,
            matrix,
            factor: Factor::default(),
            updates: 0,
            basis: basics(&places),
            places,
            ends: vec![(0.0, 0.0); count],
            values: vec![0.0; count],
            margins: vec![0.0; count],
            weights: vec![1.0; count],
            objective: 0.0,
            direction: vec![0.0; rows],
            scratch: pivot::Scratch::new(rows, count),
        };
        simplex.refactor();
        simplex
    }

    pub fn set_interval(&mut self, variable: usize, interval: Interval) {
        let unit = self.matrix.units[variable];
        self.ends[variable] = (float(interval.low) / unit, float(interval.high) / unit);
    }

    /// Those of the columns, and then of the rows.
    pub fn set_intervals(&mut self, intervals: impl Iterator<Item = Interval>) {
        intervals
            .enumerate()
            .for_each(|(variable, interval)| self.set_interval(variable, interval));
    }

    pub fn set_gain(&mut self, column: usize, gain: f64) {
        let gain = gain * self.matrix.units[column];
        let rise = gain - std::mem::replace(&mut self.gains[column], gain);
        self.margins[column] += rise;
        self.is_stale |= rise != 0.0 && self.places[column] == Place::Basic;
    }

    /// [`solve`](Self::solve) to the end, unless it seems to go round in circles.
    pub fn optimise(&mut self, budget: &mut Budget<'_>) -> Stop {
        self.solve(f64::NEG_INFINITY, 1_000 + 20 * self.places.len(), budget)
    }

    /// Pivots until the levels are within their intervals, or their value is below `cutoff`.
    pub fn solve(&mut self, cutoff: f64, max_pivots: usize, budget: &mut Budget<'_>) -> Stop {
        if self.is_stale {
            budget.spend(self.price_all());
        }
        budget.spend(self.place_all());
        for _ in 0..max_pivots {
            if self.updates >= MAX_UPDATES {
                budget.spend(self.refactor() + self.place_all());
            }
            let Some(row) = self.worst_row() else { return Stop::Optimal };
            if self.objective < cutoff {
                return Stop::Beaten;
            } else if budget.is_spent() {
                break;
            } else if !self.pivot(row, budget) {
                return Stop::Infeasible;
            }
        }
        Stop::Unfinished
    }

    /// Factors the basis and works out the margins afresh. Returns the steps taken.
    fn refactor(&mut self) -> usize {
        self.basis.iter().for_each(|&variable| self.places[variable] = Place::Low);
        let steps = self.factor.rebuild(&self.matrix, &mut self.basis);
        self.basis.iter().for_each(|&variable| self.places[variable] = Place::Basic);
        self.updates = 0;
        self.price_all();
        steps
    }

    /// Returns the steps taken.
    fn price_all(&mut self) -> usize {
        self.is_stale = false;
        let prices = self.cancelling(|variable| self.gains[variable]);
        for (variable, margin) in self.margins.iter_mut().enumerate() {
            let entries = self.matrix.column(variable).iter();
            let receipts: f64 = entries.map(|&(row, entry)| entry * prices[row as usize]).sum();
            *margin = self.gains[variable] + receipts;
        }
        2 * self.matrix.size() + self.factor.size()
    }

    /// Puts each other variable at the end that its margin favours, and works out the basic ones.
    /// Returns the steps taken.
    fn place_all(&mut self) -> usize {
        let sums = &mut self.scratch.column;
        sums.fill(0.0);
        for (variable, place) in self.places.iter_mut().enumerate() {
            if *place == Place::Basic {
                continue;
            }
            let ((low, high), margin) = (self.ends[variable], self.margins[variable]);
            // Rounding must not move a tied variable, or each solve would undo the last.
            if margin.abs() * (high - low) > 1e-4 {
                *place = if margin > 0.0 { Place::High } else { Place::Low };
            }
            let value = if *place == Place::High { high } else { low };
            self.values[variable] = value;
            if value != 0.0 {
                for &(row, entry) in self.matrix.column(variable) {
                    sums[row as usize] -= entry * value;
                }
            }
        }
        self.factor.solve(sums);
        self.basis.iter().zip(sums).for_each(|(&variable, sum)| self.values[variable] = *sum);
        self.objective = self.gains.iter().zip(&self.values).map(|(g, v)| g * v).sum();
        2 * self.matrix.size() + self.factor.size()
    }

    /// The row whose variable is furthest out of its interval, for the length of its edge.
    fn worst_row(&self) -> Option<usize> {
        let (mut worst, mut worst_score) = (None, 0.0);
        for (row, &variable) in self.basis.iter().enumerate() {
            let ((low, high), value) = (self.ends[variable], self.values[variable]);
            let excess = (low - value).max(value - high);
            if excess > self.matrix.tolerances[variable]
                && excess * excess > worst_score * self.weights[variable]
            {
                (worst, worst_score) = (Some(row), excess * excess / self.weights[variable]);
            }
        }
        worst
    }

    /// The scaled prices that cancel these scaled margins of the basic variables.
    fn cancelling(&self, margin: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut prices: Vec<_> = self.basis.iter().map(|&variable| -margin(variable)).collect();
        self.factor.solve_transposed(&mut prices);
        prices
    }

    fn unscaled(&self, mut prices: Vec<f64>) -> Vec<f64> {
        let units = &self.matrix.units[self.matrix.columns..];
        prices.iter_mut().zip(units).for_each(|(price, unit)| *price /= -unit);
        prices
    }

    /// The prices that cancel these margins of the basic variables.
    pub fn prices_against(&self, margin: impl Fn(usize) -> f64) -> Vec<f64> {
        self.unscaled(self.cancelling(|variable| margin(variable) * self.matrix.units[variable]))
    }

    /// The prices at which no basic variable has a margin.
    pub fn prices(&self) -> Vec<f64> {
        self.unscaled(self.cancelling(|variable| self.gains[variable]))
    }

    /// After [`Stop::Infeasible`], a direction of prices in which the bound falls without end.
    pub fn ray(&self) -> Vec<f64> {
        self.unscaled(self.direction.clone())
    }

    /// Replaces the margins with more precise ones.
    pub fn set_margins(&mut self, margin: impl Fn(usize) -> f64) {
        for (variable, unit) in self.matrix.units.iter().enumerate() {
            self.margins[variable] = margin(variable) * unit;
        }
    }

    #[inline]
    pub fn value(&self, variable: usize) -> f64 {
        self.values[variable] * self.matrix.units[variable]
    }

    /// What one more unit of a variable would add to the value.
    pub fn margin(&self, variable: usize) -> f64 {
        self.margins[variable] / self.matrix.units[variable]
    }

    pub fn objective(&self) -> f64 {
        self.objective
    }

    pub fn places(&self) -> &[Place] {
        &self.places
    }

    pub fn basis(&self) -> &[usize] {
        &self.basis
    }

    /// The steps of one solve with the basis.
    pub fn size(&self) -> usize {
        self.factor.size() + self.basis.len()
    }
}
