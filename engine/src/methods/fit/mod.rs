//! Fits a network to the methods' 64-bit arithmetic, and keeps its optimum.
//!
//! A method sees finite quantities up to [`MAX_QUANTITY`], flows up to [`MAX_FLOW`], prices up to
//! [`MAX_PRICE`] and a turnover, with fixed costs, up to [`MAX_TURNOVER`]. Where a network has more,
//! its quantities are lowered to [`ceilings`], and its money is counted in a larger unit.

mod ceilings;
mod rays;

use std::borrow::Cow;

use crate::model::limits::{MAX_FLOW, MAX_PRICE, MAX_QUANTITY, MAX_TURNOVER};
use crate::model::{AgentId, Instance, Network};
use crate::numbers::Money;
use crate::run::{Outcome, RoundTrace, SolveError, Tracer};

/// A network as a method sees it.
pub(crate) struct Fitted<'a> {
    network: Cow<'a, Network>,
    /// Money was divided by this power of ten.
    scale: i128,
    /// Agents that have no limit but that of counting.
    cut_short: Vec<AgentId>,
}

impl<'a> Fitted<'a> {
    #[inline]
    pub fn of(network: &'a Network) -> Result<Self, SolveError> {
        let same = Self { network: Cow::Borrowed(network), scale: 1, cut_short: Vec::new() };
        if network.is_papers() || fits(network) {
            return Ok(same);
        }
        let ceilings =
            ceilings::of(network).map_err(|cause| SolveError::Refused(cause.to_string()))?;
        let mut terms = network.terms().clone();
        terms.quantities = ceilings.levels;
        let network = Cow::Owned(network.with_terms(terms).map_err(failed)?);
        let lowered = Self { network, cut_short: ceilings.cut_short, ..same };
        let scale = least_scale(&lowered.network);
        lowered.scaled(scale)
    }

    #[inline]
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// An amount of the fitted network, in the money of the original.
    #[inline]
    pub fn restore_money(&self, amount: Money) -> Money {
        Money::from_wide_micros(amount.wide_micros() * self.scale)
    }

    /// Refuses a plan that might be better if levels could be counted further.
    pub fn check_levels(&self, levels: &[u32]) -> Result<(), SolveError> {
        let presses = |agent: &&AgentId| levels[agent.index()] > self.network.quantity(**agent) / 2;
        match self.cut_short.iter().find(presses) {
            Some(&agent) => Err(SolveError::Refused(format!(
                "{} would reach the level {}, near the {} that can be counted; state its limit, or \
                 count in larger lots",
                self.network.agent_name(agent),
                levels[agent.index()],
                self.network.quantity(agent)
            ))),
            None => Ok(()),
        }
    }

    /// The same with money divided by `scale` in all, which is no less than it was.
    fn scaled(self, scale: i128) -> Result<Self, SolveError> {
        let (network, divisor) = (self.network(), scale / self.scale);
        if divisor == 1 {
            return Ok(self);
        }
        let amounts = network.agents().flat_map(|agent| {
            [network.price(agent), network.fixed_cost(agent)].map(|amount| (agent, amount))
        });
        let mut too_fine = amounts.filter(|(_, amount)| amount.wide_micros() % divisor != 0);
        if let Some((agent, amount)) = too_fine.next() {
            let largest = network.agents().max_by_key(|&agent| turnover(network, agent));
            let largest = largest.unwrap_or(agent);
            let finer = match amount == network.price(largest) {
                true => "to its last digit".to_owned(),
                false => {
                    format!("beside {}'s {}", network.agent_name(agent), self.restore_money(amount))
                }
            };
            return Err(SolveError::Refused(format!(
                "{}'s price {} x {} units is too large to count exactly {finer}; round all prices \
                 to multiples of {}, or lower that quantity",
                network.agent_name(largest),
                self.restore_money(network.price(largest)),
                network.quantity(largest),
                Money::from_wide_micros(scale)
            )));
        }
        let divide = |amount: Money| Money::from_wide_micros(amount.wide_micros() / divisor);
        let mut terms = network.terms().clone();
        terms.prices.iter_mut().for_each(|price| *price = divide(*price));
        let network = Cow::Owned(network.with_fixed_costs(terms, divide).map_err(failed)?);
        Ok(Self { network, scale, ..self })
    }
}

/// A level for each agent, within its quantity, such that some optimum is within them all.
///
/// # Errors
/// If the value has no limit, or a level is beyond counting.
pub fn level_ceilings(network: &Network) -> Result<Vec<u32>, String> {
    ceilings::of(network).map(|ceilings| ceilings.levels).map_err(|cause| cause.to_string())
}

/// Whether some unlimited agents can gain without end.
pub(crate) fn has_endless_gain(network: &Network) -> bool {
    matches!(ceilings::of(network), Err(ceilings::Unbounded::Value(_)))
}

/// Runs a method on the fitted instance, and gives its outcome for the original.
pub(crate) fn solve(
    instance: &Instance,
    tracer: Tracer<'_>,
    method: impl FnOnce(&Instance, Tracer<'_>) -> Result<Outcome, SolveError>,
) -> Result<Outcome, SolveError> {
    let stages = instance.networks().map(Fitted::of).collect::<Result<Vec<_>, _>>()?;
    if stages.iter().all(|stage| matches!(stage.network, Cow::Borrowed(_))) {
        return method(instance, tracer);
    }
    let scale = stages.iter().map(|stage| stage.scale).max().unwrap_or(1);
    let stages: Vec<_> =
        stages.into_iter().map(|stage| stage.scaled(scale)).collect::<Result<_, _>>()?;
    let fitted = instance.on_networks(stages.iter().map(|stage| stage.network().clone()).collect());
    let last = &stages[stages.len() - 1];
    let outcome = match tracer {
        None => method(&fitted, None),
        Some(tracer) => method(
            &fitted,
            Some(&mut |trace| {
                let [value, largest_change] =
                    [trace.value, trace.largest_change].map(|amount| last.restore_money(amount));
                tracer(RoundTrace { value, largest_change, ..trace });
            }),
        ),
    }?;
    let levels = crate::check::check(last.network(), &outcome).map_err(failed)?.levels;
    last.check_levels(&levels)?;
    let Outcome { trades, value, levels, .. } = Outcome::from_levels(instance.last(), &levels);
    let bound = outcome.bound.map(|bound| last.restore_money(bound));
    Ok(Outcome { trades, value, levels, bound, ..outcome })
}

fn failed(error: impl std::error::Error) -> SolveError {
    SolveError::Failed(error.to_string())
}

fn fits(network: &Network) -> bool {
    let is_countable = |agent| {
        let quantity = network.quantity(agent);
        let mut amounts = network.outputs(agent).chain(network.input_amounts(agent));
        quantity <= MAX_QUANTITY && amounts.all(|(_, amount)| amount.times(quantity) <= MAX_FLOW)
    };
    network.agents().all(is_countable) && least_scale(network) == 1
}

fn turnover(network: &Network, agent: AgentId) -> i128 {
    let variable = network.price(agent) * network.quantity(agent);
    variable.wide_micros().abs() + network.fixed_cost(agent).wide_micros()
}

fn least_scale(network: &Network) -> i128 {
    let total: i128 = network.agents().map(|agent| turnover(network, agent)).sum();
    let prices = network.terms().prices.iter().map(|price| price.wide_micros().abs());
    let (dearest, mut scale) = (prices.max().unwrap_or(0), 1);
    while total > MAX_TURNOVER.wide_micros() * scale || dearest > MAX_PRICE.wide_micros() * scale {
        scale *= 10;
    }
    scale
}

#[cfg(test)]
mod tests;
