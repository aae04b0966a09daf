//! The masks kernel: an agent's states are listed once, and each message entry is a minimum
//! over the states that put that quantity on that link.

use bumpalo::Bump;

use super::factored::Extent;
use super::mail::{HORIZON, INFINITY, Inbox, Outbox};
use crate::methods::lbp::graph::Side;
use crate::methods::lbp::timeline::Moment;
use crate::model::AgentId;
use crate::model::ids::StateId;

pub(super) struct Masks<'a> {
    /// Each state's level. States are listed in the order that breaks ties.
    levels: &'a [u32],
    /// Port after port, each state's quantity.
    quantities: &'a [u32],
    /// Port after port and quantity after quantity, the compatible states.
    masks: &'a [&'a [&'a [StateId]]],
}

impl<'a> Masks<'a> {
    pub fn new(arena: &'a Bump, moment: Moment<'_>, extent: &Extent) -> Self {
        let Moment { graph, terms, .. } = moment;
        let (sides, ports) = (graph.sides(extent.agent), graph.ports_of(extent.agent));
        let width = |port| moment.width_at(port);
        let mut levels = Vec::new();
        let mut columns = vec![Vec::new(); ports.len()];
        for level in 0..=extent.top_level() {
            let splits = |side: &Side| splits(side, side.ratio(terms) * level, width);
            let by_side: Vec<_> = sides.iter().map(splits).collect();
            let count: usize = by_side.iter().map(Vec::len).product();
            levels.resize(levels.len() + count, level as u32);
            for state in 0..count {
                let (mut digits, mut columns) = (state, columns.iter_mut());
                for splits in &by_side {
                    for (&quantity, column) in
                        splits[digits % splits.len()].iter().zip(&mut columns)
                    {
                        column.push(quantity);
                    }
                    digits /= splits.len();
                }
            }
        }
        let masks_of = |(port, column): (usize, &Vec<u32>)| {
            let mut masks = vec![Vec::new(); width(port) + 1];
            for (state, &quantity) in column.iter().enumerate() {
                masks[quantity as usize].push(StateId::new(state));
            }
            &*arena.alloc_slice_fill_iter(masks.iter().map(|mask| &*arena.alloc_slice_copy(mask)))
        };
        Self {
            masks: arena.alloc_slice_fill_iter(ports.zip(&columns).map(masks_of)),
            quantities: arena.alloc_slice_copy(&columns.concat()),
            levels: arena.alloc_slice_copy(&levels),
        }
    }

    pub fn scratch_len(states: usize) -> usize {
        2 * states
    }

    /// Equation 2. A belief is kept as a finite sum and a count of infinite terms, so that any
    /// one term can be left out of it exactly.
    fn beliefs<'s>(
        &self,
        agent: AgentId,
        scratch: &'s mut [i64],
        inbox: Inbox<'_>,
    ) -> &'s [[i64; 2]] {
        let beliefs = &mut scratch.as_chunks_mut().0[..self.levels.len()];
        let unit_cost = inbox.graph.unit_cost(inbox.terms, agent).micros();
        for (belief, &level) in beliefs.iter_mut().zip(self.levels) {
            *belief = [unit_cost * i64::from(level), 0];
        }
        let columns = self.quantities.chunks_exact(self.levels.len());
        for (port, column) in inbox.graph.ports_of(agent).zip(columns) {
            let message = inbox.at(port);
            for (belief, &quantity) in beliefs.iter_mut().zip(column) {
                let [finite, infinite] = term(message[quantity as usize]);
                *belief = [belief[0] + finite, belief[1] + infinite];
            }
        }
        beliefs
    }

    /// Equation 3 for all of an agent's links.
    pub fn send(&self, agent: AgentId, scratch: &mut [i64], outbox: &mut Outbox<'_>) {
        let inbox = outbox.inbox;
        let beliefs = self.beliefs(agent, scratch, inbox);
        for (port, masks) in inbox.graph.ports_of(agent).zip(self.masks) {
            let message = inbox.at(port);
            outbox.send(port, |quantity| {
                let own = term(message[quantity]);
                masks[quantity].iter().fold(INFINITY, |best, state| {
                    let [finite, infinite] = beliefs[state.index()];
                    best.min(if infinite == own[1] { finite - own[0] } else { INFINITY })
                })
            });
        }
    }

    /// Records the quantities of the first cheapest state and returns its level.
    pub fn choose(
        &self,
        agent: AgentId,
        scratch: &mut [i64],
        inbox: Inbox<'_>,
        mut record: impl FnMut(usize, usize),
    ) -> usize {
        let beliefs = self.beliefs(agent, scratch, inbox);
        let rank = |&state: &usize| (beliefs[state][1], beliefs[state][0]);
        let state = (0..beliefs.len()).min_by_key(rank).unwrap_or(0);
        let columns = self.quantities.chunks_exact(self.levels.len());
        for (port, column) in inbox.graph.ports_of(agent).zip(columns) {
            record(port, column[state] as usize);
        }
        self.levels[state] as usize
    }
}

#[inline]
fn term(cost: i64) -> [i64; 2] {
    if cost < HORIZON { [cost, 0] } else { [0, 1] }
}

/// Every way for a side's links to carry `total`, least for the last partner first.
fn splits(side: &Side, total: usize, width: impl Fn(usize) -> usize) -> Vec<Vec<u32>> {
    let widths: Vec<_> = side.ports().map(width).collect();
    let fill_from_the_front = |split: &mut [u32], mut units: usize| {
        for (quantity, &width) in split.iter_mut().zip(&widths) {
            *quantity = units.min(width) as u32;
            units -= *quantity as usize;
        }
    };
    let mut split = vec![0; widths.len()];
    fill_from_the_front(&mut split, total);
    let mut all = Vec::new();
    loop {
        all.push(split.clone());
        // The next split moves one unit to the first link that has room and units before it.
        let mut before = 0;
        let Some(link) = (0..split.len()).find(|&link| {
            let can_grow = before > 0 && (split[link] as usize) < widths[link];
            before += if can_grow { 0 } else { split[link] as usize };
            can_grow
        }) else {
            return all;
        };
        split[link] += 1;
        fill_from_the_front(&mut split[..link], before - 1);
    }
}

/// The number of an agent's states, without listing them. Exact up to 2^53.
pub(super) fn count_states(moment: Moment<'_>, extent: &Extent) -> f64 {
    let Moment { graph, terms, .. } = moment;
    let mut by_level = vec![1.0; extent.top_level() + 1];
    for side in graph.sides(extent.agent) {
        let mut ways = vec![0.0; extent.totals(side, terms)];
        ways[0] = 1.0;
        let mut reach = 0;
        for port in side.ports() {
            let width = moment.width_at(port);
            for total in (0..ways.len().min(reach + width + 1)).rev() {
                ways[total] = ways[total.saturating_sub(width)..=total.min(reach)].iter().sum();
            }
            reach += width;
        }
        let side_ways = ways.iter().step_by(side.ratio(terms));
        by_level.iter_mut().zip(side_ways).for_each(|(states, ways)| *states *= ways);
    }
    by_level.iter().sum()
}
