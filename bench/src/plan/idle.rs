//! Warnings of axes that can have no effect on a network or a method, or not the one intended.

use std::collections::BTreeSet;
use std::sync::Arc;

use chainsum_dataset::draw::{ChangeKind, Ranges, Variations};
use chainsum_engine::{Algorithm, Method, Setting, Settings, StopRule};
use chainsum_results::Design;

use super::axes::{AXES, Target};
use super::draws::{Draws, Topology};
use super::methods::Methods;

/// The kinds of change that take nothing from a plan's ranges.
const UNDRAWN: [ChangeKind; 3] =
    [ChangeKind::Value, ChangeKind::RemoveProducer, ChangeKind::RemoveConsumer];

/// `draws` are those of the design's groups.
pub(super) fn idle_axes(
    design: &Design,
    topologies: &[Topology],
    draws: &[Draws],
    methods: &Methods,
) -> Vec<String> {
    let columns = design.columns();
    let mut is_set = vec![BTreeSet::new(); AXES.len()];
    let mut stops_early = BTreeSet::new();
    for cell in design.cells() {
        let (labels, solver) = (design.all_labels(cell), design.solver(cell));
        for (axis, is_set) in AXES.iter().zip(&mut is_set) {
            let column = columns.iter().position(|&column| column == axis.name);
            if column.is_some_and(|column| labels[column] != axis.usual()) {
                let network = design.groups[cell.group].network;
                is_set.insert((network, &*solver.method, solver.algorithm()));
            }
        }
        let mut settings = Settings::default();
        settings.damping = solver.damping;
        if solver.axes.get("stop").is_some_and(|stop| stop == StopRule::Settled.name()) {
            settings.stop = StopRule::Settled;
        }
        if methods
            .find(solver.algorithm())
            .is_some_and(|method| method.scope().stops_early(&settings))
        {
            stops_early.insert(&*solver.method);
        }
    }

    let groups_of = |network: usize| {
        design
            .groups
            .iter()
            .zip(draws)
            .filter(move |(group, _)| group.network == network)
            .map(|group| group.1)
    };
    let mut warnings = Vec::new();
    for (axis, is_set) in AXES.iter().zip(is_set) {
        let name = axis.name;
        match axis.target {
            Target::Draws(_, _, idle) => {
                for network in is_set.iter().map(|user| user.0).collect::<BTreeSet<_>>() {
                    let reasons: Option<Vec<_>> =
                        groups_of(network).map(|draws| idle(&topologies[network], draws)).collect();
                    let label = &design.networks[network].label;
                    warnings.extend(reasons.map(|reasons| {
                        format!("the axis {name} has no effect on {label}, {}", reasons[0])
                    }));
                }
            }
            Target::Settings(Setting::Restart, _)
                if !is_set.is_empty() && !draws.iter().any(Draws::has_changes) =>
            {
                warnings
                    .push(format!("the axis {name} has no effect, since the axis changes is 0"));
            }
            // Beside other methods, this is how a plan keeps `mediated` from searching centrally.
            Target::Settings(Setting::Effort, _)
                if is_set.iter().any(|user| user.2 == Method::Mediated.name()) => {}
            Target::Settings(setting, _) => {
                let ignores = |method: Arc<dyn Algorithm>| {
                    !method.scope().reads(setting)
                        && method.parameters().iter().all(|own| own != name)
                };
                let users: BTreeSet<_> = is_set.iter().map(|user| (user.1, user.2)).collect();
                for (method, algorithm) in users {
                    if methods.find(algorithm).is_some_and(ignores) {
                        warnings.push(format!("the axis {name} has no effect on {method}"));
                    }
                }
            }
        }
    }
    for (network, (stored, topology)) in design.networks.iter().zip(topologies).enumerate() {
        let is_blind = |draws: &Draws| {
            draws.has_changes()
                && !UNDRAWN.contains(&draws.kind)
                && draws.ranges == Ranges::default()
        };
        if !topology.is_open() && groups_of(network).any(is_blind) {
            warnings.push(format!(
                "changes to {} draw their numbers from the paper's ranges, and not from its own; set \
                 the axes cost, capacity, demand and ratio to suit it",
                stored.label
            ));
        }
        let is_fixed =
            |draws: &Draws| !draws.has_changes() && draws.variations == Variations::default();
        if !topology.is_open()
            && design.runs > 1
            && groups_of(network).next().is_some()
            && groups_of(network).all(is_fixed)
        {
            warnings.push(format!(
                "{} leaves no number out, so all {} runs are of one instance, and only the methods' own \
                 random choices differ; intervals then say nothing about other instances",
                stored.label, design.runs
            ));
        }
    }
    if design.curves && draws.iter().any(|draws| draws.variations.markup.is_some()) {
        let finding =
            "under a markup, curves follow the reported costs, while optima use the true ones";
        warnings.push(finding.to_owned());
    }
    warnings.extend(
        stops_early
            .into_iter()
            .map(|method| early_stop(method, "set stop = [\"settled\"] in the grid")),
    );
    warnings
}

/// The warning for a method whose [scope](chainsum_engine::Scope::stops_early) calls for it.
pub(crate) fn early_stop(method: &str, advice: &str) -> String {
    format!(
        "with damping or loss, {method} can stop while its messages are still moving, and then loses \
         value even on a tree; {advice} to wait for them"
    )
}
