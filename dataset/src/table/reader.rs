//! One table, which its header shows to be a network or a bill of materials.

use super::bom_columns::BomColumns;
use super::bom_reader::BomReader;
use super::cells::Cells;
use super::headings::{COLUMNS, head_a_network};
use super::network_reader::NetworkReader;
use super::roles::is_surely_a_role;
use super::row::{Content, TableRow};
use crate::bom::Bom;
use crate::draft::Draft;
use crate::source::{Place, Problems, ReadError};

/// A header is looked for among so many cells, which leaves room for any title.
const HEADER_WITHIN_CELLS: usize = 100_000;

enum Body {
    None,
    Network(Box<NetworkReader>),
    Bom(Box<BomReader>),
}

/// What a sheet holds. Of several that could be the network, the last here is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Holds {
    Words,
    Numbers,
    Bom,
    BadHeader,
    Network,
    PlainNetwork,
}

/// Takes a table's rows from top to bottom.
pub(crate) struct TableReader {
    pub(super) label: String,
    body: Body,
    cells: Cells,
    cells_above: usize,
    has_numbers: bool,
}

impl TableReader {
    pub(super) fn new(label: &str, is_comma_separated: bool) -> Self {
        let cells = Cells::new(label, is_comma_separated);
        Self {
            label: label.to_owned(),
            body: Body::None,
            cells,
            cells_above: 0,
            has_numbers: false,
        }
    }

    pub(super) fn refuse(&mut self, place: Place, cause: &str) {
        self.cells.problems.add(place, cause);
    }

    pub(super) fn warn(&mut self, place: Place, warning: &str) {
        self.cells.notes.add(place, warning);
    }

    pub(super) fn bom_columns(&self) -> Option<BomColumns> {
        if let Body::Bom(reader) = &self.body { Some(reader.columns) } else { None }
    }

    /// Whether the row was a header.
    pub(super) fn push(&mut self, row: &TableRow<'_>) -> bool {
        match &mut self.body {
            Body::Network(reader) => reader.push(row, &mut self.cells),
            Body::Bom(reader) => {
                reader.push(row, &mut self.cells);
                false
            }
            Body::None => {
                self.seek_header(row);
                !matches!(self.body, Body::None)
            }
        }
    }

    fn seek_header(&mut self, row: &TableRow<'_>) {
        self.cells_above += row.cells.len();
        self.has_numbers |= row.cells.iter().any(|(_, cell)| matches!(cell, Content::Number(..)));
        if self.cells_above > HEADER_WITHIN_CELLS {
            return;
        }
        if let Some(columns) =
            BomColumns::find(row.cells.iter().map(|(at, cell)| (*at, cell.text())))
        {
            self.body = Body::Bom(Box::new(BomReader::new(columns, row, &mut self.cells)));
        } else if head_a_network(row.texts()) {
            let mut reader = Box::<NetworkReader>::default();
            reader.read_header(row, &mut self.cells);
            self.body = Body::Network(reader);
        } else if row.cells.len() >= 3 && row.texts().any(is_surely_a_role) {
            let cause = format!("an agent with no header above it ({})", COLUMNS.join(", "));
            self.refuse(Place::line(row.line), &cause);
        }
    }

    pub(super) fn holds(&self) -> Holds {
        match &self.body {
            Body::None if self.has_numbers => Holds::Numbers,
            Body::None => Holds::Words,
            Body::Bom(_) => Holds::Bom,
            Body::Network(reader) => match &reader.header {
                None => Holds::BadHeader,
                Some(header) if header.is_plain => Holds::PlainNetwork,
                Some(_) => Holds::Network,
            },
        }
    }

    pub fn into_network(mut self) -> (Draft, Problems) {
        let columns = COLUMNS.join(", ");
        let draft = match self.body {
            Body::Network(reader) => reader.finish(&mut self.cells),
            Body::Bom(_) => {
                let cause = format!(
                    "is a bill of materials, which goes with --bom; the network is a table with \
                     the columns {columns}, so if this is the network, it lacks \"name\" or \"role\""
                );
                self.cells = Cells::new(&self.label, false);
                self.cells.problems.add(Place::default(), cause);
                Draft::default()
            }
            Body::None => {
                let cause = format!("has no header row naming the columns {columns}");
                self.cells.problems.add(Place::default(), cause);
                Draft::default()
            }
        };
        let (problems, notes) = self.cells.finish();
        (Draft { notes, ..draft }, problems)
    }

    pub fn into_bom(mut self) -> Result<Bom, ReadError> {
        let Body::Bom(reader) = self.body else {
            let cause = "has no header row naming the columns parent, component, quantity; all three are needed";
            return Err(ReadError::new(&self.label, cause));
        };
        let parents = reader.finish(&mut self.cells);
        let (problems, notes) = self.cells.finish();
        problems.finish()?;
        Ok(Bom { label: self.label, file: None, parents, notes: notes.in_bom() })
    }

    /// Names a bill's sheet in messages, since its cells could be taken for the network's.
    pub(super) fn name_if_bom(&mut self, sheet: &str) {
        if matches!(self.body, Body::Bom(_)) {
            self.label = format!("{}[{sheet}]", self.label);
            self.cells.problems.set_label(&self.label);
        }
    }
}
