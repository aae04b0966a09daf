//! A network as a matrix of whole numbers, for solvers.

use super::network::Network;
use crate::model::{AgentId, GoodId};
use crate::numbers::Amount;
use crate::numbers::integers::gcd;
use crate::numbers::lists::Lists;
use crate::numbers::matrix::{Entry, Matrix};

/// What each agent adds to each good per unit of its level: above 0 for what it makes, and below
/// for what it uses. A good balances when flow x level adds up to 0, or to more where it
/// [`allows_surplus`](Network::allows_surplus).
pub struct Flows {
    matrix: Matrix<i64>,
    units: Vec<Amount>,
}

impl Flows {
    /// The flows of a network.
    pub fn of(network: &Network) -> Self {
        let (mut rows, mut units) = (Lists::default(), Vec::with_capacity(network.good_count()));
        let mut row = Vec::new();
        for good in network.goods() {
            row.extend(network.seller_amounts(good).map(|(a, made)| (a, made.micros() as i64)));
            row.extend(network.buyer_amounts(good).map(|(a, used)| (a, -(used.micros() as i64))));
            row.sort_by_key(|&(agent, _)| agent);
            row.dedup_by(|used, made| {
                let is_same_agent = used.0 == made.0;
                made.1 += if is_same_agent { used.1 } else { 0 };
                is_same_agent
            });
            row.retain(|&(_, flow)| flow != 0);
            let unit = row.iter().map(|&(_, flow)| flow.abs()).reduce(gcd);
            let unit = unit.unwrap_or(Amount::SCALE as i64);
            rows.push(row.drain(..).map(|(agent, flow)| Entry::new(agent.index(), flow / unit)));
            units.push(Amount::from_micros(unit as u64));
        }
        Self { matrix: Matrix::from_rows(rows, network.agent_count()), units }
    }

    /// In order of good. No flow is 0.
    #[inline]
    pub fn of_agent(&self, agent: AgentId) -> impl ExactSizeIterator<Item = (GoodId, i64)> + Clone {
        self.matrix
            .column(agent.index())
            .iter()
            .map(|flow| (GoodId::new(flow.index()), flow.amount))
    }

    /// In agent order. No flow is 0, and together they have no common divisor.
    #[inline]
    pub fn of_good(&self, good: GoodId) -> impl ExactSizeIterator<Item = (AgentId, i64)> + Clone {
        self.matrix.row(good.index()).iter().map(|flow| (AgentId::new(flow.index()), flow.amount))
    }

    /// The amount of the good that a flow of 1 stands for.
    #[inline]
    pub fn unit(&self, good: GoodId) -> Amount {
        self.units[good.index()]
    }
}
