//! Who can gain from trade, and how much they need: one sweep downstream and one back.
//!
//! Each unit made goes to one buyer, so an allocation splits into **chains**: one unit that a
//! consumer takes, with everything that went into it. Dropping a chain leaves an allocation, so
//! some optimum has only chains of positive value.
//!
//! Give each good a **floor**, its least cost per unit if capacity were no object. An agent's
//! **excess** is its cost and inputs less its output, at those prices. No producer's excess is
//! negative, and a chain is worth minus the sum of the excesses along it.
//!
//! That is an argument about optima, so it rules out more than [propagation](super::propagation) may.

use smallvec::{SmallVec, smallvec};

use crate::model::{AgentId, GoodId, Network};
use crate::numbers::integers::gcd;

/// A list that stays on the stack for the networks that sweeps solve by the million.
pub(crate) type List<T> = SmallVec<[T; 96]>;

/// Floors compound along a chain, so they are capped here. Two such amounts still add up.
const LARGEST: i64 = 1 << 61;

/// The agents that may trade in some optimum.
pub(crate) struct Candidates {
    /// The highest level that each agent needs; 0 for those ruled out.
    pub limits: List<u32>,
    /// Each candidate's excess, unless negative costs compound beyond 64 bits.
    pub excesses: Option<List<i64>>,
    supplies: List<Supply>,
}

/// What the sellers of a good can offer.
#[derive(Clone, Copy)]
struct Supply {
    floor: i64,
    units: u32,
}

impl Candidates {
    /// `None` if no chain has a positive value.
    pub fn of(network: &Network) -> Option<Self> {
        let mut limits: List<u32> = smallvec![0; network.agent_count()];
        let mut excesses: List<i64> = smallvec![0; network.agent_count()];
        let nothing = Supply { floor: LARGEST, units: 0 };
        let mut all_supplies: List<Supply> = smallvec![nothing; network.good_count()];
        let (limit_of, excess_of, supplies) = (&mut *limits, &mut *excesses, &mut *all_supplies);

        let mut is_exact = true;
        for &good in network.goods_upstream_first() {
            let mut supply = nothing;
            for &seller in network.sellers(good) {
                let (limit, cost) = offer(network, seller, supplies);
                (limit_of[seller.index()], excess_of[seller.index()]) = (limit, cost);
                if limit > 0 {
                    supply.floor = supply.floor.min(cost);
                    supply.units = supply.units.saturating_add(limit);
                }
            }
            is_exact &= supply.floor > -LARGEST;
            supplies[good.index()] = supply;
        }
        let mut can_gain = !is_exact;
        for consumer in network.agents().skip(network.producer_count()) {
            let (limit, excess) = offer(network, consumer, supplies);
            (limit_of[consumer.index()], excess_of[consumer.index()]) = (limit, excess);
            can_gain |= limit > 0 && excess < 0;
        }
        if !can_gain {
            return None;
        }
        for producer in network.agents().take(network.producer_count()) {
            excess_of[producer.index()] -= supplies[network.output(producer)?.index()].floor;
        }
        let mut candidates =
            Self { limits, excesses: is_exact.then_some(excesses), supplies: all_supplies };
        candidates.limit_by_demand(network);
        Some(candidates)
    }

    /// A good's least cost per unit, if capacity were no object.
    pub fn floor(&self, good: GoodId) -> i64 {
        self.supplies[good.index()].floor
    }

    /// Works upstream. A producer makes no more than its buyers can take, and nothing if its
    /// excess uses up the margin of the best chain that it could join.
    fn limit_by_demand(&mut self, network: &Network) {
        let limits = &mut *self.limits;
        let excess = |agent: AgentId| self.excesses.as_ref().map(|all| all[agent.index()]);
        // For each good: the units wanted, and the best margin that is left for its sellers.
        let mut demands: List<(u32, i64)> = smallvec![(0, 0); network.good_count()];
        let mut admit = |agent: AgentId, (wanted, margin): (u32, i64), demands: &mut [_]| {
            let left = excess(agent).map_or(1, |excess| margin - excess);
            let limit = &mut limits[agent.index()];
            *limit = if left > 0 { wanted.min(*limit) } else { 0 };
            if *limit > 0 {
                for (good, ratio) in network.inputs(agent) {
                    let (units, best): (u32, i64) = demands[good.index()];
                    demands[good.index()] = (units.saturating_add(ratio * *limit), best.max(left));
                }
            }
        };
        for consumer in network.agents().skip(network.producer_count()) {
            admit(consumer, (u32::MAX, 0), &mut demands);
        }
        for &good in network.goods_upstream_first().iter().rev() {
            for &seller in network.sellers(good) {
                admit(seller, demands[good.index()], &mut demands);
            }
        }
    }
}

/// The highest level that an agent's inputs allow, and its least cost per unit with them.
#[inline]
fn offer(network: &Network, agent: AgentId, supplies: &[Supply]) -> (u32, i64) {
    let mut limit = network.quantity(agent);
    let mut cost = i128::from(network.unit_cost(agent).micros());
    for (good, ratio) in network.inputs(agent) {
        let supply = supplies[good.index()];
        // A saturated count is above any intake, so it never limits anybody.
        limit = limit.min(supply.units / ratio);
        cost += i128::from(supply.floor) * i128::from(ratio);
    }
    (limit, cost.clamp((-LARGEST).into(), LARGEST.into()) as i64)
}

/// The largest amount of which all these prices are multiples. So is the value of any allocation.
pub(crate) fn grain(prices: impl Iterator<Item = i64>) -> i64 {
    prices.fold(0, gcd).max(1)
}
