//! Pictures of a network with an outcome's trades.
//!
//! Goods flow from left to right, tier by tier. Each seller has an arrow to its good and each
//! buyer one from it, so a good with many traders stays legible. Arrows that carry trades are bold
//! and give their units, and dead ends are red. A good that a loop brings back is drawn again before
//! its buyer, so that no arrow runs backwards. A network too large to draw whole shows only its
//! trades, and of very many trades only the dead ends and the most valuable chains.
//!
//! A plan with places and periods is drawn as its flows between places, and as bars over time.

mod dot;
mod flow_map;
mod flows;
mod label;
mod marks;
mod placement;
mod scene;
mod selection;
mod svg;
#[cfg(test)]
mod tests;
mod timeline;

use chainsum_dataset::written::Entity;
use chainsum_engine::{AgentId, Network, Outcome};

use crate::folded::FoldedPlan;
use flows::FlowMap;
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

/// What moves between places, with these agents, lanes, stocks and places marked.
pub(crate) fn flows(plan: &FoldedPlan, marked: &[Entity]) -> String {
    flow_map::svg(&FlowMap::new(plan, marked))
}

/// Production over time, if there is any.
pub(crate) fn production(plan: &FoldedPlan) -> Option<String> {
    let caption = "Bars show what producers deliver, and the line what consumers take.";
    let panels = Some(timeline::production(plan)).filter(|panels| !panels.is_empty())?;
    Some(timeline::svg(&panels, &plan.written.periods, caption))
}

/// Stock over time, if any is held.
pub(crate) fn stock(plan: &FoldedPlan) -> Option<String> {
    let panels = Some(timeline::stock(plan)).filter(|panels| !panels.is_empty())?;
    Some(timeline::svg(&panels, &plan.written.periods, "Units held at the end of each period."))
}

impl FoldedPlan {
    /// Its flows between places, or with no lanes its production over time.
    pub fn to_svg(&self) -> String {
        let bars = self.written.lanes.is_empty().then(|| production(self)).flatten();
        bars.unwrap_or_else(|| flows(self, &[]))
    }

    /// Its flows between places, in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        flow_map::dot(&FlowMap::new(self, &[]), &self.written.name)
    }
}
