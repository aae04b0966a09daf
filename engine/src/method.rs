//! The methods, and the one way in to all of them.

use std::fmt;
use std::str::FromStr;

use crate::DeadEnds::{Cancelled, Stand};
use crate::fit;
use crate::{Instance, Network, Outcome, Settings, SolveError, Tracer, auction, lbp};

type Entry = fn(&Instance, &Settings, Tracer<'_>) -> Result<Outcome, SolveError>;

macro_rules! methods {
    ($($(#[$doc:meta])* $variant:ident, $name:literal => $entry:expr;)*) => {
        /// A way to find trades.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$doc])* $variant,)*
        }

        impl Method {
            /// Every method.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used in commands, plans and archives.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            fn entry(self) -> Entry {
                match self {
                    $(Self::$variant => $entry,)*
                }
            }
        }
    };
}

methods! {
    /// Max-sum between agents and a mediator per good. Always feasible, and with a bound.
    Mediated, "mediated" => crate::mediated::solve;
    /// The paper's max-sum between sellers and buyers.
    Lbp, "lbp" => |instance, settings, tracer| lbp::solve(instance, settings, Stand, tracer);
    /// `lbp`, with dead-end purchases cancelled afterwards.
    LbpD, "lbp-d" => |instance, settings, tracer| lbp::solve(instance, settings, Cancelled, tracer);
    /// Ascending auctions, one per good.
    SampSb, "samp-sb" => |instance, settings, tracer| auction::solve(instance, settings, Stand, tracer);
    /// `samp-sb`, with unused inputs given back afterwards.
    SampSbD, "samp-sb-d" => |instance, settings, tracer| auction::solve(instance, settings, Cancelled, tracer);
    /// The best possible allocation, found centrally.
    Optimum, "optimum" => crate::optimum::solve;
}

impl Method {
    /// Whether this is one of the auctions, which take neither ratios above 1 nor changes.
    pub fn is_auction(self) -> bool {
        matches!(self, Self::SampSb | Self::SampSbD)
    }

    /// Whether the method takes networks [beyond the paper's](Network::beyond_paper).
    pub fn takes_production(self) -> bool {
        matches!(self, Self::Mediated | Self::Optimum)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A name that no [`Method`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown method {0:?}")]
pub struct UnknownMethod(String);

impl FromStr for Method {
    type Err = UnknownMethod;

    fn from_str(name: &str) -> Result<Self, UnknownMethod> {
        let known = Self::ALL.iter().copied().find(|method| method.name() == name);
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
    if is_papers(instance) {
        return method.entry()(instance, settings, tracer);
    }
    if !method.takes_production() {
        let feature = instance.networks().find_map(Network::beyond_paper).unwrap_or_default();
        return Err(SolveError::Refused(format!(
            "{method} cannot take this network: {feature}; use the method mediated or optimum"
        )));
    }
    fit::solve(instance, tracer, |instance, tracer| method.entry()(instance, settings, tracer))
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
    let is_fit = settings.validate().is_ok() && instances.iter().all(|one| is_papers(one));
    match method {
        Method::Lbp if is_fit => lbp::solve_many(instances, settings, Stand),
        Method::LbpD if is_fit => lbp::solve_many(instances, settings, Cancelled),
        _ => instances.iter().map(|instance| solve(method, instance, settings)).collect(),
    }
}
