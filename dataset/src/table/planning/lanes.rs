//! Lanes from a list with a row for each, or from a matrix.

use std::collections::HashMap;

use chainsum_engine::Money;
use chainsum_engine::limits::UNLIMITED;

use super::Context;
use super::agents::Agents;
use super::calendar::Calendar;
use super::kinds::Matrix;
use super::series::{Rows, Stated, agree};
use super::table::Table;
use crate::source::Place;
use crate::stated::Role;
use crate::table::cells::Cells;
use crate::table::header::Header;
use crate::table::headings::Attribute;
use crate::table::names::is_total;
use crate::table::row::{TableCell, TableRow};
use crate::written::draft::{DraftLane, Named};

/// The origin, the destination, the good and the mode.
type Route = [Option<String>; 4];

struct Found {
    ends: [Named; 2],
    good: Option<Named>,
    rows: Rows,
    time: Option<u32>,
    at: Place,
    /// Whether a table of it has a column of costs.
    has_costs: bool,
    /// The next lane of the same route, and the table and the period of its own rows.
    twin: Option<usize>,
    seen: Vec<(u16, Option<usize>)>,
}

/// So many lanes may run side by side, with nothing to tell them apart.
const MAX_TWINS: usize = 100;

#[derive(Default)]
pub(super) struct Lanes {
    found: Vec<Found>,
    by_route: HashMap<Route, usize>,
    has_costs: bool,
}

impl Lanes {
    pub fn read_list(&mut self, table: &Table<'_>, context: &mut Context) {
        let Context { cells, calendar, .. } = context;
        let Some((mut header, mut unread)) = table.header(cells) else { return };
        table.read_rows(&mut header, &mut unread, cells, |row, header, heading, cells| {
            match [Attribute::From, Attribute::To].map(|end| row.cell(header.position(end))) {
                [Some(from), Some(to)] => {
                    self.add([from, to], row, header, heading, calendar, cells)
                }
                _ if row.cells.len() == 1 => {
                    cells.notes.add_for_row(row.whole(), || "skipped a row with no lane".into())
                }
                _ => {
                    cells.problems.add(row.whole(), "a lane needs both an origin and a destination")
                }
            }
        });
        unread.tell(&mut cells.notes);
    }

    pub fn read_matrix(
        &mut self,
        table: &Table<'_>,
        matrix: Matrix,
        agents: &mut Agents,
        context: &mut Context,
    ) {
        let Context { cells, calendar, only_good, .. } = context;
        let Some((mut header, mut unread)) = table.header(cells) else { return };
        if matrix.holds_distances {
            cells.notes.add(
                table.head.whole(),
                "no table has the lanes' costs, so these distances were taken for them",
            );
        }
        let label = header.position(Attribute::From);
        let is_demand = |cell: &TableCell<'_>| cell.content.text().eq_ignore_ascii_case("demand");
        for row in table.rows() {
            let name =
                row.cell(label).filter(|cell| !is_demand(cell) && !is_total(cell.content.text()));
            let supply =
                row.cell(header.position(Attribute::Quantity)).filter(TableCell::says_something);
            if let (Some(name), Some(supply)) = (name.and_then(|cell| cells.name(cell)), supply) {
                agents.read_margin(
                    Role::Producer,
                    &name,
                    supply,
                    row,
                    table,
                    (calendar, only_good.as_deref(), cells),
                );
            }
        }
        let measure = table.across.as_ref().map(|across| across.measure);
        table.read_rows(&mut header, &mut unread, cells, |row, header, heading, cells| {
            let number = row.cell(measure.and_then(|measure| header.position(measure)));
            let (Some(down), Some(across), Some(number)) = (row.cell(label), heading, number)
            else {
                return cells
                    .problems
                    .add(row.whole(), "the row has no origin in its first column");
            };
            if is_demand(&down) {
                let Some(name) = cells.name(across) else { return };
                agents.read_margin(
                    Role::Consumer,
                    &name,
                    number,
                    row,
                    table,
                    (calendar, only_good.as_deref(), cells),
                );
            } else {
                let ends = if matrix.is_transposed { [across, down] } else { [down, across] };
                self.add(ends, row, header, None, calendar, cells);
            }
        });
        unread.tell(&mut cells.notes);
    }

    fn add(
        &mut self,
        ends: [TableCell<'_>; 2],
        row: &TableRow<'_>,
        header: &Header,
        period: Option<TableCell<'_>>,
        calendar: &Calendar,
        cells: &mut Cells,
    ) {
        let [Some(from), Some(to)] = ends.map(|cell| cells.named(cell)) else { return };
        let cell =
            |attribute| row.cell(header.position(attribute)).filter(TableCell::says_something);
        let who = format!("the lane {} to {}", from.name, to.name);
        let stated = Stated {
            price: cell(Attribute::Cost).and_then(|it| cells.money(it, &who, "cost")),
            quantity: cell(Attribute::Capacity).and_then(|it| cells.quantity(it, &who)),
            fixed_cost: cell(Attribute::FixedCost)
                .and_then(|it| cells.money(it, &who, "fixed cost")),
            minimum: cell(Attribute::Minimum).and_then(|it| cells.whole(it, &who, "minimum")),
            required: cell(Attribute::Required).and_then(|it| cells.required(it, &who)),
        };
        if from.name == to.name {
            // A table of all pairs of places has these too.
            if stated.price.is_some_and(|cost| cost != Money::ZERO) {
                cells.notes.add_for_row(from.at, || {
                    format!("{who} is not read, since agents at one place trade for free")
                });
            }
            return;
        }
        let time = cell(Attribute::Time).and_then(|it| cells.whole(it, &who, "time"));
        let [good, mode] =
            [Attribute::Good, Attribute::Name].map(|it| cell(it).and_then(|it| cells.named(it)));
        let period = calendar.period(period.or(cell(Attribute::Period)), cells);
        let at = header.position(Attribute::Cost).map_or(row.whole(), |cost| row.place(cost));
        let route = [Some(&from), Some(&to), good.as_ref(), mode.as_ref()]
            .map(|it| it.map(|it| it.name.clone()));

        // A second row of a table for the same route and period is a second lane.
        let (new, turn) = (self.found.len(), (row.source, period));
        let (mut position, mut twins) = (*self.by_route.entry(route).or_insert(new), 0);
        while position < new && self.found[position].seen.binary_search(&turn).is_ok() {
            twins += 1;
            if twins == MAX_TWINS {
                return cells.problems.add(
                    at,
                    format_args!("{who} has more than {MAX_TWINS} rows; give each a \"mode\""),
                );
            }
            position = *self.found[position].twin.get_or_insert(new);
        }
        if position == new {
            if twins > 0 {
                cells.notes.add_for_row(at, || {
                    format!("{who} is in an earlier row too, so there are two such lanes; if that is meant, tell them apart in a \"mode\" column")
                });
            }
            let (rows, seen) = Default::default();
            self.found.push(Found {
                ends: [from, to],
                good,
                rows,
                time,
                at,
                has_costs: false,
                twin: None,
                seen,
            });
        }
        let lane = &mut self.found[position];
        lane.seen.insert(lane.seen.partition_point(|it| *it < turn), turn);
        // A cost that is wrong has been reported, and is not missing too.
        let is_wrong = stated.price.is_none() && cell(Attribute::Cost).is_some();
        let stated = Stated { price: stated.price.or(is_wrong.then_some(Money::ZERO)), ..stated };
        lane.has_costs |= header.position(Attribute::Cost).is_some();
        self.has_costs |= lane.has_costs;
        lane.rows.add(period, stated, &who, at, &mut cells.problems);
        agree(&mut lane.time, time, |it| it, (&who, "time", at), &mut cells.problems);
    }

    pub fn finish(self, context: &mut Context) -> Vec<DraftLane> {
        let usual =
            Stated { price: Some(Money::ZERO), quantity: Some(UNLIMITED), ..Stated::default() };
        let lane = |Found { ends: [from, to], good, rows, time, at, has_costs, .. }| {
            let who = format_args!("the lane {} to {}", from.name, to.name);
            if rows.any().price.is_none() && has_costs {
                context.cells.problems.add(
                    at,
                    format_args!("{who} has no cost; write 0 if it is free, or delete the row"),
                );
            } else if rows.any().price.is_none() && self.has_costs {
                context.cells.notes.add_for_row(at, || {
                    format!("{who} is in no table of costs, so it is left out")
                });
                return None;
            }
            let terms = rows.terms(usual, &who, at, context);
            Some(DraftLane { from, to, good, terms, time: time.unwrap_or(0), at })
        };
        self.found.into_iter().filter_map(lane).collect()
    }
}
