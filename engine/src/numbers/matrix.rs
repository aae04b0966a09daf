//! A sparse matrix that can be read by row and by column.

use super::lists::Lists;

/// A number in a matrix. In a network's, it is what a unit of an agent's level adds to a good.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry<T> {
    index: u32,
    pub amount: T,
}

impl<T> Entry<T> {
    #[inline]
    pub fn new(index: usize, amount: T) -> Self {
        Self { index: index as u32, amount }
    }

    /// The column, in a row's list; the row, in a column's.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }
}

/// The lists that it is made from keep their order. Those that cross them are in order of index.
#[derive(Clone, Debug)]
pub(crate) struct Matrix<T> {
    rows: Lists<Entry<T>>,
    columns: Lists<Entry<T>>,
}

impl<T: Copy + Default> Matrix<T> {
    pub fn from_rows(rows: Lists<Entry<T>>, column_count: usize) -> Self {
        let entries = (0..rows.len()).flat_map(|row| {
            rows[row].iter().map(move |entry| (entry.index(), Entry::new(row, entry.amount)))
        });
        Self { columns: Lists::group(column_count, entries), rows }
    }

    pub fn from_columns(columns: Lists<Entry<T>>, row_count: usize) -> Self {
        let transposed = Self::from_rows(columns, row_count);
        Self { rows: transposed.columns, columns: transposed.rows }
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[Entry<T>] {
        &self.rows[row]
    }

    #[inline]
    pub fn column(&self, column: usize) -> &[Entry<T>] {
        &self.columns[column]
    }

    #[inline]
    pub fn entry_count(&self) -> usize {
        self.rows.items().len()
    }
}
