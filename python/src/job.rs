//! Runs Rust work without the GIL, while the calling thread minds Python's side.
//!
//! Python handles signals only on its main thread, and places a warning by the stack of the
//! thread that raises it. So the work goes to a pool, and the caller waits for its news.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use chainsum::{Error, ErrorKind, Progress};
use cpu_time::ThreadTime;
use pyo3::prelude::*;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

pyo3::import_exception!(chainsum._errors, ChainsumError);
pyo3::import_exception!(chainsum._errors, InputError);

const POLL_INTERVAL: Duration = Duration::from_millis(100);
const STACK_BYTES: usize = 16 << 20;

thread_local! {
    static DELEGATED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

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
    run_with(py, threads, on_progress, |progress, _| work(progress))
}

/// [`run`], for work that has something to do on the calling thread. It must not keep the caller.
pub fn run_with<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    on_progress: Option<&Py<PyAny>>,
    work: impl FnOnce(&dyn Progress, Caller) -> Result<T, Error> + Send,
) -> PyResult<T> {
    py.detach(|| {
        with_pool(threads, |pool| {
            let (state, mut result) = (State::default(), None);
            let (errands, inbox) = mpsc::channel();
            let (caller, reporter) =
                (Caller(errands.clone()), Reporter { state: &state, caller: Caller(errands) });
            pool.in_place_scope(|scope| {
                // Both senders go with the work, even in a panic, and that ends the watch.
                scope.spawn(|_| result = Some(work(&{ reporter }, caller)));
                let watched = watch(&inbox, &state, on_progress);
                state.stop.store(watched.is_err(), Relaxed);
                // Only now does whoever waits for an answer go on, and so hears of the stop.
                drop(inbox);
                watched.map_err(|(error, _unanswered)| error)
            })?;
            result.expect("the scope waits for the work").map_err(raise)
        })?
    })
}

/// A pool that ends with the call. rayon's global one would have no threads after a fork.
pub fn with_pool<T>(threads: Option<usize>, work: impl FnOnce(&ThreadPool) -> T) -> PyResult<T> {
    let nanoseconds = AtomicU64::new(0);
    let serve = |thread: ThreadBuilder| {
        thread.run();
        nanoseconds.fetch_add(ThreadTime::now().as_duration().as_nanos() as u64, Relaxed);
    };
    let builder = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    let result = builder.stack_size(STACK_BYTES).build_scoped(serve, work);
    DELEGATED.set(DELEGATED.get() + Duration::from_nanos(nanoseconds.into_inner()));
    result.map_err(|error| raise(Error::new(ErrorKind::Failure, error)))
}

/// The CPU time that pools have spent for this thread. A method that calls `solve` is charged it.
#[pyfunction]
pub fn delegated_seconds() -> f64 {
    DELEGATED.get().as_secs_f64()
}

type Errand = Box<dyn FnMut(Python<'_>) -> PyResult<()> + Send>;

/// The thread that has called into the package.
pub struct Caller(Sender<Errand>);

impl Caller {
    /// Waits until it has done this. An exception there gives `None`, and stops the whole job.
    pub fn ask<T: Send + 'static>(
        &self,
        task: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
    ) -> Option<T> {
        let ((sender, answer), mut task) = (mpsc::channel(), Some(task));
        let errand = move |py: Python<'_>| {
            task.take().map_or(Ok(()), |task| task(py).map(|done| drop(sender.send(done))))
        };
        self.0.send(Box::new(errand)).ok()?;
        answer.recv().ok()
    }
}

/// An exception comes with the errand that it has left unanswered.
fn watch(
    inbox: &Receiver<Errand>,
    state: &State,
    on_progress: Option<&Py<PyAny>>,
) -> Result<(), (PyErr, Option<Errand>)> {
    loop {
        let mut news = inbox.recv_timeout(POLL_INTERVAL);
        let is_idle = matches!(news, Err(RecvTimeoutError::Timeout));
        let handled = Python::attach(|py| {
            py.check_signals()?;
            if is_idle {
                // A method that is to be stopped hears of it only while Python code runs.
                py.eval(c"None", None, None)?;
            }
            let (done, total) = (state.done.load(Relaxed), state.total.load(Relaxed));
            match (&mut news, on_progress) {
                (Ok(errand), _) => errand(py),
                (Err(_), Some(callback)) if total > 0 => {
                    callback.call1(py, (done, total)).map(drop)
                }
                _ => Ok(()),
            }
        });
        match handled {
            Err(error) => return Err((error, news.ok())),
            Ok(()) if news.is_err() && !is_idle => return Ok(()),
            Ok(()) => {}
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
    caller: Caller,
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
        let message = message.to_owned();
        self.caller.ask(move |py| warn(py, &message));
    }

    fn should_stop(&self) -> bool {
        self.state.stop.load(Relaxed)
    }
}
