//! Counts large money in a larger unit: a **scale** is the power of ten that millionths are divided by.

use crate::model::limits::{MAX_PRICE, MAX_STATED_PRICE, MAX_TURNOVER};
use crate::model::{AgentId, Network};
use crate::numbers::Money;
use crate::run::SolveError;

pub(super) fn turnover(network: &Network, agent: AgentId) -> i128 {
    let variable = network.price(agent) * network.quantity(agent);
    variable.wide_micros().abs() + network.fixed_cost(agent).wide_micros()
}

/// The least scale at which the methods can count the network's money.
pub(super) fn least_scale(network: &Network) -> i128 {
    let total: i128 = network.agents().map(|agent| turnover(network, agent)).sum();
    let prices = network.terms().prices.iter().map(|price| price.wide_micros().abs());
    let (dearest, mut scale) = (prices.max().unwrap_or(0), 1);
    while total > MAX_TURNOVER.wide_micros() * scale || dearest > MAX_PRICE.wide_micros() * scale {
        scale *= 10;
    }
    scale
}

/// The greatest scale that keeps every price exact.
pub(super) fn finest_scale(network: &Network) -> i128 {
    amounts(network).fold(MAX_STATED_PRICE.wide_micros(), |mut scale, (_, amount)| {
        while amount.wide_micros() % scale != 0 {
            scale /= 10;
        }
        scale
    })
}

fn amounts(network: &Network) -> impl Iterator<Item = (AgentId, Money)> {
    let of =
        |agent| [network.price(agent), network.fixed_cost(agent)].map(|amount| (agent, amount));
    network.agents().flat_map(of)
}

/// The network with its money divided by `scale`, unless a price has finer digits.
pub(super) fn scaled(network: &Network, scale: i128) -> Result<Network, SolveError> {
    if scale == 1 {
        return Ok(network.clone());
    }
    if let Some((agent, amount)) = amounts(network).find(|(_, a)| a.wide_micros() % scale != 0) {
        let largest = network.agents().max_by_key(|&agent| turnover(network, agent));
        let largest = largest.unwrap_or(agent);
        let finer = match amount == network.price(largest) {
            true => "to its last digit".to_owned(),
            false => format!("beside {}'s {amount}", network.agent_name(agent)),
        };
        return Err(SolveError::Refused(format!(
            "{}'s price {} x {} units is too large to count exactly {finer}; round all prices to \
             multiples of {}, or lower that quantity",
            network.agent_name(largest),
            network.price(largest),
            network.quantity(largest),
            Money::from_wide_micros(scale)
        )));
    }
    let divide = |amount: Money| Money::from_wide_micros(amount.wide_micros() / scale);
    let mut terms = network.terms().clone();
    terms.prices.iter_mut().for_each(|price| *price = divide(*price));
    network.with_fixed_costs(terms, divide).map_err(|cause| SolveError::Failed(cause.to_string()))
}
