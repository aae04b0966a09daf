//! What one more unit of each good costs along its cheapest chain with capacity left.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use crate::model::{AgentId, Flows, GoodId, Network};

/// A cost that can be a key.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Cost(pub f64);

impl Eq for Cost {}

impl Ord for Cost {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Cost {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

pub(super) struct Quotes<'a> {
    network: &'a Network,
    flows: &'a Flows,
    /// A chain makes a good only from goods of lower rank, so that it never goes round a loop.
    pub ranks: Vec<u32>,
    /// Per good, the sellers that can add to it, the cheapest first, each with its flow.
    pub sellers: Vec<Vec<(Cost, AgentId, i64)>>,
    stale: BinaryHeap<Reverse<(u32, GoodId)>>,
    is_stale: Vec<bool>,
}

impl<'a> Quotes<'a> {
    /// Every quote is stale.
    pub fn new(network: &'a Network, flows: &'a Flows) -> Self {
        let goods = network.good_count();
        let mut quotes = Self {
            network,
            flows,
            ranks: vec![u32::MAX; goods],
            sellers: vec![Vec::new(); goods],
            stale: BinaryHeap::new(),
            is_stale: vec![false; goods],
        };
        if network.has_loop() {
            quotes.rank_cheapest_first();
        } else {
            (0..)
                .zip(network.goods_upstream_first())
                .for_each(|(rank, good)| quotes.ranks[good.index()] = rank);
        }
        network.goods().for_each(|good| quotes.mark_stale(good));
        quotes
    }

    /// Ranks each good when it is the cheapest that can be made from those ranked so far.
    fn rank_cheapest_first(&mut self) {
        let (network, flows) = (self.network, self.flows);
        let inputs = |agent| flows.of_agent(agent).filter(|flow| flow.1 < 0).count();
        let mut missing: Vec<_> = network.agents().map(inputs).collect();
        let mut ready: Vec<_> =
            network.agents().filter(|agent| missing[agent.index()] == 0).collect();
        let (mut offers, mut rank) = (BinaryHeap::new(), 0);
        loop {
            for agent in ready.drain(..) {
                for (good, flow) in flows.of_agent(agent).filter(|flow| flow.1 > 0) {
                    let cost = self.offer(agent, 0).map(|cost| cost / flow as f64);
                    let by_amount = cost.map(|cost| cost / flows.unit(good).micros() as f64);
                    offers.extend(
                        by_amount
                            .zip(cost)
                            .map(|(key, cost)| Reverse((Cost(key), Cost(cost), good, agent, flow))),
                    );
                }
            }
            let Some(Reverse((_, cost, good, agent, flow))) = offers.pop() else { return };
            if self.ranks[good.index()] == u32::MAX {
                (self.ranks[good.index()], rank) = (rank, rank + 1);
                self.sellers[good.index()] = vec![(cost, agent, flow)];
                for (buyer, _) in flows.of_good(good).filter(|flow| flow.1 < 0) {
                    missing[buyer.index()] -= 1;
                    ready.extend((missing[buyer.index()] == 0).then_some(buyer));
                }
            }
        }
    }

    /// What one more level of an agent costs with its inputs, unless it or an input is exhausted.
    /// A fixed cost that is yet to be paid is spread over the whole capacity.
    pub fn offer(&self, agent: AgentId, level: u32) -> Option<f64> {
        let (network, most) = (self.network, self.network.quantity(agent));
        if level >= most || network.minimum(agent) > most {
            return None;
        }
        let opening = if level == 0 {
            network.fixed_cost(agent).micros() as f64 / f64::from(most)
        } else {
            0.0
        };
        let mut inputs = self.flows.of_agent(agent).filter(|flow| flow.1 < 0);
        inputs.try_fold(network.unit_cost(agent).micros() as f64 + opening, |cost, (good, flow)| {
            Some(cost - flow as f64 * self.sellers[good.index()].first()?.0.0)
        })
    }

    /// An agent's offer may have changed.
    pub fn touch(&mut self, agent: AgentId) {
        for (good, _) in self.flows.of_agent(agent).filter(|flow| flow.1 > 0) {
            self.mark_stale(good);
        }
    }

    fn mark_stale(&mut self, good: GoodId) {
        if !std::mem::replace(&mut self.is_stale[good.index()], true) {
            self.stale.push(Reverse((self.ranks[good.index()], good)));
        }
    }

    /// Renews stale quotes, and those downstream. `affected` hears of each buyer whose input's
    /// quote has changed.
    pub fn renew(&mut self, levels: &[u32], mut affected: impl FnMut(AgentId)) {
        let flows = self.flows;
        while let Some(Reverse((rank, good))) = self.stale.pop() {
            self.is_stale[good.index()] = false;
            let is_upstream =
                |(input, flow): (GoodId, i64)| flow > 0 || self.ranks[input.index()] < rank;
            let seller = |(agent, flow): (AgentId, i64)| {
                (flow > 0 && flows.of_agent(agent).all(is_upstream)).then_some(())?;
                Some((Cost(self.offer(agent, levels[agent.index()])? / flow as f64), agent, flow))
            };
            let mut sellers: Vec<_> = flows.of_good(good).filter_map(seller).collect();
            sellers.sort_unstable();
            let quote = |sellers: &[(Cost, AgentId, i64)]| sellers.first().map(|seller| seller.0);
            let has_changed = quote(&sellers) != quote(&self.sellers[good.index()]);
            self.sellers[good.index()] = sellers;
            for (buyer, _) in flows.of_good(good).filter(|flow| has_changed && flow.1 < 0) {
                affected(buyer);
                for (output, flow) in flows.of_agent(buyer) {
                    if flow > 0 && self.ranks[output.index()] > rank {
                        self.mark_stale(output);
                    }
                }
            }
        }
    }
}
