//! The inverse of a basis, as a product of elementary matrices.
//!
//! The bases of supply networks are nearly triangular. Columns that are alone in a row or have
//! only one row left are peeled off as they stand, and only the rest is eliminated.

use super::matrix::ScaledMatrix;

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

#[derive(Clone, Default)]
pub(super) struct Factor {
    etas: Vec<Eta>,
    entries: Vec<(u32, f64)>,
}

impl Factor {
    /// The steps of one solve.
    pub fn size(&self) -> usize {
        2 * self.etas.len() + self.entries.len()
    }

    /// Multiplies a column by the inverse.
    pub fn solve(&self, vector: &mut [f64]) {
        self.solve_from(0, vector);
    }

    fn solve_from(&self, first: usize, vector: &mut [f64]) {
        for eta in &self.etas[first..] {
            if vector[eta.row] != 0.0 {
                let solved = vector[eta.row] / eta.pivot;
                vector[eta.row] = solved;
                for &(row, entry) in &self.entries[eta.start..eta.end] {
                    vector[row as usize] -= entry * solved;
                }
            }
        }
    }

    /// Multiplies a row by the inverse.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for eta in self.etas.iter().rev() {
            let entries = self.entries[eta.start..eta.end].iter();
            let known: f64 = entries.map(|&(row, entry)| entry * vector[row as usize]).sum();
            vector[eta.row] = (vector[eta.row] - known) / eta.pivot;
        }
    }

    /// Puts a solved column in the place of the basis's column for `row`.
    pub fn replace(&mut self, row: usize, solved: &[f64]) {
        let entries = (0..).zip(solved.iter().copied()).filter(|entry| entry.1.abs() > TINY);
        self.push(row, solved[row], entries);
    }

    fn push(&mut self, row: usize, pivot: f64, entries: impl Iterator<Item = (u32, f64)>) {
        let start = self.entries.len();
        self.entries.extend(entries.filter(|entry| entry.0 as usize != row));
        if pivot != 1.0 || self.entries.len() > start {
            self.etas.push(Eta { row, pivot, start, end: self.entries.len() });
        }
    }

    /// Starts afresh, and reorders `basis` so that each variable is at its pivot's row. A column
    /// that depends on the others gives way to a row's own variable. Returns the steps taken.
    pub fn rebuild(&mut self, matrix: &ScaledMatrix, basis: &mut [usize]) -> usize {
        self.etas.clear();
        self.entries.clear();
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
        steps + 4 * matrix.size()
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
        let rows: Vec<_> = (0..basis.len()).filter(|&row| left.has_row[row]).collect();
        let (first, mut steps) = (self.etas.len(), 0);
        let (mut vector, mut entries) = (vec![0.0; basis.len()], Vec::new());
        for column in columns {
            if self.entries.len() + later.entries.len() > MAX_ENTRIES {
                break;
            }
            for &(row, entry) in matrix.column(column) {
                vector[row as usize] = entry;
                left.row_counts[row as usize] -= 1;
            }
            self.solve_from(first, &mut vector);
            entries.clear();
            for row in
                rows.iter().copied().chain(matrix.column(column).iter().map(|e| e.0 as usize))
            {
                let entry = std::mem::take(&mut vector[row]);
                if entry.abs() > TINY {
                    entries.push((row as u32, entry));
                }
            }
            steps += 2 * rows.len() + entries.len() * entries.len() / 4;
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

/// The rows and columns of a basis that have no pivot yet.
struct Peeling<'a> {
    matrix: &'a ScaledMatrix,
    has_row: Vec<bool>,
    has_column: Vec<bool>,
    row_counts: Vec<u32>,
    column_counts: Vec<u32>,
}

impl<'a> Peeling<'a> {
    fn new(matrix: &'a ScaledMatrix, basis: &[usize]) -> Self {
        let (mut has_row, mut has_column) = (vec![true; basis.len()], vec![false; matrix.columns]);
        for &variable in basis {
            match variable.checked_sub(matrix.columns) {
                Some(row) => has_row[row] = false,
                None => has_column[variable] = true,
            }
        }
        let (mut row_counts, mut column_counts) = (vec![0; basis.len()], vec![0; matrix.columns]);
        for &column in basis.iter().filter(|&&variable| variable < matrix.columns) {
            for &(row, _) in matrix.column(column) {
                row_counts[row as usize] += 1;
                column_counts[column] += u32::from(has_row[row as usize]);
            }
        }
        Self { matrix, has_row, has_column, row_counts, column_counts }
    }

    /// Takes out each row with one column left, or each column with one row left, until none is.
    fn peel(&mut self, by_row: bool, mut pivot: impl FnMut(usize, usize, f64)) {
        let matrix = self.matrix;
        let counts = if by_row { &self.row_counts } else { &self.column_counts };
        let mut queue: Vec<_> = (0..counts.len()).filter(|&line| counts[line] == 1).collect();
        while let Some(line) = queue.pop() {
            let (entries, is_left, others) = match by_row {
                true => (matrix.row(line), self.has_row[line], &self.has_column),
                false => (matrix.column(line), self.has_column[line], &self.has_row),
            };
            let last = entries.iter().find(|entry| is_left && others[entry.0 as usize]);
            let Some(&(other, entry)) = last else { continue };
            let (row, column) =
                if by_row { (line, other as usize) } else { (other as usize, line) };
            (self.has_row[row], self.has_column[column]) = (false, false);
            pivot(row, column, entry);
            let (crossing, counts, are_left) = match by_row {
                true => (matrix.column(column), &mut self.row_counts, &self.has_row),
                false => (matrix.row(row), &mut self.column_counts, &self.has_column),
            };
            for line in crossing.iter().map(|e| e.0 as usize).filter(|&line| are_left[line]) {
                counts[line] -= 1;
                if counts[line] == 1 {
                    queue.push(line);
                }
            }
        }
    }
}
