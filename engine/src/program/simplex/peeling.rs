//! The triangular part of a basis, which needs no elimination.

use super::matrix::ScaledMatrix;

/// The rows and columns of a basis that have no pivot yet.
pub(super) struct Peeling<'a> {
    pub matrix: &'a ScaledMatrix,
    pub has_row: Vec<bool>,
    pub has_column: Vec<bool>,
    pub row_counts: Vec<u32>,
    pub column_counts: Vec<u32>,
}

impl<'a> Peeling<'a> {
    pub fn new(matrix: &'a ScaledMatrix, basis: &[usize]) -> Self {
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
    pub fn peel(&mut self, by_row: bool, mut pivot: impl FnMut(usize, usize, f64)) {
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
