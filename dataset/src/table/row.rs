//! The cells of a table's row.

use std::borrow::Cow;

use crate::source::Place;

/// What a cell holds.
#[derive(Clone)]
pub(super) enum Content<'a> {
    /// Text as somebody typed or formatted it.
    Text(Cow<'a, str>),
    /// A worksheet's number, in plain decimals.
    Number(String),
    /// Something that is neither a name nor a number, and why.
    Unusable(&'static str),
}

impl Content<'_> {
    pub fn text(&self) -> &str {
        match self {
            Self::Text(text) => trim(text),
            Self::Number(digits) => digits,
            Self::Unusable(_) => "",
        }
    }

    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Text(text) if trim(text).is_empty())
    }
}

/// A cell that is not blank.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub place: Place,
    pub content: &'a Content<'a>,
    /// Whether it is part of a merged cell that began in a row above.
    pub is_inherited: bool,
}

impl Cell<'_> {
    /// Whether it holds more than the dash that people write for "nothing".
    pub fn says_something(&self) -> bool {
        !matches!(self.content.text(), "-" | "–" | "—")
    }
}

/// The cells of a row that are not blank, in order of their columns.
#[derive(Default)]
pub(super) struct Row<'a> {
    pub line: usize,
    pub number: usize,
    pub cells: Vec<(usize, Content<'a>)>,
    /// The columns that a merged cell above has filled, in order.
    pub inherited: Vec<usize>,
    /// The number of fields, blank ones too, in a row of delimited text.
    pub width: Option<usize>,
}

impl Row<'_> {
    pub fn place(&self, column: usize) -> Place {
        Place::line(self.line).cell(self.number, column)
    }

    pub fn is_remark(&self) -> bool {
        self.cells.first().is_some_and(|(_, cell)| cell.text().starts_with('#'))
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|(_, cell)| cell.text())
    }

    pub fn cell(&self, column: Option<usize>) -> Option<Cell<'_>> {
        let column = column?;
        let position = self.cells.binary_search_by_key(&column, |(other, _)| *other).ok()?;
        let is_inherited = self.inherited.binary_search(&column).is_ok();
        Some(Cell { place: self.place(column), content: &self.cells[position].1, is_inherited })
    }
}

/// Drops the spaces around a cell, and the invisible ones that come with text from the web.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}'))
}
