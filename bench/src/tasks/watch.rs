//! Watches a long `solve` from a second thread, to show how it goes and to pass on a request to stop.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use chainsum_engine::{Money, Monitor, Standing};
use indicatif::{ProgressBar, ProgressStyle};

const TICK: Duration = Duration::from_millis(50);
/// A run that is over sooner than this shows nothing.
const QUIET: Duration = Duration::from_millis(400);

/// Does the work, and stops the monitor's run once `should_stop` says so. With `is_shown`, a
/// terminal gets a line of progress meanwhile.
pub(crate) fn watch<T>(
    monitor: &Monitor,
    is_shown: bool,
    should_stop: impl Fn() -> bool + Sync,
    work: impl FnOnce() -> T,
) -> T {
    let (working, finished) = mpsc::channel::<()>();
    let (started, should_stop) = (Instant::now(), &should_stop);
    let is_shown = is_shown && stderr().is_terminal();
    let watcher = move || {
        let mut line = None;
        while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            if should_stop() {
                monitor.stop();
            }
            if is_shown && started.elapsed() >= QUIET {
                let line = line.get_or_insert_with(new_line);
                line.set_message(describe(started.elapsed(), monitor.standing()));
            }
        }
        line.inspect(ProgressBar::finish_and_clear);
    };
    std::thread::scope(|scope| {
        // Without a thread to spare, the work goes unwatched.
        drop(std::thread::Builder::new().spawn_scoped(scope, watcher));
        let _working = working;
        work()
    })
}

fn new_line() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
    ProgressBar::new_spinner().with_style(style)
}

fn describe(elapsed: Duration, standing: Option<Standing>) -> String {
    let standing = standing.map_or(String::new(), |Standing { value, bound, gap, .. }| {
        let [value, bound] = [value, bound].map(Money::to_f64);
        format!(", value {value:.2} of at most {bound:.2}, a gap of {:.3}%", 100.0 * gap)
    });
    format!("{:.1} s{standing}; Ctrl-C gives the best plan so far", elapsed.as_secs_f64())
}
