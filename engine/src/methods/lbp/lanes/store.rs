//! A pack's rows of numbers, and what happens to all of them in a round.

use std::ops::Range;

use fearless_simd::Level;
use fearless_simd::prelude::*;

use super::ends::Ends;
use super::kernel::{Findings, Output, Round, Scratch};
use super::layout::{Layout, Route, SlotSet};
use super::length::{Length, each, with_length};
use super::number::{LaneSet, Mask, Number, Row, flat, flat_mut};
use super::simd::with_simd;
use crate::methods::lbp::blocks::{cut, share_out, split_off};
use crate::methods::lbp::channel::Channel;
use crate::methods::lbp::damping::Damping;

/// A step on lanes takes about this share of the time of a scalar one.
const STEP_TIME: f64 = 0.25;
/// 256 MB for the scratch of all blocks.
const MAX_SCRATCH_ROWS: usize = 1 << 23;

pub(super) struct Store<N: Number> {
    /// The message that each port has received.
    pub current: Vec<Row<N>>,
    /// Those of the round before, until the next round's take their place.
    pub other: Vec<Row<N>>,
    /// Messages on their way, if the layout has routes.
    outbox: Vec<Row<N>>,
    /// A capacity is a run of infinite costs.
    pub level_costs: Vec<Row<N>>,
    /// Per side.
    pub ratios: Vec<Row<N>>,
    /// The latest choices, per cohort and per port.
    pub levels: Vec<Row<N>>,
    pub quantities: Vec<Row<N>>,
    /// Per port, if the channel has memory.
    pub ends: Vec<Ends<N>>,
    /// The current messages with their pulls, if there are any.
    pulled: Vec<Row<N>>,
    blocks: Vec<Block<N>>,
}

/// Consecutive cohorts that one thread updates.
struct Block<N: Number> {
    cohorts: Range<usize>,
    ports: Range<usize>,
    first_row: usize,
    routes: Range<usize>,
    scratch: Scratch<N>,
}

/// What a pack asks of a round.
pub(super) struct Task<'t> {
    pub layout: &'t Layout,
    pub choosing: &'t [LaneSet],
    pub sends: bool,
    pub range: i64,
    pub simd: Level,
}

impl<N: Number> Store<N> {
    /// Rows in which nobody can trade.
    pub fn new(layout: &Layout, channel: Channel) -> Self {
        let (zero, infinity) = (N::ZERO.in_every_lane(), N::INFINITY.in_every_lane());
        let mut current = vec![infinity; layout.message_rows];
        layout.ports.iter().for_each(|port| current[port.inbox as usize] = zero);
        let mut level_costs = vec![infinity; layout.level_rows];
        layout.cohorts.iter().for_each(|cohort| level_costs[cohort.level_costs as usize] = zero);
        Self {
            other: current.clone(),
            outbox: if layout.routes.is_some() { current.clone() } else { Vec::new() },
            pulled: if channel.pulls { current.clone() } else { Vec::new() },
            ends: vec![Ends::vacant(); layout.ports.len() * usize::from(channel.has_memory())],
            current,
            level_costs,
            ratios: vec![N::from_whole(1).in_every_lane(); layout.sides.len()],
            levels: vec![zero; layout.cohorts.len()],
            quantities: vec![zero; layout.ports.len()],
            blocks: blocks(layout),
        }
    }

    /// Lets cohorts choose by the current messages and send their next ones, as the task says.
    pub fn update(&mut self, task: &Task<'_>) -> Findings {
        let &Task { layout, choosing, sends, range, simd } = task;
        let inbox = if self.pulled.is_empty() { &self.current } else { &self.pulled };
        let (inbox, level_costs, ratios) = (&**inbox, &*self.level_costs, &*self.ratios);
        let range = N::from_whole(range);
        let round = Round { layout, inbox, level_costs, ratios, choosing, sends, range };
        let outbox = if layout.routes.is_some() { &mut self.outbox } else { &mut self.other };
        let update = |block: &mut Block<N>, mut output: Output<'_, N>| {
            let (cohorts, scratch) = (block.cohorts.clone(), &mut block.scratch);
            with_simd!(simd, |simd, UNROLLED| {
                round.run::<_, UNROLLED>(simd, cohorts, &mut output, scratch)
            })
        };
        share_out(
            &mut self.blocks,
            Output {
                first_port: 0,
                first_row: 0,
                outbox,
                levels: &mut self.levels,
                quantities: &mut self.quantities,
            },
            &split_output,
            &update,
        )
    }

    /// Makes the messages that were sent the current ones.
    pub fn finish_round(&mut self, layout: &Layout, channel: Channel, simd: Level) {
        if layout.routes.is_some() || channel.damping.is_some() || channel.has_memory() {
            let (current, outbox, quantities) = (&*self.current, &*self.outbox, &*self.quantities);
            let routes = layout.routes.as_deref().unwrap_or_default();
            let receive = |block: &mut Block<N>, (rows, ends): Received<'_, N>| {
                deliver(&routes[block.routes.clone()], outbox, block.first_row, rows);
                with_simd!(simd, |simd, _UNROLLED| {
                    if let Some(damping) = channel.damping {
                        damp(simd, damping, &current[block.first_row..], rows);
                    }
                    for (port, ends) in block.ports.clone().zip(ends) {
                        let (old, new) = (
                            &current[layout.inbox(port, 0)],
                            &mut rows[layout.inbox(port, block.first_row)],
                        );
                        ends.hear(simd, channel, (&quantities[port], quantities), old, new);
                    }
                });
                false
            };
            share_out(
                &mut self.blocks,
                (&mut *self.other, &mut *self.ends),
                &split_received,
                &receive,
            );
        }
        std::mem::swap(&mut self.current, &mut self.other);
    }

    /// Adds the pulls to the current messages. Returns the slots in which one is above `strongest`.
    pub fn pull(&mut self, layout: &Layout, strongest: i64, simd: Level) -> SlotSet {
        let split = |rows: &mut _, first: &Block<N>, middle: &Block<N>| {
            split_off(rows, middle.first_row - first.first_row)
        };
        let pull = |block: &mut Block<N>, rows: &mut [Row<N>]| {
            with_simd!(simd, |simd, _UNROLLED| {
                let mut too_strong = 0;
                for cohort in &layout.cohorts[block.cohorts.clone()] {
                    let mut most = N::ZERO.splat(simd);
                    for port in cohort.ports.start as usize..cohort.ports.end as usize {
                        let (message, pulled) = (
                            &self.current[layout.inbox(port, 0)],
                            &mut rows[layout.inbox(port, block.first_row)],
                        );
                        most = most.max(self.ends[port].pull(simd, message, pulled));
                    }
                    let lanes = most.simd_gt(N::from_whole(strongest).splat(simd)).to_bitmask();
                    too_strong |=
                        if lanes == 0 { 0 } else { layout.slots_of(cohort, lanes as LaneSet) };
                }
                too_strong
            })
        };
        share_out(&mut self.blocks, &mut *self.pulled, &split, &pull)
    }

    /// Those of some slots in which the last round left every message as it was.
    pub fn unmoved(&self, layout: &Layout, slots: SlotSet, simd: Level) -> SlotSet {
        with_simd!(simd, |simd, _UNROLLED| self.compare(simd, layout, slots))
    }

    #[inline(always)]
    fn compare<S: Simd>(&self, simd: S, layout: &Layout, mut slots: SlotSet) -> SlotSet {
        let mut end = self.current.len();
        for cohort in layout.cohorts.iter().rev() {
            let first = layout.ports.get(cohort.ports.start as usize);
            let rows = first.map_or(end, |port| port.inbox as usize)..end;
            end = rows.start;
            let mut same = Mask::<N, S>::from_bitmask(simd, (1 << N::LANES) - 1);
            for (new, old) in self.current[rows.clone()].iter().zip(&self.other[rows]) {
                same &= new.load(simd).simd_eq(old.load(simd));
            }
            slots &= !layout.slots_of(cohort, (!same).to_bitmask() as LaneSet);
            if slots == 0 {
                break;
            }
        }
        slots
    }
}

fn blocks<N: Number>(layout: &Layout) -> Vec<Block<N>> {
    // Without routes a cohort writes to rows all over, so there is one block.
    let routes = layout.routes.as_deref().unwrap_or_default();
    let affordable = if routes.is_empty() { 1 } else { MAX_SCRATCH_ROWS / layout.room.rows() };
    let start_of = |cohort: usize| {
        let port =
            layout.cohorts.get(cohort).map_or(layout.ports.len(), |c| c.ports.start as usize);
        let row = layout.ports.get(port).map_or(layout.message_rows, |port| port.inbox as usize);
        (port, row, routes.partition_point(|route| (route.to as usize) < row * N::LANES))
    };
    let block = |cohorts: Range<usize>| {
        let (first_port, row, first_route) = start_of(cohorts.start);
        let first_row = if cohorts.start == 0 { 0 } else { row };
        let (last_port, _, last_route) = start_of(cohorts.end);
        let (ports, routes) = (first_port..last_port, first_route..last_route);
        Block { cohorts, ports, first_row, routes, scratch: Scratch::new(layout.room) }
    };
    let works = layout.cohorts.iter().map(|cohort| cohort.work as f64 * STEP_TIME);
    cut(works, affordable).into_iter().map(block).collect()
}

fn split_output<'o, N: Number>(
    output: &mut Output<'o, N>,
    first: &Block<N>,
    middle: &Block<N>,
) -> Output<'o, N> {
    Output {
        first_row: middle.first_row,
        outbox: split_off(&mut output.outbox, middle.first_row - first.first_row),
        first_port: middle.ports.start,
        levels: split_off(&mut output.levels, middle.cohorts.start - first.cohorts.start),
        quantities: split_off(&mut output.quantities, middle.ports.start - first.ports.start),
    }
}

/// The new messages of some cohorts, and their ends if the channel has memory.
type Received<'r, N> = (&'r mut [Row<N>], &'r mut [Ends<N>]);

fn split_received<'r, N: Number>(
    (rows, ends): &mut Received<'r, N>,
    first: &Block<N>,
    middle: &Block<N>,
) -> Received<'r, N> {
    let ports = ends.len().min(middle.ports.start - first.ports.start);
    (split_off(rows, middle.first_row - first.first_row), split_off(ends, ports))
}

fn deliver<N: Number>(routes: &[Route], outbox: &[Row<N>], first_row: usize, inbox: &mut [Row<N>]) {
    let (outbox, inbox, first) = (flat(outbox), flat_mut(inbox), (first_row * N::LANES) as u32);
    let mut routes = routes.iter();
    while let Some(&Route { entries, .. }) = routes.as_slice().first() {
        with_length!(entries, |L| {
            let span = (L::of(entries) - 1) * N::LANES + 1;
            while let Some(route) =
                routes.as_slice().first().filter(|route| route.entries == entries)
            {
                let (to, from) = ((route.to - first) as usize, route.from as usize);
                let (to, from) = (&mut inbox[to..to + span], &outbox[from..from + span]);
                each!(L, L::of(entries), |units| if units > 0 {
                    to[units * N::LANES] = from[units * N::LANES];
                });
                routes.next();
            }
        });
    }
}

/// Mixes old costs into new ones, where both are finite.
#[inline(always)]
fn damp<N: Number, S: Simd>(simd: S, damping: Damping, old: &[Row<N>], new: &mut [Row<N>]) {
    let weight = N::from_whole(damping.weight().into());
    for (row, old) in new.iter_mut().zip(old) {
        let (old, new) = (old.load(simd), row.load(simd));
        let are_finite = old.max(new).simd_lt(N::HORIZON.splat(simd));
        row.store(are_finite.select(N::mix(weight, old, new), new));
    }
}
