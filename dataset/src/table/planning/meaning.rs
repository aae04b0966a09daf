//! Whether the numbers of the lanes are costs, and which way a matrix runs.

use std::collections::HashSet;

use super::columns::{Topic, topics, word};
use super::kinds::{Kind, Matrix, Roles};
use super::table::Table;
use crate::stated::Role;
use crate::table::cells::Cells;
use crate::table::headings::Attribute;

/// How the words begin for numbers of which more is better.
const GAINS: &str = "profit margin revenue income earning gain benefit contribution payoff saving";
/// Names that say nothing of what a table holds.
const BLANK_NAMES: [&str; 5] = ["", "sheet", "table", "matrix", "data"];

pub(super) fn settle(tables: &mut [Table<'_>], cells: &mut Cells) {
    let [sellers, buyers] = [Role::Producer, Role::Consumer].map(|role| {
        let sides = tables.iter().filter(|it| it.kind == Kind::Agents(Roles::Only(role)));
        let names =
            sides.flat_map(|it| it.texts(Attribute::Name).chain(it.texts(Attribute::Place)));
        names.collect::<HashSet<_>>()
    });
    let has_costs = tables.iter().any(|it| it.holds_lanes() && it.has(Attribute::Cost));
    for table in tables {
        match table.kind {
            Kind::Matrix(matrix) => {
                check_name(table, cells);
                if !matrix.is_transposed && runs_backwards(table, &sellers, &buyers) {
                    table.kind = Kind::Matrix(Matrix { is_transposed: true, ..matrix });
                    cells.notes.add(
                        table.head.whole(),
                        "the matrix looks transposed, with consumers down and producers across, \
                         so its lanes were taken to run from the columns to the rows",
                    );
                }
            }
            Kind::Lanes if !has_costs => take_distances(table, cells),
            _ => {}
        }
    }
}

fn check_name(table: &Table<'_>, cells: &mut Cells) {
    if !table.has(Attribute::Cost) {
        return;
    }
    let (name, lower) = (table.name, table.name.to_lowercase());
    let corner = table.position(Attribute::From).map(|at| word(table.head, at)).unwrap_or_default();
    let words = || lower.split(|c: char| !c.is_alphabetic());
    let said = [topics(name), topics(&corner)].concat();
    let is_gain = |word: &str| GAINS.split(' ').any(|start| word.starts_with(start));
    if !said.contains(&Topic::Costs) && words().chain([&*corner]).any(is_gain) {
        let cause = format!(
            "the matrix {name:?} seems to hold gains, but a matrix is read as costs to keep low; \
             give the consumers a \"value\" column, and the lanes a matrix named \"costs\""
        );
        cells.problems.add(table.head.whole(), cause);
    } else if ![Topic::Costs, Topic::Lanes, Topic::Distances].iter().any(|it| said.contains(it))
        && !words().all(|word| BLANK_NAMES.contains(&word))
        // With supplies in its margin, the name is that of the whole problem.
        && !table.has(Attribute::Quantity)
    {
        let warning = format!(
            "the numbers of the matrix {name:?} were taken for the lanes' costs; name it \"costs\" \
             if they are, or \"lane capacity\" if they are limits"
        );
        cells.notes.add(table.head.whole(), warning);
    }
}

fn runs_backwards(table: &Table<'_>, sellers: &HashSet<&str>, buyers: &HashSet<&str>) -> bool {
    let down = |names: &HashSet<&str>| table.texts(Attribute::From).any(|it| names.contains(it));
    let across = |names: &HashSet<&str>| table.destinations().any(|it| names.contains(it));
    down(buyers) && !down(sellers) && across(sellers) && !across(buyers)
}

fn take_distances(table: &mut Table<'_>, cells: &mut Cells) {
    let mut positions = table.head.cells.iter().map(|(at, _)| *at);
    let is_distance = |at: &usize| topics(&word(table.head, *at)).contains(&Topic::Distances);
    if let Some(at) = positions.find(is_distance) {
        table.columns.push((at, Attribute::Cost, true));
        cells.notes.add(
            table.head.place(at),
            "no table has the lanes' costs, so these distances were taken for them",
        );
    }
}
