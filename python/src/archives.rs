//! Reading and joining archives.

use std::path::PathBuf;

use chainsum::Progress;
use chainsum::results::{ExportFormat, Summary, archive, export};
use chainsum::tasks::{open_archive, summarise, tell_of_gaps};
use pyo3::prelude::*;

use crate::job;
use crate::methods::{Functions, methods};
use crate::solutions::Views;

/// The Parquet export, which gives pyarrow its columns and their types.
#[pyfunction]
pub fn parquet(py: Python<'_>, folder: PathBuf, partial: bool) -> PyResult<Vec<u8>> {
    job::run(py, Some(1), None, |progress| {
        let mut sink = Sink { bytes: Vec::new(), progress };
        export(&open_archive(&folder, partial, progress)?, ExportFormat::Parquet, &mut sink)?;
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
        let archive = open_archive(&folder, partial, progress)?;
        let percentiles = percentiles.as_deref().unwrap_or(Summary::USUAL_PERCENTILES);
        Ok(summarise(&archive, by.as_deref(), percentiles, progress)?.to_json())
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
        chainsum::replay_with(&open_archive(&folder, partial, progress)?, id, &methods).map(Views)
    })
}

/// Joins shards.
#[pyfunction]
pub fn merge(py: Python<'_>, shards: Vec<PathBuf>, out: PathBuf, partial: bool) -> PyResult<()> {
    job::run(py, Some(1), None, |progress| {
        tell_of_gaps(&archive::merge(&shards, &out, partial)?, progress);
        Ok(())
    })
}
