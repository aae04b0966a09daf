//! One program in which every question can be asked.

use super::inquiry::Inquiry;
use super::outline::freed;
use crate::model::Network;
use crate::numbers::Money;
use crate::program::Program;
use crate::program::ceilings::{Unbounded, countable_levels};
use crate::program::planning::Planning;

pub(super) struct Model {
    pub planning: Planning,
    /// With any rewards. Its own limits hold those of every question.
    pub program: Program,
    /// The plan at hand.
    pub plan: Vec<i64>,
    /// Within which that and some optimum lie.
    pub limits: Vec<i64>,
    /// The same if no subject had a limit, unless the value would then have none. Ceilings only rise
    /// with the limits, so these hold if any one subject is unlimited.
    pub freed_limits: Option<Vec<i64>>,
}

impl Model {
    pub fn new(inquiry: &Inquiry<'_>) -> Result<Self, Unbounded> {
        let network = inquiry.network;
        let unlimited = freed(network, inquiry.outline.subjects.iter());
        let freed_levels = ceilings(inquiry, &unlimited).ok();
        let planning = match (network.is_planned(), &freed_levels) {
            (false, _) => Planning::plain(Program::of(network, &countable_levels(network))),
            (true, Some(levels)) => Planning::of(network, levels),
            (true, None) => {
                let countable = network.agents().zip(countable_levels(network));
                let levels: Vec<_> =
                    countable.map(|(agent, level)| level.min(unlimited.quantity(agent))).collect();
                Planning::of(network, &levels)
            }
        };
        let program = match network.is_planned() {
            true => planning.rewarded(planning.first_reward()),
            false => planning.program.clone(),
        };
        Ok(Self {
            plan: planning.widened(&inquiry.levels),
            limits: planning.limits(&ceilings(inquiry, network)?),
            freed_limits: freed_levels.map(|levels| planning.limits(&levels)),
            planning,
            program,
        })
    }

    /// The limits for a network in which a subject has more room.
    pub fn limits_of(
        &self,
        inquiry: &Inquiry<'_>,
        changed: &Network,
    ) -> Result<Vec<i64>, Unbounded> {
        Ok(self.planning.limits(&ceilings(inquiry, changed)?))
    }

    /// What a bound on the program's value says of the plans with at most this shortfall.
    pub fn money_bound(&self, bound: i128, shortfall: u64) -> Money {
        Money::from_wide_micros(self.planning.money_bound(
            bound,
            self.program.rewards.each,
            shortfall,
        ))
    }
}

/// A network's ceilings, raised to hold the plan at hand.
fn ceilings(inquiry: &Inquiry<'_>, network: &Network) -> Result<Vec<u32>, Unbounded> {
    let ceilings = inquiry.ceilings(network)?.into_iter();
    Ok(ceilings.zip(&inquiry.levels).map(|(ceiling, &level)| ceiling.max(level)).collect())
}
