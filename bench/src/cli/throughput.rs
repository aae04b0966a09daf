//! `chainsum throughput`.

use std::time::Duration;

use chainsum_dataset::BUILT_IN_NAMES;
use chainsum_dataset::draw::{Range, Ranges};
use chainsum_engine::{Money, Settings};
use clap::Args;

use super::flags::{Format, NetworkArgs, seconds};
use crate::Error;
use crate::console::print;
use crate::plan::values;

#[derive(Args)]
pub(super) struct ThroughputArgs {
    /// Network files or built-in names [default: all built-in networks]
    #[arg(value_name = "NETWORK")]
    networks: Vec<String>,
    /// Text for people, or JSON
    #[arg(long, default_value = "text")]
    format: Format,
    /// The time spent on each figure
    #[arg(long, value_name = "SECONDS", default_value = "0.1", value_parser = seconds)]
    seconds: Duration,
    /// The range of drawn costs
    #[arg(long, value_name = "RANGE", default_value = "0-1", allow_hyphen_values = true, value_parser = values::cost)]
    cost: Range<Money>,
    /// The range of drawn capacities
    #[arg(long, value_name = "RANGE", default_value = "4-5", value_parser = values::quantity)]
    capacity: Range<u32>,
    /// The range of drawn demands
    #[arg(long, value_name = "RANGE", default_value = "2-3", value_parser = values::quantity)]
    demand: Range<u32>,
    /// The range of drawn ratios
    #[arg(long, value_name = "RANGE", default_value = "1-2", value_parser = values::ratio)]
    ratio: Range<u32>,
    /// The old message's share of each new one, from 0 to below 1
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    damping: Option<f64>,
}

pub(super) fn throughput(args: &ThroughputArgs) -> Result<(), Error> {
    let names = if args.networks.is_empty() {
        &BUILT_IN_NAMES.map(str::to_owned)[..]
    } else {
        &args.networks
    };
    let load = |name: &String| NetworkArgs { network: name.clone(), bom: None }.load();
    let templates = names.iter().map(load).collect::<Result<Vec<_>, _>>()?;
    let mut thread_counts = vec![1, rayon::current_num_threads()];
    thread_counts.dedup();
    let ranges = Ranges::default()
        .with_cost(args.cost)
        .with_capacity(args.capacity)
        .with_demand(args.demand)
        .with_ratio(args.ratio);
    let mut settings = Settings::default();
    settings.damping = args.damping;
    settings.validate()?;
    let throughput =
        crate::throughput::measure(&templates, &ranges, &settings, &thread_counts, args.seconds)?;
    print(&if args.format == Format::Json { throughput.to_json() } else { throughput.to_text() })
}
