//! Runs Rust work without the GIL, while the calling thread minds Python's side.
//!
//! Python handles signals only on its main thread, and places a warning by the stack of the
//! thread that raises it. So the work goes to a pool, and the caller waits for its news.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use chainsum::{Error, ErrorKind, Progress};
use pyo3::prelude::*;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

pyo3::import_exception!(chainsum._errors, ChainsumError);
pyo3::import_exception!(chainsum._errors, InputError);

const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// The exception for an error, with the command line's message.
pub fn raise(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    match error.kind() {
        ErrorKind::BadInput => InputError::new_err(error.to_string()),
        _ => ChainsumError::new_err(error.to_string()),
    }
}

pub fn bad_input(message: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::BadInput, message)
}

pub fn warn(py: Python<'_>, message: &str) -> PyResult<()> {
    py.import("chainsum._errors")?.call_method1("warn", (message,)).map(drop)
}

/// Runs `work` on so many threads, or on all cores, and turns its notices into warnings.
///
/// `on_progress` is called with the rows done and planned. An exception from it, from a warning
/// or from a signal handler asks the work to stop, and is raised when it has.
pub fn run<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    on_progress: Option<&Py<PyAny>>,
    work: impl FnOnce(&dyn Progress) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let pool = Pool::new(py, threads)?;
    py.detach(|| {
        pool.with(|pool| {
            let (state, mut result) = (State::default(), None);
            let (notices, inbox) = mpsc::channel();
            let reporter = Reporter { state: &state, notices };
            pool.in_place_scope(|scope| {
                // The reporter goes with the work, even in a panic, and that ends the watch.
                scope.spawn(|_| result = Some(work(&{ reporter })));
                watch(&inbox, &state, on_progress).inspect_err(|_| state.stop.store(true, Relaxed))
            })?;
            result.expect("the scope waits for the work").map_err(raise)
        })?
    })
}

/// A pool that ends with the call. rayon's global one would have no threads after a fork.
pub struct Pool {
    threads: usize,
    stack_bytes: usize,
}

impl Pool {
    /// Users' functions run on its threads, so these get the stack that Python's own would.
    pub fn new(py: Python<'_>, threads: Option<usize>) -> PyResult<Self> {
        let stack_bytes = py.import("chainsum._stack")?.call_method0("stack_bytes")?.extract()?;
        Ok(Self { threads: threads.unwrap_or(0), stack_bytes })
    }

    pub fn with<T>(self, work: impl FnOnce(&ThreadPool) -> T) -> PyResult<T> {
        let builder = ThreadPoolBuilder::new().num_threads(self.threads);
        let result = builder.stack_size(self.stack_bytes).build_scoped(ThreadBuilder::run, work);
        result.map_err(|error| raise(Error::new(ErrorKind::Failure, error)))
    }
}

fn watch(inbox: &Receiver<String>, state: &State, on_progress: Option<&Py<PyAny>>) -> PyResult<()> {
    loop {
        let news = inbox.recv_timeout(POLL_INTERVAL);
        Python::attach(|py| {
            py.check_signals()?;
            let (done, total) = (state.done.load(Relaxed), state.total.load(Relaxed));
            match (&news, on_progress) {
                (Ok(notice), _) => warn(py, notice),
                (Err(_), Some(callback)) if total > 0 => {
                    callback.call1(py, (done, total)).map(drop)
                }
                _ => Ok(()),
            }
        })?;
        if news == Err(RecvTimeoutError::Disconnected) {
            return Ok(());
        }
    }
}

#[derive(Default)]
struct State {
    done: AtomicU64,
    total: AtomicU64,
    stop: AtomicBool,
}

struct Reporter<'a> {
    state: &'a State,
    notices: Sender<String>,
}

impl Progress for Reporter<'_> {
    fn start(&self, done: u64, total: u64) {
        self.state.done.store(done, Relaxed);
        self.state.total.store(total, Relaxed);
    }

    fn advance(&self, rows: u64) {
        self.state.done.fetch_add(rows, Relaxed);
    }

    fn notice(&self, message: &str) {
        self.notices.send(message.to_owned()).expect("the inbox outlives the work");
    }

    fn should_stop(&self) -> bool {
        self.state.stop.load(Relaxed)
    }
}
