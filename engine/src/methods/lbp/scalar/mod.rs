//! One instance's messages and choices in an arena, updated by the masks and factored kernels.

mod factored;
mod mail;
mod masks;
mod min_plus;
mod sizing;
pub mod star;

use bumpalo::Bump;
use mail::{HORIZON, Inbox, Outbox, add_pull, largest_allowed};
use sizing::{AgentKernel, Block, Sizing};
pub(super) use sizing::{MAX_ROUND_WORK, MAX_WORK, work_per_round};

use super::blocks::{share_out, split_off};
use super::channel::{Channel, LinkEnd};
use super::pull::Pull;
use super::state::State;
use super::timeline::Timeline;
use crate::model::AgentId;
use crate::run::{Settings, SolveError};

pub(super) struct ScalarRun<'a> {
    timeline: &'a Timeline<'a>,
    applied: usize,
    sizing: Sizing<'a>,
    blocks: &'a mut [Block<'a>],
    widths: &'a mut [u32],
    current: &'a mut [i64],
    previous: &'a mut [i64],
    levels: &'a mut [u32],
    quantities: &'a mut [u32],
    channel: Channel,
    /// Per port, if the channel has memory.
    ends: &'a mut [LinkEnd],
    /// The current messages with their pulls, if there are any.
    pulled: &'a mut [i64],
    largest_allowed: i64,
}

impl<'a> ScalarRun<'a> {
    pub fn new(
        arena: &'a Bump,
        timeline: &'a Timeline<'a>,
        settings: &Settings,
    ) -> Result<Self, SolveError> {
        let graph = timeline.graph();
        let (sizing, blocks) = Sizing::new(arena, timeline, settings.kernel)?;
        let entries = sizing.offsets[graph.ports.len()] as usize;
        let channel = Channel::new(settings);
        let ends = graph.ports.len() * usize::from(channel.has_memory());
        let mut run = Self {
            timeline,
            applied: 0,
            sizing,
            blocks,
            widths: arena.alloc_slice_fill_copy(graph.ports.len(), 0),
            current: arena.alloc_slice_fill_copy(entries, 0),
            previous: arena.alloc_slice_fill_copy(entries, 0),
            levels: arena.alloc_slice_fill_copy(graph.agent_count(), 0),
            quantities: arena.alloc_slice_fill_copy(graph.ports.len(), 0),
            channel,
            ends: arena.alloc_slice_fill_default(ends),
            pulled: arena.alloc_slice_fill_copy(entries * usize::from(channel.pulls), 0),
            largest_allowed: largest_allowed(graph.max_degree(), channel),
        };
        run.reset();
        Ok(run)
    }

    /// Goes back to before the first round.
    pub fn reset(&mut self) {
        self.applied = 0;
        self.widths.fill(0);
        self.quantities.fill(0);
        if self.channel.has_memory() {
            self.timeline.first_ends().for_each(|(port, end)| self.ends[port] = end);
        }
        self.resize_links();
    }

    pub fn apply_changes(&mut self, round: u32) {
        if self.timeline.changes_at(self.applied, round) {
            self.applied += 1;
            self.resize_links();
        }
    }

    /// Messages are kept, and newly possible quantities start at zero.
    fn resize_links(&mut self) {
        let moment = self.timeline.moment(self.applied);
        for (port, width) in self.widths.iter_mut().enumerate() {
            let message = &mut self.current[self.sizing.offsets[port] as usize..];
            let new_width = moment.width_at(port);
            message[..=new_width].iter_mut().skip(*width as usize + 1).for_each(|cost| *cost = 0);
            *width = new_width as u32;
        }
        self.ends.iter_mut().for_each(|end| end.pull.strength = Pull::SLACK);
        self.pull();
    }

    /// Each end hears the message that was sent to it, or else keeps the one before.
    fn deliver(&mut self) {
        for (port, end) in self.ends.iter_mut().enumerate() {
            let sender = self.timeline.graph().ports[port].opposite.index();
            if !end.hear(self.channel, self.quantities[port], self.quantities[sender]) {
                let entries =
                    self.sizing.offsets[sender] as usize..self.sizing.offsets[sender + 1] as usize;
                self.current[entries.clone()].copy_from_slice(&self.previous[entries]);
            }
        }
        self.pull();
    }

    fn pull(&mut self) {
        for (port, end) in self.ends.iter().enumerate().filter(|_| self.channel.pulls) {
            let start =
                self.sizing.offsets[self.timeline.graph().ports[port].opposite.index()] as usize;
            let message = &self.current[start..][..=self.widths[port] as usize];
            add_pull(end.pull, message, &mut self.pulled[start..]);
        }
    }

    /// Equation 3 for every port. Returns whether all messages could be held exactly.
    pub fn pass_messages(&mut self) -> bool {
        let inbox = inbox(
            self.timeline,
            self.applied,
            &self.sizing,
            self.widths,
            self.current,
            self.pulled,
        );
        let (damping, largest_allowed, sizing) =
            (self.channel.damping, self.largest_allowed, &self.sizing);
        let entries_before = |block: &Block<'_>| sizing.offsets[block.ports.start] as usize;
        let split = |messages: &mut _, first: &Block<'_>, middle: &Block<'_>| {
            split_off(messages, entries_before(middle) - entries_before(first))
        };
        let update = |block: &mut Block<'_>, messages| {
            let start = entries_before(block);
            let mut outbox =
                Outbox { inbox, messages, start, damping, largest_allowed, in_range: true };
            for agent in block.agents.clone().map(AgentId::new) {
                match sizing.kernel_of(agent, self.applied) {
                    AgentKernel::Masks(masks) => masks.send(agent, block.scratch, &mut outbox),
                    AgentKernel::Factored => factored::send(agent, block.scratch, &mut outbox),
                }
            }
            !outbox.in_range
        };
        let overflowed = share_out(self.blocks, &mut *self.previous, &split, &update);
        std::mem::swap(&mut self.current, &mut self.previous);
        self.deliver();
        !overflowed
    }

    /// Each agent takes its cheapest state by equation 2. Returns whether any choice changed.
    pub fn choose_states(&mut self) -> bool {
        let inbox = inbox(
            self.timeline,
            self.applied,
            &self.sizing,
            self.widths,
            self.current,
            self.pulled,
        );
        let choose = |block: &mut Block<'_>, (levels, quantities): Parts<'_>| {
            let mut differs = false;
            for (index, agent) in block.agents.clone().map(AgentId::new).enumerate() {
                let record = |port: usize, quantity: usize| {
                    let chosen = &mut quantities[port - block.ports.start];
                    differs |= std::mem::replace(chosen, quantity as u32) != quantity as u32;
                };
                let level = match self.sizing.kernel_of(agent, self.applied) {
                    AgentKernel::Masks(masks) => masks.choose(agent, block.scratch, inbox, record),
                    AgentKernel::Factored => factored::choose(agent, block.scratch, inbox, record),
                } as u32;
                differs |= std::mem::replace(&mut levels[index], level) != level;
            }
            differs
        };
        let parts = (&mut *self.levels, &mut *self.quantities);
        share_out(self.blocks, parts, &split_choices, &choose)
    }
}

impl State for ScalarRun<'_> {
    fn level(&self, agent: AgentId) -> u32 {
        self.levels[agent.index()]
    }

    fn quantity(&self, port: usize) -> u32 {
        self.quantities[port]
    }

    fn end(&self, port: usize) -> LinkEnd {
        self.ends[port]
    }

    fn received(&self, port: usize, units: usize) -> [Option<i64>; 2] {
        let sender = self.timeline.graph().ports[port].opposite.index();
        let entry = self.sizing.offsets[sender] as usize + units;
        [self.previous[entry], self.current[entry]].map(|cost| (cost < HORIZON).then_some(cost))
    }
}

fn inbox<'a>(
    timeline: &'a Timeline<'a>,
    applied: usize,
    sizing: &Sizing<'a>,
    widths: &'a [u32],
    messages: &'a [i64],
    pulled: &'a [i64],
) -> Inbox<'a> {
    let (graph, terms) = (timeline.graph(), timeline.terms(applied));
    let pulled = if pulled.is_empty() { messages } else { pulled };
    Inbox { graph, terms, offsets: sizing.offsets, widths, messages, pulled }
}

/// The levels and quantities of a run of agents.
type Parts<'p> = (&'p mut [u32], &'p mut [u32]);

fn split_choices<'p>(parts: &mut Parts<'p>, first: &Block<'_>, middle: &Block<'_>) -> Parts<'p> {
    let agents = middle.agents.start - first.agents.start;
    let quantities = split_off(&mut parts.1, middle.ports.start - first.ports.start);
    (split_off(&mut parts.0, agents), quantities)
}
