//! Ceilings for lanes and stocks, which may form loops that say nothing of their own limits.
//!
//! A **mover** turns a unit of one good into a unit of another, and above its **floor**, its minimum
//! or required level, could do less of it at no loss. In the optimum whose levels add up to the least,
//! nothing goes round in a circle of movers but to keep one at its floor. So no mover carries more
//! than those floors and what others put into the goods that movers join, or take out of them.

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
    floors: u128,
}

impl Traffic {
    fn ceiling(self) -> u128 {
        let forced = if self.outlets > 0 { self.forced } else { 0 };
        let taken = self.used.saturating_add(self.outlets).saturating_add(forced);
        self.made.min(taken).saturating_add(self.floors)
    }
}

impl Bounds<'_> {
    pub(super) fn limit_movers(&mut self) {
        let network = self.network;
        let holds: Vec<_> = network.goods().map(|good| self.holds(good)).collect();
        let moves: Vec<_> = network.agents().map(|agent| self.moves(agent, &holds)).collect();
        let mut joined = UnionFind::new(network.good_count());
        moves
            .iter()
            .flatten()
            .for_each(|(ends, _)| joined.join(ends.iter().map(|good| good.index())));
        let mut traffic = vec![Traffic::default(); network.good_count()];
        for good in network.goods() {
            traffic[joined.root(good.index())].outlets += u128::from(network.allows_surplus(good));
        }
        for agent in network.agents() {
            let is_mover = moves[agent.index()].is_some();
            if let Some(([from, _], floor)) = moves[agent.index()] {
                traffic[joined.root(from.index())].floors += floor;
            }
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
            let yields = self.can_cut_back[agent.index()] && self.floor(agent) == Some(0);
            for (good, amount) in network.outputs(agent).skip(is_mover.into()) {
                let Traffic { made, forced, .. } = &mut traffic[joined.root(good.index())];
                *made = made.saturating_add(units(amount));
                if !yields && !network.allows_surplus(good) {
                    *forced = forced.saturating_add(units(amount));
                }
            }
        }
        for (agent, ends) in network.agents().zip(moves) {
            if let Some(([from, _], _)) = ends {
                self.lower(agent, traffic[joined.root(from.index())].ceiling());
            }
        }
    }

    /// A mover's first input and its output, with the most that it may have to carry for a floor. Its
    /// other inputs are such as the room on a lane.
    fn moves(&self, agent: AgentId, holds: &[Option<u128>]) -> Option<([GoodId; 2], u128)> {
        let mut inputs = self.network.input_amounts(agent);
        let (from, _) = inputs.next().filter(|&(_, amount)| amount == Amount::ONE)?;
        let held: Option<u128> = inputs.map(|(good, _)| holds[good.index()]).sum();
        Some(([from, self.network.output(agent)?], self.floor(agent)? + held?))
    }

    /// How much of a good its buyers may have to go on using for its sellers' floors, if that is all
    /// that holds them.
    fn holds(&self, good: GoodId) -> Option<u128> {
        let network = self.network;
        if !self.is_stuck[good.index()] {
            return Some(0);
        }
        network.buyer_amounts(good).all(|(_, amount)| amount == Amount::ONE).then_some(())?;
        let floor = |&seller: &AgentId| {
            let is_free = network.inputs(seller).all(|(input, _)| !self.is_stuck[input.index()]);
            self.floor(seller).filter(|_| is_free)
        };
        // One circle may pass through each of its buyers.
        let floors: Option<u128> = network.sellers(good).iter().map(floor).sum();
        Some(floors? + network.buyers(good).len() as u128)
    }

    /// Of one who makes single units of one good, and gains nothing by it.
    fn floor(&self, agent: AgentId) -> Option<u128> {
        let (network, minimum) = (self.network, self.network.minimum(agent));
        let is_plain = network.outputs(agent).map(|(_, amount)| amount).eq([Amount::ONE]);
        let floor = network.required(agent).max(if minimum > 1 { minimum } else { 0 });
        (is_plain && network.unit_cost(agent) >= Money::ZERO).then_some(floor.into())
    }
}
