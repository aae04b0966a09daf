//! What a sweep does to an instance once it is drawn: failures, scales and misreported costs.
//!
//! Each agent's draw comes from the run's seed, the kind of variation and the agent's name. So it
//! is the same whoever else is present, and whatever else is varied.

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{
    Change, ChangeError, Instance, InvalidNetwork, Money, Network, NoSurplus, Random,
};

use super::range::Range;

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
    /// The same for each demand.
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

impl Variations {
    /// Whether the true instance differs from the drawn one, for any seed.
    pub fn change_the_truth(&self) -> bool {
        Self { markup: None, ..*self } != Self::default()
    }

    /// The network without the producers that fail.
    ///
    /// # Errors
    /// If what is left is no valid network.
    pub fn survivors(&self, network: Network, seed: u64) -> Result<Network, InvalidNetwork> {
        let fails = |name: &str| {
            (stream(seed, Kind::Failure, name).below(1 << 53) as f64)
                < self.failure * (1_u64 << 53) as f64
        };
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
        let factor = |range: Option<Range<Money>>, kind, agent: &str| {
            Some(range?.draw(&mut stream(instance.seed(), kind, agent)))
        };
        rescaled(&instance, |agent, is_producer| match is_producer {
            true => [
                factor(self.cost_scale, Kind::Cost, agent),
                factor(self.capacity_scale, Kind::Capacity, agent),
            ],
            false => [
                factor(self.value_scale, Kind::Value, agent),
                factor(self.demand_scale, Kind::Demand, agent),
            ],
        })
    }

    /// The instance as the producers report it, unless they all tell the truth.
    ///
    /// # Errors
    /// As [`scaled`](Self::scaled).
    pub fn reported(&self, instance: &Instance) -> Result<Option<Instance>, ChangeError> {
        let Some(markup) = self.markup.filter(|&markup| markup != Range::only(Money::ZERO)) else {
            return Ok(None);
        };
        let factor = |agent: &str| {
            Money::from_micros(Money::SCALE)
                + markup.draw(&mut stream(instance.seed(), Kind::Markup, agent))
        };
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
        if let Some(factor) = on_price {
            *price = Money::from_wide_micros(times(price.wide_micros(), factor));
        }
        if let Some(factor) = on_quantity.filter(|_| *quantity != UNLIMITED) {
            // Too large a number must stay one, and be refused.
            *quantity = times((*quantity).into(), factor).min((UNLIMITED - 1).into()) as u32;
        }
    };
    let (first, mut terms) = (instance.first(), instance.first().terms().clone());
    for (agent, (price, quantity)) in
        first.agents().zip(terms.prices.iter_mut().zip(&mut terms.quantities))
    {
        scale(first.agent_name(agent), first.is_producer(agent), price, quantity);
    }
    let mut scaled = Instance::new(first.with_terms(terms)?).with_seed(instance.seed());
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
