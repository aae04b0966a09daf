//! Ceilings from what can be made, used and paid for.
//!
//! Nobody uses more of a good than can be made, nor makes more than can be used unless it may be
//! left over. And among the optima, take one whose levels add up to the least: in it, nobody who
//! could cut back at no loss makes a batch that is not needed. That, and levels with no limit at
//! all, are beyond the program's own [propagation](crate::program::propagation).

use num_bigint::{BigInt, Sign};

use super::rays::{self, Equation, Finding, Variable};
use super::{countable, reach};
use crate::model::limits::UNLIMITED;
use crate::model::{AgentId, Flows, GoodId, Network};
use crate::numbers::{Amount, Money};
use crate::run::budget::Budget;

/// A level with no limit. Sums and products that reach it stay there.
pub(super) const OPEN: u128 = u128::MAX;
/// One pass down and up settles a network without loops. In a loop, ceilings can shrink for long.
const MAX_PASSES: usize = 8;
/// Each turn of the movers settles one more stage of production whose goods travel in loops.
const MAX_STAGES: usize = 64;
/// With more agents, none is asked how far it can reach only because it is beyond counting.
const MAX_UNCOUNTABLE_AGENTS: usize = 2_000;

/// Who loses nothing by a lower level: it has no gain of its own, and the inputs that it frees can
/// be left over, or made less of, unit by unit, by others of whom the same holds. Also gives the
/// goods of which that is not so.
fn can_cut_back(network: &Network, flows: &Flows) -> (Vec<bool>, Vec<bool>) {
    let is_free = |agent| network.unit_cost(agent) >= Money::ZERO && network.required(agent) == 0;
    let mut can: Vec<_> = network.agents().map(is_free).collect();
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
    let mut is_stuck = vec![false; network.good_count()];
    while let Some(good) = stuck.pop() {
        if network.allows_surplus(good) || std::mem::replace(&mut is_stuck[good.index()], true) {
            continue;
        }
        for (buyer, _) in network.buyers(good) {
            if std::mem::replace(&mut can[buyer.index()], false) {
                stuck.extend(network.outputs(buyer).map(|(output, _)| output));
            }
        }
    }
    (can, is_stuck)
}

pub(super) struct Bounds<'a> {
    pub network: &'a Network,
    flows: &'a Flows,
    pub can_cut_back: Vec<bool>,
    pub is_stuck: Vec<bool>,
    pub levels: Vec<u128>,
}

impl<'a> Bounds<'a> {
    pub fn new(network: &'a Network, flows: &'a Flows) -> Self {
        let stated = |&quantity: &u32| if quantity == UNLIMITED { OPEN } else { quantity.into() };
        let levels = network.terms().quantities.iter().map(stated).collect();
        let (can_cut_back, is_stuck) = can_cut_back(network, flows);
        let mut bounds = Self { network, flows, can_cut_back, is_stuck, levels };
        bounds.propagate();
        // Archives pin `mediated`'s results under the ceilings that other networks have without this.
        let mut open = if network.is_planned() { usize::MAX } else { 0 };
        for _ in 0..MAX_STAGES {
            if open == 0 {
                break;
            }
            bounds.limit_movers();
            bounds.propagate();
            let left = bounds.levels.iter().filter(|&&level| level == OPEN).count();
            open = if left < open { left } else { 0 };
        }
        bounds
    }

    /// The most of a good that can be made (`sign` 1) or used (`sign` -1).
    fn total(&self, good: GoodId, sign: i64) -> u128 {
        let side = self.flows.of_good(good).filter(|(_, flow)| flow.signum() == sign);
        side.map(|(agent, flow)| self.levels[agent.index()].saturating_mul(size(flow)))
            .fold(0, u128::saturating_add)
    }

    pub fn lower(&mut self, agent: AgentId, level: u128) {
        let known = &mut self.levels[agent.index()];
        *known = level.min(*known);
        if *known < self.network.minimum(agent).into() {
            *known = 0;
        }
    }

    /// Lowers those on one side of a good to what the other side can match.
    fn match_side(&mut self, good: GoodId, sign: i64, other_side: u128) {
        for (agent, flow) in self.flows.of_good(good) {
            if flow.signum() == sign && other_side != OPEN {
                self.lower(agent, other_side / size(flow));
            }
        }
    }

    fn propagate(&mut self) {
        let (network, flows) = (self.network, self.flows);
        let outputs = |agent| flows.of_agent(agent).filter(|(_, flow)| *flow > 0);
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
                for (seller, flow) in flows.of_good(good).filter(|(_, flow)| *flow > 0) {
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

    /// Finds a limit for the agents that add to the value and have none yet, or else those who
    /// gain without end.
    pub fn limit_gainers(&mut self, budget: &mut Budget<'_>) -> Result<(), Vec<AgentId>> {
        let is_open = |agent: AgentId| self.levels[agent.index()] == OPEN;
        let gainers: Vec<_> =
            self.network.agents().filter(|&a| is_open(a) && self.gains(a)).collect();
        if gainers.is_empty() {
            return Ok(());
        }
        // The search may not end, and must leave work for what comes after it.
        let limit = budget.limit;
        budget.limit = budget.spent + budget.left() / 2;
        let finding = rays::search(self.network, self.flows, is_open, budget);
        budget.limit = limit;
        match finding {
            Finding::Ray(agents) => return Err(agents),
            _ if self.network.is_planned() => {}
            Finding::NoRay(value) if self.network.agent_count() > reach::MAX_AGENTS => {
                self.limit_by_margins(&value);
            }
            _ => self.limit_by_reach(&gainers, budget),
        }
        Ok(())
    }

    /// Whatever the open agents lose by this equation of their value, the others must make up for.
    fn limit_by_margins(&mut self, value: &Equation) {
        let limit =
            |agent: AgentId| Some(self.levels[agent.index()]).filter(|&level| level != OPEN);
        let gain = |agent| {
            Some(-self.network.unit_cost(agent).wide_micros() * BigInt::from(limit(agent)?))
        };
        let gains: BigInt = self.network.agents().filter(|&a| self.gains(a)).filter_map(gain).sum();
        let mut means = gains * &value.weight;
        for (variable, weight) in &value.terms {
            let Variable::Surplus(good) = *variable else { continue };
            let worth = |(agent, flow): (_, i64)| Some(-flow * weight * limit(agent)?);
            let worths = self.flows.of_good(good).filter_map(worth);
            means += worths.filter(|worth| worth.sign() == Sign::Plus).sum::<BigInt>();
        }
        for (variable, margin) in &value.terms {
            if let Variable::Level(agent) = *variable {
                self.lower(agent, (&means / -margin).try_into().unwrap_or(OPEN));
            }
        }
        self.propagate();
    }

    /// A last try for those whose ceilings are finite, and beyond counting.
    pub fn limit_uncountable(&mut self, budget: &mut Budget<'_>) {
        let network = self.network;
        let is_beyond = |&agent: &AgentId| {
            (u128::from(countable(network, agent).0) + 1..OPEN)
                .contains(&self.levels[agent.index()])
        };
        let agents: Vec<_> = network.agents().filter(is_beyond).collect();
        if !agents.is_empty() && network.agent_count() <= MAX_UNCOUNTABLE_AGENTS {
            self.limit_by_reach(&agents, budget);
            self.propagate();
        }
    }

    fn limit_by_reach(&mut self, agents: &[AgentId], budget: &mut Budget<'_>) {
        if let Some(ceiling) =
            reach::ceiling(self.network, self.flows, &self.levels, agents, budget)
        {
            agents.iter().for_each(|&agent| self.lower(agent, ceiling));
        }
    }

    /// An optimum is worth at least nothing, so nobody in it costs more than all the gains.
    pub fn limit_by_cost(&mut self) {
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
