//! Stocks from a table with a row for each good and place, and perhaps for each period.

use std::collections::{HashMap, HashSet};

use chainsum_engine::Money;
use chainsum_engine::limits::UNLIMITED;

use super::Context;
use super::columns::of_stocks_alone;
use super::kinds::{Kind, Roles};
use super::series::{Rows, Stated, agree};
use super::table::Table;
use crate::stated::quantity_text;
use crate::table::headings::Attribute;
use crate::table::row::TableCell;
use crate::written::draft::{DraftStock, Named};

struct Found {
    good: Named,
    place: Option<Named>,
    costs: Rows,
    /// The capacity, the initial units and the final ones.
    units: [Option<u32>; 3],
}

#[derive(Default)]
pub(super) struct Stocks {
    found: Vec<Found>,
    positions: HashMap<(String, Option<String>), usize>,
}

/// A holding cost beside the demand of each period makes a stock, if no other table has stocks.
pub(super) fn split_off(tables: &mut Vec<Table<'_>>) {
    if tables.iter().any(|table| table.kind == Kind::Stocks || table.holds_lanes()) {
        return;
    }
    let stocks = tables.iter_mut().find_map(|table| {
        let mut columns = of_stocks_alone(table.head);
        columns.retain(|own| table.columns.iter().all(|other| other.0 != own.0));
        // With names there would be several rows for one stock.
        let is_plan = matches!(table.kind, Kind::Agents(Roles::Both | Roles::Only(_)))
            && !table.has(Attribute::Name)
            && !table.has(Attribute::Place)
            && table.periods().next().is_some();
        (is_plan && !columns.is_empty()).then_some(())?;
        table.shared = columns.iter().map(|column| column.0).collect();
        let keys =
            table.columns.iter().filter(|it| matches!(it.1, Attribute::Good | Attribute::Period));
        columns.extend(keys);
        let others = table.head.cells.iter().map(|(at, _)| *at);
        let shared = others.filter(|at| columns.iter().all(|it| it.0 != *at)).collect();
        let ignored = Default::default();
        Some(Table { kind: Kind::Stocks, columns, across: None, ignored, shared, ..*table })
    });
    tables.extend(stocks);
}

impl Stocks {
    pub fn read(&mut self, table: &Table<'_>, context: &mut Context) {
        let Context { cells, calendar, only_good, .. } = context;
        let Some((mut header, mut unread)) = table.header(cells) else { return };
        let mut seen = HashSet::new();
        table.read_rows(&mut header, &mut unread, cells, |row, header, _, cells| {
            let cell =
                |attribute| row.cell(header.position(attribute)).filter(TableCell::says_something);
            let (at, usual) =
                (row.whole(), only_good.clone().filter(|_| !table.has(Attribute::Good)));
            let good = cell(Attribute::Good).and_then(|it| cells.named(it));
            let Some(good) = good.or(usual.map(|name| Named { name, at })) else {
                return cells.problems.add(at, "the stock has no good");
            };
            let place = cell(Attribute::Place).and_then(|it| cells.named(it));
            let who = format!("the stock of {}", good.name);
            let price = cell(Attribute::Cost).and_then(|it| cells.money(it, &who, "cost"));
            let units = [
                ("capacity", cell(Attribute::Capacity).and_then(|it| cells.quantity(it, &who))),
                (
                    "initial",
                    cell(Attribute::Initial).and_then(|it| cells.whole(it, &who, "initial")),
                ),
                ("final", cell(Attribute::Final).and_then(|it| cells.whole(it, &who, "final"))),
            ];
            let key = (good.name.clone(), place.as_ref().map(|place| place.name.clone()));
            let position = *self.positions.entry(key).or_insert(self.found.len());
            if position == self.found.len() {
                self.found.push(Found { good, place, costs: Rows::default(), units: [None; 3] });
            }
            let (stock, period) =
                (&mut self.found[position], calendar.period(cell(Attribute::Period), cells));
            if !seen.insert((position, period)) {
                return cells
                    .problems
                    .add(at, format_args!("{who} is repeated; keep one row, or add them up"));
            }
            stock.costs.add(
                period,
                Stated { price, ..Stated::default() },
                &who,
                at,
                &mut cells.problems,
            );
            for (known, (noun, new)) in stock.units.iter_mut().zip(units) {
                agree(known, new, quantity_text, (&who, noun, at), &mut cells.problems);
            }
        });
        unread.tell(&mut cells.notes);
    }

    pub fn finish(self, context: &mut Context) -> Vec<DraftStock> {
        let stock = |Found { good, place, mut costs, units: [capacity, initial, closing] }| {
            // A stock is there in every period, so each needs a cost.
            let (who, always) = (
                format!("the stock of {}", good.name),
                Stated { quantity: Some(1), ..Stated::default() },
            );
            costs.add(None, always, &who, good.at, &mut context.cells.problems);
            let usual = Stated { price: Some(Money::ZERO), ..Stated::default() };
            DraftStock {
                cost: costs.terms(usual, &who, good.at, context).price,
                good,
                place,
                capacity: capacity.unwrap_or(UNLIMITED),
                initial: initial.unwrap_or(0),
                closing: closing.unwrap_or(0),
            }
        };
        self.found.into_iter().map(stock).collect()
    }
}
