//! The linear relaxation, by the dual simplex method with long steps and steepest edges
//! (Koberstein, "The dual simplex method: techniques for a fast and stable implementation", 2005).
//!
//! It works in floats and is only a guide: nothing that it says is believed until a
//! [`Certificate`](crate::program::certificate::Certificate) confirms it. Every variable has two
//! finite ends, so any basis will do as a start, and the search never has to store one.

mod factor;
mod matrix;
mod peeling;
mod pivot;
mod placing;
mod scores;
mod sparse;

use std::sync::Arc;

use factor::Factor;
use matrix::ScaledMatrix;
use scores::Scores;

use crate::numbers::integers::float;
use crate::program::{Interval, Program};
use crate::run::budget::Budget;

/// The basis is factored afresh after at least and at most so many updates, and in between once they
/// have cost so many times what that does.
const UPDATES: (usize, usize) = (48, 300);
const UPDATE_COST: usize = 2;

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
    /// Since the last factoring: how many, and the steps that they have added to solves.
    updates: usize,
    update_steps: usize,
    /// The basic variable of each row, and the row of each basic variable.
    basis: Vec<usize>,
    rows: Vec<u32>,
    places: Vec<Place>,
    /// Each variable's least and greatest value.
    ends: Vec<(f64, f64)>,
    values: Vec<f64>,
    gains: Vec<f64>,
    margins: Vec<f64>,
    /// The variables whose ends or margins have changed since the last solve, unless all may have.
    touched: Option<Vec<u32>>,
    /// For each basic variable, the squared length of its row of the inverse.
    weights: Vec<f64>,
    objective: f64,
    /// How far each row's variable is out of its interval, for the length of its edge.
    scores: Scores,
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
            touched: None,
            matrix,
            factor: Factor::default(),
            updates: 0,
            update_steps: 0,
            rows: vec![0; count],
            basis: basics(&places),
            places,
            ends: vec![(0.0, 0.0); count],
            values: vec![0.0; count],
            margins: vec![0.0; count],
            weights: vec![1.0; count],
            objective: 0.0,
            scores: Scores::new(rows),
            scratch: pivot::Scratch::new(rows, count),
        };
        simplex.refactor();
        simplex
    }

    pub fn set_interval(&mut self, variable: usize, interval: Interval) {
        let unit = self.matrix.units[variable];
        let ends = (float(interval.low) / unit, float(interval.high) / unit);
        if std::mem::replace(&mut self.ends[variable], ends) != ends {
            self.touch(variable);
        }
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
        if rise != 0.0 {
            self.margins[column] += rise;
            self.objective += rise * self.values[column];
            self.touch(column);
        }
    }

    /// [`solve`](Self::solve) to the end, unless it seems to go round in circles.
    pub fn optimise(&mut self, budget: &mut Budget<'_>) -> Stop {
        self.solve(f64::NEG_INFINITY, 1_000 + 20 * self.places.len(), budget)
    }

    /// Pivots until the levels are within their intervals, or their value is below `cutoff`.
    pub fn solve(&mut self, cutoff: f64, max_pivots: usize, budget: &mut Budget<'_>) -> Stop {
        budget.spend(self.catch_up());
        for _ in 0..max_pivots {
            if self.is_worn() {
                budget.spend(self.refactor() + self.place_all());
            }
            let Some(row) = self.scores.highest() else { return Stop::Optimal };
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

    fn is_worn(&self) -> bool {
        let are_dear = self.update_steps > UPDATE_COST * 6 * self.matrix.size();
        self.updates
            >= if are_dear { UPDATES.0 } else { UPDATES.1.min(UPDATES.0 + self.basis.len() / 16) }
    }

    /// Factors the basis and works out the margins afresh. Returns the steps taken.
    fn refactor(&mut self) -> usize {
        self.basis.iter().for_each(|&variable| self.places[variable] = Place::Low);
        let steps = self.factor.rebuild(&self.matrix, &mut self.basis);
        for (row, &variable) in (0..).zip(&self.basis) {
            (self.places[variable], self.rows[variable]) = (Place::Basic, row);
        }
        (self.updates, self.update_steps) = (0, 0);
        steps + self.price_all()
    }

    /// The scaled prices that cancel these scaled margins of the basic variables.
    fn cancelling(&self, margin: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut prices: Vec<_> = self.basis.iter().map(|&variable| -margin(variable)).collect();
        self.factor.solve_dense_transposed(&mut prices);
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
        self.unscaled(self.scratch.direction.values.clone())
    }

    /// Replaces the margins of the variables that are not basic with more precise ones.
    pub fn set_margins(&mut self, margin: impl Fn(usize) -> f64) {
        for (variable, unit) in self.matrix.units.iter().enumerate() {
            let is_basic = self.places[variable] == Place::Basic;
            self.margins[variable] = if is_basic { 0.0 } else { margin(variable) * unit };
        }
        self.touched = None;
    }

    #[inline]
    pub fn value(&self, variable: usize) -> f64 {
        self.values[variable] * self.matrix.units[variable]
    }

    pub fn gain(&self, variable: usize) -> f64 {
        self.gains[variable] / self.matrix.units[variable]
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
