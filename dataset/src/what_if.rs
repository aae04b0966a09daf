//! A network with some agents left out and some numbers replaced.

use std::collections::HashSet;

use chainsum_engine::{AgentId, Amount, Network, NoSurplus};

use crate::draft::{DraftAgent, Item};
use crate::origin::AgentPlaces;
use crate::source::{Place, nearest, number, suggestion};
use crate::stated::{Role, StatedAgent};

/// The network without the agents that are named, and with each `AGENT.FIELD=NUMBER` set.
///
/// A field is a key of the agent in a network file, or `inputs.GOOD` or `outputs.GOOD` for an
/// amount. The result is the network of a file that was edited in that way.
///
/// # Errors
/// Names the first edit that cannot be made, with what may have been meant.
pub fn edited(network: &Network, without: &[String], set: &[String]) -> Result<Network, String> {
    let mut agents: Vec<_> = network.agents().map(|agent| Some(draft(network, agent))).collect();
    for name in without {
        let agent = network.find_agent(name).ok_or_else(|| nobody(network, name));
        agents[agent.map_err(|cause| format!("--without {name:?}: {cause}"))?.index()] = None;
    }
    let mut paths = HashSet::new();
    for setting in set {
        let refuse = |cause: &str| format!("--set {setting:?}: {cause}");
        apply(network, &mut agents, setting).map_err(|cause| refuse(&cause))?;
        if !paths.insert(setting.rsplit_once('=').map(|(path, _)| path.trim())) {
            return Err(refuse("that number is set twice; a what-if takes one"));
        }
    }
    let of_role = |role| agents.iter().flatten().filter(move |agent| agent.role == role);
    let producers: Vec<_> = of_role(Role::Producer).filter_map(DraftAgent::to_producer).collect();
    let consumers: Vec<_> = of_role(Role::Consumer).filter_map(DraftAgent::to_consumer).collect();
    let changed = Network::new(network.name(), &producers, &consumers).and_then(|changed| {
        let mut no_surplus = network.no_surplus().clone();
        if let NoSurplus::Goods(goods) = &mut no_surplus {
            let left: HashSet<_> = changed.goods().map(|good| changed.good_name(good)).collect();
            goods.retain(|good| left.contains(&**good));
        }
        changed.with_no_surplus(no_surplus)
    });
    changed.map_err(|invalid| format!("--set: {invalid}"))
}

fn draft(network: &Network, agent: AgentId) -> DraftAgent {
    let StatedAgent { role, name, outputs, inputs, price, quantity, fixed_cost, minimum, required } =
        StatedAgent::of(network, agent);
    let item = |good: &str, amount| Item::new(good, amount, Place::default());
    DraftAgent {
        role,
        name: name.to_owned(),
        outputs: outputs.into_iter().map(|(good, amount)| item(good, Some(amount))).collect(),
        inputs: inputs.into_iter().map(|(good, amount)| item(good, amount)).collect(),
        price,
        quantity,
        fixed_cost: Some(fixed_cost),
        minimum: Some(minimum),
        required: Some(required),
        situation: None,
        places: AgentPlaces::default(),
    }
}

fn nobody(network: &Network, name: &str) -> String {
    let names = || network.agents().map(|agent| network.agent_name(agent));
    // One name for several goods has become `Name (good)` for each.
    let is_part =
        |other: &&str| other.strip_prefix(name).is_some_and(|rest| rest.starts_with(" ("));
    let meant = names().find(is_part).or_else(|| nearest(name, names()));
    let advice = match (meant, network.find_good(name)) {
        (_, Some(_)) => "; that is a good".to_owned(),
        (Some(meant), None) => format!("; did you mean {meant:?}?"),
        (None, None) => String::new(),
    };
    format!("there is no agent named {name:?}{advice}")
}

fn apply(
    network: &Network,
    agents: &mut [Option<DraftAgent>],
    setting: &str,
) -> Result<(), String> {
    const FORM: &str = "write AGENT.FIELD=NUMBER, as in Mill.capacity=20";
    let (path, text) = setting.rsplit_once('=').ok_or(FORM)?;
    // A name may hold dots, so the agent is the longest name that a dot follows.
    let mut splits = path.rmatch_indices('.').map(|(at, _)| (&path[..at], path[at + 1..].trim()));
    let Some((id, field)) =
        splits.find_map(|(name, field)| Some((network.find_agent(name)?, field)))
    else {
        let before_amount = [".inputs.", ".outputs."].iter().find_map(|key| path.split_once(key));
        return Err(nobody(network, before_amount.or(path.rsplit_once('.')).ok_or(FORM)?.0));
    };
    let agent = agents[id.index()].as_mut().ok_or("that agent is left out by --without")?;
    let (text, [_, price, quantity]) = (text.trim(), agent.role.keys());
    let wrong = |cause: &dyn std::fmt::Display| format!("{text:?} {cause}");
    match field.split_once('.') {
        None if field == price || field == "price" => {
            agent.price = Some(number::money(text).map_err(|cause| wrong(&cause))?);
        }
        None if field == quantity || field == "quantity" => {
            agent.quantity = Some(number::quantity(text).map_err(|cause| wrong(&cause))?);
        }
        None if field == "fixed_cost" => {
            agent.fixed_cost = Some(number::money(text).map_err(|cause| wrong(&cause))?);
        }
        None if field == "minimum" => {
            agent.minimum = Some(number::whole(text).map_err(|cause| wrong(&cause))?);
        }
        Some((side @ ("inputs" | "outputs"), good)) => {
            let items = if side == "inputs" { &mut agent.inputs } else { &mut agent.outputs };
            let amount = number::amount(text).map_err(|cause| wrong(&cause))?;
            set_amount(items, good, amount)
                .map_err(|advice| format!("its {side} have no {good:?}{advice}"))?;
        }
        _ => {
            let fields = [price, quantity, "fixed_cost", "minimum", "inputs.GOOD", "outputs.GOOD"];
            let fields = &fields[..if agent.role == Role::Producer { 6 } else { 5 }];
            // The whole may be a misspelt name that begins with another.
            return Err(match path.rsplit_once('.').filter(|_| field.contains('.')) {
                Some((name, _)) => nobody(network, name),
                None => format!(
                    "a {} has no field {field:?}; {}",
                    agent.role.word(),
                    suggestion(field, fields)
                ),
            });
        }
    }
    Ok(())
}

/// The error is advice.
fn set_amount(items: &mut [Item], good: &str, amount: Amount) -> Result<(), String> {
    let Some(position) = items.iter().position(|item| item.good == good) else {
        let meant = nearest(good, items.iter().map(|item| &*item.good));
        return Err(meant.map(|meant| format!("; did you mean {meant:?}?")).unwrap_or_default());
    };
    items[position].amount = Some(amount);
    Ok(())
}
