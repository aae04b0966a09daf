//! The factored kernel, which never lists states.
//!
//! Given its level, an agent's sides are independent, and a side is a min-plus convolution over
//! its links. A forward pass gives the cheapest way for the first links of a side to carry each
//! total. A backward pass gives the cheapest way for everything else to complete that total.
//! A link's message joins the two around it, and so leaves its own message out.

use super::mail::{INFINITY, Inbox, Outbox};
use super::min_plus::{cheapest_pair, relax};
use crate::methods::lbp::graph::{Graph, Side};
use crate::model::{AgentId, Terms};

/// The levels that an agent's links can reach.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub agent: AgentId,
    levels: usize,
}

impl Extent {
    #[inline]
    pub fn new(
        graph: &Graph,
        terms: &Terms,
        agent: AgentId,
        width: impl Fn(usize) -> usize,
    ) -> Self {
        let mut top = terms.quantities[agent.index()] as usize;
        for side in graph.sides(agent) {
            let (reach, ratio) = (side.ports().map(&width).sum::<usize>(), side.ratio(terms));
            if reach < top * ratio {
                top = reach / ratio;
            }
        }
        Self { agent, levels: top + 1 }
    }

    #[inline]
    pub fn top_level(&self) -> usize {
        self.levels - 1
    }

    /// The number of totals that a side can carry, 0 included.
    #[inline]
    pub fn totals(&self, side: &Side, terms: &Terms) -> usize {
        side.ratio(terms) * self.top_level() + 1
    }

    /// Min-plus steps per round, at most: three passes over each link.
    pub fn work(&self, graph: &Graph, terms: &Terms, width: impl Fn(usize) -> usize) -> f64 {
        let side_work = |side: &Side| {
            let totals = self.totals(side, terms) as f64;
            let later_links = side.ports().skip(1).map(|port| (width(port) + 1) as f64);
            totals + 3.0 * totals * later_links.map(|entries| entries.min(totals)).sum::<f64>()
        };
        graph.sides(self.agent).iter().map(side_work).sum()
    }

    pub fn scratch_len(&self, graph: &Graph, terms: &Terms) -> usize {
        let sides = graph.sides(self.agent);
        let curves = sides.iter().map(|side| (side.ports().len() + 1) * self.totals(side, terms));
        (sides.len() + 2) * self.levels + curves.fold(0, usize::saturating_add).min(usize::MAX / 2)
    }
}

/// An agent's forward curves, cut from its block's scratch.
struct Forward<'a> {
    extent: Extent,
    /// Row k: the cost of each level with the agent's first k sides. The last row is the belief.
    by_level: &'a mut [i64],
    /// Room for one more row of levels.
    spare: &'a mut [i64],
    /// Per side, row i: the cheapest way for its first i links to carry each total.
    curves: &'a mut [i64],
}

impl<'a> Forward<'a> {
    #[inline]
    fn new(agent: AgentId, scratch: &'a mut [i64], inbox: Inbox<'_>) -> Self {
        let Inbox { graph, terms, widths, .. } = inbox;
        let extent = Extent::new(graph, terms, agent, |port| widths[port] as usize);
        let (sides, levels) = (graph.sides(agent), extent.levels);
        let (by_level, rest) = scratch.split_at_mut((sides.len() + 1) * levels);
        let (spare, curves) = rest.split_at_mut(levels);
        let unit_cost = graph.unit_cost(terms, agent).micros();
        for (level, cost) in by_level[..levels].iter_mut().enumerate() {
            *cost = unit_cost * level as i64;
        }
        let mut used = 0;
        for (index, side) in sides.iter().enumerate() {
            let totals = extent.totals(side, terms);
            let rows = &mut curves[used..][..(side.ports().len() + 1) * totals];
            used += rows.len();
            let whole_side = convolve_side(side, inbox, rows, totals);
            let (before, after) = by_level[index * levels..].split_at_mut(levels);
            let side_costs = whole_side.iter().step_by(side.ratio(terms));
            for ((cost, &before), &side_cost) in after.iter_mut().zip(&*before).zip(side_costs) {
                *cost = (before + side_cost).min(INFINITY);
            }
        }
        Self { extent, by_level, spare, curves: &mut curves[..used] }
    }
}

/// Fills a side's rows and returns the last.
#[inline]
fn convolve_side<'a>(
    side: &Side,
    inbox: Inbox<'_>,
    rows: &'a mut [i64],
    totals: usize,
) -> &'a [i64] {
    let (mut before, mut rest) = rows.split_at_mut(totals);
    before.fill(INFINITY);
    before[0] = 0;
    let mut reach = 1;
    for port in side.ports() {
        let row;
        (row, rest) = rest.split_at_mut(totals);
        let message = inbox.at(port);
        // Entry 0 of both is zero, and the longer of the two makes the inner loop.
        let (message, known) = (&message[..message.len().min(totals)], &before[..reach]);
        let (short, long) = if message.len() < reach { (message, known) } else { (known, message) };
        row[..long.len()].copy_from_slice(long);
        row[long.len()..].fill(INFINITY);
        for (units, &cost) in short.iter().enumerate().skip(1) {
            relax(&mut row[units..], long, cost);
        }
        reach = totals.min(reach + message.len() - 1);
        before = row;
    }
    before
}

/// Equation 3 for all of an agent's links.
pub(super) fn send(agent: AgentId, scratch: &mut [i64], outbox: &mut Outbox<'_>) {
    let inbox = outbox.inbox;
    let Forward { extent, by_level, spare: later_sides, mut curves } =
        Forward::new(agent, scratch, inbox);
    later_sides.fill(0);
    for (index, side) in inbox.graph.sides(agent).iter().enumerate().rev() {
        let (totals, ratio) = (extent.totals(side, inbox.terms), side.ratio(inbox.terms));
        // The side's last row turns into the cost of completing each total.
        let (earlier, completion) = curves.split_at_mut(curves.len() - totals);
        let rows;
        (curves, rows) = earlier.split_at_mut(earlier.len() - side.ports().len() * totals);
        let earlier_sides = &by_level[index * extent.levels..][..extent.levels];
        for (level, entries) in completion.chunks_mut(ratio).enumerate() {
            let side_cost = entries[0];
            entries.fill(INFINITY);
            entries[0] = (earlier_sides[level] + later_sides[level]).min(INFINITY);
            later_sides[level] = (later_sides[level] + side_cost).min(INFINITY);
        }
        let mut reach: usize = side.ports().map(|port| inbox.widths[port] as usize).sum();
        for (port, row) in side.ports().zip(rows.chunks_exact(totals)).rev() {
            let message = inbox.at(port);
            reach -= message.len() - 1;
            let before = &row[..totals.min(reach + 1)];
            outbox
                .send(port, |quantity| cheapest_pair(before, &completion[quantity.min(totals)..]));
            if port > side.ports().start {
                for total in 0..before.len() {
                    completion[total] = cheapest_pair(message, &completion[total..]);
                }
            }
        }
    }
}

/// Records the quantities of the cheapest state and returns its level. Ties go to the lowest
/// level, then to the least quantity for the last partner of each side, and so on backwards.
pub(super) fn choose(
    agent: AgentId,
    scratch: &mut [i64],
    inbox: Inbox<'_>,
    mut record: impl FnMut(usize, usize),
) -> usize {
    let Forward { extent, by_level, curves, .. } = Forward::new(agent, scratch, inbox);
    let belief = &by_level[by_level.len() - extent.levels..];
    let level = (0..extent.levels).min_by_key(|&level| belief[level]).unwrap_or(0);
    let mut curves = &*curves;
    for side in inbox.graph.sides(agent) {
        let totals = extent.totals(side, inbox.terms);
        let rows;
        (rows, curves) = curves.split_at((side.ports().len() + 1) * totals);
        let mut total = side.ratio(inbox.terms) * level;
        for (port, before) in side.ports().zip(rows.chunks_exact(totals)).rev() {
            let message = inbox.at(port);
            let quantity = (0..message.len().min(total + 1))
                .min_by_key(|&quantity| before[total - quantity] + message[quantity])
                .unwrap_or(0);
            record(port, quantity);
            total -= quantity;
        }
    }
    level
}
