//! A network from several tables: agents, supply, demand, lanes, stocks and periods.
//!
//! A workbook's sheets, a folder's files and a dict of DataFrames all arrive as [`Kept`] rows.
//! [`mod@classify`] tells which of the [`kinds`] each table is and [`columns`] what its headings mean. [`calendar`] puts the
//! periods in order. [`agents`], [`lanes`] and [`stocks`] read the rows, and [`series`] and [`join`]
//! make one thing of the rows that it has in several periods or tables.

mod agents;
mod calendar;
mod classify;
mod columns;
mod join;
mod kinds;
mod lacks;
mod lanes;
mod meaning;
mod series;
mod stocks;
mod table;
mod when;
pub(super) mod writer;

use std::collections::HashSet;

use agents::Agents;
use calendar::Calendar;
use classify::classify;
pub(super) use columns::may_head;
use columns::topics;
use kinds::{Kind, Roles, Vocabulary};
use lanes::Lanes;
use table::Table;

use super::cells::Cells;
use super::headings::Attribute;
use super::reader::Kept;
use super::roles::{planning_role, role};
use crate::draft::Draft;
use crate::source::{Place, Problems, number};
use crate::stated::Role;

/// The good of a network whose tables name none.
const ONLY_GOOD: &str = "goods";

/// What the tables gave.
pub(super) struct Reading {
    pub draft: Draft,
    pub problems: Problems,
    /// The names of the tables that were read, or that have had their warning.
    pub used: HashSet<String>,
}

/// What the rows of every table are read with.
struct Context {
    cells: Cells,
    calendar: Calendar,
    /// The good of a table with no column of goods, unless the network has several.
    only_good: Option<String>,
    /// How many the rows by period have stood for so far.
    numbers: usize,
}

/// `None` if there is just a table of agents, which means what it would without the others.
pub(super) fn read(label: &str, mut kept: Vec<Kept>) -> Option<Reading> {
    // A folder has no order of its own, and a result must not depend on how it was saved.
    kept.sort_by_cached_key(|table| table.name.to_lowercase());
    let mut cells = Cells::new(label, false);
    for table in &mut kept {
        table.adopt(&mut cells);
    }
    let first: Vec<_> =
        kept.iter().filter_map(|it| classify(it, &Vocabulary::default())?.ok()).collect();
    let words = Vocabulary::of(&first);
    let (mut tables, mut doubts, mut used) = (Vec::new(), Vec::new(), HashSet::new());
    for table in &kept {
        match classify(table, &words) {
            Some(Ok(found)) => tables.push(found),
            Some(Err(doubt)) => doubts.push(doubt),
            // Its name shows that it is meant to count.
            None if !table.is_bom && !topics(&table.name).is_empty() => {
                let cause = if table.rows.len() < 2 {
                    "it has no rows"
                } else {
                    "its headings are those of no table of a network"
                };
                cells.notes.add(
                    Place::default(),
                    format!("the table {:?} is not read, since {cause}", table.name),
                );
            }
            None => continue,
        }
        used.insert(table.name.clone());
    }
    if !is_planning(&tables, &words, !doubts.is_empty()) {
        return None;
    }
    let has_doubts = !doubts.is_empty();
    doubts.into_iter().for_each(|(place, cause)| cells.problems.add(place, cause));
    for table in tables.iter().filter(|table| table.body.is_empty()) {
        cells.notes.add(table.head.whole(), "the table has no rows");
    }
    settle(&mut tables, &words, &mut cells);
    meaning::settle(&mut tables, &mut cells);
    stocks::split_off(&mut tables);
    lacks::check_bare_names(&tables, &mut cells);
    // A table in doubt may be the supply.
    if !has_doubts {
        lacks::check_supply(&tables, &mut cells);
    }
    let calendar = Calendar::of(&tables, &mut cells);
    let only_good = match words.goods.len() {
        0 => Some(ONLY_GOOD.to_owned()),
        1 => words.goods.into_iter().next(),
        _ => None,
    };
    let mut context = Context { cells, calendar, only_good, numbers: 0 };
    let mut draft = rows(&tables, &mut context);
    let (mut problems, notes) = context.cells.finish();
    if draft.agents.is_empty() && problems.is_empty() {
        let cause = "no table has agents; give one a \"supply\" column and one a \"demand\" column";
        problems.add(Place::default(), cause);
    }
    draft.notes = notes;
    draft.layout.periods = context.calendar.into_periods();
    Some(Reading { draft, problems, used })
}

fn rows(tables: &[Table<'_>], context: &mut Context) -> Draft {
    let (mut agents, mut lanes, mut stocks) =
        (Agents::default(), Lanes::default(), stocks::Stocks::default());
    for table in tables {
        context.cells.begin_table(table.is_comma_separated);
        match table.kind {
            Kind::Agents(roles) => agents.read(table, roles, context),
            Kind::Lanes => lanes.read_list(table, context),
            Kind::Matrix(matrix) => lanes.read_matrix(table, matrix, &mut agents, context),
            Kind::Stocks => stocks.read(table, context),
            Kind::Periods => {}
        }
    }
    let (lanes, stocks) = (lanes.finish(context), stocks.finish(context));
    let mut draft = agents.finish(!lanes.is_empty(), context);
    (draft.layout.lanes, draft.layout.stocks) = (lanes, stocks);
    draft
}

/// A table of agents once stood alone, whatever was beside it. It still does, unless it uses what
/// was then refused, or the other tables plainly complete it.
fn is_planning(tables: &[Table<'_>], words: &Vocabulary, has_doubts: bool) -> bool {
    let with_roles: Vec<_> =
        tables.iter().filter(|it| it.kind == Kind::Agents(Roles::Column)).collect();
    let has_lanes = tables.iter().any(Table::holds_lanes);
    let makes = |role| tables.iter().any(|table| table.makes(role));
    if with_roles.is_empty() {
        // A lone table of one role is likelier to lack its column of roles.
        let sides = [Role::Producer, Role::Consumer].into_iter().filter(|&it| makes(it)).count();
        return has_doubts || has_lanes || sides > usize::from(tables.len() == 1);
    }
    let texts = |column| with_roles.iter().flat_map(move |table| table.texts(column));
    let lacks = |lacking| !texts(Attribute::Role).any(|text| role(text) == Some(lacking));
    let under_own = |column| {
        with_roles.iter().filter(move |it| it.has_own(column)).flat_map(move |it| it.texts(column))
    };
    let mut ends = tables.iter().flat_map(Table::lane_ends);
    texts(Attribute::Role).any(|text| planning_role(text).is_some())
        || under_own(Attribute::Required).any(|text| number::required(text).is_ok())
        || under_own(Attribute::FixedInputs).next().is_some()
        || with_roles.iter().any(|table| table.changes_by_period())
        || !lacks(Role::Consumer) && with_roles.iter().all(|table| table.lacks_values())
        || ends.any(|end| words.places.contains(end))
        || [Role::Producer, Role::Consumer].into_iter().any(|it| lacks(it) && makes(it))
}

/// Decides what depends on the other tables.
fn settle(tables: &mut Vec<Table<'_>>, words: &Vocabulary, cells: &mut Cells) {
    // Distances stand in for costs only where there is nothing better.
    if tables.iter().any(|table| table.holds_lanes() && !table.holds_distances()) {
        for table in tables.extract_if(.., |table| table.holds_distances()) {
            cells.notes.add(
                table.head.whole(),
                "distances are not read, since another table has the lanes",
            );
        }
    }
    let has_lanes = tables.iter().any(Table::holds_lanes);
    let has_periods = tables.iter().any(|table| table.periods().next().is_some());
    let mut has_places = has_lanes;
    for table in tables.iter_mut().filter(|table| matches!(table.kind, Kind::Agents(_))) {
        if !has_lanes && !table.has_own(Attribute::Place) {
            table.ignore(Attribute::Place, "since there are no lanes");
        }
        has_places |= table.has(Attribute::Place);
    }
    let makers =
        tables.iter().filter(|table| table.makes(Role::Producer) && !table.may_be_depots).count();
    for table in tables {
        if !has_periods {
            table.ignore(Attribute::Time, "since there are no periods");
        }
        if !has_places {
            table.ignore(Attribute::Place, "since there are no lanes");
        }
        let is_reached = table.texts(Attribute::Name).any(|name| words.destinations.contains(name));
        if table.may_be_depots && makers > 0 && (is_reached || words.goods.len() > 1) {
            table.kind = Kind::Agents(Roles::Depots);
        }
    }
}
