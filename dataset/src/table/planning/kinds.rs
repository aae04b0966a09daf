//! The kinds of table, and the names by which one table shows what another is.

use std::collections::{BTreeSet, HashSet};

use super::table::Table;
use crate::stated::Role;
use crate::table::headings::Attribute;
use crate::table::names::{is_total, read_name};
use crate::table::roles::planning_role;
use crate::table::row::TableRow;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Agents(Roles),
    Lanes,
    Matrix(Matrix),
    Stocks,
    Periods,
}

/// What tells a row's role.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Roles {
    Column,
    /// Its supply and its demand.
    Both,
    Only(Role),
    Resources,
    Depots,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Matrix {
    /// Whether its destinations go down, as its corner says.
    pub is_transposed: bool,
    pub holds_distances: bool,
}

/// The names in the tables whose kind is plain.
#[derive(Default)]
pub(super) struct Vocabulary {
    /// Those of agents too, which may stand at the places of their names.
    pub places: HashSet<String>,
    pub destinations: HashSet<String>,
    /// Without the resources.
    pub goods: BTreeSet<String>,
    pub periods: HashSet<String>,
}

impl Vocabulary {
    pub fn of(tables: &[Table<'_>]) -> Self {
        let mut words = Self::default();
        for table in tables {
            words.periods.extend(table.periods().map(|cell| cell.content.text().to_owned()));
            words.destinations.extend(
                table.destinations().collect::<HashSet<_>>().into_iter().map(str::to_owned),
            );
            let Kind::Agents(roles) = table.kind else { continue };
            let places = table.texts(Attribute::Name).chain(table.texts(Attribute::Place));
            words.places.extend(places.map(str::to_owned));
            let [good, roles_at] = [Attribute::Good, Attribute::Role].map(|it| table.position(it));
            let is_resource = |row: &&TableRow<'_>| {
                let role = row.cell(roles_at).and_then(|cell| planning_role(cell.content.text()));
                roles == Roles::Resources || role.is_some()
            };
            let goods =
                table.rows().filter(|row| !is_resource(row)).filter_map(|row| row.cell(good));
            let goods = goods.map(|cell| cell.content.text()).filter(|text| !is_total(text));
            words.goods.extend(goods.filter_map(|text| read_name(text).ok()));
        }
        if words.goods.is_empty() {
            let others = tables.iter().filter(|table| !matches!(table.kind, Kind::Agents(_)));
            let goods = others.flat_map(|table| table.texts(Attribute::Good));
            words.goods.extend(goods.filter_map(|text| read_name(text).ok()));
        }
        words
    }
}
