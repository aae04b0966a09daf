//! `lbp`, `lbp-d` and `lbp-r`: max-sum loopy belief propagation between sellers and buyers, after
//! section IV of Chli and Winsper (2015), doi:10.1109/TSMC.2014.2351782.
//!
//! | Step | Modules |
//! |---|---|
//! | links, and their numbers through time | [`graph`], [`timeline`] |
//! | a round's messages, on any kernel | [`batch`], [`lanes`], [`scalar`], [`blocks`], [`state`] |
//! | what becomes of a message on its way | [`channel`], [`damping`], [`pull`] |
//! | when to stop | [`tree`], [`schedule`] |
//! | from choices to trades | [`allocate`], [`settle`] |
//! | one run, many runs, and one agent's part in a run | [`run`], [`many`], [`peer`] |

mod allocate;
mod batch;
mod blocks;
mod channel;
mod damping;
mod graph;
mod lanes;
mod many;
pub mod peer;
pub mod probe;
mod pull;
mod run;
mod scalar;
mod schedule;
mod settle;
mod state;
mod timeline;
mod tree;

pub(crate) use many::solve_many;
pub(crate) use run::{recount, solve};
use timeline::refuse_too_many_links;

use crate::model::Network;
use crate::run::{Rules, Settings, SolveError, StopRule};

/// The settings under which `lbp`'s kernels run `lbp-r`.
pub fn reinforced(settings: &Settings) -> Settings {
    Settings {
        is_reinforced: true,
        damping: settings.damping.or(Some(pull::DAMPING)),
        rules: Rules::Stated,
        stop: StopRule::Coordinator,
        restart: false,
        ..settings.clone()
    }
}

/// D: the diameter of a network's depth-first spanning tree, the largest if it is in pieces.
///
/// # Errors
/// If the network has too many links for `lbp`.
pub fn tree_diameter(network: &Network) -> Result<u32, SolveError> {
    refuse_too_many_links(&network.structure)?;
    Ok(network.structure.spanning_tree().diameter)
}

/// AD under the [inferred rules](crate::Rules::Inferred): the depth of the depth-first spanning
/// tree that a run with this [seed](crate::Instance::seed) draws.
///
/// # Errors
/// If the network has too many links for `lbp`.
pub fn tree_depth(network: &Network, seed: u64) -> Result<u32, SolveError> {
    refuse_too_many_links(&network.structure)?;
    Ok(tree::SpanningTree::drawn(network.structure.graph(), seed).depth)
}
