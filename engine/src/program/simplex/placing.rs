//! Brings margins and levels up to date, after gains or intervals have changed.

use super::{Place, Simplex};

/// If more than one in so many variables have changed, all are worked out afresh.
const FEW: usize = 8;
/// A margin below this share of the largest price is a rounding error.
const NOISE: f64 = 4e-15;

impl Simplex {
    pub(super) fn touch(&mut self, variable: usize) {
        self.touched.take_if(|touched| FEW * touched.len() > self.places.len());
        self.touched.iter_mut().for_each(|touched| touched.push(variable as u32));
    }

    /// Makes good what has changed since the last solve. Returns the steps taken.
    pub(super) fn catch_up(&mut self) -> usize {
        let Some(mut touched) = self.touched.take() else {
            let is_stale = self.basis.iter().any(|&basic| self.margins[basic] != 0.0);
            return if is_stale { self.price_all() } else { 0 } + self.place_all();
        };
        let mut steps = self.cancel_margins(&mut touched) + 4 * touched.len();
        self.scratch.column.clear();
        for variable in touched.drain(..).map(|variable| variable as usize) {
            match self.places[variable] {
                Place::Basic => self.rescore(self.rows[variable] as usize),
                _ => self.shift(variable, self.favoured(variable)),
            }
        }
        steps += self.factor.solve(&mut self.scratch.column) + self.shift_basics(1.0);
        // Errors build up here as they do in pivots.
        (self.touched, self.updates) = (Some(touched), self.updates + 1);
        2 * steps
    }

    /// Moves prices so that these variables have no margins if they are basic, and adds those whose
    /// margins then favour their other end. Returns the steps taken.
    fn cancel_margins(&mut self, touched: &mut Vec<u32>) -> usize {
        let direction = &mut self.scratch.direction;
        direction.clear();
        let mut is_needed = false;
        for variable in touched.iter().map(|&variable| variable as usize) {
            if self.places[variable] == Place::Basic && self.margins[variable] != 0.0 {
                let margin = std::mem::take(&mut self.margins[variable]);
                is_needed |= direction.add(self.rows[variable] as usize, -margin);
            }
        }
        if !is_needed {
            return 0;
        }
        let steps = self.factor.solve_transposed(direction) + self.find_slopes().0;
        let mut sloping = std::mem::take(&mut self.scratch.sloping);
        for variable in sloping.drain(..) {
            let slope = std::mem::take(&mut self.scratch.slopes[variable]);
            let margin = self.margins[variable] + slope;
            self.margins[variable] = if margin.abs() > NOISE * slope.abs() { margin } else { 0.0 };
            touched.extend(
                (self.favoured(variable) != self.places[variable]).then_some(variable as u32),
            );
        }
        self.scratch.sloping = sloping;
        steps
    }

    /// The end that a variable's margin favours.
    #[inline]
    fn favoured(&self, variable: usize) -> Place {
        let ((low, high), margin) = (self.ends[variable], self.margins[variable]);
        // Rounding must not move a tied variable, or each solve would undo the last.
        match margin.abs() * (high - low) > 1e-4 {
            true if margin > 0.0 => Place::High,
            true => Place::Low,
            false => self.places[variable],
        }
    }

    /// Puts a variable at an end, and adds what that does to the rows to the scratch column.
    #[inline]
    pub(super) fn shift(&mut self, variable: usize, place: Place) {
        let (low, high) = self.ends[variable];
        let value = if place == Place::High { high } else { low };
        let rise = value - std::mem::replace(&mut self.values[variable], value);
        self.places[variable] = place;
        if rise != 0.0 {
            self.objective += self.gains[variable] * rise;
            self.scratch.column.add_times(self.matrix.column(variable), rise);
        }
    }

    /// The basic variables make up for `rise` units of the solved column. Returns the steps taken.
    pub(super) fn shift_basics(&mut self, rise: f64) -> usize {
        let Self {
            basis, values, ends, weights, gains, objective, matrix, scores, scratch, ..
        } = self;
        let mut steps = 0;
        scratch.column.for_each(|row, entry| {
            let variable = basis[row];
            values[variable] -= rise * entry;
            *objective -= gains[variable] * rise * entry;
            let tolerance = matrix.tolerances[variable];
            scores.set(row, score(values[variable], ends[variable], tolerance, weights[variable]));
            steps += 4;
        });
        steps
    }

    pub(super) fn rescore(&mut self, row: usize) {
        let variable = self.basis[row];
        let (tolerance, weight) = (self.matrix.tolerances[variable], self.weights[variable]);
        self.scores.set(row, score(self.values[variable], self.ends[variable], tolerance, weight));
    }

    /// Returns the steps taken.
    pub(super) fn price_all(&mut self) -> usize {
        let prices = self.cancelling(|variable| self.gains[variable]);
        let noise = NOISE * prices.iter().fold(0.0, |most, price| price.abs().max(most));
        for (variable, margin) in self.margins.iter_mut().enumerate() {
            let entries = self.matrix.column(variable).iter();
            let receipts: f64 = entries.map(|&(row, entry)| entry * prices[row as usize]).sum();
            let sum = self.gains[variable] + receipts;
            *margin = if sum.abs() > noise { sum } else { 0.0 };
        }
        self.basis.iter().for_each(|&basic| self.margins[basic] = 0.0);
        self.matrix.size() + self.factor.size()
    }

    /// Puts each other variable at the end that its margin favours, and works out the basic ones.
    /// Returns the steps taken.
    pub(super) fn place_all(&mut self) -> usize {
        self.scratch.column.clear();
        self.values.fill(0.0);
        self.objective = 0.0;
        for variable in 0..self.places.len() {
            if self.places[variable] != Place::Basic {
                self.shift(variable, self.favoured(variable));
            }
        }
        (0..self.basis.len()).for_each(|row| self.rescore(row));
        self.factor.solve(&mut self.scratch.column);
        self.shift_basics(1.0);
        self.touched = Some(Vec::new());
        self.matrix.size() + self.factor.size()
    }
}

#[inline]
fn score(value: f64, (low, high): (f64, f64), tolerance: f64, weight: f64) -> f64 {
    let excess = (low - value).max(value - high);
    if excess > tolerance { excess * excess / weight } else { 0.0 }
}
