//! Where the agents of some runs sit among the lanes, and where their tables and messages lie.
//!
//! A **cohort** is the agents that one vector updates together. A **slot** is room for one run.
//! Runs of one graph have a lane each, so a cohort is one agent of every run, and a message goes
//! straight to its recipient's rows. Otherwise a cohort is any agents of like shape, and messages
//! are delivered lane by lane.

use std::ops::Range;

use smallvec::SmallVec;

use super::number::{LaneSet, Precision};
use super::shape::{Member, Outline, Shapes, SideShape, unrolled_levels, work};

/// The most lanes in a vector.
pub const LANES: usize = 8;
/// 256 MB for each of a pack's lists of rows.
const MAX_ROWS: usize = 1 << 23;
/// Runs of one graph beyond this many rows of messages take turns in a smaller pack.
const MAX_SHARED_ROWS: usize = 1 << 21;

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
    fn index_and_lane(self, place: Place) -> (usize, usize) {
        (place as usize >> self.lanes().ilog2(), place as usize & (self.lanes() - 1))
    }
}

pub(super) struct Cohort {
    pub levels: u32,
    /// The length of every message and table of levels, if that is one of the unrolled ones.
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
    /// The first row and the length of the forward table that ends with this port. The first port
    /// of a side has none, since its message is that table.
    pub table: u32,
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
    pub inboxes: Vec<Table>,
    /// Per link, its seller's inbox and its buyer's.
    pub links: Vec<[Table; 2]>,
    /// Per agent.
    pub level_costs: Vec<Table>,
}

/// One lane of consecutive rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Table {
    pub start: Place,
    pub len: u32,
}

/// The longest of each kind of working table, in rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    pub tables: usize,
    pub by_level: usize,
    pub totals: usize,
}

impl Room {
    pub fn rows(self) -> usize {
        self.tables + 2 * self.by_level + self.totals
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
    seatings: Vec<Seating>,
}

impl Layout {
    /// A slot per lane, for any runs within the outline. `None` if that takes too much memory.
    pub fn shared(outline: Outline<'_>, precision: Precision) -> Option<Self> {
        let outlines = [outline];
        let mut layout = Self::empty(&outlines, precision)?;
        let shapes = Shapes::new(&outlines);
        for member in shapes.members.chunks(1) {
            layout.push_cohort(&outlines, &shapes, member)?;
        }

        // Either end of a link may be padded to the longer message.
        let (ports, seats) = (&mut layout.ports, &layout.seatings[0].ports);
        let mut rows = 0;
        for (port, &seat) in outlines[0].graph.ports.iter().zip(seats) {
            let [own, other] =
                [seat, seats[port.opposite.index()]].map(|at| precision.index_and_lane(at).0);
            (ports[own].inbox, ports[other].outbox) = (rows, rows);
            rows += ports[own].entries.max(ports[other].entries);
        }
        layout.message_rows = rows as usize;
        (layout.message_rows <= MAX_SHARED_ROWS).then(|| layout.finish(&outlines))
    }

    /// A slot per outline. `None` if that takes too much memory.
    pub fn mixed(outlines: &[Outline<'_>], precision: Precision) -> Option<Self> {
        assert!(outlines.len() <= SlotSet::BITS as usize);
        let mut layout = Self::empty(outlines, precision)?;
        let mut shapes = Shapes::new(outlines);
        shapes.sort();
        let mut members = &shapes.members[..];
        while !members.is_empty() {
            let cohort = shapes.cohort(members, precision.lanes());
            layout.push_cohort(outlines, &shapes, cohort)?;
            members = &members[cohort.len()..];
        }

        let mut senders = vec![None; layout.ports.len() * precision.lanes()];
        for (outline, seating) in outlines.iter().zip(&layout.seatings) {
            for (port, &seat) in outline.graph.ports.iter().zip(&seating.ports) {
                senders[seat as usize] = Some(seating.ports[port.opposite.index()]);
            }
        }
        let route = |(seat, sender): (Place, Option<Place>)| {
            let [(to, lane), (from, sender_lane)] =
                [seat, sender?].map(|at| precision.index_and_lane(at));
            let (to, from) = (layout.ports[to], layout.ports[from]);
            Some(Route {
                from: precision.place(from.outbox as usize, sender_lane),
                to: precision.place(to.inbox as usize, lane),
                entries: from.entries.min(to.entries),
            })
        };
        layout.routes = Some((0..).zip(senders).filter_map(route).collect());
        Some(layout.finish(outlines))
    }

    /// Copies what is now settled to where it is needed most often.
    fn finish(mut self, outlines: &[Outline<'_>]) -> Self {
        let mut end = 0;
        for alike in self.cohorts.chunk_by_mut(|a, b| a.unrolled == b.unrolled) {
            end += alike.len() as u32;
            alike.iter_mut().for_each(|cohort| cohort.alike_until = end);
        }
        for side in &mut self.sides {
            let port =
                |link: usize| self.ports[side.ports()].get(link).copied().unwrap_or_default();
            (side.first, side.second) = (port(0), port(1));
        }
        let precision = self.precision;
        let inbox = |&seat: &Place| {
            let (port, lane) = precision.index_and_lane(seat);
            let Port { inbox, entries, .. } = self.ports[port];
            Table { start: precision.place(inbox as usize, lane), len: entries }
        };
        let level_costs = |&seat: &Place| {
            let (cohort, lane) = precision.index_and_lane(seat);
            let Cohort { level_costs, levels, .. } = self.cohorts[cohort];
            Table { start: precision.place(level_costs as usize, lane), len: levels }
        };
        for (seating, outline) in self.seatings.iter_mut().zip(outlines) {
            seating.inboxes = seating.ports.iter().map(inbox).collect();
            let links = outline.graph.links.iter().map(|link| [link.seller_port, link.buyer_port]);
            seating.links =
                links.map(|ports| ports.map(|port| seating.inboxes[port.index()])).collect();
            seating.level_costs = seating.agents.iter().map(level_costs).collect();
        }
        self
    }

    fn empty(outlines: &[Outline<'_>], precision: Precision) -> Option<Self> {
        let ports: usize = outlines.iter().map(|outline| outline.graph.ports.len()).sum();
        let seating = |outline: &Outline<'_>| Seating {
            agents: vec![0; outline.graph.agent_count()],
            inputs: vec![0; outline.largest.ratios.len()],
            ports: vec![0; outline.graph.ports.len()],
            inboxes: Vec::new(),
            links: Vec::new(),
            level_costs: Vec::new(),
        };
        (ports <= MAX_ROWS * precision.lanes() / 2).then(|| Self {
            precision,
            cohorts: Vec::new(),
            sides: Vec::new(),
            ports: Vec::new(),
            routes: None,
            message_rows: 0,
            level_rows: 0,
            room: Room::default(),
            seatings: outlines.iter().map(seating).collect(),
        })
    }

    /// Seats members with equally many sides, a lane each, in tables that any of them fits.
    fn push_cohort(
        &mut self,
        outlines: &[Outline<'_>],
        shapes: &Shapes<'_>,
        members: &[Member],
    ) -> Option<()> {
        let precision = self.precision;
        let covering = |side: usize| {
            let own = members.iter().map(|member| shapes.sides(member)[side].0);
            own.fold(SideShape::default(), SideShape::covering)
        };
        let sides: SmallVec<[_; 8]> = (0..shapes.sides(&members[0]).len()).map(covering).collect();
        let levels = members.iter().map(|member| member.levels).max()?;
        let unrolled = unrolled_levels(levels, sides.iter().copied());
        let levels = unrolled.unwrap_or(levels);

        let (first_side, first_port) = (self.sides.len(), self.ports.len());
        let mut tables = 0;
        for (index, shape) in sides.iter().enumerate() {
            let start = self.ports.len();
            let entries = unrolled.unwrap_or(1) as u32;
            let blank = Port { entries, ..Port::default() };
            self.ports.resize(start + shape.links, blank);
            for (lane, member) in members.iter().enumerate() {
                let (side, seating) =
                    (shapes.sides(member)[index].1, &mut self.seatings[member.outline]);
                if let Some(input) = side.slot() {
                    seating.inputs[input] = precision.place(self.sides.len(), lane);
                }
                for (seat, port) in (start..).zip(side.ports()) {
                    seating.ports[port] = precision.place(seat, lane);
                    let entries = &mut self.ports[seat].entries;
                    *entries = (outlines[member.outline].entries(port) as u32).max(*entries);
                }
            }
            self.push_side(*shape, levels, start, &mut tables)?;
        }

        let mut slots = [members[0].outline as u8; LANES];
        for (lane, member) in members.iter().enumerate() {
            self.seatings[member.outline].agents[member.agent.index()] =
                precision.place(self.cohorts.len(), lane);
            slots[lane] = member.outline as u8;
        }
        self.cohorts.push(Cohort {
            levels: levels as u32,
            unrolled: unrolled.map(|levels| levels as u32),
            alike_until: 0,
            sides: first_side as u32..self.sides.len() as u32,
            ports: first_port as u32..self.ports.len() as u32,
            level_costs: self.level_rows as u32,
            slots,
            work: work(levels, sides.iter().copied()),
        });
        self.level_rows += levels;
        self.room.tables = self.room.tables.max(tables);
        self.room.by_level = self.room.by_level.max(levels * sides.len());
        (self.level_rows.max(self.room.by_level) <= MAX_ROWS).then_some(())
    }

    /// Lays out the messages and forward tables of the ports from `start` on.
    fn push_side(
        &mut self,
        shape: SideShape,
        levels: usize,
        start: usize,
        tables: &mut usize,
    ) -> Option<()> {
        let mut reach = 0;
        for (link, port) in self.ports[start..].iter_mut().enumerate() {
            reach += port.entries as usize - 1;
            port.totals = shape.totals(levels, reach).min(reach + 1) as u32;
            port.table = *tables as u32;
            (port.inbox, port.outbox) = (self.message_rows as u32, self.message_rows as u32);
            self.message_rows += port.entries as usize;
            *tables += if link > 0 { port.totals as usize } else { 0 };
        }
        let totals = shape.totals(levels, reach);
        self.room.totals = self.room.totals.max(totals);
        self.sides.push(Side {
            index: self.sides.len() as u32,
            first_port: start as u32,
            links: shape.links as u32,
            first: Port::default(),
            second: Port::default(),
            totals: totals as u32,
            max_ratio: shape.max_ratio as u32,
        });
        (self.message_rows.max(*tables).max(self.sides.len()) <= MAX_ROWS).then_some(())
    }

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
