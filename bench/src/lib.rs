//! The chainsum workbench: single solves, sweeps, and the experiments of Chli and Winsper (2015).
//!
//! [`solve`] runs one method on one network and gives a [`Solution`], and [`explain()`] answers an
//! analyst's questions about its best plan. A [`Plan`] describes many
//! runs, also of your own [`Methods`], and [`sweep`] stores them in an archive, which [`results`]
//! reads. [`reproduce`] is a set of such plans. The `chainsum` program is [`cli::main`].
//!
//! ```
//! use chainsum::SolveOptions;
//! use chainsum::engine::Method;
//!
//! let template = chainsum::dataset::load("simple", ".".as_ref())?;
//! let options = SolveOptions::default().with_method(Method::Lbp).with_seed(1);
//! let solution = chainsum::solve(&template, &options, None)?;
//! // Max-sum is exact on a tree.
//! assert_eq!(Some(solution.outcome.value), solution.optimum);
//! # Ok::<(), chainsum::Error>(())
//! ```

pub mod cli;
mod console;
mod deadline;
mod error;
mod explain;
mod plan;
mod reproduce;
mod runner;
mod solution;
#[doc(hidden)]
pub mod tasks;
mod throughput;

pub use error::{Error, ErrorKind};
pub use explain::{ExplainOptions, explain, explanation_json};
pub use plan::{Methods, Plan};
pub use reproduce::{ReproduceOptions, reproduce};
pub use runner::{Progress, Silent, sweep, sweep_reusing};
pub use solution::{Solution, SolveOptions, replay, replay_with, solve};
pub use {chainsum_dataset as dataset, chainsum_engine as engine, chainsum_results as results};
