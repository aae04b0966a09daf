//! `chainsum explain`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use chainsum_dataset::Template;
use chainsum_engine::{Explanation, Monitor};
use chainsum_results::{explanation, sheets};
use clap::Args;

use super::flags::{Format, NetworkArgs, seconds};
use super::output::{OutputFile, print, refuse_overwriting};
use super::progress::Meter;
use super::watch::watch;
use crate::explain::{explain_networks, warnings};
use crate::{Error, ExplainOptions, Progress, explanation_json};

#[derive(Args)]
pub(super) struct ExplainArgs {
    #[command(flatten)]
    input: NetworkArgs,
    /// What if this agent were not there; give it any number of times
    #[arg(long, value_name = "AGENT")]
    without: Vec<String>,
    /// What if it had this cost, capacity, value, demand, fixed_cost, minimum, inputs.GOOD or outputs.GOOD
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

/// `chainsum explain` for a program that has the network and shows the explanation itself.
///
/// # Errors
/// As the command.
pub fn explain_to_file(
    template: &Template,
    mut options: ExplainOptions,
    out: Option<&Path>,
    show: &(dyn Fn(u64, u64) + Sync),
    progress: &dyn Progress,
) -> Result<Explanation, Error> {
    let [network, bom] = [&template.files().network, &template.files().bom].map(Option::as_deref);
    refuse_overwriting(&[("the network", network), ("--bom", bom)], &[("--out", out)])?;
    let report =
        out.map(|path| OutputFile::of_kind("--out", path, &["html", "xlsx"])).transpose()?;
    let (network, changed) = options.networks(template)?;
    warnings(template, &network, changed.as_ref())
        .iter()
        .for_each(|warning| progress.notice(warning));
    let monitor = options.monitor.get_or_insert_with(Monitor::default).clone();
    let found = watch(
        &monitor,
        false,
        || progress.should_stop(),
        || explain_networks(&network, changed.as_ref(), &options, show),
    )?;
    match report {
        Some((file, "xlsx")) => {
            file.finish_with(
                sheets::workbook(&explanation::report_sheets(&found)).map_err(Error::bad_input)?,
            )?;
        }
        Some((file, _)) => file.finish_with(explanation::page(&found))?,
        None => {}
    }
    Ok(found)
}
