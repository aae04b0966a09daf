//! The factored kernel for one agent that knows nothing but its own terms and its links' widths.

use super::factored::{self, Extent};
use super::mail::{HORIZON, INFINITY, Inbox, Outbox, add_pull, largest_allowed};
use super::sizing::{MAX_ENTRIES, MAX_ROUND_WORK};
use crate::methods::lbp::channel::{Channel, LinkEnd};
use crate::methods::lbp::graph::Graph;
use crate::model::{AgentId, Terms};

/// The one agent of a star.
pub(crate) const CENTRE: AgentId = AgentId::new(0);

pub(crate) struct Star {
    pub graph: Graph,
    pub terms: Terms,
    channel: Channel,
    pub ends: Vec<LinkEnd>,
    /// The latest choice, per port.
    pub quantities: Vec<u32>,
    /// As in an [`Inbox`]. The messages that it sends come first, and then those that it holds.
    offsets: Vec<u32>,
    widths: Vec<u32>,
    messages: Vec<i64>,
    pulled: Vec<i64>,
    scratch: Vec<i64>,
}

impl Star {
    /// It has no room for messages until it is [opened](Self::open).
    pub fn new(graph: Graph, terms: Terms, channel: Channel, ends: Vec<LinkEnd>) -> Self {
        let (quantities, (offsets, widths, messages, pulled, scratch)) =
            (vec![0; ends.len()], Default::default());
        Self { graph, terms, channel, ends, quantities, offsets, widths, messages, pulled, scratch }
    }

    /// `None` if links so wide take too much memory or time.
    pub fn open(&mut self, widths: &[u32]) -> Option<()> {
        let (graph, terms, width) = (&self.graph, &self.terms, |port: usize| widths[port] as usize);
        let extent = Extent::new(graph, terms, CENTRE, width);
        let entries: usize = widths.iter().map(|&width| 2 * (width as usize + 1)).sum();
        let scratch = extent.scratch_len(graph, terms);
        (entries.max(scratch) as u64 <= MAX_ENTRIES
            && extent.work(graph, terms, width) <= MAX_ROUND_WORK)
            .then_some(())?;
        self.widths = widths.repeat(2);
        let starts =
            self.widths.iter().scan(0, |end, width| Some(std::mem::replace(end, *end + width + 1)));
        self.offsets = starts.collect();
        (self.messages, self.pulled, self.scratch) =
            (vec![0; entries], vec![0; entries], vec![0; scratch]);
        (0..widths.len()).for_each(|port| self.pull(port));
        Some(())
    }

    /// The largest cost, of either sign, that it can take in or give out.
    pub fn largest_allowed(&self) -> i64 {
        largest_allowed(self.ends.len(), self.channel)
    }

    /// Takes in a round's message, with its costs from 1 unit on.
    pub fn hear(&mut self, port: usize, chosen: u32, costs: &[Option<i64>]) {
        if self.ends[port].hear(self.channel, self.quantities[port], chosen) {
            let start = self.offsets[self.ends.len() + port] as usize;
            for (held, &cost) in self.messages[start + 1..].iter_mut().zip(costs) {
                *held = match (cost, self.channel.damping) {
                    (Some(cost), Some(damping)) if *held < HORIZON => damping.mix(*held, cost),
                    _ => cost.unwrap_or(INFINITY),
                };
            }
        }
        self.pull(port);
    }

    fn pull(&mut self, port: usize) {
        let start = self.offsets[self.ends.len() + port] as usize;
        let held = &self.messages[start..][..=self.widths[port] as usize];
        add_pull(self.ends[port].pull, held, &mut self.pulled[start..]);
    }

    /// Takes its cheapest state. Returns whether that is a new one.
    pub fn choose(&mut self) -> bool {
        let Self { graph, terms, offsets, widths, messages, pulled, scratch, quantities, .. } =
            self;
        let (inbox, mut differs) =
            (Inbox { graph, terms, offsets, widths, messages, pulled }, false);
        factored::choose(CENTRE, scratch, inbox, |port, units| {
            differs |= std::mem::replace(&mut quantities[port], units as u32) != units as u32;
        });
        differs
    }

    /// Each port's next message, from 1 unit on. `None` if one is too large to hold.
    pub fn send(&mut self) -> Option<Vec<Vec<Option<i64>>>> {
        let (largest_allowed, mut sent) =
            (self.largest_allowed(), vec![0; self.messages.len() / 2]);
        let Self { graph, terms, offsets, widths, messages, pulled, scratch, ends, .. } = self;
        let inbox = Inbox { graph, terms, offsets, widths, messages, pulled };
        let mut outbox = Outbox {
            inbox,
            messages: &mut sent,
            start: 0,
            damping: None,
            largest_allowed,
            in_range: true,
        };
        factored::send(CENTRE, scratch, &mut outbox);
        outbox.in_range.then_some(())?;
        let message = |port: usize| {
            let costs = sent[offsets[port] as usize + 1..][..widths[port] as usize].iter();
            costs.map(|&cost| (cost < HORIZON).then_some(cost)).collect()
        };
        Some((0..ends.len()).map(message).collect())
    }
}
