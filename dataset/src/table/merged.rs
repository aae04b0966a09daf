//! A merged cell gives its value to every row that it covers.

use std::collections::{BTreeMap, HashMap};

use calamine::Dimensions;

use super::row::{Content, TableRow};

/// Only the first column of a merged cell holds its value, so a title stays one cell.
pub(super) struct Merged<'a> {
    /// The last row of each, by its first row and its column.
    last_rows: HashMap<(usize, usize), usize>,
    /// Those that have begun, by column, each with its last row.
    open: BTreeMap<usize, (usize, Content<'a>)>,
}

impl<'a> Merged<'a> {
    pub fn new(regions: &[Dimensions]) -> Self {
        let tall = regions.iter().filter(|region| region.end.0 > region.start.0);
        let entry = |Dimensions { start, end }: &Dimensions| {
            ((start.0 as usize + 1, start.1 as usize), end.0 as usize + 1)
        };
        Self { last_rows: tall.map(entry).collect(), open: BTreeMap::new() }
    }

    /// Fills a row from the merged cells above it. One with no cell of its own stays empty.
    pub fn fill(&mut self, row: &mut TableRow<'a>) {
        if row.cells.is_empty() || self.last_rows.is_empty() {
            return;
        }
        self.open.retain(|_, (last_row, _)| *last_row >= row.number);
        row.cells.retain(|(column, _)| !self.open.contains_key(column));
        let own = row.cells.len();
        if own > 0 {
            row.inherited = self.open.keys().copied().collect();
            row.cells.extend(self.open.iter().map(|(column, (_, cell))| (*column, cell.clone())));
        }
        for (column, cell) in &row.cells[..own] {
            if let Some(&last_row) = self.last_rows.get(&(row.number, *column)) {
                self.open.insert(*column, (last_row, cell.clone()));
            }
        }
        row.cells.sort_by_key(|(column, _)| *column);
    }

    /// Ends those that have begun: a tall heading is no value of the row below.
    pub fn close(&mut self) {
        self.open.clear();
    }
}
