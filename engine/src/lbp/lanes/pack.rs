//! Some runs side by side on lanes: putting a run into a slot, and reading it back.

use fearless_simd::Level;

use super::choose::Chosen;
use super::kernel::Findings;
use super::layout::{LANES, Layout, Place, Seating, SlotSet, index_and_lane};
use super::number::{LaneSet, Number, Precision, Row};
use super::simd::simd_level;
use super::store::{Store, Task};
use crate::ids::LinkId;
use crate::lbp::damping::Damping;
use crate::lbp::state::State;
use crate::lbp::timeline::{Moment, Timeline};
use crate::{AgentId, Money, Settings, Terms};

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

#[derive(Clone, Default)]
struct Slot {
    /// Millionths per step of its numbers.
    scale: i64,
    /// The ports of its closed links.
    closed: Vec<Place>,
}

pub(crate) struct Pack {
    pub(super) layout: Layout,
    store: AnyStore,
    slots: Vec<Slot>,
    /// The slots that chose last, and each cohort's lanes among them.
    choosing: (SlotSet, Vec<LaneSet>),
    active: Vec<LaneSet>,
    levels: Vec<[u32; LANES]>,
    quantities: Vec<[u32; LANES]>,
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
            slots: vec![Slot::default(); layout.slot_count()],
            choosing: (0, vec![0; layout.cohorts.len()]),
            active: vec![0; layout.cohorts.len()],
            levels: vec![[0; LANES]; layout.cohorts.len()],
            quantities: vec![[0; LANES]; layout.ports.len()],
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
        let moment = timeline.moment(applied);
        self.set_terms(slot, None, moment);
        let (seating, shift) = self.layout.seating(slot);
        for (agent, &place) in seating.agents.iter().enumerate() {
            let (cohort, lane) = index_and_lane(place + shift);
            let level = snapshot.map_or(0, |snapshot| snapshot.levels[agent]);
            self.levels[cohort][lane] = level;
            self.active[cohort] =
                self.active[cohort] & !(1 << lane) | LaneSet::from(level > 0) << lane;
        }
        for (port, &place) in seating.ports.iter().enumerate() {
            self.quantities.as_flattened_mut()[(place + shift) as usize] =
                snapshot.map_or(0, |snapshot| snapshot.quantities[port]);
        }
        if let Some(snapshot) = snapshot {
            let seats = Seats { layout: &self.layout, seating, shift, scale };
            with_store!(&mut self.store, |store| seats.restore(store, moment, &snapshot.costs));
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
        let ((seating, shift), Slot { scale, closed }) =
            (self.layout.seating(slot), &mut self.slots[slot]);
        closed.clear();
        for link in new.closed.iter().map(|link| &new.graph.links[link.index()]) {
            let ports = [link.seller_port, link.buyer_port];
            closed.extend(ports.map(|port| seating.ports[port.index()] + shift));
        }
        let seats = Seats { layout: &self.layout, seating, shift, scale: *scale };
        with_store!(&mut self.store, |store| seats.set_terms(store, old, new));
    }

    /// Some slots choose their states by the current messages. If `sends`, all slots work out their
    /// next messages too, which count once the round is [finished](Self::finish_round).
    pub fn update(&mut self, choosing: SlotSet, sends: bool) -> Findings {
        if std::mem::replace(&mut self.choosing.0, choosing) != choosing {
            self.layout.lanes_of(choosing, &mut self.choosing.1);
        }
        let (layout, range, simd) = (&self.layout, self.range, self.simd);
        let task = Task { layout, choosing: &self.choosing.1, sends, range, simd };
        let (active, levels) = (&mut *self.active, &mut *self.levels);
        let quantities = &mut *self.quantities;
        let chosen = Chosen { first_cohort: 0, first_port: 0, active, levels, quantities };
        with_store!(&mut self.store, |store| store.update(&task, chosen))
    }

    pub fn finish_round(&mut self) {
        with_store!(&mut self.store, |store| {
            store.finish_round(&self.layout, self.damping, self.simd);
            for &port in self.slots.iter().flat_map(|slot| &slot.closed) {
                reset(&self.layout, &mut store.current, port, 0, 0);
            }
        });
    }

    pub fn state(&self, slot: usize) -> SlotState<'_> {
        let ((seating, shift), scale) = (self.layout.seating(slot), self.slots[slot].scale);
        SlotState { pack: self, seats: Seats { layout: &self.layout, seating, shift, scale } }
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
    let prices =
        || timeline.all_terms().flat_map(|terms| &terms.prices).map(|price| price.micros());
    // Sums and minima keep a common factor, so dividing it out widens the range for free.
    // Damping rounds to millionths, and so rules that out.
    let mut scale = 1;
    if precision == Precision::Narrow && damping.is_none() && prices().all(|price| price % 10 == 0)
    {
        scale = 10;
        while scale < Money::SCALE && prices().all(|price| price % (10 * scale) == 0) {
            scale *= 10;
        }
    }
    let mut largest = 0;
    for terms in timeline.all_terms() {
        for (price, &quantity) in terms.prices.iter().zip(&terms.quantities) {
            largest = largest.max(price.micros().abs() * i64::from(quantity));
        }
    }
    let costs = snapshot.into_iter().flat_map(|snapshot| snapshot.costs.iter().flatten());
    (costs.fold(largest, |largest, cost| largest.max(cost.abs())) < range * scale).then_some(scale)
}

/// Where one slot's numbers are.
#[derive(Clone, Copy)]
struct Seats<'a> {
    layout: &'a Layout,
    seating: &'a Seating,
    shift: Place,
    scale: i64,
}

impl Seats<'_> {
    /// Exact, since the quotient is a whole number, and much quicker than in integers.
    #[inline]
    fn steps(&self, micros: i64) -> i64 {
        (micros as f64 / self.scale as f64) as i64
    }

    fn set_terms<N: Number>(&self, store: &mut Store<N>, old: Option<Moment<'_>>, new: Moment<'_>) {
        let (Moment { graph, terms, .. }, Self { layout, seating, shift, .. }) = (new, *self);
        for (agent, &place) in graph.agents().zip(&seating.agents) {
            let (cohort, lane) = index_and_lane(place + shift);
            let cohort = &layout.cohorts[cohort];
            let unit_cost = self.steps(graph.unit_cost(terms, agent).micros());
            let top = terms.quantities[agent.index()] as usize;
            let rows =
                &mut store.level_costs[cohort.level_costs as usize..][..cohort.levels as usize];
            for (level, row) in rows.iter_mut().enumerate().skip(1) {
                let cost = N::from_whole(unit_cost.wrapping_mul(level as i64));
                row.set(lane, std::hint::select_unpredictable(level <= top, cost, N::INFINITY));
            }
        }
        for (&place, &ratio) in seating.inputs.iter().zip(&terms.ratios) {
            let (side, lane) = index_and_lane(place + shift);
            store.ratios[side].set(lane, N::from_whole(ratio.into()));
        }
        for (id, link) in (0..).map(LinkId::new).zip(&graph.links) {
            let (width, old_width) = (new.width(id), old.map(|old| old.width(id)));
            // Entries beyond the width may be finite, where the recipient's own limit rules them out.
            let limits = |terms: &Terms| (link.width(terms), terms.quantities[link.seller.index()]);
            if old_width != Some(width) || old.is_some_and(|old| limits(old.terms) != limits(terms))
            {
                for port in [link.seller_port, link.buyer_port] {
                    let (port, kept) =
                        (seating.ports[port.index()] + shift, old_width.unwrap_or(0));
                    reset(layout, &mut store.current, port, kept.min(width), width);
                }
            }
        }
    }

    fn restore<N: Number>(&self, store: &mut Store<N>, moment: Moment<'_>, costs: &[Option<i64>]) {
        let mut costs = costs.iter();
        for (port, &place) in self.seating.ports.iter().enumerate() {
            let (seat, lane) = index_and_lane(place + self.shift);
            let rows = &mut store.current[self.layout.ports[seat].inbox as usize + 1..];
            for (row, cost) in rows[..moment.width_at(port)].iter_mut().zip(&mut costs) {
                row.set(lane, cost.map_or(N::INFINITY, |cost| N::from_whole(self.steps(cost))));
            }
        }
    }
}

/// Sets a port's message to zero for the quantities above `kept`, and to infinity above `width`.
#[inline]
fn reset<N: Number>(layout: &Layout, inbox: &mut [Row<N>], port: Place, kept: usize, width: usize) {
    let (seat, lane) = index_and_lane(port);
    let port = &layout.ports[seat];
    let rows = &mut inbox[port.inbox as usize..][..port.entries as usize];
    for (units, row) in rows.iter_mut().enumerate().skip(kept + 1) {
        row.set(lane, std::hint::select_unpredictable(units <= width, N::ZERO, N::INFINITY));
    }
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
        self.pack.levels.as_flattened()[place as usize]
    }

    #[inline]
    fn quantity(&self, port: usize) -> u32 {
        let place = self.seats.seating.ports[port] + self.seats.shift;
        self.pack.quantities.as_flattened()[place as usize]
    }

    #[inline]
    fn received(&self, port: usize, units: usize) -> [Option<i64>; 2] {
        fn micros<N: Number>(cost: N, scale: i64) -> Option<i64> {
            (cost < N::HORIZON).then(|| cost.to_whole() * scale)
        }
        let Seats { layout, seating, shift, scale } = self.seats;
        let (seat, lane) = index_and_lane(seating.ports[port] + shift);
        let row = layout.ports[seat].inbox as usize + units;
        with_store!(&self.pack.store, |store| {
            [&store.other, &store.current].map(|rows| micros(rows[row].get(lane), scale))
        })
    }
}
