//! Reads a plan file, and reports all that is wrong with it at once.

use std::collections::BTreeSet;
use std::path::Path;

use chainsum_dataset::source::{Fields, Node, Problems, Value};
use chainsum_dataset::{ReadError, load};
use chainsum_engine::{Parameter, Settings};
use chainsum_results::{ColumnKind, Design};

use super::axes::AXES;
use super::draws::{Draws, LAYERED, Topology};
use super::entries::{self, Entry, text_of};
use super::grid::Grid;
use super::methods::Methods;
use super::values;

const KEYS: [&str; 9] =
    ["seed", "runs", "networks", "methods", "optimum", "timing", "curves", "run_limit", "grid"];

/// Network paths are relative to `base`.
pub(super) fn parse(
    text: &str,
    label: &str,
    base: &Path,
    methods: &Methods,
) -> Result<Grid, ReadError> {
    let document = Node::parse(text, label)?;
    let mut reader = Reader { problems: Problems::new(label) };
    let mut grid = Grid { seed: 1, runs: 1, optimum: true, ..Grid::default() };
    if let Some(plan) = document.fields("the plan", &KEYS, &mut reader.problems) {
        reader.settings(plan, &mut grid);
        for key in ["networks", "methods"] {
            plan.require(key, "the plan", &mut reader.problems);
        }
        reader.list(plan, "networks", |entry| {
            if grid.networks.iter().all(|(known, _)| known != entry) {
                grid.networks.push((entry.to_owned(), network(entry, base)?));
            }
            Ok(entry.to_owned())
        });
        grid.methods = reader.entries(plan, methods);
        let own: BTreeSet<_> = grid.methods.iter().flat_map(Entry::parameter_names).collect();
        let names = AXES.iter().map(|axis| axis.name).chain(own.iter().map(String::as_str));
        let names: Vec<_> = names.collect();
        if let Some(fields) =
            plan.get("grid").and_then(|grid| grid.fields("the grid", &names, &mut reader.problems))
        {
            for axis in AXES {
                let label =
                    |text: &str| axis.set(text, &mut Draws::default(), &mut Settings::default());
                grid.values.extend(
                    reader.list(fields, axis.name, label).map(|labels| (axis.name, labels)),
                );
            }
            let values = |name: &String| Some((name.clone(), reader.parameter(fields, name)?));
            grid.parameters = own.iter().filter_map(values).collect();
        }
    }
    reader.problems.finish().map(|()| grid)
}

fn network(entry: &str, base: &Path) -> Result<Topology, String> {
    match entry {
        "-" => Err("a plan cannot read standard input".to_owned()),
        // A plan that names a file of this name keeps its meaning.
        LAYERED if !base.join(entry).is_file() => Ok(Topology::Layered),
        _ => load(entry, base).map(Topology::from).map_err(|error| error.to_string()),
    }
}

struct Reader {
    problems: Problems,
}

impl Reader {
    fn settings(&mut self, plan: Fields<'_>, grid: &mut Grid) {
        let problems = &mut self.problems;
        grid.seed =
            plan.get("seed").and_then(|seed| seed.whole("seed", problems)).unwrap_or(grid.seed);
        let Grid { optimum, timing, curves, .. } = grid;
        for (key, flag) in [("optimum", optimum), ("timing", timing), ("curves", curves)] {
            *flag = plan.get(key).and_then(|node| node.flag(key, problems)).unwrap_or(*flag);
        }
        if let Some(node) = plan.get("run_limit") {
            grid.run_limit = node.float("run_limit", problems);
            if grid.run_limit.is_some_and(|limit| limit <= 0.0 || values::seconds(limit).is_err()) {
                problems.add(node.place, "run_limit must be above 0 and at most 1e9 seconds");
            }
        }
        let Some(node) = plan.require("runs", "the plan", problems) else { return };
        match node.whole("runs", problems) {
            Some(runs @ 1..=Design::MAX_RUNS) => grid.runs = runs,
            Some(runs) => {
                problems.add(
                    node.place,
                    format!("runs must be from 1 to {}, not {runs}", Design::MAX_RUNS),
                );
            }
            None => {}
        }
    }

    fn entries(&mut self, plan: Fields<'_>, methods: &Methods) -> Vec<Entry> {
        let (mut entries, mut names) = (Vec::new(), BTreeSet::new());
        for item in self.items(plan, "methods").unwrap_or_default() {
            match Entry::read(item, methods, &mut self.problems) {
                Some(entry) if names.insert(entry.name.clone()) => entries.push(entry),
                Some(Entry { name, is_variant, .. }) => {
                    let advice =
                        if is_variant { "; give each variant a name of its own" } else { "" };
                    self.problems.add(item.place, format!("methods has {name:?} twice{advice}"));
                }
                None => {}
            }
        }
        entries
    }

    /// The values of a parameter of a user's own method, if the grid has any.
    fn parameter(&mut self, grid: Fields<'_>, name: &str) -> Option<Vec<Parameter>> {
        let (items, problems) = (self.items(grid, name)?, &mut self.problems);
        let read = |item: &Node<'_>| Some((item.place, entries::parameter(item, name, problems)?));
        let (places, values): (Vec<_>, Vec<_>) = items.iter().filter_map(read).unzip();
        let column = entries::column(name, values.iter());
        let column = column.map_err(|cause| problems.add(places[0], cause)).ok()?;
        let (kind, mut labels) = (column.map_or(ColumnKind::Text, |one| one.kind), BTreeSet::new());
        for (place, value) in places.into_iter().zip(&values) {
            if !labels.insert(entries::label(kind, value)) {
                problems.add(place, format!("{name} has {:?} twice", value.to_string()));
            }
        }
        Some(values)
    }

    /// The items of the list under `key`, if there is one. One value will do for a list.
    fn items<'a>(&mut self, fields: Fields<'a>, key: &str) -> Option<&'a [Node<'a>]> {
        let node = fields.get(key)?;
        let items = match &node.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(node),
        };
        if items.is_empty() || items.len() > Design::MAX_CELLS {
            let cause = if items.is_empty() {
                "is empty; give at least one value"
            } else {
                "has too many values"
            };
            self.problems.add(node.place, format!("{key} {cause}"));
            return None;
        }
        Some(items)
    }

    /// The labels of those [`items`](Self::items).
    fn list(
        &mut self,
        fields: Fields<'_>,
        key: &str,
        mut label: impl FnMut(&str) -> Result<String, String>,
    ) -> Option<Vec<String>> {
        let mut labels = Vec::new();
        for item in self.items(fields, key)? {
            let Some(text) = text_of(item, key, &mut self.problems) else { continue };
            match label(text) {
                Ok(label) if labels.contains(&label) => {
                    self.problems.add(item.place, format!("{key} has {text:?} twice"));
                }
                Ok(label) => labels.push(label),
                Err(cause) => self.problems.add(item.place, format!("{key} {text:?}: {cause}")),
            }
        }
        Some(labels)
    }
}
