//! What the command line and the Python package share: a command's work, less its flags and what
//! it prints at the end. Each fails as its command does.

mod archives;
mod explain;
mod network_file;
mod output;
mod solution_files;
mod solve;
mod watch;

pub use archives::{
    open_archive, replay_to_file, summarise, summary_table, tell_of_gaps, write_report,
};
pub use explain::explain_to_file;
pub use solution_files::SolutionFiles;
pub use solve::solve_to_files;
pub(crate) use {
    network_file::network_bytes, output::OutputFile, solution_files::SolutionOutputs, watch::watch,
};

pub use crate::deadline::read_within;
pub use crate::plan::values;
pub use crate::runner::begin as begin_sweep;
pub use crate::runner::reuse::{Draft, Reuse};
