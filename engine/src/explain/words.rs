//! Why a consumer goes without, in the user's names.

use super::chains::{Chains, Step};
use crate::model::limits::UNLIMITED;
use crate::model::{AgentId, Network};
use crate::numbers::{Amount, Money};

/// So many consumers get a line each.
const DESCRIBED: usize = 5;

/// For a network in which no plan has a positive value: what stops its consumers, a line for each
/// of the first few.
pub fn why_no_plan(network: &Network) -> Vec<String> {
    let chains = Chains::new(network);
    let consumers = network.agents().skip(network.producer_count());
    let line = |consumer| {
        let cause = if !chains.has_room(consumer) {
            chains.no_room(consumer)
        } else if chains.lacks[consumer.index()].is_some() {
            chains.no_supply(consumer)
        } else {
            let shortage = chains.too_small(consumer).filter(|_| !chains.costs_its_value(consumer));
            shortage.unwrap_or_else(|| chains.too_dear(consumer))
        };
        format!("{}: {cause}", network.agent_name(consumer))
    };
    let mut lines: Vec<_> = consumers.clone().take(DESCRIBED).map(line).collect();
    match consumers.len() {
        0 => lines.push("there are no consumers, so nothing has a value".to_owned()),
        1..=DESCRIBED => {}
        count => lines.push(format!("and {} more consumers", count - DESCRIBED)),
    }
    lines
}

impl Chains<'_> {
    pub fn costs_its_value(&self, consumer: AgentId) -> bool {
        self.input_cost(consumer).is_some_and(|cost| cost >= self.network.price(consumer))
    }

    /// What the consumer takes.
    fn wants(&self, consumer: AgentId) -> String {
        let network = self.network;
        let mut goods = network.inputs(consumer).map(|(good, _)| network.good_name(good));
        match (goods.next().unwrap_or_default(), goods.len()) {
            (good, 0) => good.to_owned(),
            (good, _) => format!("its bundle with {good}"),
        }
    }

    pub fn no_room(&self, agent: AgentId) -> String {
        let network = self.network;
        let (name, minimum) = (network.agent_name(agent), network.minimum(agent));
        let limit = if network.is_producer(agent) { "capacity" } else { "demand" };
        match network.quantity(agent) {
            0 => format!("{name} has a {limit} of 0"),
            most => format!("{name}'s minimum of {minimum} is above its {limit} of {most}"),
        }
    }

    /// Follows what is lacking upstream to where it starts.
    pub fn no_supply(&self, consumer: AgentId) -> String {
        let network = self.network;
        let Some(mut good) = self.lacks[consumer.index()] else {
            let lumps = self.lumps(consumer).map(|lumps| format!(", given {lumps}"));
            let wants = self.wants(consumer);
            return format!(
                "no plan that delivers {wants} balances every good{}",
                lumps.unwrap_or_default()
            );
        };
        let mut buyer = consumer;
        while let Some(&seller) =
            network.sellers(good).iter().find(|&&seller| self.has_room(seller))
            && let Some(input) = self.lacks[seller.index()]
        {
            (buyer, good) = (seller, input);
        }
        let name = network.good_name(good);
        let need = match buyer == consumer {
            true => String::new(),
            false => format!(", which {} needs", network.agent_name(buyer)),
        };
        match network.sellers(good).first() {
            None => format!("nobody makes {name}{need}"),
            Some(&seller) => format!("nobody can make {name}{need}: {}", self.no_room(seller)),
        }
    }

    pub fn too_dear(&self, consumer: AgentId) -> String {
        let network = self.network;
        let (wants, value) = (self.wants(consumer), network.price(consumer));
        let Some(cost) = self.input_cost(consumer) else {
            return format!("{wants} comes only from a loop, which yields no more of it at a gain");
        };
        if cost < value {
            let lumps = self.lumps(consumer).unwrap_or_else(|| "its whole lots".to_owned());
            return format!(
                "{wants} is worth {value} and costs {cost} a unit, but no more of it pays, given {lumps}"
            );
        }
        let share = |step: &Step| network.price(step.agent) * step.levels;
        let dearest = self.steps(consumer).into_iter().max_by_key(share);
        let part = dearest.filter(|_| !network.is_expanded()).map(|step| {
            let (agent, good) = (network.agent_name(step.agent), network.good_name(step.good));
            let from = if agent == good { String::new() } else { format!(" from {agent}") };
            format!("; its dearest part is {good}{from}")
        });
        format!(
            "the cheapest chain for {wants} costs {cost}, and it is worth {value}{}",
            part.unwrap_or_default()
        )
    }

    /// What makes the cheapest chain dearer than its costs per unit.
    pub fn lumps(&self, consumer: AgentId) -> Option<String> {
        let network = self.network;
        let steps = self.steps(consumer);
        let agents = || std::iter::once(consumer).chain(steps.iter().map(|step| step.agent));
        let own = |agent| {
            let (cost, minimum) = (network.fixed_cost(agent), network.minimum(agent));
            let cost = (cost > Money::ZERO).then(|| format!("fixed cost of {cost}"));
            let minimum = (minimum > 1).then(|| format!("minimum of {minimum}"));
            let both =
                cost.into_iter().chain(minimum).reduce(|one, other| one + " and " + &other)?;
            Some(format!("{}'s {both}", network.agent_name(agent)))
        };
        let batch = |agent| {
            let mut outputs = network.outputs(agent);
            let stuck = outputs.clone().skip(1).find(|&(good, _)| !network.allows_surplus(good));
            let (good, amount) =
                stuck.or_else(|| outputs.find(|&(_, amount)| amount != Amount::ONE))?;
            let rule =
                if network.allows_surplus(good) { "" } else { ", of which none may be left over" };
            let (name, good) = (network.agent_name(agent), network.good_name(good));
            Some(format!("{name}'s batches with {amount} of {good}{rule}"))
        };
        agents().find_map(own).or_else(|| agents().find_map(batch))
    }

    /// How much more of each good its producers have room to make.
    pub fn slack(&self, levels: &[u32]) -> Vec<Amount> {
        let network = self.network;
        let room = |(agent, amount): (AgentId, Amount)| {
            let is_able = self.has_room(agent) && self.lacks[agent.index()].is_none();
            amount.times((network.quantity(agent) - levels[agent.index()]) * u32::from(is_able))
        };
        let of_good = |good| {
            network.seller_amounts(good).map(room).fold(Amount::ZERO, Amount::saturating_add)
        };
        network.goods().map(of_good).collect()
    }

    /// A good of the cheapest chain that nobody has room to make, or else a producer on it that is full.
    pub fn scarce(&self, consumer: AgentId, levels: &[u32], slack: &[Amount]) -> Option<String> {
        let (network, steps) = (self.network, self.steps(consumer));
        let least =
            if levels[consumer.index()] == 0 { network.minimum(consumer).max(1) } else { 1 };
        let room = |agent: AgentId| network.quantity(agent) - levels[agent.index()];
        let is_full = |step: &&Step| {
            network.quantity(step.agent) != UNLIMITED
                && step.levels.saturating_mul(least) > room(step.agent)
        };
        let is_spent = |step: &&Step| step.needed.times(least) > slack[step.good.index()];
        let spent = steps.iter().filter(is_full).find(is_spent);
        let &Step { agent, good, .. } = spent.or_else(|| steps.iter().find(is_full))?;
        let (name, most) = (network.agent_name(agent), network.quantity(agent));
        let state = match room(agent) {
            0 => format!("{name} is at its capacity of {most}"),
            left => {
                format!("{name} has {left} left of its capacity of {most}, which is too little")
            }
        };
        Some(match (network.good_name(good), network.sellers(good).len() - 1, spent) {
            (good, 0, _) => format!("{good} is short: {state}"),
            (good, _, Some(_)) => format!("{good} is short: {state}, and no other maker has room"),
            (good, _, None) => format!("cheap {good} is short: {state}, and no other way pays"),
        })
    }

    /// Why a consumer gets no more, though its cheapest chain has room.
    pub fn unpaid(&self, consumer: AgentId, is_proven: bool) -> String {
        let wants = self.wants(consumer);
        if !is_proven {
            return format!("the chain for {wants} has room, so a better plan may serve it");
        }
        let lumps = self.lumps(consumer).unwrap_or_else(|| "what else the chain serves".to_owned());
        format!("the capacity left for {wants} does not pay, given {lumps}")
    }

    /// A capacity on the cheapest chain that does not cover the least that the consumer takes.
    fn too_small(&self, consumer: AgentId) -> Option<String> {
        let network = self.network;
        let least = network.minimum(consumer).max(1);
        let is_short =
            |step: &Step| step.levels.saturating_mul(least) > network.quantity(step.agent);
        let Step { agent, good, needed, .. } = self.steps(consumer).into_iter().find(is_short)?;
        Some(format!(
            "the least that it takes needs {} of {}, and {} has a capacity of {}",
            needed.times(least),
            network.good_name(good),
            network.agent_name(agent),
            network.quantity(agent)
        ))
    }
}
