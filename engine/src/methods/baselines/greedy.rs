//! `greedy`: serves the most profitable chain that has capacity left, again and again.
//!
//! It is central, passes no messages and never takes a choice back. A chain is served in one lot
//! for as long as it stays the same, so the work does not grow with the quantities.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::quotes::{Cost, Quotes};
use crate::model::{AgentId, Flows, GoodId, Instance, Network};
use crate::run::budget::Alarm;
use crate::run::{Ending, Outcome, Settings, SolveError, Tracer};

/// A round is one lot served. Lots per agent beyond this many are crumbs of awkward amounts.
const MAX_LOTS_PER_AGENT: usize = 64;

/// Plans for the last network.
pub(crate) fn solve(
    instance: &Instance,
    settings: &Settings,
    _: Tracer<'_>,
) -> Result<Outcome, SolveError> {
    let (network, alarm) = (instance.last(), Alarm::new(settings));
    let flows = Flows::of(network);
    let mut plan = Served {
        network,
        flows: &flows,
        quotes: Quotes::new(network, &flows),
        levels: vec![0; network.agent_count()],
        stocks: vec![0; network.good_count()],
        raises: Vec::new(),
        short: BinaryHeap::new(),
    };
    // A chain ends in a consumer, or in a producer whose outputs may all be left over.
    let ends_a_chain = |agent: AgentId| {
        flows.of_agent(agent).all(|(good, flow)| flow < 0 || network.allows_surplus(good))
    };
    let mut affected: Vec<_> = network.agents().collect();
    let (mut ends, mut rounds) = (BinaryHeap::new(), 0);
    let ending = loop {
        plan.quotes.renew(&plan.levels, |buyer| affected.push(buyer));
        let offer = |agent: AgentId| plan.quotes.offer(agent, plan.levels[agent.index()]).map(Cost);
        let gainful = |agent| Some(Reverse((offer(agent).filter(|cost| cost.0 < 0.0)?, agent)));
        ends.extend(affected.drain(..).filter(|&agent| ends_a_chain(agent)).filter_map(gainful));
        let is_current = |&Reverse((cost, agent)): &_| offer(agent) == Some(cost);
        let Some(Reverse((_, agent))) = std::iter::from_fn(|| ends.pop()).find(is_current) else {
            break Ending::Converged;
        };
        if rounds >= MAX_LOTS_PER_AGENT * network.agent_count() {
            break Ending::RoundLimit;
        } else if let Some(ending) = alarm.ringing() {
            break ending;
        }
        if plan.serve(agent) {
            rounds += 1;
            for (raised, _) in plan.raises.drain(..) {
                plan.quotes.touch(raised);
                affected.push(raised);
            }
        }
    };
    Ok(Outcome { ending, rounds: rounds as u32, ..Outcome::from_levels(network, &plan.levels) })
}

struct Served<'a> {
    network: &'a Network,
    flows: &'a Flows,
    quotes: Quotes<'a>,
    levels: Vec<u32>,
    /// What is left over of each good, or still needed while an order is placed.
    stocks: Vec<i128>,
    /// The agents that the order in hand has raised, and by how much.
    raises: Vec<(AgentId, u32)>,
    /// The goods that it may still need, by rank.
    short: BinaryHeap<(u32, GoodId)>,
}

impl Served<'_> {
    /// Serves the largest lot that the cheapest chain can deliver alone, or else the smallest that
    /// gains with the help of dearer sellers. Returns whether there was one.
    fn serve(&mut self, agent: AgentId) -> bool {
        let room = self.network.quantity(agent) - self.levels[agent.index()];
        let (mut fits, mut too_many, mut lot) = (0, room + 1, room);
        while fits < lot {
            *(if self.order(agent, lot, 1).is_some() { &mut fits } else { &mut too_many }) = lot;
            self.cancel();
            lot = fits.midpoint(too_many);
        }
        let doubling =
            std::iter::successors(Some(1), |&lot| (lot < room).then(|| room.min(2 * lot)));
        let lots = [(fits, 1)].into_iter().chain(doubling.map(|lot| (lot, usize::MAX)));
        for (lot, sellers) in lots.filter(|&(lot, _)| lot > 0) {
            if self.order(agent, lot, sellers).is_some_and(|gain| gain > 0) && self.wastes_nothing()
            {
                return true;
            }
            self.cancel();
        }
        false
    }

    /// Raises an agent, and up to so many sellers of each good that it comes to need. Returns the
    /// gain, unless a good runs out.
    fn order(&mut self, agent: AgentId, lot: u32, sellers: usize) -> Option<i128> {
        let mut gain = self.raise(agent, lot.into());
        // The good furthest downstream has heard from all its buyers.
        while let Some((_, good)) = self.short.pop() {
            for turn in 0.. {
                let Ok(need @ 1..) = u128::try_from(-self.stocks[good.index()]) else { break };
                let &(_, seller, flow) =
                    self.quotes.sellers[good.index()].get(turn).filter(|_| turn < sellers)?;
                gain += self.raise(seller, need.div_ceil(flow as u128));
            }
        }
        Some(gain)
    }

    /// Raises an agent by as many of these levels as it has room for, and at least to its minimum.
    fn raise(&mut self, agent: AgentId, wanted: u128) -> i128 {
        let (network, level) = (self.network, self.levels[agent.index()]);
        let wanted = wanted.max(network.minimum(agent).saturating_sub(level).into());
        let rise = wanted.min((network.quantity(agent) - level).into()) as u32;
        self.levels[agent.index()] += rise;
        self.raises.push((agent, rise));
        for (good, flow) in self.flows.of_agent(agent) {
            self.stocks[good.index()] += i128::from(flow) * i128::from(rise);
            if flow < 0 {
                self.short.push((self.quotes.ranks[good.index()], good));
            }
        }
        let opening = network.fixed_cost(agent) * u32::from(level == 0 && rise > 0);
        -(network.unit_cost(agent) * rise + opening).wide_micros()
    }

    fn cancel(&mut self) {
        self.short.clear();
        for (agent, rise) in self.raises.drain(..) {
            self.levels[agent.index()] -= rise;
            for (good, flow) in self.flows.of_agent(agent) {
                self.stocks[good.index()] -= i128::from(flow) * i128::from(rise);
            }
        }
    }

    fn wastes_nothing(&self) -> bool {
        let mut goods = self.raises.iter().flat_map(|&(agent, _)| self.flows.of_agent(agent));
        goods.all(|(good, _)| self.stocks[good.index()] == 0 || self.network.allows_surplus(good))
    }
}
