//! A network with places, periods or set-ups, as its user wrote it.
//!
//! `draft` checks what a reader has found for `faults`, `doubts` warns of likely slips, and
//! [`Names`] says what each thing is called. The engine gets its
//! [`Expansion`](crate::Expansion).

mod doubts;
pub(crate) mod draft;
mod faults;
mod names;

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{Amount, Money, Network, NoSurplus};
pub use names::Names;
pub(crate) use names::{UniqueNames, clipped};

/// The most periods in a network.
pub const MAX_PERIODS: usize = 10_000;

/// A number for all periods, or one for each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Series<T> {
    /// In every period.
    Same(T),
    /// Period by period.
    Each(Box<[T]>),
}

impl<T: Copy + PartialEq> Series<T> {
    /// The number in a period, counted from 0.
    pub fn at(&self, period: usize) -> T {
        match self {
            Self::Same(number) => *number,
            Self::Each(numbers) => numbers[period],
        }
    }

    /// The numbers as they are stated: one, or one for each period.
    pub fn stated(&self) -> &[T] {
        match self {
            Self::Same(number) => std::slice::from_ref(number),
            Self::Each(numbers) => numbers,
        }
    }

    /// A number for each period, stated once if all are the same.
    pub(crate) fn of(numbers: Vec<T>) -> Self {
        match numbers.split_first() {
            Some((first, others)) if others.iter().all(|it| it == first) => Self::Same(*first),
            _ => Self::Each(numbers.into()),
        }
    }

    pub(crate) fn map(&self, change: impl Fn(T) -> T) -> Self {
        Self::of(self.stated().iter().copied().map(change).collect())
    }
}

/// The numbers of an agent or a lane.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PeriodTerms {
    /// The cost per unit, or a consumer's value.
    pub price: Series<Money>,
    /// The capacity or demand, which may be [`UNLIMITED`].
    pub quantity: Series<u32>,
    /// Paid in each period in which the level is above 0.
    pub fixed_cost: Series<Money>,
    /// The level is 0 or at least this.
    pub minimum: Series<u32>,
    /// The least level. [`UNLIMITED`] stands for the whole quantity.
    pub required: Series<u32>,
}

impl Default for PeriodTerms {
    fn default() -> Self {
        Self {
            price: Series::Same(Money::ZERO),
            quantity: Series::Same(UNLIMITED),
            fixed_cost: Series::Same(Money::ZERO),
            minimum: Series::Same(0),
            required: Series::Same(0),
        }
    }
}

impl PeriodTerms {
    /// The least level in a period, as a number.
    pub fn required_at(&self, period: usize) -> u32 {
        match self.required.at(period) {
            UNLIMITED => self.quantity.at(period),
            level => level,
        }
    }
}

/// A producer, or with no outputs a consumer. Goods and places are positions in [`Written`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Agent {
    /// Unique among all agents.
    pub name: String,
    /// Where it buys and sells.
    pub place: usize,
    /// What a unit of its level makes.
    pub outputs: Vec<(usize, Amount)>,
    /// What a unit of its level uses.
    pub inputs: Vec<(usize, Amount)>,
    /// What it uses once in each period in which it is active.
    pub fixed_inputs: Vec<(usize, Amount)>,
    /// Its numbers.
    pub terms: PeriodTerms,
    /// Its outputs arrive so many periods later.
    pub time: usize,
}

impl Agent {
    /// Whether it makes anything.
    pub fn is_producer(&self) -> bool {
        !self.outputs.is_empty()
    }
}

/// Carries goods from one place to another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lane {
    /// The origin.
    pub from: usize,
    /// The destination.
    pub to: usize,
    /// The only good that it carries. With none, it carries any but the resources.
    pub good: Option<usize>,
    /// The numbers of its whole load.
    pub terms: PeriodTerms,
    /// Its load arrives so many periods later.
    pub time: usize,
}

/// Keeps a good at a place from one period to the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stock {
    /// What it holds.
    pub good: usize,
    /// Where.
    pub place: usize,
    /// For each unit held at the end of a period.
    pub cost: Series<Money>,
    /// The most that it holds, which may be [`UNLIMITED`].
    pub capacity: u32,
    /// What is there in the first period.
    pub initial: u32,
    /// What is required at the end: `final` in a file.
    pub closing: u32,
}

/// An entry of `places`: the terms on which goods leave a place by lanes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    /// The place.
    pub place: usize,
    /// For all that leaves in a period. It may be [`UNLIMITED`].
    pub capacity: Series<u32>,
    /// Paid once, if anything ever leaves.
    pub fixed_cost: Money,
}

/// Something that a user has written, by its position in its list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Entity {
    /// One of [`Written::agents`].
    Agent(usize),
    /// One of [`Written::lanes`].
    Lane(usize),
    /// One of [`Written::stocks`].
    Stock(usize),
    /// One of [`Written::places`].
    Place(usize),
}

/// A valid network in its user's terms.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Written {
    /// The network's name.
    pub name: String,
    /// The periods' names. With none, there is one period.
    pub periods: Vec<String>,
    /// The goods' names.
    pub goods: Vec<String>,
    /// The places' names. Agents that stand nowhere share one whose name is empty.
    pub places: Vec<String>,
    /// Producers, and then consumers.
    pub agents: Vec<Agent>,
    /// The lanes.
    pub lanes: Vec<Lane>,
    /// At most one for each good and place.
    pub stocks: Vec<Stock>,
    /// At most one for each place.
    pub sites: Vec<Site>,
    /// The goods that only a lane of their own carries.
    pub resources: Vec<usize>,
    /// The goods that must balance exactly.
    pub no_surplus: NoSurplus,
}

impl Written {
    /// The number of periods, which is at least 1.
    pub fn period_count(&self) -> usize {
        self.periods.len().max(1)
    }

    /// A period's name, if the network has periods.
    pub fn period_name(&self, period: usize) -> Option<&str> {
        self.periods.get(period).map(String::as_str)
    }

    /// A place's name, if it has one.
    pub fn place_name(&self, place: usize) -> Option<&str> {
        Some(&*self.places[place]).filter(|name| !name.is_empty())
    }

    /// Whether any agent, lane or stock has a required level.
    pub fn has_required(&self) -> bool {
        let terms =
            self.agents.iter().map(|it| &it.terms).chain(self.lanes.iter().map(|it| &it.terms));
        let levels = terms.flat_map(|terms| terms.required.stated());
        levels.chain(self.stocks.iter().map(|stock| &stock.closing)).any(|&level| level > 0)
    }

    /// Whether any consumer has a value. If none has, a plan is judged by its cost.
    pub fn has_values(&self) -> bool {
        let consumers = self.agents.iter().filter(|agent| !agent.is_producer());
        consumers.flat_map(|agent| agent.terms.price.stated()).any(|&value| value != Money::ZERO)
    }
}

impl From<&Network> for Written {
    /// A flat network: one period, and one place with no name.
    fn from(network: &Network) -> Self {
        let position = |(good, amount): (chainsum_engine::GoodId, Amount)| (good.index(), amount);
        let agent = |id| Agent {
            name: network.agent_name(id).to_owned(),
            place: 0,
            outputs: network.outputs(id).map(position).collect(),
            inputs: network.input_amounts(id).map(position).collect(),
            fixed_inputs: Vec::new(),
            terms: PeriodTerms {
                price: Series::Same(network.price(id)),
                quantity: Series::Same(network.quantity(id)),
                fixed_cost: Series::Same(network.fixed_cost(id)),
                minimum: Series::Same(network.minimum(id)),
                required: Series::Same(network.stated_required(id)),
            },
            time: 0,
        };
        Self {
            name: network.name().to_owned(),
            goods: network.goods().map(|good| network.good_name(good).to_owned()).collect(),
            places: vec![String::new()],
            agents: network.agents().map(agent).collect(),
            no_surplus: network.no_surplus().clone(),
            ..Self::default()
        }
    }
}
