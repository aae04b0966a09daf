//! Sizes a run before anything large is allocated: message offsets, each agent's kernel, and
//! the blocks of agents that threads share out.

use std::ops::Range;

use bumpalo::Bump;

use super::factored::Extent;
use super::masks::{Masks, count_states};
use crate::methods::lbp::blocks::cut;
use crate::methods::lbp::timeline::Timeline;
use crate::model::AgentId;
use crate::run::{Kernel, SolveError};

/// Costs held for messages, and for one block's scratch. With two copies of the messages, a run
/// stays within about 2 GB.
pub(super) const MAX_ENTRIES: u64 = 100_000_000;
/// Min-plus steps in one round, so that a time limit is looked at every few seconds.
pub(crate) const MAX_ROUND_WORK: f64 = 2e10;
/// Min-plus steps in a run with no time limit: in the order of ten minutes of one core.
pub(crate) const MAX_WORK: f64 = 1e12;
/// States x links over all agents, under the masks kernel.
const MAX_MASK_ENTRIES: f64 = 5e7;
/// The fixed cost of a port in the factored kernel, in min-plus steps.
const PORT_OVERHEAD: f64 = 12.0;

#[derive(Clone, Copy)]
pub(super) enum AgentKernel<'a> {
    Masks(&'a Masks<'a>),
    Factored,
}

/// Consecutive agents that one thread updates.
pub(super) struct Block<'a> {
    pub agents: Range<usize>,
    pub ports: Range<usize>,
    pub scratch: &'a mut [i64],
}

pub(super) struct Sizing<'a> {
    /// Where each port's message starts. A message has room for its link's widest stage.
    pub offsets: &'a [u32],
    /// Stage after stage, a kernel per agent. Stages beyond the end are all factored.
    kernels: &'a [AgentKernel<'a>],
    agent_count: usize,
    /// Min-plus steps in a round, at most.
    work: f64,
}

/// What one agent needs in its most demanding stage.
#[derive(Clone, Copy, Default)]
struct Needs {
    work: f64,
    scratch: usize,
}

impl<'a> Sizing<'a> {
    pub fn new(
        arena: &'a Bump,
        timeline: &Timeline<'_>,
        kernel: Kernel,
    ) -> Result<(Self, &'a mut [Block<'a>]), SolveError> {
        let graph = timeline.graph();
        let offsets = message_offsets(arena, timeline)?;
        let mut needs = vec![Needs::default(); graph.agent_count()];
        let mut kernels = Vec::new();
        let mut mask_entries = 0.0;
        for (applied, moment) in timeline.moments().enumerate() {
            // Enumerating states again after each change would cost `auto` more than it gains.
            let may_use_masks = kernel == Kernel::Masks || (kernel == Kernel::Auto && applied == 0);
            let (terms, width) = (moment.terms, |port| moment.width_at(port));
            for (agent, needs) in graph.agents().zip(&mut needs) {
                let extent = Extent::new(graph, terms, agent, width);
                let ports = graph.ports_of(agent).len() as f64;
                let factored_work = extent.work(graph, terms, width) + PORT_OVERHEAD * ports;
                needs.work = needs.work.max(factored_work);
                needs.scratch = needs.scratch.max(extent.scratch_len(graph, terms));
                refuse_above("one agent's cost curves", needs.scratch as f64, MAX_ENTRIES as f64)?;
                refuse_above("a round's steps", needs.work, MAX_ROUND_WORK)?;
                if !may_use_masks {
                    continue;
                }
                let is_tiny = ports <= 4.0 && extent.top_level() <= 16;
                let states = (kernel == Kernel::Masks || is_tiny)
                    .then(|| count_states(moment, &extent))
                    .filter(|states| {
                        kernel == Kernel::Masks || 2.0 * states * ports < factored_work
                    });
                let Some(states) = states else {
                    kernels.push(None);
                    continue;
                };
                mask_entries += states * ports.max(1.0);
                if kernel == Kernel::Masks && mask_entries > MAX_MASK_ENTRIES {
                    return Err(too_many_states(
                        timeline.roster.structure.agent_name(agent),
                        states,
                    ));
                }
                needs.scratch = needs.scratch.max(Masks::scratch_len(states as usize));
                kernels.push(Some((moment, extent)));
            }
        }
        let work = needs.iter().map(|needs| needs.work).sum();
        refuse_above("a round's steps", work, MAX_ROUND_WORK)?;
        let kernels = arena.alloc_slice_fill_iter(kernels.into_iter().map(|masks| match masks {
            Some((moment, extent)) => {
                AgentKernel::Masks(arena.alloc(Masks::new(arena, moment, &extent)))
            }
            None => AgentKernel::Factored,
        }));
        let blocks = blocks(arena, timeline, &needs);
        Ok((Self { offsets, kernels, agent_count: graph.agent_count(), work }, blocks))
    }

    #[inline]
    pub fn kernel_of(&self, agent: AgentId, applied: usize) -> AgentKernel<'a> {
        let kernel = self.kernels.get(applied * self.agent_count + agent.index());
        kernel.copied().unwrap_or(AgentKernel::Factored)
    }
}

/// The min-plus steps in a round, at most, unless the run is too large for `lbp` on any kernel.
pub(crate) fn work_per_round(timeline: &Timeline<'_>) -> Result<f64, SolveError> {
    Ok(Sizing::new(&Bump::new(), timeline, Kernel::Factored)?.0.work)
}

fn message_offsets<'a>(arena: &'a Bump, timeline: &Timeline<'_>) -> Result<&'a [u32], SolveError> {
    let graph = timeline.graph();
    let offsets = arena.alloc_slice_fill_copy(graph.ports.len() + 1, 0);
    let mut entries = 0_u64;
    for (port, end) in offsets[1..].iter_mut().enumerate() {
        let widths = timeline.moments().map(|moment| moment.width_at(port));
        entries += widths.max().unwrap_or(0) as u64 + 1;
        *end = entries as u32;
    }
    refuse_above("the messages' entries", entries as f64, MAX_ENTRIES as f64)?;
    Ok(offsets)
}

fn blocks<'a>(arena: &'a Bump, timeline: &Timeline<'_>, needs: &[Needs]) -> &'a mut [Block<'a>] {
    let graph = timeline.graph();
    let largest_scratch = needs.iter().map(|needs| needs.scratch).max().unwrap_or(0);
    let affordable = MAX_ENTRIES as usize / 4 / largest_scratch.max(1);
    let block = |agents: Range<usize>| {
        let ports_of = |index| graph.ports_of(AgentId::new(index));
        let scratch = needs[agents.clone()].iter().map(|needs| needs.scratch).max().unwrap_or(0);
        Block {
            ports: ports_of(agents.start).start..ports_of(agents.end - 1).end,
            scratch: arena.alloc_slice_fill_copy(scratch, 0),
            agents,
        }
    };
    let cuts = cut(needs.iter().map(|needs| needs.work), affordable);
    arena.alloc_slice_fill_iter(cuts.into_iter().map(block))
}

fn refuse_above(what: &str, count: f64, limit: f64) -> Result<(), SolveError> {
    if count <= limit {
        return Ok(());
    }
    Err(SolveError::Refused(format!(
        "the network is too large for lbp: {what} come to {count:.1e}, and the limit is \
         {limit:.0e}; use larger lots, or the method mediated"
    )))
}

fn too_many_states(agent: &str, states: f64) -> SolveError {
    let count = if states < 1e15 {
        format!("{states}")
    } else if states.is_finite() {
        format!("about {states:.2e}")
    } else {
        "more than 1e308".to_owned()
    };
    SolveError::Refused(format!(
        "{agent} has {count} states, and the masks kernel holds at most {MAX_MASK_ENTRIES:.0e} \
         states x links in all; use the kernel auto or factored"
    ))
}
