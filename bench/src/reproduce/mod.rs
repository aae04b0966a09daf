//! The paper's experiments as ordinary plans, and its tables from their summaries.

mod batches;
mod figures;

use std::path::{Path, PathBuf};

use chainsum_engine::Method;
use chainsum_results::archive::{Archive, Writer};
use chainsum_results::tables::{Reproduction, Table};
use chainsum_results::{Shard, Solver, Summary};
use figures::{Experiment, OWN_TABLE, Part, Wanted, all_cells};
use rayon::prelude::*;

use crate::plan::grid::Grid;
use crate::plan::values::choose;
use crate::runner::fill;
use crate::runner::reuse::Reuse;
use crate::{Error, Methods, Plan, Progress};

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
    /// Leave out the [inferred rules](chainsum_engine::Rules::Inferred).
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
    for part in Part::all().into_iter().filter(|&p| p != Part::Inferred || !options.stated_only) {
        for experiment in Experiment::ALL {
            if let Some(grid) = experiment.grid(part, &cells, [options.seed, options.runs]) {
                let folder = folder.join(format!("{}{}", experiment.name(), part.suffix()));
                let (plan, writer) = open(grid, &folder, progress)?;
                writer.notices().iter().for_each(|notice| progress.notice(notice));
                jobs.push((experiment, part, folder, plan, writer));
            }
        }
    }
    let total = jobs.iter().map(|(.., writer)| writer.planned_rows());
    progress.start(jobs.iter().map(|(.., writer)| writer.stored_rows()).sum(), total.sum());
    for (experiment, part, folder, plan, writer) in jobs {
        fill(&plan, writer, &Reuse::default(), progress)?;
        let archive = Archive::open(&folder)?;
        let summary = Summary::new(&archive, &["network", "method", "change_kind"])?;
        cells
            .par_iter_mut()
            .filter(|cell| cell.setup.experiment == experiment && part.has(cell))
            .try_for_each(|cell| measure(cell, part, &archive, &summary))?;
    }
    Ok(assemble(&cells, options))
}

/// An archive keeps the settings that it was begun with, which in earlier releases were the defaults.
fn open(grid: Grid, folder: &Path, progress: &dyn Progress) -> Result<(Plan, Writer), Error> {
    let open = |grid| Plan::from_grid(grid, &Methods::default())?.open(folder, Shard::WHOLE);
    let mut untuned = grid.clone();
    untuned.methods.iter_mut().for_each(|entry| entry.settings.clear());
    open(grid).or_else(|refusal| {
        let opened = open(untuned).map_err(|_| refusal)?;
        progress.notice(&format!(
            "{} goes on with the settings that it was begun with; a new folder gets today's",
            folder.display()
        ));
        Ok(opened)
    })
}

/// Fills in a cell's figure from its experiment's archive.
fn measure(
    wanted: &mut Wanted,
    part: Part,
    archive: &Archive,
    summary: &Summary,
) -> Result<(), Error> {
    let labels = [&wanted.figure.network, wanted.setup.method.name(), wanted.setup.kind.name()];
    // Each line of the summary is one cell.
    let (cell, line) = (archive.design().cells().zip(&summary.lines))
        .find(|(_, line)| line.labels == labels && line.tally.failed() == 0)
        .ok_or_else(|| Error::failure(format!("runs of {labels:?} failed")))?;
    let estimate = wanted.measure(&line.tally);
    let is_published = !wanted.figure.published.is_empty();
    let batches = if is_published { batches::range(archive, cell, wanted)? } else { None };
    let figure = &mut wanted.figure;
    if part == Part::Inferred {
        (figure.inferred, figure.inferred_batches) = (estimate, batches);
    } else {
        (figure.ours, figure.our_batches) = (estimate, batches);
        figure.settings = settings_in_words(archive.design().solver(cell));
    }
    Ok(())
}

fn settings_in_words(solver: &Solver) -> String {
    let is_mediated = solver.method == Method::Mediated.name();
    let usual = [
        is_mediated.then(|| format!("effort {}", solver.effort.unwrap_or(0))),
        solver.damping.map(|damping| format!("damping {damping}")),
        solver.max_rounds.map(|rounds| format!("max_rounds {rounds}")),
    ];
    let further = solver.axes.iter().map(|(name, value)| format!("{name} {value}"));
    usual.into_iter().flatten().chain(further).collect::<Vec<_>>().join(", ")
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
