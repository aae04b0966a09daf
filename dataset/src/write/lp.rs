//! The optimum's model as a CPLEX LP file, in the form that MILP solvers do best on.

use std::collections::HashSet;

use chainsum_engine::limits::{MAX_QUANTITY, UNLIMITED};
use chainsum_engine::{AgentId, Flows, GoodId, Money, Network, level_ceilings};

use super::solvers::{identifier, traded_goods, variable};
use crate::Part;

/// HiGHS refuses a coefficient of 1e15. Dividing down to this leaves the least at 0.001, which is
/// still far above a solver's tolerance.
const LARGEST_COEFFICIENT: u64 = 1_000_000_000_000;

/// A file whose maximum is the network's optimum, among the plans with at most this `shortfall`.
///
/// An agent with a fixed cost or a minimum also has a binary variable, which says that it is on.
/// `parts` are those of an expansion, or none.
pub(super) fn lp(network: &Network, parts: &[Part], shortfall: u64) -> Result<String, String> {
    let (level, flows) = (|agent| variable(network, agent), Flows::of(network));
    let set_ups = set_ups(network, parts);
    let permits: HashSet<_> = set_ups.iter().filter_map(|it| network.output(it.set_up)).collect();
    let is_switched =
        |&agent: &AgentId| network.fixed_cost(agent) > Money::ZERO || network.minimum(agent) > 1;
    let switched: Vec<_> = network.agents().filter(is_switched).collect();
    // A solver takes a millionth for 0, so a loose limit would let a level through a closed switch.
    let ceilings = if switched.is_empty() && set_ups.is_empty() {
        Vec::new()
    } else {
        level_ceilings(network)?
    };

    let mut text = "\\ An agent's variable is the units that it makes or takes.\n".to_owned();
    let mut tied = switched.iter().chain(set_ups.iter().map(|it| &it.agent));
    if !parts.is_empty() && tied.any(|agent| ceilings[agent.index()] == MAX_QUANTITY) {
        text += "\\ A switch is tied to a level of a billion, so a solver's tolerance may let units through\n\
                 \\ it. Check that each y is 0 or 1, or give each lane with a switch a capacity.\n";
    }
    text += "Maximize\n value:\n";
    text.extend(network.agents().map(|agent| term(-network.unit_cost(agent), &level(agent))));
    let fixed_cost = |&agent: &AgentId| term(-network.fixed_cost(agent), &switch(network, agent));
    text.extend(switched.iter().map(fixed_cost));
    text += "Subject To\n";
    let goods = traded_goods(network, &flows).filter(|good| !permits.contains(good));
    text.extend(goods.map(|good| balance(network, &flows, good)));
    text += &required_levels(network, parts, shortfall);
    for &SetUp { agent, set_up } in &set_ups {
        let (own, set_up, most) = (level(agent), level(set_up), ceilings[agent.index()]);
        text += &format!(" most_{set_up}: {own} - {most} {set_up} <= 0\n");
        text += &format!(" least_{set_up}: {own} - {set_up} >= 0\n");
    }
    for &agent in &switched {
        let (own, switch) = (level(agent), switch(network, agent));
        text += &format!(" most_{own}: {own} - {} {switch} <= 0\n", ceilings[agent.index()]);
        if network.minimum(agent) > 1 {
            text += &format!(" least_{own}: {own} - {} {switch} >= 0\n", network.minimum(agent));
        }
        for buyer in small_dependants(&flows, &ceilings, agent) {
            let (other, most) = (level(buyer), ceilings[buyer.index()]);
            text += &format!(" needs_{other}_{switch}: {other} - {most} {switch} <= 0\n");
        }
    }
    text += "Bounds\n";
    text.extend(network.agents().map(|agent| match network.quantity(agent) {
        UNLIMITED => format!(" {} >= 0\n", level(agent)),
        most => format!(" 0 <= {} <= {most}\n", level(agent)),
    }));
    text += "General\n";
    let mut is_slack = vec![false; network.agent_count()];
    let goods = network.goods().filter(|good| !permits.contains(good));
    for agent in goods.filter_map(|good| slack(network, &flows, good)) {
        is_slack[agent.index()] = true;
    }
    let whole = network.agents().filter(|agent| !is_slack[agent.index()]);
    text.extend(whole.map(|agent| format!(" {}\n", level(agent))));
    if !switched.is_empty() {
        text += "Binary\n";
        text.extend(switched.iter().map(|&agent| format!(" {}\n", switch(network, agent))));
    }
    Ok(text + "End\n")
}

/// An agent with fixed inputs, and the flat agent that uses them.
struct SetUp {
    agent: AgentId,
    set_up: AgentId,
}

/// Their billion permits are beyond a solver's tolerance, so the file ties the two by the ceiling.
fn set_ups(network: &Network, parts: &[Part]) -> Vec<SetUp> {
    let set_ups =
        network.agents().zip(parts).filter(|(_, part)| matches!(part, Part::Setup { .. }));
    let with_agent = |(set_up, _)| {
        let mut buyers = network.buyers(network.output(set_up)?).map(|(buyer, _)| buyer);
        let agent = buyers.find(|buyer| matches!(parts[buyer.index()], Part::Agent { .. }))?;
        Some(SetUp { agent, set_up })
    };
    set_ups.filter_map(with_agent).collect()
}

/// Each required level, less a variable for what is missing if anything may be.
fn required_levels(network: &Network, parts: &[Part], shortfall: u64) -> String {
    let (mut text, mut missing) = (String::new(), String::new());
    for agent in network.agents().filter(|&agent| network.required(agent) > 0) {
        let (own, least) = (variable(network, agent), network.required(agent));
        if shortfall == 0 || parts.get(agent.index()) == Some(&Part::InitialHolding) {
            text += &format!(" required_{own}: {own} >= {least}\n");
        } else {
            let short = identifier('s', agent.index(), network.agent_name(agent));
            text += &format!(" required_{own}: {own} + {short} >= {least}\n");
            missing += &format!("  + {short}\n");
        }
    }
    if missing.is_empty() {
        text
    } else {
        format!("{text} least_shortfall:\n{missing}  <= {shortfall}\n")
    }
}

fn switch(network: &Network, agent: AgentId) -> String {
    identifier('y', agent.index(), network.agent_name(agent))
}

fn term(coefficient: Money, variable: &str) -> String {
    let coefficient = coefficient.to_string();
    let (sign, size) = coefficient.strip_prefix('-').map_or(('+', &*coefficient), |s| ('-', s));
    format!("  {sign} {size} {variable}\n")
}

fn balance(network: &Network, flows: &Flows, good: GoodId) -> String {
    let row = flows.of_good(good);
    let largest = row.clone().map(|(_, flow)| flow.unsigned_abs()).max().unwrap_or(0);
    let mut divisor = 1;
    while largest > LARGEST_COEFFICIENT * divisor {
        divisor *= 10;
    }
    let micros = i128::from(Money::SCALE) / i128::from(divisor);
    let terms = row.map(|(agent, flow)| {
        term(Money::from_wide_micros(i128::from(flow) * micros), &variable(network, agent))
    });
    let name = identifier('g', good.index(), network.good_name(good));
    let relation = if network.allows_surplus(good) { ">=" } else { "=" };
    format!(" {name}:\n{}  {relation} 0\n", terms.collect::<String>())
}

/// A trader of this good alone, whose level is whole whenever the others' are. A solver can drop it
/// from the model only if it is not declared whole.
fn slack(network: &Network, flows: &Flows, good: GoodId) -> Option<AgentId> {
    let traders = flows.of_good(good).filter(|_| !network.allows_surplus(good));
    let slacks =
        traders.filter(|&(agent, flow)| flow.abs() == 1 && flows.of_agent(agent).len() == 1);
    slacks.map(|(agent, _)| agent).next()
}

/// Those who have no other seller for one of this agent's goods, and cannot use all that it makes.
/// Tying each to its switch gives a far lower bound than tying their sum does.
fn small_dependants(flows: &Flows, ceilings: &[u32], seller: AgentId) -> Vec<AgentId> {
    let most = |agent: AgentId, flow: i64| i128::from(flow) * i128::from(ceilings[agent.index()]);
    let mut dependants = Vec::new();
    for (good, made) in flows.of_agent(seller).filter(|(_, flow)| *flow > 0) {
        let others = flows.of_good(good).filter(|(agent, _)| *agent != seller);
        if others.clone().all(|(_, flow)| flow < 0) {
            let small = others.filter(|&(buyer, flow)| most(buyer, -flow) < most(seller, made));
            dependants.extend(small.map(|(buyer, _)| buyer));
        }
    }
    dependants.sort_unstable();
    dependants.dedup();
    dependants
}
