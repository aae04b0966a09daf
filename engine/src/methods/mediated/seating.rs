//! Lays out the curves of one attempt at max-sum, no wider than they must be.
//!
//! An agent with one level left has no seat. A row covers only the running balances that the
//! traders before it can reach and those after it can undo. Where that is still too much work,
//! windows and rows are cut to a reach around a centre, so that a round's time and memory are
//! linear in the edges whatever the quantities.

use std::ops::Range;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;

use super::balance::{LANES, Seat};
use super::market::{Market, span};
use super::windows::Window;
use crate::program::primal_dual::Graph;

/// The reaches to try, in levels to each side of the centre. The first that is affordable wins.
const REACHES: [u32; 6] = [WIDEST_REACH, 32, 16, 8, 4, 2];
pub(super) const WIDEST_REACH: u32 = 64;
/// A row spans this many reaches to each side of the centre's own running balance.
const ROW_REACHES: i64 = 8;
/// A round may take this many vector steps in each pass, and so many more per edge.
const BASE_WORK: u64 = 100_000;
const WORK_PER_EDGE: u64 = 32;

pub(super) struct Seating<'a> {
    pub windows: &'a [Window],
    pub seats: &'a [Seat],
    /// The agent in each seat.
    pub sitters: &'a [u32],
    seat_starts: &'a [u32],
    /// Where each good starts in a list with an entry per seat and level.
    entry_starts: &'a [usize],
    /// The vector steps of one pass over all goods.
    pub work: u64,
}

impl<'a> Seating<'a> {
    pub fn new(market: &Market<'_>, allowed: &[Window], centre: &[u32], arena: &'a Bump) -> Self {
        let windows = arena.alloc_slice_copy(allowed);
        let mut seats = ArenaVec::with_capacity_in(market.edge_count(), arena);
        let mut sitters = ArenaVec::with_capacity_in(market.edge_count(), arena);
        let seat_starts = arena.alloc_slice_fill_copy(market.goods().len() + 1, 0);
        let entry_starts = arena.alloc_slice_fill_copy(market.goods().len() + 1, 0);
        let mut work = 0;
        for reach in REACHES {
            for agent in market.agents() {
                windows[agent] = allowed[agent].around(centre[agent], reach);
            }
            seats.clear();
            sitters.clear();
            for good in market.goods() {
                let first = seats.len();
                seat_traders(market, good, windows, centre, reach, |agent, seat| {
                    sitters.push(agent as u32);
                    seats.push(seat);
                });
                let entries: usize = seats[first..].iter().map(|seat| seat.levels as usize).sum();
                seat_starts[good + 1] = seats.len() as u32;
                entry_starts[good + 1] = entry_starts[good] + entries;
            }
            work = seats.iter().map(|seat| u64::from(seat.levels * seat.vectors)).sum();
            if work <= BASE_WORK + WORK_PER_EDGE * market.edge_count() as u64 {
                break;
            }
        }
        let (seats, sitters) = (seats.into_bump_slice(), sitters.into_bump_slice());
        Self { windows, seats, sitters, seat_starts, entry_starts, work }
    }

    /// The seats of a run of goods.
    #[inline]
    pub fn seats_of(&self, goods: Range<usize>) -> Range<usize> {
        span(self.seat_starts, goods.start).start..self.seat_starts[goods.end] as usize
    }

    /// The entries of a run of goods.
    #[inline]
    pub fn entries_of(&self, goods: Range<usize>) -> Range<usize> {
        self.entry_starts[goods.start]..self.entry_starts[goods.end]
    }
}

/// Seats a good's undecided traders, or nobody if their windows cannot balance it.
fn seat_traders(
    market: &Market<'_>,
    good: usize,
    windows: &[Window],
    centre: &[u32],
    reach: u32,
    mut seat: impl FnMut(usize, Seat),
) {
    let traders = market.traders(good);
    // Balances count levels from the bottom of each window, and so start at this surplus.
    let mut surplus = 0;
    let (mut later_rise, mut later_fall) = (0, 0);
    for edge in traders {
        let (window, flow) = (windows[edge.index()], i64::from(edge.amount));
        surplus += flow * i64::from(window.low);
        later_rise += flow.max(0) * i64::from(window.width());
        later_fall += (-flow).max(0) * i64::from(window.width());
    }
    if !(-later_rise..=later_fall).contains(&surplus) {
        return;
    }
    let half_row = ROW_REACHES * i64::from(reach.max(4));
    let (mut low, mut high, mut central) = (surplus, surplus, surplus);
    for edge in traders.iter().filter(|edge| windows[edge.index()].width() > 0) {
        let (window, flow) = (windows[edge.index()], i64::from(edge.amount));
        let swing = flow * i64::from(window.width());
        later_rise -= swing.max(0);
        later_fall += swing.min(0);
        let (least, most) =
            ((low + swing.min(0)).max(-later_rise), (high + swing.max(0)).min(later_fall));
        central += flow * i64::from(window.nearest(centre[edge.index()]) - window.low);
        central = central.clamp(least, most);
        let earlier_low = low;
        (low, high) = (least.max(central - half_row), most.min(central + half_row));
        let (shift, vectors) = ((earlier_low - low) as i32, (high - low) as u32 / LANES as u32 + 1);
        seat(edge.index(), Seat { levels: window.width() + 1, flow: edge.amount, shift, vectors });
    }
}
