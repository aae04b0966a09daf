//! What every method is to those who run it, be it one of ours or a user's own.

use crate::model::Instance;
use crate::numbers::Money;
use crate::run::{Outcome, RoundTrace, Setting, Settings, SolveError, StopRule, Tracer};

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

    /// The names of its own parameters. A plan may use each as an axis, and the method reads it
    /// with [`Settings::parameter`].
    fn parameters(&self) -> Vec<String> {
        Vec::new()
    }

    /// Is asked about each cell of a plan, before any work.
    ///
    /// # Errors
    /// If it cannot run under these settings, as when a parameter is missing. The plan is refused.
    fn accepts(&self, _settings: &Settings) -> Result<(), SolveError> {
        Ok(())
    }

    /// A text that changes whenever its code does, such as `include_str!` of its source. An archive
    /// keeps a fingerprint of it. By default, every new build of the program counts as an edit.
    fn version(&self) -> Option<String> {
        None
    }

    /// Plans for [`Instance::last`]. To give the same result on every run, it should take any
    /// random numbers from [`Instance::seed`]. It should return soon once the settings'
    /// [monitor](Settings::monitor) is stopped.
    ///
    /// # Errors
    /// If it refuses the instance, or fails. A sweep records that and goes on.
    fn solve(&self, instance: &Instance, settings: &Settings) -> Result<Outcome, SolveError>;

    /// [`solve`](Self::solve), telling the tracer about each round. By default the tracer hears
    /// the outcome's [curve](Outcome::curve) at the end.
    ///
    /// # Errors
    /// As `solve`.
    fn solve_traced(
        &self,
        instance: &Instance,
        settings: &Settings,
        tracer: Tracer<'_>,
    ) -> Result<Outcome, SolveError> {
        let outcome = self.solve(instance, settings)?;
        if let Some(tracer) = tracer {
            for (round, &value) in (1..).zip(outcome.curve()) {
                tracer(RoundTrace { round, changed: vec![], largest_change: Money::ZERO, value });
            }
        }
        Ok(outcome)
    }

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
    /// Places, periods and fixed inputs. It gets the flat network that stands for them.
    pub places: bool,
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
    pub const ANY: Self = Self {
        changes: true,
        ratios: true,
        production: true,
        required: true,
        places: true,
        settings: &[],
    };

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
        Self { production: false, required: false, places: false, ..self }
    }

    /// The same, less places, periods and fixed inputs.
    #[must_use]
    pub const fn without_places(self) -> Self {
        Self { places: false, ..self }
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
