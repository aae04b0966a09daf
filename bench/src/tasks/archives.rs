//! Reading an archive, with the notices that go with it.

use std::path::{Path, PathBuf};

use chainsum_dataset::source::suggestion;
use chainsum_engine::{Monitor, Tracer};
use chainsum_results::archive::Archive;
use chainsum_results::{Summary, SummaryTable, TableFormat, report_figures, report_with_warnings};

use super::output::OutputFile;
use super::solve::with_trace;
use super::watch::watch;
use crate::solution::replay_traced;
use crate::{Error, Methods, Plan, Progress, Solution};

/// Opens an archive, which with `partial` may be unfinished. `progress` then hears of the gaps.
pub fn open_archive(
    folder: &Path,
    partial: bool,
    progress: &dyn Progress,
) -> Result<Archive, Error> {
    let archive = if partial { Archive::open_partial(folder) } else { Archive::open(folder) }?;
    tell_of_gaps(&archive, progress);
    Ok(archive)
}

/// Gives notice of the rows that an archive lacks, and of those that do not belong together.
pub fn tell_of_gaps(archive: &Archive, progress: &dyn Progress) {
    if !archive.is_complete() {
        progress.notice(&format!("{}: {}", archive.folder().display(), archive.coverage()));
    }
    archive.notices().iter().for_each(|notice| progress.notice(notice));
}

/// The summary by these columns, or else by all that vary. `progress` hears of idle axes,
/// and of its [notices](Summary::notices).
pub fn summarise(
    archive: &Archive,
    by: Option<&[String]>,
    percentiles: &[f64],
    progress: &dyn Progress,
) -> Result<Summary, Error> {
    let known = archive.design().columns();
    let columns = match by {
        Some(names) => names.iter().map(String::as_str).collect(),
        None => Summary::default_columns(archive.design()),
    };
    if let Some(name) = columns.iter().find(|name| !known.contains(name)) {
        let advice = suggestion(name, &known);
        return Err(Error::bad_input(format!("unknown column {name:?}; {advice}")));
    }
    if let Ok(plan) = Plan::from_manifest(archive.manifest().clone()) {
        plan.idle_axes().iter().for_each(|warning| progress.notice(warning));
    }
    let summary = Summary::with_percentiles(archive, &columns, percentiles)?;
    summary.notices().iter().for_each(|notice| progress.notice(notice));
    Ok(summary)
}

/// One table of a summary, as its text. `shown` is as in [`Summary::render`].
pub fn summary_table(
    summary: &Summary,
    [paired, curves]: [bool; 2],
    format: TableFormat,
    shown: &[String],
    progress: &dyn Progress,
) -> Result<String, Error> {
    let table = match (paired, curves) {
        (true, true) => {
            return Err(Error::bad_input("curves are not paired; choose one of the two"));
        }
        (true, false) => SummaryTable::Differences,
        (false, true) => SummaryTable::Curves,
        (false, false) => SummaryTable::Groups,
    };
    let text = summary.render(table, format, shown).map_err(Error::bad_input)?;
    summary.silent_lines().filter(|_| curves).inspect(|notice| progress.notice(notice));
    Ok(text)
}

/// Writes the report's page, or its figures into a folder, or both. Returns the figures' paths.
pub fn write_report(
    archive: &Archive,
    page: Option<&Path>,
    figures: Option<&Path>,
) -> Result<Vec<PathBuf>, Error> {
    if let Some(folder) = figures {
        std::fs::create_dir_all(folder).map_err(Error::output(folder))?;
    }
    if let Some(page) = page {
        let plan = Plan::from_manifest(archive.manifest().clone());
        let warnings = plan.map(|plan| plan.warnings()).unwrap_or_default();
        OutputFile::create(page)?.finish_with(report_with_warnings(archive, &warnings)?)?;
    }
    let Some(folder) = figures else { return Ok(Vec::new()) };
    let write = |(name, svg): (String, String)| {
        let path = folder.join(name);
        OutputFile::create(&path)?.finish_with(svg).map(|()| path)
    };
    report_figures(archive)?.into_iter().map(write).collect()
}

/// Runs a row again, and writes its rounds to a file if there is a path.
pub fn replay_to_file(
    archive: &Archive,
    id: u64,
    methods: &Methods,
    trace: Option<&Path>,
    progress: &dyn Progress,
) -> Result<Solution, Error> {
    let monitor = Monitor::default();
    let replay = |tracer: Tracer<'_>| replay_traced(archive, id, methods, &monitor, tracer);
    watch(&monitor, false, || progress.should_stop(), || with_trace(trace, progress, replay))
}
