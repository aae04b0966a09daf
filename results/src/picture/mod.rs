//! Pictures of a network with an outcome's trades.
//!
//! Goods flow from left to right, tier by tier. Each seller has an arrow to its good and each
//! buyer one from it, so a good with many traders stays legible. Arrows that carry trades are bold
//! and give their units, and dead ends are red. A good that a loop brings back is drawn again before
//! its buyer, so that no arrow runs backwards. A network too large to draw whole shows only its
//! trades, and of very many trades only the dead ends and the most valuable chains.

mod dot;
mod label;
mod marks;
mod placement;
mod scene;
mod selection;
mod svg;
#[cfg(test)]
mod tests;

use chainsum_engine::{AgentId, Network, Outcome};

use scene::Scene;

/// A self-contained SVG image, with a caption and a legend.
///
/// `network` is the one that the outcome's ids belong to: the last, if there were changes.
pub fn svg(network: &Network, outcome: &Outcome) -> String {
    svg_with_bottlenecks(network, outcome, &[])
}

/// [`svg`] with these producers marked.
pub(crate) fn svg_with_bottlenecks(
    network: &Network,
    outcome: &Outcome,
    bottlenecks: &[AgentId],
) -> String {
    svg::render(&Scene::new(network, outcome, bottlenecks))
}

/// The same picture in Graphviz's DOT language.
pub fn dot(network: &Network, outcome: &Outcome) -> String {
    dot::render(&Scene::new(network, outcome, &[]))
}
