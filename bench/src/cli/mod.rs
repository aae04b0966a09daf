//! The command line. Results go to standard output, and all else to standard error.

mod args;
mod experiments;
mod explain;
mod networks;
mod output;
mod progress;
mod watch;

use std::ffi::OsString;

use args::{Cli, Command};
use clap::{CommandFactory, Parser};
pub use explain::explain_to_file;
use output::{print, tell};
#[doc(hidden)]
pub use {
    crate::plan::values,
    args::{SolutionFiles, SolveArgs},
    networks::{solve_with_args, solve_with_flags},
};

use crate::{Error, ErrorKind};

/// Runs `chainsum` with these arguments, the program's name first, and returns its exit status:
/// 0 for a finished job, 2 for bad input or usage, and 1 for any other failure.
pub fn main(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(usage) => {
            // Help that nobody is left to read is no failure.
            drop(usage.print());
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(cli.threads.map_or(0, usize::from)).build();
    match pool.map_err(Error::failure).and_then(|pool| pool.install(|| run(cli.command))) {
        Ok(()) => 0,
        Err(error) if error.kind() == ErrorKind::ClosedPipe => 0,
        Err(error) => {
            tell(&format!("error: {error}"));
            if error.kind() == ErrorKind::BadInput { 2 } else { 1 }
        }
    }
}

fn run(command: Command) -> Result<(), Error> {
    match command {
        Command::Solve(args) => networks::solve(&args),
        Command::Explain(args) => explain::explain(args),
        Command::Generate(args) => networks::generate(&args),
        Command::Convert(args) => networks::convert(&args),
        Command::Networks => networks::list(),
        Command::Throughput(args) => networks::throughput(&args),
        Command::Reproduce(args) => experiments::reproduce(args),
        Command::Sweep(args) => experiments::sweep(&args),
        Command::Summary(args) => experiments::summary(&args),
        Command::Export(args) => experiments::export(&args),
        Command::Replay(args) => experiments::replay(&args),
        Command::Merge(args) => experiments::merge(&args),
        Command::Report(args) => experiments::report(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "chainsum", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}
