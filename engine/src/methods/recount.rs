//! The traffic that early archives did not keep.

use super::{Method, lbp};
use crate::model::Instance;
use crate::run::{Outcome, Settings};

/// Adds `numbers`, and any missing control messages, to the rounds and messages of a finished run.
/// They stay unknown where only playing the run again would tell them.
pub fn recount(method: Method, instance: &Instance, settings: &Settings, outcome: &mut Outcome) {
    match method {
        Method::Lbp | Method::LbpD => lbp::recount(instance, settings, outcome),
        Method::LbpR => lbp::recount(instance, &lbp::reinforced(settings), outcome),
        Method::SampSb | Method::SampSbD | Method::Chainme | Method::RbLbp | Method::Greedy => {
            outcome.numbers = Some(outcome.messages);
        }
        _ => {}
    }
}
