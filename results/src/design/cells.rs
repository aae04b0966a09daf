//! A sweep's plan, spelt out cell by cell as an archive keeps it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Not;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

/// The columns that tell cells apart in every sweep, in the order of an export. A plan may set
/// further [`axes`](Design::axes).
pub const CELL_COLUMNS: [&str; 10] = [
    "network",
    "method",
    "cost",
    "capacity",
    "demand",
    "ratio",
    "changes",
    "change_kind",
    "damping",
    "max_rounds",
];

const MAX_AXES: usize = 64;
const MAX_NAME_LEN: usize = 256;

/// Everything that decides a sweep's results.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Design {
    /// The seed of all draws.
    pub seed: u64,
    /// Runs per cell.
    pub runs: u64,
    /// Whether optima are computed, and draws without a positive one discarded.
    pub optimum: bool,
    /// The networks, in full.
    pub networks: Vec<StoredNetwork>,
    /// The cells, grouped by the instances that they share.
    pub groups: Vec<Group>,
    /// Runs in the largest chunk, a power of two.
    pub chunk_runs: u64,
    /// The axes that the plan sets beyond [`CELL_COLUMNS`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub axes: Vec<Column>,
    /// Whether each run's CPU time is kept.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub timing: bool,
    /// Whether the values after each round are summed and kept.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub curves: bool,
}

/// A column of an export.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Column {
    /// For an axis, letters, digits and underscores.
    pub name: String,
    /// What it holds.
    pub kind: ColumnKind,
    /// Whether it is a parameter of a user's own method, which other methods have no value for.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub is_parameter: bool,
}

impl Column {
    /// A column.
    pub fn new(name: &str, kind: ColumnKind) -> Self {
        Self { name: name.to_owned(), kind, is_parameter: false }
    }

    /// A name that lasts, as a summary's columns do. Each is kept once.
    fn lasting_name(&self) -> &'static str {
        static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        let name = names.get(&*self.name).copied().unwrap_or_else(|| self.name.clone().leak());
        names.insert(name);
        name
    }
}

/// The type of a column in the formats that have types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it")]
pub enum ColumnKind {
    Text,
    Whole,
    Number,
    Flag,
}

/// A network as a plan named it and as it was read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredNetwork {
    /// Its name in the results.
    pub label: String,
    /// Whether it stands in for a network of the paper whose drawing is lost.
    pub stand_in: bool,
    /// The network as a JSON file. It is empty for the generator, which draws one for every run.
    pub json: String,
}

/// Cells that see the same instances.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Group {
    /// A position in [`Design::networks`].
    pub network: usize,
    /// The values of `cost`, `capacity`, `demand`, `ratio`, `changes` and `change_kind`.
    pub draws: [String; 6],
    /// One per cell.
    pub solvers: Vec<Solver>,
    /// The values of those of [`Design::axes`] that shape the instances.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub axes: BTreeMap<String, String>,
}

/// A method with its settings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solver {
    /// The method's name, or the variant's.
    pub method: String,
    /// `None` for the method's default.
    pub damping: Option<f64>,
    /// `None` for the method's default.
    pub max_rounds: Option<u32>,
    /// `mediated`'s effort. `None` means 0, as in every archive from before it had any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub effort: Option<u32>,
    /// The values of those of [`Design::axes`] that are settings.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub axes: BTreeMap<String, String>,
    /// What it is, if the plan has given it settings of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub variant: Option<Variant>,
}

/// A method that goes by a name and settings of its own.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variant {
    /// The method that runs.
    pub of: String,
    /// The axes that it sets itself, whatever the grid has.
    pub fixed: BTreeSet<String>,
}

impl Solver {
    /// The name of the method that runs.
    pub fn algorithm(&self) -> &str {
        self.variant.as_ref().map_or(&self.method, |variant| &variant.of)
    }

    /// Whether that is a user's own.
    pub fn is_own(&self) -> bool {
        self.algorithm().parse::<chainsum_engine::Method>().is_err()
    }
}

/// A cell, by its group and its solver in that group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "both are positions")]
pub struct Cell {
    pub group: usize,
    pub solver: usize,
}

impl Design {
    /// The most cells in a sweep. An export maps a chunk of every group at once.
    pub const MAX_CELLS: usize = 50_000;
    /// The most runs per cell, which keeps every row's id exact in a double.
    pub const MAX_RUNS: u64 = 100_000_000_000;
    /// The most runs in a chunk.
    pub const MAX_CHUNK_RUNS: u64 = 16_384;
    /// The most rows in a chunk, which keeps its file to tens of megabytes.
    pub const MAX_CHUNK_ROWS: u64 = 1 << 20;
    /// The most cells that share their instances.
    pub const MAX_SOLVERS: usize = 4096;

    /// All cells, in order.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        let cells_of = |(group, cells): (usize, &Group)| {
            (0..cells.solvers.len()).map(move |solver| Cell { group, solver })
        };
        self.groups.iter().enumerate().flat_map(cells_of)
    }

    pub(crate) fn has_inferred_rules(&self) -> bool {
        let mut solvers = self.groups.iter().flat_map(|group| &group.solvers);
        let inferred = chainsum_engine::Rules::Inferred.name();
        solvers.any(|solver| solver.axes.get("rules").is_some_and(|rules| rules == inferred))
    }

    /// Whether one of the [`columns`](Self::columns) is a setting of the methods.
    pub(crate) fn is_setting(&self, column: &str) -> bool {
        matches!(column, "damping" | "max_rounds")
            || self.cells().any(|cell| self.solver(cell).axes.contains_key(column))
    }

    /// Whether one of the [`columns`](Self::columns) is a parameter of a user's own method.
    pub(crate) fn is_parameter(&self, column: &str) -> bool {
        self.axes.iter().any(|axis| axis.is_parameter && axis.name == column)
    }

    /// Whether a cell takes its value in one of the [`columns`](Self::columns) from the grid. A
    /// variant may fix its own, and a method may lack the parameter.
    pub(crate) fn follows_grid(&self, cell: Cell, column: usize) -> bool {
        let axis = column.checked_sub(CELL_COLUMNS.len()).map(|further| &self.axes[further]);
        let (solver, name) =
            (self.solver(cell), axis.map_or_else(|| CELL_COLUMNS[column], |a| &a.name));
        !solver.variant.as_ref().is_some_and(|variant| variant.fixed.contains(name))
            && axis.is_none_or(|axis| !axis.is_parameter || solver.axes.contains_key(name))
    }

    /// Whether the grid gives one of the [`columns`](Self::columns) several values.
    pub(crate) fn varies(&self, column: usize) -> bool {
        let cells = self.cells().filter(|&cell| self.follows_grid(cell, column));
        let mut labels = cells.map(|cell| std::mem::take(&mut self.all_labels(cell)[column]));
        labels.next().is_some_and(|first| labels.any(|label| label != first))
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.groups.iter().map(|group| group.solvers.len()).sum()
    }

    /// A cell's method and settings.
    pub fn solver(&self, cell: Cell) -> &Solver {
        &self.groups[cell.group].solvers[cell.solver]
    }

    /// A cell's value in each of [`CELL_COLUMNS`]. A default setting is empty.
    pub fn labels(&self, cell: Cell) -> [String; 10] {
        let (group, solver) = (&self.groups[cell.group], self.solver(cell));
        let [cost, capacity, demand, ratio, changes, kind] = group.draws.clone();
        let network = self.networks[group.network].label.clone();
        let damping = solver.damping.map(|damping| format!("{damping:?}")).unwrap_or_default();
        let max_rounds = solver.max_rounds.map(|rounds| rounds.to_string()).unwrap_or_default();
        [
            network,
            solver.method.clone(),
            cost,
            capacity,
            demand,
            ratio,
            changes,
            kind,
            damping,
            max_rounds,
        ]
    }

    /// [`CELL_COLUMNS`], then the further axes.
    pub fn columns(&self) -> Vec<&'static str> {
        CELL_COLUMNS.into_iter().chain(self.axes.iter().map(Column::lasting_name)).collect()
    }

    /// A cell's value in each of the [`columns`](Self::columns).
    pub fn all_labels(&self, cell: Cell) -> Vec<String> {
        let (group, solver) = (&self.groups[cell.group], self.solver(cell));
        let label = |axis: &Column| {
            group.axes.get(&axis.name).or(solver.axes.get(&axis.name)).cloned().unwrap_or_default()
        };
        self.labels(cell).into_iter().chain(self.axes.iter().map(label)).collect()
    }

    /// The values that the cells take in one of the [`columns`](Self::columns), in order of first use.
    pub fn values(&self, column: usize) -> Vec<String> {
        let mut seen = std::collections::HashSet::new();
        let values = self.cells().map(|cell| std::mem::take(&mut self.all_labels(cell)[column]));
        values.filter(|value| seen.insert(value.clone())).collect()
    }

    /// The cell and the run of a row. Ids count cells within runs, so more runs change none.
    pub fn locate(&self, id: u64) -> Option<(Cell, u64)> {
        let run = id.checked_div(self.cell_count() as u64).filter(|&run| run < self.runs)?;
        Some((self.cells().nth((id % self.cell_count() as u64) as usize)?, run))
    }

    /// Whether the numbers are in range and the parts refer to each other soundly.
    pub fn is_sound(&self) -> bool {
        let is_sound = |group: &Group| {
            group.network < self.networks.len()
                && (1..=Self::MAX_SOLVERS).contains(&group.solvers.len())
                && group.solvers.len() as u64 * self.chunk_runs <= Self::MAX_CHUNK_ROWS
        };
        let is_name = |axis: &Column| {
            (1..=MAX_NAME_LEN).contains(&axis.name.len())
                && axis.name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
        };
        (1..=Self::MAX_RUNS).contains(&self.runs)
            && self.axes.len() <= MAX_AXES
            && self.axes.iter().all(is_name)
            && self.chunk_runs.is_power_of_two()
            && self.chunk_runs <= Self::MAX_CHUNK_RUNS
            && (1..=Self::MAX_CELLS).contains(&self.cell_count())
            && self.groups.iter().all(is_sound)
    }
}
