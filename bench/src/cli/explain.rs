//! `chainsum explain`.

use std::path::PathBuf;
use std::time::Duration;

use chainsum_results::explanation;
use clap::Args;

use super::flags::{Format, NetworkArgs, seconds};
use super::progress::Meter;
use crate::console::print;
use crate::tasks::explain_to_file;
use crate::{Error, ExplainOptions, explanation_json};

#[derive(Args)]
pub(super) struct ExplainArgs {
    #[command(flatten)]
    input: NetworkArgs,
    /// What if this agent, lane, stock or place were not there; give it any number of times
    #[arg(long, value_name = "AGENT")]
    without: Vec<String>,
    /// What if it had this cost, capacity, value, demand, fixed_cost, minimum, required, inputs.GOOD or other number; add .PERIOD for one period
    #[arg(long, value_name = "AGENT.FIELD=NUMBER")]
    set: Vec<String>,
    /// Text for people, or JSON
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write a report too, as .html or .xlsx
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw the costs, quantities and ratios that the network leaves out
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How much work may go into proofs: N for N times the default
    #[arg(long, value_name = "N", default_value_t = 1)]
    effort: u32,
    /// Stop after this long, and say what was left out
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
}

pub(super) fn explain(args: ExplainArgs) -> Result<(), Error> {
    let ExplainArgs { without, set, seed, effort, time_limit, .. } = args;
    let mut options = ExplainOptions { seed, effort, time_limit, monitor: None, without, set };
    let template = args.input.load_within(&mut options.time_limit)?;
    let meter = Meter::counting("questions");
    let show = |_, asked| meter.count_one_of(asked);
    let found = explain_to_file(&template, options, args.out.as_deref(), &show, &meter)?;
    drop(meter);
    print(&if args.format == Format::Json {
        explanation_json(&found)
    } else {
        explanation::text(&found)
    })
}
