//! The commands that write and list networks.

use std::path::{Path, PathBuf};

use chainsum_dataset::{self as dataset, BUILT_IN_NAMES, Format, GenerateOptions, Template};
use chainsum_engine::tree_diameter;
use chainsum_results::text::{STAND_IN_NOTE, marked, table};
use clap::Args;

use super::flags::NetworkArgs;
use crate::console::print;
use crate::solution::complete;
use crate::tasks::{OutputFile, network_bytes};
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
    write_network(&args.out, || Ok(dataset::generate(&options).map_err(Error::bad_input)?.into()))
}

/// Opens the file before the network is made.
fn write_network(path: &Path, make: impl FnOnce() -> Result<Template, Error>) -> Result<(), Error> {
    let (format, file) = (Format::for_writing(path)?, OutputFile::create(path)?);
    file.finish_with(network_bytes(&make()?, format)?)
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
    let template = args.input.load()?;
    let checked = template.files().check_rewriting(&args.out);
    checked.map_err(|cause| Error::bad_input(format!("--out {cause}")))?;
    write_network(&args.out, || match args.seed.filter(|_| template.expansion().is_none()) {
        Some(seed) => Ok(complete(&template, &SolveOptions::default().with_seed(seed))?.into()),
        None => Ok(template),
    })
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
