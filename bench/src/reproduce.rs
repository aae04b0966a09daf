//! The paper's experiments as ordinary plans, and its tables from their summaries.

use std::path::PathBuf;

use chainsum_dataset::draw::{ChangeKind, Range};
use chainsum_dataset::{BUILT_IN_NAMES, built_in, published};
use chainsum_engine::Method;
use chainsum_results::archive::Archive;
use chainsum_results::tables::{Figure, Reproduction, Table};
use chainsum_results::{Class, Estimate, Shard, Summary, Tally};

use crate::plan::axes::Axes;
use crate::plan::file::choose;
use crate::runner::fill;
use crate::{Error, Plan, Progress};

/// The key of the table that sets `mediated` beside the paper's methods.
const OWN_TABLE: &str = "mediated";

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
    (OWN_TABLE, "Beyond the paper: mediated beside the paper's methods"),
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
}

impl Default for ReproduceOptions {
    fn default() -> Self {
        Self { runs: 100, seed: 1, tables: Vec::new(), archives: None }
    }
}

/// One plan. Every cell of every table is a line in the summary of one of them.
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

    /// The plan for those of the cells that come from this experiment, if any do.
    fn plan(self, cells: &[Wanted], options: &ReproduceOptions) -> Result<Option<Plan>, Error> {
        let cells: Vec<_> = cells.iter().filter(|cell| cell.origin.experiment == self).collect();
        let mut axes = Axes { seed: options.seed, runs: options.runs, ..Axes::default() };
        let networks = BUILT_IN_NAMES
            .into_iter()
            .filter(|name| cells.iter().any(|cell| cell.figure.network == *name));
        axes.networks =
            networks.filter_map(|name| Some((name.to_owned(), built_in(name)?))).collect();
        axes.methods = Method::ALL.to_vec();
        axes.methods.retain(|&method| cells.iter().any(|cell| cell.origin.method == method));
        axes.change_kinds = ChangeKind::ALL.to_vec();
        axes.change_kinds.retain(|&kind| cells.iter().any(|cell| cell.origin.kind == kind));
        let changes = ["0", "0", "1", "2-5", "6-10"][self as usize];
        axes.changes = vec![Range::parse_whole(changes, 0, 10).map_err(Error::failure)?];
        if self == Self::NoRatios {
            axes.ratios = vec![Range::only(1)];
        }
        (!cells.is_empty()).then(|| Plan::from_axes(axes)).transpose()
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
        wanted.figure.published = cell.text;
        cells.push(wanted);
    }
    // The auctions take neither ratios nor changes, so they meet the others without ratios.
    let methods = [Method::Mediated, Method::Lbp, Method::LbpD, Method::SampSbD];
    for network in BUILT_IN_NAMES {
        for experiment in [Experiment::NoRatios, Experiment::Static, Experiment::ManyChanges] {
            for method in methods
                .into_iter()
                .filter(|m| !m.is_auction() || experiment == Experiment::NoRatios)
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
    for experiment in Experiment::ALL {
        if let Some(plan) = experiment.plan(&cells, options)? {
            let (plan, writer) = plan.open(&folder.join(experiment.name()), Shard::WHOLE)?;
            writer.notices().iter().for_each(|notice| progress.notice(notice));
            jobs.push((experiment, plan, writer));
        }
    }
    let total = jobs.iter().map(|(_, plan, _)| options.runs * plan.design().cell_count() as u64);
    progress.start(jobs.iter().map(|(.., writer)| writer.stored_rows()).sum(), total.sum());
    for (experiment, plan, writer) in jobs {
        fill(&plan, &writer, progress)?;
        let archive = Archive::open(&folder.join(experiment.name()))?;
        let summary = Summary::new(&archive, &["network", "method", "change_kind"])?;
        for cell in cells.iter_mut().filter(|cell| cell.origin.experiment == experiment) {
            let labels = [&cell.figure.network, cell.origin.method.name(), cell.origin.kind.name()];
            let tally = summary.find(&labels).filter(|tally| tally.failed() == 0);
            let tally =
                tally.ok_or_else(|| Error::failure(format!("runs of {labels:?} failed")))?;
            cell.figure.ours = cell.measure(tally);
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
