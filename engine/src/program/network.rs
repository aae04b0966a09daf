//! A network's program, and its levels as the network counts them.

use super::{Column, Interval, Program, ProgramBuilder, Term};
use crate::model::{Flows, GoodId, Network};

impl Program {
    /// A column for each agent, up to its limit, and rows with upstream goods first. The limits
    /// must be [countable](super::ceilings).
    pub fn of(network: &Network, limits: &[u32]) -> Self {
        let columns = network.agents().zip(limits).map(|(agent, &limit)| Column {
            gain: -network.unit_cost(agent).micros(),
            fixed_cost: network.fixed_cost(agent).micros(),
            minimum: network.minimum(agent).max(1).into(),
            limit: if limit < network.minimum(agent) { 0 } else { limit.into() },
        });
        let (mut builder, flows) = (ProgramBuilder::new(columns.collect()), Flows::of(network));
        network
            .goods_upstream_first()
            .iter()
            .for_each(|&good| builder.add_balance(network, &flows, good));
        builder.finish()
    }
}

impl ProgramBuilder {
    pub(super) fn add_balance(&mut self, network: &Network, flows: &Flows, good: GoodId) {
        let terms = flows.of_good(good).map(|(agent, flow)| Term::new(agent.index(), flow));
        let surplus = if network.allows_surplus(good) { Interval::FAR } else { 0 };
        self.add_row(terms, Interval::new(0, surplus));
    }
}

/// A network's levels as a program takes them.
pub(crate) fn widened(levels: &[u32]) -> Vec<i64> {
    levels.iter().map(|&level| level.into()).collect()
}
