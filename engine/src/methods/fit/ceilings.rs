//! A finite level for each agent, within which some optimum lies.
//!
//! Nobody uses more of a good than can be made, nor makes more than can be used unless it may be
//! left over. And among the optima, take one whose levels add up to the least: in it, nobody who
//! could cut back at no loss makes a batch that is not needed.

use super::rays;
use crate::model::limits::{MAX_FLOW, MAX_QUANTITY, UNLIMITED};
use crate::model::{AgentId, Flows, GoodId, Network};
use crate::numbers::{Amount, Money};

/// A level with no limit. Sums and products that reach it stay there.
const OPEN: u128 = u128::MAX;
/// One pass down and up settles a network without loops. In a loop, ceilings can shrink for long.
const MAX_PASSES: usize = 8;
/// A linear program is tried for ceilings beyond counting on networks of up to so many agents.
const MAX_PROGRAM_AGENTS: usize = 2_000;
/// A message names so many agents.
const NAMED: usize = 8;
/// Why a network has no ceilings, in words.
#[derive(Debug, thiserror::Error)]
pub(super) enum Unbounded {
    #[error("the value has no limit: {0}")]
    Value(String),
    #[error("{0}")]
    Level(String),
}

pub(super) struct Ceilings {
    pub levels: Vec<u32>,
    /// The agents with a price whose ceiling is only what can be counted.
    pub cut_short: Vec<AgentId>,
}

pub(super) fn of(network: &Network) -> Result<Ceilings, Unbounded> {
    let flows = Flows::of(network);
    let stated = |&quantity: &u32| if quantity == UNLIMITED { OPEN } else { quantity.into() };
    let mut bounds = Bounds {
        network,
        flows: &flows,
        can_cut_back: can_cut_back(network, &flows),
        levels: network.terms().quantities.iter().map(stated).collect(),
    };
    bounds.propagate();
    let was_open: Vec<bool> = bounds.levels.iter().map(|&level| level == OPEN).collect();
    if was_open.contains(&true) {
        bounds.limit_gainers()?;
    }
    bounds.limit_by_cost();
    bounds.limit_uncountable();

    let mut ceilings = Ceilings { levels: Vec::new(), cut_short: Vec::new() };
    for agent in network.agents() {
        let level = bounds.levels[agent.index()];
        let (countable, (good, amount)) = countable(network, agent);
        if level > countable.into() && !was_open[agent.index()] {
            let (name, good) = (network.agent_name(agent), network.good_name(good));
            return Err(Unbounded::Level(format!(
                "{name} could reach the level {level}, with {amount} of {good:?} for each, and the \
                 limits are {MAX_QUANTITY} for a level and {MAX_FLOW} of a good; count in larger \
                 lots, or state a lower limit for it"
            )));
        } else if level > countable.into() && network.price(agent) != Money::ZERO {
            ceilings.cut_short.push(agent);
        }
        ceilings.levels.push(level.min(countable.into()) as u32);
    }
    Ok(ceilings)
}

/// The highest level of an agent that can be counted, and its largest amount of any good.
fn countable(network: &Network, agent: AgentId) -> (u64, (GoodId, Amount)) {
    let amounts = network.outputs(agent).chain(network.input_amounts(agent));
    let largest = amounts.max_by_key(|&(_, amount)| amount).unwrap_or_default();
    ((MAX_FLOW.micros() / largest.1.micros().max(1)).min(MAX_QUANTITY.into()), largest)
}

/// Who loses nothing by a lower level: it has no gain of its own, and the inputs that it frees can
/// be left over, or made less of, unit by unit, by others of whom the same holds.
fn can_cut_back(network: &Network, flows: &Flows) -> Vec<bool> {
    let mut can: Vec<_> =
        network.agents().map(|agent| network.unit_cost(agent) >= Money::ZERO).collect();
    let is_lumpy = |good: GoodId| {
        let in_lots = |(seller, amount): (AgentId, Amount)| {
            amount != Amount::ONE
                || network.minimum(seller) > 1
                || network.outputs(seller).nth(1).is_some()
                || !can[seller.index()]
        };
        !flows.unit(good).micros().is_multiple_of(Amount::SCALE)
            || network.seller_amounts(good).any(in_lots)
    };
    let mut stuck: Vec<_> = network.goods().filter(|&good| is_lumpy(good)).collect();
    let mut is_seen = vec![false; network.good_count()];
    while let Some(good) = stuck.pop() {
        if network.allows_surplus(good) || std::mem::replace(&mut is_seen[good.index()], true) {
            continue;
        }
        for (buyer, _) in network.buyers(good) {
            if std::mem::replace(&mut can[buyer.index()], false) {
                stuck.extend(network.outputs(buyer).map(|(output, _)| output));
            }
        }
    }
    can
}

struct Bounds<'a> {
    network: &'a Network,
    flows: &'a Flows,
    can_cut_back: Vec<bool>,
    levels: Vec<u128>,
}

impl Bounds<'_> {
    /// The most of a good that can be made (`sign` 1) or used (`sign` -1).
    fn total(&self, good: GoodId, sign: i64) -> u128 {
        let side = self.flows.of_good(good).iter().filter(|(_, flow)| flow.signum() == sign);
        side.map(|&(agent, flow)| self.levels[agent.index()].saturating_mul(size(flow)))
            .fold(0, u128::saturating_add)
    }

    fn lower(&mut self, agent: AgentId, level: u128) {
        let known = &mut self.levels[agent.index()];
        *known = level.min(*known);
        if *known < self.network.minimum(agent).into() {
            *known = 0;
        }
    }

    /// Lowers those on one side of a good to what the other side can match.
    fn match_side(&mut self, good: GoodId, sign: i64, other_side: u128) {
        for &(agent, flow) in self.flows.of_good(good) {
            if flow.signum() == sign && other_side != OPEN {
                self.lower(agent, other_side / size(flow));
            }
        }
    }

    fn propagate(&mut self) {
        let (network, flows) = (self.network, self.flows);
        let outputs = |agent| flows.of_agent(agent).iter().filter(|(_, flow)| *flow > 0);
        for _ in 0..MAX_PASSES {
            let before = self.levels.clone();
            for &good in network.goods_upstream_first() {
                self.match_side(good, -1, self.total(good, 1));
            }
            // For each agent, the outputs still to be seen, and the level that the others call for.
            let start = |agent| (outputs(agent).count(), u128::from(network.minimum(agent)));
            let mut needs: Vec<_> = network.agents().map(start).collect();
            for agent in network.agents() {
                if needs[agent.index()].0 == 0 && self.can_cut_back[agent.index()] {
                    self.lower(agent, needs[agent.index()].1);
                }
            }
            for &good in network.goods_upstream_first().iter().rev() {
                let demand = self.total(good, -1);
                if !network.allows_surplus(good) {
                    self.match_side(good, 1, demand);
                }
                for &(seller, flow) in flows.of_good(good).iter().filter(|(_, flow)| *flow > 0) {
                    let (unseen, needed) = &mut needs[seller.index()];
                    let level = if demand == OPEN { OPEN } else { demand.div_ceil(size(flow)) };
                    (*unseen, *needed) = (*unseen - 1, level.max(*needed));
                    if *unseen == 0 && self.can_cut_back[seller.index()] {
                        self.lower(seller, *needed);
                    }
                }
            }
            if self.levels == before {
                break;
            }
        }
    }

    fn gains(&self, agent: AgentId) -> bool {
        self.network.unit_cost(agent) < Money::ZERO
    }

    /// Finds a limit for the agents that add to the value and have none yet.
    fn limit_gainers(&mut self) -> Result<(), Unbounded> {
        let network = self.network;
        let is_open = |agent: &AgentId| self.levels[agent.index()] == OPEN;
        let gainers: Vec<_> = network.agents().filter(is_open).filter(|&a| self.gains(a)).collect();
        if gainers.is_empty() {
            return Ok(());
        }
        if let Some(agents) = rays::endless_gain(network, self.flows, &self.limits()) {
            let names: Vec<_> = agents.iter().take(NAMED).map(|&a| network.agent_name(a)).collect();
            let more = match agents.len() - names.len() {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            return Err(Unbounded::Value(format!(
                "{}{more} can gain without end, and nothing limits them; \
                 state a capacity or demand for one of these unlimited agents",
                names.join(", ")
            )));
        }
        self.limit_by_reach(&gainers);
        Ok(())
    }

    /// A last try for those whose ceilings would have the network refused.
    fn limit_uncountable(&mut self) {
        let network = self.network;
        let is_beyond = |&agent: &AgentId| {
            (u128::from(countable(network, agent).0) + 1..OPEN)
                .contains(&self.levels[agent.index()])
        };
        let agents: Vec<_> = network.agents().filter(is_beyond).collect();
        if !agents.is_empty() && network.agent_count() <= MAX_PROGRAM_AGENTS {
            self.limit_by_reach(&agents);
            self.propagate();
        }
    }

    /// Lowers these agents to what they can reach together in a plan that loses nothing.
    fn limit_by_reach(&mut self, agents: &[AgentId]) {
        if let Some(reach) = rays::reach(self.network, self.flows, &self.limits(), agents) {
            // Twice the solver's figure is far beyond its rounding.
            agents.iter().for_each(|&agent| self.lower(agent, (2.0 * reach + 2.0) as u128));
        }
    }

    fn limits(&self) -> Vec<f64> {
        let limit = |&level: &u128| if level == OPEN { f64::INFINITY } else { level as f64 };
        self.levels.iter().map(limit).collect()
    }

    /// An optimum is worth at least nothing, so nobody in it costs more than all the gains.
    fn limit_by_cost(&mut self) {
        let network = self.network;
        let price = |agent| network.price(agent).wide_micros().unsigned_abs();
        let gains = network.agents().filter(|&agent| self.gains(agent));
        let gains = gains.map(|agent| price(agent).saturating_mul(self.levels[agent.index()]));
        let gains = gains.fold(0, u128::saturating_add);
        for agent in network.agents().filter(|&agent| network.unit_cost(agent) > Money::ZERO) {
            if gains != OPEN {
                self.lower(agent, gains / price(agent));
            }
        }
        self.propagate();
    }
}

fn size(flow: i64) -> u128 {
    flow.unsigned_abs().into()
}
