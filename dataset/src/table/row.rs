//! The cells of a table's row.

use std::borrow::Cow;

use super::numeral::Unit;
use crate::source::Place;

/// What a cell holds.
#[derive(Clone)]
pub(super) enum Content<'a> {
    /// Text as somebody typed or formatted it.
    Text(Cow<'a, str>),
    /// A worksheet's number, in plain decimals.
    Number(String, Unit),
    /// Something that is neither a name nor a number, and why.
    Unusable(&'static str),
}

impl Content<'_> {
    pub fn text(&self) -> &str {
        match self {
            Self::Text(text) => trim(text),
            Self::Number(digits, _) => digits,
            Self::Unusable(_) => "",
        }
    }

    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Text(text) if trim(text).is_empty())
    }
}

/// Why a worksheet's cell may not be meant to count as it stands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Caveat {
    HiddenRow,
    HiddenColumn,
    StruckOut,
    Stale,
}

impl Caveat {
    pub fn warning(self) -> &'static str {
        match self {
            Self::HiddenRow => "the row is hidden, but it counts; delete it to leave it out",
            Self::HiddenColumn => "the column is hidden, but it counts; delete it to leave it out",
            Self::StruckOut => {
                "the cell is struck through, but it counts; delete it to leave it out"
            }
            Self::Stale => {
                "the workbook is set to manual calculation, so the formula's saved result may be \
                 out of date; set it to automatic, and save it again"
            }
        }
    }
}

/// A cell that is not blank.
#[derive(Clone, Copy)]
pub(super) struct TableCell<'a> {
    pub place: Place,
    pub content: &'a Content<'a>,
    /// Whether it is part of a merged cell that began in a row above.
    pub is_inherited: bool,
    pub caveat: Option<Caveat>,
}

impl TableCell<'_> {
    /// Whether it holds more than the dash that people write for "nothing".
    pub fn says_something(&self) -> bool {
        !matches!(self.content.text(), "-" | "–" | "—")
    }
}

/// The cells of a row that are not blank, in order of their columns.
#[derive(Default)]
pub(super) struct TableRow<'a> {
    pub line: usize,
    pub number: usize,
    pub cells: Vec<(usize, Content<'a>)>,
    /// The columns that a merged cell above has filled, in order.
    pub inherited: Vec<usize>,
    /// In order of their columns.
    pub caveats: Vec<(usize, Caveat)>,
    /// The number of fields, blank ones too, in a row of delimited text.
    pub width: Option<usize>,
}

impl TableRow<'_> {
    pub fn place(&self, column: usize) -> Place {
        Place::line(self.line).cell(self.number, column)
    }

    pub fn is_remark(&self) -> bool {
        self.cells.first().is_some_and(|(_, cell)| cell.text().starts_with('#'))
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|(_, cell)| cell.text())
    }

    pub fn cell(&self, column: Option<usize>) -> Option<TableCell<'_>> {
        let column = column?;
        let position = self.cells.binary_search_by_key(&column, |(other, _)| *other).ok()?;
        let is_inherited = self.inherited.binary_search(&column).is_ok();
        let caveat = self.caveats.binary_search_by_key(&column, |(other, _)| *other).ok();
        let (content, caveat) = (&self.cells[position].1, caveat.map(|at| self.caveats[at].1));
        Some(TableCell { place: self.place(column), content, is_inherited, caveat })
    }
}

/// Drops the spaces around a cell, and the invisible ones that come with text from the web.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}'))
}
