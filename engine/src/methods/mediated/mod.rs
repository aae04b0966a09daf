//! `mediated`: prices and max-sum between agents and one mediator per good, then a central search.
//!
//! The paper's `lbp` fails where interchangeable partners make short loops and exact ties. CHAINME
//! (Penya-Alba et al., AAMAS 2014) avoids both for single units, with a mediator per good. Here
//! that idea covers many units and ratios: an agent is one variable, its level, and a good is one
//! factor, which says that the units sold equal the units bought.
//!
//! | Step | Modules |
//! |---|---|
//! | agents that cannot gain withdraw | [`Candidates`], [`market`] |
//! | prices bound the optimum and rule out levels | [`primal_dual`](crate::program::primal_dual), [`bound`], [`windows`] |
//! | max-sum chooses among the levels that are left | [`seating`], [`max_sum`], [`balance`] |
//! | choices become an allocation, and the best is kept | [`repair`], [`orders`], [`regions`](crate::program::regions) |
//!
//! [`run`] puts those steps in order. They take the paper's model, and are all that effort 0 does
//! on it. [`local_search`], which is central and no max-sum, goes on from there, and does all the
//! work on the production model.

mod balance;
mod bound;
mod market;
mod max_sum;
mod memory;
mod orders;
mod repair;
mod run;
mod seating;
mod windows;

use std::iter;

use bumpalo::Bump;

use self::market::Market;
use self::memory::Memory;
use self::run::Run;
use self::seating::WIDEST_REACH;
use crate::model::{Instance, Network, Stage};
use crate::numbers::Money;
use crate::program::Program;
use crate::program::candidates::Candidates;
use crate::program::local_search::{self, Allocation, Effort, MaxSumWas};
use crate::program::network::widened;
use crate::run::clock::{Clock, Interruption};
use crate::run::{Ending, Outcome, Settings, SolveError, Tracer};

/// The most pairs of an agent and a good that it trades. Memory is linear in these, whatever the
/// quantities and however many links they make.
const MAX_EDGES: usize = 6_000_000;

/// Enough for most networks, so that the arena is one allocation.
const ARENA_BYTES_PER_EDGE: usize = 128;

/// The best balanced allocation that its messages and its central search find, with a bound on the optimum.
///
/// The last network always gets its opening round, whatever the limits on rounds and time.
pub fn solve(
    instance: &Instance,
    settings: &Settings,
    tracer: Tracer<'_>,
) -> Result<Outcome, SolveError> {
    instance.networks().try_for_each(check_size)?;
    let mut clock = Clock::new(instance.first(), settings, tracer);
    let (memory, ending) = play_all(instance.first(), instance.stages(), settings, &mut clock);
    Ok(Outcome {
        ending,
        rounds: clock.rounds,
        messages: clock.messages,
        numbers: Some(clock.messages + clock.further_numbers),
        control_messages: clock.control_messages,
        bound: Some(Money::from_micros(memory.bound)),
        ..Outcome::from_levels(instance.last(), &memory.levels)
    })
}

/// The levels and the bound that [`solve`] would give, unless it would refuse the network.
pub(crate) fn best_levels(network: &Network, settings: &Settings) -> Option<(Vec<u32>, i64)> {
    check_size(network).ok()?;
    let (memory, _) = play_all(network, &[], settings, &mut Clock::new(network, settings, None));
    Some((memory.levels, memory.bound))
}

fn play_all(
    first: &Network,
    stages: &[Stage],
    settings: &Settings,
    clock: &mut Clock<'_, '_>,
) -> (Memory, Ending) {
    let (mut network, mut memory) = (first, Memory::default());
    let mut arena = Bump::new();
    for stage in stages {
        clock.next_change = Some(stage.round);
        if clock.start_round().is_ok() {
            // Whatever interrupts it, the run goes on to the next network. Only the last one is
            // worth any effort.
            let _ = play(network, settings.damping, 0, &mut memory, clock, &mut arena);
        }
        clock.wait_for(stage, memory.value);
        memory.carry_into(stage);
        network = &stage.network;
    }
    clock.next_change = None;
    clock.rounds += 1;
    match play(network, settings.damping, settings.effort, &mut memory, clock, &mut arena) {
        Err(Interruption::Limit(ending)) => (memory, ending),
        Ok(()) | Err(Interruption::Change) => (memory, Ending::Converged),
    }
}

/// Works on one network from its opening round, which the clock has started.
fn play(
    network: &Network,
    damping: Option<f64>,
    effort: u32,
    memory: &mut Memory,
    clock: &mut Clock<'_, '_>,
    arena: &mut Bump,
) -> Result<(), Interruption> {
    if !network.is_papers() {
        return play_production(network, effort, memory, clock);
    }
    // Floors travel down every edge, and demands back.
    clock.messages += 2 * edge_count(network) as u64;
    let Some(candidates) = Candidates::of(network) else {
        *memory = Memory { levels: vec![0; network.agent_count()], ..Memory::default() };
        clock.trace(network, iter::empty(), || 0.0, 0);
        return Ok(());
    };
    if arena.allocated_bytes() == 0 {
        *arena = Bump::with_capacity(ARENA_BYTES_PER_EDGE * edge_count(network));
    }
    arena.reset();
    let market = Market::new(network, &candidates.limits, arena);
    let (mut run, mut prices) =
        Run::open(network, &candidates, &market, std::mem::take(memory), clock, arena);
    let result = run.improve(&mut prices, damping, arena);
    *memory = run.close(&prices);
    result?;

    if effort == 0 || memory.value == memory.bound {
        return Ok(());
    }
    let is_narrow = |agent| {
        market
            .goods_of(agent)
            .iter()
            .all(|edge| edge.units() * market.limits[agent] <= WIDEST_REACH)
    };
    let is_thorough = market.agents().all(is_narrow);
    let max_sum = if is_thorough { MaxSumWas::Thorough(memory.work) } else { MaxSumWas::Cramped };
    let effort = Effort { level: effort, max_sum };
    let items = edge_count(network) + network.agent_count() + network.good_count();
    if !effort.pays(items, memory.value, memory.bound) {
        return Ok(());
    }
    *arena = Bump::new();
    let best =
        Allocation { levels: widened(&memory.levels), value: memory.value, bound: memory.bound };
    play_improvement(
        network,
        &Program::of(network, &candidates.limits),
        best,
        effort,
        memory,
        clock,
    )
}

/// The opening round mends the earlier allocation, if there is one.
fn play_production(
    network: &Network,
    effort: u32,
    memory: &mut Memory,
    clock: &mut Clock<'_, '_>,
) -> Result<(), Interruption> {
    let program = Program::of(network, &network.terms().quantities);
    memory.levels.resize(network.agent_count(), 0);
    let best = Allocation::mended(&program, widened(&memory.levels), clock);
    tell(network, clock, &best.levels, best.value);
    play_improvement(
        network,
        &program,
        best,
        Effort { level: effort, max_sum: MaxSumWas::Absent },
        memory,
        clock,
    )
}

fn play_improvement(
    network: &Network,
    program: &Program,
    mut best: Allocation,
    effort: Effort,
    memory: &mut Memory,
    clock: &mut Clock<'_, '_>,
) -> Result<(), Interruption> {
    let teller =
        |clock: &mut Clock<'_, '_>, levels: &[i64], value| tell(network, clock, levels, value);
    let result = local_search::run(program, &mut best, effort, clock, &teller);
    let levels = program.tidied(best.levels);
    let value = program.value(&widened(&levels)) as i64;
    *memory = Memory { levels, value, bound: best.bound, ..Memory::default() };
    result
}

fn tell(network: &Network, clock: &mut Clock<'_, '_>, levels: &[i64], value: i64) {
    clock.trace(
        network,
        network.agents().zip(levels.iter().map(|&level| level as u32)),
        || 0.0,
        value,
    );
}

/// By-products are not counted.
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
