//! How far some agents can go together in a plan that loses nothing.

use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, microlp, variable};

use super::bounds::OPEN;
use super::capped;
use super::relaxed::{Relaxed, past_caps};
use crate::model::{AgentId, Flows, Network};
use crate::numbers::Money;
use crate::program::simplex::Simplex;
use crate::program::{Column, Interval, ProgramBuilder, Term};
use crate::run::budget::Budget;

/// The linear program is tried on networks of up to so many agents, ...
pub(super) const MAX_AGENTS: usize = 3_000;
/// ... and microlp, which takes milliseconds on them, on those of up to so many.
const MAX_MICROLP_AGENTS: usize = 300;
/// After this long, microlp is going round in circles.
const MICROLP_SECONDS: f64 = 0.5;

/// A proven ceiling for each of these agents, which are in order.
pub(super) fn ceiling(
    network: &Network,
    flows: &Flows,
    limits: &[u128],
    agents: &[AgentId],
    budget: &mut Budget<'_>,
) -> Option<u128> {
    (network.agent_count() <= MAX_AGENTS).then_some(())?;
    let (levels, capped) = capped(network, limits);
    let plans = past_caps(network, &levels, &capped);
    let counts = |agent: &AgentId| agents.binary_search(agent).is_ok();
    let columns = network.agents().zip(&plans.columns);
    let counted = |(agent, column): (_, &Column)| {
        Column::plain(Money::SCALE * i64::from(counts(&agent)), column.limit)
    };
    let mut builder = ProgramBuilder::new(columns.map(counted).collect());
    for (terms, interval) in plans.rows() {
        builder.add_row(terms.iter().copied(), interval);
    }
    let gains = plans.columns.iter().enumerate().map(|(at, column)| Term::new(at, column.gain));
    builder.add_row(gains, Interval::new(0, Interval::FAR));
    let program = builder.finish();
    let simplex = Simplex::new(&program, None);
    let relaxed = Relaxed::solve(program, simplex, budget);
    let proven = Money::from_wide_micros(relaxed.ceiling()).to_f64();
    // Archives pin `mediated`'s results under microlp's ceilings, or its lack of one. So its figure,
    // with the same room to spare, stands wherever ours confirms it for the plans that can be counted.
    let with_room = |reach: f64| 2.0 * reach + 2.0;
    if network.agent_count() <= MAX_MICROLP_AGENTS && !budget.is_spent() {
        let pinned = with_room(by_microlp(network, flows, limits, counts)?);
        if pinned > proven {
            return Some(pinned as u128);
        }
    }
    relaxed.perhaps_held_back(&capped).is_none().then_some(with_room(proven) as u128)
}

fn by_microlp(
    network: &Network,
    flows: &Flows,
    limits: &[u128],
    counts: impl Fn(&AgentId) -> bool,
) -> Option<f64> {
    let mut variables = ProblemVariables::new();
    let level = |&limit: &u128| {
        let most = if limit == OPEN { f64::INFINITY } else { limit as f64 };
        (limit > 0).then(|| variables.add(variable().min(0).max(most)))
    };
    let levels: Vec<Option<Variable>> = limits.iter().map(level).collect();
    let term = |agent: AgentId, factor: f64| Some(levels[agent.index()]? * factor);
    let over_all = |factor: &dyn Fn(AgentId) -> f64| -> Expression {
        network.agents().filter_map(|agent| term(agent, factor(agent))).sum()
    };
    let sum = over_all(&|agent| f64::from(counts(&agent)));
    let mut model = variables.maximise(sum).using(microlp).with_time_limit(MICROLP_SECONDS);
    model.add_constraint(over_all(&|agent| -network.unit_cost(agent).to_f64()).geq(0));
    for good in network.goods() {
        let unit = flows.unit(good).to_f64();
        let row: Vec<_> = flows
            .of_good(good)
            .filter_map(|(agent, flow)| term(agent, flow as f64 * unit))
            .collect();
        if !row.is_empty() {
            let row: Expression = row.into_iter().sum();
            model.add_constraint(if network.allows_surplus(good) { row.geq(0) } else { row.eq(0) });
        }
    }
    let solution = model.solve().ok().filter(|s| matches!(s.status(), SolutionStatus::Optimal))?;
    let level = |agent: AgentId| levels[agent.index()].map_or(0.0, |level| solution.value(level));
    Some(network.agents().filter(counts).map(level).sum::<f64>()).filter(|reach| reach.is_finite())
}
