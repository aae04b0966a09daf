//! What to do with one network, and the warnings about it.

use std::path::PathBuf;
use std::time::Duration;

use chainsum_dataset::Template;
use chainsum_dataset::draw::Range;
use chainsum_engine::{Algorithm as _, Method, Network, Optimum, Rules, Setting, Settings};

use crate::plan::idle::early_stop;

/// By default the optimum's proof gets about a second's work, and on a slow machine this much time.
const QUICK_WORK: u64 = 400_000_000;
const QUICK_TIME: Duration = Duration::from_secs(10);
/// It gets this much even if the method has used up the time limit, which settles small networks.
const LEAST_TIME: Duration = Duration::from_millis(50);
/// Where it may give the answer, it gets that work for each so many agents.
const AGENTS_PER_QUICK_WORK: usize = 8_000;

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
    /// Whether the search for the optimum gives the answer where it beats `mediated`, as it does in
    /// `chainsum solve` with no method. Its work then grows with the network, and has no limit on time
    /// but that of the settings. Off by default.
    pub takes_best: bool,
    pub(crate) own: Option<super::own::Own>,
}

chainsum_engine::builders!(SolveOptions {
    with_method(method: Method),
    with_settings(settings: Settings),
    with_seed(seed: u64),
    with_ratios(ratios: Range<u32>),
    with_changes(changes: PathBuf),
    with_takes_best(takes_best: bool),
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
            takes_best: false,
            own: None,
        }
    }
}

impl SolveOptions {
    /// The same, with this long for the optimum and no limit on its work.
    #[must_use]
    pub fn with_optimum_time_limit(self, limit: Duration) -> Self {
        Self { optimum_time_limit: Some(limit), optimum_work_limit: None, ..self }
    }

    /// The same with the method that a user has named, if any. With none, and with none of
    /// `mediated`'s own settings, it [takes the best](Self::takes_best).
    #[doc(hidden)]
    #[must_use]
    pub fn asking_for(self, method: Option<Method>, effort: Option<u32>) -> Self {
        let Settings { max_rounds, damping, .. } = self.settings;
        let takes_best = method.is_none() && effort.or(max_rounds).is_none() && damping.is_none();
        let settings = self.settings.with_effort(effort.unwrap_or(1));
        Self { method: method.unwrap_or(Method::Mediated), settings, takes_best, ..self }
    }

    /// The options for one network. Where it has required levels, places or periods, the best plan is
    /// left to `optimum` alone, with the limits that it would have had after `mediated`.
    pub(crate) fn chosen_for(&self, template: &Template) -> Self {
        let network = template.network();
        let settings = self.optimum_settings(network, self.settings.time_limit);
        match settings.filter(|_| network.is_planned() && self.seeks_best()) {
            Some(mut settings) => {
                settings.time_limit =
                    settings.time_limit.into_iter().chain(self.settings.time_limit).min();
                Self { method: Method::Optimum, settings: settings.with_effort(1), ..self.clone() }
            }
            None => self.clone(),
        }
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

    /// Whether the optimum's search is part of the answer, and not only set beside it.
    pub(super) fn seeks_best(&self) -> bool {
        self.takes_best && self.method == Method::Mediated && self.optimum_time_limit.is_some()
    }

    /// The settings of the method, with this much time left.
    pub(super) fn method_settings(&self, network: &Network, left: Option<Duration>) -> Settings {
        let mut settings = self.settings.clone();
        settings.time_limit = if self.seeks_best() { left.map(|left| left / 3) } else { left };
        if self.seeks_best() && Optimum::is_plant(network) {
            settings.effort = 0;
        }
        settings
    }

    /// The settings of the search for the optimum, if there is to be one.
    pub(super) fn optimum_settings(
        &self,
        network: &Network,
        left: Option<Duration>,
    ) -> Option<Settings> {
        let time_limit = self.optimum_time_limit?;
        let mut settings = Settings::default().with_effort(0).with_time_limit(time_limit);
        settings.monitor.clone_from(&self.settings.monitor);
        settings.work_limit = self.optimum_work_limit.filter(|_| time_limit <= QUICK_TIME);
        // An optimum that has been given no time of its own shares the method's.
        let shared =
            left.map(|left| left.max(LEAST_TIME)).filter(|_| self.optimum_work_limit.is_some());
        settings.time_limit = shared.map(|shared| shared.min(time_limit)).or(settings.time_limit);
        if self.seeks_best() {
            settings.gap = self.settings.gap;
            if let Some(work) = &mut settings.work_limit {
                *work = work
                    .saturating_mul(network.agent_count().div_ceil(AGENTS_PER_QUICK_WORK) as u64);
                settings.time_limit = shared;
            }
        }
        Some(settings)
    }

    /// A warning for each setting that was changed and that the method does not use.
    pub fn ignored_settings(&self) -> Vec<String> {
        let method = self.algorithm();
        let is_read = |setting| {
            method.scope().reads(setting) || (setting == Setting::Gap && self.seeks_best())
        };
        let ignored = self.settings.changed().filter(|set| !is_read(set.0));
        ignored.map(|(_, words)| format!("{words} has no effect on {}", method.name())).collect()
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
                self.method == Method::Optimum
                    && self.optimum_time_limit.is_some_and(|limit| limit != QUICK_TIME),
                "the optimum's time limit has no effect on the method optimum; set the time limit",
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
