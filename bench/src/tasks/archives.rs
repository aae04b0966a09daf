//! Reading an archive, with the notices that go with it.

use std::path::Path;

use chainsum_dataset::source::suggestion;
use chainsum_results::Summary;
use chainsum_results::archive::Archive;

use crate::{Error, Plan, Progress};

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

/// Gives notice of the rows that an archive lacks.
pub fn tell_of_gaps(archive: &Archive, progress: &dyn Progress) {
    if !archive.is_complete() {
        progress.notice(&format!("{}: {}", archive.folder().display(), archive.coverage()));
    }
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
