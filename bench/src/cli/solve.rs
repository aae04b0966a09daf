//! `chainsum solve`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use chainsum_dataset::Template;
use chainsum_dataset::draw::Range;
use chainsum_engine::{Kernel, Method, Money, Rules, Settings, StopRule};
use clap::{Args, FromArgMatches};

use super::flags::{Format, NetworkArgs, one_of, seconds};
use super::progress::{Warnings, catch_interrupts};
use crate::console::{print, warn};
use crate::plan::values;
use crate::tasks::{SolutionFiles, solve_to_files};
use crate::{Error, Progress, Solution, SolveOptions};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct SolveArgs {
    #[command(flatten)]
    input: NetworkArgs,
    /// How to find the trades [default: the better of mediated and a search for the optimum]
    #[arg(long, value_parser = one_of(Method::ALL, Method::name))]
    method: Option<Method>,
    /// Text for people, or JSON
    #[arg(long, default_value = "text")]
    format: Format,
    /// Draw the costs, quantities and ratios that the network leaves out, and seed the method
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The range of drawn ratios [default: 1-2, or 1 for a method that takes no other]
    #[arg(long, value_name = "RANGE", requires = "seed", value_parser = values::ratio)]
    ratio: Option<Range<u32>>,
    /// Do not compute the optimum for comparison
    #[arg(long)]
    no_optimum: bool,
    /// How much work mediated spends on improving its answer: 0 for none, N for about N times the default of 1
    #[arg(long, value_name = "N")]
    effort: Option<u32>,
    /// Let the optimum stop once its plan is within this share of its bound, such as 0.001
    #[arg(long, value_name = "G", default_value_t = 0.0)]
    gap: f64,
    /// The round limit [lbp: 50, or 250 with changes, and at least D + 10; lbp-r: 1000]
    #[arg(long, value_name = "N")]
    max_rounds: Option<u32>,
    /// The old message's share of each new one, from 0 to below 1
    #[arg(long, value_name = "D")]
    damping: Option<f64>,
    /// The chance that a message of lbp, lbp-d or lbp-r is lost, from 0 to below 1
    #[arg(long, value_name = "P", default_value_t = 0.0)]
    loss: f64,
    /// The auctions' bid increment
    #[arg(long, value_name = "S", default_value = "0.01", value_parser = values::money)]
    step: Money,
    /// End the whole command after this long, with the best allocation so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Let the optimum take this long [default: about a second's work, within --time-limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with = "no_optimum")]
    optimum_time_limit: Option<Duration>,
    /// Who decides that lbp has converged; settled waits for its messages too, as damping needs
    #[arg(long, default_value = "detector", value_parser = one_of(StopRule::ALL, StopRule::name))]
    stop: StopRule,
    /// lbp's rules: those in the paper's text, or two more that were fitted to its figures
    #[arg(long, default_value = "stated", value_parser = one_of(Rules::ALL, Rules::name))]
    rules: Rules,
    /// How lbp computes its messages, which never changes a result
    #[arg(long, default_value = "auto", value_parser = one_of(Kernel::ALL, Kernel::name))]
    kernel: Kernel,
    /// A file of changes that happen during the run
    #[arg(long, value_name = "FILE")]
    changes: Option<PathBuf>,
    /// After the last change, go on for more than the new network's D rounds
    #[arg(long)]
    restart: bool,
    /// Write a JSON line per round
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    files: SolutionFiles,
}

impl SolveArgs {
    /// Reads the flags alone. An error is the command's, less its advice on usage.
    fn from_flags(flags: &[OsString]) -> Result<Self, String> {
        let words = ["solve", "NETWORK"].map(OsString::from).into_iter().chain(flags.to_vec());
        let matches = Self::augment_args(clap::Command::new("solve")).try_get_matches_from(words);
        matches.and_then(|matches| Self::from_arg_matches(&matches)).map_err(|error| {
            let text = error.to_string();
            let cause = text.split("\n\n").next().unwrap_or_default();
            cause.trim_start_matches("error: ").trim_end().to_owned()
        })
    }

    fn options(&self) -> SolveOptions {
        let mut settings = Settings::default()
            .with_gap(self.gap)
            .with_loss(self.loss)
            .with_step(self.step)
            .with_restart(self.restart)
            .with_stop(self.stop)
            .with_rules(self.rules)
            .with_kernel(self.kernel);
        (settings.max_rounds, settings.damping) = (self.max_rounds, self.damping);
        settings.time_limit = self.time_limit;
        let (seed, ratios, changes) = (self.seed, self.ratio, self.changes.clone());
        let options = SolveOptions { settings, seed, ratios, changes, ..Default::default() }
            .asking_for(self.method, self.effort);
        match self.optimum_time_limit {
            _ if self.no_optimum => options.without_optimum(),
            Some(limit) => options.with_optimum_time_limit(limit),
            None => options,
        }
    }
}

pub(super) fn solve(args: &SolveArgs) -> Result<(), Error> {
    let mut options = args.options();
    options.settings.validate()?;
    let template = args.input.load_within(&mut options.settings.time_limit)?;
    // The other methods have no best plan so far, so Ctrl-C just ends them.
    let can_stop = matches!(options.method, Method::Mediated | Method::Optimum);
    if can_stop {
        catch_interrupts();
    }
    let trace = args.trace.as_deref();
    let solution = solve_to_files(&template, options, trace, &args.files, can_stop, &Warnings)?;
    if let Some(reason) = solution.unproven.as_ref().filter(|_| args.format == Format::Json) {
        warn(&format!("the optimum is not proven: {reason}"));
    }
    print_solution(&solution, args.format)
}

/// `chainsum solve` for a program that has the network and shows the solution itself.
///
/// `flags` are the command's, such as `--method=lbp`, so their defaults and checks are the same.
///
/// # Errors
/// As the command.
pub fn solve_with_flags(
    template: &Template,
    flags: &[OsString],
    progress: &dyn Progress,
) -> Result<Solution, Error> {
    let args = SolveArgs::from_flags(flags).map_err(Error::bad_input)?;
    if args.input.bom.is_some() {
        return Err(Error::bad_input("--bom is for reading a network, and this one has been read"));
    }
    solve_to_files(template, args.options(), args.trace.as_deref(), &args.files, false, progress)
}

pub(super) fn print_solution(solution: &Solution, format: Format) -> Result<(), Error> {
    print(&if format == Format::Json { solution.to_json() } else { solution.to_text() })
}
