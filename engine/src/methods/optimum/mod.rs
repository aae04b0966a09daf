//! The allocation of greatest value, against which every method is judged.
//!
//! Steps of rising cost each settle what they can. [`Candidates`] rules out the agents that cannot
//! gain, and [`search`] settles small networks of the paper's model. For the rest, [`stages`] shares
//! the work between `mediated` and [branch and cut](crate::program::branch_and_cut). [`planned`] goes
//! through those stages for networks with required levels, places or periods.

mod found;
mod planned;
mod search;
mod stages;

pub use found::Optimum;
use std::cell::Cell;

use search::Goal;
use stages::{Found, Stages};

use crate::methods::fit;
use crate::model::{Instance, Network};
use crate::numbers::Money;
use crate::program::candidates::Candidates;
use crate::program::network::widened;
use crate::program::{LARGE, Program};
use crate::run::{Ending, Outcome, Settings, SolveError, Tracer};

/// On so few agents, no stage takes long enough to be worth leaving out.
const MAX_SMALL_AGENTS: usize = 200;

impl Optimum {
    /// Searches until the value is proven or a limit in `settings` is reached: that on work, that
    /// on time, or its monitor. Unless its gap or its time ends it first, the result is never worse than
    /// `mediated`'s at the same effort, which it does not ask about places and periods.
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

    /// [`find_from`](Self::find_from), by branch and cut alone.
    pub(crate) fn prove_from(
        network: &Network,
        levels: &[u32],
        settings: &Settings,
    ) -> Result<Self, SolveError> {
        Self::of_any(network, Some(levels), Goal::Proof, settings)
    }

    /// Whether this is a plant of some size whose levels run to thousands. The relaxation then gives
    /// better plans than `mediated`'s effort does, and sooner, and a proof is seldom within reach.
    #[doc(hidden)]
    pub fn is_plant(network: &Network) -> bool {
        let large =
            network.terms().quantities.iter().filter(|&&quantity| i64::from(quantity) >= LARGE);
        network.agent_count() > MAX_SMALL_AGENTS && 2 * large.count() > network.agent_count()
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
        (self.value == self.bound && self.shortfall == self.least_shortfall).then_some(self.value)
    }

    /// The allocation's trades in the network that was searched, with the bound unless it is proven.
    pub fn outcome(&self, network: &Network) -> Outcome {
        let mut levels = self.levels.clone();
        levels.resize(network.agent_count(), 0);
        let bound = (self.bound > self.value).then_some(self.bound);
        let least_shortfall = network.has_required().then_some(self.least_shortfall);
        Outcome {
            ending: self.ending,
            bound,
            least_shortfall,
            ..Outcome::from_levels(network, &levels)
        }
    }

    #[inline]
    fn of_any(
        network: &Network,
        start: Option<&[u32]>,
        goal: Goal,
        settings: &Settings,
    ) -> Result<Self, SolveError> {
        if network.is_planned() {
            return planned::find(network, start, goal, settings);
        } else if fit::fits(network) {
            return Ok(Self::of_fitted(network, start, goal, settings));
        }
        let work = Cell::new(0);
        let search = |fitted: &Instance, settings: &Settings, _: Tracer<'_>| {
            let found = Self::of_fitted(fitted.last(), start, goal, settings);
            work.set(work.get() + found.work);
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
        Ok(Self {
            value,
            bound,
            ending,
            levels: levels.unwrap_or_default().into(),
            work: work.get(),
            ..Self::default()
        })
    }

    #[inline]
    fn of_fitted(
        network: &Network,
        start: Option<&[u32]>,
        goal: Goal,
        settings: &Settings,
    ) -> Self {
        let in_stages = |limits: &[u32], levels: &[u32]| {
            let program = Program::of(network, limits);
            let stages = Stages::new(Some(network), &program, widened(levels), goal, settings);
            let Found { levels, bound, ending, work, .. } = stages.run(start.map(widened));
            let [value, bound] = [program.value(&levels), bound].map(Money::from_wide_micros);
            let levels = levels.into_iter().map(|level| level as u32).collect();
            Self { value, bound, ending, levels, work, ..Self::default() }
        };
        if !network.is_papers() {
            return in_stages(&network.terms().quantities, &vec![0; network.agent_count()]);
        }
        let Some(candidates) = Candidates::of(network) else { return Self::default() };
        let (search::Found { levels, value }, is_settled) = search::run(network, &candidates, goal);
        if is_settled {
            return Self { value, bound: value, levels, ..Self::default() };
        }
        // Some optimum is within the candidates' limits, but the start need not be.
        let mut limits = candidates.limits;
        for (agent, &level) in network.agents().zip(start.unwrap_or_default()) {
            limits[agent.index()] = limits[agent.index()].max(level.min(network.quantity(agent)));
        }
        in_stages(&limits, &levels)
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
