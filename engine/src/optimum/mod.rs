//! The allocation of greatest value, against which every method is judged.
//!
//! Three steps of rising cost each settle what they can: [`Candidates`] rules out the agents that
//! cannot gain, [`search`] proves small instances in integers, and [`milp`] takes the rest.

mod milp;
mod search;

use std::time::Instant;

use search::Goal;

use crate::candidates::Candidates;
use crate::{Ending, Instance, Money, Network, Outcome, Settings, SolveError, Tracer};

/// Levels at which every good balances.
struct Answer {
    levels: Vec<u32>,
    value: Money,
    /// Whether the goal is known to be met.
    proven: bool,
}

/// Solves the last network of the instance. At the time limit, the best allocation found comes
/// back unproven.
pub fn solve(
    instance: &Instance,
    settings: &Settings,
    _tracer: Tracer<'_>,
) -> Result<Outcome, SolveError> {
    let network = instance.last();
    let deadline = settings.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let Some(answer) = answer(network, Goal::Best, deadline)? else {
        return Ok(Outcome::default());
    };
    let ending = if answer.proven { Ending::Converged } else { Ending::TimeLimit };
    Ok(Outcome { ending, ..Outcome::from_levels(network, &answer.levels) })
}

/// The greatest value of any allocation, however long it takes to prove.
///
/// # Errors
/// If the prices are too far apart for the MILP solver, or its answer fails the exact check.
pub fn optimum_value(network: &Network) -> Result<Money, SolveError> {
    Ok(answer(network, Goal::Best, None)?.map_or(Money::ZERO, |answer| answer.value))
}

/// Whether any allocation has a positive value. This is cheaper than [`optimum_value`].
///
/// # Errors
/// As for [`optimum_value`].
pub fn has_positive_optimum(network: &Network) -> Result<bool, SolveError> {
    Ok(answer(network, Goal::AnyGain, None)?.is_some_and(|answer| answer.value > Money::ZERO))
}

/// `None` if nobody can gain, which is how most draws of a sweep end.
fn answer(
    network: &Network,
    goal: Goal,
    deadline: Option<Instant>,
) -> Result<Option<Answer>, SolveError> {
    if let Some(feature) = network.beyond_paper() {
        return Err(SolveError::Refused(format!("optimum cannot take this network: {feature}")));
    }
    let Some(candidates) = Candidates::of(network) else { return Ok(None) };
    let found = search::run(network, &candidates, goal);
    if found.proven {
        return Ok(Some(found));
    }
    match milp::solve(network, &candidates.limits, deadline)? {
        Some(solved) if solved.value >= found.value => Ok(Some(solved)),
        Some(solved) if solved.proven => Err(SolveError::Failed(format!(
            "the MILP solver calls {} optimal, but an allocation worth {} exists",
            solved.value, found.value
        ))),
        _ => Ok(Some(found)),
    }
}
