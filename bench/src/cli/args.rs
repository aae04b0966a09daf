//! The commands, with their help. Each one's flags stand beside the function that runs it.

use clap::{Parser, Subcommand, value_parser};

use super::archives::{ExportArgs, MergeArgs, ReplayArgs, ReportArgs, SummaryArgs};
use super::experiments::{ReproduceArgs, SweepArgs};
use super::explain::ExplainArgs;
use super::networks::{ConvertArgs, GenerateArgs};
use super::solve::SolveArgs;
use super::throughput::ThroughputArgs;

const MAX_THREADS: i64 = 4096;

/// Supply chain formation by max-sum belief propagation.
#[derive(Parser)]
#[command(
    name = "chainsum",
    version,
    after_help = "Examples:\n  chainsum solve bigger --seed 1\n  chainsum reproduce\n  chainsum help sweep"
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Threads to use, which never changes a result [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_THREADS))]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Find the most valuable trades in one network
    #[command(after_help = "Examples:\n  chainsum solve plant.csv --draw plant.svg\n  \
                            chainsum solve bigger --seed 1 --method lbp --format json")]
    Solve(Box<SolveArgs>),
    /// Say why demand is unserved, what limits the value, and what a failure would cost
    #[command(after_help = "Examples:\n  chainsum explain plant.xlsx --out report.html\n  \
                            chainsum explain plant.xlsx --without Mill --set Oven.capacity=20")]
    Explain(ExplainArgs),
    /// Compute the paper's Tables II to X, beside the published figures
    #[command(
        after_help = "Example:\n  chainsum reproduce --tables II,III --runs 3000 --out tables"
    )]
    Reproduce(ReproduceArgs),
    /// Run a plan into an archive; the same command again resumes it
    #[command(after_help = "Examples:\n  chainsum sweep plan.toml --out runs\n  \
                            chainsum sweep plan.toml --shard 0/4 --out part-0\n  \
                            chainsum sweep more.toml --out more --reuse runs")]
    Sweep(SweepArgs),
    /// Efficiency, classes, rounds and messages of a sweep, with intervals
    #[command(after_help = "Examples:\n  chainsum summary runs --by network,method\n  \
                            chainsum summary runs --format latex --show efficiency,seconds")]
    Summary(SummaryArgs),
    /// Write a sweep as a row per run and method
    #[command(after_help = "Example:\n  chainsum export runs --format parquet --out runs.parquet")]
    Export(ExportArgs),
    /// Run one row of a sweep again
    #[command(after_help = "Example:\n  chainsum replay runs 17 --save row-17.toml")]
    Replay(ReplayArgs),
    /// Join the shards of a sweep
    #[command(after_help = "Example:\n  chainsum merge part-0 part-1 part-2 part-3 --out runs")]
    Merge(MergeArgs),
    /// Plot a sweep in one HTML page, or as figures for a paper
    #[command(after_help = "Example:\n  chainsum report runs --out runs.html --figures figures")]
    Report(ReportArgs),
    /// Write a random layered network
    #[command(
        after_help = "Example:\n  chainsum generate --agents 10000 --seed 1 --out large.json"
    )]
    Generate(GenerateArgs),
    /// Write a network in another format, or for another solver
    #[command(after_help = "Examples:\n  chainsum convert plant.xlsx --out plant.toml\n  \
                            chainsum convert bigger --seed 1 --out bigger.lp")]
    Convert(ConvertArgs),
    /// List the built-in networks
    #[command(after_help = "Example:\n  chainsum networks")]
    Networks,
    /// Measure messages per second, by kernel and thread count
    #[command(
        after_help = "Example:\n  chainsum throughput bigger huge --capacity 4-9 --damping 0.5"
    )]
    Throughput(ThroughputArgs),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(chainsum completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
