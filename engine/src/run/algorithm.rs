//! What every method is to those who run it, be it one of ours or a user's own.

use crate::model::Instance;
use crate::run::{Outcome, Setting, Settings, SolveError, StopRule};

/// A way to find trades. Each [`Method`](crate::Method) is one, and a sweep takes any other too.
///
/// ```
/// use chainsum_engine::{Algorithm, Instance, Outcome, Settings, SolveError};
///
/// struct Idle;
///
/// impl Algorithm for Idle {
///     fn name(&self) -> &str {
///         "idle"
///     }
///
///     fn solve(&self, instance: &Instance, _: &Settings) -> Result<Outcome, SolveError> {
///         let network = instance.last();
///         Ok(Outcome::from_levels(network, &vec![0; network.agent_count()]))
///     }
/// }
/// ```
pub trait Algorithm: Send + Sync {
    /// Its name in plans and archives.
    fn name(&self) -> &str;

    /// What it takes. By default that is every instance, and no setting.
    fn scope(&self) -> Scope {
        Scope::default()
    }

    /// Plans for [`Instance::last`]. To give the same result on every run, it should take any
    /// random numbers from [`Instance::seed`].
    ///
    /// # Errors
    /// If it refuses the instance, or fails. A sweep records that and goes on.
    fn solve(&self, instance: &Instance, settings: &Settings) -> Result<Outcome, SolveError>;

    /// [`solve`](Self::solve) for each instance, for a method that gains by seeing many at once.
    fn solve_many(
        &self,
        instances: &[&Instance],
        settings: &Settings,
    ) -> Vec<Result<Outcome, SolveError>> {
        instances.iter().map(|instance| self.solve(instance, settings)).collect()
    }
}

/// What an [`Algorithm`] takes. A plan leaves out the cells beyond it, and warns of an axis that
/// it would ignore.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scope {
    /// Changes during a run.
    pub changes: bool,
    /// Ratios above 1.
    pub ratios: bool,
    /// Networks [beyond the paper's](crate::Network::beyond_paper), or at least some.
    pub production: bool,
    /// [Required levels](crate::Network::required).
    pub required: bool,
    /// The settings that it reads.
    pub settings: &'static [Setting],
}

impl Default for Scope {
    fn default() -> Self {
        Self::ANY
    }
}

impl Scope {
    /// Every instance, and no setting.
    pub const ANY: Self =
        Self { changes: true, ratios: true, production: true, required: true, settings: &[] };

    /// The same, less changes during a run.
    #[must_use]
    pub const fn without_changes(self) -> Self {
        Self { changes: false, ..self }
    }

    /// The same, less ratios above 1.
    #[must_use]
    pub const fn without_ratios(self) -> Self {
        Self { ratios: false, ..self }
    }

    /// The same, for the paper's model alone.
    #[must_use]
    pub const fn without_production(self) -> Self {
        Self { production: false, required: false, ..self }
    }

    /// The same, less required levels.
    #[must_use]
    pub const fn without_required(self) -> Self {
        Self { required: false, ..self }
    }

    /// The same, reading these settings.
    #[must_use]
    pub const fn reading(self, settings: &'static [Setting]) -> Self {
        Self { settings, ..self }
    }

    /// Whether these settings let it stop on choices that stand still while messages are damped or lost.
    pub fn stops_early(self, settings: &Settings) -> bool {
        let is_damped = self.reads(Setting::Damping) && settings.damping.is_some_and(|d| d > 0.0);
        let is_lossy = self.reads(Setting::Loss) && settings.loss > 0.0;
        (is_damped || is_lossy) && self.reads(Setting::Stop) && settings.stop != StopRule::Settled
    }

    /// Whether it reads a setting.
    pub fn reads(self, setting: Setting) -> bool {
        self.settings.contains(&setting)
    }
}
