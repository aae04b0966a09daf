//! Ceilings for lanes and stocks, which may form loops that say nothing of their own limits.
//!
//! A **mover** turns a unit of one good into a unit of another, and could do less of it at no loss.
//! In the optimum whose levels add up to the least, nothing goes round in a circle of movers. So no
//! mover carries more than others put into the goods that movers join, nor more than they take out.

use super::bounds::{Bounds, OPEN};
use crate::model::{AgentId, GoodId};
use crate::numbers::union_find::UnionFind;
use crate::numbers::{Amount, Money};

/// What others than movers can do with a set of joined goods, in whole units.
#[derive(Clone, Copy, Default)]
struct Traffic {
    made: u128,
    /// Of that, what can neither be left where it is made, nor be made less of.
    forced: u128,
    used: u128,
    /// How many of the goods may be left over, each by a fraction that no whole level could save.
    outlets: u128,
}

impl Traffic {
    fn ceiling(self) -> u128 {
        let forced = if self.outlets > 0 { self.forced } else { 0 };
        self.made.min(self.used.saturating_add(self.outlets).max(forced))
    }
}

impl Bounds<'_> {
    pub(super) fn limit_movers(&mut self) {
        let network = self.network;
        let moves: Vec<_> = network.agents().map(|agent| self.moves(agent)).collect();
        let mut joined = UnionFind::new(network.good_count());
        moves.iter().flatten().for_each(|ends| joined.join(ends.iter().map(|good| good.index())));
        let mut traffic = vec![Traffic::default(); network.good_count()];
        for good in network.goods() {
            traffic[joined.root(good.index())].outlets += u128::from(network.allows_surplus(good));
        }
        for agent in network.agents() {
            let is_mover = moves[agent.index()].is_some();
            let units = |amount: Amount| match self.levels[agent.index()]
                .saturating_mul(amount.micros().into())
            {
                OPEN => OPEN,
                micros => micros.div_ceil(Amount::SCALE.into()),
            };
            for (good, amount) in network.input_amounts(agent).skip(is_mover.into()) {
                let used = &mut traffic[joined.root(good.index())].used;
                *used = used.saturating_add(units(amount));
            }
            let yields = self.can_cut_back[agent.index()] && self.makes_single_units(agent);
            for (good, amount) in network.outputs(agent).skip(is_mover.into()) {
                let Traffic { made, forced, .. } = &mut traffic[joined.root(good.index())];
                *made = made.saturating_add(units(amount));
                if !yields && !network.allows_surplus(good) {
                    *forced = forced.saturating_add(units(amount));
                }
            }
        }
        for (agent, ends) in network.agents().zip(moves) {
            if let Some([from, _]) = ends {
                self.lower(agent, traffic[joined.root(from.index())].ceiling());
            }
        }
    }

    /// A mover's first input and its output. Its other inputs are such as the room on a lane.
    fn moves(&self, agent: AgentId) -> Option<[GoodId; 2]> {
        let network = self.network;
        let mut inputs = network.input_amounts(agent);
        let (from, amount) = inputs.next()?;
        let is_mover = amount == Amount::ONE
            && self.makes_single_units(agent)
            && network.unit_cost(agent) >= Money::ZERO
            && network.required(agent) == 0
            && inputs.all(|(good, _)| !self.is_stuck[good.index()]);
        is_mover.then_some([from, network.output(agent)?])
    }

    fn makes_single_units(&self, agent: AgentId) -> bool {
        let amounts = self.network.outputs(agent).map(|(_, amount)| amount);
        amounts.eq([Amount::ONE]) && self.network.minimum(agent) <= 1
    }
}
