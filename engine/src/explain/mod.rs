//! Why a plan is as it is. Each question is answered by solving again, from the plan at hand.
//!
//! | Module | Its job |
//! |---|---|
//! | [`findings`] | the answers |
//! | [`outline`], [`worth`] | what they are about, and how plans are ranked |
//! | [`inquiry`], [`model`] | the plan at hand, how much work each question gets, and the program for all |
//! | [`questions`] | what another limit for one subject would be worth, ever more closely |
//! | [`failures`], [`bottlenecks`], [`unserved`], [`prices`] | one kind of question each |
//! | [`chains`], [`words`] | the cheapest chain for a good, and what stops it, in the user's names |

mod bottlenecks;
mod chains;
mod failures;
mod findings;
mod inquiry;
mod model;
mod outline;
mod prices;
mod questions;
mod unserved;
mod words;
mod worth;

pub use findings::{Bottleneck, Explanation, Failure, LevelChange, Reason, Unserved, WhatIf};
use inquiry::Inquiry;
use model::Model;
pub use outline::{Outline, Subject};
use questions::Questions;
pub use words::why_no_plan;

use crate::model::Network;
use crate::run::{Settings, SolveError};

/// Finds the best plan, why demand is unserved in it, what limits its value, what each failure
/// would cost, and what the plan would be in a `changed` network, whose agents go by their names.
///
/// It works on the current rayon pool, and tells `progress` the questions answered and asked. Of
/// the `settings`, it heeds the effort, the time limit and the monitor.
///
/// # Errors
/// If the value of either network has no limit, or a level would be too large to count.
pub fn explain(
    network: &Network,
    changed: Option<&Network>,
    settings: &Settings,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<Explanation, SolveError> {
    explain_outlined(network, Outline::of(network), changed, settings, progress)
}

/// [`explain`], for a flat network that stands for one with places and periods.
///
/// # Errors
/// As [`explain`].
pub fn explain_outlined(
    network: &Network,
    outline: Outline,
    changed: Option<&Network>,
    settings: &Settings,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<Explanation, SolveError> {
    // What is required stays as it is when a question lifts a capacity.
    let required = network.agents().map(|agent| (agent, network.required(agent)));
    let pinned = network.has_required().then(|| network.with_required(required));
    let inquiry = Inquiry::open(pinned.as_ref().unwrap_or(network), &outline, settings, progress)?;
    let what_if = changed.map(|changed| inquiry.what_if(changed)).transpose()?;
    let mut left_out = Vec::new();
    let prices = inquiry.prices(&mut left_out);
    let unserved = unserved::find(&inquiry, &mut left_out);
    let model = Model::new(&inquiry).map_err(|cause| SolveError::Refused(cause.to_string()))?;
    let questions = Questions::new(&inquiry, &model);
    let (bottlenecks, unlisted_gain) = bottlenecks::find(&questions, &mut left_out);
    let (failures, unlisted_loss) = failures::find(&questions, &mut left_out);
    Ok(Explanation {
        network: network.clone(),
        outcome: inquiry.best.outcome(network),
        proven: inquiry.best.proven().is_some(),
        shortfall: inquiry.best.shortfall,
        levels: inquiry.levels,
        unserved,
        bottlenecks,
        failures,
        prices,
        what_if,
        unlisted_gain,
        unlisted_loss,
        left_out,
        outline,
    })
}
