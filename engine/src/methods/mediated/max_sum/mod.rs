//! Max-sum between agents and goods, in costs, so each agent chooses its cheapest level.
//!
//! An agent's belief is its own cost per level plus the messages from its goods. It tells a good
//! its belief less that good's message. Goods answer tier by tier, downstream and upstream in
//! turn, so that news crosses the whole network in one round.

use std::ops::Range;

use bumpalo::Bump;
use fearless_simd::{Level, Simd, dispatch};

use super::balance::Curves;
use super::market::{Market, span};
use super::memory::KeptMessages;
use super::repair::Proposal;
use super::seating::Seating;
use super::windows::Window;

/// The highest cost in a message. It stands for an impossible level too: a finite cost can be
/// damped, and subtracted from a belief exactly.
const DEAREST: i64 = 1 << 24;
/// The highest cost in a belief, which reinforcement would otherwise grow without end.
const DEAREST_BELIEF: i64 = 1 << 40;
/// Damping and reinforcement are in units of 1 / 2^`SHARE_BITS`.
const SHARE_BITS: u32 = 16;
/// Goods with fewer entries than this are done before a second thread could help.
const ENTRIES_PER_TASK: usize = 8_192;

/// A share from 0 to 1, as damping and reinforcement take it.
pub(super) fn share(fraction: f64) -> i64 {
    (fraction * f64::from(1 << SHARE_BITS)) as i64
}

pub(super) struct MaxSum<'a> {
    market: &'a Market<'a>,
    seating: &'a Seating<'a>,
    belief_starts: &'a [u32],
    beliefs: &'a mut [i64],
    /// Where the belief of each seat's agent starts.
    seat_beliefs: &'a [u32],
    /// The messages from goods to agents, with an entry per seat and level.
    messages: &'a mut [i32],
    /// What the latest round added to each of those entries.
    changes: &'a mut [i32],
    scratch: Scratch,
    damping: i64,
    rounds: u32,
}

#[derive(Default)]
struct Scratch {
    rows: Curves,
    costs: Vec<i32>,
}

impl<'a> MaxSum<'a> {
    /// Starts from messages of zero. `slope` gives an agent's cost per unit of level.
    pub fn new(
        market: &'a Market<'a>,
        seating: &'a Seating<'a>,
        mut slope: impl FnMut(usize) -> i64,
        damping: i64,
        arena: &'a Bump,
    ) -> Self {
        let belief_starts = arena.alloc_slice_fill_copy(market.agents().len() + 1, 0);
        for (agent, window) in seating.windows.iter().enumerate() {
            belief_starts[agent + 1] = belief_starts[agent] + window.width() + 1;
        }
        let beliefs = arena.alloc_slice_fill_copy(belief_starts[market.agents().end] as usize, 0);
        for agent in market.agents().filter(|&agent| seating.windows[agent].width() > 0) {
            let slope = slope(agent).clamp(-DEAREST, DEAREST);
            (0..)
                .zip(&mut beliefs[span(belief_starts, agent)])
                .for_each(|(level, cost)| *cost = slope * level);
        }
        let seat_beliefs = seating.sitters.iter().map(|&agent| belief_starts[agent as usize]);
        let entries = seating.entries_of(market.goods()).len();
        Self {
            market,
            seating,
            seat_beliefs: arena.alloc_slice_fill_iter(seat_beliefs),
            belief_starts,
            beliefs,
            messages: arena.alloc_slice_fill_copy(entries, 0),
            changes: arena.alloc_slice_fill_copy(entries, 0),
            scratch: Scratch::default(),
            damping,
            rounds: 0,
        }
    }

    /// One message each way at every seat.
    pub fn exchange(&mut self) {
        let tiers = self.market.tier_starts.len() - 1;
        for step in 0..tiers {
            let tier = if self.rounds.is_multiple_of(2) { step } else { tiers - 1 - step };
            let goods = span(self.market.tier_starts, tier);
            let entries = self.seating.entries_of(goods.clone());
            let hearing = Hearing {
                seating: self.seating,
                seat_beliefs: self.seat_beliefs,
                beliefs: self.beliefs,
                damping: self.damping,
            };
            let (messages, changes) =
                (&mut self.messages[entries.clone()], &mut self.changes[entries]);
            hearing.answer(goods.clone(), messages, changes, &mut self.scratch);
            self.absorb(goods);
        }
        self.rounds += 1;
    }

    /// Agents add the changes in these goods' messages to their beliefs.
    fn absorb(&mut self, goods: Range<usize>) {
        let mut changes = &self.changes[self.seating.entries_of(goods.clone())];
        for seat in self.seating.seats_of(goods) {
            let own;
            (own, changes) = changes.split_at(self.seating.seats[seat].levels as usize);
            let belief = &mut self.beliefs[self.seat_beliefs[seat] as usize..];
            belief.iter_mut().zip(own).for_each(|(cost, &change)| *cost += i64::from(change));
        }
    }

    /// Each agent chooses its cheapest level, and adds a share of its belief to its own costs.
    /// That reinforcement breaks ties and makes loops settle.
    pub fn choose(&mut self, reinforcement: i64, proposal: &mut Proposal<'_>) {
        let windows = self.seating.windows;
        choose(
            windows,
            self.belief_starts,
            self.beliefs,
            reinforcement,
            proposal.levels,
            proposal.eagerness,
        );
    }

    /// The good, agent and level of each entry in the goods' messages, in order.
    fn entries(&self) -> impl Iterator<Item = (usize, usize, u32)> + use<'a> {
        let seating = self.seating;
        self.market.goods().flat_map(move |good| {
            seating.sitters[seating.seats_of(good..good + 1)].iter().flat_map(move |&agent| {
                let Window { low, high } = seating.windows[agent as usize];
                (low..=high).map(move |level| (good, agent as usize, level))
            })
        })
    }

    /// The goods' messages, to be kept over a change. A cost of 1 is worth `unit` millionths.
    pub fn save(&self, unit: f64) -> KeptMessages {
        let Market { good_ids, agent_ids, .. } = self.market;
        let keys =
            self.entries().map(|(good, agent, level)| (good_ids[good], agent_ids[agent], level));
        keys.zip(self.messages.iter().map(|&cost| f64::from(cost) * unit)).collect()
    }

    /// Starts from kept messages, wherever their good, agent and level are still in play.
    pub fn restore(&mut self, kept: &KeptMessages, unit: f64) {
        if kept.is_empty() {
            return;
        }
        let Market { good_ids, agent_ids, .. } = self.market;
        for ((good, agent, level), message) in self.entries().zip(self.messages.iter_mut()) {
            let cost = kept.get(&(good_ids[good], agent_ids[agent], level));
            *message = cost.map_or(0, |cost| ((cost / unit) as i64).min(DEAREST) as i32);
        }
        self.changes.copy_from_slice(self.messages);
        self.absorb(self.market.goods());
    }

    /// The largest change of the latest round in an entry that is not near `DEAREST`.
    pub fn largest_change(&self) -> i64 {
        let entries = self.messages.iter().zip(&*self.changes);
        let possible =
            entries.filter(|&(&new, &change)| i64::from(new.max(new - change)) < DEAREST / 4);
        possible.map(|(_, &change)| i64::from(change.abs())).max().unwrap_or(0)
    }
}

/// Splits a run of agents among threads. Every list starts at the first of them.
fn choose(
    windows: &[Window],
    belief_starts: &[u32],
    mut beliefs: &mut [i64],
    reinforcement: i64,
    levels: &mut [u32],
    eagerness: &mut [i64],
) {
    if windows.len() > 1 && beliefs.len() >= 2 * ENTRIES_PER_TASK {
        let middle = windows.len() / 2;
        let beliefs = beliefs.split_at_mut((belief_starts[middle] - belief_starts[0]) as usize);
        let (windows, later_starts) = (windows.split_at(middle), &belief_starts[middle..]);
        let (levels, eagerness) = (levels.split_at_mut(middle), eagerness.split_at_mut(middle));
        rayon::join(
            || choose(windows.0, belief_starts, beliefs.0, reinforcement, levels.0, eagerness.0),
            || choose(windows.1, later_starts, beliefs.1, reinforcement, levels.1, eagerness.1),
        );
        return;
    }
    for ((window, level), eagerness) in windows.iter().zip(levels).zip(eagerness) {
        let belief;
        (belief, beliefs) = beliefs.split_at_mut(window.width() as usize + 1);
        let costs = belief.iter().copied().enumerate();
        let (best, least) = costs.min_by_key(|&(_, cost)| cost).unwrap_or_default();
        for cost in belief.iter_mut() {
            let regret = (*cost - least).min(DEAREST_BELIEF);
            *cost = regret + ((regret * reinforcement) >> SHARE_BITS);
        }
        let regret = |place: usize| belief.get(place).copied().unwrap_or(0);
        *level = window.low + best as u32;
        *eagerness = match window {
            Window { high: 0, .. } => -DEAREST_BELIEF,
            Window { low, high } if low == high => DEAREST_BELIEF,
            _ => regret(best.wrapping_sub(1)) - regret(best + 1),
        };
    }
}

/// What the goods of one tier read while they answer.
struct Hearing<'a> {
    seating: &'a Seating<'a>,
    seat_beliefs: &'a [u32],
    beliefs: &'a [i64],
    damping: i64,
}

impl Hearing<'_> {
    /// Splits the goods among threads. `messages` and `changes` hold just their entries.
    fn answer(
        &self,
        goods: Range<usize>,
        messages: &mut [i32],
        changes: &mut [i32],
        scratch: &mut Scratch,
    ) {
        if goods.len() < 2 || messages.len() < ENTRIES_PER_TASK {
            return dispatch!(Level::new(), simd => self.answer_in_turn(simd, goods, messages, changes, scratch));
        }
        let middle = goods.start.midpoint(goods.end);
        let split = self.seating.entries_of(goods.start..middle).len();
        let (messages, changes) = (messages.split_at_mut(split), changes.split_at_mut(split));
        rayon::join(
            || self.answer(goods.start..middle, messages.0, changes.0, scratch),
            || self.answer(middle..goods.end, messages.1, changes.1, &mut Scratch::default()),
        );
    }

    #[inline(always)]
    fn answer_in_turn<S: Simd>(
        &self,
        simd: S,
        goods: Range<usize>,
        messages: &mut [i32],
        changes: &mut [i32],
        scratch: &mut Scratch,
    ) {
        let mut start = 0;
        for good in goods {
            let entries = start..start + self.seating.entries_of(good..good + 1).len();
            start = entries.end;
            let (messages, answers) = (&mut messages[entries.clone()], &mut changes[entries]);
            let places = self.seating.seats_of(good..good + 1);
            let seats = &self.seating.seats[places.clone()];

            scratch.costs.clear();
            for (seat, &belief) in seats.iter().zip(&self.seat_beliefs[places]) {
                let own = &messages[scratch.costs.len()..][..seat.levels as usize];
                let costs = self.beliefs[belief as usize..].iter().zip(own);
                let costs = costs.map(|(&belief, &message)| belief - i64::from(message));
                let least = costs.clone().min().unwrap_or(0);
                scratch.costs.extend(costs.map(|cost| (cost - least).min(DEAREST) as i32));
            }
            scratch.rows.answer(simd, seats, &scratch.costs, answers);

            let mut entry = 0;
            for seat in seats {
                let own = entry..entry + seat.levels as usize;
                entry = own.end;
                let least = answers[own.clone()].iter().copied().min().unwrap_or(0);
                for (message, answer) in messages[own.clone()].iter_mut().zip(&mut answers[own]) {
                    let step = i64::from(*answer - least).min(DEAREST) - i64::from(*message);
                    *answer = (step - ((step * self.damping) >> SHARE_BITS)) as i32;
                    *message += *answer;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests;
