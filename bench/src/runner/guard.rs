//! Runs code that may never return on a helper thread, which can be left behind.
//!
//! The helper is a pool of one thread, so all that the code does with rayon is on its CPU clock.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError, RwLock, Weak};
use std::time::{Duration, Instant};

use chainsum_engine::Monitor;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, ErrorKind};

const TICK: Duration = Duration::from_millis(50);
/// Code that has been asked to stop gets this long to do so.
const GRACE: Duration = Duration::from_millis(500);
const STACK_BYTES: usize = 64 << 20;
/// More would leave the other runs no time, and make them pass their limits too.
const MAX_LEFT_BEHIND: usize = 64;

thread_local! {
    static HELPER: Cell<Option<ThreadPool>> = const { Cell::new(None) };
}

/// Each is dangling once its work has ended.
static LEFT_BEHIND: Mutex<Vec<Weak<()>>> = Mutex::new(Vec::new());

pub(super) fn interrupted() -> Error {
    Error::new(ErrorKind::Interrupted, "interrupted")
}

/// The work's result, or `None` if it passed the limit. Its monitor is stopped then, and also once
/// `should_stop` says so.
pub(super) fn run<T: Send + 'static>(
    work: impl FnOnce(Monitor) -> T + Send + 'static,
    limit: Option<Duration>,
    should_stop: &dyn Fn() -> bool,
) -> Result<Option<T>, Error> {
    let build = || ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_BYTES).build();
    let helper = HELPER.take().map_or_else(build, Ok).map_err(Error::failure)?;
    let (monitor, alive, (sender, receiver)) = (Monitor::default(), Arc::new(()), channel());
    let (theirs, is_alive, started) = (monitor.clone(), Arc::downgrade(&alive), Instant::now());
    helper.spawn(move || {
        let _alive = alive;
        drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(theirs)))));
    });
    let halt = loop {
        let left = limit.map_or(TICK, |limit| limit.saturating_sub(started.elapsed()));
        match receiver.recv_timeout(left.min(TICK)) {
            Ok(result) => {
                HELPER.set(Some(helper));
                return Ok(Some(result.unwrap_or_else(|panic| resume_unwind(panic))));
            }
            Err(_) if should_stop() => break Err(interrupted()),
            Err(_) if left < TICK => break Ok(None),
            Err(_) => {}
        }
    };
    monitor.stop();
    if let Err(RecvTimeoutError::Timeout) = receiver.recv_timeout(GRACE) {
        let mut left_behind = LEFT_BEHIND.lock().unwrap_or_else(PoisonError::into_inner);
        left_behind.retain(|work| work.strong_count() > 0);
        left_behind.push(is_alive);
        if left_behind.len() > MAX_LEFT_BEHIND && halt.is_ok() {
            return Err(Error::failure(format!(
                "over {MAX_LEFT_BEHIND} runs have passed run_limit and are still at work; have the \
                 method return once its settings' monitor is stopped"
            )));
        }
    }
    halt
}

/// [`run`] under a limit. Runs slow each other down, above all under Python's one lock. So one that
/// passes the limit in company is tried again alone, and the number of threads fails no run.
pub(super) fn run_within<T: Send + 'static>(
    work: impl FnOnce(Monitor) -> T + Clone + Send + 'static,
    limit: Duration,
    should_stop: &dyn Fn() -> bool,
) -> Result<Option<T>, Error> {
    static TURN: RwLock<()> = RwLock::new(());
    static BEGUN: AtomicUsize = AtomicUsize::new(0);
    static ENDED: AtomicUsize = AtomicUsize::new(0);
    let attempt = |work| {
        (!should_stop()).then_some(()).ok_or_else(interrupted)?;
        run(work, Some(limit), should_stop)
    };
    let shared = TURN.read().unwrap_or_else(PoisonError::into_inner);
    let ended = ENDED.load(SeqCst);
    BEGUN.fetch_add(1, SeqCst);
    let first = attempt(work.clone());
    let was_alone = BEGUN.load(SeqCst) == ended + 1;
    ENDED.fetch_add(1, SeqCst);
    drop(shared);
    if was_alone || !matches!(first, Ok(None)) {
        return first;
    }
    let _alone = TURN.write().unwrap_or_else(PoisonError::into_inner);
    attempt(work)
}
