//! The command line. Results go to standard output, and all else to standard error.

mod archives;
mod args;
mod experiments;
mod explain;
mod flags;
mod networks;
mod progress;
mod solve;
mod throughput;

use std::ffi::OsString;

use args::{Cli, Command};
use clap::{CommandFactory, Parser};
pub use solve::solve_with_flags;

use crate::console::{print, tell};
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
        Command::Solve(args) => solve::solve(&args),
        Command::Explain(args) => explain::explain(args),
        Command::Generate(args) => networks::generate(&args),
        Command::Convert(args) => networks::convert(&args),
        Command::Networks => networks::list(),
        Command::Throughput(args) => throughput::throughput(&args),
        Command::Reproduce(args) => experiments::reproduce(args),
        Command::Sweep(args) => experiments::sweep(&args),
        Command::Summary(args) => archives::summary(&args),
        Command::Export(args) => archives::export(&args),
        Command::Replay(args) => archives::replay(&args),
        Command::Merge(args) => archives::merge(&args),
        Command::Report(args) => archives::report(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "chainsum", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}
