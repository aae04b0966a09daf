//! Fits a network to the methods' 64-bit arithmetic, and keeps its optimum.
//!
//! A method sees finite quantities up to [`MAX_QUANTITY`], flows up to [`MAX_FLOW`], prices up to
//! [`MAX_PRICE`] and a turnover, with fixed costs, up to [`MAX_TURNOVER`]. Where a network has more,
//! its quantities are lowered to [`ceilings`], and its money is counted in a larger unit. If that is
//! not enough, the method works near the relaxation's levels, and the relaxation gives the bound.

mod money;

use self::money::{finest_scale, least_scale, scaled, turnover};
use crate::check::check;
#[cfg(doc)]
use crate::model::limits::MAX_PRICE;
use crate::model::limits::{MAX_FLOW, MAX_QUANTITY, MAX_TURNOVER};
use crate::model::{AgentId, Instance, Network};
use crate::numbers::Money;
use crate::program::ceilings::{self, Ceilings, Relaxed};
use crate::run::budget::{Alarm, Budget};
use crate::run::{Outcome, RoundTrace, Settings, SolveError, Tracer};

/// A network with the quantities that a method sees.
struct Fitted {
    network: Network,
    capped: Vec<AgentId>,
    relaxed: Option<Relaxed>,
    /// The relaxation's bound, if the quantities may leave every optimum out.
    bound: Option<Money>,
}

impl Fitted {
    fn of(network: &Network, budget: &mut Budget<'_>) -> Result<Self, SolveError> {
        if fits(network) {
            return Ok(Self {
                network: network.clone(),
                capped: vec![],
                relaxed: None,
                bound: None,
            });
        }
        let Ceilings { levels, capped, relaxed } = Ceilings::of(network, budget)
            .map_err(|cause| SolveError::Refused(cause.to_string()))?;
        let network = network.with_quantities(network.agents().zip(levels));
        if least_scale(&network) <= finest_scale(&network) {
            return Ok(Self { network, capped, relaxed, bound: None });
        }
        let limits = &network.terms().quantities;
        let relaxed = relaxed.unwrap_or_else(|| Relaxed::of(&network, limits, &[], budget));
        let network = near(&network, &relaxed.modest_levels(budget).0);
        let bound = Some(Money::from_wide_micros(relaxed.bound()));
        Ok(Self { network, capped, relaxed: Some(relaxed), bound })
    }

    /// The capped agents whom a plan takes near their limits.
    fn pressing(&self, levels: &[u32]) -> impl Iterator<Item = AgentId> + Clone {
        let presses = |agent: &AgentId| levels[agent.index()] > self.network.quantity(*agent) / 2;
        self.capped.iter().copied().filter(presses).filter(|_| self.bound.is_none())
    }
}

/// Quantities that hold these levels, and as much more as can be counted.
fn near(network: &Network, levels: &[f64]) -> Network {
    let within = |quantity: &dyn Fn(AgentId) -> f64| {
        let lowered = |agent| (agent, network.quantity(agent).min(quantity(agent).ceil() as u32));
        network.with_quantities(network.agents().map(lowered))
    };
    let least = within(&|agent| levels[agent.index()].max(network.minimum(agent).into()));
    let used: i128 = network.agents().map(|agent| turnover(&least, agent)).sum();
    let spare = (MAX_TURNOVER.wide_micros() * finest_scale(network) - used).max(0) as f64;
    // Half of it goes to agents by what they turn over, and half to all alike.
    let (growth, share) = (0.49 * spare / used.max(1) as f64, 0.49 * spare / levels.len() as f64);
    within(&|agent| {
        let (level, price) = (f64::from(least.quantity(agent)), network.price(agent).wide_micros());
        level + (growth * level + (share + 0.5) / price.abs() as f64).floor()
    })
}

/// Runs a method on the fitted instance, and gives its outcome for the original.
pub(crate) fn solve(
    instance: &Instance,
    settings: &Settings,
    tracer: Tracer<'_>,
    method: impl Fn(&Instance, &Settings, Tracer<'_>) -> Result<Outcome, SolveError>,
) -> Result<Outcome, SolveError> {
    if instance.networks().all(fits) {
        return method(instance, settings, tracer);
    }
    let alarm = Alarm::new(settings);
    let fit = |network| Fitted::of(network, &mut ceilings::budget(settings, alarm));
    let stages = instance.networks().map(fit).collect::<Result<Vec<_>, _>>()?;
    let (last, earlier) = stages.split_last().expect("there is a first network");
    let scale = stages.iter().map(|stage| least_scale(&stage.network)).max().unwrap_or(1);
    let restore = |amount: Money| Money::from_wide_micros(amount.wide_micros() * scale);
    let run = |network: &Network, tracer: Tracer<'_>| {
        let networks = earlier.iter().map(|stage| &stage.network).chain([network]);
        let networks = networks.map(|network| scaled(network, scale)).collect::<Result<_, _>>()?;
        let fitted = instance.on_networks(networks);
        alarm.monitor.inspect(|monitor| monitor.set_scale(scale));
        let outcome = method(&fitted, &alarm.within(settings), tracer);
        alarm.monitor.inspect(|monitor| monitor.set_scale(1));
        let outcome = outcome?;
        let audit =
            check(fitted.last(), &outcome).map_err(|v| SolveError::Failed(v.to_string()))?;
        Ok::<_, SolveError>((outcome, audit.levels))
    };
    let mut restored = tracer.map(|tracer| {
        move |trace: RoundTrace| {
            let [value, largest_change] = [trace.value, trace.largest_change].map(restore);
            tracer(RoundTrace { value, largest_change, ..trace });
        }
    });
    let (outcome, mut levels) = run(&last.network, restored.as_mut().map(|tracer| tracer as _))?;

    let network = &last.network;
    let has_price = |&agent: &AgentId| network.price(agent) != Money::ZERO;
    match &last.relaxed {
        // Those who break even have no reason to stop, so they are held back if that loses nothing.
        Some(relaxed) if relaxed.is_solved && last.pressing(&levels).any(|a| has_price(&a)) => {
            let (_, limit) = relaxed.modest_levels(&mut ceilings::budget(settings, alarm));
            let held = |&agent: &AgentId| {
                let limit = limit.max(network.minimum(agent)).saturating_mul(2);
                (agent, limit.min(network.quantity(agent)))
            };
            let (modest, lower) =
                run(&network.with_quantities(last.capped.iter().map(held)), None)?;
            if modest.value >= outcome.value {
                levels = lower;
            }
        }
        Some(relaxed) if !relaxed.is_solved => {
            // A free loop may run at any level, and means nothing by it.
            let is_telling = |a: &AgentId| has_price(a) || network.input_amounts(*a).len() == 0;
            if let Some(agent) = last.pressing(&levels).find(is_telling) {
                let (level, cap) = (levels[agent.index()], network.quantity(agent));
                return Err(ceilings::beyond_counting(network, agent, level, cap));
            }
        }
        _ => {}
    }
    let Outcome { trades, value, levels, .. } = Outcome::from_levels(instance.last(), &levels);
    let bound = outcome.bound.map(|bound| last.bound.unwrap_or(restore(bound)));
    Ok(Outcome { trades, value, levels, bound, ..outcome })
}

/// Whether the methods can take the network as it is.
#[inline]
pub(crate) fn fits(network: &Network) -> bool {
    let is_countable = |agent| {
        let quantity = network.quantity(agent);
        let mut amounts = network.outputs(agent).chain(network.input_amounts(agent));
        quantity <= MAX_QUANTITY && amounts.all(|(_, amount)| amount.times(quantity) <= MAX_FLOW)
    };
    network.is_papers() || (network.agents().all(is_countable) && least_scale(network) == 1)
}

#[cfg(test)]
mod tests;
