//! From the rows of a bill of materials to parents and their components.

use std::collections::{BTreeMap, HashMap, HashSet};

use chainsum_engine::Amount;

use super::agent_list::doubled;
use super::cells::Cells;
use super::headings::{Column, Heading};
use super::row::{Cell, Row};
use super::unread::Unread;
use crate::bom::{Bom, Parent};
use crate::draft::{Item, name_fits};
use crate::origin::Notes;
use crate::source::Place;

/// Each column's headings, the likeliest first.
const PARENTS: &str = "parent parentitem parentpart parentsku parentid parentcode parentname \
                       parentproduct parentpartnumber parentno assembly assemblyitem finishedgood \
                       finishedproduct enditem agent producer product output good name";
const COMPONENTS: &str = "component components componentitem componentpart componentsku \
                          componentid componentcode componentname componentpartnumber componentno \
                          child childitem childpart childsku childid childcode childname \
                          childpartnumber input inputs ingredient ingredients rawmaterial";
/// These are the parent or the component, whichever has no heading of its own.
const EITHER: &str = "material part partnumber partno item itemcode itemno sku";
const QUANTITIES: &str = "qtyper quantityper qtyperunit quantityperunit qtyperparent \
                          quantityperparent qtyperassembly quantityperassembly componentqty \
                          componentquantity inputqty quantity qty ratio usage qtyrequired \
                          quantityrequired requiredqty requiredquantity amount units count";

/// Where the parent, the component and the quantity are.
#[derive(Clone, Copy)]
pub(super) struct BomColumns {
    parent: usize,
    component: usize,
    quantity: Option<usize>,
}

impl BomColumns {
    /// `None` unless these cells head a bill of materials.
    pub fn find<'a>(cells: impl Iterator<Item = (usize, &'a str)>) -> Option<Self> {
        let headings = cells.map(|(position, text)| (position, Heading::new(text)));
        let headings: Vec<_> = headings.filter(|(_, heading)| heading.number.is_none()).collect();
        let best = |words| {
            let ranked = headings.iter().filter_map(|(at, h)| Some((h.position_in(words)?, *at)));
            ranked.min().map(|(_, position)| position)
        };
        let has = |columns: &[Column]| {
            headings.iter().any(|(_, h)| h.column().is_some_and(|(c, _)| columns.contains(&c)))
        };
        let (parent, component) = match (best(PARENTS), best(COMPONENTS)) {
            (Some(parent), Some(component)) => (parent, component),
            (Some(parent), None) => (parent, best(EITHER)?),
            (None, component) => (best(EITHER)?, component?),
        };
        // A network may have all these headings too, and also roles or prices.
        let is_network = has(&[Column::Name])
            && has(&[Column::Role, Column::Price, Column::Cost, Column::Value]);
        let is_network = is_network && headings.iter().all(|(_, h)| !h.word.starts_with("parent"))
            || headings.iter().any(|(_, heading)| heading.word == "role");
        (!is_network).then(|| Self { parent, component, quantity: best(QUANTITIES) })
    }
}

/// Takes a bill's rows from its header down.
pub(super) struct BomReader {
    columns: BomColumns,
    headings: [String; 2],
    width: Option<usize>,
    unread: Unread,
    parents: Vec<Parent>,
    positions: HashMap<String, usize>,
    /// The parent of the row above, which an empty cell repeats.
    current: Option<usize>,
}

impl BomReader {
    pub fn new(columns: BomColumns, header: &Row<'_>, cells: &mut Cells) -> Self {
        let BomColumns { parent, component, quantity } = columns;
        let read = [parent, component].into_iter().chain(quantity).collect();
        if quantity.is_none() {
            let cause = "the bill of materials has no \"quantity\" column; give that heading to \
                         the units of each component for one of its parent";
            cells.problems.add(Place::line(header.line), cause);
        }
        let heading = |at| header.cell(Some(at)).map_or("", |cell| cell.content.text()).to_owned();
        Self {
            columns,
            headings: [parent, component].map(heading),
            width: header.width,
            unread: Unread::new(header, read, &BTreeMap::new()),
            parents: Vec::new(),
            positions: HashMap::new(),
            current: None,
        }
    }

    pub fn push(&mut self, row: &Row<'_>, cells: &mut Cells) {
        let BomColumns { parent, component, quantity } = self.columns;
        let [parent, component, amount] =
            [Some(parent), Some(component), quantity].map(|at| row.cell(at));
        let texts = [parent, component].map(|cell| cell.map_or("", |cell| cell.content.text()));
        let place = Place::line(row.line);
        if texts == self.headings || row.is_remark() && component.is_none() {
            return;
        } else if row.cells.last().is_some_and(|(last, _)| self.width.is_some_and(|w| *last >= w)) {
            let cause = "the row has more cells than the header; put quotes around a name or a \
                         number that holds the separator, as in \"0,4\"";
            return cells.problems.add(place, cause);
        }
        if let Some(cell) = parent {
            self.current = self.parent(cell, cells);
        }
        let Some(component) = component.filter(Cell::says_something) else {
            if amount.is_some() {
                cells
                    .notes
                    .add_for_row(place.in_bom(), || "skipped a row with no component".into());
            }
            return;
        };
        let Some(current) = self.current else {
            return parent.map_or_else(|| cells.problems.add(place, "the row has no parent"), drop);
        };
        let is_inherited = |cell: Option<Cell<'_>>| cell.is_none_or(|cell| cell.is_inherited);
        if component.is_inherited && is_inherited(parent) && is_inherited(amount) {
            return;
        }
        self.unread.see(row);
        let (parent, Some(good)) = (&mut self.parents[current], cells.name(component)) else {
            return;
        };
        let what = format_args!("{}'s quantity of {good:?}", parent.name);
        let amount = match (amount, quantity) {
            (Some(cell), _) => cells.text(cell).and_then(|text| cells.amount(cell, text, what)),
            (None, Some(at)) => {
                return cells.problems.add(row.place(at), format_args!("{what} is missing"));
            }
            (None, None) => None,
        };
        if amount == Some(Amount::ZERO) {
            return cells
                .notes
                .add_for_row(place.in_bom(), || format!("{what} is 0, so it needs none"));
        }
        parent.components.extend(amount.map(|_| Item::new(good, amount, component.place.in_bom())));
    }

    fn parent(&mut self, cell: Cell<'_>, cells: &mut Cells) -> Option<usize> {
        let name =
            cells.name(cell).filter(|name| name_fits(name, cell.place, &mut cells.problems))?;
        Some(*self.positions.entry(name).or_insert_with_key(|name| {
            let (name, place) = (name.clone(), cell.place.in_bom());
            self.parents.push(Parent { name, place, components: Vec::new() });
            self.parents.len() - 1
        }))
    }

    pub fn finish(mut self, label: &str, mut notes: Notes) -> Bom {
        self.parents.retain(|parent| !parent.components.is_empty());
        if self.parents.is_empty() {
            notes.add(Place::default().in_bom(), "has no components, so it gives nobody an input");
        }
        // A bill that is listed level by level repeats an assembly wherever that is used.
        for parent in &self.parents {
            let mut seen = HashSet::with_capacity(parent.components.len());
            let mut components = parent.components.iter();
            if let Some(item) = components.find(|item| !seen.insert((&item.good, item.amount))) {
                notes.add_for_row(item.place, || doubled(&parent.name, &item.good));
            }
        }
        self.unread.tell(&mut notes, Place::in_bom);
        Bom { label: label.to_owned(), file: None, parents: self.parents, notes }
    }
}
