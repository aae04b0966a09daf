//! An analyst's questions about one network.

mod json;

use std::time::Duration;

use chainsum_dataset::{Template, edited};
use chainsum_engine::{self as engine, Explanation, Monitor, Settings};
pub use json::explanation_json;

use crate::solution::complete;
use crate::{Error, SolveOptions};

/// What [`explain`] does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExplainOptions {
    /// Draws what the network leaves out, as [`solve`](crate::solve) does.
    pub seed: Option<u64>,
    /// How much work may go into proofs: 1 by default, and N for N times that.
    pub effort: u32,
    /// After this long, the questions that are left stay open. No limit by default.
    pub time_limit: Option<Duration>,
    /// Lets another thread end the work in the same way.
    pub monitor: Option<Monitor>,
    /// The agents that a what-if leaves out.
    pub without: Vec<String>,
    /// The numbers that a what-if replaces, each as `AGENT.FIELD=NUMBER`.
    pub set: Vec<String>,
}

chainsum_engine::builders!(ExplainOptions {
    with_seed(seed: u64),
    with_effort(effort: u32),
    with_time_limit(time_limit: Duration),
    with_monitor(monitor: Monitor),
});

impl ExplainOptions {
    /// The same, with a what-if that leaves this agent out too.
    #[must_use]
    pub fn without(mut self, agent: impl Into<String>) -> Self {
        self.without.push(agent.into());
        self
    }

    /// The same, with a what-if that sets this `AGENT.FIELD=NUMBER` too.
    #[must_use]
    pub fn setting(mut self, edit: impl Into<String>) -> Self {
        self.set.push(edit.into());
        self
    }
}

impl Default for ExplainOptions {
    fn default() -> Self {
        let (without, set) = (Vec::new(), Vec::new());
        Self { seed: None, effort: 1, time_limit: None, monitor: None, without, set }
    }
}

/// Finds a network's best plan, why demand is unserved in it, what limits its value, and what each
/// failure would cost. It works on the current rayon pool, and tells `progress` the questions
/// answered and asked so far. [`results::explanation`](crate::results::explanation) renders it.
///
/// ```
/// let bakery = "name,role,good,inputs,price,quantity
///     Mill,producer,flour,,0.4,10
///     Oven,producer,bread,flour:2,0.5,4
///     Cafe,consumer,bread,,2.5,3";
/// let template = chainsum::dataset::parse(bakery.as_bytes(), "bakery.csv")?;
/// let options = chainsum::ExplainOptions::default().setting("Mill.cost=0.9");
/// let explanation = chainsum::explain(&template, &options, &|_, _| ())?;
/// assert_eq!(explanation.failures[0].loss.to_string(), "3.6");
/// assert_eq!(explanation.what_if.unwrap().value.to_string(), "0.6");
/// # Ok::<(), chainsum::Error>(())
/// ```
///
/// # Errors
/// Bad input if a number is missing, an edit names nobody, or the value has no limit.
pub fn explain(
    template: &Template,
    options: &ExplainOptions,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<Explanation, Error> {
    let ExplainOptions { seed, without, set, .. } = options;
    let network = complete(template, &SolveOptions { seed: *seed, ..SolveOptions::default() })?;
    let changed = (without.len() + set.len() > 0).then(|| edited(&network, without, set));
    let changed = changed.transpose().map_err(Error::bad_input)?;
    let mut settings = Settings::default();
    (settings.effort, settings.time_limit) = (options.effort, options.time_limit);
    settings.monitor.clone_from(&options.monitor);
    Ok(engine::explain(&network, changed.as_ref(), &settings, progress)?)
}
