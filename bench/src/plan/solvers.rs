//! From an entry of a plan's `methods` to its cells, and from a cell back to its settings.

use chainsum_engine::{Method, Settings};
use chainsum_results::{CELL_COLUMNS, Column, Design, Solver, Variant};

use super::axes::{AXES, apply};
use super::draws::Draws;
use super::entries::{self, Entry};
use super::grid::{Grid, combinations, further};
use super::instances::sweep_settings;

impl Grid {
    /// The labels that an entry takes on each setting, and on each of its parameters.
    pub(super) fn choices<'a>(
        &self,
        entry: &Entry,
        parameters: &'a [Column],
    ) -> Vec<(&'a str, Vec<String>)> {
        let settings = AXES.iter().filter(|axis| axis.is_setting()).filter_map(|axis| {
            let own = entry.settings.iter().find(|own| own.0 == axis.name);
            let own = own.map(|own| vec![own.1.clone()]);
            Some((axis.name, own.or_else(|| self.values.get(axis.name).cloned())?))
        });
        let names = entry.parameter_names();
        let parameters = parameters.iter().filter(|column| names.contains(&column.name));
        let parameters = parameters.filter_map(|Column { name, kind, .. }| {
            let own = entry.parameters.iter().find(|own| own.0 == *name);
            let own = own.map(|own| std::slice::from_ref(&own.1));
            let values = own.or_else(|| Some(&self.parameters.iter().find(|p| p.0 == *name)?.1))?;
            Some((&**name, values.iter().map(|value| entries::label(*kind, value)).collect()))
        });
        settings.chain(parameters).collect()
    }

    /// One for each combination of its [`choices`](Self::choices).
    pub(super) fn solvers(
        &self,
        entry: &Entry,
        parameters: &[Column],
    ) -> Result<Vec<Solver>, String> {
        let method = entry.algorithm.name();
        let variant = entry.is_variant.then(|| {
            let (mut variant, settings) = (Variant::default(), entry.settings.iter());
            variant.of = method.to_owned();
            variant.fixed.extend(settings.map(|own| own.0.to_owned()));
            variant.fixed.extend(entry.parameters.iter().map(|own| own.0.clone()));
            variant
        });
        let solver = |labels: Vec<(&str, &str)>| {
            let (mut solver, mut settings) = (Solver::default(), Settings::default());
            let ours = labels.iter().filter(|label| parameters.iter().all(|p| p.name != label.0));
            apply(ours.copied(), &mut Draws::default(), &mut settings)?;
            (solver.method, solver.axes) = (entry.name.clone(), further(&labels));
            // The effort has a place of its own below, which is enough where it has no column.
            solver.axes.retain(|name, _| name != "effort" || self.has_column("effort"));
            (solver.damping, solver.max_rounds) = (settings.damping, settings.max_rounds);
            solver.effort = (method.parse() == Ok(Method::Mediated)).then_some(settings.effort);
            solver.variant.clone_from(&variant);
            Ok(solver)
        };
        combinations(&self.choices(entry, parameters)).into_iter().map(solver).collect()
    }

    /// Whether the grid or a variant sets one of our axes.
    pub(super) fn has_column(&self, axis: &str) -> bool {
        let variants = self.methods.iter().filter(|entry| entry.is_variant);
        self.values.contains_key(axis)
            || variants.flat_map(|entry| &entry.settings).any(|own| own.0 == axis)
    }
}

/// What a cell's method is run with.
pub(super) fn settings(design: &Design, solver: &Solver) -> Result<Settings, String> {
    let mut settings = sweep_settings();
    (settings.damping, settings.max_rounds) = (solver.damping, solver.max_rounds);
    if solver.algorithm().parse() == Ok(Method::Mediated) {
        settings.effort = solver.effort.unwrap_or(0);
    }
    let column = |name: &str| design.axes.iter().find(|column| column.name == name);
    let labels = solver.axes.iter().map(|(name, label)| (&**name, &**label));
    let ours = labels.filter(|label| column(label.0).is_none_or(|column| !column.is_parameter));
    apply(ours, &mut Draws::default(), &mut settings)?;
    if solver.is_own() {
        let [.., damping, max_rounds] = CELL_COLUMNS;
        let first = [
            solver.damping.map(|share| (damping, share.to_string())),
            solver.max_rounds.map(|rounds| (max_rounds, rounds.to_string())),
        ];
        let further = solver.axes.iter().map(|(name, label)| (&**name, label.clone()));
        for (name, label) in first.into_iter().flatten().chain(further) {
            let ours = AXES.iter().find(|axis| axis.name == name).map(|axis| axis.kind);
            let kind = ours.or(column(name).map(|column| column.kind));
            let value = kind.and_then(|kind| entries::typed(kind, &label));
            let value = value.ok_or_else(|| format!("{name} cannot be {label:?}"))?;
            settings = settings.with_parameter(name, value);
        }
    }
    Ok(settings)
}
