//! What to do with one network, and the warnings about it.

use std::path::PathBuf;
use std::time::Duration;

use chainsum_dataset::Template;
use chainsum_dataset::draw::Range;
use chainsum_engine::{Algorithm as _, Method, Rules, Setting, Settings};

use crate::plan::idle::early_stop;

/// By default the optimum gets about a second's work, and on a slow machine this much time.
const QUICK_WORK: u64 = 400_000_000;
pub(super) const QUICK_TIME: Duration = Duration::from_secs(10);
/// It gets this much even if the method has used up the time limit, which settles small networks.
pub(super) const LEAST_TIME: Duration = Duration::from_millis(50);

/// What [`solve`](crate::solve) does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// `mediated` by default.
    pub method: Method,
    /// The method's settings.
    pub settings: Settings,
    /// Draws what the network leaves out, and orders the auctions' play.
    pub seed: Option<u64>,
    /// The range of drawn ratios. By default it is 1-2, and 1 for a method that takes no other.
    pub ratios: Option<Range<u32>>,
    /// A file of changes during the run.
    pub changes: Option<PathBuf>,
    /// How long the optimum may take: 10 seconds by default. `None` skips it.
    pub optimum_time_limit: Option<Duration>,
    /// The optimum's [limit on work](Settings::work_limit), about a second's by default. It does
    /// not apply under a time limit above the default.
    pub optimum_work_limit: Option<u64>,
}

chainsum_engine::builders!(SolveOptions {
    with_method(method: Method),
    with_settings(settings: Settings),
    with_seed(seed: u64),
    with_ratios(ratios: Range<u32>),
    with_changes(changes: PathBuf),
});

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            method: Method::Mediated,
            settings: Settings::default(),
            seed: None,
            ratios: None,
            changes: None,
            optimum_time_limit: Some(QUICK_TIME),
            optimum_work_limit: Some(QUICK_WORK),
        }
    }
}

impl SolveOptions {
    /// The same, with this long for the optimum and no limit on its work.
    #[must_use]
    pub fn with_optimum_time_limit(self, limit: Duration) -> Self {
        Self { optimum_time_limit: Some(limit), optimum_work_limit: None, ..self }
    }

    /// The same, with no optimum for comparison.
    #[must_use]
    pub fn without_optimum(self) -> Self {
        Self { optimum_time_limit: None, ..self }
    }

    /// Whether the method's order of play, ties, tree or lost messages come from the seed.
    pub(crate) fn follows_seed(&self) -> bool {
        let draws_tree =
            self.method.scope().reads(Setting::Rules) && self.settings.rules == Rules::Inferred;
        let loses = self.method.scope().reads(Setting::Loss) && self.settings.loss > 0.0;
        draws_tree
            || loses
            || self.method.is_auction()
            || matches!(self.method, Method::Chainme | Method::RbLbp | Method::LbpR)
    }

    /// A warning for each setting that was changed and that the method does not use.
    pub fn ignored_settings(&self) -> Vec<String> {
        let method = self.method;
        let ignored = self.settings.changed().filter(|set| !method.scope().reads(set.0));
        ignored.map(|(_, words)| format!("{words} has no effect on {method}")).collect()
    }

    /// The [ignored settings](Self::ignored_settings), those that can have no effect on this network,
    /// and those that may mislead.
    pub fn warnings(&self, template: &Template) -> Vec<String> {
        let (mut warnings, scope) = (self.ignored_settings(), self.method.scope());
        let is_damped = self.method == Method::Mediated && self.settings.damping.is_some();
        let idle = [
            (
                self.ratios.is_some() && !template.open_terms().ratios.contains(&true),
                "the range of ratios has no effect, since the network states them all",
            ),
            (
                self.settings.restart && scope.reads(Setting::Restart) && self.changes.is_none(),
                "restart has no effect without changes",
            ),
            (
                is_damped && template.network().beyond_paper().is_some(),
                "damping has no effect on mediated beyond the paper's model",
            ),
        ];
        warnings.extend(idle.into_iter().filter(|idle| idle.0).map(|idle| idle.1.to_owned()));
        if scope.stops_early(&self.settings) {
            warnings.push(early_stop(self.method.name(), "add --stop settled"));
        }
        if scope.reads(Setting::Rules) && self.settings.rules == Rules::Inferred {
            warnings.push(
                "the inferred rules are not in the paper's text; they were fitted to its figures"
                    .to_owned(),
            );
        }
        warnings
    }
}
