//! Writes one run's numbers into its lanes of a store.

use std::hint::select_unpredictable;

use super::layout::{Place, Seating, Strip};
use super::length::{Length, each, with_length};
use super::number::{Number, Row, flat, flat_mut};
use super::store::Store;
use crate::methods::lbp::channel::LinkEnd;
use crate::methods::lbp::graph::Graph;
use crate::methods::lbp::pull::Pull;
use crate::methods::lbp::timeline::{Moment, Timeline};
use crate::model::AgentId;
use crate::model::ids::LinkId;

/// A run between two rounds, from which it can go on in any pack.
pub(crate) struct Snapshot {
    /// In the order of [`State::entries`].
    pub(super) costs: Vec<Option<i64>>,
    pub(super) levels: Vec<u32>,
    pub(super) quantities: Vec<u32>,
    /// Per port, if the channel has memory.
    pub(super) ends: Vec<LinkEnd>,
}

/// Where one slot's numbers are.
#[derive(Clone, Copy)]
pub(super) struct Seats<'a> {
    pub seating: &'a Seating,
    pub shift: Place,
    pub scale: i64,
}

impl Seats<'_> {
    #[inline]
    fn steps(&self, micros: i64) -> i64 {
        // Drawn prices have five decimals, and a constant divisor is far cheaper.
        match self.scale {
            1 => micros,
            10 => micros / 10,
            scale => micros / scale,
        }
    }

    #[inline]
    pub fn inbox(&self, port: usize) -> Strip {
        let inbox = self.seating.inboxes[port];
        Strip { start: inbox.start + self.shift, ..inbox }
    }

    #[inline(always)]
    pub fn set_terms<N: Number>(
        self,
        store: &mut Store<N>,
        old: Option<Moment<'_>>,
        new: Moment<'_>,
    ) {
        let (Moment { graph, terms, .. }, Self { seating, shift, .. }) = (new, self);
        let (level_costs, inbox) = (&mut *store.level_costs, &mut *store.current);
        let numbers = terms.prices.iter().zip(&terms.quantities);
        for (index, ((&price, &top), curve)) in numbers.zip(&seating.level_costs).enumerate() {
            if old.is_none_or(|old| {
                (old.terms.prices[index], old.terms.quantities[index]) != (price, top)
            }) {
                let step = self.steps(price.wide_micros() as i64);
                let step = if graph.is_producer(AgentId::new(index)) { step } else { -step };
                let cost = |level| N::from_whole(step.wrapping_mul(level));
                fill(level_costs, curve.len, [curve.start + shift], (0, top as usize), cost);
            }
        }
        for (&place, &ratio) in seating.inputs.iter().zip(&terms.ratios) {
            put(&mut store.ratios, place + shift, ratio);
        }
        let (quantities, ratios) = (&*terms.quantities, &*terms.ratios);
        for (index, (link, ends)) in graph.links.iter().zip(&seating.links).enumerate() {
            let (id, open) = (LinkId::new(index), link.width_with(quantities, ratios));
            let width = if new.is_closed(id) { 0 } else { open };
            let kept = match old {
                None => 0,
                // Entries beyond the width may be finite where the recipient's own limit rules
                // them out, so they can stay only as long as that limit does.
                Some(old) => {
                    let (seller, before) = (link.seller.index(), old.width(id));
                    if (before, before, old.terms.quantities[seller])
                        == (width, open, quantities[seller])
                    {
                        continue;
                    }
                    before.min(width)
                }
            };
            let [seller, buyer] = ends.map(|end| end.start + shift);
            if ends[0].len == ends[1].len {
                fill(inbox, ends[0].len, [seller, buyer], (kept, width), |_| N::ZERO);
            } else {
                reset(inbox, Strip { start: seller, ..ends[0] }, kept, width);
                reset(inbox, Strip { start: buyer, ..ends[1] }, kept, width);
            }
        }
    }

    pub fn end<N: Number>(self, store: &Store<N>, port: usize) -> LinkEnd {
        let place = (self.seating.ports[port] + self.shift) as usize;
        store.ends[place / N::LANES].get(place % N::LANES)
    }

    pub fn set_end<N: Number>(
        self,
        store: &mut Store<N>,
        graph: &Graph,
        port: usize,
        end: LinkEnd,
    ) {
        let [place, partner] = [port, graph.ports[port].opposite.index()]
            .map(|port| self.seating.ports[port] + self.shift);
        store.ends[place as usize / N::LANES].set(place as usize % N::LANES, end, partner);
    }

    /// Starts the ends of a run's links. Their first messages say that nothing is chosen.
    pub fn start_ends<N: Number>(self, store: &mut Store<N>, timeline: &Timeline<'_>) {
        for (port, end) in timeline.first_ends() {
            self.set_end(store, timeline.graph(), port, end);
            put(&mut store.quantities, self.seating.ports[port] + self.shift, 0);
        }
    }

    /// Makes every pull let go.
    pub fn slacken<N: Number>(self, store: &mut Store<N>, graph: &Graph) {
        for port in 0..graph.ports.len() {
            let mut end = self.end(store, port);
            end.pull.strength = Pull::SLACK;
            self.set_end(store, graph, port, end);
        }
    }

    pub fn restore<N: Number>(self, store: &mut Store<N>, moment: Moment<'_>, snapshot: &Snapshot) {
        for (&place, &level) in self.seating.agents.iter().zip(&snapshot.levels) {
            put(&mut store.levels, place + self.shift, level);
        }
        for (port, &end) in snapshot.ends.iter().enumerate() {
            self.set_end(store, moment.graph, port, end);
        }
        let mut costs = snapshot.costs.iter();
        for (port, &place) in self.seating.ports.iter().enumerate() {
            put(&mut store.quantities, place + self.shift, snapshot.quantities[port]);
            let message =
                flat_mut(&mut store.current)[self.inbox(port).start as usize..].iter_mut();
            for (entry, cost) in
                message.step_by(N::LANES).skip(1).take(moment.width_at(port)).zip(&mut costs)
            {
                *entry = cost.map_or(N::INFINITY, |cost| N::from_whole(self.steps(cost)));
            }
        }
    }
}

#[inline(always)]
fn put<N: Number>(rows: &mut [Row<N>], place: Place, whole: u32) {
    flat_mut(rows)[place as usize] = N::from_whole(whole.into());
}

#[inline(always)]
pub(super) fn get<N: Number>(rows: &[Row<N>], place: Place) -> u32 {
    flat(rows)[place as usize].to_whole() as u32
}

/// Sets a message to zero for the quantities above `kept`, and to infinity above `width`.
#[inline]
pub(super) fn reset<N: Number>(inbox: &mut [Row<N>], message: Strip, kept: usize, width: usize) {
    fill(inbox, message.len, [message.start], (kept, width), |_| N::ZERO);
}

/// Sets the entries above `kept` of some curves to their `cost`, or to infinity above `last`.
#[inline(always)]
fn fill<N: Number, const STRIPS: usize>(
    rows: &mut [Row<N>],
    len: u32,
    starts: [Place; STRIPS],
    (kept, last): (usize, usize),
    cost: impl Fn(i64) -> N,
) {
    with_length!(len, |L| for start in starts {
        let (start, len) = (start as usize, L::of(len));
        let entries = &mut flat_mut(rows)[start..start + (len - 1) * N::LANES + 1];
        each!(L, len, |index| if index > kept {
            entries[index * N::LANES] =
                select_unpredictable(index <= last, cost(index as i64), N::INFINITY);
        });
    });
}
