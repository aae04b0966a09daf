//! Reading and joining archives.

use std::path::{Path, PathBuf};

use chainsum::dataset::source::suggestion;
use chainsum::results::archive::{self, Archive};
use chainsum::results::{ExportFormat, Summary, export};
use chainsum::{Error, Plan, Progress};
use pyo3::prelude::*;

use crate::job;
use crate::methods::{Functions, methods};
use crate::solutions::Views;

fn open(folder: &Path, partial: bool, progress: &dyn Progress) -> Result<Archive, Error> {
    let archive = if partial { Archive::open_partial(folder) } else { Archive::open(folder) }?;
    tell_of_gaps(&archive, folder, progress);
    Ok(archive)
}

fn tell_of_gaps(archive: &Archive, folder: &Path, progress: &dyn Progress) {
    if !archive.is_complete() {
        progress.notice(&format!("{}: {}", folder.display(), archive.coverage()));
    }
}

/// The Parquet export, which gives pyarrow its columns and their types.
#[pyfunction]
pub fn parquet(py: Python<'_>, folder: PathBuf, partial: bool) -> PyResult<Vec<u8>> {
    job::run(py, Some(1), None, |progress| {
        let mut sink = Sink { bytes: Vec::new(), progress };
        export(&open(&folder, partial, progress)?, ExportFormat::Parquet, &mut sink)?;
        Ok(sink.bytes)
    })
}

/// A buffer that fails on Ctrl-C, so that a huge export can be stopped.
struct Sink<'a> {
    bytes: Vec<u8>,
    progress: &'a dyn Progress,
}

impl std::io::Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.progress.should_stop() {
            return Err(std::io::Error::other("interrupted"));
        }
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// The summary as JSON.
#[pyfunction]
pub fn summary(
    py: Python<'_>,
    folder: PathBuf,
    by: Option<Vec<String>>,
    percentiles: Option<Vec<f64>>,
    partial: bool,
    threads: Option<usize>,
) -> PyResult<String> {
    job::run(py, threads, None, |progress| {
        let archive = open(&folder, partial, progress)?;
        let known = archive.design().columns();
        if let Some(name) = by.iter().flatten().find(|name| !known.contains(&name.as_str())) {
            let advice = suggestion(name, &known);
            return Err(job::bad_input(format!("unknown column {name:?}; {advice}")));
        }
        if let Ok(plan) = Plan::from_manifest(archive.manifest().clone()) {
            plan.idle_axes().iter().for_each(|warning| progress.notice(warning));
        }
        let columns = match &by {
            Some(names) => names.iter().map(String::as_str).collect(),
            None => Summary::default_columns(archive.design()),
        };
        let percentiles = percentiles.as_deref().unwrap_or(Summary::USUAL_PERCENTILES);
        Ok(Summary::with_percentiles(&archive, &columns, percentiles)?.to_json())
    })
}

/// Runs one row again.
#[pyfunction]
pub fn replay(
    py: Python<'_>,
    folder: PathBuf,
    id: u64,
    partial: bool,
    functions: Functions,
) -> PyResult<Views> {
    let methods = methods(functions);
    job::run(py, Some(1), None, |progress| {
        chainsum::replay_with(&open(&folder, partial, progress)?, id, &methods).map(Views)
    })
}

/// Joins shards.
#[pyfunction]
pub fn merge(py: Python<'_>, shards: Vec<PathBuf>, out: PathBuf, partial: bool) -> PyResult<()> {
    job::run(py, Some(1), None, |progress| {
        tell_of_gaps(&archive::merge(&shards, &out, partial)?, &out, progress);
        Ok(())
    })
}
