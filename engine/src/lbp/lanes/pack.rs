//! Some runs side by side on lanes: putting a run into a slot, and reading it back.

use std::hint::select_unpredictable;

use fearless_simd::Level;

use super::kernel::Findings;
use super::layout::{Layout, Place, Seating, SlotSet, Table};
use super::min_plus::{Length, each, with_length};
use super::number::{LaneSet, Number, Precision, Row, flat, flat_mut};
use super::orbit::Orbit;
use super::simd::simd_level;
use super::store::{Store, Task};
use crate::ids::LinkId;
use crate::lbp::damping::Damping;
use crate::lbp::state::State;
use crate::lbp::timeline::{Moment, Timeline};
use crate::{AgentId, Money, Settings};

enum AnyStore {
    Narrow(Store<i32>),
    Wide(Store<f64>),
}

/// Runs `$body` on the store, whichever numbers it holds.
macro_rules! with_store {
    ($any:expr, |$store:ident| $body:expr) => {
        match $any {
            AnyStore::Narrow($store) => $body,
            AnyStore::Wide($store) => $body,
        }
    };
}

/// A run between two rounds, from which it can go on in any pack.
pub(crate) struct Snapshot {
    /// In the order of [`State::entries`].
    costs: Vec<Option<i64>>,
    levels: Vec<u32>,
    quantities: Vec<u32>,
}

#[derive(Default)]
struct Slot {
    /// Millionths per step of its numbers.
    scale: i64,
    /// The inboxes of its closed links.
    closed: Vec<Table>,
    orbit: Orbit,
}

pub(crate) struct Pack {
    pub(super) layout: Layout,
    store: AnyStore,
    slots: Vec<Slot>,
    /// The slots that chose last, and each cohort's lanes among them.
    choosing: (SlotSet, Vec<LaneSet>),
    range: i64,
    damping: Option<Damping>,
    simd: Level,
}

impl Pack {
    pub(super) fn new(layout: Layout, settings: &Settings) -> Self {
        Self {
            store: match layout.precision {
                Precision::Narrow => AnyStore::Narrow(Store::new(&layout)),
                Precision::Wide => AnyStore::Wide(Store::new(&layout)),
            },
            slots: (0..layout.slot_count()).map(|_| Slot::default()).collect(),
            choosing: (0, vec![0; layout.cohorts.len()]),
            range: layout.precision.range(layout.degree()),
            damping: Damping::new(settings),
            simd: simd_level(settings.kernel),
            layout,
        }
    }

    pub fn precision(&self) -> Precision {
        self.layout.precision
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    /// The add-and-min pairs in the convolutions of a round, counting every lane.
    pub fn min_plus_operations(&self) -> u64 {
        self.layout.min_plus_steps() * self.precision().lanes() as u64
    }

    /// Puts a run into a slot, at its start or at a snapshot, unless its numbers do not fit.
    /// At its start, the slot keeps the choices of the run before it until it makes its own.
    pub fn load(
        &mut self,
        slot: usize,
        timeline: &Timeline<'_>,
        applied: usize,
        snapshot: Option<&Snapshot>,
    ) -> bool {
        let Some(scale) = scale(timeline, snapshot, self.precision(), self.damping, self.range)
        else {
            return false;
        };
        self.slots[slot].scale = scale;
        self.slots[slot].orbit.forget();
        let moment = timeline.moment(applied);
        self.set_terms(slot, None, moment);
        if let Some(snapshot) = snapshot {
            let (seating, shift) = self.layout.seating(slot);
            let seats = Seats { seating, shift, scale };
            with_store!(&mut self.store, |store| seats.restore(store, moment, snapshot));
        }
        true
    }

    pub fn snapshot(&self, slot: usize, moment: Moment<'_>) -> Snapshot {
        let state = self.state(slot);
        let mut costs = Vec::with_capacity(4 * moment.graph.ports.len());
        state.entries(moment).for_each(|[_, cost]| costs.push(cost));
        Snapshot {
            costs,
            levels: moment.graph.agents().map(|agent| state.level(agent)).collect(),
            quantities: (0..moment.graph.ports.len()).map(|port| state.quantity(port)).collect(),
        }
    }

    /// Messages are kept from the `old` moment, and newly possible quantities start at zero.
    pub fn set_terms(&mut self, slot: usize, old: Option<Moment<'_>>, new: Moment<'_>) {
        let ((seating, shift), Slot { scale, closed, .. }) =
            (self.layout.seating(slot), &mut self.slots[slot]);
        let seats = Seats { seating, shift, scale: *scale };
        closed.clear();
        for link in new.closed.iter().map(|link| &new.graph.links[link.index()]) {
            let ports = [link.seller_port, link.buyer_port];
            closed.extend(ports.map(|port| seats.inbox(port.index())));
        }
        // A start is the common case, and gets code of its own.
        with_store!(&mut self.store, |store| match old {
            None => seats.set_terms(store, None, new),
            old => seats.set_terms(store, old, new),
        });
    }

    /// Some slots choose their states by the current messages. If `sends`, all slots work out their
    /// next messages too, which count once the round is [finished](Self::finish_round).
    pub fn update(&mut self, choosing: SlotSet, sends: bool) -> Findings {
        if std::mem::replace(&mut self.choosing.0, choosing) != choosing {
            self.layout.lanes_of(choosing, &mut self.choosing.1);
        }
        let (layout, range, simd) = (&self.layout, self.range, self.simd);
        let task = Task { layout, choosing: &self.choosing.1, sends, range, simd };
        with_store!(&mut self.store, |store| store.update(&task))
    }

    pub fn finish_round(&mut self) {
        with_store!(&mut self.store, |store| {
            store.finish_round(&self.layout, self.damping, self.simd);
            for &port in self.slots.iter().flat_map(|slot| &slot.closed) {
                reset(&mut store.current, port, 0, 0);
            }
        });
    }

    /// Those of some slots whose messages are at rest, and will stay so until their terms change.
    pub fn at_rest(&self, slots: SlotSet) -> SlotSet {
        with_store!(&self.store, |store| store.unmoved(&self.layout, slots, self.simd))
    }

    /// Asked after every round from some round on, says whether the messages have begun to repeat.
    pub fn repeats(&mut self, slot: usize) -> bool {
        let ((seating, shift), orbit) = (self.layout.seating(slot), &mut self.slots[slot].orbit);
        let messages =
            seating.inboxes.iter().map(|inbox| Table { start: inbox.start + shift, ..*inbox });
        with_store!(&self.store, |store| orbit.has_closed(flat(&store.current), messages))
    }

    pub fn state(&self, slot: usize) -> SlotState<'_> {
        let ((seating, shift), scale) = (self.layout.seating(slot), self.slots[slot].scale);
        SlotState { pack: self, seats: Seats { seating, shift, scale } }
    }
}

/// The millionths per step at which a run's numbers are within the range, if they are.
pub(super) fn scale(
    timeline: &Timeline<'_>,
    snapshot: Option<&Snapshot>,
    precision: Precision,
    damping: Option<Damping>,
    range: i64,
) -> Option<i64> {
    let (mut largest, mut is_round) = (0, true);
    for terms in timeline.all_terms() {
        for (price, &quantity) in terms.prices.iter().zip(&terms.quantities) {
            let price = (price.wide_micros() as i64).abs();
            largest = largest.max(price * i64::from(quantity));
            is_round &= price.unsigned_abs().is_multiple_of(10);
        }
    }
    // Sums and minima keep a common factor, so dividing it out widens the range for free.
    // Damping rounds to millionths, and so rules that out.
    let mut scale = 1;
    if is_round && precision == Precision::Narrow && damping.is_none() {
        let divides_all = |factor: i64| {
            timeline
                .all_terms()
                .all(|terms| terms.prices.iter().all(|price| price.micros() % factor == 0))
        };
        scale = 10;
        while scale < Money::SCALE && divides_all(10 * scale) {
            scale *= 10;
        }
    }
    let costs = snapshot.into_iter().flat_map(|snapshot| snapshot.costs.iter().flatten());
    (costs.fold(largest, |largest, cost| largest.max(cost.abs())) < range * scale).then_some(scale)
}

/// Where one slot's numbers are.
#[derive(Clone, Copy)]
struct Seats<'a> {
    seating: &'a Seating,
    shift: Place,
    scale: i64,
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
    fn inbox(&self, port: usize) -> Table {
        let inbox = self.seating.inboxes[port];
        Table { start: inbox.start + self.shift, ..inbox }
    }

    #[inline(always)]
    fn set_terms<N: Number>(self, store: &mut Store<N>, old: Option<Moment<'_>>, new: Moment<'_>) {
        let (Moment { graph, terms, .. }, Self { seating, shift, .. }) = (new, self);
        let (level_costs, inbox) = (&mut *store.level_costs, &mut *store.current);
        let numbers = terms.prices.iter().zip(&terms.quantities);
        for (index, ((&price, &top), table)) in numbers.zip(&seating.level_costs).enumerate() {
            if old.is_none_or(|old| {
                (old.terms.prices[index], old.terms.quantities[index]) != (price, top)
            }) {
                let step = self.steps(price.wide_micros() as i64);
                let step = if graph.is_producer(AgentId::new(index)) { step } else { -step };
                let cost = |level| N::from_whole(step.wrapping_mul(level));
                fill(level_costs, table.len, [table.start + shift], (0, top as usize), cost);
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
                reset(inbox, Table { start: seller, ..ends[0] }, kept, width);
                reset(inbox, Table { start: buyer, ..ends[1] }, kept, width);
            }
        }
    }

    fn restore<N: Number>(self, store: &mut Store<N>, moment: Moment<'_>, snapshot: &Snapshot) {
        for (&place, &level) in self.seating.agents.iter().zip(&snapshot.levels) {
            put(&mut store.levels, place + self.shift, level);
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
fn get<N: Number>(rows: &[Row<N>], place: Place) -> u32 {
    flat(rows)[place as usize].to_whole() as u32
}

/// Sets a message to zero for the quantities above `kept`, and to infinity above `width`.
#[inline]
fn reset<N: Number>(inbox: &mut [Row<N>], message: Table, kept: usize, width: usize) {
    fill(inbox, message.len, [message.start], (kept, width), |_| N::ZERO);
}

/// Sets the entries above `kept` of some tables to their `cost`, or to infinity above `last`.
#[inline(always)]
fn fill<N: Number, const TABLES: usize>(
    rows: &mut [Row<N>],
    len: u32,
    starts: [Place; TABLES],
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

/// The run in one slot.
pub(crate) struct SlotState<'a> {
    pack: &'a Pack,
    seats: Seats<'a>,
}

impl State for SlotState<'_> {
    #[inline]
    fn level(&self, agent: AgentId) -> u32 {
        let place = self.seats.seating.agents[agent.index()] + self.seats.shift;
        with_store!(&self.pack.store, |store| get(&store.levels, place))
    }

    #[inline]
    fn quantity(&self, port: usize) -> u32 {
        let place = self.seats.seating.ports[port] + self.seats.shift;
        with_store!(&self.pack.store, |store| get(&store.quantities, place))
    }

    #[inline]
    fn received(&self, port: usize, units: usize) -> [Option<i64>; 2] {
        fn micros<N: Number>(
            rows: &[Row<N>],
            message: Table,
            units: usize,
            scale: i64,
        ) -> Option<i64> {
            let cost = flat(rows)[message.start as usize + units * N::LANES];
            (cost < N::HORIZON).then(|| cost.to_whole() * scale)
        }
        let (message, scale) = (self.seats.inbox(port), self.seats.scale);
        with_store!(&self.pack.store, |store| {
            [
                micros(&store.other, message, units, scale),
                micros(&store.current, message, units, scale),
            ]
        })
    }
}
