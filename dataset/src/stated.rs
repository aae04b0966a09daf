//! An agent as a file states it.

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{AgentId, Amount, Consumer, Money, Network, Producer};

use crate::written::{Agent, Written};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Producer,
    Consumer,
}

impl Role {
    pub fn word(self) -> &'static str {
        match self {
            Self::Producer => "producer",
            Self::Consumer => "consumer",
        }
    }

    /// The keys of this role's good, price and quantity.
    pub fn keys(self) -> [&'static str; 3] {
        match self {
            Self::Producer => ["output", "cost", "capacity"],
            Self::Consumer => ["good", "value", "demand"],
        }
    }
}

/// `None` stands for what is left out. A consumer's good is its first input.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct StatedAgent<'a> {
    pub role: Role,
    pub name: &'a str,
    pub outputs: Vec<(&'a str, Amount)>,
    pub inputs: Vec<(&'a str, Option<Amount>)>,
    pub price: Option<Money>,
    pub quantity: Option<u32>,
    pub fixed_cost: Money,
    pub minimum: u32,
    /// [`UNLIMITED`] for the whole quantity.
    pub required: u32,
}

impl<'a> StatedAgent<'a> {
    /// An agent of a network, with nothing left out.
    pub fn of(network: &'a Network, agent: AgentId) -> Self {
        let named = |(good, amount)| (network.good_name(good), amount);
        let inputs = network.input_amounts(agent).map(named);
        Self {
            role: if network.is_producer(agent) { Role::Producer } else { Role::Consumer },
            name: network.agent_name(agent),
            outputs: network.outputs(agent).map(named).collect(),
            inputs: inputs.map(|(good, amount)| (good, Some(amount))).collect(),
            price: Some(network.price(agent)),
            quantity: Some(network.quantity(agent)),
            fixed_cost: network.fixed_cost(agent),
            minimum: network.minimum(agent),
            required: network.stated_required(agent),
        }
    }

    pub fn has_open_ratios(&self) -> bool {
        self.inputs.iter().any(|(_, ratio)| ratio.is_none())
    }

    /// The good of a producer that makes one unit of it, or of a consumer that takes one.
    pub fn single_good(&self) -> Option<&'a str> {
        match (self.role, &*self.outputs, &*self.inputs) {
            (Role::Producer, &[(good, Amount::ONE)], _) => Some(good),
            (Role::Consumer, _, &[(good, Some(Amount::ONE))]) => Some(good),
            _ => None,
        }
    }

    /// The inputs that are not told by [`single_good`](Self::single_good).
    pub fn listed_inputs(&self) -> &[(&'a str, Option<Amount>)] {
        if self.role == Role::Consumer && self.single_good().is_some() { &[] } else { &self.inputs }
    }
}

impl Agent {
    pub(crate) fn role(&self) -> Role {
        if self.is_producer() { Role::Producer } else { Role::Consumer }
    }
}

impl Written {
    /// What an agent has of the flat model in a period.
    pub(crate) fn stated<'a>(&'a self, agent: &'a Agent, period: usize) -> StatedAgent<'a> {
        let named = |&(good, amount): &(usize, Amount)| (&*self.goods[good], amount);
        let inputs = agent.inputs.iter().map(named);
        StatedAgent {
            role: agent.role(),
            name: &agent.name,
            outputs: agent.outputs.iter().map(named).collect(),
            inputs: inputs.map(|(good, amount)| (good, Some(amount))).collect(),
            price: Some(agent.terms.price.at(period)),
            quantity: Some(agent.terms.quantity.at(period)),
            fixed_cost: agent.terms.fixed_cost.at(period),
            minimum: agent.terms.minimum.at(period),
            required: agent.terms.required.at(period),
        }
    }
}

impl<'a> From<&'a Producer> for StatedAgent<'a> {
    fn from(producer: &'a Producer) -> Self {
        let by_products = producer.by_products.iter().map(|output| (&*output.good, output.amount));
        let inputs = producer.inputs.iter().map(|input| (&*input.good, Some(input.amount())));
        let first = [(&*producer.output, producer.output_amount)];
        Self {
            role: Role::Producer,
            name: &producer.name,
            outputs: first.into_iter().chain(by_products).collect(),
            inputs: inputs.collect(),
            price: Some(producer.cost),
            quantity: Some(producer.capacity),
            fixed_cost: producer.fixed_cost,
            minimum: producer.minimum,
            required: producer.required,
        }
    }
}

impl<'a> From<&'a Consumer> for StatedAgent<'a> {
    fn from(consumer: &'a Consumer) -> Self {
        let others = consumer.other_inputs.iter().map(|input| (&*input.good, Some(input.amount())));
        let first = [(&*consumer.good, Some(consumer.amount))];
        Self {
            role: Role::Consumer,
            name: &consumer.name,
            outputs: Vec::new(),
            inputs: first.into_iter().chain(others).collect(),
            price: Some(consumer.value),
            quantity: Some(consumer.demand),
            fixed_cost: consumer.fixed_cost,
            minimum: consumer.minimum,
            required: consumer.required,
        }
    }
}

/// A capacity or demand as a table has it.
pub(crate) fn quantity_text(quantity: u32) -> String {
    if quantity == UNLIMITED { "unlimited".to_owned() } else { quantity.to_string() }
}
