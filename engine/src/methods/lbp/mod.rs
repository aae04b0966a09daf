//! `lbp` and `lbp-d`: max-sum loopy belief propagation between sellers and buyers, after
//! section IV of Chli and Winsper (2015), doi:10.1109/TSMC.2014.2351782.

mod allocate;
mod batch;
mod blocks;
mod damping;
mod graph;
mod lanes;
mod many;
pub mod probe;
mod run;
mod scalar;
mod schedule;
mod state;
mod timeline;
mod tree;

pub(crate) use many::solve_many;
pub(crate) use run::solve;
use timeline::refuse_too_many_links;

use crate::model::Network;
use crate::run::SolveError;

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
