//! What the tables must have between them for a plan to mean anything.

use std::collections::HashSet;

use super::kinds::{Kind, Roles};
use super::table::Table;
use crate::stated::Role;
use crate::table::agent_row::QUANTITIES;
use crate::table::cells::Cells;
use crate::table::headings::Attribute;
use crate::table::names::is_total;

/// Required demand that nothing could meet would give a plan of cost 0.
pub(super) fn check_supply(tables: &[Table<'_>], cells: &mut Cells) {
    let supplies = |table: &Table<'_>| match table.kind {
        Kind::Agents(Roles::Only(role)) => role == Role::Producer,
        Kind::Agents(_) => table.makes(Role::Producer),
        Kind::Matrix(_) => table.has(Attribute::Quantity),
        Kind::Stocks => table.has(Attribute::Initial),
        Kind::Lanes | Kind::Periods => false,
    };
    let demands = || tables.iter().filter(|table| table.makes(Role::Consumer));
    let states = |what| demands().any(|table| table.cells(what).next().is_some());
    let is_required =
        states(Attribute::Required) || !states(Attribute::Value) && !states(Attribute::Price);
    let Some(demand) = demands().next().filter(|_| is_required && !tables.iter().any(supplies))
    else {
        return;
    };
    let taken = tables.iter().find_map(|table| match table.kind {
        Kind::Agents(Roles::Depots) => Some((table.name, "places that goods pass through")),
        Kind::Stocks if table.shared.is_empty() => Some((table.name, "stocks")),
        _ => None,
    });
    let taken = taken.map(|(name, what)| format!(" ({name:?} was read as {what})"));
    let cause = format!(
        "no table has a producer to meet this demand{}; add a table named \"supply\" with a \
         \"capacity\" column, and any \"cost\" and \"fixed cost\"",
        taken.unwrap_or_default()
    );
    cells.problems.add(demand.head.whole(), cause);
}

/// A name alone in its row may be a subheading, but not if lanes have it.
pub(super) fn check_bare_names(tables: &[Table<'_>], cells: &mut Cells) {
    let ends: HashSet<_> = tables.iter().flat_map(Table::lane_ends).collect();
    for table in tables {
        let Kind::Agents(Roles::Only(role)) = table.kind else { continue };
        let Some(limit) = QUANTITIES.into_iter().find_map(|it| table.position(it)) else {
            continue;
        };
        let noun = if role == Role::Producer { "supply" } else { "demand" };
        let names = table.position(Attribute::Name);
        for row in table.rows().filter(|row| row.cells.len() == 1) {
            let name = row.cell(names).map(|cell| cell.content.text());
            if let Some(name) = name.filter(|name| ends.contains(name) && !is_total(name)) {
                let cause = format!("{name} has no {noun}; write 0 if it has none");
                cells.problems.add(row.place(limit), cause);
            }
        }
    }
}
