//! Reading and joining archives.

use std::path::PathBuf;

use chainsum::Progress;
use chainsum::results::{ExportFormat, Summary, TableFormat, archive, export};
use chainsum::tasks::{
    open_archive, replay_to_file, summarise, summary_table, tell_of_gaps, values, write_report,
};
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

/// The keywords of `chainsum.summary` that the native side reads.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SummaryKeywords {
    by: Option<Vec<String>>,
    percentiles: Option<Vec<f64>>,
    paired: bool,
    curves: bool,
    format: String,
    show: Vec<String>,
    partial: bool,
}

const FORMATS: [(&str, TableFormat); 5] = [
    ("text", TableFormat::Text),
    ("csv", TableFormat::Csv),
    ("json", TableFormat::Json),
    ("markdown", TableFormat::Markdown),
    ("latex", TableFormat::Latex),
];

/// What `chainsum summary` prints.
#[pyfunction]
pub fn summary(
    py: Python<'_>,
    folder: PathBuf,
    keywords: SummaryKeywords,
    threads: Option<usize>,
) -> PyResult<String> {
    let SummaryKeywords { by, percentiles, paired, curves, format, show, partial } = keywords;
    job::run(py, threads, None, |progress| {
        let format = values::choose("format", &format, &FORMATS, |known| known.0);
        let (_, format) = format.map_err(job::bad_input)?;
        let archive = open_archive(&folder, partial, progress)?;
        let percentiles = percentiles.as_deref().unwrap_or(Summary::USUAL_PERCENTILES);
        let summary = summarise(&archive, by.as_deref(), percentiles, progress)?;
        summary_table(&summary, [paired, curves], format, &show, progress)
    })
}

/// Writes the page and the figures, and gives the paths of those.
#[pyfunction]
pub fn report(
    py: Python<'_>,
    folder: PathBuf,
    out: Option<PathBuf>,
    figures: Option<PathBuf>,
    partial: bool,
) -> PyResult<Vec<PathBuf>> {
    job::run(py, None, None, |progress| {
        write_report(&open_archive(&folder, partial, progress)?, out.as_deref(), figures.as_deref())
    })
}

/// Runs one row again.
#[pyfunction]
pub fn replay(
    py: Python<'_>,
    folder: PathBuf,
    id: u64,
    partial: bool,
    functions: Functions<'_>,
    trace: Option<PathBuf>,
) -> PyResult<Views> {
    let methods = methods(functions)?;
    job::run(py, Some(1), None, |progress| {
        let archive = open_archive(&folder, partial, progress)?;
        replay_to_file(&archive, id, &methods, trace.as_deref(), progress).map(Views)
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
