//! One step of the dual simplex method.

use super::factor::TINY;
use super::sparse::Sparse;
use super::{Place, Simplex, UPDATES};
use crate::run::budget::Budget;

/// A pivot must be at least this share of those that the step passes over.
const PIVOT_SHARE: f64 = 1e-4;
/// Smaller slopes, beside the largest in the direction, are taken for rounding errors.
const LEAST_SLOPE: f64 = 1e-11;
/// Steps that differ by less than this share are tied.
const TIE: f64 = 1e-11;
/// As good as zero, and large enough that no product with it is subnormal, which would be slow.
const CANCELLED: f64 = 1e-100;

/// The length of step at which a variable's margin changes sign.
#[derive(Clone, Copy)]
struct Turn {
    step: f64,
    variable: usize,
}

#[derive(Clone)]
pub(super) struct Scratch {
    pub column: Sparse,
    /// The direction in which prices last moved.
    pub direction: Sparse,
    edge: Sparse,
    /// How fast each variable's margin moves with the step. Zero between steps.
    pub slopes: Vec<f64>,
    pub sloping: Vec<usize>,
    turns: Vec<Turn>,
    passed: Vec<Turn>,
}

impl Scratch {
    pub fn new(rows: usize, variables: usize) -> Self {
        Self {
            column: Sparse::new(rows),
            direction: Sparse::new(rows),
            edge: Sparse::new(rows),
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
        self.scratch.direction.clear();
        self.scratch.direction.add(row, sign);
        let mut steps = self.factor.solve_transposed(&mut self.scratch.direction);
        let (slope_steps, largest) = self.find_slopes();
        budget.spend(slope_steps + 6 * self.scratch.sloping.len() + 100);
        self.update_steps += 2 * self.factor.update_size();

        let turn = self.choose_turn((value - end).abs(), self.matrix.tolerances[leaving], largest);
        let Scratch { slopes, sloping, .. } = &mut self.scratch;
        let (step, slope) = turn.map_or((0.0, 0.0), |turn| (turn.step, slopes[turn.variable]));
        for variable in sloping.drain(..) {
            self.margins[variable] += step * std::mem::take(&mut slopes[variable]);
        }
        let Some(Turn { variable: entering, .. }) = turn else { return false };
        steps += self.flip_passed();

        let column = &mut self.scratch.column;
        column.clear();
        column.add_times(self.matrix.column(entering), 1.0);
        steps += self.factor.solve(column);
        // The pivot has now been worked out both ways. If they disagree, errors have built up.
        let pivot = column.values[row];
        let is_sound = (pivot * sign - slope).abs() <= 1e-6 * slope.abs();
        if !is_sound && (self.updates > 0 || pivot.abs() < TINY) {
            self.updates = UPDATES.1;
            return true;
        }
        let rise = (self.values[leaving] - end) / pivot;
        steps += self.update_weights(row, entering, sign) + self.shift_basics(rise);
        self.values[entering] += rise;
        self.objective += self.gains[entering] * rise;
        self.factor.replace(row, &self.scratch.column);
        self.updates += 1;
        (self.basis[row], self.rows[entering]) = (entering, row as u32);
        (self.places[entering], self.margins[entering]) = (Place::Basic, 0.0);
        (self.places[leaving], self.values[leaving], self.margins[leaving]) =
            (place, end, sign * step);
        self.rescore(row);
        budget
            .spend((3 * steps + self.basis.len() / 4).min(2 * self.size() + 6 * self.basis.len()));
        true
    }

    /// Works out what the direction does to the margin of each variable that is not basic. Returns
    /// the steps taken, and the direction's largest entry.
    pub(super) fn find_slopes(&mut self) -> (usize, f64) {
        let Scratch { direction, slopes, sloping, .. } = &mut self.scratch;
        let (matrix, places, mut steps, mut largest) = (&*self.matrix, &*self.places, 0, 0.0);
        direction.for_each(|row, rise| {
            let mut add = |&(variable, entry): &(u32, f64)| {
                if places[variable as usize] == Place::Basic {
                    return;
                }
                let slope = &mut slopes[variable as usize];
                if *slope == 0.0 {
                    sloping.push(variable as usize);
                }
                // A slope that cancels stays off zero, so that it is listed only once.
                *slope += rise * entry;
                if *slope == 0.0 {
                    *slope = CANCELLED;
                }
            };
            matrix.row(row).iter().for_each(&mut add);
            add(&((matrix.columns + row) as u32, 1.0));
            (steps, largest) = (steps + 2 * matrix.row(row).len(), rise.abs().max(largest));
        });
        (steps, largest)
    }

    /// Goes past variables, which then jump to their other ends, while that leaves some `excess`.
    fn choose_turn(&mut self, mut excess: f64, tolerance: f64, largest: f64) -> Option<Turn> {
        let Scratch { slopes, sloping, turns, passed, .. } = &mut self.scratch;
        let least = LEAST_SLOPE * largest;
        turns.clear();
        passed.clear();
        // No step goes beyond a turn that takes up all the excess on its own.
        let mut longest = f64::INFINITY;
        for &variable in sloping.iter() {
            let (slope, margin) = (slopes[variable], self.margins[variable]);
            let side = if self.places[variable] == Place::High { -1.0 } else { 1.0 };
            if (side * slope > least) & (-side * margin <= longest * slope.abs()) {
                let ((low, high), step) = (self.ends[variable], (-margin / slope).max(0.0));
                turns.extend((low < high).then_some(Turn { step, variable }));
                if slope.abs() * (high - low) >= excess {
                    longest = longest.min(step * (1.0 + 2.0 * TIE));
                }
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

    /// Returns the steps taken.
    fn flip_passed(&mut self) -> usize {
        if self.scratch.passed.is_empty() {
            return 0;
        }
        self.scratch.column.clear();
        while let Some(Turn { variable, .. }) = self.scratch.passed.pop() {
            let is_low = self.places[variable] == Place::Low;
            self.shift(variable, if is_low { Place::High } else { Place::Low });
        }
        self.factor.solve(&mut self.scratch.column) + self.shift_basics(1.0)
    }

    /// Returns the steps taken.
    fn update_weights(&mut self, row: usize, entering: usize, sign: f64) -> usize {
        let Scratch { column, direction, edge, .. } = &mut self.scratch;
        let mut weight = 0.0;
        edge.clear();
        direction.for_each(|row, entry| {
            weight += entry * entry;
            edge.add(row, entry);
        });
        let (steps, pivot) = (self.factor.solve(edge), column.values[row]);
        column.for_each(|row, entry| {
            let (ratio, old) = (entry / pivot, &mut self.weights[self.basis[row]]);
            *old =
                (*old + ratio * (ratio * weight - 2.0 * sign * edge.values[row])).clamp(1e-6, 1e30);
        });
        self.weights[entering] = (weight / (pivot * pivot)).clamp(1e-6, 1e30);
        steps
    }
}
