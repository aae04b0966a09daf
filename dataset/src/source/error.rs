//! Problems in a file, each with its place.

use std::fmt::{self, Display};

/// More problems than these are only counted.
const SHOWN: usize = 20;
/// A cause quotes the file, so it can be of any length.
const LONGEST_CAUSE: usize = 600;

const IN_BOM: u16 = u16::MAX;

/// A line of a file, or a cell of a table. The default is the file as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// 0 for the file itself, one of its tables from 1, or [`IN_BOM`].
    source: u16,
    // All count from 1, and 0 means none. A row trails its line after a cell with line breaks.
    line: u32,
    row: u32,
    column: u32,
}

impl Place {
    /// A line, counted from 1.
    pub fn line(line: usize) -> Self {
        Self { line: u32::try_from(line).unwrap_or(u32::MAX), ..Self::default() }
    }

    /// The cell on this line in a row (from 1) and a column (from 0).
    pub(crate) fn cell(self, row: usize, column: usize) -> Self {
        Self { row: row as u32, column: column as u32 + 1, ..self }
    }

    pub(crate) fn row(self) -> u32 {
        self.row
    }

    pub(crate) fn column(self) -> u32 {
        self.column
    }

    /// The same place in the bill of materials that goes with a network.
    pub(crate) fn in_bom(self) -> Self {
        self.in_source(IN_BOM)
    }

    /// The same place in one of several tables.
    pub(crate) fn in_source(self, source: u16) -> Self {
        Self { source, ..self }
    }

    pub(crate) fn source(self) -> u16 {
        self.source
    }

    /// `file:line: cause`, on one line and safe to print on a terminal.
    pub(crate) fn describe(self, label: &str, cause: &str) -> String {
        let cause = printable(cause);
        match self {
            Self { line: 0, .. } => format!("{label}: {cause}"),
            Self { line, column: 0, .. } => format!("{label}:{line}: {cause}"),
            Self { line, row, column, .. } => {
                format!("{label}:{line}: cell {}{row}: {cause}", column_letters(column))
            }
        }
    }
}

fn column_letters(column: u32) -> String {
    let Some(index) = column.checked_sub(1) else { return String::new() };
    format!("{}{}", column_letters(index / 26), char::from(b'A' + (index % 26) as u8))
}

/// Escapes control characters. A long text loses its middle, since the advice comes last.
fn printable(cause: &str) -> String {
    let shortened = if cause.len() > LONGEST_CAUSE {
        let head = &cause[..cause.floor_char_boundary(LONGEST_CAUSE / 2)];
        let tail = &cause[cause.ceil_char_boundary(cause.len() - LONGEST_CAUSE / 2)..];
        &format!("{head} ... {tail}")
    } else {
        cause
    };
    let mut shown = String::with_capacity(shortened.len());
    for character in shortened.chars() {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// What messages call a file, its tables and its bill of materials.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    pub file: String,
    pub tables: Vec<String>,
    pub bom: String,
}

impl Labels {
    pub fn of(file: &str) -> Self {
        Self { file: file.to_owned(), ..Self::default() }
    }

    pub fn describe(&self, place: Place, cause: &str) -> String {
        let label = match place.source {
            0 => &self.file,
            IN_BOM => &self.bom,
            table => self.tables.get(usize::from(table) - 1).unwrap_or(&self.file),
        };
        place.describe(label, cause)
    }
}

/// Collects the problems of one file while a reader goes on through it.
#[derive(Clone, Debug)]
pub struct Problems {
    pub(crate) labels: Labels,
    /// The earliest problems, in file order.
    earliest: Vec<(Place, String)>,
    count: usize,
}

impl Problems {
    /// No problems yet in the file that messages call `label`.
    pub fn new(label: &str) -> Self {
        Self::labelled(Labels::of(label))
    }

    pub(crate) fn labelled(labels: Labels) -> Self {
        Self { labels, earliest: Vec::new(), count: 0 }
    }

    /// Notes a problem.
    pub fn add(&mut self, place: Place, cause: impl Display) {
        let position = self.earliest.partition_point(|(earlier, _)| *earlier <= place);
        if position < SHOWN {
            let found = (place, self.labels.describe(place, &cause.to_string()));
            // A cell beside periods across the top is read once for each.
            if place.source > 0 && self.earliest.contains(&found) {
                return;
            }
            self.earliest.truncate(SHOWN - 1);
            self.earliest.insert(position, found);
        }
        self.count += 1;
    }

    /// Whether one of the problems that are listed is at this place.
    pub(crate) fn has_one_at(&self, place: Place) -> bool {
        self.earliest.iter().any(|(at, _)| *at == place)
    }

    /// Whether all is well so far.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Ends the reading.
    ///
    /// # Errors
    /// If any problem was noted.
    pub fn finish(self) -> Result<(), ReadError> {
        if self.is_empty() { Ok(()) } else { Err(self.into_error()) }
    }

    pub(crate) fn into_error(self) -> ReadError {
        let unlisted = self.count - self.earliest.len();
        let mut lines: Vec<_> = self.earliest.into_iter().map(|(_, line)| line).collect();
        if unlisted > 0 {
            lines.push(format!("{}: and {unlisted} more", self.labels.file));
        }
        ReadError { lines }
    }
}

/// Why a file is refused. It prints a line for each problem, as `file:line: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    lines: Vec<String>,
}

impl ReadError {
    /// One problem with the file as a whole. [`Problems`] gathers several.
    pub fn new(label: &str, cause: impl Display) -> Self {
        Self::at(label, Place::default(), cause)
    }

    /// One problem at a place in the file.
    pub fn at(label: &str, place: Place, cause: impl Display) -> Self {
        Self { lines: vec![place.describe(label, &cause.to_string())] }
    }
}

impl Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.lines.join("\n"))
    }
}

impl std::error::Error for ReadError {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_earliest_problems_are_listed_and_the_rest_counted() {
        let mut problems = Problems::new("f");
        (1..=25).rev().for_each(|line| problems.add(Place::line(line), "bad"));
        let message = problems.finish().unwrap_err().to_string();
        assert!(message.starts_with("f:1: bad\nf:2: bad\n"));
        assert!(message.ends_with("f:20: bad\nf: and 5 more"));
    }

    #[test]
    fn a_cause_is_one_short_printable_line() {
        let place = Place::line(4).cell(3, 27);
        assert_eq!(place.describe("f", "a\nb\u{1b}"), r"f:4: cell AB3: a\nb\u{1b}");
        assert!(place.describe("f", &"é".repeat(9999)).len() < 2 * LONGEST_CAUSE);
    }
}
