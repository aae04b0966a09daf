//! From the agents' choices to the trades that stand, with or without decommitment (VI-F).

use std::cmp::Reverse;

use super::state::State;
use super::timeline::Timeline;
use crate::model::{AgentId, Network};
use crate::run::allocation::{set_payments, settle};
use crate::run::{DeadEnds, Outcome, Trade};

/// The outcome of stopping with these choices, once `applied` stages have happened.
pub(crate) fn allocate(
    timeline: &Timeline<'_>,
    applied: usize,
    choices: &impl State,
    dead_ends: DeadEnds,
) -> Outcome {
    let (network, places) = (timeline.network(applied), timeline.places(applied));
    // Only agents that are present can choose a quantity, and places are in agent order.
    let agent_at = |place: AgentId| {
        places.map_or(place, |places| AgentId::new(places.partition_point(|&p| p < place)))
    };
    if dead_ends == DeadEnds::Avoided {
        let mut trades = super::settle::trades(timeline, applied, choices);
        for trade in &mut trades {
            (trade.seller, trade.buyer) = (agent_at(trade.seller), agent_at(trade.buyer));
        }
        return settle(network, trades);
    }
    let (graph, mut trades, mut all_agree) = (timeline.graph(), Vec::new(), true);
    for agent in graph.agents().filter(|&agent| choices.level(agent) > 0) {
        for port in graph.ports_of(agent) {
            let units = choices.quantity(port);
            if units == 0 {
                continue;
            }
            let link = graph.link_at(port);
            let agrees = units == choices.quantity(graph.ports[port].opposite.index());
            all_agree &= agrees;
            if agrees & (link.seller == agent) {
                trades.reserve(if trades.is_empty() { 16 } else { 1 });
                trades.push(Trade::new(agent_at(agent), agent_at(link.buyer), link.good, units));
            }
        }
    }
    if trades.is_empty() {
        return Outcome::default();
    }
    if !all_agree {
        let level = |agent: AgentId| choices.level(places.map_or(agent, |p| p[agent.index()]));
        drop_unsupplied_sales(network, &mut trades, level);
        if dead_ends == DeadEnds::Cancelled {
            cancel_dead_ends(network, &mut trades);
        }
    }
    settle(network, trades)
}

/// A producer that lacks any input for its chosen level loses its sales, and so on downstream.
fn drop_unsupplied_sales(
    network: &Network,
    trades: &mut Vec<Trade>,
    level: impl Fn(AgentId) -> u32,
) {
    let mut order: Vec<usize> = (0..trades.len()).collect();
    order.sort_unstable_by_key(|&index| network.tier(trades[index].good));
    // No side receives more than it chose, so the sum over the sides shows any lack.
    let mut received = vec![0_u64; network.agent_count()];
    for index in order {
        let trade = &mut trades[index];
        let per_unit: u64 = network.inputs(trade.seller).map(|(_, ratio)| u64::from(ratio)).sum();
        if received[trade.seller.index()] < per_unit * u64::from(level(trade.seller)) {
            trade.set_whole_units(0);
        }
        received[trade.buyer.index()] += u64::from(trade.whole_units());
    }
    trades.retain(|trade| trade.whole_units() > 0);
}

/// Each producer keeps the cheapest inputs that its sales need, from the last tier upstream.
fn cancel_dead_ends(network: &Network, trades: &mut Vec<Trade>) {
    set_payments(network, trades);
    trades.sort_unstable_by_key(|trade| {
        let unit_payment = trade.payment.micros() / i64::from(trade.whole_units());
        (Reverse(network.tier(trade.good)), trade.good, trade.buyer, unit_payment, trade.seller)
    });
    let mut sold = vec![0; network.agent_count()];
    for purchases in trades.chunk_by_mut(|a, b| (a.good, a.buyer) == (b.good, b.buyer)) {
        let Trade { buyer, good, .. } = purchases[0];
        let ratio = network.inputs(buyer).find(|input| input.0 == good).map_or(0, |input| input.1);
        let mut needed =
            if network.is_producer(buyer) { ratio * sold[buyer.index()] } else { u32::MAX };
        for trade in purchases {
            trade.set_whole_units(trade.whole_units().min(needed));
            needed -= trade.whole_units();
            sold[trade.seller.index()] += trade.whole_units();
        }
    }
    trades.retain(|trade| trade.whole_units() > 0);
    trades.sort_unstable_by_key(|trade| (trade.seller, trade.buyer));
}
