//! What a network must not have. Each part is checked once, when it comes in.

use std::collections::HashSet;
use std::sync::Arc;

use super::agents::{NoSurplus, Recipe};
use super::fault::{Fault, Field};
use super::structure::Structure;
use super::terms::Terms;
use crate::model::AgentId;
use crate::model::limits::{MAX_QUANTITY, MAX_STATED_PRICE, UNLIMITED};
use crate::numbers::{Amount, Money};

/// Up to so many goods, comparing all pairs is quicker than a hash set.
const FEW: usize = 8;

pub(super) fn repeated_names(names: &[Box<str>]) -> Vec<Fault> {
    let mut seen = HashSet::with_capacity(names.len());
    let repeats = names.iter().enumerate().filter(|&(_, name)| !seen.insert(name));
    let fault = |(index, name)| {
        let message = format!("the name {name:?} is repeated; each agent needs its own");
        Fault::at(AgentId::new(index), Field::Name, message)
    };
    repeats.map(fault).collect()
}

pub(super) fn no_surplus(no_surplus: &NoSurplus, goods: &[Arc<str>]) -> Vec<Fault> {
    let NoSurplus::Goods(names) = no_surplus else { return Vec::new() };
    let goods: HashSet<&str> = goods.iter().map(|good| &**good).collect();
    let unknown = names.iter().filter(|name| !goods.contains(name.as_str()));
    let fault = |name| format!("no_surplus lists {name:?}, which nobody makes or uses");
    unknown.map(fault).map(Fault::overall).collect()
}

/// Checks all of an agent that is not in its [`Terms`].
pub(super) fn recipe(recipe: &Recipe<'_>, agent: AgentId, faults: &mut Vec<Fault>) {
    let Recipe { name, fixed_cost, minimum, required, .. } = *recipe;
    let mut refuse = |field, message| faults.push(Fault::at(agent, field, message));
    if name.trim().is_empty() {
        refuse(Field::Name, format!("agent number {} has an empty name", agent.index() + 1));
    }
    let mut seen = None;
    for (position, &(good, amount)) in recipe.outputs.iter().enumerate() {
        let field = if position == 0 { Field::Good } else { Field::Output(position) };
        if good.trim().is_empty() {
            refuse(field, format!("{name} makes a good with an empty name"));
        } else if is_repeat(&recipe.outputs, position, &mut seen) {
            refuse(field, format!("{name} lists the output {good:?} twice"));
        } else if let Some(cause) = unfit(amount) {
            refuse(
                Field::Output(position),
                format!("{name}'s amount {amount} of {good:?} {cause}"),
            );
        }
    }
    let mut seen = None;
    for (position, &(good, _)) in recipe.inputs.iter().enumerate() {
        let is_its_good = recipe.outputs.is_empty() && position == 0;
        let field = if is_its_good { Field::Good } else { Field::Input(position) };
        if good.trim().is_empty() {
            refuse(field, format!("{name} needs a good with an empty name"));
        } else if is_repeat(&recipe.inputs, position, &mut seen) {
            refuse(field, format!("{name} lists the input {good:?} twice"));
        }
    }
    if !(Money::ZERO..=MAX_STATED_PRICE).contains(&fixed_cost) {
        let cause = format!("must be from 0 to {MAX_STATED_PRICE}");
        refuse(Field::FixedCost, format!("{name}'s fixed_cost {fixed_cost} {cause}"));
    }
    if minimum > MAX_QUANTITY {
        refuse(Field::Minimum, format!("{name}'s minimum {minimum} {}", too_large()));
    }
    if required == UNLIMITED && recipe.quantity == UNLIMITED {
        let cause = "has no limit, so not all of it can be required; give a number";
        let key = if recipe.outputs.is_empty() { "demand" } else { "capacity" };
        refuse(Field::Required, format!("{name}'s {key} {cause}"));
    } else if required > MAX_QUANTITY && required != UNLIMITED {
        refuse(Field::Required, format!("{name}'s required level {required} {}", too_large()));
    }
}

fn is_repeat<'a>(
    goods: &[(&'a str, Amount)],
    position: usize,
    seen: &mut Option<HashSet<&'a str>>,
) -> bool {
    let good = goods[position].0;
    if goods.len() <= FEW {
        goods[..position].iter().any(|&(earlier, _)| earlier == good)
    } else {
        !seen.get_or_insert_default().insert(good)
    }
}

fn too_large() -> String {
    format!("is too large; the limit is {MAX_QUANTITY}, so count in larger lots")
}

fn unfit(amount: Amount) -> Option<String> {
    if amount == Amount::ZERO {
        Some("must be above 0".to_owned())
    } else {
        (amount > MAX_QUANTITY.into()).then(too_large)
    }
}

pub(super) fn terms(terms: &Terms, structure: &Structure, faults: &mut Vec<Fault>) {
    let (agents, inputs) = (structure.agents.len(), structure.input_goods.len());
    if !terms.covers(structure) {
        let message = format!("the terms must cover {agents} agents and {inputs} inputs");
        return faults.push(Fault::overall(message));
    }
    for agent in (0..agents).map(AgentId::new) {
        let (price, quantity) = (terms.prices[agent.index()], terms.quantities[agent.index()]);
        let [price_key, quantity_key] = keys(structure, agent);
        let mut refuse = |field, cause: String| {
            let name = structure.agent_name(agent);
            faults.push(Fault::at(agent, field, format!("{name}'s {cause}")));
        };
        if !(-MAX_STATED_PRICE..=MAX_STATED_PRICE).contains(&price) {
            let cause = format!("is too large to hold exactly; the limit is {MAX_STATED_PRICE}");
            refuse(Field::Price, format!("{price_key} {price} {cause}"));
        }
        if quantity > MAX_QUANTITY && quantity != UNLIMITED {
            let cause = format!("{}, or write \"unlimited\" if there is none", too_large());
            // A scaled quantity that outgrows 32 bits arrives as the largest that they hold.
            let beyond = if quantity == UNLIMITED - 1 { " or more" } else { "" };
            refuse(Field::Quantity, format!("{quantity_key} {quantity}{beyond} {cause}"));
        }
        for (position, slot) in structure.input_slots(agent).enumerate() {
            let amount = terms.amount(structure, slot);
            if let Some(cause) = unfit(amount) {
                let good = &structure.goods[structure.input_goods[slot].index()];
                refuse(Field::Input(position), format!("ratio {amount} for {good:?} {cause}"));
            }
        }
    }
}

/// What the agent's price and quantity are called.
pub(super) fn keys(structure: &Structure, agent: AgentId) -> [&'static str; 2] {
    if agent.index() < structure.producer_count {
        ["cost", "capacity"]
    } else {
        ["value", "demand"]
    }
}
