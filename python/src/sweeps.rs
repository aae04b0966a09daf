//! Sweeps: whole on this machine, or chunk by chunk for a cluster's driver and workers.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use chainsum::Progress;
use chainsum::results::archive::{BackgroundWriter, Manifest};
use chainsum::results::{Shard, Solver, Span};
use chainsum::tasks::{self, Reuse, begin_sweep};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::job::{self, ChainsumError};
use crate::methods::{Functions, methods};

/// A [`Span`] as plain data: its group, its first run and its number of runs.
type PlainSpan = (usize, u64, u64);

fn span((group, first_run, runs): PlainSpan) -> Span {
    Span { group, first_run, runs }
}

fn parse_shard(text: &str) -> PyResult<Shard> {
    text.parse().map_err(|cause| job::raise(job::bad_input(cause)))
}

/// A plan's path, or the JSON of a dict.
#[derive(FromPyObject)]
enum PlanFile {
    Path(String),
    Json(Vec<u8>),
}

/// A valid plan.
#[pyclass(frozen, module = "chainsum._core")]
pub struct Plan {
    plan: chainsum::Plan,
    is_cancelled: AtomicBool,
}

impl From<chainsum::Plan> for Plan {
    fn from(plan: chainsum::Plan) -> Self {
        Self { plan, is_cancelled: AtomicBool::new(false) }
    }
}

#[pymethods]
impl Plan {
    #[new]
    fn new(py: Python<'_>, file: PlanFile, functions: Functions<'_>) -> PyResult<Self> {
        let methods = methods(functions)?;
        let plan = py.detach(|| match &file {
            PlanFile::Path(path) => chainsum::Plan::load_with(Path::new(path), &methods),
            PlanFile::Json(json) => chainsum::Plan::parse_with(
                &String::from_utf8_lossy(json),
                "plan",
                Path::new("."),
                &methods,
            ),
        });
        plan.map(Self::from).map_err(job::raise)
    }

    /// The plan and its networks, for a process that has none of their files.
    fn encode(&self) -> String {
        self.plan.manifest().encode()
    }

    #[staticmethod]
    fn decode(py: Python<'_>, manifest: &str, functions: Functions<'_>) -> PyResult<Self> {
        let methods = methods(functions)?;
        let plan = py.detach(|| {
            let manifest = Manifest::decode(manifest.as_bytes(), Path::new("the driver's plan"))?;
            chainsum::Plan::from_manifest_with(manifest, &methods)
        });
        plan.map(Self::from).map_err(job::raise)
    }

    /// The number of cells in each group.
    fn group_sizes(&self) -> Vec<usize> {
        self.plan.design().groups.iter().map(|group| group.solvers.len()).collect()
    }

    /// The groups in which a user's own method runs.
    fn own_groups(&self) -> Vec<usize> {
        let groups = self.plan.design().groups.iter().enumerate();
        groups.filter(|(_, group)| group.solvers.iter().any(Solver::is_own)).map(|g| g.0).collect()
    }

    fn sweep(
        &self,
        py: Python<'_>,
        out: PathBuf,
        shard: &str,
        reuse: Option<PathBuf>,
        threads: Option<usize>,
        on_progress: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let shard = parse_shard(shard)?;
        job::run(py, threads, on_progress.as_ref(), |progress| match &reuse {
            Some(old) => chainsum::sweep_reusing(&self.plan, &out, shard, old, progress),
            None => chainsum::sweep(&self.plan, &out, shard, progress),
        })
    }

    /// A chunk's bytes and its notices. It takes one thread, as a cluster's task may.
    fn compute(
        &self,
        py: Python<'_>,
        piece: PlainSpan,
        draft: Option<&[u8]>,
    ) -> PyResult<(Vec<u8>, Vec<String>)> {
        let task = Task { is_cancelled: &self.is_cancelled, notices: Mutex::default() };
        let compute = || self.plan.complete_chunk(span(piece), draft, &task);
        let bytes = py.detach(|| job::with_pool(Some(1), |pool| pool.install(compute)))?;
        Ok((bytes.map_err(job::raise)?, task.notices.into_inner().unwrap_or_default()))
    }

    /// Makes every call of `compute` fail, also those under way.
    fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }
}

struct Task<'a> {
    is_cancelled: &'a AtomicBool,
    notices: Mutex<Vec<String>>,
}

impl Progress for Task<'_> {
    fn notice(&self, message: &str) {
        self.notices.lock().expect("a push does not panic").push(message.to_owned());
    }

    fn should_stop(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }
}

/// The rows of a span that need not be computed.
#[pyclass(frozen, module = "chainsum._core")]
pub struct Draft {
    plan: Arc<chainsum::Plan>,
    draft: tasks::Draft,
}

#[pymethods]
impl Draft {
    #[getter]
    fn is_complete(&self) -> bool {
        self.draft.is_complete
    }

    #[getter]
    fn least_runs(&self) -> u64 {
        self.draft.least_runs
    }

    fn piece(&self, py: Python<'_>, piece: PlainSpan) -> Vec<u8> {
        py.detach(|| self.draft.piece(&self.plan, span(piece)))
    }
}

/// An archive that is locked for writing. It iterates over the spans that are missing.
#[pyclass(module = "chainsum._core")]
pub struct Writer {
    /// `None` once closed. A traceback can keep this object alive, and must not keep the lock.
    background: Option<BackgroundWriter>,
    missing: Mutex<Box<dyn Iterator<Item = Span> + Send>>,
    plan: Arc<chainsum::Plan>,
    reuse: Reuse,
    /// When it was opened.
    #[pyo3(get)]
    stored_rows: u64,
    #[pyo3(get)]
    planned_rows: u64,
    /// The plan that fills the archive, which keeps the methods that it was begun with.
    #[pyo3(get)]
    manifest: String,
}

#[pymethods]
impl Writer {
    #[new]
    fn new(
        py: Python<'_>,
        plan: &Plan,
        out: PathBuf,
        shard: &str,
        reuse: Option<PathBuf>,
    ) -> PyResult<Self> {
        let (plan, shard) = (&plan.plan, parse_shard(shard)?);
        job::run(py, Some(1), None, |progress| {
            let (plan, writer, reuse) = begin_sweep(plan, &out, shard, reuse.as_deref(), progress)?;
            Ok(Self {
                missing: Mutex::new(Box::new(writer.missing())),
                stored_rows: writer.stored_rows(),
                planned_rows: writer.planned_rows(),
                manifest: plan.manifest().encode(),
                background: Some(BackgroundWriter::new(writer)),
                plan: Arc::new(plan),
                reuse,
            })
        })
    }

    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self) -> Option<PlainSpan> {
        let span = self.missing.get_mut().expect("the mutex is never locked").next()?;
        Some((span.group, span.first_run, span.runs))
    }

    fn draft(&self, py: Python<'_>, whole: PlainSpan) -> PyResult<Option<Draft>> {
        let writer = self.background.as_ref().ok_or_else(closed)?.writer();
        let draft = py.detach(|| self.reuse.draft(&self.plan, writer, span(whole)));
        Ok(draft.map_err(job::raise)?.map(|draft| Draft { plan: Arc::clone(&self.plan), draft }))
    }

    /// Has the chunk of some consecutive pieces checked and stored in the background. A later call
    /// raises its error.
    fn store(&self, py: Python<'_>, pieces: Vec<PyBackedBytes>) -> PyResult<()> {
        let background = self.background.as_ref().ok_or_else(closed)?;
        let pieces: Vec<&[u8]> = pieces.iter().map(|piece| &**piece).collect();
        let store = || match pieces[..] {
            [] => Ok(()),
            [whole] => Ok(background.store(whole.to_vec())?),
            [first, ref others @ ..] => {
                Ok(background.store(self.plan.join_pieces(first, others)?)?)
            }
        };
        py.detach(store).map_err(|error: chainsum::Error| job::raise(error))
    }

    /// Waits until every chunk is stored.
    fn finish(&mut self, py: Python<'_>) -> PyResult<()> {
        let background = self.background.as_mut().ok_or_else(closed)?;
        py.detach(|| background.finish()).map_err(job::raise)
    }

    fn close(&mut self, py: Python<'_>) {
        py.detach(|| self.background = None);
    }
}

fn closed() -> PyErr {
    ChainsumError::new_err("the archive is closed")
}
