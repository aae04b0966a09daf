//! A progress bar on a terminal, a plain line now and then elsewhere, and Ctrl-C.

use std::io::{IsTerminal, stderr};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};

use crate::Progress;
use crate::console::{tell, warn};

const LINE_INTERVAL: Duration = Duration::from_secs(10);
const TEMPLATE: &str = "{wide_bar} {human_pos}/{human_len} {prefix}, {rate} a second, {eta} left";

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on the first Ctrl-C is a request to stop, and the second ends the process. A signal
/// that was ignored at the start, as in a shell's background job, stays so.
pub(super) fn catch_interrupts() {
    // Archives survive any kill, so a handler that cannot be set costs only a graceful end.
    drop(ctrlc::try_set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(1);
        }
    }));
}

/// Prints each notice as a warning, and passes on Ctrl-C where that is caught.
pub(super) struct Warnings;

impl Progress for Warnings {
    fn notice(&self, message: &str) {
        warn(message);
    }

    fn should_stop(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
    }
}

pub(super) struct Meter {
    /// Hidden, but still counting, when standard error is no terminal.
    bar: ProgressBar,
    last_line: Option<Mutex<Instant>>,
    reused_rows: AtomicU64,
}

impl Meter {
    pub fn new() -> Self {
        Self::counting("rows")
    }

    /// One more is done, of a total that may have grown.
    pub fn count_one_of(&self, total: u64) {
        self.bar.set_length(total);
        self.advance(1);
    }

    pub fn counting(things: &'static str) -> Self {
        catch_interrupts();
        let rate = |state: &ProgressState, text: &mut dyn std::fmt::Write| {
            _ = write!(text, "{:.0}", state.per_sec());
        };
        let style = ProgressStyle::with_template(TEMPLATE).expect("the template is valid");
        let bar = ProgressBar::new(0).with_prefix(things).with_style(style.with_key("rate", rate));
        let last_line = (!stderr().is_terminal()).then(|| Mutex::new(Instant::now()));
        Self { bar, last_line, reused_rows: AtomicU64::new(0) }
    }

    pub fn into_reused_rows(self) -> u64 {
        self.reused_rows.load(Ordering::Relaxed)
    }
}

impl Progress for Meter {
    fn start(&self, done: u64, total: u64) {
        if done > 0 {
            self.bar.suspend(|| tell(&format!("resuming: {done} of {total} rows are stored")));
        }
        self.bar.set_length(total);
        self.bar.set_position(done);
        self.bar.reset_eta();
    }

    fn advance(&self, rows: u64) {
        self.bar.inc(rows);
        let Some(Ok(mut last_line)) = self.last_line.as_ref().map(Mutex::try_lock) else { return };
        if last_line.elapsed() >= LINE_INTERVAL {
            *last_line = Instant::now();
            let (done, total) = (self.bar.position(), self.bar.length().unwrap_or(0));
            let (rate, left) = (self.bar.per_sec(), HumanDuration(self.bar.eta()));
            let things = self.bar.prefix();
            tell(&format!("{done} of {total} {things}, {rate:.0} a second, {left} left"));
        }
    }

    fn reuse(&self, rows: u64) {
        self.reused_rows.fetch_add(rows, Ordering::Relaxed);
    }

    fn notice(&self, message: &str) {
        self.bar.suspend(|| warn(message));
    }

    fn should_stop(&self) -> bool {
        Warnings.should_stop()
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
