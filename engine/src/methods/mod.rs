//! The methods, and the one way in to all of them.

mod auction;
mod baselines;
pub mod fit;
pub mod lbp;
mod mediated;
pub mod optimum;
mod recount;

use std::fmt;
use std::str::FromStr;

pub use recount::recount;

use crate::model::{Instance, Network};
use crate::numbers::Amount;
use crate::run::DeadEnds::{self, Avoided, Cancelled, Stand};
use crate::run::{Algorithm, Outcome, Scope, Setting, Settings, SolveError, Tracer};

type Entry = fn(&Instance, &Settings, Tracer<'_>) -> Result<Outcome, SolveError>;

macro_rules! methods {
    ($($(#[$doc:meta])* $variant:ident, $name:literal, $scope:expr => $entry:expr;)*) => {
        /// One of our ways to find trades.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$doc])* $variant,)*
            /// Stands for a user's own [`Algorithm`] where a result names its method. It cannot
            /// be run, and is not among [`ALL`](Self::ALL).
            Own,
        }

        impl Method {
            /// Every method.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used in commands, plans and archives.
            pub fn name(self) -> &'static str {
                self.details().0
            }

            fn details(self) -> (&'static str, Scope, Entry) {
                match self {
                    $(Self::$variant => ($name, $scope, $entry),)*
                    Self::Own => ("own", Scope::ANY, |_, _, _| {
                        Err(SolveError::Refused("a user's own method runs as its Algorithm".to_owned()))
                    }),
                }
            }
        }
    };
}

const ROUNDS: &[Setting] = &[Setting::MaxRounds, Setting::Damping];
const LBP: Scope = Scope::ANY.without_production().reading(&[
    Setting::MaxRounds,
    Setting::Damping,
    Setting::Stop,
    Setting::Kernel,
    Setting::Restart,
    Setting::Rules,
    Setting::Loss,
]);
const LBP_R: Scope =
    LBP.reading(&[Setting::MaxRounds, Setting::Damping, Setting::Kernel, Setting::Loss]);
const FOR_GAIN: Scope = Scope::ANY.without_required();
const SINGLE_UNITS: Scope = FOR_GAIN.without_changes().without_ratios();
const AUCTION: Scope = SINGLE_UNITS.without_production().reading(&[Setting::Step]);

methods! {
    /// Prices and max-sum with a mediator per good, then a central search. Always feasible, with a bound.
    Mediated, "mediated", FOR_GAIN.reading(&[Setting::MaxRounds, Setting::Damping, Setting::Effort])
        => mediated::solve;
    /// The paper's max-sum between sellers and buyers.
    Lbp, "lbp", LBP => |instance, settings, tracer| lbp::solve(instance, settings, Stand, tracer);
    /// `lbp`, with dead-end purchases cancelled afterwards.
    LbpD, "lbp-d", LBP => |instance, settings, tracer| lbp::solve(instance, settings, Cancelled, tracer);
    /// Ascending auctions, one per good.
    SampSb, "samp-sb", AUCTION => |instance, settings, tracer| auction::solve(instance, settings, Stand, tracer);
    /// `samp-sb`, with unused inputs given back afterwards.
    SampSbD, "samp-sb-d", AUCTION
        => |instance, settings, tracer| auction::solve(instance, settings, Cancelled, tracer);
    /// The best possible allocation, found centrally.
    Optimum, "optimum", Scope::ANY.reading(&[Setting::Effort, Setting::Gap]) => optimum::solve;
    /// Serves the most profitable chain that has capacity left, again and again.
    Greedy, "greedy", FOR_GAIN => baselines::greedy::solve;
    /// CHAINME: max-sum between single-unit copies and a mediator per good.
    Chainme, "chainme", SINGLE_UNITS.reading(ROUNDS) => baselines::chainme::solve;
    /// RB-LBP: max-sum between single-unit copies, over a binary choice per link.
    RbLbp, "rb-lbp", SINGLE_UNITS.without_production().reading(ROUNDS) => baselines::rb_lbp::solve;
    /// `lbp`, with a pull that makes the two ends of each link agree. It holds on loopy networks.
    LbpR, "lbp-r", LBP_R
        => |instance, settings, tracer| lbp::solve(instance, &lbp::reinforced(settings), Avoided, tracer);
}

impl Method {
    /// Whether this is one of the auctions, which take neither ratios above 1 nor changes.
    pub fn is_auction(self) -> bool {
        matches!(self, Self::SampSb | Self::SampSbD)
    }

    /// The method that differs from this one only in decommitment.
    #[doc(hidden)]
    pub fn twin(self) -> Option<Self> {
        let pairs = [[Self::Lbp, Self::LbpD], [Self::SampSb, Self::SampSbD]];
        pairs
            .into_iter()
            .find(|pair| pair.contains(&self))?
            .into_iter()
            .find(|&other| other != self)
    }

    /// Refuses an instance that is beyond the method's scope.
    #[inline]
    fn admit(self, instance: &Instance) -> Result<(), SolveError> {
        let scope = self.details().1;
        let high_ratio = |network: &Network| {
            network.agents().find_map(|agent| {
                let (good, ratio) =
                    network.input_amounts(agent).find(|need| need.1 > Amount::ONE)?;
                let (agent, good) = (network.agent_name(agent), network.good_name(good));
                Some(format!("{agent} needs {ratio} of {good:?}"))
            })
        };
        let is_papers = is_papers(instance);
        let others = if is_papers { "lbp or mediated" } else { "mediated" };
        let required = |network: &Network| {
            let mut agents = network.agents().take_while(|_| network.has_required());
            agents
                .find(|&agent| network.required(agent) > 0)
                .map(|agent| network.agent_name(agent).to_owned())
        };
        let cause = if !is_papers
            && !scope.required
            && let Some(agent) = instance.networks().find_map(required)
        {
            format!("cannot take required levels, and {agent} has one; use the method optimum")
        } else if !scope.production && !is_papers {
            let feature = instance.networks().find_map(Network::beyond_paper).unwrap_or_default();
            format!("cannot take this network: {feature}; use the method mediated or optimum")
        } else if !scope.changes && !instance.changes().is_empty() {
            format!("cannot take changes during a run; use {others}")
        } else if !scope.ratios
            && let Some(need) = instance.networks().find_map(high_ratio)
        {
            format!("takes no ratio above 1, and {need}; use {others}")
        } else {
            return Ok(());
        };
        Err(SolveError::Refused(format!("{self} {cause}")))
    }

    fn dead_ends(self) -> DeadEnds {
        if matches!(self, Self::LbpD | Self::SampSbD) { Cancelled } else { Stand }
    }
}

impl Algorithm for Method {
    fn name(&self) -> &str {
        Method::name(*self)
    }

    fn scope(&self) -> Scope {
        self.details().1
    }

    fn solve(&self, instance: &Instance, settings: &Settings) -> Result<Outcome, SolveError> {
        solve(*self, instance, settings)
    }

    fn solve_traced(
        &self,
        instance: &Instance,
        settings: &Settings,
        tracer: Tracer<'_>,
    ) -> Result<Outcome, SolveError> {
        solve_traced(*self, instance, settings, tracer)
    }

    fn solve_many(
        &self,
        instances: &[&Instance],
        settings: &Settings,
    ) -> Vec<Result<Outcome, SolveError>> {
        solve_many(*self, instances, settings)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(Method::name(*self))
    }
}

/// A name that no [`Method`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown method {0:?}")]
pub struct UnknownMethod(String);

impl FromStr for Method {
    type Err = UnknownMethod;

    fn from_str(name: &str) -> Result<Self, UnknownMethod> {
        let known = Self::ALL.iter().copied().find(|&method| method.name() == name);
        known.ok_or_else(|| UnknownMethod(name.to_owned()))
    }
}

/// Runs a method on an instance.
///
/// # Errors
/// If the method refuses the instance or the settings, or a solver's answer fails its check.
/// Reaching a limit on rounds or time is no error: see [`Outcome::ending`].
pub fn solve(
    method: Method,
    instance: &Instance,
    settings: &Settings,
) -> Result<Outcome, SolveError> {
    solve_traced(method, instance, settings, None)
}

/// [`solve`], telling the tracer about each round.
///
/// # Errors
/// As [`solve`].
pub fn solve_traced(
    method: Method,
    instance: &Instance,
    settings: &Settings,
    tracer: Tracer<'_>,
) -> Result<Outcome, SolveError> {
    settings.validate()?;
    method.admit(instance)?;
    match method {
        // It fits the last network itself, which is all that it needs.
        Method::Optimum => optimum::solve(instance, settings, tracer),
        _ => fit::solve(instance, settings, tracer, method.details().2),
    }
}

fn is_papers(instance: &Instance) -> bool {
    instance.networks().all(Network::is_papers)
}

/// [`solve`] for each instance, on this thread. Draws of one network share SIMD lanes where the
/// method has them, which changes no result.
pub fn solve_many(
    method: Method,
    instances: &[&Instance],
    settings: &Settings,
) -> Vec<Result<Outcome, SolveError>> {
    let [outcomes] = solve_together([method], instances, settings);
    outcomes
}

/// [`solve_many`] for a method and for its [twin](Method::twin), which share their rounds.
pub fn solve_twins(
    method: Method,
    instances: &[&Instance],
    settings: &Settings,
) -> [Vec<Result<Outcome, SolveError>>; 2] {
    solve_together([method, method.twin().unwrap_or(method)], instances, settings)
}

fn solve_together<const TWINS: usize>(
    methods: [Method; TWINS],
    instances: &[&Instance],
    settings: &Settings,
) -> [Vec<Result<Outcome, SolveError>>; TWINS] {
    let scope = methods[0].details().1;
    let admits = |one: &&Instance| {
        (scope.changes && scope.ratios && is_papers(one)) || methods[0].admit(one).is_ok()
    };
    let is_fit = || settings.validate().is_ok() && instances.iter().all(admits);
    let dead_ends = methods.map(Method::dead_ends);
    match methods[0] {
        Method::Lbp | Method::LbpD if is_fit() => lbp::solve_many(instances, settings, dead_ends),
        Method::LbpR if is_fit() => {
            lbp::solve_many(instances, &lbp::reinforced(settings), [Avoided; TWINS])
        }
        Method::SampSb | Method::SampSbD if is_fit() => {
            auction::solve_many(instances, settings, dead_ends)
        }
        _ => {
            methods.map(|method| instances.iter().map(|one| solve(method, one, settings)).collect())
        }
    }
}
