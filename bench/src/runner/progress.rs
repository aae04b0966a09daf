//! How a long job tells of itself.

/// Hears how a job goes, from any thread, and can stop it.
pub trait Progress: Sync {
    /// The job has `total` rows, of which `done` were stored before.
    fn start(&self, _done: u64, _total: u64) {}

    /// So many more rows have been computed.
    fn advance(&self, _rows: u64) {}

    /// Something that the user should know, which does not stop the job.
    fn notice(&self, _message: &str) {}

    /// Asked between batches of runs.
    fn should_stop(&self) -> bool {
        false
    }
}

/// Reports nothing and never stops.
#[derive(Clone, Copy, Debug)]
pub struct Silent;

impl Progress for Silent {}
