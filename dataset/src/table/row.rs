//! The cells of a table's row.

use std::borrow::Cow;

use super::numeral::Unit;
use crate::source::Place;

pub(super) const NO_DATE: &str =
    "the cell holds a date or a time; format it as text and type it again";

/// What a cell holds.
#[derive(Clone)]
pub(super) enum Content<'a> {
    /// Text as somebody typed or formatted it.
    Text(Cow<'a, str>),
    /// A worksheet's number, in plain decimals.
    Number(String, Unit),
    /// A worksheet's date, as `2025-01-31`. It can only name a period.
    Date(String),
    /// Something that is neither a name nor a number, and why.
    Unusable(&'static str),
}

impl Content<'_> {
    pub fn text(&self) -> &str {
        match self {
            Self::Text(text) => trim(text),
            Self::Number(text, _) | Self::Date(text) => text,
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
    /// Which of several tables it is in, from 1.
    pub source: u16,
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
        self.whole().cell(self.number, column)
    }

    pub fn whole(&self) -> Place {
        Place::line(self.line).in_source(self.source)
    }

    /// A copy that outlives its file's text.
    pub fn to_owned(&self) -> TableRow<'static> {
        let owned = |(column, cell): &(usize, Content<'_>)| match cell {
            Content::Text(text) => (*column, Content::Text(text.to_string().into())),
            Content::Number(digits, unit) => {
                (*column, Content::Number(digits.clone(), unit.clone()))
            }
            Content::Date(date) => (*column, Content::Date(date.clone())),
            Content::Unusable(cause) => (*column, Content::Unusable(cause)),
        };
        let (inherited, caveats) = (self.inherited.clone(), self.caveats.clone());
        TableRow { cells: self.cells.iter().map(owned).collect(), inherited, caveats, ..*self }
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
