//! The optimum's model for other solvers: an integer level per agent, and a balance per good.

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{AgentId, Flows, GoodId, Money, Network, level_ceilings};

/// A `.cfn` lists a cost for each level of each agent, and a weight for each level of each term.
const MAX_CFN_ENTRIES: u64 = 10_000_000;
/// Some readers of `.lp` files stop at 255 characters in a line.
const LONGEST_NAME: usize = 40;

/// A toulbar2 network whose least cost is minus the network's optimum.
///
/// A balance is two linear constraints, where a table would be exponential in the good's traders.
pub(super) fn cfn(network: &Network) -> Result<String, String> {
    if let Some(agent) = network.agents().find(|&agent| network.required(agent) > 0) {
        let name = network.agent_name(agent);
        return Err(format!(".cfn holds no required levels, and {name} has one; write .lp"));
    }
    let (flows, stated) = (Flows::of(network), &network.terms().quantities);
    let limits =
        if stated.contains(&UNLIMITED) { level_ceilings(network)? } else { stated.clone() };
    check_cfn_size(network, &flows, &limits)?;
    let levels = |agent: AgentId| 0..=limits[agent.index()];
    let variables = network
        .agents()
        .map(|agent| format!("\"{}\": {}", variable(network, agent), limits[agent.index()] + 1));
    let costs = network.agents().map(|agent| {
        let cost = |level| match level {
            0 => Money::ZERO.to_string(),
            _ if level < network.minimum(agent) => "\"inf\"".to_owned(),
            _ => (network.unit_cost(agent) * level + network.fixed_cost(agent)).to_string(),
        };
        let costs = joined(levels(agent).map(cost), ", ");
        let name = variable(network, agent);
        format!("\"cost_{name}\": {{\"scope\": [\"{name}\"], \"costs\": [{costs}]}}")
    });
    let at_least_zero = |good: GoodId, side: &str, sign: i64| {
        let name = identifier('g', good.index(), network.good_name(good));
        let scope = joined(flows.of_good(good).map(|(agent, _)| agent.index()), ", ");
        let weights = flows.of_good(good).flat_map(|(agent, units)| {
            levels(agent).map(move |level| {
                format!(
                    "[{}, {level}, {}]",
                    agent.index(),
                    i128::from(sign * units) * i128::from(level)
                )
            })
        });
        format!(
            "\"{side}_{name}\": {{\"scope\": [{scope}], \"type\": \"knapsackv\", \"params\": \
             {{\"capacity\": 0, \"weightedvalues\": [{}]}}}}",
            joined(weights, ", ")
        )
    };
    let balances = traded_goods(network, &flows).flat_map(|good| {
        let used = (!network.allows_surplus(good)).then(|| at_least_zero(good, "used", -1));
        std::iter::once(at_least_zero(good, "supplied", 1)).chain(used)
    });
    // The bound's decimals set toulbar2's precision. No trade costs 0, so the best is below it.
    Ok(format!(
        "{{\n  \"problem\": {{\"name\": \"{}\", \"mustbe\": \"<1.000000\"}},\n  \"variables\": \
         {{\n    {}\n  }},\n  \"functions\": {{\n    {}\n  }}\n}}\n",
        identifier('n', 0, network.name()),
        joined(variables, ",\n    "),
        joined(costs.chain(balances), ",\n    "),
    ))
}

fn check_cfn_size(network: &Network, flows: &Flows, limits: &[u32]) -> Result<(), String> {
    let entries_of = |agent: AgentId| {
        (u64::from(limits[agent.index()]) + 1) * (1 + 2 * flows.of_agent(agent).len() as u64)
    };
    let entries: u64 = network.agents().map(entries_of).sum();
    match network.agents().max_by_key(|&agent| entries_of(agent)) {
        Some(largest) if entries > MAX_CFN_ENTRIES => Err(format!(
            "a .cfn file lists every level of every agent, which here takes {entries} entries, \
             most of all for {}; the limit is {MAX_CFN_ENTRIES}, so use larger lots or write .lp",
            network.agent_name(largest)
        )),
        _ => Ok(()),
    }
}

/// A good outlives the last agent that traded it, if that agent was removed by a change.
pub(super) fn traded_goods(network: &Network, flows: &Flows) -> impl Iterator<Item = GoodId> {
    network.goods().filter(|&good| flows.of_good(good).len() > 0)
}

pub(super) fn variable(network: &Network, agent: AgentId) -> String {
    identifier('x', agent.index(), network.agent_name(agent))
}

/// `x2_Oven`: unique by its number, and recognisable by what any solver accepts of its name.
pub(super) fn identifier(prefix: char, index: usize, name: &str) -> String {
    let safe = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    format!("{prefix}{}_{}", index + 1, safe.take(LONGEST_NAME).collect::<String>())
}

fn joined(items: impl Iterator<Item = impl ToString>, separator: &str) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}
