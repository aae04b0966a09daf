//! Builds a [`Layout`]: seats the agents in cohorts, and gives each curve and message its rows.

use smallvec::SmallVec;

use super::layout::{
    Cohort, LANES, Layout, Place, Port, Room, Route, Seating, Side, SlotSet, Strip,
};
use super::number::Precision;
use super::shape::{Member, Outline, Shapes, SideShape, unrolled_levels, work};

/// 256 MB for each of a pack's lists of rows.
const MAX_ROWS: usize = 1 << 23;
/// Runs of one graph beyond this many rows of messages take turns in a smaller pack.
const MAX_SHARED_ROWS: usize = 1 << 21;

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
            Strip { start: precision.place(inbox as usize, lane), len: entries }
        };
        let level_costs = |&seat: &Place| {
            let (cohort, lane) = precision.index_and_lane(seat);
            let Cohort { level_costs, levels, .. } = self.cohorts[cohort];
            Strip { start: precision.place(level_costs as usize, lane), len: levels }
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

    /// Seats members with equally many sides, a lane each, in curves that any of them fits.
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
        let mut curves = 0;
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
            self.push_side(*shape, levels, start, &mut curves)?;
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
        self.room.curves = self.room.curves.max(curves);
        self.room.by_level = self.room.by_level.max(levels * sides.len());
        (self.level_rows.max(self.room.by_level) <= MAX_ROWS).then_some(())
    }

    /// Lays out the messages and forward curves of the ports from `start` on.
    fn push_side(
        &mut self,
        shape: SideShape,
        levels: usize,
        start: usize,
        curves: &mut usize,
    ) -> Option<()> {
        let mut reach = 0;
        for (link, port) in self.ports[start..].iter_mut().enumerate() {
            reach += port.entries as usize - 1;
            port.totals = shape.totals(levels, reach).min(reach + 1) as u32;
            port.curve = *curves as u32;
            (port.inbox, port.outbox) = (self.message_rows as u32, self.message_rows as u32);
            self.message_rows += port.entries as usize;
            *curves += if link > 0 { port.totals as usize } else { 0 };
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
        (self.message_rows.max(*curves).max(self.sides.len()) <= MAX_ROWS).then_some(())
    }
}
