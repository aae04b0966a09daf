//! The commands that run experiments.

use std::path::PathBuf;

use chainsum_results::tables::Reproduction;
use chainsum_results::text::{marked, table};
use chainsum_results::{Design, Shard};
use clap::{Args, value_parser};

use super::progress::Meter;
use crate::console::{print, tell, warn};
use crate::reproduce::table_key;
use crate::tasks::OutputFile;
use crate::{Error, ErrorKind, Plan, ReproduceOptions};

#[derive(Args)]
pub(super) struct ReproduceArgs {
    /// The folder for tables.md, tables.csv, mediated.csv and report.html
    #[arg(long, value_name = "DIR", default_value = "reproduction")]
    out: PathBuf,
    /// Runs per cell
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u64).range(1..=Design::MAX_RUNS))]
    runs: u64,
    /// The seed of all draws
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Some of II to X and mediated [default: all]
    #[arg(long, value_delimiter = ',', value_parser = table_key)]
    tables: Vec<&'static str>,
    /// Leave out the inferred rules, which were fitted to the paper
    #[arg(long)]
    stated_only: bool,
    /// Keep the runs here, as one sweep archive per experiment
    #[arg(long, value_name = "DIR")]
    archives: Option<PathBuf>,
}

pub(super) fn reproduce(args: ReproduceArgs) -> Result<(), Error> {
    std::fs::create_dir_all(&args.out).map_err(Error::output(&args.out))?;
    let [markdown, csv, own_csv, html] = ["tables.md", "tables.csv", "mediated.csv", "report.html"]
        .map(|name| OutputFile::create(&args.out.join(name)));
    let (markdown, csv, own_csv, html) = (markdown?, csv?, own_csv?, html?);
    let tables = args.tables.iter().map(|&key| key.to_owned()).collect();
    let options = ReproduceOptions {
        runs: args.runs,
        seed: args.seed,
        tables,
        archives: args.archives,
        stated_only: args.stated_only,
    };
    let reproduction = crate::reproduce(&options, &Meter::new())?;
    markdown.finish_with(reproduction.to_markdown())?;
    csv.finish_with(Reproduction::to_csv(&reproduction.tables))?;
    own_csv.finish_with(Reproduction::to_csv(&reproduction.own_tables))?;
    html.finish_with(reproduction.to_html())?;
    print(&reproduction.to_text())?;
    tell(&format!(
        "wrote tables.md, tables.csv, mediated.csv and report.html in {}",
        args.out.display()
    ));
    Ok(())
}

#[derive(Args)]
pub(super) struct SweepArgs {
    /// A TOML or JSON plan
    plan: PathBuf,
    /// The archive's folder
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// List the cells and run nothing
    #[arg(long)]
    dry_run: bool,
    /// Do part I of N, counted from 0
    #[arg(long, value_name = "I/N", default_value = "0/1")]
    shard: Shard,
    /// Copy the rows that this archive has for the same instance, method and settings
    #[arg(long, value_name = "DIR")]
    reuse: Option<PathBuf>,
}

pub(super) fn sweep(args: &SweepArgs) -> Result<(), Error> {
    let plan = Plan::load(&args.plan)?;
    let Some(out) = args.out.as_ref().filter(|_| !args.dry_run) else { return list_cells(&plan) };
    let meter = Meter::new();
    let swept = match &args.reuse {
        Some(old) => crate::sweep_reusing(&plan, out, args.shard, old, &meter),
        None => crate::sweep(&plan, out, args.shard, &meter),
    };
    let reused = meter.into_reused_rows();
    swept.map_err(|error| match error.kind() {
        ErrorKind::Interrupted => {
            Error::new(error.kind(), "interrupted; the same command again resumes")
        }
        _ => error,
    })?;
    if args.reuse.is_some() {
        tell(&format!("reused {reused} rows"));
    }
    let next = if args.shard.count == 1 { "summary" } else { "merge" };
    tell(&format!("{} is finished; see chainsum {next}", out.display()));
    Ok(())
}

fn list_cells(plan: &Plan) -> Result<(), Error> {
    plan.notices().iter().for_each(|notice| warn(notice));
    let design = plan.design();
    let mut rows = vec![design.columns().into_iter().map(str::to_owned).collect::<Vec<_>>()];
    rows.extend(design.cells().map(|cell| {
        let mut labels = design.all_labels(cell);
        labels
            .iter_mut()
            .filter(|label| label.is_empty())
            .for_each(|label| *label = "default".into());
        labels[0] = marked(&labels[0], design.networks[design.groups[cell.group].network].stand_in);
        labels
    }));
    let (cells, runs) = (design.cell_count() as u64, design.runs);
    print(&format!(
        "{}\n{cells} cells x {runs} runs = {} rows\n",
        table(&rows, rows[0].len()),
        cells * runs
    ))
}
