//! A sweep's plan, spelt out cell by cell as an archive keeps it.

use serde::{Deserialize, Serialize};

/// The columns that tell cells apart, in the order of an export.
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
}

/// A network as a plan named it and as it was read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredNetwork {
    /// Its name in the results.
    pub label: String,
    /// Whether it stands in for a network of the paper whose drawing is lost.
    pub stand_in: bool,
    /// The network as a JSON file.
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
}

/// A method with its settings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solver {
    /// The method's name.
    pub method: String,
    /// `None` for the method's default.
    pub damping: Option<f64>,
    /// `None` for the method's default.
    pub max_rounds: Option<u32>,
    /// `mediated`'s effort. `None` means 0, as in every archive from before it had any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub effort: Option<u32>,
}

/// A cell, by its group and its solver in that group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "both are positions")]
pub struct Cell {
    pub group: usize,
    pub solver: usize,
}

/// The runs of one group that make one chunk: the unit of work and of storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    /// A position in [`Design::groups`].
    pub group: usize,
    /// Counted from 0.
    pub first_run: u64,
    /// At least 1.
    pub runs: u64,
}

/// One of several parts of a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Counted from 0.
    pub index: u64,
    /// The number of parts.
    pub count: u64,
}

impl Shard {
    /// The whole sweep.
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

impl std::fmt::Display for Shard {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

impl std::str::FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self { index: index.trim().parse().ok()?, count: count.trim().parse().ok()? })
        };
        let shard = text.split_once('/').and_then(parse).filter(|shard| shard.index < shard.count);
        shard.ok_or_else(|| {
            format!("a shard is I/N with I from 0 to N - 1, such as 0/4, not {text:?}")
        })
    }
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

    /// The values that the cells take in one of [`CELL_COLUMNS`], in order of first use.
    pub fn values(&self, column: usize) -> Vec<String> {
        let mut seen = std::collections::HashSet::new();
        let values = self.cells().map(|cell| std::mem::take(&mut self.labels(cell)[column]));
        values.filter(|value| seen.insert(value.clone())).collect()
    }

    /// The cell and the run of a row. Ids count cells within runs, so more runs change none.
    pub fn locate(&self, id: u64) -> Option<(Cell, u64)> {
        let run = id.checked_div(self.cell_count() as u64).filter(|&run| run < self.runs)?;
        Some((self.cells().nth((id % self.cell_count() as u64) as usize)?, run))
    }

    /// The first run and the length of each wave of chunks. Chunks start small and grow, so that
    /// all cells advance evenly, and their bounds do not depend on `runs`.
    pub fn waves(&self) -> impl Iterator<Item = (u64, u64)> + Send + use<> {
        let (runs, largest) = (self.runs, self.chunk_runs);
        let length = move |first: u64| {
            (1 << (first / 4).max(1).ilog2())
                .clamp(largest.div_ceil(256), largest)
                .min(runs - first)
        };
        let firsts = std::iter::successors(Some(0), move |&first| Some(first + length(first)));
        firsts.take_while(move |&first| first < runs).map(move |first| (first, length(first)))
    }

    /// A shard's chunks, wave after wave.
    pub fn spans(&self, shard: Shard) -> impl Iterator<Item = Span> + Send + use<> {
        let groups = self.groups.len() as u64;
        (0..).zip(self.waves()).flat_map(move |(wave, (first_run, runs))| {
            // The groups rotate from wave to wave, so that no shard is left with the slow ones.
            let is_mine = move |group: &u64| {
                (wave * groups + (group + wave) % groups) % shard.count == shard.index
            };
            (0..groups).filter(is_mine).map(move |group| Span {
                group: group as usize,
                first_run,
                runs,
            })
        })
    }

    /// The rows of a chunk: one per run and cell.
    pub fn rows(&self, span: Span) -> u64 {
        span.runs * self.groups[span.group].solvers.len() as u64
    }

    /// Whether the numbers are in range and the parts refer to each other soundly.
    pub fn is_sound(&self) -> bool {
        let is_sound = |group: &Group| {
            group.network < self.networks.len()
                && (1..=Self::MAX_SOLVERS).contains(&group.solvers.len())
                && group.solvers.len() as u64 * self.chunk_runs <= Self::MAX_CHUNK_ROWS
        };
        (1..=Self::MAX_RUNS).contains(&self.runs)
            && self.chunk_runs.is_power_of_two()
            && self.chunk_runs <= Self::MAX_CHUNK_RUNS
            && (1..=Self::MAX_CELLS).contains(&self.cell_count())
            && self.groups.iter().all(is_sound)
    }

    /// How `other` differs from this design, `runs` apart.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let differ = |what: &str, here: String, there: String| {
            (here != there).then(|| format!("{what} is {here} there and {there} here"))
        };
        let columns = CELL_COLUMNS.iter().enumerate().map(|(column, name)| {
            differ(
                name,
                format!("{:?}", self.values(column)),
                format!("{:?}", other.values(column)),
            )
        });
        let networks = self.networks.iter().zip(&other.networks).map(|(here, there)| {
            (here != there).then(|| format!("the network {:?} has changed", here.label))
        });
        let rest = (self.networks != other.networks
            || self.groups != other.groups
            || self.chunk_runs != other.chunk_runs)
            .then(|| "the cells differ".to_owned());
        let settings = [
            differ("seed", self.seed.to_string(), other.seed.to_string()),
            differ("optimum", self.optimum.to_string(), other.optimum.to_string()),
        ];
        let [here, there] = [self, other].map(|design| {
            design.cells().filter_map(|cell| design.solver(cell).effort).max().unwrap_or(0)
        });
        let effort = differ("mediated's effort", here.to_string(), there.to_string());
        settings.into_iter().chain(columns).chain(networks).chain([effort, rest]).flatten().next()
    }
}
