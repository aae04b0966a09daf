//! The commands that write and list networks.

use std::path::PathBuf;

use chainsum_dataset::{self as dataset, BUILT_IN_NAMES, GenerateOptions};
use chainsum_engine::tree_diameter;
use chainsum_results::text::{STAND_IN_NOTE, marked, table};
use clap::Args;

use super::flags::NetworkArgs;
use super::output::print;
use crate::solution::complete;
use crate::{Error, SolveOptions};

#[derive(Args)]
pub(super) struct GenerateArgs {
    /// Producers and consumers together
    #[arg(long, value_name = "N")]
    agents: usize,
    /// Goods [default: one for every five agents]
    #[arg(long, value_name = "N")]
    goods: Option<usize>,
    /// Tiers of goods [default: to suit the size]
    #[arg(long, value_name = "N")]
    tiers: Option<usize>,
    /// The same seed gives the same network
    #[arg(long, value_name = "N")]
    seed: u64,
    /// The file to write, in the format of its extension
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub(super) fn generate(args: &GenerateArgs) -> Result<(), Error> {
    let mut options = GenerateOptions::new(args.agents, args.seed);
    (options.goods, options.tiers) = (args.goods, args.tiers);
    let network = dataset::generate(&options).map_err(Error::bad_input)?;
    Ok(dataset::write(&network.into(), &args.out)?)
}

#[derive(Args)]
pub(super) struct ConvertArgs {
    #[command(flatten)]
    input: NetworkArgs,
    /// A .toml, .json, .csv, .tsv or .xlsx file, .lp for MILP solvers, or .cfn for toulbar2
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Draw what the network leaves out, as solve does
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

pub(super) fn convert(args: &ConvertArgs) -> Result<(), Error> {
    let mut template = args.input.load()?;
    if args.seed.is_some() {
        template =
            complete(&template, &SolveOptions { seed: args.seed, ..SolveOptions::default() })?
                .into();
    }
    Ok(dataset::write(&template, &args.out)?)
}

pub(super) fn list() -> Result<(), Error> {
    let header = ["network", "producers", "consumers", "goods", "tiers", "links", "D"];
    let mut rows = vec![header.map(str::to_owned).to_vec()];
    for template in BUILT_IN_NAMES.into_iter().filter_map(dataset::built_in) {
        let network = template.network();
        rows.push(vec![
            marked(network.name(), template.is_stand_in()),
            network.producer_count().to_string(),
            (network.agent_count() - network.producer_count()).to_string(),
            network.good_count().to_string(),
            network.goods().map(|good| network.tier(good)).max().unwrap_or(0).to_string(),
            network.link_count().to_string(),
            tree_diameter(network)?.to_string(),
        ]);
    }
    print(&format!("{}\n{STAND_IN_NOTE}\n", table(&rows, 1)))
}
