//! The commands that run experiments and read their archives.

use std::io::{IsTerminal, stdout};

use chainsum_results::archive::{self, Archive};
use chainsum_results::tables::Reproduction;
use chainsum_results::text::{marked, table};
use chainsum_results::{self as results, ExportFormat, Summary};

use super::args::{
    ArchiveArgs, ExportArgs, MergeArgs, ReplayArgs, ReportArgs, ReproduceArgs, RowFormat,
    SummaryArgs, SummaryFormat, SweepArgs,
};
use super::networks::{SolutionOutputs, print_solution};
use super::output::{OutputFile, print, tell, warn};
use super::progress::Meter;
use crate::{Error, ErrorKind, Plan, ReproduceOptions};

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

pub(super) fn sweep(args: &SweepArgs) -> Result<(), Error> {
    let plan = Plan::load(&args.plan)?;
    let Some(out) = args.out.as_ref().filter(|_| !args.dry_run) else { return list_cells(&plan) };
    let swept = crate::sweep(&plan, out, args.shard, &Meter::new());
    swept.map_err(|error| match error.kind() {
        ErrorKind::Interrupted => {
            Error::new(error.kind(), "interrupted; the same command again resumes")
        }
        _ => error,
    })?;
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

fn open(args: &ArchiveArgs) -> Result<Archive, Error> {
    let archive = if args.partial {
        Archive::open_partial(&args.folder)
    } else {
        Archive::open(&args.folder)
    }?;
    if !archive.is_complete() {
        warn(&format!("{}: {}", args.folder.display(), archive.coverage()));
    }
    Ok(archive)
}

pub(super) fn summary(args: &SummaryArgs) -> Result<(), Error> {
    let archive = open(&args.archive)?;
    if let Ok(plan) = Plan::from_manifest(archive.manifest().clone()) {
        plan.idle_axes().iter().for_each(|warning| warn(warning));
    }
    let columns = match args.by.is_empty() {
        true => Summary::default_columns(archive.design()),
        false => args.by.iter().map(String::as_str).collect(),
    };
    let summary = Summary::with_percentiles(&archive, &columns, &args.percentiles)?;
    print(&match args.format {
        SummaryFormat::Text => summary.to_text(),
        SummaryFormat::Json => summary.to_json(),
        SummaryFormat::Csv if args.paired => summary.differences_to_csv(),
        SummaryFormat::Csv => summary.to_csv(),
    })
}

pub(super) fn export(args: &ExportArgs) -> Result<(), Error> {
    let extension = args.out.as_ref().and_then(|out| out.extension()?.to_str());
    let by_extension = extension.and_then(|name| clap::ValueEnum::from_str(name, true).ok());
    let format = match args.format.or(by_extension).unwrap_or(RowFormat::Csv) {
        RowFormat::Csv => ExportFormat::Csv,
        RowFormat::Jsonl => ExportFormat::JsonLines,
        RowFormat::Parquet => ExportFormat::Parquet,
    };
    let archive = open(&args.archive)?;
    match &args.out {
        Some(path) => {
            let output = OutputFile::create(path)?;
            results::export(&archive, format, &output.file)?;
            output.finish()
        }
        None if format == ExportFormat::Parquet && stdout().is_terminal() => {
            Err(Error::bad_input("Parquet is not for a terminal; add --out FILE"))
        }
        None => Ok(results::export(&archive, format, stdout())?),
    }
}

pub(super) fn replay(args: &ReplayArgs) -> Result<(), Error> {
    let archive = open(&args.archive)?;
    let outputs = SolutionOutputs::open(&args.files)?;
    let solution = crate::replay(&archive, args.id)?;
    outputs.write(&solution, true)?;
    print_solution(&solution, args.format)
}

pub(super) fn merge(args: &MergeArgs) -> Result<(), Error> {
    let archive = archive::merge(&args.shards, &args.out, args.partial)?;
    if !archive.is_complete() {
        warn(&format!("{}: {}", args.out.display(), archive.coverage()));
    }
    tell(&format!("{} holds {} rows", args.out.display(), archive.coverage().rows));
    Ok(())
}

pub(super) fn report(args: &ReportArgs) -> Result<(), Error> {
    let archive = open(&args.archive)?;
    OutputFile::create(&args.out)?.finish_with(results::report(&archive)?)
}
