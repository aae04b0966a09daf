//! The paper's experiments as ordinary plans, and its tables from their summaries.

use std::path::PathBuf;
use std::sync::Arc;

use chainsum_dataset::draw::ChangeKind;
use chainsum_dataset::{BUILT_IN_NAMES, built_in, published};
use chainsum_engine::{Algorithm, Method, Rules, Setting};
use chainsum_results::archive::Archive;
use chainsum_results::tables::{Figure, Reproduction, Table};
use chainsum_results::{Class, Estimate, Shard, Summary, Tally};

use crate::plan::grid::Grid;
use crate::plan::values::choose;
use crate::runner::fill;
use crate::{Error, Methods, Plan, Progress};

/// The key of the table that sets `mediated` beside the paper's methods.
const OWN_TABLE: &str = "mediated";

const BASELINES: [Method; 3] = [Method::Greedy, Method::Chainme, Method::RbLbp];

const TITLES: [(&str, &str); 10] = [
    ("II", "Table II: efficiency"),
    ("III", "Table III: messages per converged run"),
    ("IV", "Table IV: classes after one change"),
    ("V", "Table V: classes after one change, continued"),
    ("VI", "Table VI: efficiency after one change"),
    ("VII", "Table VII: classes after 2-5 changes"),
    ("VIII", "Table VIII: efficiency after 2-5 changes"),
    ("IX", "Table IX: classes after 6-10 changes"),
    ("X", "Table X: efficiency after 6-10 changes"),
    (OWN_TABLE, "Beyond the paper: mediated and the baselines beside the paper's methods"),
];

/// What [`reproduce`] computes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReproduceOptions {
    /// Runs per cell: the paper's 100 by default.
    pub runs: u64,
    /// The seed of all draws: 1 by default.
    pub seed: u64,
    /// Roman numerals from `II` to `X`, or `mediated`. All of them if empty.
    pub tables: Vec<String>,
    /// Where to keep the archives, one per experiment. By default they are temporary.
    pub archives: Option<PathBuf>,
    /// Leave out the [inferred rules](Rules::Inferred).
    pub stated_only: bool,
}

chainsum_engine::builders!(ReproduceOptions {
    with_runs(runs: u64),
    with_seed(seed: u64),
    with_tables(tables: Vec<String>),
    with_archives(archives: PathBuf),
    with_stated_only(stated_only: bool),
});

impl Default for ReproduceOptions {
    fn default() -> Self {
        Self { runs: 100, seed: 1, tables: Vec::new(), archives: None, stated_only: false }
    }
}

/// A way to draw instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Experiment {
    NoRatios,
    Static,
    OneChange,
    FewChanges,
    ManyChanges,
}

/// Where a cell's figure comes from.
struct Origin {
    experiment: Experiment,
    method: Method,
    kind: ChangeKind,
}

/// Each experiment is a plan for each of these. Every figure is a line in the summary of one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Stated,
    Inferred,
    Baselines,
}

impl Part {
    const ALL: [Self; 3] = [Self::Stated, Self::Inferred, Self::Baselines];

    /// What follows the experiment's name in that of its archive.
    fn suffix(self) -> &'static str {
        ["", "-inferred", "-baselines"][self as usize]
    }

    fn has(self, cell: &Wanted) -> bool {
        let is_baseline = BASELINES.contains(&cell.origin.method);
        match self {
            Self::Stated => !is_baseline,
            Self::Inferred => {
                cell.table != OWN_TABLE && cell.origin.method.scope().reads(Setting::Rules)
            }
            Self::Baselines => is_baseline,
        }
    }
}

impl Origin {
    fn of_published_row(row: &str) -> Self {
        let kind = ChangeKind::ALL.iter().copied().find(|kind| kind.name() == row);
        let (experiment, method) = match row {
            "lbp-no-ratios" => (Experiment::NoRatios, Method::Lbp),
            "samp-sb" => (Experiment::NoRatios, Method::SampSb),
            "samp-sb-d" => (Experiment::NoRatios, Method::SampSbD),
            "2-5-changes" => (Experiment::FewChanges, Method::Lbp),
            "6-10-changes" => (Experiment::ManyChanges, Method::Lbp),
            _ if kind.is_some() => (Experiment::OneChange, Method::Lbp),
            _ => (Experiment::Static, Method::Lbp),
        };
        Self { experiment, method, kind: kind.unwrap_or(ChangeKind::Any) }
    }
}

impl Experiment {
    const ALL: [Self; 5] =
        [Self::NoRatios, Self::Static, Self::OneChange, Self::FewChanges, Self::ManyChanges];

    fn name(self) -> &'static str {
        ["no-ratios", "static", "one-change", "2-5-changes", "6-10-changes"][self as usize]
    }

    /// The plan for those of the cells that come from this part of this experiment, if any do.
    fn plan(
        self,
        part: Part,
        cells: &[Wanted],
        options: &ReproduceOptions,
    ) -> Result<Option<Plan>, Error> {
        let cells: Vec<_> =
            cells.iter().filter(|cell| cell.origin.experiment == self && part.has(cell)).collect();
        let mut grid =
            Grid { seed: options.seed, runs: options.runs, optimum: true, ..Grid::default() };
        let networks = BUILT_IN_NAMES
            .into_iter()
            .filter(|name| cells.iter().any(|cell| cell.figure.network == *name));
        grid.networks =
            networks.filter_map(|name| Some((name.to_owned(), built_in(name)?.into()))).collect();
        let methods = Method::ALL
            .iter()
            .filter(|&&method| cells.iter().any(|cell| cell.origin.method == method));
        grid.methods = methods.map(|&method| Arc::new(method) as Arc<dyn Algorithm>).collect();
        let kinds = ChangeKind::ALL
            .iter()
            .filter(|&&kind| cells.iter().any(|cell| cell.origin.kind == kind));
        grid.values.insert("change_kind", kinds.map(|kind| kind.name().to_owned()).collect());
        let mut set = |axis, label: &str| grid.values.insert(axis, vec![label.to_owned()]);
        set("changes", ["0", "0", "1", "2-5", "6-10"][self as usize]);
        if self == Self::NoRatios {
            set("ratio", "1");
        }
        if part == Part::Inferred {
            set("rules", Rules::Inferred.name());
        }
        (!cells.is_empty()).then(|| Plan::from_grid(grid, &Methods::default())).transpose()
    }
}

struct Wanted {
    table: String,
    figure: Figure,
    origin: Origin,
}

impl Wanted {
    fn new(table: &str, [network, row, measure]: [&str; 3], origin: Origin) -> Self {
        let mut figure = Figure::default();
        figure.stand_in = built_in(network).is_some_and(|template| template.is_stand_in());
        (figure.network, figure.row, figure.measure) = (network.into(), row.into(), measure.into());
        Self { table: table.to_owned(), figure, origin }
    }

    fn measure(&self, tally: &Tally) -> Option<Estimate> {
        let class = Class::ALL.into_iter().find(|class| class.name() == self.figure.measure);
        match (self.figure.measure.as_str(), class) {
            (_, Some(class)) => Some(tally.share(class)?.rescaled(100.0, 0.0)),
            ("efficiency", _) => tally.efficiency(),
            ("bids", _) => tally.bids(),
            _ if self.table == OWN_TABLE => tally.messages(),
            _ => tally.converged_messages(),
        }
    }
}

fn all_cells() -> Vec<Wanted> {
    let mut cells = Vec::new();
    for cell in published() {
        let origin = Origin::of_published_row(&cell.row);
        let mut wanted =
            Wanted::new(&cell.table, [&cell.network, &cell.row, &cell.measure], origin);
        // The rules were picked on the static results and on greedy-bad's rows of Table V.
        wanted.figure.fitted = Part::Inferred.has(&wanted)
            && (matches!(&*cell.table, "II" | "III")
                || (cell.table == "V" && cell.network == "greedy-bad"));
        wanted.figure.published = cell.text;
        cells.push(wanted);
    }
    // Some methods take neither ratios nor changes, so they meet the others without ratios.
    let methods =
        [&[Method::Mediated, Method::Lbp, Method::LbpD, Method::SampSbD][..], &BASELINES].concat();
    for network in BUILT_IN_NAMES {
        for experiment in [Experiment::NoRatios, Experiment::Static, Experiment::ManyChanges] {
            for method in methods
                .iter()
                .copied()
                .filter(|m| m.scope().ratios || experiment == Experiment::NoRatios)
            {
                let row = format!("{method}/{}", experiment.name());
                for measure in ["efficiency", "optimal", "messages"] {
                    let origin = Origin { experiment, method, kind: ChangeKind::Any };
                    cells.push(Wanted::new(OWN_TABLE, [network, &row, measure], origin));
                }
            }
        }
    }
    cells
}

/// Runs the paper's experiments on the current rayon pool, and sets our figures beside its own.
///
/// # Errors
/// If a table is unknown, an archive cannot be written, a run fails, or `progress` stops it.
pub fn reproduce(
    options: &ReproduceOptions,
    progress: &dyn Progress,
) -> Result<Reproduction, Error> {
    let mut cells = all_cells();
    if !options.tables.is_empty() {
        let keys = options.tables.iter().map(|key| table_key(key)).collect::<Result<Vec<_>, _>>();
        let keys = keys.map_err(Error::bad_input)?;
        cells.retain(|cell| keys.contains(&cell.table.as_str()));
    }
    let temporary;
    let folder = match &options.archives {
        Some(folder) => folder,
        None => {
            temporary = tempfile::tempdir().map_err(Error::output(&std::env::temp_dir()))?;
            temporary.path()
        }
    };
    let mut jobs = Vec::new();
    for part in Part::ALL.into_iter().filter(|&part| part != Part::Inferred || !options.stated_only)
    {
        for experiment in Experiment::ALL {
            if let Some(plan) = experiment.plan(part, &cells, options)? {
                let folder = folder.join(format!("{}{}", experiment.name(), part.suffix()));
                let (plan, writer) = plan.open(&folder, Shard::WHOLE)?;
                writer.notices().iter().for_each(|notice| progress.notice(notice));
                jobs.push((experiment, part, folder, plan, writer));
            }
        }
    }
    let total = jobs.iter().map(|(.., writer)| writer.planned_rows());
    progress.start(jobs.iter().map(|(.., writer)| writer.stored_rows()).sum(), total.sum());
    for (experiment, part, folder, plan, writer) in jobs {
        fill(&plan, writer, progress)?;
        let summary =
            Summary::new(&Archive::open(&folder)?, &["network", "method", "change_kind"])?;
        for cell in
            cells.iter_mut().filter(|cell| cell.origin.experiment == experiment && part.has(cell))
        {
            let labels = [&cell.figure.network, cell.origin.method.name(), cell.origin.kind.name()];
            let tally = summary.find(&labels).filter(|tally| tally.failed() == 0);
            let tally =
                tally.ok_or_else(|| Error::failure(format!("runs of {labels:?} failed")))?;
            let estimate = cell.measure(tally);
            *(if part == Part::Inferred {
                &mut cell.figure.inferred
            } else {
                &mut cell.figure.ours
            }) = estimate;
        }
    }
    Ok(assemble(&cells, options))
}

pub(crate) fn table_key(text: &str) -> Result<&'static str, String> {
    let keys = TITLES.map(|(key, _)| key);
    let any_case = keys.into_iter().find(|key| key.eq_ignore_ascii_case(text.trim()));
    choose(&format!("table {text:?}"), any_case.unwrap_or(text), &keys, |key| key)
}

fn assemble(cells: &[Wanted], options: &ReproduceOptions) -> Reproduction {
    let mut reproduction = Reproduction::default();
    (reproduction.runs, reproduction.seed) = (options.runs, options.seed);
    for (key, title) in TITLES {
        let mut table = Table::default();
        (table.key, table.title) = (key.to_owned(), title.to_owned());
        table.figures =
            cells.iter().filter(|cell| cell.table == key).map(|cell| cell.figure.clone()).collect();
        let tables =
            if key == OWN_TABLE { &mut reproduction.own_tables } else { &mut reproduction.tables };
        tables.extend((!table.figures.is_empty()).then_some(table));
    }
    reproduction
}
