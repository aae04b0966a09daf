//! Which goods can be had at all, and their cheapest chains if capacity were no object.

use std::collections::HashSet;

use crate::model::{AgentId, GoodId, Network};
use crate::numbers::{Amount, Money};

/// Costs compound along a chain, so they are capped. Such a cost times any amount still fits.
const DEAREST: i128 = 10_i128.pow(22);
/// Passes that bring costs round a loop. One settles a network that has none.
const LOOP_PASSES: usize = 8;
/// A walk along a chain looks at so many agents.
const MAX_STEPS: usize = 2000;

pub(super) struct Chains<'a> {
    pub network: &'a Network,
    /// For each agent, the first input that was found not to be had.
    pub lacks: Vec<Option<GoodId>>,
    /// For each good, its least cost per unit, and from whom. An agent with several outputs charges
    /// each its whole cost, and fixed costs are left out.
    cheapest: Vec<Option<(i128, AgentId)>>,
}

/// An agent on a chain, with the good that it supplies and how much of that one unit needs.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub agent: AgentId,
    pub good: GoodId,
    pub needed: Amount,
    /// The rise in its level that this takes.
    pub levels: u32,
}

impl<'a> Chains<'a> {
    pub fn new(network: &'a Network) -> Self {
        let (lacks, cheapest) =
            (vec![None; network.agent_count()], vec![None; network.good_count()]);
        let mut chains = Self { network, lacks, cheapest };
        chains.rule_out();
        for _ in 0..if network.has_loop() { LOOP_PASSES } else { 1 } {
            chains.find_cheapest();
        }
        chains
    }

    /// Whether its own numbers let the agent run.
    pub fn has_room(&self, agent: AgentId) -> bool {
        self.network.quantity(agent) >= self.network.minimum(agent).max(1)
    }

    /// Works downstream from what nobody can make. A loop needs no stock, so it is not ruled out.
    fn rule_out(&mut self) {
        let network = self.network;
        let able = |good| network.sellers(good).iter().filter(|&&a| self.has_room(a)).count();
        let mut makers: Vec<_> = network.goods().map(able).collect();
        let mut missing: Vec<_> =
            network.goods().filter(|good| makers[good.index()] == 0).collect();
        while let Some(good) = missing.pop() {
            for (buyer, _) in network.buyers(good) {
                if self.lacks[buyer.index()].is_some() {
                    continue;
                }
                self.lacks[buyer.index()] = Some(good);
                let has_room = self.has_room(buyer);
                for (output, _) in network.outputs(buyer).filter(|_| has_room) {
                    makers[output.index()] -= 1;
                    missing.extend((makers[output.index()] == 0).then_some(output));
                }
            }
        }
    }

    fn find_cheapest(&mut self) {
        let network = self.network;
        let mut costs = vec![None; network.agent_count()];
        for &good in network.goods_upstream_first() {
            for (seller, amount) in network.seller_amounts(good) {
                if !self.has_room(seller) {
                    continue;
                }
                let cost = *costs[seller.index()].get_or_insert_with(|| self.input_cost(seller));
                let Some(cost) = cost.map(|cost| cost + network.price(seller)) else { continue };
                let each =
                    cost.wide_micros() * i128::from(Amount::SCALE) / i128::from(amount.micros());
                let offer = (each.clamp(-DEAREST, DEAREST), seller);
                if self.cheapest[good.index()].is_none_or(|best| offer.0 < best.0) {
                    self.cheapest[good.index()] = Some(offer);
                }
            }
        }
    }

    /// The least that the inputs for a unit of the agent's level cost.
    pub fn input_cost(&self, agent: AgentId) -> Option<Money> {
        let costs = self.network.input_amounts(agent).map(|input| self.cost_of(input));
        Some(Money::from_wide_micros(costs.sum::<Option<i128>>()?.clamp(-DEAREST, DEAREST)))
    }

    fn cost_of(&self, (good, amount): (GoodId, Amount)) -> Option<i128> {
        let (each, _) = self.cheapest[good.index()]?;
        Some(
            (each * i128::from(amount.micros()) / i128::from(Amount::SCALE))
                .clamp(-DEAREST, DEAREST),
        )
    }

    /// The agents of the cheapest chain for one unit of a consumer's level, the nearest first.
    pub fn steps(&self, consumer: AgentId) -> Vec<Step> {
        let (mut steps, mut seen) = (Vec::<Step>::new(), HashSet::new());
        let (mut buyer, mut levels) = (consumer, 1);
        for next in 0.. {
            for (good, amount) in self.network.input_amounts(buyer).take(MAX_STEPS) {
                let Some((_, agent)) = self.cheapest[good.index()] else { continue };
                if steps.len() < MAX_STEPS && seen.insert(good) {
                    let made = self.network.outputs(agent).find(|&(output, _)| output == good);
                    let (needed, made) =
                        (amount.times(levels), made.map_or(Amount::ONE, |made| made.1));
                    let levels =
                        needed.micros().div_ceil(made.micros()).try_into().unwrap_or(u32::MAX);
                    steps.push(Step { agent, good, needed, levels });
                }
            }
            let Some(step) = steps.get(next) else { break };
            (buyer, levels) = (step.agent, step.levels);
        }
        steps
    }
}
