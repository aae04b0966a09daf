//! The allocation of greatest value, against which every method is judged.
//!
//! Steps of rising cost each settle what they can. [`Candidates`] rules out the agents that cannot
//! gain, and [`search`] settles small networks of the paper's model. For the rest, [`stages`] shares
//! the work between `mediated` and [branch and cut](crate::program::branch_and_cut).

mod found;
mod search;
mod stages;

pub use found::Optimum;
use search::Goal;
use stages::Stages;

use crate::methods::fit;
use crate::model::{Instance, Network};
use crate::numbers::Money;
use crate::program::candidates::Candidates;
use crate::run::{Ending, Outcome, Settings, SolveError, Tracer};

impl Optimum {
    /// Searches until the value is proven or a limit in `settings` is reached: that on work, that
    /// on time, or its monitor. The result is never worse than `mediated`'s at the same effort.
    ///
    /// # Errors
    /// If the value has no limit, or a best plan needs a level too large to count.
    pub fn find(network: &Network, settings: &Settings) -> Result<Self, SolveError> {
        Self::of_any(network, None, Goal::Best, settings)
    }

    /// [`find`](Self::find), starting from a level for each agent in place of `mediated`'s answer.
    /// Levels that the network does not allow, as after a change to it, are mended first.
    ///
    /// # Errors
    /// As `find`, or if the number of levels is not that of the agents.
    pub fn find_from(
        network: &Network,
        levels: &[u32],
        settings: &Settings,
    ) -> Result<Self, SolveError> {
        if levels.len() != network.agent_count() {
            let (given, agents) = (levels.len(), network.agent_count());
            return Err(SolveError::Refused(format!(
                "{given} levels are given for {agents} agents"
            )));
        }
        Self::of_any(network, Some(levels), Goal::Best, settings)
    }

    /// Whether an allocation of positive value is found within the limits in `settings`.
    ///
    /// # Errors
    /// As [`find`](Self::find).
    #[doc(hidden)]
    pub fn finds_gain(network: &Network, settings: &Settings) -> Result<bool, SolveError> {
        Ok(Self::of_any(network, None, Goal::AnyGain, settings)?.value > Money::ZERO)
    }

    /// The value, if it is proven to be the greatest.
    pub fn proven(&self) -> Option<Money> {
        (self.value == self.bound).then_some(self.value)
    }

    /// The allocation's trades in the network that was searched, with the bound unless it is proven.
    pub fn outcome(&self, network: &Network) -> Outcome {
        let mut levels = self.levels.clone();
        levels.resize(network.agent_count(), 0);
        let bound = (self.bound > self.value).then_some(self.bound);
        Outcome { ending: self.ending, bound, ..Outcome::from_levels(network, &levels) }
    }

    #[inline]
    fn of_any(
        network: &Network,
        start: Option<&[u32]>,
        goal: Goal,
        settings: &Settings,
    ) -> Result<Self, SolveError> {
        if fit::fits(network) {
            return Ok(Self::of_fitted(network, start, goal, settings));
        }
        let search = |fitted: &Instance, settings: &Settings, _: Tracer<'_>| {
            let found = Self::of_fitted(fitted.last(), start, goal, settings);
            Ok(Outcome { bound: Some(found.bound), ..found.outcome(fitted.last()) })
        };
        let Outcome { value, bound, ending, levels, .. } =
            fit::solve(&network.clone().into(), settings, None, search)?;
        let bound = bound.unwrap_or(value);
        let ending = match ending {
            _ if value == bound => Ending::Converged,
            Ending::Converged => Ending::WorkLimit,
            limit => limit,
        };
        Ok(Self { value, bound, ending, levels: levels.unwrap_or_default().into() })
    }

    #[inline]
    fn of_fitted(
        network: &Network,
        start: Option<&[u32]>,
        goal: Goal,
        settings: &Settings,
    ) -> Self {
        if !network.is_papers() {
            let nothing = vec![0; network.agent_count()];
            return Stages::new(network, &network.terms().quantities, &nothing, settings)
                .run(start, goal);
        }
        let Some(candidates) = Candidates::of(network) else { return Self::default() };
        let (search::Found { levels, value }, is_settled) = search::run(network, &candidates, goal);
        if is_settled {
            return Self { value, bound: value, ending: Ending::Converged, levels };
        }
        // Some optimum is within the candidates' limits, but the start need not be.
        let mut limits = candidates.limits;
        for (agent, &level) in network.agents().zip(start.unwrap_or_default()) {
            limits[agent.index()] = limits[agent.index()].max(level.min(network.quantity(agent)));
        }
        Stages::new(network, &limits, &levels, settings).run(start, goal)
    }
}

/// Solves the last network of the instance. At a limit, the best allocation found comes back
/// unproven, with a bound.
pub fn solve(
    instance: &Instance,
    settings: &Settings,
    _tracer: Tracer<'_>,
) -> Result<Outcome, SolveError> {
    Ok(Optimum::find(instance.last(), settings)?.outcome(instance.last()))
}

/// The greatest value of any allocation, however long it takes to prove.
///
/// # Errors
/// As [`Optimum::find`].
pub fn optimum_value(network: &Network) -> Result<Money, SolveError> {
    Ok(Optimum::find(network, &Settings::default())?.value)
}

/// Whether any allocation has a positive value. This is cheaper than [`optimum_value`].
///
/// # Errors
/// As [`Optimum::find`].
pub fn has_positive_optimum(network: &Network) -> Result<bool, SolveError> {
    Optimum::finds_gain(network, &Settings::default())
}
