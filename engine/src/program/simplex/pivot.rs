//! One step of the dual simplex method.

use super::factor::TINY;
use super::{MAX_UPDATES, Place, Simplex};
use crate::run::budget::Budget;

/// A pivot must be at least this share of those that the step passes over.
const PIVOT_SHARE: f64 = 1e-4;
/// Smaller slopes, beside the largest in the direction, are taken for rounding errors.
const LEAST_SLOPE: f64 = 1e-11;
/// Steps that differ by less than this share are tied.
const TIE: f64 = 1e-11;

/// The length of step at which a variable's margin changes sign.
#[derive(Clone, Copy)]
struct Turn {
    step: f64,
    variable: usize,
}

#[derive(Clone)]
pub(super) struct Scratch {
    pub column: Vec<f64>,
    edge: Vec<f64>,
    /// How fast each variable's margin moves with the step. Zero between steps.
    slopes: Vec<f64>,
    sloping: Vec<usize>,
    turns: Vec<Turn>,
    passed: Vec<Turn>,
}

impl Scratch {
    pub fn new(rows: usize, variables: usize) -> Self {
        Self {
            column: vec![0.0; rows],
            edge: vec![0.0; rows],
            slopes: vec![0.0; variables],
            sloping: Vec::new(),
            turns: Vec::new(),
            passed: Vec::new(),
        }
    }
}

impl Simplex {
    /// Moves prices until the variable of `row` can leave the basis at the end that it is beyond.
    /// Returns whether any step is long enough.
    pub(super) fn pivot(&mut self, row: usize, budget: &mut Budget<'_>) -> bool {
        let leaving = self.basis[row];
        let ((low, high), value) = (self.ends[leaving], self.values[leaving]);
        let (place, end, sign) =
            if value < low { (Place::Low, low, -1.0) } else { (Place::High, high, 1.0) };
        self.direction.fill(0.0);
        self.direction[row] = sign;
        self.factor.solve_transposed(&mut self.direction);
        let steps = self.find_slopes();
        budget
            .spend(steps + 6 * self.scratch.sloping.len() + 2 * self.size() + 6 * self.basis.len());

        let turn = self.choose_turn((value - end).abs(), self.matrix.tolerances[leaving]);
        let Scratch { slopes, sloping, .. } = &mut self.scratch;
        let (step, slope) = turn.map_or((0.0, 0.0), |turn| (turn.step, slopes[turn.variable]));
        for variable in sloping.drain(..) {
            self.margins[variable] += step * std::mem::take(&mut slopes[variable]);
        }
        let Some(Turn { variable: entering, .. }) = turn else { return false };
        self.flip_passed();

        let column = &mut self.scratch.column;
        column.fill(0.0);
        self.matrix.column(entering).iter().for_each(|&(row, entry)| column[row as usize] = entry);
        self.factor.solve(column);
        // The pivot has now been worked out both ways. If they disagree, errors have built up.
        let pivot = column[row];
        let is_sound = (pivot * sign - slope).abs() <= 1e-6 * slope.abs();
        if !is_sound && (self.updates > 0 || pivot.abs() < TINY) {
            self.updates = MAX_UPDATES;
            return true;
        }
        let rise = (self.values[leaving] - end) / pivot;
        self.shift_basics(rise);
        self.values[entering] += rise;
        self.objective += self.gains[entering] * rise;
        self.update_weights(row, entering, sign);
        self.factor.replace(row, &self.scratch.column);
        self.updates += 1;
        (self.basis[row], self.places[entering], self.margins[entering]) =
            (entering, Place::Basic, 0.0);
        (self.places[leaving], self.values[leaving], self.margins[leaving]) =
            (place, end, sign * step);
        true
    }

    /// Works out what the direction does to each margin. Returns the steps taken.
    fn find_slopes(&mut self) -> usize {
        let Scratch { slopes, sloping, .. } = &mut self.scratch;
        let mut steps = 0;
        for (row, &rise) in self.direction.iter().enumerate().filter(|(_, rise)| rise.abs() > TINY)
        {
            let own = ((self.matrix.columns + row) as u32, 1.0);
            for &(variable, entry) in self.matrix.row(row).iter().chain([&own]) {
                let slope = &mut slopes[variable as usize];
                if *slope == 0.0 {
                    sloping.push(variable as usize);
                }
                // A slope that cancels stays off zero, so that it is listed only once.
                *slope += rise * entry;
                if *slope == 0.0 {
                    *slope = f64::MIN_POSITIVE;
                }
            }
            steps += 2 * self.matrix.row(row).len();
        }
        steps
    }

    /// Goes past variables, which then jump to their other ends, while that leaves some `excess`.
    fn choose_turn(&mut self, mut excess: f64, tolerance: f64) -> Option<Turn> {
        let Scratch { slopes, sloping, turns, passed, .. } = &mut self.scratch;
        let least = LEAST_SLOPE * self.direction.iter().fold(0.0, |most, d| d.abs().max(most));
        turns.clear();
        passed.clear();
        for &variable in sloping.iter() {
            let (slope, (low, high)) = (slopes[variable], self.ends[variable]);
            let is_turning = match self.places[variable] {
                Place::Basic => false,
                Place::Low => slope > least,
                Place::High => slope < -least,
            };
            if is_turning && low < high {
                turns.push(Turn { step: (-self.margins[variable] / slope).max(0.0), variable });
            }
        }
        let size = |turn: &Turn| slopes[turn.variable].abs();
        let order = |a: &Turn, b: &Turn| {
            let by_size = || size(b).total_cmp(&size(a)).then(a.variable.cmp(&b.variable));
            a.step.total_cmp(&b.step).then_with(by_size)
        };
        // Most steps end at one of the first turns, so only a few are sorted at a time.
        let mut sorted = 0;
        while excess > tolerance {
            if passed.len() == sorted {
                let rest = turns.get_mut(sorted..).filter(|rest| !rest.is_empty())?;
                let batch = (4 + 2 * sorted).min(rest.len());
                rest.select_nth_unstable_by(batch - 1, order);
                rest[..batch].sort_unstable_by(order);
                sorted += batch;
            }
            let turn = turns[passed.len()];
            let (low, high) = self.ends[turn.variable];
            excess -= size(&turn) * (high - low);
            passed.push(turn);
        }
        let largest = passed.iter().map(size).fold(0.0, f64::max);
        let last = passed.iter().rposition(|turn| size(turn) >= PIVOT_SHARE * largest)?;
        let step = passed[last].step;
        passed.truncate(last);
        let tied = turns[last..].iter().filter(|turn| turn.step <= step * (1.0 + TIE));
        tied.max_by(|a, b| size(a).total_cmp(&size(b)).then(b.variable.cmp(&a.variable))).copied()
    }

    fn flip_passed(&mut self) {
        let Scratch { column, passed, .. } = &mut self.scratch;
        if passed.is_empty() {
            return;
        }
        column.fill(0.0);
        for &Turn { variable, .. } in passed.iter() {
            let (low, high) = self.ends[variable];
            let (place, value) = match self.places[variable] {
                Place::Low => (Place::High, high),
                _ => (Place::Low, low),
            };
            let rise = value - self.values[variable];
            (self.places[variable], self.values[variable]) = (place, value);
            self.objective += self.gains[variable] * rise;
            for &(row, entry) in self.matrix.column(variable) {
                column[row as usize] += entry * rise;
            }
        }
        self.factor.solve(column);
        self.shift_basics(1.0);
    }

    /// The basic variables make up for `rise` units of the solved column.
    fn shift_basics(&mut self, rise: f64) {
        for (&variable, &entry) in self.basis.iter().zip(&self.scratch.column) {
            if entry != 0.0 {
                self.values[variable] -= rise * entry;
                self.objective -= self.gains[variable] * rise * entry;
            }
        }
    }

    fn update_weights(&mut self, row: usize, entering: usize, sign: f64) {
        let Scratch { column, edge, .. } = &mut self.scratch;
        let weight: f64 = self.direction.iter().map(|entry| entry * entry).sum();
        edge.copy_from_slice(&self.direction);
        self.factor.solve(edge);
        for ((&variable, &entry), &edge) in self.basis.iter().zip(&*column).zip(&*edge) {
            if entry != 0.0 {
                let (ratio, old) = (entry / column[row], self.weights[variable]);
                let new = old + ratio * (ratio * weight - 2.0 * sign * edge);
                self.weights[variable] = new.clamp(1e-6, 1e30);
            }
        }
        self.weights[entering] = (weight / (column[row] * column[row])).clamp(1e-6, 1e30);
    }
}
