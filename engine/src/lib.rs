//! Supply chain formation: one network in, one outcome out.
//!
//! A [`Network`] of [`Producer`]s and [`Consumer`]s is validated once, when it is built. An
//! [`Instance`] adds any [`Change`]s that happen during a run. [`solve`] runs a [`Method`] on it
//! under some [`Settings`] and returns an [`Outcome`], which [`check()`] audits independently.
//! A method of your own is an [`Algorithm`]. [`explain()`] says what limits a best plan.
//! [`Money`] and each [`Amount`] of a good are exact. The crate touches no file and prints nothing.
//!
//! ```
//! use chainsum_engine::{Consumer, Method, Network, Producer, Settings, check, solve};
//!
//! let producers = [
//!     Producer::new("Mill", "flour", "0.4".parse()?, 10),
//!     Producer::new("Oven", "bread", "0.5".parse()?, 4).with_input("flour", 2),
//! ];
//! let cafe = Consumer::new("Cafe", "bread", "2.5".parse()?, 3);
//! let network = Network::new("bakery", &producers, &[cafe])?;
//!
//! let outcome = solve(Method::Lbp, &network.clone().into(), &Settings::default().with_max_rounds(20))?;
//! assert_eq!(outcome.value.to_string(), "3.6");
//! assert!(check(&network, &outcome)?.dead_ends.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod algorithm;
mod allocation;
mod amount;
mod auction;
mod baselines;
mod budget;
mod builders;
mod candidates;
mod change;
mod check;
mod decimal;
mod decommitment;
mod explain;
mod fit;
mod ids;
mod instance;
mod integers;
mod lbp;
pub mod limits;
mod lists;
mod mediated;
mod method;
mod model;
mod money;
mod monitor;
mod optimum;
mod outcome;
mod program;
mod random;
mod settings;
mod trace;

pub use algorithm::{Algorithm, Scope};
pub use amount::Amount;
pub use change::{Change, ChangeError};
pub use check::{Audit, DeadEnd, Surplus, Violation, check};
pub use decimal::MoneyError;
pub(crate) use decommitment::DeadEnds;
pub use explain::{
    Bottleneck, Explanation, Failure, LevelChange, Reason, Unserved, WhatIf, explain, why_no_plan,
};
pub use ids::{AgentId, GoodId};
pub use instance::Instance;
pub use lbp::{tree_depth, tree_diameter};
pub use method::{Method, UnknownMethod, solve, solve_many, solve_traced};
pub use model::{
    Consumer, Fault, Field, Input, InvalidNetwork, Network, NoSurplus, Output, Producer, Terms,
};
pub use money::Money;
pub use monitor::{Monitor, Standing};
pub use optimum::{Optimum, has_positive_optimum, optimum_value};
pub use outcome::{Ending, Outcome, RoundTrace, SolveError, Tracer, Trade};
pub use random::Random;
pub use settings::{Kernel, Rules, Setting, Settings, StopRule};
// For chainsum's other crates and its tests.
#[doc(hidden)]
pub use {check::Auditor, fit::level_ceilings, lbp::probe, method::solve_twins, model::Flows};
