//! The command line's grammar and help.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use chainsum_dataset::draw::Range;
use chainsum_engine::{Kernel, Method, Money, Rules, StopRule};
use chainsum_results::{Design, Shard};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, FromArgMatches, Parser, Subcommand, ValueEnum, value_parser};

use crate::plan::values::{self, choose};
use crate::reproduce::table_key;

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
                            chainsum sweep plan.toml --shard 0/4 --out part-0")]
    Sweep(SweepArgs),
    /// Efficiency, classes, rounds and messages of a sweep, with intervals
    #[command(after_help = "Example:\n  chainsum summary runs --by network,method")]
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
    /// Plot a sweep in one HTML page
    #[command(after_help = "Example:\n  chainsum report runs --out runs.html")]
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

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum SummaryFormat {
    Text,
    Csv,
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum RowFormat {
    Csv,
    Jsonl,
    Parquet,
}

/// One of some values, by its name.
fn one_of<T: Copy + Send + Sync + 'static>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.iter().map(|&value| name(value)))
        .try_map(move |text| choose("value", &text, values, name))
}

fn seconds(text: &str) -> Result<Duration, String> {
    values::seconds(text.parse().unwrap_or(f64::NAN))
}

#[doc(hidden)]
#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct SolveArgs {
    /// A .toml, .json, .csv, .tsv or .xlsx file, a built-in name, or - for standard input
    pub network: String,
    /// A bill of materials: a table with a row per parent, component and quantity
    #[arg(long, value_name = "FILE")]
    pub bom: Option<PathBuf>,
    /// How to find the trades
    #[arg(long, default_value = "mediated", value_parser = one_of(Method::ALL, Method::name))]
    pub method: Method,
    /// Text for people, or JSON
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// Draw the costs, quantities and ratios that the network leaves out
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// The range of drawn ratios [default: 1-2, or 1 for a method that takes no other]
    #[arg(long, value_name = "RANGE", requires = "seed", value_parser = values::ratio)]
    pub ratio: Option<Range<u32>>,
    /// Do not compute the optimum for comparison
    #[arg(long)]
    pub no_optimum: bool,
    /// How much work mediated spends on improving its answer: 0 for none, N for about N times the default
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub effort: u32,
    /// The round limit [lbp: 50, or 250 with changes, and at least D + 10]
    #[arg(long, value_name = "N")]
    pub max_rounds: Option<u32>,
    /// The old message's share of each new one, from 0 to below 1
    #[arg(long, value_name = "D")]
    pub damping: Option<f64>,
    /// The auctions' bid increment
    #[arg(long, value_name = "S", default_value = "0.01", value_parser = values::money)]
    pub step: Money,
    /// Stop after this long with the best allocation so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Let the optimum take this long [default: about a second's work, within --time-limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with = "no_optimum")]
    pub optimum_time_limit: Option<Duration>,
    /// Who decides that lbp has converged; settled waits for its messages too, as damping needs
    #[arg(long, default_value = "detector", value_parser = one_of(StopRule::ALL, StopRule::name))]
    pub stop: StopRule,
    /// lbp's rules: those in the paper's text, or two more that were fitted to its figures
    #[arg(long, default_value = "stated", value_parser = one_of(Rules::ALL, Rules::name))]
    pub rules: Rules,
    /// How lbp computes its messages, which never changes a result
    #[arg(long, default_value = "auto", value_parser = one_of(values::KERNELS, values::kernel_name))]
    pub kernel: Kernel,
    /// A file of changes that happen during the run
    #[arg(long, value_name = "FILE")]
    pub changes: Option<PathBuf>,
    /// After the last change, go on for more than the new network's D rounds
    #[arg(long)]
    pub restart: bool,
    /// Write a JSON line per round
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
    #[command(flatten)]
    pub files: SolutionFiles,
}

impl Default for SolveArgs {
    fn default() -> Self {
        Self::from_flags(&[]).expect("every flag may be left out")
    }
}

impl SolveArgs {
    /// Reads the flags alone. An error is the command's, less its advice on usage.
    pub(super) fn from_flags(flags: &[OsString]) -> Result<Self, String> {
        let words = ["solve", "NETWORK"].map(OsString::from).into_iter().chain(flags.to_vec());
        let matches = Self::augment_args(clap::Command::new("solve")).try_get_matches_from(words);
        matches.and_then(|matches| Self::from_arg_matches(&matches)).map_err(|error| {
            let text = error.to_string();
            let cause = text.split("\n\n").next().unwrap_or_default();
            cause.trim_start_matches("error: ").trim_end().to_owned()
        })
    }
}

#[derive(Args)]
pub(super) struct ExplainArgs {
    /// A .toml, .json, .csv, .tsv or .xlsx file, a built-in name, or - for standard input
    pub network: String,
    /// A bill of materials: a table with a row per parent, component and quantity
    #[arg(long, value_name = "FILE")]
    pub bom: Option<PathBuf>,
    /// What if this agent were not there; give it any number of times
    #[arg(long, value_name = "AGENT")]
    pub without: Vec<String>,
    /// What if it had this cost, capacity, value, demand, fixed_cost, minimum, inputs.GOOD or outputs.GOOD
    #[arg(long, value_name = "AGENT.FIELD=NUMBER")]
    pub set: Vec<String>,
    /// Text for people, or JSON
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// Write a report too, as .html or .xlsx
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Draw the costs, quantities and ratios that the network leaves out
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// How much work may go into proofs: N for N times the default
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub effort: u32,
    /// Stop after this long, and say what was left out
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
}

#[doc(hidden)]
#[derive(Args)]
pub struct SolutionFiles {
    /// Write the plan as .xlsx, with its trades, agents and goods, or its trades as .csv
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Draw the network and its trades, as .svg or .dot
    #[arg(long, value_name = "FILE")]
    pub draw: Option<PathBuf>,
    /// Write the network with its drawn numbers, and any drawn changes beside it
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct ReproduceArgs {
    /// The folder for tables.md, tables.csv, mediated.csv and report.html
    #[arg(long, value_name = "DIR", default_value = "reproduction")]
    pub out: PathBuf,
    /// Runs per cell
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u64).range(1..=Design::MAX_RUNS))]
    pub runs: u64,
    /// The seed of all draws
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// Some of II to X and mediated [default: all]
    #[arg(long, value_delimiter = ',', value_parser = table_key)]
    pub tables: Vec<&'static str>,
    /// Leave out the inferred rules, which were fitted to the paper
    #[arg(long)]
    pub stated_only: bool,
    /// Keep the runs here, as one sweep archive per experiment
    #[arg(long, value_name = "DIR")]
    pub archives: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct SweepArgs {
    /// A TOML or JSON plan
    pub plan: PathBuf,
    /// The archive's folder
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    pub out: Option<PathBuf>,
    /// List the cells and run nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Do part I of N, counted from 0
    #[arg(long, value_name = "I/N", default_value = "0/1")]
    pub shard: Shard,
}

#[derive(Args)]
pub(super) struct ArchiveArgs {
    /// A sweep's archive
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// Read what is there of an unfinished or damaged archive
    #[arg(long)]
    pub partial: bool,
}

#[derive(Args)]
pub(super) struct SummaryArgs {
    #[command(flatten)]
    pub archive: ArchiveArgs,
    /// The columns to group by [default: network, method and all that vary]
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    pub by: Vec<String>,
    /// Text for people, CSV or JSON
    #[arg(long, default_value = "text")]
    pub format: SummaryFormat,
    /// The percentiles to give beside the median
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_values_t = chainsum_results::Summary::USUAL_PERCENTILES.to_vec())]
    pub percentiles: Vec<f64>,
    /// In CSV, give the paired differences between methods in place of the groups
    #[arg(long)]
    pub paired: bool,
}

#[derive(Args)]
pub(super) struct ExportArgs {
    #[command(flatten)]
    pub archive: ArchiveArgs,
    /// The file format [default: by the extension of --out, or csv]
    #[arg(long)]
    pub format: Option<RowFormat>,
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct ReplayArgs {
    #[command(flatten)]
    pub archive: ArchiveArgs,
    /// The row's id in an export
    pub id: u64,
    /// Text for people, or JSON
    #[arg(long, default_value = "text")]
    pub format: Format,
    #[command(flatten)]
    pub files: SolutionFiles,
}

#[derive(Args)]
pub(super) struct MergeArgs {
    /// The shards' archives
    #[arg(value_name = "DIR", required = true)]
    pub shards: Vec<PathBuf>,
    /// The joined archive's folder
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Join what is there; running the sweep on the result then does the rest
    #[arg(long)]
    pub partial: bool,
}

#[derive(Args)]
pub(super) struct ReportArgs {
    #[command(flatten)]
    pub archive: ArchiveArgs,
    /// The page to write
    #[arg(long, value_name = "FILE.html")]
    pub out: PathBuf,
}

#[derive(Args)]
pub(super) struct GenerateArgs {
    /// Producers and consumers together
    #[arg(long, value_name = "N")]
    pub agents: usize,
    /// Goods [default: one for every five agents]
    #[arg(long, value_name = "N")]
    pub goods: Option<usize>,
    /// Tiers of goods [default: to suit the size]
    #[arg(long, value_name = "N")]
    pub tiers: Option<usize>,
    /// The same seed gives the same network
    #[arg(long, value_name = "N")]
    pub seed: u64,
    /// The file to write, in the format of its extension
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
}

#[derive(Args)]
pub(super) struct ConvertArgs {
    /// A network file, a built-in name, or - for standard input
    pub network: String,
    /// A bill of materials: a table with a row per parent, component and quantity
    #[arg(long, value_name = "FILE")]
    pub bom: Option<PathBuf>,
    /// A .toml, .json, .csv, .tsv or .xlsx file, .lp for MILP solvers, or .cfn for toulbar2
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// Draw what the network leaves out, as solve does
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

#[derive(Args)]
pub(super) struct ThroughputArgs {
    /// Network files or built-in names [default: all built-in networks]
    #[arg(value_name = "NETWORK")]
    pub networks: Vec<String>,
    /// Text for people, or JSON
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// The time spent on each figure
    #[arg(long, value_name = "SECONDS", default_value = "0.1", value_parser = seconds)]
    pub seconds: Duration,
    /// The range of drawn costs
    #[arg(long, value_name = "RANGE", default_value = "0-1", allow_hyphen_values = true, value_parser = values::cost)]
    pub cost: Range<Money>,
    /// The range of drawn capacities
    #[arg(long, value_name = "RANGE", default_value = "4-5", value_parser = values::quantity)]
    pub capacity: Range<u32>,
    /// The range of drawn demands
    #[arg(long, value_name = "RANGE", default_value = "2-3", value_parser = values::quantity)]
    pub demand: Range<u32>,
    /// The range of drawn ratios
    #[arg(long, value_name = "RANGE", default_value = "1-2", value_parser = values::ratio)]
    pub ratio: Range<u32>,
    /// The old message's share of each new one, from 0 to below 1
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    pub damping: Option<f64>,
}
