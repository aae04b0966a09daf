//! Depth-first branch and bound in integers, for instances too small to repay a relaxation.
//!
//! Consumers choose first, and then each good's sellers share what its buyers need, downstream
//! goods first. Producers' excesses are never negative, so the value so far only falls from
//! there on, and a branch ends once it is no better than the best allocation.

use smallvec::smallvec;

use crate::model::{AgentId, Network};
use crate::numbers::Money;
use crate::program::candidates::{Candidates, List};

/// Beyond this many candidates the search stands no chance. It also bounds the recursion.
const MAX_CANDIDATES: usize = 160;
/// About the time that branch and cut takes on the largest instances tried here.
const MAX_BRANCHES: u32 = 20_000;
/// Keeps the sum of excess x level over all candidates within 64 bits.
const MAX_STAKE: i64 = i64::MAX / (2 * MAX_CANDIDATES as i64);

/// What the search has to find.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Best,
    AnyGain,
    /// The best, from a start that the heuristics have already had a hand in.
    Proof,
    /// The best of a program that counts required units.
    LeastShortfall,
}

/// Levels at which every good balances.
pub(super) struct Found {
    pub levels: Vec<u32>,
    pub value: Money,
}

/// One agent's turn to choose its level.
#[derive(Clone, Copy)]
struct Turn {
    agent: AgentId,
    limit: u32,
    excess: i64,
    /// For a producer, the units that the later sellers of its good can make.
    later_units: u32,
    /// The most that later consumers can add to the value.
    later_gain: i64,
}

/// The units of a good that are still to be made, and the most that can be.
#[derive(Clone, Copy, Default)]
struct Order {
    needed: u32,
    available: u32,
}

struct Search<'a> {
    network: &'a Network,
    goal: Goal,
    turns: &'a [Turn],
    orders: &'a mut [Order],
    levels: &'a mut [u32],
    best: &'a mut Found,
    branches_left: u32,
}

/// The best allocation found, and whether it meets the goal.
pub(super) fn run(network: &Network, candidates: &Candidates, goal: Goal) -> (Found, bool) {
    let agents = network.agent_count();
    let mut best = Found { levels: vec![0; agents], value: Money::ZERO };
    let mut is_settled = false;
    let mut orders: List<Order> = smallvec![Order::default(); network.good_count()];
    if let Some(turns) = plan_turns(network, candidates, &mut orders) {
        let mut levels: List<u32> = smallvec![0; agents];
        let mut search = Search {
            network,
            goal,
            turns: &turns,
            orders: &mut orders,
            levels: &mut levels,
            best: &mut best,
            branches_left: MAX_BRANCHES,
        };
        let is_exhausted = search.branch(0, 0).is_some();
        is_settled = is_exhausted || (goal == Goal::AnyGain && best.value > Money::ZERO);
    }
    (best, is_settled)
}

/// Puts the candidates in order, the most promising first among rivals, and counts each good's
/// available units. `None` if the instance is too large to search.
fn plan_turns(
    network: &Network,
    candidates: &Candidates,
    orders: &mut [Order],
) -> Option<List<Turn>> {
    let (limits, excesses) = (&*candidates.limits, candidates.excesses.as_deref()?);
    let turn = |agent: AgentId| {
        let (limit, excess) = (limits[agent.index()], excesses[agent.index()]);
        (limit > 0).then_some(Turn { agent, limit, excess, later_units: 0, later_gain: 0 })
    };
    let is_modest = |turn: &Turn| turn.excess.abs().saturating_mul(turn.limit.into()) <= MAX_STAKE;
    let is_searchable = |turns: &[Turn], new: usize| {
        turns.len() <= MAX_CANDIDATES && turns[new..].iter().all(is_modest)
    };

    let mut turns: List<Turn> =
        network.agents().skip(network.producer_count()).filter_map(turn).collect();
    is_searchable(&turns, 0).then_some(())?;
    turns.sort_unstable_by_key(|turn| (turn.excess, turn.agent));
    let mut gain = 0;
    for turn in turns.iter_mut().rev() {
        turn.later_gain = gain;
        gain -= turn.excess * i64::from(turn.limit);
    }
    for &good in network.goods_upstream_first().iter().rev() {
        let first = turns.len();
        turns.extend(network.sellers(good).iter().copied().filter_map(turn));
        is_searchable(&turns, first).then_some(())?;
        turns[first..].sort_unstable_by_key(|turn| (turn.excess, turn.agent));
        let available = &mut orders[good.index()].available;
        for turn in turns[first..].iter_mut().rev() {
            turn.later_units = *available;
            *available += turn.limit;
        }
    }
    Some(turns)
}

impl Search<'_> {
    /// Tries every level for the turns from `next` on. `None` ends the whole search.
    fn branch(&mut self, next: usize, value: i64) -> Option<()> {
        let network = self.network;
        let needed = |turn: &Turn| Some(self.orders[network.output(turn.agent)?.index()].needed);
        let Some(skipped) = self.turns[next..].iter().position(|turn| needed(turn) != Some(0))
        else {
            self.best.levels.copy_from_slice(self.levels);
            self.best.value = Money::from_micros(value);
            return (self.goal != Goal::AnyGain).then_some(());
        };
        let turn = self.turns[next + skipped];
        let (least, most) = match needed(&turn) {
            Some(needed) => (needed.saturating_sub(turn.later_units), needed.min(turn.limit)),
            None => (0, turn.limit),
        };
        let most = network.inputs(turn.agent).fold(most, |most, (good, ratio)| {
            let order = self.orders[good.index()];
            most.min((order.available - order.needed) / ratio)
        });
        for level in (least..=most).rev() {
            self.branches_left = self.branches_left.checked_sub(1)?;
            let value = value - turn.excess * i64::from(level);
            if value + turn.later_gain > self.best.value.micros() {
                self.set_level(turn.agent, level);
                self.branch(next + skipped + 1, value)?;
                self.set_level(turn.agent, 0);
            }
        }
        Some(())
    }

    #[inline]
    fn set_level(&mut self, agent: AgentId, level: u32) {
        let old = std::mem::replace(&mut self.levels[agent.index()], level);
        if let Some(good) = self.network.output(agent) {
            let needed = &mut self.orders[good.index()].needed;
            *needed = *needed + old - level;
        }
        for (good, ratio) in self.network.inputs(agent) {
            let needed = &mut self.orders[good.index()].needed;
            *needed = *needed + ratio * level - ratio * old;
        }
    }
}
