//! The inverse of a basis, as a product of elementary matrices.
//!
//! The bases of supply networks are nearly triangular. Columns that are alone in a row or have
//! only one row left are peeled off as they stand, and only the rest is eliminated. A solve visits just
//! the matrices that touch what is not zero.

use super::matrix::ScaledMatrix;
use super::peeling::Peeling;
use super::sparse::{Marks, Sparse};
use crate::numbers::lists::Lists;

/// A pivot must be at least this share of the largest entry that could take its place.
const PIVOT_SHARE: f64 = 0.1;
/// Below this, a scaled entry counts as zero.
pub(super) const TINY: f64 = 1e-14;
const LEAST_PIVOT: f64 = 1e-11;
/// Elimination gives up beyond this many entries, so that memory is bounded.
const MAX_ENTRIES: usize = 8_000_000;

/// The identity, but for one column.
#[derive(Clone, Copy)]
struct Eta {
    row: usize,
    pivot: f64,
    start: usize,
    end: usize,
}

const NO_ETA: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Factor {
    /// Those of the last rebuild, and then one for each update.
    etas: Vec<Eta>,
    entries: Vec<(u32, f64)>,
    rebuilt: usize,
    /// For each row, those of the rebuild that have their pivot in it, and that have another entry.
    pivoting: Vec<[u32; 2]>,
    reading: Lists<u32>,
    /// Those that the solve in hand has to visit.
    due: Marks,
}

impl Factor {
    /// The steps of a solve with no zeros.
    pub fn size(&self) -> usize {
        2 * self.etas.len() + self.entries.len()
    }

    /// The part of that which is owed to updates.
    pub fn update_size(&self) -> usize {
        self.etas.get(self.rebuilt).map_or(0, |first| self.entries.len() - first.start)
    }

    /// Multiplies a column by the inverse. Returns the steps taken.
    pub fn solve(&mut self, vector: &mut Sparse) -> usize {
        let mut steps = self.solve_between(0, self.rebuilt, vector);
        for eta in &self.etas[self.rebuilt..] {
            steps += 1 + eta.apply(&self.entries, vector, |_| {});
        }
        steps
    }

    fn solve_between(&mut self, mut next: usize, end: usize, vector: &mut Sparse) -> usize {
        let Self { etas, entries, pivoting, due, .. } = self;
        due.reset(end);
        vector.marks.for_each(|row| wake(due, &pivoting[row]));
        let mut steps = end / 32;
        while let Some(index) = due.first_from(next) {
            steps += 2 + etas[index].apply(entries, vector, |row| wake(due, &pivoting[row]));
            next = index + 1;
        }
        steps
    }

    /// Multiplies a row by the inverse. Returns the steps taken.
    pub fn solve_transposed(&mut self, vector: &mut Sparse) -> usize {
        let mut steps = self.update_size() / 2 + self.rebuilt / 32;
        let Self { etas, entries, rebuilt, pivoting, reading, due } = self;
        let apply = |eta: &Eta, vector: &mut Sparse| {
            let solved = eta.transposed(entries, &vector.values);
            let counts = solved.abs() > TINY;
            vector.values[eta.row] = if counts { solved } else { 0.0 };
            counts && vector.marks.insert(eta.row)
        };
        etas[*rebuilt..].iter().rev().for_each(|eta| _ = apply(eta, vector));
        due.reset(*rebuilt);
        let wake_all = |due: &mut Marks, row: usize| {
            wake(due, &pivoting[row]);
            wake(due, &reading[row]);
        };
        vector.marks.for_each(|row| wake_all(due, row));
        let mut end = *rebuilt;
        while let Some(index) = due.last_before(end) {
            let eta = &etas[index];
            if apply(eta, vector) {
                wake_all(due, eta.row);
            }
            (end, steps) = (index, steps + 2 + eta.end - eta.start);
        }
        steps
    }

    /// The same for a row with few zeros.
    pub fn solve_dense_transposed(&self, vector: &mut [f64]) {
        for eta in self.etas.iter().rev() {
            vector[eta.row] = eta.transposed(&self.entries, vector);
        }
    }

    /// Puts a solved column in the place of the basis's column for `row`.
    pub fn replace(&mut self, row: usize, solved: &Sparse) {
        let start = self.entries.len();
        solved.for_each(|other, entry| {
            if other != row && entry.abs() > TINY {
                self.entries.push((other as u32, entry));
            }
        });
        self.etas.push(Eta { row, pivot: solved.values[row], start, end: self.entries.len() });
    }

    fn push(&mut self, row: usize, pivot: f64, entries: impl Iterator<Item = (u32, f64)>) {
        let start = self.entries.len();
        self.entries.extend(entries.filter(|entry| entry.0 as usize != row));
        if pivot != 1.0 || self.entries.len() > start {
            if let Some(pivoting) = self.pivoting.get_mut(row) {
                *pivoting = [self.etas.len() as u32, pivoting[0]];
            }
            self.etas.push(Eta { row, pivot, start, end: self.entries.len() });
        }
    }

    /// Starts afresh, and reorders `basis` so that each variable is at its pivot's row. A column
    /// that depends on the others gives way to a row's own variable. Returns the steps taken.
    pub fn rebuild(&mut self, matrix: &ScaledMatrix, basis: &mut [usize]) -> usize {
        self.etas.clear();
        self.entries.clear();
        self.pivoting.clear();
        self.pivoting.resize(basis.len(), [NO_ETA; 2]);
        let mut peeling = Peeling::new(matrix, basis);
        (0..).zip(basis.iter_mut()).for_each(|(row, place)| *place = matrix.columns + row);
        let mut later = Self::default();
        for (into, by_row) in [(&mut *self, true), (&mut later, false)] {
            peeling.peel(by_row, |row, column, pivot| {
                into.push(row, pivot, matrix.column(column).iter().copied());
                basis[row] = column;
            });
        }
        let steps = self.eliminate(&mut peeling, &mut later, basis);
        for eta in later.etas.iter().rev() {
            self.push(eta.row, eta.pivot, later.entries[eta.start..eta.end].iter().copied());
        }
        let read = (0..).zip(&self.etas).flat_map(|(index, eta)| {
            self.entries[eta.start..eta.end].iter().map(move |entry| (entry.0 as usize, index))
        });
        (self.reading, self.rebuilt) = (Lists::group(basis.len(), read), self.etas.len());
        steps + 2 * matrix.size() + 2 * self.size()
    }

    /// Gaussian elimination, column by column. The lower factor goes here, the upper to `later`.
    fn eliminate(
        &mut self,
        left: &mut Peeling<'_>,
        later: &mut Self,
        basis: &mut [usize],
    ) -> usize {
        let matrix = left.matrix;
        let mut columns: Vec<_> = (0..matrix.columns).filter(|&c| left.has_column[c]).collect();
        columns.sort_by_key(|&column| left.column_counts[column]);
        let (first, mut steps) = (self.etas.len(), 0);
        let (mut vector, mut entries) = (Sparse::new(basis.len()), Vec::new());
        for column in columns {
            if self.entries.len() + later.entries.len() > MAX_ENTRIES {
                break;
            }
            vector.clear();
            vector.add_times(matrix.column(column), 1.0);
            matrix.column(column).iter().for_each(|entry| left.row_counts[entry.0 as usize] -= 1);
            steps += 2 * self.solve_between(first, self.etas.len(), &mut vector);
            entries.clear();
            vector.for_each(|row, entry| {
                entries.extend((entry.abs() > TINY).then_some((row as u32, entry)));
            });
            let is_open = |entry: &(u32, f64)| left.has_row[entry.0 as usize];
            let open = entries.iter().copied().filter(is_open);
            let largest = open.clone().map(|entry| entry.1.abs()).fold(0.0, f64::max);
            let sound =
                open.clone().filter(|e| e.1.abs() >= LEAST_PIVOT.max(PIVOT_SHARE * largest));
            if let Some((row, pivot)) = sound.min_by_key(|entry| left.row_counts[entry.0 as usize])
            {
                let row = row as usize;
                self.push(row, pivot, open);
                later.push(row, 1.0, entries.iter().copied().filter(|entry| !is_open(entry)));
                (left.has_row[row], basis[row]) = (false, column);
            }
        }
        steps
    }
}

#[inline]
fn wake(due: &mut Marks, etas: &[u32]) {
    etas.iter().take_while(|&&eta| eta != NO_ETA).for_each(|&eta| _ = due.insert(eta as usize));
}

impl Eta {
    /// Tells of each row that it marks. Returns the steps taken.
    #[inline]
    fn apply(
        &self,
        entries: &[(u32, f64)],
        vector: &mut Sparse,
        mut marked: impl FnMut(usize),
    ) -> usize {
        if vector.values[self.row].abs() <= TINY {
            vector.values[self.row] = 0.0;
            return 0;
        }
        let solved = vector.values[self.row] / self.pivot;
        vector.values[self.row] = solved;
        for &(row, entry) in &entries[self.start..self.end] {
            if vector.add(row as usize, -entry * solved) {
                marked(row as usize);
            }
        }
        self.end - self.start
    }

    /// What it makes of its own row in a transposed solve.
    #[inline]
    fn transposed(&self, entries: &[(u32, f64)], vector: &[f64]) -> f64 {
        let entries = entries[self.start..self.end].iter();
        let known: f64 = entries.map(|&(row, entry)| entry * vector[row as usize]).sum();
        (vector[self.row] - known) / self.pivot
    }
}
