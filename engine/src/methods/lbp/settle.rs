//! How `lbp-r` ends, converged or not: agents give up what they cannot use, until all balance.
//!
//! Each link starts at the lesser of its two choices. Going downstream, a seller offers what its
//! inputs allow. Going upstream, a buyer takes what its sales need. Earlier partners come first.

use super::graph::{Graph, Side};
use super::state::State;
use super::timeline::Timeline;
use crate::model::{AgentId, Terms};
use crate::run::Trade;

/// Lowers a producer's sales to what can be made from the `units` on its other ports.
pub(super) fn offer(graph: &Graph, terms: &Terms, agent: AgentId, units: &mut [u32]) {
    if let [sales, purchases @ ..] = graph.sides(agent) {
        let levels = purchases.iter().map(|side| total(side, units) / side.ratio(terms));
        ration(sales, levels.min().unwrap_or(usize::MAX), units);
    }
}

/// Lowers an agent's purchases to what its sales need, and returns its level.
pub(super) fn take(graph: &Graph, terms: &Terms, agent: AgentId, units: &mut [u32]) -> u32 {
    // A consumer has just one side, and keeps all of it.
    let sides = graph.sides(agent);
    let level = total(&sides[0], units);
    sides[1..].iter().for_each(|side| ration(side, level * side.ratio(terms), units));
    level as u32
}

fn total(side: &Side, units: &[u32]) -> usize {
    units[side.ports()].iter().map(|&units| units as usize).sum()
}

fn ration(side: &Side, mut left: usize, units: &mut [u32]) {
    for units in &mut units[side.ports()] {
        *units = left.min(*units as usize) as u32;
        left -= *units as usize;
    }
}

/// The trades that stand, ordered by seller, between agents of the roster.
pub(super) fn trades(timeline: &Timeline<'_>, applied: usize, choices: &impl State) -> Vec<Trade> {
    let (graph, terms, network) =
        (timeline.graph(), timeline.terms(applied), timeline.network(applied));
    let opposite = |port: usize| graph.ports[port].opposite.index();
    let lesser = |port| choices.quantity(port).min(choices.quantity(opposite(port)));
    let mut units: Vec<_> = (0..graph.ports.len()).map(lesser).collect();
    let tell_partners = |agent, units: &mut [u32]| {
        graph.ports_of(agent).for_each(|port| units[opposite(port)] = units[port]);
    };
    let place = |&agent: &AgentId| timeline.places(applied).map_or(agent, |all| all[agent.index()]);
    let goods = network.goods_upstream_first().iter();
    let producers = goods.flat_map(|&good| network.sellers(good)).map(place);
    for producer in producers.clone() {
        offer(graph, terms, producer, &mut units);
        tell_partners(producer, &mut units);
    }
    for producer in producers.rev() {
        take(graph, terms, producer, &mut units);
        tell_partners(producer, &mut units);
    }
    let links = graph.links.iter().map(|link| (link, units[link.seller_port.index()]));
    let busy = links.filter(|&(_, units)| units > 0);
    busy.map(|(link, units)| Trade::new(link.seller, link.buyer, link.good, units)).collect()
}
