//! Warnings about columns whose data is not read, or not read as its heading says.

use std::collections::{BTreeMap, BTreeSet};

use super::headings::{Heading, scaling_unit};
use super::row::TableRow;
use crate::origin::Notes;
use crate::source::Place;

/// More columns than these are only counted.
const NAMED: usize = 20;

/// Watches the columns under one header.
#[derive(Default)]
pub(super) struct Unread {
    read: BTreeSet<usize>,
    has_other_cells: bool,
    /// The columns that are read, hold remarks, or have been noticed.
    settled: BTreeSet<usize>,
    headings: BTreeMap<usize, (Place, String)>,
    noticed: Vec<(Place, String)>,
}

impl Unread {
    /// `reasons` say why some columns are not read.
    pub fn new(
        header: &TableRow<'_>,
        read: BTreeSet<usize>,
        reasons: &BTreeMap<usize, String>,
    ) -> Self {
        let mut unread = Self { settled: read.clone(), read, ..Self::default() };
        for (column, cell) in &header.cells {
            let (text, place) = (cell.text(), header.place(*column));
            if unread.settled.contains(column) {
                unread.noticed.extend(scaling_unit(text).map(|unit| {
                    (
                        place,
                        format!(
                            "the column {text:?} is read as it stands: {unit:?} scales nothing"
                        ),
                    )
                }));
            } else if text == "#" || Heading::new(text).is_over_remarks() {
                unread.settled.insert(*column);
            } else {
                let usual = match &*Heading::new(text).word {
                    "place" => "since there are no lanes",
                    _ => "so it has no effect on the result",
                };
                let reason = reasons.get(column).map_or(usual, String::as_str);
                let warning = format!("the column {text:?} is not read, {reason}");
                unread.headings.insert(*column, (place, warning));
            }
        }
        unread
    }

    /// Looks at a row that is read.
    pub fn see(&mut self, row: &TableRow<'_>) {
        for (column, cell) in &row.cells {
            if self.read.contains(column) {
                continue;
            }
            self.has_other_cells = true;
            if self.settled.contains(column) {
                continue;
            }
            // With no heading, the first column is likely to number the rows, and text to be a remark.
            let unheaded = || {
                let is_data = *column > 0 && cell.text().replace(',', ".").parse::<f64>().is_ok();
                let warning = "this column has numbers and no heading, so it is not read";
                is_data.then(|| (row.place(*column), warning.to_owned()))
            };
            if let Some(warning) = self.headings.remove(column).or_else(unheaded) {
                self.settled.insert(*column);
                self.noticed.push(warning);
            }
        }
    }

    /// Goes on under a new header, and keeps what was noticed.
    pub fn follow_with(&mut self, mut next: Self) {
        self.noticed.append(&mut next.noticed);
        next.has_other_cells = self.has_other_cells;
        *self = Self { noticed: std::mem::take(&mut self.noticed), ..next };
    }

    pub fn tell(mut self, notes: &mut Notes) {
        notes.extras = notes.extras.or(self.has_other_cells.then_some("other columns"));
        let mut seen = BTreeSet::new();
        self.noticed.sort();
        self.noticed.retain(|(_, warning)| seen.insert(warning.clone()));
        let more = self.noticed.len().saturating_sub(NAMED);
        for (place, warning) in self.noticed.into_iter().take(NAMED) {
            notes.add(place, warning);
        }
        if more > 0 {
            notes.add(Place::default(), format!("and {more} more columns are not read"));
        }
    }
}
