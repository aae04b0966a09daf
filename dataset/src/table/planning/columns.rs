//! What the headings of supply, demand, lanes and stocks mean, and what a table's name says.

use super::when::When;
use crate::table::headings::{Attribute, Heading, meaning_in};
use crate::table::row::TableRow;

const PERIOD: (Attribute, &str) =
    (Attribute::Period, "period / week month date day quarter year bucket timeperiod weekno");
const REQUIRED: (Attribute, &str) = (Attribute::Required, "required / mustserve mandatory");
const TIME: (Attribute, &str) =
    (Attribute::Time, "time / leadtime transittime traveltime transit delay");

/// These come before the headings of a plain table of agents.
const OF_AGENTS: [(Attribute, &str); 12] = [
    PERIOD,
    REQUIRED,
    TIME,
    (Attribute::Place, "place / location"),
    (Attribute::FixedInputs, "fixedinputs fixedinput / setupinputs setupinput"),
    (Attribute::Periods, "periods /"),
    (Attribute::Resources, "resources /"),
    (Attribute::Throughput, "throughput / maxthroughput"),
    (Attribute::Name, "/ producer consumer customer client buyer seller machine resource"),
    (Attribute::Cost, "/ supplycost"),
    (Attribute::Value, "/ revenue"),
    (Attribute::Demand, "/ demands orders requirement requirements"),
];

/// These head the agents' names, or their places if another column has the names.
const SITES: &str = "place location site facility node plant factory mill warehouse depot dc hub \
                     store shop market city town region source origin destination";

const FROM: &str = "from / origin source fromplace fromsite fromlocation fromnode shipfrom src";
const TO: &str = "to / destination dest target sink toplace tosite tolocation tonode shipto dst";

const OF_LANES: [(Attribute, &str); 8] = [
    (Attribute::From, FROM),
    (Attribute::To, TO),
    PERIOD,
    REQUIRED,
    TIME,
    (
        Attribute::Cost,
        "cost / price unitprice rate freight freightcost freightrate transportcost \
         transportationcost shippingcost tariff",
    ),
    (Attribute::Capacity, "capacity / max maximum limit maxload maxflow"),
    (Attribute::Name, "mode / carrier lane name"),
];

const HOLDING: &str =
    "holdingcost / storagecost carryingcost inventorycost holding holdingcostperunit";
const ON_HAND: &str = "onhand initial / initialstock initialinventory openingstock opening \
                       startingstock startinginventory qtyonhand quantityonhand";

const OF_STOCKS: [(Attribute, &str); 7] = [
    (Attribute::Cost, HOLDING),
    (Attribute::Initial, ON_HAND),
    (
        Attribute::Final,
        "final / finalstock finalinventory closingstock closing endingstock endinginventory target",
    ),
    PERIOD,
    (Attribute::Initial, "/ quantity qty stock inventory units"),
    (Attribute::Capacity, "capacity / max maximum limit maxstock storagecapacity"),
    (Attribute::Cost, "/ cost"),
];

/// A column's position and meaning, and whether its heading is that meaning's own.
pub(super) type Column = (usize, Attribute, bool);

fn each(
    row: &TableRow<'_>,
    meaning: impl Fn(&Heading) -> Option<(Attribute, bool)>,
) -> Vec<Column> {
    let column = |(position, cell): &(usize, crate::table::row::Content<'_>)| {
        let (attribute, is_own) = meaning(&Heading::new(cell.text()))?;
        Some((*position, attribute, is_own))
    };
    row.cells.iter().filter_map(column).collect()
}

fn unnumbered(heading: &Heading, lists: &[(Attribute, &str)]) -> Option<(Attribute, bool)> {
    meaning_in(heading, lists).filter(|_| heading.number.is_none())
}

fn is_site(heading: &Heading) -> bool {
    heading.number.is_none() && heading.position_in(SITES).is_some()
}

pub(super) fn of_agents(row: &TableRow<'_>) -> Vec<Column> {
    let mut columns = each(row, |heading| match unnumbered(heading, &OF_AGENTS) {
        None if is_site(heading) => Some((Attribute::Place, false)),
        found => found.or_else(|| heading.column()),
    });
    if columns.iter().all(|column| column.1 != Attribute::Name) {
        // `plant, location` names plants, and so does `location, plant`.
        let is_plain_place = |at| word(row, at) == "place" || word(row, at) == "location";
        let sites = columns.iter_mut().filter(|column| column.1 == Attribute::Place);
        if let Some(first) = sites.min_by_key(|column| is_plain_place(column.0)) {
            *first = (first.0, Attribute::Name, false);
        }
    }
    // Beside a supply, a capacity is for all that passes through.
    let limits = |wanted| {
        columns.iter().position(|it| it.1 == Attribute::Capacity && word(row, it.0) == wanted)
    };
    if let (Some(_), Some(capacity)) = (limits("supply"), limits("capacity"))
        && columns.iter().all(|column| !matches!(column.1, Attribute::Role | Attribute::Good))
    {
        columns[capacity].1 = Attribute::Throughput;
    }
    columns
}

pub(super) fn of_lanes(row: &TableRow<'_>) -> Vec<Column> {
    let shared = [
        Attribute::Good,
        Attribute::Cost,
        Attribute::Capacity,
        Attribute::FixedCost,
        Attribute::Minimum,
    ];
    each(row, |it| {
        unnumbered(it, &OF_LANES).or_else(|| it.column().filter(|it| shared.contains(&it.0)))
    })
}

pub(super) fn of_stocks(row: &TableRow<'_>) -> Vec<Column> {
    each(row, |heading| match unnumbered(heading, &OF_STOCKS) {
        None if is_site(heading) => Some((Attribute::Place, heading.word == "place")),
        found => found.or_else(|| heading.column().filter(|it| it.0 == Attribute::Good)),
    })
}

/// The columns that only a table of stocks has.
pub(super) fn of_stocks_alone(row: &TableRow<'_>) -> Vec<Column> {
    each(row, |heading| unnumbered(heading, &OF_STOCKS[..2]))
}

/// The letters of a heading.
pub(super) fn word(row: &TableRow<'_>, position: usize) -> String {
    row.cell(Some(position)).map(|cell| Heading::new(cell.content.text()).word).unwrap_or_default()
}

/// Whether a heading is one that only a table of stocks has.
pub(super) fn heads_stocks(row: &TableRow<'_>) -> bool {
    row.texts().any(|text| unnumbered(&Heading::new(text), &OF_STOCKS[..2]).is_some())
}

/// Whether a row could head anything but a plain table of agents or a bill of materials.
pub(in crate::table) fn may_head<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    let (mut has_role, mut has_limit) = (false, false);
    for text in texts.take(100) {
        let heading = Heading::new(text);
        let further = [&OF_AGENTS[..], &OF_LANES[..2], &OF_STOCKS[..2]];
        let further = further.into_iter().find_map(|lists| unnumbered(&heading, lists));
        if further.is_some() || When::read(text).is_some_and(|when| when.is_named()) {
            return true;
        }
        let column = heading.column().map(|(column, _)| column);
        has_role |= column == Some(Attribute::Role);
        has_limit |= matches!(column, Some(Attribute::Capacity | Attribute::Demand));
    }
    has_limit && !has_role
}

/// What a table's name, or the heading over its names, says that it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    Lanes,
    Distances,
    Times,
    FixedCosts,
    Costs,
    Values,
    Capacities,
    Stocks,
    Demand,
    Resources,
    Depots,
    Sites,
    Supply,
    Periods,
}

/// How the words of each topic begin.
const TOPICS: [(Topic, &str); 14] = [
    (Topic::Lanes, "lane route arc edge link transport freight shipping"),
    (Topic::Distances, "distance km mile"),
    (Topic::Times, "time leadtime transit"),
    (Topic::FixedCosts, "fixed setup"),
    (Topic::Costs, "cost rate tariff"),
    (Topic::Values, "value price revenue"),
    (Topic::Capacities, "capacit availab"),
    (Topic::Stocks, "stock inventor storage"),
    (Topic::Demand, "demand order forecast sales customer consumer client buyer market store shop"),
    (Topic::Resources, "resource machine"),
    (Topic::Depots, "depot warehouse hub dc place"),
    (Topic::Sites, "site facilit node location"),
    (Topic::Supply, "suppl produce production plant factor source mill"),
    (Topic::Periods, "period calendar week month"),
];

pub(super) fn topics(name: &str) -> Vec<Topic> {
    let name = name.to_lowercase();
    let has = |starts: &str| {
        let mut words = name.split(|c: char| !c.is_alphabetic());
        words.any(|word| starts.split(' ').any(|start| word.starts_with(start)))
    };
    TOPICS.iter().filter(|(_, starts)| has(starts)).map(|(topic, _)| *topic).collect()
}
