//! How a long job tells of itself.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use chainsum_engine::SolveError;
use chainsum_results::Cell;

use crate::Plan;

/// Hears how a job goes, from any thread, and can stop it.
pub trait Progress: Sync {
    /// The job has `total` rows, of which `done` were stored before.
    fn start(&self, _done: u64, _total: u64) {}

    /// So many more rows have been computed.
    fn advance(&self, _rows: u64) {}

    /// So many of the rows that will be counted are copied, and not computed.
    fn reuse(&self, _rows: u64) {}

    /// Something that the user should know, which does not stop the job.
    fn notice(&self, _message: &str) {}

    /// Asked between batches of runs, and during slow ones.
    fn should_stop(&self) -> bool {
        false
    }
}

/// Reports nothing and never stops.
#[derive(Clone, Copy, Debug)]
pub struct Silent;

impl Progress for Silent {}

/// Tells a [`Progress`] of things that happen again and again only the first time.
pub(super) struct Reporter<'a> {
    pub progress: &'a dyn Progress,
    told: Mutex<BTreeSet<String>>,
}

impl<'a> Reporter<'a> {
    pub fn new(progress: &'a dyn Progress) -> Self {
        Self { progress, told: Mutex::default() }
    }

    pub fn once(&self, topic: &str, notice: impl FnOnce() -> String) {
        let is_new = self.told.lock().unwrap_or_else(PoisonError::into_inner).insert(topic.into());
        if is_new {
            self.progress.notice(&notice());
        }
    }

    /// An own method's first failure is told at once and in full, so that its author can stop.
    pub fn first_failure(&self, plan: &Plan, cell: Cell, cause: &SolveError) {
        let solver = plan.design().solver(cell);
        self.once(solver.algorithm(), || {
            let (method, cells) = (&solver.method, plan.describe(cell.group));
            format!("a run of {method} on {cells} has no result, and the sweep goes on: {cause}")
        });
    }
}

/// A Python method's traceback names paths, which differ between machines.
pub(super) fn without_traceback(cause: &SolveError) -> String {
    let mut text = cause.to_string();
    text.truncate(text.find("\nTraceback (most recent call last)").unwrap_or(text.len()));
    text
}
