//! Two linear programs about agents whose levels nothing else limits.

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, microlp, variable};

use crate::model::{AgentId, Flows, Network};

/// A gain below this share of the turnover behind it is taken for rounding.
const ROUNDING: f64 = 1e-12;

/// Agents without a limit who, among themselves, can repeat a gain for ever.
pub(super) fn endless_gain(
    network: &Network,
    flows: &Flows,
    limits: &[f64],
) -> Option<Vec<AgentId>> {
    let open = limits.iter().map(|limit| if limit.is_finite() { 0.0 } else { 1.0 });
    let levels = maximise(network, flows, open, |agent| gain(network, agent))?;
    let gains = network.agents().map(|agent| gain(network, agent) * levels[agent.index()]);
    let (total, turnover) = gains.fold((0.0, 0.0), |sums, g| (sums.0 + g, sums.1 + g.abs()));
    let takes_part = |agent: &AgentId| levels[agent.index()] > ROUNDING;
    (total > turnover * ROUNDING).then(|| network.agents().filter(takes_part).collect())
}

/// The most that these agents' levels can add up to in a plan that loses nothing.
pub(super) fn reach(
    network: &Network,
    flows: &Flows,
    limits: &[f64],
    agents: &[AgentId],
) -> Option<f64> {
    let weight = |agent| f64::from(agents.binary_search(&agent).is_ok());
    let levels = maximise(network, flows, limits.iter().copied(), weight)?;
    let reach = agents.iter().map(|agent| levels[agent.index()]).sum::<f64>();
    reach.is_finite().then_some(reach)
}

fn gain(network: &Network, agent: AgentId) -> f64 {
    -network.unit_cost(agent).to_f64()
}

/// The best fractional levels at which goods balance and nothing is lost, fixed costs apart.
fn maximise(
    network: &Network,
    flows: &Flows,
    limits: impl Iterator<Item = f64>,
    weight: impl Fn(AgentId) -> f64,
) -> Option<Vec<f64>> {
    let mut variables = ProblemVariables::new();
    let level = |limit: f64| (limit > 0.0).then(|| variables.add(variable().min(0).max(limit)));
    let levels: Vec<Option<Variable>> = limits.map(level).collect();
    let term = |agent: AgentId, factor: f64| Some(levels[agent.index()]? * factor);
    let over_all = |factor: &dyn Fn(AgentId) -> f64| -> Expression {
        network.agents().filter_map(|agent| term(agent, factor(agent))).sum()
    };
    let mut model = variables.maximise(over_all(&weight)).using(microlp);
    model.add_constraint(over_all(&|agent| gain(network, agent)).geq(0));
    for good in network.goods() {
        let unit = flows.unit(good).to_f64();
        let row = flows.of_good(good).iter();
        let row: Vec<_> =
            row.filter_map(|&(agent, flow)| term(agent, flow as f64 * unit)).collect();
        if !row.is_empty() {
            let row: Expression = row.into_iter().sum();
            model.add_constraint(if network.allows_surplus(good) { row.geq(0) } else { row.eq(0) });
        }
    }
    let solution = model.solve().ok()?;
    Some(levels.iter().map(|level| level.map_or(0.0, |level| solution.value(level))).collect())
}
