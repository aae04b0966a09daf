//! Axes that can have no effect on a network or a method.

use std::collections::BTreeSet;

use chainsum_dataset::Template;
use chainsum_dataset::draw::{ChangeKind, Ranges};
use chainsum_engine::Method;
use chainsum_results::Design;

use super::axes::Draws;

/// A warning for each axis that a plan sets in vain. `draws` are those of its groups.
pub(super) fn idle_axes(design: &Design, templates: &[Template], draws: &[Draws]) -> Vec<String> {
    let mut warnings = Vec::new();
    for (index, (stored, template)) in design.networks.iter().zip(templates).enumerate() {
        let groups = design.groups.iter().zip(draws).filter(|(group, _)| group.network == index);
        let draws: Vec<_> = groups.map(|(_, draws)| draws).collect();
        warnings.extend(on_network(&stored.label, template, &draws, design.runs));
    }
    let is_changing = |draws: &Draws| draws.changes.high() > 0;
    if !draws.iter().any(is_changing) && draws.iter().any(|draws| draws.kind != ChangeKind::Any) {
        warnings.push("the axis change_kind has no effect, since the axis changes is 0".to_owned());
    }
    let mut idle = BTreeSet::new();
    for solver in design.cells().map(|cell| design.solver(cell)) {
        if solver.method.parse().is_ok_and(|m: Method| m.is_auction() || m == Method::Optimum) {
            idle.extend(solver.damping.map(|_| ("damping", &solver.method)));
            idle.extend(solver.max_rounds.map(|_| ("max_rounds", &solver.method)));
        }
    }
    let on_method = |(axis, method)| format!("the axis {axis} has no effect on {method}");
    warnings.extend(idle.into_iter().map(on_method));
    warnings
}

fn on_network(label: &str, template: &Template, draws: &[&Draws], runs: u64) -> Vec<String> {
    use ChangeKind::{AddConsumer, AddProducer, Any, Capacity, Cost, Demand, Ratio};

    let (open, usual) = (template.open_terms(), Ranges::default());
    let (capacities, demands) = open.quantities.split_at(template.network().producer_count());
    let is_set =
        |differs: &dyn Fn(&Ranges) -> bool| draws.iter().any(|draws| differs(&draws.ranges));
    // Each axis, with the numbers that it draws and the changes that draw from it too.
    let axes = [
        ("cost", is_set(&|r| r.cost != usual.cost), &*open.prices, [Cost, AddProducer]),
        (
            "capacity",
            is_set(&|r| r.capacity != usual.capacity),
            capacities,
            [Capacity, AddProducer],
        ),
        ("demand", is_set(&|r| r.demand != usual.demand), demands, [Demand, AddConsumer]),
        ("ratio", is_set(&|r| r.ratio != usual.ratio), &*open.ratios, [Ratio, AddProducer]),
    ];
    let changes = || draws.iter().filter(|draws| draws.changes.high() > 0).map(|draws| draws.kind);
    let mut warnings = Vec::new();
    for (axis, is_set, open, kinds) in axes {
        if is_set && !open.contains(&true) && !changes().any(|k| k == Any || kinds.contains(&k)) {
            warnings.push(format!(
                "the axis {axis} has no effect on {label}, which states every {axis}; an axis \
                 draws only the numbers that a network leaves out"
            ));
        }
    }
    let is_fixed = axes.iter().all(|(_, _, open, _)| !open.contains(&true));
    if is_fixed && runs > 1 && !draws.is_empty() && changes().next().is_none() {
        warnings.push(format!(
            "{label} leaves no number out, so all {runs} runs are of one instance, and only the \
             auctions' order of play differs; intervals then say nothing about other instances"
        ));
    }
    warnings
}
