//! One table whose kind and columns are known.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::columns::{Column, word};
use super::kinds::{Kind, Roles};
use crate::stated::Role;
use crate::table::cells::Cells;
use crate::table::header::Header;
use crate::table::headings::Attribute;
use crate::table::names::is_total;
use crate::table::network_reader::{SHIFTED, is_shifted};
use crate::table::roles::role;
use crate::table::row::{TableCell, TableRow};
use crate::table::units;
use crate::table::unread::Unread;

/// Columns that each hold the same number for another period, good or place.
pub(super) struct Across {
    /// That number.
    pub measure: Attribute,
    /// What the headings are: [`Attribute::Period`], [`Attribute::Good`] or [`Attribute::To`].
    pub headings: Attribute,
    pub positions: Vec<usize>,
}

pub(super) struct Table<'a> {
    pub name: &'a str,
    pub kind: Kind,
    pub head: &'a TableRow<'static>,
    pub body: &'a [TableRow<'static>],
    pub columns: Vec<Column>,
    pub across: Option<Across>,
    /// The columns that mean nothing in this network, each with the reason.
    pub ignored: BTreeMap<usize, String>,
    /// The columns that another table reads from the same rows.
    pub shared: Vec<usize>,
    /// Whether its capacities may be those of places, if goods come from elsewhere.
    pub may_be_depots: bool,
    pub is_comma_separated: bool,
}

impl<'a> Table<'a> {
    pub fn position(&self, attribute: Attribute) -> Option<usize> {
        let columns = self.columns.iter().filter(|column| column.1 == attribute);
        columns.min_by_key(|(_, _, is_own)| !is_own).map(|column| column.0)
    }

    pub fn has(&self, attribute: Attribute) -> bool {
        self.position(attribute).is_some()
            || self.across.as_ref().is_some_and(|it| it.measure == attribute)
    }

    pub fn has_own(&self, attribute: Attribute) -> bool {
        self.columns.iter().any(|&(_, other, is_own)| other == attribute && is_own)
    }

    pub fn ignore(&mut self, attribute: Attribute, reason: &str) {
        let columns = self.columns.extract_if(.., |column| column.1 == attribute);
        self.ignored.extend(columns.map(|column| (column.0, reason.to_owned())));
    }

    /// The rows that are no remark and no copy of the header.
    pub fn rows(&self) -> impl Iterator<Item = &'a TableRow<'static>> + use<'a> {
        let head = self.head;
        self.body.iter().filter(move |row| !row.texts().eq(head.texts()))
    }

    pub fn cells(&self, attribute: Attribute) -> impl Iterator<Item = TableCell<'a>> + use<'a> {
        let position = self.position(attribute);
        let rows = self.rows().take_while(move |_| position.is_some());
        rows.filter_map(move |row| row.cell(position)).filter(TableCell::says_something)
    }

    pub fn texts(&self, attribute: Attribute) -> impl Iterator<Item = &'a str> + use<'a> {
        self.cells(attribute).map(|cell| cell.content.text())
    }

    /// The headings across the top, if they are these.
    pub fn headings(&self, what: Attribute) -> impl Iterator<Item = TableCell<'a>> {
        let across = self.across.iter().filter(move |across| across.headings == what);
        across.flat_map(|it| &it.positions).filter_map(|&position| self.head.cell(Some(position)))
    }

    /// Each cell that names a period, or lists them all.
    pub fn periods(&self) -> impl Iterator<Item = TableCell<'a>> {
        let cells = self.cells(Attribute::Period).filter(|cell| !is_total(cell.content.text()));
        self.headings(Attribute::Period).chain(cells).chain(self.cells(Attribute::Periods))
    }

    pub fn holds_lanes(&self) -> bool {
        matches!(self.kind, Kind::Lanes | Kind::Matrix(_))
    }

    pub fn holds_distances(&self) -> bool {
        matches!(self.kind, Kind::Matrix(matrix) if matrix.holds_distances)
    }

    pub fn lane_ends(&self) -> impl Iterator<Item = &'a str> {
        self.texts(Attribute::From).chain(self.destinations())
    }

    pub fn destinations(&self) -> impl Iterator<Item = &'a str> {
        self.texts(Attribute::To)
            .chain(self.headings(Attribute::To).map(|cell| cell.content.text()))
    }

    /// Whether it makes agents of this role with no column of roles, or has them in one.
    pub fn makes(&self, wanted: Role) -> bool {
        let limit = if wanted == Role::Producer { Attribute::Capacity } else { Attribute::Demand };
        match self.kind {
            Kind::Agents(Roles::Column) => {
                self.texts(Attribute::Role).any(|it| role(it) == Some(wanted))
            }
            Kind::Agents(Roles::Both) => true,
            Kind::Agents(Roles::Only(only)) => {
                only == wanted && (self.has(limit) || self.has(Attribute::Quantity))
            }
            _ => false,
        }
    }

    /// Whether its periods must be meant as such. A date beside each agent may be a remark.
    pub fn changes_by_period(&self) -> bool {
        let [name, good, period] =
            [Attribute::Name, Attribute::Good, Attribute::Period].map(|it| self.position(it));
        let mut seen = HashMap::new();
        let is_second = |row: &'a TableRow<'static>| {
            let text = |position| row.cell(position).map(|cell| cell.content.text());
            text(period)
                .is_some_and(|when| *seen.entry((text(name), text(good))).or_insert(when) != when)
        };
        let is_plain = period.is_some_and(|period| word(self.head, period) == "period");
        self.across.is_some()
            || is_plain && self.texts(Attribute::Period).collect::<HashSet<_>>().len() > 1
            || period.is_some() && self.rows().any(is_second)
    }

    /// Whether it has a column of prices, and nothing in it for any consumer.
    pub fn lacks_values(&self) -> bool {
        let prices =
            [Attribute::Price, Attribute::Cost, Attribute::Value].map(|it| self.position(it));
        let roles = self.position(Attribute::Role);
        let is_consumer = |row: &&TableRow<'_>| {
            row.cell(roles).is_some_and(|cell| role(cell.content.text()) == Some(Role::Consumer))
        };
        prices.iter().any(Option::is_some)
            && self
                .rows()
                .filter(is_consumer)
                .all(|row| prices.iter().all(|&at| row.cell(at).is_none()))
    }

    /// `None` if two headings mean the same, which is noted.
    pub fn header(&self, cells: &mut Cells) -> Option<(Header, Unread)> {
        let meanings: HashMap<_, _> = self.columns.iter().map(|it| (it.0, (it.1, it.2))).collect();
        let across = self.across.iter().flat_map(|across| across.positions.iter().copied());
        let meaning = |position, _: &_| meanings.get(&position).copied();
        // A column of names need have no heading.
        let unheaded =
            self.columns.iter().filter(|column| self.head.cell(Some(column.0)).is_none());
        let totals = self
            .head
            .cells
            .iter()
            .filter(|(at, cell)| is_total(cell.text()) && !meanings.contains_key(at));
        let across = across.chain(totals.map(|(position, _)| *position));
        let across = across.chain(self.shared.iter().copied());
        let across = across.chain(unheaded.clone().map(|column| column.0));
        let (mut header, unread) = Header::with_meanings(
            self.head,
            meaning,
            across,
            self.ignored.clone(),
            &mut cells.problems,
        )?;
        unheaded.for_each(|column| header.set(column.1, Some(column.0)));
        units::check(self.head, &header, cells);
        Some((header, unread))
    }

    /// Calls `read` for each row, and for each of its cells across the top with that cell's heading.
    /// The header then has that cell's column for the measure.
    pub fn read_rows(
        &self,
        header: &mut Header,
        unread: &mut Unread,
        cells: &mut Cells,
        mut read: impl FnMut(&TableRow<'_>, &mut Header, Option<TableCell<'_>>, &mut Cells),
    ) {
        let labels = [Attribute::Name, Attribute::From, Attribute::Good, Attribute::Period];
        let labels = labels.map(|label| header.position(label));
        let has_roles = header.position(Attribute::Role).is_some();
        for row in self.rows().filter(|row| has_roles || !row.is_remark() || row.cells.len() > 1) {
            let is_sum = |&at| row.cell(at).is_some_and(|cell| is_total(cell.content.text()));
            if !has_roles && labels.iter().any(is_sum) {
                cells.notes.add_for_row(row.whole(), || "skipped a row of totals".into());
                continue;
            } else if is_shifted(row, header) {
                cells.problems.add(row.whole(), SHIFTED);
                continue;
            }
            unread.see(row);
            let Some(Across { measure, positions, .. }) = &self.across else {
                read(row, header, None, cells);
                continue;
            };
            let is_across = |(position, _): &&(usize, _)| positions.binary_search(position).is_ok();
            let filled = row
                .cells
                .iter()
                .filter(is_across)
                .filter_map(|(at, _)| Some((*at, row.cell(Some(*at))?)));
            let mut is_empty = true;
            for (position, _) in filled.filter(|(_, cell)| cell.says_something()) {
                is_empty = false;
                header.set(*measure, Some(position));
                read(row, header, self.head.cell(Some(position)), cells);
            }
            header.set(*measure, None);
            if is_empty && has_roles {
                read(row, header, None, cells);
            }
        }
    }
}
