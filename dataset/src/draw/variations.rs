//! What a sweep does to an instance once it is drawn: failures, scales and misreported costs.
//!
//! Each agent's draw comes from the run's seed, the kind of variation and the agent's name. So it
//! is the same whoever else is present, and whatever else is varied.

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{
    Change, ChangeError, Instance, InvalidNetwork, Money, Network, NoSurplus, Random,
};

use super::range::Range;
use crate::written::Written;

/// Variations of an instance. By default there are none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Variations {
    /// The chance that each producer is absent.
    pub failure: f64,
    /// The factor on each producer's cost per unit.
    pub cost_scale: Option<Range<Money>>,
    /// The factor on each capacity, which is then rounded to the nearest whole number.
    pub capacity_scale: Option<Range<Money>>,
    /// The same for each demand, and for what a consumer requires.
    pub demand_scale: Option<Range<Money>>,
    /// The factor on each consumer's value.
    pub value_scale: Option<Range<Money>>,
    /// The share of its cost per unit that each producer adds when it reports it.
    pub markup: Option<Range<Money>>,
}

/// A stream for each kind of variation.
#[derive(Clone, Copy)]
enum Kind {
    Failure = 1,
    Cost,
    Capacity,
    Demand,
    Value,
    Markup,
}

fn stream(seed: u64, kind: Kind, agent: &str) -> Random {
    let mix = |key: u64, bytes: &[u8]| {
        let word = bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        Random::new(&[key, word]).word()
    };
    Random::new(&[seed, kind as u64, agent.as_bytes().chunks(8).fold(0, mix)])
}

/// `number` x `factor`, to the nearest whole number.
fn times(number: i128, factor: Money) -> i128 {
    let scale = i128::from(Money::SCALE);
    (number * factor.wide_micros() + scale / 2).div_euclid(scale)
}

fn scaled_price(price: Money, factor: Option<Money>) -> Money {
    factor.map_or(price, |factor| Money::from_wide_micros(times(price.wide_micros(), factor)))
}

fn scaled_quantity(quantity: u32, factor: Option<Money>) -> u32 {
    let Some(factor) = factor.filter(|_| quantity != UNLIMITED) else { return quantity };
    // Too large a number must stay one, and be refused.
    times(quantity.into(), factor).min((UNLIMITED - 1).into()) as u32
}

impl Variations {
    /// Whether the true instance differs from the drawn one, for any seed.
    pub fn change_the_truth(&self) -> bool {
        Self { markup: None, ..*self } != Self::default()
    }

    fn fails(&self, seed: u64, producer: &str) -> bool {
        (stream(seed, Kind::Failure, producer).below(1 << 53) as f64)
            < self.failure * (1_u64 << 53) as f64
    }

    /// The factors on an agent's price and on its quantity.
    fn factors(&self, seed: u64, agent: &str, is_producer: bool) -> [Option<Money>; 2] {
        let scales = match is_producer {
            true => [(self.cost_scale, Kind::Cost), (self.capacity_scale, Kind::Capacity)],
            false => [(self.value_scale, Kind::Value), (self.demand_scale, Kind::Demand)],
        };
        scales.map(|(range, kind)| Some(range?.draw(&mut stream(seed, kind, agent))))
    }

    /// The factor on the cost that a producer reports, unless all tell the truth.
    fn markups(&self, seed: u64) -> Option<impl Fn(&str) -> Money> {
        let markup = self.markup.filter(|&markup| markup != Range::only(Money::ZERO))?;
        Some(move |agent: &str| {
            Money::from_micros(Money::SCALE) + markup.draw(&mut stream(seed, Kind::Markup, agent))
        })
    }

    /// A network with places and periods after its failures and scales, to be expanded again. An
    /// agent has one draw for all periods.
    #[doc(hidden)]
    pub fn varied(&self, written: &Written, seed: u64) -> Written {
        let mut varied = written.clone();
        varied.agents.retain(|agent| !(agent.is_producer() && self.fails(seed, &agent.name)));
        for agent in &mut varied.agents {
            let [on_price, on_quantity] = self.factors(seed, &agent.name, agent.is_producer());
            let terms = &mut agent.terms;
            terms.price = terms.price.map(|price| scaled_price(price, on_price));
            terms.quantity = terms.quantity.map(|limit| scaled_quantity(limit, on_quantity));
            if agent.outputs.is_empty() {
                terms.required = terms.required.map(|level| scaled_quantity(level, on_quantity));
            }
        }
        varied
    }

    /// [`reported`](Self::reported), for a network with places and periods.
    #[doc(hidden)]
    pub fn marked_up(&self, written: &Written, seed: u64) -> Option<Written> {
        let (markup, mut reported) = (self.markups(seed)?, written.clone());
        for agent in reported.agents.iter_mut().filter(|agent| agent.is_producer()) {
            let factor = Some(markup(&agent.name));
            agent.terms.price = agent.terms.price.map(|cost| scaled_price(cost, factor));
        }
        Some(reported)
    }

    /// The network without the producers that fail.
    ///
    /// # Errors
    /// If what is left is no valid network.
    pub fn survivors(&self, network: Network, seed: u64) -> Result<Network, InvalidNetwork> {
        let fails = |name: &str| self.fails(seed, name);
        let mut producers = network.agents().take(network.producer_count());
        if self.failure == 0.0 || !producers.any(|agent| fails(network.agent_name(agent))) {
            return Ok(network);
        }
        let mut producers = network.producers();
        producers.retain(|producer| !fails(&producer.name));
        let left = Network::new(network.name(), &producers, &network.consumers())?;
        let mut no_surplus = network.no_surplus().clone();
        if let NoSurplus::Goods(names) = &mut no_surplus {
            names.retain(|name| left.find_good(name).is_some());
        }
        if no_surplus == *left.no_surplus() { Ok(left) } else { left.with_no_surplus(no_surplus) }
    }

    /// The instance with each agent's numbers scaled, also those that a change brings.
    ///
    /// # Errors
    /// If a number grows beyond a network's limits.
    pub fn scaled(&self, instance: Instance) -> Result<Instance, ChangeError> {
        let scales = [self.cost_scale, self.capacity_scale, self.demand_scale, self.value_scale];
        if scales.iter().all(Option::is_none) {
            return Ok(instance);
        }
        rescaled(&instance, |agent, is_producer| self.factors(instance.seed(), agent, is_producer))
    }

    /// The instance as the producers report it, unless they all tell the truth.
    ///
    /// # Errors
    /// As [`scaled`](Self::scaled).
    pub fn reported(&self, instance: &Instance) -> Result<Option<Instance>, ChangeError> {
        let Some(factor) = self.markups(instance.seed()) else { return Ok(None) };
        rescaled(instance, |agent, is_producer| [is_producer.then(|| factor(agent)), None])
            .map(Some)
    }
}

/// `factors` gives those on an agent's price and on its quantity.
fn rescaled(
    instance: &Instance,
    factors: impl Fn(&str, bool) -> [Option<Money>; 2],
) -> Result<Instance, ChangeError> {
    let scale = |agent: &str, is_producer, price: &mut Money, quantity: &mut u32| {
        let [on_price, on_quantity] = factors(agent, is_producer);
        (*price, *quantity) =
            (scaled_price(*price, on_price), scaled_quantity(*quantity, on_quantity));
    };
    let (first, mut terms) = (instance.first(), instance.first().terms().clone());
    for (agent, (price, quantity)) in
        first.agents().zip(terms.prices.iter_mut().zip(&mut terms.quantities))
    {
        scale(first.agent_name(agent), first.is_producer(agent), price, quantity);
    }
    let mut network = first.with_terms(terms)?;
    if first.has_required() {
        // What a consumer must get follows its demand.
        network = network.with_required(first.agents().skip(first.producer_count()).map(|agent| {
            let [_, factor] = factors(first.agent_name(agent), false);
            (agent, scaled_quantity(first.stated_required(agent), factor))
        }));
    }
    let mut scaled = Instance::new(network).with_seed(instance.seed());
    for (round, mut change) in instance.changes().iter().cloned() {
        let (no_price, no_quantity) = (&mut Money::default(), &mut 0);
        match &mut change {
            Change::Cost { agent, to } => scale(agent, true, to, no_quantity),
            Change::Value { agent, to } => scale(agent, false, to, no_quantity),
            Change::Capacity { agent, to } => scale(agent, true, no_price, to),
            Change::Demand { agent, to } => scale(agent, false, no_price, to),
            Change::AddProducer(new) => scale(&new.name, true, &mut new.cost, &mut new.capacity),
            Change::AddConsumer(new) => scale(&new.name, false, &mut new.value, &mut new.demand),
            _ => {}
        }
        scaled.add_change(round, change)?;
    }
    Ok(scaled)
}
