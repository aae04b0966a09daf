//! A program's rows in floats, scaled so that their entries are near 1.

use crate::numbers::integers::{exponent, power_of_two};
use crate::program::{Program, Term};

const SCALING_PASSES: usize = 3;

/// The **variables** are the columns' levels and then the rows' sums. Signs are such that each
/// row's entries, with 1 for its own variable, weigh the variables to a total of 0.
pub(super) struct ScaledMatrix {
    pub columns: usize,
    /// What one scaled unit of each variable stands for: a power of two, so scaling is exact.
    pub units: Vec<f64>,
    /// How far a variable may be out of its interval, in scaled units.
    pub tolerances: Vec<f64>,
    /// The entries of each variable's column, and then those of each row.
    starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
}

impl ScaledMatrix {
    pub fn new(program: &Program) -> Self {
        let (columns, rows) = (program.columns.len(), program.intervals.len());
        let mut units = vec![1.0; columns + rows];
        let (of_columns, of_rows) = units.split_at_mut(columns);
        for _ in 0..SCALING_PASSES {
            for (row, unit) in of_rows.iter_mut().enumerate() {
                *unit = middle(program.row(row), |column| of_columns[column]);
            }
            for (column, unit) in of_columns.iter_mut().enumerate() {
                *unit = 1.0 / middle(program.column(column), |row| 1.0 / of_rows[row]);
            }
        }
        let entry = |term: &Term, row: usize, column: usize| {
            (term.index() as u32, -(term.amount as f64) * units[column] / units[columns + row])
        };
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for line in 0..columns + 2 * rows {
            if line < columns {
                entries.extend(program.column(line).iter().map(|t| entry(t, t.index(), line)));
            } else if let Some(row) = line.checked_sub(columns + rows) {
                entries.extend(program.row(row).iter().map(|t| entry(t, row, t.index())));
            } else {
                entries.push(((line - columns) as u32, 1.0));
            }
            starts.push(entries.len());
        }
        let sizes = program.columns.iter().map(|column| column.limit as f64);
        let sizes = sizes.chain(program.volumes.iter().copied());
        Self {
            columns,
            tolerances: sizes
                .zip(&units)
                .map(|(size, unit)| (1e-7 + 4e-15 * size) / unit)
                .collect(),
            units,
            starts,
            entries,
        }
    }

    #[inline]
    pub fn column(&self, variable: usize) -> &[(u32, f64)] {
        &self.entries[self.starts[variable]..self.starts[variable + 1]]
    }

    /// Without the row's own variable.
    #[inline]
    pub fn row(&self, row: usize) -> &[(u32, f64)] {
        self.column(self.units.len() + row)
    }

    /// The steps of one pass over all columns.
    pub fn size(&self) -> usize {
        self.starts[self.units.len()] + self.units.len()
    }
}

/// A power of two near the geometric mean of the least and the greatest weighted amount.
fn middle(terms: &[Term], weight: impl Fn(usize) -> f64) -> f64 {
    let sizes = terms.iter().map(|term| exponent(term.amount.abs() as f64 * weight(term.index())));
    let (least, greatest) = (sizes.clone().min().unwrap_or(0), sizes.max().unwrap_or(0));
    power_of_two(least.midpoint(greatest))
}
