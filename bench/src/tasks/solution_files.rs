//! The files that `solve` and `replay` write beside what they print.

use std::path::{Path, PathBuf};

use chainsum_dataset::{self as dataset, SourceFiles, Template, changes_to_toml};
use chainsum_engine::Instance;
use chainsum_results::sheets;
use clap::Args;

use super::network_bytes;
use super::output::{OutputFile, refuse_overwriting};
use crate::console::{tell, warn};
use crate::{Error, Solution};

#[doc(hidden)]
#[derive(Args)]
pub struct SolutionFiles {
    /// Write the plan as an .xlsx workbook, an .html page or a .csv table
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Draw the network and its trades, or its flows between places, as .svg or .dot
    #[arg(long, value_name = "FILE")]
    pub draw: Option<PathBuf>,
    /// Write the network with its drawn numbers, and any drawn changes beside it
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
}

impl SolutionFiles {
    /// Refuses files that would take the place of those that were read, or of each other. Only
    /// `--save` may replace the network, which it fills in.
    pub(crate) fn refuse_overwriting(
        &self,
        read: &SourceFiles,
        changes: Option<&Path>,
        trace: Option<&Path>,
    ) -> Result<(), Error> {
        let (out, draw) = (("--out", self.out.as_deref()), ("--draw", self.draw.as_deref()));
        let outputs = [out, draw, ("--trace", trace), ("--save", self.save.as_deref())];
        refuse_overwriting(&[("--bom", read.bom.as_deref()), ("--changes", changes)], &outputs)?;
        refuse_overwriting(&read.of_the_network(), &outputs[..3])?;
        let saved = self.save.as_ref().map_or(Ok(()), |path| read.check_rewriting(path));
        saved.map_err(|cause| Error::bad_input(format!("--save {cause}")))
    }
}

/// The files of `--out`, `--draw` and `--save`, opened before the work.
pub(crate) struct SolutionOutputs {
    plan: Option<(OutputFile, &'static str)>,
    picture: Option<(OutputFile, &'static str)>,
    network: Option<(OutputFile, dataset::Format, PathBuf)>,
}

impl SolutionOutputs {
    pub fn open(files: &SolutionFiles) -> Result<Self, Error> {
        let kinds = ["svg", "dot", "gv"];
        let picture = files.draw.as_ref().map(|path| OutputFile::of_kind("--draw", path, &kinds));
        let network = files.save.as_ref().map(|path| {
            let format = dataset::Format::for_writing(path)
                .map_err(|error| Error::bad_input(format!("--save {error}")))?;
            Ok::<_, Error>((OutputFile::create(path)?, format, path.with_extension("changes.toml")))
        });
        let plan = files
            .out
            .as_ref()
            .map(|path| OutputFile::of_kind("--out", path, &["xlsx", "html", "csv"]));
        Ok(Self {
            plan: plan.transpose()?,
            picture: picture.transpose()?,
            network: network.transpose()?,
        })
    }

    pub fn write(mut self, solution: &Solution, saves_changes: bool) -> Result<(), Error> {
        let instance = &solution.instance;
        if let Some((file, kind)) = self.plan.take() {
            match kind {
                "xlsx" => file
                    .finish_with(sheets::workbook(&solution.sheets()).map_err(Error::bad_input)?)?,
                "html" => file.finish_with(solution.to_html())?,
                _ => file.finish_with(solution.to_csv())?,
            }
        }
        if let Some((file, kind)) = self.picture.take() {
            file.finish_with(if kind == "svg" { solution.to_svg() } else { solution.to_dot() })?;
        }
        if self.network.is_some() {
            self.save(&solution.as_written(instance.first()), instance, saves_changes)?;
            if solution.reported.is_some() {
                tell("the file has the true costs, and the method saw them with their markups");
            }
        }
        Ok(())
    }

    /// Writes the file of `--save` alone, and if so asked, the changes beside it.
    pub fn save(
        self,
        first: &Template,
        instance: &Instance,
        saves_changes: bool,
    ) -> Result<(), Error> {
        let Some((file, format, changes_path)) = self.network else { return Ok(()) };
        file.finish_with(network_bytes(first, format)?)?;
        if saves_changes && !instance.changes().is_empty() {
            OutputFile::create(&changes_path)?.finish_with(changes_to_toml(instance))?;
            tell(&format!("to solve it again, add --changes {}", changes_path.display()));
        } else if saves_changes && changes_path.exists() {
            warn(&format!("this run has no changes, so {} is another's", changes_path.display()));
        }
        Ok(())
    }
}
