//! Some runs side by side on lanes: putting a run into a slot, and reading it back.

use fearless_simd::Level;

use super::ends::strongest;
use super::kernel::Findings;
use super::layout::{Layout, SlotSet, Strip};
use super::number::{LaneSet, Number, Precision, Row, flat};
use super::orbit::Orbit;
use super::seats::{Seats, Snapshot, get, reset};
use super::simd::simd_level;
use super::store::{Store, Task};
use crate::methods::lbp::channel::{Channel, LinkEnd};
use crate::methods::lbp::state::State;
use crate::methods::lbp::timeline::{Moment, Timeline};
use crate::model::AgentId;
use crate::numbers::Money;
use crate::run::Settings;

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

#[derive(Default)]
struct Slot {
    /// Millionths per step of its numbers.
    scale: i64,
    /// The inboxes of its closed links.
    closed: Vec<Strip>,
    orbit: Orbit,
}

pub(crate) struct Pack {
    pub(super) layout: Layout,
    store: AnyStore,
    slots: Vec<Slot>,
    /// The slots that chose last, and each cohort's lanes among them.
    choosing: (SlotSet, Vec<LaneSet>),
    range: i64,
    pub(super) channel: Channel,
    /// The strongest pull that it holds.
    strongest: i64,
    /// The slots whose pulls are stronger, once the pulls have been added to the current messages.
    too_strong: Option<SlotSet>,
    simd: Level,
}

impl Pack {
    pub(super) fn new(layout: Layout, settings: &Settings) -> Self {
        let channel = Channel::new(settings);
        // Messages and pulls get half of the range each.
        let range = layout.precision.range(layout.degree()) >> u32::from(channel.pulls);
        let entries = layout.ports.iter().map(|port| port.entries).max().unwrap_or(0);
        Self {
            store: match layout.precision {
                Precision::Narrow => AnyStore::Narrow(Store::new(&layout, channel)),
                Precision::Wide => AnyStore::Wide(Store::new(&layout, channel)),
            },
            slots: (0..layout.slot_count()).map(|_| Slot::default()).collect(),
            choosing: (0, vec![0; layout.cohorts.len()]),
            range,
            channel,
            strongest: strongest(range, entries),
            too_strong: None,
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
        let Some(scale) = scale(timeline, snapshot, self.precision(), self.channel, self.range)
        else {
            return false;
        };
        let strengths = snapshot.iter().flat_map(|all| &all.ends).map(|end| end.pull.strength);
        if self.channel.pulls && strengths.fold(0, i64::max) > self.strongest {
            return false;
        }
        self.slots[slot].scale = scale;
        self.slots[slot].orbit.forget();
        let moment = timeline.moment(applied);
        self.set_terms(slot, None, moment);
        let (seating, shift) = self.layout.seating(slot);
        let seats = Seats { seating, shift, scale };
        with_store!(&mut self.store, |store| match snapshot {
            Some(snapshot) => seats.restore(store, moment, snapshot),
            None if self.channel.has_memory() => seats.start_ends(store, timeline),
            None => {}
        });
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
            ends: (0..moment.graph.ports.len() * usize::from(self.channel.has_memory()))
                .map(|port| state.end(port))
                .collect(),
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
        if self.channel.pulls && old.is_some() {
            with_store!(&mut self.store, |store| seats.slacken(store, new.graph));
        }
        self.too_strong = None;
    }

    /// Some slots choose their states by the current messages. If `sends`, all slots work out their
    /// next messages too, which count once the round is [finished](Self::finish_round).
    pub fn update(&mut self, choosing: SlotSet, sends: bool) -> Findings {
        if std::mem::replace(&mut self.choosing.0, choosing) != choosing {
            self.layout.lanes_of(choosing, &mut self.choosing.1);
        }
        let (layout, range, simd) = (&self.layout, self.range, self.simd);
        let task = Task { layout, choosing: &self.choosing.1, sends, range, simd };
        with_store!(&mut self.store, |store| {
            let pull =
                || if self.channel.pulls { store.pull(layout, self.strongest, simd) } else { 0 };
            let overflowed = *self.too_strong.get_or_insert_with(pull);
            store.update(&task) | Findings { overflowed, changed: 0 }
        })
    }

    pub fn finish_round(&mut self) {
        self.too_strong = None;
        with_store!(&mut self.store, |store| {
            store.finish_round(&self.layout, self.channel, self.simd);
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
            seating.inboxes.iter().map(|inbox| Strip { start: inbox.start + shift, ..*inbox });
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
    channel: Channel,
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
    let mut scale = 1;
    if is_round && precision == Precision::Narrow && channel.keeps_factors() {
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

    fn end(&self, port: usize) -> LinkEnd {
        with_store!(&self.pack.store, |store| self.seats.end(store, port))
    }

    #[inline]
    fn received(&self, port: usize, units: usize) -> [Option<i64>; 2] {
        fn micros<N: Number>(
            rows: &[Row<N>],
            message: Strip,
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
