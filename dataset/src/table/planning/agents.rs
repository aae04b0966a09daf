//! The rows of agents, supply, demand and depots.
//!
//! Each place and period has a list of its own, which is read as a plain table of agents is.

use std::collections::{BTreeMap, HashMap};

use chainsum_engine::limits::UNLIMITED;

use super::Context;
use super::calendar::Calendar;
use super::join::{Slot, join};
use super::kinds::Roles;
use super::series::{Rows, Stated};
use super::table::Table;
use crate::draft::Draft;
use crate::source::number;
use crate::stated::Role;
use crate::table::agent_list::AgentList;
use crate::table::agent_row::{PRICES, QUANTITIES};
use crate::table::cells::Cells;
use crate::table::header::Header;
use crate::table::headings::Attribute;
use crate::table::names::read_list;
use crate::table::network_reader::{NetworkReader, has_list};
use crate::table::roles::{PlanningRole, planning_role, role};
use crate::table::row::{TableCell, TableRow};
use crate::written::Series;
use crate::written::draft::{DraftSite, Named};

/// Where a row makes both, these are its producer's alone, and the next its consumer's.
const OF_PRODUCERS: [Attribute; 8] = [
    Attribute::Capacity,
    Attribute::Cost,
    Attribute::FixedCost,
    Attribute::Minimum,
    Attribute::Time,
    Attribute::FixedInputs,
    Attribute::Outputs,
    Attribute::OutputAmount,
];
const OF_CONSUMERS: [Attribute; 3] = [Attribute::Demand, Attribute::Value, Attribute::Required];

#[derive(Default)]
pub(super) struct Agents {
    reader: NetworkReader,
    /// By table, place and period.
    lists: BTreeMap<(u16, Option<String>, Option<usize>), Slot>,
    /// The place and period of the row above, for a row that only goes on with its inputs.
    above: (Option<Named>, Option<usize>),
    resources: Vec<Named>,
    depots: Vec<(Named, Rows)>,
    depot_positions: HashMap<String, usize>,
}

/// One row, or one of its cells across the top.
struct Line<'a> {
    row: &'a TableRow<'a>,
    header: &'a Header,
    period: Option<usize>,
    /// The name and the good, where no column has them.
    name: &'a str,
    good: Option<&'a str>,
}

impl Line<'_> {
    fn cell(&self, attribute: Attribute) -> Option<TableCell<'_>> {
        self.row.cell(self.header.position(attribute)).filter(TableCell::says_something)
    }

    fn is_zero(&self, attribute: Attribute) -> Option<bool> {
        self.cell(attribute)
            .map(|cell| number::whole(&cell.content.text().replace(',', ".")) == Ok(0_u32))
    }
}

impl Agents {
    pub fn read(&mut self, table: &Table<'_>, roles: Roles, context: &mut Context) {
        let Context { cells, calendar, only_good, .. } = context;
        let Some((mut header, mut unread)) = table.header(cells) else { return };
        let sides = [header.without(&OF_CONSUMERS, true), header.without(&OF_PRODUCERS, false)];
        let headings = table.across.as_ref().map(|across| across.headings);
        self.above = (None, None);
        self.reader.agents.lookalikes.see_header(table.head, &header);
        table.read_rows(&mut header, &mut unread, cells, |row, header, heading, cells| {
            let across = |what| heading.filter(|_| headings == Some(what));
            let period = across(Attribute::Period).or(row.cell(header.position(Attribute::Period)));
            let [name, good] = [Attribute::Name, Attribute::Good]
                .map(|it| across(it).and_then(|cell| cells.name(cell)));
            let (name, good) =
                (name.as_deref().unwrap_or(table.name), good.as_deref().or(only_good.as_deref()));
            let line = Line { row, header, period: calendar.period(period, cells), name, good };
            self.read_line(line, roles, &sides, cells);
        });
        unread.tell(&mut cells.notes);
    }

    /// A supply or a demand in the margin of a matrix.
    pub fn read_margin(
        &mut self,
        role: Role,
        name: &str,
        cell: TableCell<'_>,
        row: &TableRow<'_>,
        table: &Table<'_>,
        (calendar, good, cells): (&Calendar, Option<&str>, &mut Cells),
    ) {
        let mut header = Header::default();
        header.set(Attribute::Quantity, Some(cell.place.column() as usize - 1));
        header.set(Attribute::Good, table.position(Attribute::Good));
        let period = calendar.period(row.cell(table.position(Attribute::Period)), cells);
        self.add(&Line { row, header: &header, period, name, good }, Some(role), cells);
    }

    fn read_line(&mut self, line: Line<'_>, roles: Roles, sides: &[Header; 2], cells: &mut Cells) {
        if let Some(cell) = line.cell(Attribute::Resources) {
            let goods = cells.accept(cell, read_list(cell.content.text())).unwrap_or_default();
            self.resources
                .extend(goods.into_iter().map(|it| Named { name: it.good, at: cell.place }));
        }
        let word = line.cell(Attribute::Role).map(|cell| cell.content.text());
        let is_depot =
            roles == Roles::Depots || word.and_then(planning_role) == Some(PlanningRole::Depot);
        let is_resource = roles == Roles::Resources
            || word.and_then(planning_role) == Some(PlanningRole::Resource);
        let has_throughput = line.is_zero(Attribute::Throughput) == Some(false);
        if has_throughput && !is_depot {
            self.read_depot(&line, &[Attribute::Throughput], false, cells);
        }
        match roles {
            _ if is_depot => self.read_depot(
                &line,
                &[&[Attribute::Throughput][..], &QUANTITIES[..2]].concat(),
                true,
                cells,
            ),
            _ if is_resource => self.read_resource(line, cells),
            Roles::Both => {
                let filled = [Attribute::Capacity, Attribute::Demand]
                    .map(|it| line.is_zero(it) == Some(false));
                let goes_on = has_list(line.row, line.header);
                if filled == [false, false]
                    && goes_on
                    && line.is_zero(Attribute::Capacity).is_none()
                {
                    self.add(&Line { header: &sides[0], ..line }, None, cells);
                } else if !filled[0] && line.is_zero(Attribute::FixedCost) == Some(false) {
                    self.read_depot(&line, &[], true, cells);
                }
                let roles = [Role::Producer, Role::Consumer].into_iter().zip(sides).zip(filled);
                for ((role, header), _) in roles.filter(|(_, is_filled)| *is_filled) {
                    self.add(&Line { header, ..line }, Some(role), cells);
                }
            }
            Roles::Only(role) => {
                let is_nothing = QUANTITIES.into_iter().any(|it| line.is_zero(it) == Some(true));
                let has_numbers = PRICES
                    .into_iter()
                    .chain(QUANTITIES)
                    .chain([Attribute::FixedCost])
                    .any(|it| line.cell(it).is_some());
                let is_named = line.cell(Attribute::Name).is_some() && line.row.cells.len() > 1;
                let limits = QUANTITIES.map(|it| line.header.position(it));
                let is_blank = limits.iter().any(Option::is_some)
                    && limits.iter().all(|&at| line.row.cell(at).is_none());
                if is_blank && line.period.is_some() && !has_list(line.row, line.header) {
                    cells.notes.add_for_row(line.row.whole(), || {
                        "the row has no quantity for its period".into()
                    });
                }
                if !is_nothing || line.period.is_some() {
                    self.add(&line, Some(role).filter(|_| has_numbers || is_named), cells);
                }
            }
            _ => self.add(&line, word.and_then(role), cells),
        }
    }

    fn add(&mut self, line: &Line<'_>, role: Option<Role>, cells: &mut Cells) {
        let place = line.cell(Attribute::Place).and_then(|cell| cells.named(cell));
        let has_numbers = PRICES.into_iter().chain(QUANTITIES).any(|it| line.cell(it).is_some());
        let goes_on = !has_numbers && (role.is_none() || has_list(line.row, line.header));
        let is_unnamed =
            line.header.position(Attribute::Name).is_some() && line.cell(Attribute::Name).is_none();
        let place = place.or_else(|| self.above.0.clone().filter(|_| goes_on || is_unnamed));
        self.above = (place, line.period.or(self.above.1.filter(|_| goes_on)));
        let (place, period) = self.above.clone();
        let key = (line.row.source, place.as_ref().map(|place| place.name.clone()), period);
        let has_prices = PRICES.into_iter().any(|it| line.header.position(it).is_some());
        let slot = self.lists.entry(key).or_insert_with(|| Slot {
            place,
            period,
            has_prices,
            list: AgentList::default(),
        });
        self.reader.read_into(
            &mut slot.list,
            line.row,
            line.header,
            role,
            (line.name, line.good),
            cells,
        );
    }

    /// With no good, a machine's hours go by its own name.
    fn read_resource(&mut self, line: Line<'_>, cells: &mut Cells) {
        let good = line.cell(Attribute::Good).or(line.cell(Attribute::Name));
        let Some(good) = good.and_then(|cell| cells.named(cell)) else { return };
        let header = line.header.without(&[Attribute::Good], true);
        self.add(
            &Line { header: &header, good: Some(&good.name), ..line },
            Some(Role::Producer),
            cells,
        );
        self.resources.push(good);
    }

    fn read_depot(
        &mut self,
        line: &Line<'_>,
        limits: &[Attribute],
        is_whole_row: bool,
        cells: &mut Cells,
    ) {
        let place = line.cell(Attribute::Place).or(line.cell(Attribute::Name));
        let Some(place) = place.and_then(|cell| cells.named(cell)) else {
            return cells.problems.add(line.row.whole(), "a depot has no name");
        };
        let name = &place.name;
        let fixed_cost = line.cell(Attribute::FixedCost).filter(|_| is_whole_row);
        let stated = Stated {
            quantity: limits
                .iter()
                .find_map(|&it| line.cell(it))
                .and_then(|cell| cells.quantity(cell, name)),
            ..Stated::default()
        };
        let once = Stated {
            fixed_cost: fixed_cost.and_then(|cell| cells.money(cell, name, "fixed cost")),
            ..Stated::default()
        };
        let unused = [
            Attribute::Price,
            Attribute::Cost,
            Attribute::Good,
            Attribute::Minimum,
            Attribute::Required,
            Attribute::Demand,
        ];
        let unused = unused
            .into_iter()
            .find(|&it| !limits.is_empty() && is_whole_row && line.is_zero(it) == Some(false));
        if let Some(cell) = unused.and_then(|it| line.cell(it)) {
            cells.notes.add_for_row(cell.place, || {
                format!("{name} is a place, of which only the capacity and the fixed cost are read; put a cost per unit on the lanes that leave it")
            });
        }
        let position = *self.depot_positions.entry(name.clone()).or_insert(self.depots.len());
        self.depots
            .extend((position == self.depots.len()).then(|| (place.clone(), Rows::default())));
        let rows = &mut self.depots[position].1;
        rows.add(line.period, stated, name, place.at, &mut cells.problems);
        if once.fixed_cost.is_some() {
            rows.add(None, once, name, place.at, &mut cells.problems);
        }
    }

    pub fn finish(mut self, has_lanes: bool, context: &mut Context) -> Draft {
        let joined = join(self.lists.into_values(), has_lanes, context);
        let lookalikes = std::mem::take(&mut self.reader.agents.lookalikes);
        self.reader.agents = joined;
        self.reader.agents.lookalikes = lookalikes;
        let mut draft = self.reader.finish(&mut context.cells);
        let site = |(place, rows): (Named, Rows)| {
            let usual = Stated { quantity: Some(UNLIMITED), ..Stated::default() };
            let capacity = match rows.any().quantity {
                Some(_) => rows.terms(usual, &place.name, place.at, context).quantity,
                None => Series::Same(UNLIMITED),
            };
            DraftSite { place, capacity, fixed_cost: rows.any().fixed_cost.unwrap_or_default() }
        };
        draft.layout.sites = self.depots.into_iter().map(site).collect();
        draft.layout.resources = self.resources;
        draft
    }
}
