//! Reads a plan file, and reports all that is wrong with it at once.

use std::path::Path;

use chainsum_dataset::source::{Fields, Node, Problems, Value};
use chainsum_dataset::{ReadError, load};
use chainsum_engine::Settings;
use chainsum_results::Design;

use super::axes::AXES;
use super::draws::{Draws, LAYERED, Topology};
use super::grid::Grid;
use super::methods::Methods;

const KEYS: [&str; 6] = ["seed", "runs", "networks", "methods", "optimum", "grid"];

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
        reader.list(plan, "methods", |name| {
            grid.methods.push(methods.choose(name)?);
            Ok(name.to_owned())
        });
        let names: Vec<_> = AXES.iter().map(|axis| axis.name).collect();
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
        let optimum = plan.get("optimum").and_then(|flag| flag.flag("optimum", problems));
        grid.optimum = optimum.unwrap_or(grid.optimum);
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

    /// The labels of the list under `key`, if there is one. One value will do for a list.
    fn list(
        &mut self,
        fields: Fields<'_>,
        key: &str,
        mut label: impl FnMut(&str) -> Result<String, String>,
    ) -> Option<Vec<String>> {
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
        let mut labels = Vec::new();
        for item in items {
            let text = match item.value {
                Value::Flag(flag) => Some(if flag { "true" } else { "false" }),
                _ => item.text(format!("a value of {key}"), &mut self.problems),
            };
            let Some(text) = text else { continue };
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
