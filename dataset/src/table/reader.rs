//! One table, which its header shows to be a network or a bill of materials.

use super::bom_columns::BomColumns;
use super::bom_reader::BomReader;
use super::cells::Cells;
use super::headings::{COLUMNS, head_a_network};
use super::network_reader::NetworkReader;
use super::planning::may_head;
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
    Kept(Vec<TableRow<'static>>),
}

/// A table's rows, for when their meaning depends on other tables.
pub(super) struct Kept {
    pub name: String,
    label: String,
    pub rows: Vec<TableRow<'static>>,
    pub is_comma_separated: bool,
    /// Whether it has the headings of a bill of materials, and no name that says otherwise.
    pub is_bom: bool,
}

impl Kept {
    /// Makes it one of the tables that `cells` reads, so that messages name it.
    pub fn adopt(&mut self, cells: &mut Cells) {
        let tables = &mut cells.problems.labels.tables;
        tables.push(self.label.clone());
        self.rows.iter_mut().for_each(|row| row.source = tables.len() as u16);
    }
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
    is_comma_separated: bool,
    /// Whether a row down to its header has a heading that a plain table of agents lacks.
    may_plan: bool,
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
            is_comma_separated,
            may_plan: false,
        }
    }

    /// The same reader, which only keeps the rows.
    pub(super) fn keeping(self) -> Self {
        Self { body: Body::Kept(Vec::new()), ..self }
    }

    /// Whether it may be more than a plain table of agents, so that its rows are worth keeping.
    pub(super) fn may_plan(&self) -> bool {
        match &self.body {
            Body::Network(reader) => {
                self.may_plan || !self.cells.problems.is_empty() || reader.agents.lacks_a_value()
            }
            Body::Bom(_) => self.may_plan || self.bom_columns().is_some_and(|it| it.is_doubtful),
            _ => self.cells_above > 0,
        }
    }

    /// # Errors
    /// If its text could not be split into rows.
    pub(super) fn into_kept(
        self,
        name: &str,
        label: String,
        is_bom: bool,
    ) -> Result<Kept, ReadError> {
        self.cells.finish().0.finish()?;
        let rows = if let Body::Kept(rows) = self.body { rows } else { Vec::new() };
        Ok(Kept {
            name: name.to_owned(),
            label,
            rows,
            is_comma_separated: self.is_comma_separated,
            is_bom,
        })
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
            Body::Kept(rows) => {
                rows.extend((!row.cells.is_empty()).then(|| row.to_owned()));
                let is_header =
                    !self.may_plan && (may_head(row.texts()) || head_a_network(row.texts()));
                self.may_plan |= is_header;
                is_header
            }
            Body::None => {
                self.seek_header(row);
                !matches!(self.body, Body::None)
            }
        }
    }

    fn seek_header(&mut self, row: &TableRow<'_>) {
        self.cells_above += row.cells.len();
        // Delimited text has no types.
        let is_number = |cell: &Content<'_>| {
            matches!(cell, Content::Number(..))
                || row.width.is_some() && cell.text().parse::<f64>().is_ok()
        };
        self.has_numbers |= row.cells.iter().any(|(_, cell)| is_number(cell));
        if self.cells_above > HEADER_WITHIN_CELLS {
            return;
        }
        self.may_plan |= may_head(row.texts());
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
            self.refuse(row.whole(), &cause);
        }
    }

    pub(super) fn holds(&self) -> Holds {
        match &self.body {
            Body::None if self.has_numbers => Holds::Numbers,
            Body::None | Body::Kept(_) => Holds::Words,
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
            Body::None | Body::Kept(_) => {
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
            self.cells.problems.labels.file.clone_from(&self.label);
        }
    }
}
