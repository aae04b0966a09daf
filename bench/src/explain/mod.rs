//! An analyst's questions about one network.

pub(crate) mod json;
mod options;

use chainsum_dataset::Template;
use chainsum_engine::{self as engine, Explanation, Settings};
use chainsum_results::explanation::restate;
pub use json::explanation_json;
pub use options::ExplainOptions;
use options::Networks;
pub(crate) use options::warnings;

use crate::Error;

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
    let mut options = options.clone();
    let networks = options.networks(template)?;
    explain_networks(template, &networks, &options, progress)
}

/// [`explain`], for the networks that the options have made of a template.
pub(crate) fn explain_networks(
    template: &Template,
    Networks { network, changed, changed_expansion }: &Networks,
    options: &ExplainOptions,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<Explanation, Error> {
    let mut settings = Settings::default();
    (settings.effort, settings.time_limit) = (options.effort, options.time_limit);
    settings.monitor.clone_from(&options.monitor);
    let (expansion, changed) = (template.expansion().map(|it| &**it), changed.as_ref());
    let mut found = match expansion {
        Some(it) => engine::explain_outlined(network, it.outline(), changed, &settings, progress)?,
        None => engine::explain(network, changed, &settings, progress)?,
    };
    restate(&mut found, expansion, changed_expansion.as_ref())
        .map_err(|cause| Error::failure(format!("optimum gave a wrong answer: {cause}")))?;
    Ok(found)
}
