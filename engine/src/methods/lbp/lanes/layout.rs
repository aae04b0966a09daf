//! Where the agents of some runs sit among the lanes, and where their curves and messages lie.
//!
//! A **cohort** is the agents that one vector updates together. A **slot** is room for one run.
//! Runs of one graph have a lane each, so a cohort is one agent of every run, and a message goes
//! straight to its recipient's rows. Otherwise a cohort is any agents of like shape, and messages
//! are delivered lane by lane.

use std::ops::Range;

use super::number::{LaneSet, Precision};

/// The most lanes in a vector.
pub const LANES: usize = 8;

/// A set of slots, one per bit.
pub(crate) type SlotSet = u64;

/// One lane of a cohort, side, port or row: its index x the lanes in a vector + the lane.
pub(super) type Place = u32;

impl Precision {
    #[inline]
    pub(super) fn place(self, index: usize, lane: usize) -> Place {
        ((index << self.lanes().ilog2()) + lane) as Place
    }

    #[inline]
    pub(super) fn index_and_lane(self, place: Place) -> (usize, usize) {
        (place as usize >> self.lanes().ilog2(), place as usize & (self.lanes() - 1))
    }
}

pub(super) struct Cohort {
    pub levels: u32,
    /// The length of every message and curve of levels, if that is one of the unrolled ones.
    pub unrolled: Option<u32>,
    /// The first cohort after it that is unrolled otherwise.
    pub alike_until: u32,
    pub sides: Range<u32>,
    pub ports: Range<u32>,
    /// Its first row among the costs of levels.
    pub level_costs: u32,
    /// The slot of the agent in each lane, if there are routes.
    pub slots: [u8; LANES],
    /// At least the min-plus steps of a round.
    pub work: u64,
}

pub(super) struct Side {
    /// Its position among all sides.
    pub index: u32,
    pub first_port: u32,
    pub links: u32,
    pub totals: u32,
    pub max_ratio: u32,
    /// Copies of its first two ports, which are all that most sides have.
    pub first: Port,
    pub second: Port,
}

impl Side {
    #[inline(always)]
    pub fn ports(&self) -> Range<usize> {
        self.first_port as usize..self.first_port as usize + self.links as usize
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Port {
    /// The first row of the message that it receives, and of the one that it sends.
    pub inbox: u32,
    pub outbox: u32,
    pub entries: u32,
    /// The first row and the length of the forward curve that ends with this port. The first port
    /// of a side has none, since its message is that curve.
    pub curve: u32,
    pub totals: u32,
}

/// One message's way from an outbox to an inbox.
pub(super) struct Route {
    pub from: Place,
    pub to: Place,
    pub entries: u32,
}

/// The places of a graph's parts.
pub(super) struct Seating {
    pub agents: Vec<Place>,
    /// The side of each input, in the order of [`Terms::ratios`](crate::Terms::ratios).
    pub inputs: Vec<Place>,
    pub ports: Vec<Place>,
    /// Per port.
    pub inboxes: Vec<Strip>,
    /// Per link, its seller's inbox and its buyer's.
    pub links: Vec<[Strip; 2]>,
    /// Per agent.
    pub level_costs: Vec<Strip>,
}

/// One lane of consecutive rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Strip {
    pub start: Place,
    pub len: u32,
}

/// The longest of each kind of working curve, in rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    pub curves: usize,
    pub by_level: usize,
    pub totals: usize,
}

impl Room {
    pub fn rows(self) -> usize {
        self.curves + 2 * self.by_level + self.totals
    }
}

pub(super) struct Layout {
    pub precision: Precision,
    pub cohorts: Vec<Cohort>,
    pub sides: Vec<Side>,
    pub ports: Vec<Port>,
    /// In the order of the inboxes. `None` if the slots share a graph.
    pub routes: Option<Vec<Route>>,
    pub message_rows: usize,
    pub level_rows: usize,
    pub room: Room,
    pub seatings: Vec<Seating>,
}

impl Layout {
    pub fn slot_count(&self) -> usize {
        if self.routes.is_some() { self.seatings.len() } else { self.precision.lanes() }
    }

    /// A slot's seating, and what to add to each of its places.
    #[inline]
    pub fn seating(&self, slot: usize) -> (&Seating, Place) {
        match self.routes {
            Some(_) => (&self.seatings[slot], 0),
            None => (&self.seatings[0], slot as Place),
        }
    }

    /// The rows of the message that a port receives, counted from `first_row`.
    #[inline(always)]
    pub fn inbox(&self, port: usize, first_row: usize) -> Range<usize> {
        let Port { inbox, entries, .. } = self.ports[port];
        inbox as usize - first_row..(inbox + entries) as usize - first_row
    }

    /// Sets each cohort's lanes whose slots are among these.
    pub fn lanes_of(&self, slots: SlotSet, lanes: &mut [LaneSet]) {
        if self.routes.is_none() {
            return lanes.fill(slots as LaneSet);
        }
        for (cohort, lanes) in self.cohorts.iter().zip(lanes) {
            let chosen = cohort.slots.iter().map(|slot| (slots >> slot & 1) as LaneSet);
            *lanes = chosen.rev().fold(0, |set, lane| set << 1 | lane);
        }
    }

    /// The slots of some of a cohort's lanes.
    #[inline]
    pub fn slots_of(&self, cohort: &Cohort, lanes: LaneSet) -> SlotSet {
        if self.routes.is_none() {
            return lanes.into();
        }
        let slots = cohort.slots.iter().enumerate();
        slots.fold(0, |set, (lane, slot)| set | SlotSet::from(lanes >> lane & 1) << slot)
    }

    /// The most links of any cohort.
    pub fn degree(&self) -> usize {
        self.cohorts.iter().map(|cohort| cohort.ports.len()).max().unwrap_or(0)
    }

    /// At least the min-plus steps of a round of any one of its runs.
    pub fn work(&self) -> f64 {
        let lanes = if self.routes.is_some() { self.precision.lanes() } else { 1 };
        self.cohorts.iter().map(|cohort| cohort.work as f64 * lanes as f64).sum()
    }

    /// The vector add-and-min pairs in the convolutions of a round, less those with a zero.
    pub fn min_plus_steps(&self) -> u64 {
        // The pairs of an entry from 1 on and one from `least` on, whose sum is below `totals`.
        let pairs = |first: u32, least: u32, second: u32, totals: u32| -> u64 {
            (1..first)
                .map(|i| second.min(totals.saturating_sub(i)).saturating_sub(least) as u64)
                .sum()
        };
        let link_steps = |pair: &[Port]| {
            let (before, entries, totals) = (pair[0].totals, pair[1].entries, pair[1].totals);
            pairs(entries, 1, before, totals)
                + pairs(before, 0, entries, totals)
                + pairs(entries, 0, before, totals)
        };
        self.sides.iter().flat_map(|side| self.ports[side.ports()].windows(2)).map(link_steps).sum()
    }
}
