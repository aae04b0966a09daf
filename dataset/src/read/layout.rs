//! Periods, lanes, stocks and places in TOML and JSON.

use std::fmt::Display;

use chainsum_engine::Money;
use chainsum_engine::limits::UNLIMITED;

use crate::draft::name_fits;
use crate::source::{Fields, Node, Problems, Value, number};
use crate::written::draft::{DraftLane, DraftSite, DraftStock, Layout, Named, too_many_periods};
use crate::written::{MAX_PERIODS, PeriodTerms, Series};

pub(super) fn read(fields: Fields<'_>, problems: &mut Problems) -> Layout {
    fn each<T>(
        fields: Fields<'_>,
        key: &str,
        problems: &mut Problems,
        read: impl Fn(&Node<'_>, &mut Problems) -> Option<T>,
    ) -> Vec<T> {
        let nodes = fields.get(key).and_then(|list| list.list(key, problems)).unwrap_or_default();
        nodes.iter().filter_map(|node| read(node, problems)).collect()
    }
    Layout {
        periods: fields.get("periods").and_then(|it| periods(it, problems)).unwrap_or_default(),
        lanes: each(fields, "lanes", problems, lane),
        stocks: each(fields, "stocks", problems, stock),
        sites: each(fields, "places", problems, site),
        resources: each(fields, "resources", problems, |it, problems| {
            named(it, "a resource", problems)
        }),
    }
}

pub(super) fn named(node: &Node<'_>, what: impl Display, problems: &mut Problems) -> Option<Named> {
    let name = node.text(what, problems).filter(|name| name_fits(name, node.place, problems))?;
    Some(Named { name: name.to_owned(), at: node.place })
}

fn periods(node: &Node<'_>, problems: &mut Problems) -> Option<Vec<Named>> {
    let periods: Vec<_> = match &node.value {
        Value::List(names) => {
            names.iter().filter_map(|it| named(it, "a period", problems)).collect()
        }
        _ => match node.whole::<u64>("periods", problems)? {
            count if count > MAX_PERIODS as u64 => {
                problems.add(node.place, too_many_periods(count));
                return None;
            }
            count => (1..=count).map(|it| Named { name: it.to_string(), at: node.place }).collect(),
        },
    };
    if periods.is_empty() {
        problems.add(node.place, "there must be at least one period, or no \"periods\"");
    }
    Some(periods)
}

/// The keys of one agent, lane, stock or place, whom messages call `who`.
pub(super) struct Numbers<'a, Who> {
    pub fields: Fields<'a>,
    pub who: Who,
    pub problems: &'a mut Problems,
}

impl<Who: Display> Numbers<'_, Who> {
    /// `None` if it is left out or wrong.
    fn series<T>(
        &mut self,
        key: &str,
        read: impl Fn(&Node<'_>, &dyn Display, &mut Problems) -> Option<T>,
    ) -> Option<Series<T>> {
        let (node, what) = (self.fields.get(key)?, format_args!("{}'s {key}", self.who));
        let Value::List(nodes) = &node.value else {
            return read(node, &what, self.problems).map(Series::Same);
        };
        let numbers: Vec<_> = nodes.iter().map(|node| read(node, &what, self.problems)).collect();
        numbers.into_iter().collect::<Option<_>>().map(Series::Each)
    }

    pub fn money(&mut self, key: &str) -> Option<Series<Money>> {
        self.series(key, |node, what, problems| node.money(what, problems))
    }

    pub fn quantity(&mut self, key: &str) -> Option<Series<u32>> {
        self.series(key, |node, what, problems| node.quantity(what, problems))
    }

    pub fn minimum(&mut self) -> Option<Series<u32>> {
        self.series("minimum", |node, what, problems| node.whole(what, problems))
    }

    pub fn required(&mut self) -> Option<Series<u32>> {
        self.series("required", |node, what, problems| match node.value {
            Value::Flag(is_whole) => Some(if is_whole { UNLIMITED } else { 0 }),
            _ => node.number(what, number::required, problems),
        })
    }

    /// A whole number for all periods, which is 0 if it is left out.
    pub fn whole(&mut self, key: &str) -> u32 {
        let what = format_args!("{}'s {key}", self.who);
        self.fields.get(key).and_then(|node| node.whole(what, self.problems)).unwrap_or(0)
    }

    pub fn name(&mut self, key: &str) -> Option<Named> {
        named(self.fields.get(key)?, format_args!("{}'s {key}", self.who), self.problems)
    }
}

/// A key that must be there.
fn name_of(fields: Fields<'_>, key: &str, who: &str, problems: &mut Problems) -> Option<Named> {
    named(fields.require(key, who, problems)?, format_args!("{who}'s {key}"), problems)
}

fn lane(node: &Node<'_>, problems: &mut Problems) -> Option<DraftLane> {
    const KEYS: [&str; 9] =
        ["from", "to", "good", "cost", "capacity", "fixed_cost", "minimum", "required", "time"];
    let fields = node.fields("a lane", &KEYS, problems)?;
    let [from, to] = ["from", "to"].map(|key| name_of(fields, key, "a lane", problems));
    let (from, to) = (from?, to?);
    let who = format!("the lane {} to {}", from.name, to.name);
    let (mut numbers, usual) = (Numbers { fields, who, problems }, PeriodTerms::default());
    let terms = PeriodTerms {
        price: numbers.money("cost").unwrap_or(usual.price),
        quantity: numbers.quantity("capacity").unwrap_or(usual.quantity),
        fixed_cost: numbers.money("fixed_cost").unwrap_or(usual.fixed_cost),
        minimum: numbers.minimum().unwrap_or(usual.minimum),
        required: numbers.required().unwrap_or(usual.required),
    };
    let (good, time) = (numbers.name("good"), numbers.whole("time"));
    Some(DraftLane { from, to, good, terms, time, at: node.place })
}

fn stock(node: &Node<'_>, problems: &mut Problems) -> Option<DraftStock> {
    const KEYS: [&str; 6] = ["good", "place", "cost", "capacity", "initial", "final"];
    let fields = node.fields("a stock", &KEYS, problems)?;
    let good = name_of(fields, "good", "a stock", problems)?;
    let who = format!("the stock of {}", good.name);
    let capacity = fields.get("capacity");
    let capacity = capacity.and_then(|it| it.quantity(format_args!("{who}'s capacity"), problems));
    let mut numbers = Numbers { fields, who, problems };
    Some(DraftStock {
        good,
        place: numbers.name("place"),
        cost: numbers.money("cost").unwrap_or(Series::Same(Money::ZERO)),
        capacity: capacity.unwrap_or(UNLIMITED),
        initial: numbers.whole("initial"),
        closing: numbers.whole("final"),
    })
}

fn site(node: &Node<'_>, problems: &mut Problems) -> Option<DraftSite> {
    let fields = node.fields("a place", &["name", "capacity", "fixed_cost"], problems)?;
    let place = name_of(fields, "name", "a place", problems)?;
    let what = format_args!("{}'s fixed_cost", place.name);
    let fixed_cost = fields.get("fixed_cost").and_then(|cost| cost.money(what, problems));
    let capacity = Numbers { fields, who: &place.name, problems }.quantity("capacity");
    let capacity = capacity.unwrap_or(Series::Same(UNLIMITED));
    Some(DraftSite { place, capacity, fixed_cost: fixed_cost.unwrap_or_default() })
}
