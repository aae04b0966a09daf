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

mod check;
mod explain;
mod methods;
mod model;
mod numbers;
mod program;
mod run;

pub use check::{Audit, DeadEnd, Surplus, Violation, check};
pub use explain::{
    Bottleneck, Explanation, Failure, LevelChange, Reason, Unserved, WhatIf, explain, why_no_plan,
};
pub use methods::lbp::{peer, tree_depth, tree_diameter};
pub use methods::optimum::{Optimum, has_positive_optimum, optimum_value};
pub use methods::{Method, UnknownMethod, solve, solve_many, solve_traced};
pub use model::{
    AgentId, Change, ChangeError, Consumer, Fault, Field, GoodId, Input, Instance, InvalidNetwork,
    Network, NoSurplus, Output, Producer, Terms, limits,
};
pub use numbers::{Amount, Money, MoneyError, Random};
pub use run::{
    Algorithm, Ending, Kernel, Monitor, Outcome, Parameter, RoundTrace, Rules, Scope, Setting,
    Settings, SolveError, Standing, StopRule, Tracer, Trade,
};
// For chainsum's other crates and its tests.
#[doc(hidden)]
pub use {
    check::Auditor,
    explain::{Outline, Subject, explain_outlined},
    methods::lbp::probe,
    methods::recount,
    methods::solve_twins,
    model::Flows,
    program::ceilings::level_ceilings,
};
