//! Where a network leaves the paper's model, or the limits on which its methods' arithmetic relies.

use super::structure::Structure;
use super::terms::Terms;
use super::validate::keys;
use crate::model::limits::{MAX_INTAKE, MAX_PAPER_QUANTITY, MAX_PRICE, MAX_TURNOVER, UNLIMITED};
use crate::model::{AgentId, GoodId};
use crate::numbers::{Amount, Money};

/// A loop's description shows so many of its steps.
const SHOWN_STEPS: usize = 8;

/// A quick proof, with no branch per number, that terms are valid and within the paper's model.
/// It fails for some that are: it takes each number to be as large as the largest of its kind.
#[inline]
pub(super) fn is_plainly_papers(structure: &Structure, terms: &Terms) -> bool {
    if !structure.is_plain || !terms.covers(structure) {
        return false;
    }
    let consumers = structure.agents.len() - structure.producer_count;
    let (needed, taken) = terms.ratios.split_at(terms.ratios.len() - consumers);
    // The bits of all numbers together are at least as large as each. A ratio of 0 wraps round.
    let bits = |numbers: &[u32], least: u32| {
        u64::from(numbers.iter().fold(0, |bits, number| bits | number.wrapping_sub(least)))
    };
    let (quantity, ratio) = (bits(&terms.quantities, 0), bits(needed, 1) + 1);
    let size = |price: &Money| (price.wide_micros() ^ price.wide_micros() >> 127) as u128;
    let price = terms.prices.iter().fold(0, |bits, price| bits | size(price)) + 1;
    bits(taken, 1) == 0
        && quantity.max(ratio) <= MAX_PAPER_QUANTITY.into()
        && quantity * ratio <= MAX_INTAKE.into()
        && price <= MAX_PRICE.micros() as u128
        && price * u128::from(quantity * terms.prices.len() as u64) <= MAX_TURNOVER.micros() as u128
}

#[cold]
pub(super) fn describe(structure: &Structure, terms: &Terms) -> Option<String> {
    let mut agents = (0..structure.agents.len()).map(AgentId::new);
    agents
        .find_map(|agent| feature(structure, terms, agent))
        .or_else(|| a_loop(structure))
        .or_else(|| numbers(structure, terms).map(|excess| excess.describe(structure, terms)))
        .or_else(|| {
            structure.founders.surplus.as_ref().map(|_| "it has places or periods".to_owned())
        })
}

fn feature(structure: &Structure, terms: &Terms, agent: AgentId) -> Option<String> {
    let name = structure.agent_name(agent);
    let good_name = |good: GoodId| &structure.goods[good.index()];
    let member = &structure.agents[agent.index()];
    let mut slots = structure.input_slots(agent);
    if member.output.is_none() && slots.len() > 1 {
        return Some(format!("{name} takes a bundle of several goods"));
    }
    let extra = member.extra.as_deref()?;
    let is_fractional = |&slot: &usize| terms.amount(structure, slot).split().1 != Amount::ZERO;
    Some(if let Some(&(good, _)) = extra.by_products.first() {
        format!("{name} has several outputs, such as {:?}", good_name(good))
    } else if let Some(good) = member.output.filter(|_| extra.output_amount != Amount::ONE) {
        format!("{name} makes {:?} in batches of {}", good_name(good), extra.output_amount)
    } else if let Some(slot) = slots.find(is_fractional) {
        let (amount, good) = (terms.amount(structure, slot), structure.input_goods[slot]);
        format!("{name} needs a fractional amount, {amount} of {:?}", good_name(good))
    } else if extra.fixed_cost != Money::ZERO {
        format!("{name} has a fixed cost (fixed_cost {})", extra.fixed_cost)
    } else if extra.minimum > 1 {
        format!("{name} has a minimum of {}", extra.minimum)
    } else if extra.required > 0 {
        format!("{name} has a required level")
    } else {
        return None;
    })
}

/// Walks upstream through the goods on or after loops until one comes round again.
fn a_loop(structure: &Structure) -> Option<String> {
    let late = &structure.order.upstream_first[structure.order.before_loops..];
    let mut good = late.first()?.index();
    let mut is_late = vec![false; structure.goods.len()];
    late.iter().for_each(|good| is_late[good.index()] = true);
    let (mut visited_at, mut path) = (vec![None; is_late.len()], Vec::new());
    while visited_at[good].is_none() {
        visited_at[good] = Some(path.len());
        let (seller, input) = structure.sellers[good].iter().find_map(|&seller| {
            Some((seller, structure.inputs(seller).iter().find(|input| is_late[input.index()])?))
        })?;
        path.push((good, seller));
        good = input.index();
    }
    let steps = &path[visited_at[good]?..];
    let shown = steps.iter().rev().take(SHOWN_STEPS).map(|&(made, seller)| {
        format!(" -> {} (made by {})", structure.goods[made], structure.agent_name(seller))
    });
    let (shown, more) = (shown.collect::<String>(), steps.len() > SHOWN_STEPS);
    let more = if more { " -> ..." } else { "" };
    Some(format!("its goods form a loop: {}{shown}{more}", structure.goods[good]))
}

/// A valid number that the paper's methods cannot take.
pub(super) enum Excess {
    Price(AgentId),
    Quantity(AgentId),
    Intake(AgentId, usize),
    Bundle(AgentId, usize),
    Turnover,
}

pub(super) fn numbers(structure: &Structure, terms: &Terms) -> Option<Excess> {
    let mut total = 0;
    for agent in (0..structure.agents.len()).map(AgentId::new) {
        let (price, quantity) = (terms.prices[agent.index()], terms.quantities[agent.index()]);
        if quantity > MAX_PAPER_QUANTITY {
            return Some(Excess::Quantity(agent));
        } else if !(-MAX_PRICE..=MAX_PRICE).contains(&price) {
            return Some(Excess::Price(agent));
        }
        for slot in structure.input_slots(agent) {
            let ratio = terms.ratios[slot];
            if agent.index() >= structure.producer_count && ratio != 1 {
                return Some(Excess::Bundle(agent, slot));
            } else if ratio > MAX_PAPER_QUANTITY || ratio.saturating_mul(quantity) > MAX_INTAKE {
                return Some(Excess::Intake(agent, slot));
            }
        }
        total += turnover(terms, agent);
    }
    (total > MAX_TURNOVER.wide_micros()).then_some(Excess::Turnover)
}

fn turnover(terms: &Terms, agent: AgentId) -> i128 {
    (terms.prices[agent.index()] * terms.quantities[agent.index()]).wide_micros().abs()
}

impl Excess {
    fn describe(&self, structure: &Structure, terms: &Terms) -> String {
        let agent = match *self {
            Self::Price(agent) | Self::Quantity(agent) => agent,
            Self::Intake(agent, _) | Self::Bundle(agent, _) => agent,
            Self::Turnover => {
                let agents = (0..structure.agents.len()).map(AgentId::new);
                agents.max_by_key(|&agent| turnover(terms, agent)).unwrap_or_default()
            }
        };
        let (name, [price_key, quantity_key]) =
            (structure.agent_name(agent), keys(structure, agent));
        let (price, quantity) = (terms.prices[agent.index()], terms.quantities[agent.index()]);
        let input = |slot: usize| {
            let good = &structure.goods[structure.input_goods[slot].index()];
            format!("{} of {good:?}", terms.ratios[slot])
        };
        match *self {
            Self::Quantity(_) if quantity == UNLIMITED => {
                format!("{name}'s {quantity_key} is unlimited")
            }
            Self::Quantity(_) => format!(
                "{name}'s {quantity_key} {quantity} is above the limit of {MAX_PAPER_QUANTITY}"
            ),
            Self::Price(_) => {
                format!("{name}'s {price_key} {price} is beyond the limit of {MAX_PRICE}")
            }
            Self::Bundle(_, slot) => format!("{name} takes a bundle of {}", input(slot)),
            Self::Intake(_, slot) => format!(
                "{name} needs {} for each of up to {quantity} units, and the limits are \
                 {MAX_PAPER_QUANTITY} for each and {MAX_INTAKE} in all",
                input(slot)
            ),
            Self::Turnover => format!(
                "price x quantity over all agents is above the limit of {MAX_TURNOVER}, and \
                 {name}'s {price} x {quantity} is the largest"
            ),
        }
    }
}
