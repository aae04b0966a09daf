//! `mediated`: max-sum between agents and one mediator per good.
//!
//! The paper's `lbp` fails where interchangeable partners make short loops and exact ties. CHAINME
//! (Penya-Alba et al., AAMAS 2014) avoids both for single units, with a mediator per good. Here
//! that idea covers many units and ratios: an agent is one variable, its level, and a good is one
//! factor, which says that the units sold equal the units bought.
//!
//! | Step | Modules |
//! |---|---|
//! | agents that cannot gain withdraw | [`Candidates`], [`market`] |
//! | prices bound the optimum and rule out levels | [`prices`], [`bound`], [`windows`] |
//! | max-sum chooses among the levels that are left | [`seating`], [`max_sum`], [`balance`] |
//! | choices become an allocation, and the best is kept | [`repair`], [`orders`], [`best`] |
//!
//! [`run`] puts the steps in order.

mod balance;
mod best;
mod bound;
mod clock;
mod market;
mod max_sum;
mod memory;
mod orders;
mod prices;
mod repair;
mod run;
mod seating;
mod windows;

use std::iter;

use bumpalo::Bump;

use self::clock::{Clock, Interruption};
use self::market::Market;
use self::memory::Memory;
use self::run::Run;
use crate::candidates::Candidates;
use crate::{Ending, Instance, Money, Network, Outcome, Settings, SolveError, Tracer};

/// The most pairs of an agent and a good that it trades. Memory is linear in these, whatever the
/// quantities and however many links they make.
const MAX_EDGES: usize = 6_000_000;

/// Enough for most networks, so that the arena is one allocation.
const ARENA_BYTES_PER_EDGE: usize = 128;

/// The best balanced allocation that the messages find, with a bound on the optimum.
///
/// The last network always gets its opening round, whatever the limits on rounds and time.
pub fn solve(
    instance: &Instance,
    settings: &Settings,
    tracer: Tracer<'_>,
) -> Result<Outcome, SolveError> {
    let stages = instance.stages();
    iter::once(instance.first())
        .chain(stages.iter().map(|stage| &stage.network))
        .try_for_each(check_size)?;

    let mut clock = Clock::new(instance, settings, tracer);
    let mut memory = Memory::default();
    let mut arena = Bump::with_capacity(ARENA_BYTES_PER_EDGE * edge_count(instance.first()));
    let mut network = instance.first();
    for stage in stages {
        clock.next_change = Some(stage.round);
        if clock.start_round().is_ok() {
            // Whatever interrupts it, the run goes on to the next network.
            let _ = play(network, settings, &mut memory, &mut clock, &arena);
            arena.reset();
        }
        clock.wait_for(stage, memory.value);
        memory.carry_into(stage);
        network = &stage.network;
    }
    clock.next_change = None;
    clock.rounds += 1;
    let ending = match play(network, settings, &mut memory, &mut clock, &arena) {
        Err(Interruption::Limit(ending)) => ending,
        Ok(()) | Err(Interruption::Change) => Ending::Converged,
    };
    Ok(Outcome {
        ending,
        rounds: clock.rounds,
        messages: clock.messages,
        control_messages: clock.control_messages,
        bound: Some(Money::from_micros(memory.bound)),
        ..Outcome::from_levels(network, &memory.levels)
    })
}

/// Works on one network from its opening round, which the clock has started.
fn play(
    network: &Network,
    settings: &Settings,
    memory: &mut Memory,
    clock: &mut Clock<'_>,
    arena: &Bump,
) -> Result<(), Interruption> {
    // Floors travel down every edge, and demands back.
    clock.messages += 2 * edge_count(network) as u64;
    let Some(candidates) = Candidates::of(network) else {
        *memory = Memory { levels: vec![0; network.agent_count()], ..Memory::default() };
        clock.trace(network, iter::empty(), || 0.0, 0);
        return Ok(());
    };
    let market = Market::new(network, &candidates.limits, arena);
    let mut run = Run::open(network, &candidates, &market, std::mem::take(memory), clock, arena);
    let result = run.improve(settings.damping, arena);
    *memory = run.close();
    result
}

fn edge_count(network: &Network) -> usize {
    network.producer_count() + network.terms().ratios.len()
}

fn check_size(network: &Network) -> Result<(), SolveError> {
    match edge_count(network) {
        ..=MAX_EDGES => Ok(()),
        edges => Err(SolveError::Refused(format!(
            "the agents have {edges} inputs and outputs in all, and `mediated` takes at most \
             {MAX_EDGES}; split the network into parts, or merge inputs that always go together"
        ))),
    }
}
