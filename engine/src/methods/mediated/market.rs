//! The graph that messages travel on: the agents that can gain, and the goods that they trade.
//!
//! Goods are numbered upstream first and producers by their output, with consumers last, so that
//! a sweep reads memory in order.

use std::ops::Range;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;

use crate::model::{AgentId, GoodId, Network};
use crate::numbers::lists::Lists;
use crate::numbers::matrix::{Entry, Matrix};
use crate::program::primal_dual::Graph;

/// Between an agent and a good. Its amount is 1, or minus a ratio. With 32 bits for that, twice as
/// many stay in the cache as of a program's terms.
pub(super) type Edge = Entry<i32>;

impl Edge {
    /// The units sold or bought per unit of level.
    #[inline]
    pub fn units(self) -> u32 {
        self.amount.unsigned_abs()
    }
}

/// The range that item `index` covers, in a list of where each item starts and the last one ends.
#[inline]
pub(super) fn span(starts: &[u32], index: usize) -> Range<usize> {
    starts[index] as usize..starts[index + 1] as usize
}

pub(super) struct Market<'a> {
    /// Each agent's id in the network.
    pub agent_ids: &'a [AgentId],
    /// Each good's id in the network.
    pub good_ids: &'a [GoodId],
    /// What a unit of each agent's level adds to the value, in millionths.
    pub gains: &'a [i64],
    /// The highest level that each agent needs.
    pub limits: &'a [u32],
    /// Where each tier starts among the goods.
    pub tier_starts: &'a [u32],
    seller_starts: &'a [u32],
    /// A row per good, and a column per agent.
    matrix: Matrix<i32>,
}

impl<'a> Market<'a> {
    /// The market of the agents with a positive limit. Each of their inputs has such a seller.
    pub fn new(network: &Network, limits: &[u32], arena: &'a Bump) -> Self {
        let takes_part = |agent: &AgentId| limits[agent.index()] > 0;
        let mut agent_ids = ArenaVec::with_capacity_in(network.agent_count(), arena);
        let mut good_ids = ArenaVec::with_capacity_in(network.good_count(), arena);
        let mut seller_starts = ArenaVec::with_capacity_in(network.good_count() + 1, arena);
        let numbers = arena.alloc_slice_fill_copy(network.good_count(), 0_u32);
        seller_starts.push(0);
        for &good in network.goods_upstream_first() {
            let before = agent_ids.len();
            agent_ids.extend(network.sellers(good).iter().copied().filter(takes_part));
            if agent_ids.len() > before {
                numbers[good.index()] = good_ids.len() as u32;
                good_ids.push(good);
                seller_starts.push(agent_ids.len() as u32);
            }
        }
        agent_ids.extend(network.agents().skip(network.producer_count()).filter(takes_part));
        let (agent_ids, good_ids) = (agent_ids.into_bump_slice(), good_ids.into_bump_slice());

        let most_edges = network.producer_count() + network.terms().ratios.len();
        let mut columns = Lists::with_capacity(agent_ids.len(), most_edges);
        for &agent in agent_ids {
            let edge = |good: GoodId, flow| Edge::new(numbers[good.index()] as usize, flow);
            let inputs = network.inputs(agent).map(|(good, ratio)| edge(good, -(ratio as i32)));
            columns.push(network.output(agent).map(|good| edge(good, 1)).into_iter().chain(inputs));
        }

        let tiers = good_ids.chunk_by(|&a, &b| network.tier(a) == network.tier(b));
        let mut tier_starts = bumpalo::vec![in arena; 0];
        tiers.for_each(|tier| {
            tier_starts.push(tier_starts[tier_starts.len() - 1] + tier.len() as u32)
        });
        let gains = agent_ids.iter().map(|&agent| -network.unit_cost(agent).micros());
        Self {
            agent_ids,
            good_ids,
            gains: arena.alloc_slice_fill_iter(gains),
            limits: arena
                .alloc_slice_fill_iter(agent_ids.iter().map(|agent| limits[agent.index()])),
            tier_starts: tier_starts.into_bump_slice(),
            seller_starts: seller_starts.into_bump_slice(),
            matrix: Matrix::from_columns(columns, good_ids.len()),
        }
    }

    #[inline]
    pub fn agents(&self) -> Range<usize> {
        0..self.agent_ids.len()
    }

    #[inline]
    pub fn goods(&self) -> Range<usize> {
        0..self.good_ids.len()
    }

    #[inline]
    pub fn consumers(&self) -> Range<usize> {
        self.seller_starts[self.good_ids.len()] as usize..self.agent_ids.len()
    }

    /// An agent's output, if it has one, and then its inputs.
    #[inline]
    pub fn goods_of(&self, agent: usize) -> &[Edge] {
        self.matrix.column(agent)
    }

    #[inline]
    pub fn inputs(&self, agent: usize) -> &[Edge] {
        &self.goods_of(agent)[usize::from(agent < self.consumers().start)..]
    }

    /// A good's sellers, and then its buyers.
    #[inline]
    pub fn traders(&self, good: usize) -> &[Edge] {
        self.matrix.row(good)
    }

    #[inline]
    pub fn sellers(&self, good: usize) -> Range<usize> {
        span(self.seller_starts, good)
    }
}

impl Graph for Market<'_> {
    fn agent_count(&self) -> usize {
        self.agent_ids.len()
    }

    fn good_count(&self) -> usize {
        self.good_ids.len()
    }

    #[inline]
    fn edge_count(&self) -> usize {
        self.matrix.entry_count()
    }

    #[inline]
    fn gain(&self, agent: usize) -> f64 {
        self.gains[agent] as f64
    }

    #[inline]
    fn limit(&self, agent: usize) -> f64 {
        self.limits[agent].into()
    }

    #[inline]
    fn flows_of(&self, agent: usize) -> impl Iterator<Item = (usize, f64)> {
        self.goods_of(agent).iter().map(|edge| (edge.index(), edge.amount.into()))
    }

    #[inline]
    fn flows_at(&self, good: usize) -> impl Iterator<Item = (usize, f64)> {
        self.traders(good).iter().map(|edge| (edge.index(), edge.amount.into()))
    }
}
