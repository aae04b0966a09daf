//! What a table is, by its headings, its name, and the names that the other tables have.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::columns::{self, Column, Topic, heads_stocks, topics, word};
use super::kinds::{Kind, Matrix, Roles, Vocabulary};
use super::table::{Across, Table};
use super::when::When;
use crate::source::{Place, nearest};
use crate::stated::Role;
use crate::table::headings::{Attribute, Heading};
use crate::table::names::is_total;
use crate::table::reader::Kept;
use crate::table::roles::{PlanningRole, planning_role, role};
use crate::table::row::{TableCell, TableRow};

/// A header is looked for in so many rows, which leaves room for any title.
const HEADER_WITHIN_ROWS: usize = 50;

/// A table that could be two things, and which two.
type Doubt = (Place, String);

/// `None` if it is no table of a network.
pub(super) fn classify<'a>(kept: &'a Kept, words: &Vocabulary) -> Option<Result<Table<'a>, Doubt>> {
    let rows = kept
        .rows
        .iter()
        .enumerate()
        .take(HEADER_WITHIN_ROWS)
        .filter(|(_, row)| !row.is_remark() || row.cells.len() > 2);
    let candidate =
        |at: usize| Candidate { kept, at, head: &kept.rows[at], words, topics: topics(&kept.name) };
    let by_headings = rows.clone().find_map(|(at, _)| candidate(at).by_headings());
    // Any row of names could head a matrix, so only the first that is no title is asked.
    let heads_one_column =
        |at: usize, row: &TableRow<'_>| match kept.rows.get(at + 1).map(|it| &it.cells[..]) {
            Some([_, (column, cell)]) => {
                *column == row.cells[0].0 && cell.text().ends_with(|c: char| c.is_ascii_digit())
            }
            _ => false,
        };
    let wide =
        || rows.clone().filter(|(at, row)| row.cells.len() > 1 || heads_one_column(*at, row));
    let first =
        wide().find(|(_, row)| origins(row).is_some()).or(wide().next()).or(rows.clone().next());
    let first = first.map(|(at, _)| candidate(at))?;
    let is_below = |found: &Result<Table<'_>, _>| {
        found.as_ref().is_ok_and(|it| it.head.line > first.head.line)
    };
    match by_headings {
        Some(found) if is_below(&found) => first.matrix().map(Ok).or(Some(found)),
        Some(found) => Some(found),
        None => first.matrix().map(Ok).or_else(|| first.by_name()),
    }
}

/// The column that is headed `from`.
fn origins(row: &TableRow<'_>) -> Option<usize> {
    row.cells.iter().find(|(_, cell)| cell.text().eq_ignore_ascii_case("from")).map(|(at, _)| *at)
}

/// A row that may be a header.
struct Candidate<'a, 'w> {
    kept: &'a Kept,
    at: usize,
    head: &'a TableRow<'static>,
    words: &'w Vocabulary,
    topics: Vec<Topic>,
}

impl<'a> Candidate<'a, '_> {
    fn table(&self, kind: Kind, columns: Vec<Column>) -> Table<'a> {
        Table {
            name: &self.kept.name,
            kind,
            head: self.head,
            body: &self.kept.rows[self.at + 1..],
            columns,
            across: None,
            ignored: BTreeMap::new(),
            shared: Vec::new(),
            may_be_depots: false,
            is_comma_separated: self.kept.is_comma_separated,
        }
    }

    fn says(&self, topic: Topic) -> bool {
        self.topics.contains(&topic)
    }

    fn doubt(&self, cause: String) -> Option<Result<Table<'a>, Doubt>> {
        Some(Err((self.head.whole(), cause)))
    }

    fn is_period(&self, text: &str) -> bool {
        self.words.periods.contains(text) || When::read(text).is_some()
    }

    /// The headings that have no meaning of their own, and stand over no remarks or totals.
    fn others(&self, table: &Table<'_>) -> Vec<(usize, TableCell<'a>)> {
        let taken: HashSet<_> = table.columns.iter().map(|column| column.0).collect();
        let cells = self.head.cells.iter().filter(|(at, _)| !taken.contains(at));
        let cells = cells.filter_map(|(at, _)| Some((*at, self.head.cell(Some(*at))?)));
        let is_data = |text| !is_total(text) && !Heading::new(text).is_over_remarks();
        cells.filter(|(_, cell)| is_data(cell.content.text())).collect()
    }

    /// With one heading that is a period, a misspelt one between two others is one too.
    fn periods_across(&self, table: &Table<'_>, measure: Attribute) -> Option<Across> {
        let others = self.others(table);
        let is_period = |(_, cell): &(usize, TableCell<'_>)| self.is_period(cell.content.text());
        let (first, last) =
            (others.iter().position(is_period)?, others.iter().rposition(is_period)?);
        let is_slip = |(_, cell): &&(usize, TableCell<'_>)| {
            let known = self.words.periods.iter().map(String::as_str).take(1000);
            nearest(cell.content.text(), known).is_some()
        };
        let last = last + others[last + 1..].iter().take_while(is_slip).count();
        let first = first - others[..first].iter().rev().take_while(is_slip).count();
        let positions = others[first..=last].iter().map(|(at, _)| *at).collect();
        let is_free = !table.has(measure) && !table.has(Attribute::Period);
        is_free.then_some(Across { measure, headings: Attribute::Period, positions })
    }

    fn by_headings(&self) -> Option<Result<Table<'a>, Doubt>> {
        let agents = self.agents();
        let lanes = self.table(Kind::Lanes, columns::of_lanes(self.head));
        let limits = [Attribute::Quantity, Attribute::Capacity, Attribute::Demand];
        if agents.has(Attribute::Role) && agents.has(Attribute::Name) {
            let across = self.periods_across(&agents, Attribute::Quantity);
            let across = across.filter(|_| !limits.into_iter().any(|it| agents.has(it)));
            return Some(Ok(Table { across, ..agents }));
        } else if lanes.has(Attribute::From) && lanes.has(Attribute::To) {
            return self.lanes(lanes);
        } else if let Some(lanes) = self.lanes_between(&agents, lanes) {
            return self.lanes(lanes);
        }
        let is_named_so = self.says(Topic::Stocks) && !self.says(Topic::Demand);
        if (heads_stocks(self.head) || is_named_so) && !agents.has(Attribute::Demand) {
            let stocks = self.table(Kind::Stocks, columns::of_stocks(self.head));
            let is_stocks = stocks.columns.len() > usize::from(!heads_stocks(self.head));
            return is_stocks.then_some(Ok(stocks));
        }
        let roles = match [Attribute::Capacity, Attribute::Demand].map(|it| agents.has(it)) {
            [true, true] => Roles::Both,
            [true, false] => Roles::Only(Role::Producer),
            [false, true] => Roles::Only(Role::Consumer),
            [false, false] if agents.has(Attribute::Throughput) => Roles::Depots,
            [false, false] => return None,
        };
        // A misspelt heading must not turn every agent into both.
        let others = self.others(&agents).into_iter().map(|(_, cell)| cell.content.text());
        if nearest("role", others).is_some()
            || agents.has(Attribute::Role)
            || self.head.cells.len() < 2
        {
            return None;
        }
        Some(Ok(self.matrix().unwrap_or_else(|| self.without_roles(agents, roles))))
    }

    /// A `type` column that holds no role is the user's own.
    fn agents(&self) -> Table<'a> {
        let mut table = self.table(Kind::Agents(Roles::Column), columns::of_agents(self.head));
        let is_role = |text| role(text).is_some() || planning_role(text).is_some();
        let is_kind_of_demand = table.has(Attribute::Demand)
            && table
                .texts(Attribute::Role)
                .all(|text| planning_role(text) == Some(PlanningRole::Depot) || !is_role(text))
            && !table.has(Attribute::Capacity);
        if !table.has_own(Attribute::Role)
            && (is_kind_of_demand || !table.texts(Attribute::Role).any(is_role))
        {
            table.ignore(Attribute::Role, "so it has no effect on the result");
        }
        table
    }

    fn lanes(&self, mut lanes: Table<'a>) -> Option<Result<Table<'a>, Doubt>> {
        let measure =
            if self.says(Topic::Capacities) { Attribute::Capacity } else { Attribute::Cost };
        lanes.across = self.periods_across(&lanes, measure);
        if lanes.across.is_none() && self.periods_across(&lanes, Attribute::Throughput).is_some() {
            return self.doubt(format!(
                "the periods across the top of {:?} could hold costs or capacities; take out its \
                 cost column for the one, or name it \"lane capacity\" for the other",
                lanes.name
            ));
        }
        // A list of past shipments has origins and destinations too.
        let terms = [Attribute::Cost, Attribute::Capacity, Attribute::FixedCost, Attribute::Time];
        let is_bare = lanes.columns.len() == self.head.cells.len() && !lanes.has(Attribute::Period);
        (is_bare || self.says(Topic::Lanes) || terms.into_iter().any(|it| lanes.has(it)))
            .then_some(Ok(lanes))
    }

    /// Lanes whose ends are headed by what they are, as in `plant, customer, cost`.
    fn lanes_between(&self, agents: &Table<'_>, mut lanes: Table<'a>) -> Option<Table<'a>> {
        let is_end = |(at, attribute, is_own): &&Column| {
            matches!(attribute, Attribute::Name | Attribute::Place)
                && !is_own
                && word(self.head, *at) != "location"
        };
        let stated =
            lanes.columns.iter().filter(|it| matches!(it.1, Attribute::From | Attribute::To));
        let ends: BTreeSet<_> =
            agents.columns.iter().filter(is_end).chain(stated).map(|it| it.0).collect();
        let [mut from, mut to] = Vec::from_iter(ends).try_into().ok()?;
        if self.heads_destinations(from) {
            (from, to) = (to, from);
        }
        let is_meant = self.says(Topic::Lanes)
            || lanes.has(Attribute::Cost)
                && !agents.has(Attribute::Capacity)
                && (self.says(Topic::Costs) || self.heads_destinations(to));
        lanes.columns.retain(|column| column.0 != from && column.0 != to);
        lanes.columns.extend([(from, Attribute::From, true), (to, Attribute::To, true)]);
        (is_meant && !agents.has(Attribute::Demand)).then_some(lanes)
    }

    fn heads_destinations(&self, position: usize) -> bool {
        let heading = word(self.head, position);
        ["to", "destination"].contains(&&*heading) || topics(&heading).contains(&Topic::Demand)
    }

    /// The topics of the table's name, and then those of the heading over its names.
    fn all_topics(&self, table: &Table<'_>) -> Vec<Topic> {
        let heading = table.position(Attribute::Name).map(|at| topics(&word(self.head, at)));
        [self.topics.clone(), heading.unwrap_or_default()].concat()
    }

    fn without_roles(&self, mut table: Table<'a>, mut roles: Roles) -> Table<'a> {
        // A first column of text with an unknown heading, or with none, has the names.
        let first = table.rows().next().and_then(|row| row.cells.first());
        if let Some((at, cell)) = first.filter(|_| !table.has(Attribute::Name))
            && table.columns.iter().all(|column| column.0 != *at)
            && table.across.iter().all(|across| !across.positions.contains(at))
            && (cell.text().contains(char::is_alphabetic)
                || ["id", "code"].iter().any(|end| word(self.head, *at).ends_with(end)))
        {
            table.columns.push((*at, Attribute::Name, false));
        }
        let topics = self.all_topics(&table);
        if roles == Roles::Only(Role::Producer) {
            table.ignore(Attribute::Value, "since the table has no demand");
            if topics.contains(&Topic::Resources) && !table.has(Attribute::Inputs) {
                roles = Roles::Resources;
            }
            let is_supply = table
                .position(Attribute::Capacity)
                .is_some_and(|at| word(self.head, at) == "supply");
            let goods = [Attribute::Good, Attribute::Inputs, Attribute::Outputs];
            table.may_be_depots = (topics.contains(&Topic::Depots)
                || topics.contains(&Topic::Sites))
                && !(is_supply
                    || self.says(Topic::Supply)
                    || goods.into_iter().any(|it| table.has(it)));
        } else if roles == Roles::Only(Role::Consumer) {
            table.ignore(Attribute::Cost, "since the table has no supply");
        }
        Table { kind: Kind::Agents(roles), ..table }
    }

    fn matrix(&self) -> Option<Table<'a>> {
        // Before the origins there may be a column with no heading, which numbers the rows.
        let (first, heading) = self.head.cells.first()?;
        let is_corner = !self.words.places.contains(heading.text())
            && columns::of_agents(self.head)
                .iter()
                .any(|it| (it.0, it.1) == (*first, Attribute::Name));
        let below = self.kept.rows.get(self.at + 1)?.cells.first()?.0;
        let labels = origins(self.head).unwrap_or(if is_corner { *first } else { below });
        let corner = columns::of_lanes(self.head).into_iter().find(|column| column.0 == labels);
        let corner = corner.map(|column| column.1);
        let mut columns = vec![(labels, Attribute::From, true)];
        let own = columns::of_lanes(self.head).into_iter().filter(|column| column.0 != labels);
        columns.extend(own.filter(|it| {
            matches!(it.1, Attribute::Good | Attribute::Period | Attribute::Capacity)
        }));
        let mut table = self.table(Kind::Lanes, columns);
        let others: Vec<_> = self
            .others(&table)
            .into_iter()
            .filter(|(at, _)| *at > labels || origins(self.head).is_some())
            .collect();
        let count = |is_it: &dyn Fn(&str) -> bool| {
            others.iter().filter(|(_, cell)| is_it(cell.content.text())).count()
        };
        let known = count(&|text| self.words.places.contains(text));
        let has_meaning = |text: &str| Heading::new(text).column().is_some();
        let is_plain =
            count(&|text| self.is_period(text) && When::read(text).is_none_or(|it| it.is_named()))
                == 0
                && count(&has_meaning) == 0;
        let is_headed = corner == Some(Attribute::From) && word(self.head, labels) != "source"
            || ["fromto", "origindestination"].contains(&&*word(self.head, labels));
        let is_named = self.says(Topic::Lanes) || self.says(Topic::Distances);
        let is_of_agents =
            self.says(Topic::Demand) || self.says(Topic::Supply) && !self.says(Topic::Costs);
        let is_of_goods =
            corner == Some(Attribute::Good) || count(&|text| self.words.goods.contains(text)) > 0;
        let has_margins = table.has(Attribute::Capacity)
            && table.texts(Attribute::From).any(|text| text.eq_ignore_ascii_case("demand"));
        let is_matrix = is_plain
            && (has_margins || is_named || is_headed && !table.has(Attribute::Capacity))
            || 2 * known > others.len() && !is_of_agents && !is_of_goods;
        if others.is_empty() || !is_matrix {
            return None;
        }
        let measures = [
            (Topic::FixedCosts, Attribute::FixedCost),
            (Topic::Costs, Attribute::Cost),
            (Topic::Capacities, Attribute::Capacity),
            (Topic::Times, Attribute::Time),
        ];
        let measure = measures.into_iter().find(|(topic, _)| self.says(*topic)).map(|(_, it)| it);
        let positions = others.into_iter().map(|(at, _)| at).collect();
        table.across = Some(Across {
            measure: measure.unwrap_or(Attribute::Cost),
            headings: Attribute::To,
            positions,
        });
        // In the margin it is the origin's supply, and no lane's capacity.
        table
            .columns
            .iter_mut()
            .filter(|it| it.1 == Attribute::Capacity)
            .for_each(|it| it.1 = Attribute::Quantity);
        let holds_distances = self.says(Topic::Distances) && measure.is_none();
        table.kind = Kind::Matrix(Matrix {
            is_transposed: self.heads_destinations(labels),
            holds_distances,
        });
        Some(table)
    }

    /// A table whose headings do not say what its numbers are.
    fn by_name(&self) -> Option<Result<Table<'a>, Doubt>> {
        let mut table = self.agents();
        let (name, others, topics) = (table.name, self.others(&table), self.all_topics(&table));
        let is_list = table.columns.len() == 1 && (others.is_empty() || self.says(Topic::Periods));
        if let [(at, Attribute::Period | Attribute::Periods, _)] = table.columns[..]
            && is_list
        {
            return Some(Ok(self.table(Kind::Periods, vec![(at, Attribute::Period, true)])));
        } else if self.kept.is_bom || table.has(Attribute::Role) {
            return None;
        }
        let role = topics.iter().find_map(|topic| match topic {
            Topic::Demand => Some(Role::Consumer),
            Topic::Supply | Topic::Resources => Some(Role::Producer),
            _ => None,
        });
        let (role, measure) = match role {
            _ if self.says(Topic::FixedCosts) => (Some(Role::Producer), Attribute::FixedCost),
            None | Some(Role::Producer) if self.says(Topic::Costs) => {
                (Some(Role::Producer), Attribute::Cost)
            }
            _ if self.says(Topic::Values) => (role.or(Some(Role::Consumer)), Attribute::Price),
            None if self.says(Topic::Capacities) => (Some(Role::Producer), Attribute::Capacity),
            Some(Role::Consumer) => (role, Attribute::Demand),
            _ => (role, Attribute::Capacity),
        };
        let has_numbers = table.has(Attribute::Quantity) || table.has(measure);
        table.across = self.periods_across(&table, measure).filter(|_| !has_numbers);
        let prices = [Attribute::Price, Attribute::Cost, Attribute::Value, Attribute::FixedCost];
        let has_prices = prices.into_iter().any(|it| table.has(it));
        let Some(role) = role else {
            let is_place = topics.contains(&Topic::Depots) || topics.contains(&Topic::Sites);
            if is_place && table.has(Attribute::FixedCost) && table.has(Attribute::Name) {
                return Some(Ok(self.without_roles(table, Roles::Depots)));
            }
            let is_named = |cell: TableCell<'_>| {
                When::read(cell.content.text()).is_some_and(|it| it.is_named())
            };
            table.headings(Attribute::Period).any(is_named).then_some(())?;
            return self.doubt(format!(
                "the periods across the top of {name:?} could hold supply or demand; name the \
                 table one of these"
            ));
        };
        if table.across.is_none() && !has_numbers {
            let is_numeric = |(at, _): &(usize, TableCell<'_>)| {
                let mut cells = table.rows().filter_map(|row| row.cell(Some(*at)));
                cells.next().is_some_and(|cell| {
                    cell.content.text().starts_with(|c: char| c.is_ascii_digit())
                })
            };
            let others: Vec<_> = others.into_iter().filter(is_numeric).collect();
            let is_among = |names: &dyn Fn(&str) -> bool| {
                others.iter().any(|(_, cell)| names(cell.content.text()))
            };
            let headings = match table.has(Attribute::Good) {
                _ if others.len() < 2 && !is_among(&|it| self.words.goods.contains(it)) => None,
                false if is_among(&|it| self.words.goods.contains(it)) => Some(Attribute::Good),
                true if !table.has(Attribute::Name)
                    && is_among(&|it| self.words.destinations.contains(it)) =>
                {
                    Some(Attribute::Name)
                }
                _ if !topics.iter().any(|it| self.says(*it)) => None,
                true if !table.has(Attribute::Period) => Some(Attribute::Period),
                _ => {
                    return self.doubt(format!(
                        "the headings across the top of {name:?} could be periods or goods; list \
                         them in a table with a \"period\" column, or give each good its rows"
                    ));
                }
            };
            let positions = others.iter().map(|(at, _)| *at).collect();
            table.across = headings.map(|headings| Across { measure, headings, positions });
        }
        let is_named = table.has(Attribute::Name) || table.has(Attribute::Good);
        let is_read = table.across.is_some()
            || has_numbers && !self.topics.is_empty()
            || has_prices && is_named && !self.topics.is_empty();
        is_read.then(|| Ok(self.without_roles(table, Roles::Only(role))))
    }
}
