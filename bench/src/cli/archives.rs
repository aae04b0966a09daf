//! The commands that read archives.

use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};

use chainsum_engine::Method;
use chainsum_results::archive::{self, Archive};
use chainsum_results::{self as results, ExportFormat, Summary, TableFormat};
use clap::{Args, ValueEnum};

use super::flags::Format;
use super::progress::Warnings;
use super::solve::print_solution;
use crate::console::{print, tell, warn};
use crate::solution::instance_of;
use crate::tasks::{
    OutputFile, SolutionFiles, SolutionOutputs, open_archive, replay_to_file, summarise,
    summary_table, tell_of_gaps, write_report,
};
use crate::{Error, Methods, Solution};

#[derive(Args)]
struct ArchiveArgs {
    /// A sweep's archive
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Read what is there of an unfinished or damaged archive
    #[arg(long)]
    partial: bool,
}

impl ArchiveArgs {
    fn open(&self) -> Result<Archive, Error> {
        open_archive(&self.folder, self.partial, &Warnings)
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum SummaryFormat {
    Text,
    Csv,
    Json,
    Markdown,
    Latex,
}

#[derive(Args)]
pub(super) struct SummaryArgs {
    #[command(flatten)]
    archive: ArchiveArgs,
    /// The columns to group by [default: network, method and all that vary]
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    by: Vec<String>,
    /// Text for people, CSV, JSON, or a table for a paper
    #[arg(long, default_value = "text")]
    format: SummaryFormat,
    /// The percentiles to give beside the median
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_values_t = Summary::USUAL_PERCENTILES.to_vec())]
    percentiles: Vec<f64>,
    /// In CSV, Markdown or LaTeX, give the paired differences between methods in place of the groups
    #[arg(long)]
    paired: bool,
    /// Give a line for each group and round, from a plan with curves = true
    #[arg(long, conflicts_with = "paired")]
    curves: bool,
    /// The figures of a text, Markdown or LaTeX table, such as efficiency,seconds
    #[arg(long, value_name = "FIGURES", value_delimiter = ',')]
    show: Vec<String>,
}

pub(super) fn summary(args: &SummaryArgs) -> Result<(), Error> {
    let by = Some(&*args.by).filter(|by| !by.is_empty());
    let summary = summarise(&args.archive.open()?, by, &args.percentiles, &Warnings)?;
    if args.paired && summary.differences.is_empty() {
        warn("there is nothing to pair: that takes two methods, and method among the columns");
    }
    let format = match args.format {
        SummaryFormat::Text => TableFormat::Text,
        SummaryFormat::Csv => TableFormat::Csv,
        SummaryFormat::Json => TableFormat::Json,
        SummaryFormat::Markdown => TableFormat::Markdown,
        SummaryFormat::Latex => TableFormat::Latex,
    };
    print(&summary_table(&summary, [args.paired, args.curves], format, &args.show, &Warnings)?)
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum RowFormat {
    Csv,
    Jsonl,
    Parquet,
}

#[derive(Args)]
pub(super) struct ExportArgs {
    #[command(flatten)]
    archive: ArchiveArgs,
    /// The file format [default: by the extension of --out, or csv]
    #[arg(long)]
    format: Option<RowFormat>,
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub(super) fn export(args: &ExportArgs) -> Result<(), Error> {
    let extension = args.out.as_ref().and_then(|out| out.extension()?.to_str());
    let by_extension = extension.and_then(|name| RowFormat::from_str(name, true).ok());
    let format = match args.format.or(by_extension).unwrap_or(RowFormat::Csv) {
        RowFormat::Csv => ExportFormat::Csv,
        RowFormat::Jsonl => ExportFormat::JsonLines,
        RowFormat::Parquet => ExportFormat::Parquet,
    };
    if let (None, None, Some(name)) = (args.format, by_extension, extension) {
        warn(&format!("there is no export to .{name}, so the file holds CSV; see --format"));
    }
    let archive = args.archive.open()?;
    match &args.out {
        Some(path) => {
            let output = OutputFile::create(path)?;
            results::export(&archive, format, output.file())?;
            output.finish()
        }
        None if format == ExportFormat::Parquet && stdout().is_terminal() => {
            Err(Error::bad_input("Parquet is not for a terminal; add --out FILE"))
        }
        None => Ok(results::export(&archive, format, stdout())?),
    }
}

#[derive(Args)]
pub(super) struct ReplayArgs {
    #[command(flatten)]
    archive: ArchiveArgs,
    /// The row's id in an export
    id: u64,
    /// Text for people, or JSON
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write a JSON line per round
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    files: SolutionFiles,
}

pub(super) fn replay(args: &ReplayArgs) -> Result<(), Error> {
    let archive = args.archive.open()?;
    args.files.refuse_overwriting(&Default::default(), None, args.trace.as_deref())?;
    let outputs = SolutionOutputs::open(&args.files)?;
    let trace = args.trace.as_deref();
    let solution = match replay_to_file(&archive, args.id, &Methods::default(), trace, &Warnings) {
        Ok(solution) => solution,
        Err(error) => {
            // A row with no result is the one whose instance is most needed.
            if let (Some(path), Ok((first, instance))) =
                (&args.files.save, instance_of(&archive, args.id))
            {
                outputs.save(&first, &instance, true)?;
                tell(&format!("wrote the row's network to {}", path.display()));
            }
            return Err(error);
        }
    };
    outputs.write(&solution, true)?;
    if let Some(path) = &args.files.save {
        tell(&format!("to solve it again: {}", solve_command(&archive, args.id, &solution, path)));
    }
    print_solution(&solution, args.format)
}

/// The command that gives a row's result from its saved network. The file holds neither the
/// settings nor the seed, from which methods take their order of play, ties and trees.
fn solve_command(archive: &Archive, id: u64, solution: &Solution, network: &Path) -> String {
    let (design, instance) = (archive.design(), &solution.instance);
    let solver = design.solver(design.locate(id).expect("the row has been replayed").0);
    let mut settings = solver.axes.clone();
    settings.extend(solver.damping.map(|damping| ("damping".into(), damping.to_string())));
    settings.extend(solver.max_rounds.map(|rounds| ("max-rounds".into(), rounds.to_string())));
    if solution.method == Method::Mediated {
        settings.insert("effort".into(), solver.effort.unwrap_or(0).to_string());
    }
    if !instance.changes().is_empty() {
        let changes = network.with_extension("changes.toml");
        settings.insert("changes".into(), changes.display().to_string());
    }
    let flags = settings.into_iter().map(|(name, value)| match &*value {
        "false" => String::new(),
        "true" => format!(" --{name}"),
        _ => format!(" --{name} {value}"),
    });
    let (flags, seed) = (flags.collect::<String>(), instance.seed());
    format!(
        "chainsum solve {} --method {} --seed {seed}{flags}",
        network.display(),
        solver.algorithm()
    )
}

#[derive(Args)]
pub(super) struct MergeArgs {
    /// The shards' archives
    #[arg(value_name = "DIR", required = true)]
    shards: Vec<PathBuf>,
    /// The joined archive's folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Join what is there; running the sweep on the result then does the rest
    #[arg(long)]
    partial: bool,
}

pub(super) fn merge(args: &MergeArgs) -> Result<(), Error> {
    let archive = archive::merge(&args.shards, &args.out, args.partial)?;
    tell_of_gaps(&archive, &Warnings);
    tell(&format!("{} holds {} rows", args.out.display(), archive.coverage().rows));
    Ok(())
}

#[derive(Args)]
pub(super) struct ReportArgs {
    #[command(flatten)]
    archive: ArchiveArgs,
    /// The page to write
    #[arg(long, value_name = "FILE.html", required_unless_present = "figures")]
    out: Option<PathBuf>,
    /// Write each plot into this folder, as an SVG that stands alone
    #[arg(long, value_name = "DIR")]
    figures: Option<PathBuf>,
}

pub(super) fn report(args: &ReportArgs) -> Result<(), Error> {
    let written =
        write_report(&args.archive.open()?, args.out.as_deref(), args.figures.as_deref())?;
    if let Some(folder) = &args.figures {
        tell(&format!("wrote {} figures in {}", written.len(), folder.display()));
    }
    Ok(())
}
