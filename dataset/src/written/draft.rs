//! Places, lanes, periods and stocks as a reader finds them, on their way to a [`Written`].

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use chainsum_engine::{Amount, Field, Money, NoSurplus};

use super::doubts::{Mentions, doubts};
use super::faults::{amount_fault, fixed_cost_fault};
use super::{Agent, Lane, MAX_PERIODS, PeriodTerms, Series, Site, Stock, Written};
use crate::draft::{Draft, DraftAgent, Item, name_fits};
use crate::source::{Place, Problems, did_you_mean};

/// A name, and where it stands.
#[derive(Clone, Debug)]
pub(crate) struct Named {
    pub name: String,
    pub at: Place,
}

/// What an agent has beyond the flat model.
#[derive(Clone, Default)]
pub(crate) struct Situation {
    pub place: Option<Named>,
    pub time: u32,
    pub fixed_inputs: Vec<Item>,
    /// All its numbers, if any differs between periods.
    pub terms: Option<PeriodTerms>,
}

impl Situation {
    pub fn unless_plain(self) -> Option<Box<Self>> {
        let Self { place, time, fixed_inputs, terms } = &self;
        let is_plain = place.is_none() && *time == 0 && fixed_inputs.is_empty() && terms.is_none();
        (!is_plain).then(|| Box::new(self))
    }
}

pub(crate) struct DraftLane {
    pub from: Named,
    pub to: Named,
    pub good: Option<Named>,
    pub terms: PeriodTerms,
    pub time: u32,
    pub at: Place,
}

pub(crate) struct DraftStock {
    pub good: Named,
    pub place: Option<Named>,
    pub cost: Series<Money>,
    pub capacity: u32,
    pub initial: u32,
    pub closing: u32,
}

pub(crate) struct DraftSite {
    pub place: Named,
    pub capacity: Series<u32>,
    pub fixed_cost: Money,
}

/// All that a network has beside its agents.
#[derive(Default)]
pub(crate) struct Layout {
    pub periods: Vec<Named>,
    pub lanes: Vec<DraftLane>,
    pub stocks: Vec<DraftStock>,
    pub sites: Vec<DraftSite>,
    pub resources: Vec<Named>,
}

pub(crate) fn too_many_periods(count: impl Display) -> String {
    format!("there are {count} periods, and the limit is {MAX_PERIODS}; plan in longer periods")
}

impl Draft {
    /// Whether it has anything that the flat model lacks.
    pub fn needs_expanding(&self) -> bool {
        let Layout { periods, lanes, stocks, sites, resources } = &self.layout;
        periods.len() + lanes.len() + stocks.len() + sites.len() + resources.len() > 0
            || self.agents.iter().any(|agent| agent.situation.is_some())
    }

    /// In a network with lanes, an agent that states no place stands at that of its own name.
    pub fn settle_places(&mut self) {
        for agent in self.agents.iter_mut().filter(|_| !self.layout.lanes.is_empty()) {
            let home = || Named { name: agent.name.clone(), at: agent.places.name };
            agent.situation.get_or_insert_default().place.get_or_insert_with(home);
        }
    }

    /// The network, which stands only if no problem is added. Its warnings go to the notes.
    pub fn written(&mut self, name: String, problems: &mut Problems) -> Written {
        self.settle_places();
        let layout = std::mem::take(&mut self.layout);
        let mut checker = Checker {
            goods: Register::default(),
            places: Register::default(),
            periods: layout.periods.len(),
            problems,
        };
        let periods = checker.periods(&layout.periods);
        let agents: Vec<_> = self.agents.iter().map(|agent| checker.agent(agent)).collect();
        let lanes = layout.lanes.iter().map(|lane| checker.lane(lane)).collect();
        let (stocks, sites) = (checker.stocks(&layout.stocks), checker.sites(&layout.sites));
        let mut resources: Vec<_> =
            layout.resources.iter().map(|good| checker.good(&good.name, good.at)).collect();
        resources.sort_unstable();
        resources.dedup();
        checker.no_surplus(&self.no_surplus, self.no_surplus_at);
        let Checker { goods, places, .. } = checker;
        let written = Written {
            name,
            periods,
            goods: goods.names,
            places: places.names,
            agents,
            lanes,
            stocks,
            sites,
            resources,
            no_surplus: self.no_surplus.clone(),
        };
        if problems.is_empty() {
            let mentions = Mentions {
                goods: goods.first_at,
                places: places.first_at,
                agents: self.agents.iter().map(|agent| agent.places.name).collect(),
                lanes: layout.lanes.iter().map(|lane| lane.at).collect(),
            };
            doubts(&written, &mentions, &mut self.notes);
        }
        written
    }
}

/// Names in order of first mention.
#[derive(Default)]
struct Register {
    names: Vec<String>,
    first_at: Vec<Place>,
    positions: HashMap<String, usize>,
}

impl Register {
    fn position(&mut self, name: &str, at: Place) -> usize {
        self.positions.get(name).copied().unwrap_or_else(|| {
            self.positions.insert(name.to_owned(), self.names.len());
            self.names.push(name.to_owned());
            self.first_at.push(at);
            self.names.len() - 1
        })
    }
}

struct Checker<'a> {
    goods: Register,
    places: Register,
    periods: usize,
    problems: &'a mut Problems,
}

impl Checker<'_> {
    fn check_name(&mut self, noun: &str, name: &str, at: Place) {
        if name_fits(name, at, self.problems) && name.trim().is_empty() {
            self.problems.add(at, format_args!("a {noun} has an empty name"));
        }
    }

    fn good(&mut self, name: &str, at: Place) -> usize {
        self.check_name("good", name, at);
        self.goods.position(name, at)
    }

    fn place(&mut self, place: &Named) -> usize {
        self.check_name("place", &place.name, place.at);
        self.places.position(&place.name, place.at)
    }

    fn periods(&mut self, periods: &[Named]) -> Vec<String> {
        if let Some(extra) = periods.get(MAX_PERIODS) {
            self.problems.add(extra.at, too_many_periods(periods.len()));
        }
        let mut seen = HashSet::new();
        for Named { name, at } in periods {
            self.check_name("period", name, *at);
            if !seen.insert(name) {
                self.problems.add(*at, format_args!("the period {name:?} is repeated"));
            }
        }
        periods.iter().map(|period| period.name.clone()).collect()
    }

    /// The series in its shortest form, or one of the right length after a problem.
    fn series<T: Copy + PartialEq + Default>(
        &mut self,
        series: &Series<T>,
        what: impl Display,
        at: Place,
    ) -> Series<T> {
        let Series::Each(numbers) = series else { return series.clone() };
        let (count, periods) = (numbers.len(), self.periods);
        if periods == 0 {
            let cause = "must be a number, not a list, unless the network has \"periods\"";
            self.problems.add(at, format_args!("{what} {cause}"));
        } else if count != periods {
            let cause = format_args!("{what} has {count} numbers, and there are {periods} periods");
            self.problems.add(at, cause);
        } else {
            return Series::of(numbers.to_vec());
        }
        Series::Same(T::default())
    }

    fn terms(
        &mut self,
        terms: &PeriodTerms,
        who: impl Display,
        [price, quantity]: [&str; 2],
        at: impl Fn(Field) -> Place,
    ) -> PeriodTerms {
        let terms = PeriodTerms {
            price: self.series(&terms.price, format_args!("{who}'s {price}"), at(Field::Price)),
            quantity: self.series(
                &terms.quantity,
                format_args!("{who}'s {quantity}"),
                at(Field::Quantity),
            ),
            fixed_cost: self.series(
                &terms.fixed_cost,
                format_args!("{who}'s fixed_cost"),
                at(Field::FixedCost),
            ),
            minimum: self.series(
                &terms.minimum,
                format_args!("{who}'s minimum"),
                at(Field::Minimum),
            ),
            required: self.series(
                &terms.required,
                format_args!("{who}'s required"),
                at(Field::Required),
            ),
        };
        if let Some((field, cause)) = terms.fault([price, quantity]) {
            self.problems.add(at(field), format_args!("{who}'s {cause}"));
        }
        terms
    }

    fn agent(&mut self, agent: &DraftAgent) -> Agent {
        let (name, at, plain) = (&agent.name, &agent.places, Situation::default());
        let situation = agent.situation.as_deref().unwrap_or(&plain);
        let [_, price, quantity] = agent.role.keys();
        let open_ratio = agent.inputs.iter().find(|item| item.amount.is_none());
        let lacks = [
            (agent.price.is_none(), price, at.price, "0 if it is free"),
            (agent.quantity.is_none(), quantity, at.quantity, "\"unlimited\" if it has no limit"),
            (open_ratio.is_some(), "ratios", open_ratio.map_or(at.good, |it| it.place), "them"),
        ];
        // A number that is wrong has been reported, and is left out too.
        for (_, key, place, advice) in lacks.into_iter().filter(|lack| lack.0) {
            if !self.problems.has_one_at(place) {
                let cause = "nothing is drawn for a network with places or periods";
                self.problems
                    .add(place, format_args!("{name} has no {key}; write {advice} ({cause})"));
            }
        }
        let terms = situation.terms.clone().unwrap_or_else(|| agent.terms());
        let terms = self.terms(&terms, name, [price, quantity], |field| at.of(field));
        let mut seen = HashSet::new();
        for Item { good, amount, place, .. } in &situation.fixed_inputs {
            if !seen.insert(good) {
                self.problems
                    .add(*place, format_args!("{name} lists the fixed input {good:?} twice"));
            } else if let Some(cause) = amount_fault(amount.unwrap_or(Amount::ZERO)) {
                self.problems.add(*place, format_args!("{name}'s fixed input {good:?} {cause}"));
            }
        }
        let place = match &situation.place {
            Some(place) => self.place(place),
            None => self.places.position("", at.name),
        };
        let mut amounts = |items: &[Item]| -> Vec<_> {
            let amount = |item: &Item| (self.good(&item.good, item.place), item.amount_or_one());
            items.iter().map(amount).collect()
        };
        Agent {
            name: name.clone(),
            place,
            outputs: amounts(&agent.outputs),
            inputs: amounts(&agent.inputs),
            fixed_inputs: amounts(&situation.fixed_inputs),
            terms,
            time: situation.time as usize,
        }
    }

    fn lane(&mut self, lane: &DraftLane) -> Lane {
        let (from, to) = (self.place(&lane.from), self.place(&lane.to));
        let who = format_args!("the lane {} to {}", lane.from.name, lane.to.name);
        if from == to {
            let advice = "agents at one place need no lane, and a stock keeps a good for later";
            self.problems.add(lane.at, format_args!("{who} ends where it starts; {advice}"));
        }
        Lane {
            from,
            to,
            good: lane.good.as_ref().map(|good| self.good(&good.name, good.at)),
            terms: self.terms(&lane.terms, who, ["cost", "capacity"], |_| lane.at),
            time: lane.time as usize,
        }
    }

    fn stocks(&mut self, drafts: &[DraftStock]) -> Vec<Stock> {
        let (mut stocks, mut seen) = (Vec::new(), HashSet::new());
        for DraftStock { good: Named { name, at }, place, cost, capacity, initial, closing } in
            drafts
        {
            let there = place.as_ref().map(|place| format!(" at {}", place.name));
            let who = format!("the stock of {name}{}", there.unwrap_or_default());
            if place.is_none() && !self.places.positions.contains_key("") {
                self.problems.add(*at, format_args!("{who} has no place, and every agent has one"));
                continue;
            }
            let stock = Stock {
                good: self.good(name, *at),
                place: match place {
                    Some(place) => self.place(place),
                    None => self.places.position("", *at),
                },
                cost: self.series(cost, format_args!("{who}'s cost"), *at),
                capacity: *capacity,
                initial: *initial,
                closing: *closing,
            };
            if !seen.insert((stock.good, stock.place)) {
                self.problems.add(*at, format_args!("{who} is repeated; keep one, or add them up"));
            } else if let Some(cause) = stock.fault() {
                self.problems.add(*at, format_args!("{who}'s {cause}"));
            }
            stocks.push(stock);
        }
        stocks
    }

    fn sites(&mut self, drafts: &[DraftSite]) -> Vec<Site> {
        let mut seen = HashSet::new();
        let site = |DraftSite { place, capacity, fixed_cost }: &DraftSite| {
            let (name, at) = (&place.name, place.at);
            let capacity = self.series(capacity, format_args!("{name}'s capacity"), at);
            let place = self.place(place);
            if !seen.insert(place) {
                self.problems.add(at, format_args!("the place {name:?} is repeated"));
            } else if let Some(cause) = fixed_cost_fault(*fixed_cost) {
                self.problems.add(at, format_args!("{name}'s {cause}"));
            }
            Site { place, capacity, fixed_cost: *fixed_cost }
        };
        drafts.iter().map(site).collect()
    }

    fn no_surplus(&mut self, no_surplus: &NoSurplus, at: Place) {
        let NoSurplus::Goods(names) = no_surplus else { return };
        if let Some(name) = names.iter().find(|name| !self.goods.positions.contains_key(*name)) {
            let advice = did_you_mean(name, self.goods.names.iter().map(String::as_str));
            let cause = format!("no_surplus lists {name:?}, which nobody makes or uses{advice}");
            self.problems.add(at, cause);
        }
    }
}
