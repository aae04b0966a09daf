//! Sweep plans, checked in full before any work.

pub(crate) mod axes;
pub(crate) mod file;
mod idle;
pub(crate) mod source;

use std::path::Path;

use axes::{Axes, Draws};
use chainsum_dataset::Template;
use chainsum_dataset::source::read_text;
use chainsum_engine::{Method, Settings};
use chainsum_results::archive::{ArchiveError, Manifest, Writer};
use chainsum_results::{Cell, Design, Shard};
use source::{Source, sweep_settings};

use crate::Error;

/// A valid sweep: its cells, its networks and its seed.
#[derive(Clone, Debug)]
pub struct Plan {
    manifest: Manifest,
    templates: Vec<Template>,
    /// One per group of the design.
    draws: Vec<Draws>,
    notices: Vec<String>,
}

impl Plan {
    /// Reads a plan file. Its network paths are relative to it.
    ///
    /// # Errors
    /// Every mistake in the plan and its networks, each with its line.
    pub fn load(path: &Path) -> Result<Self, Error> {
        let base = path.parent().unwrap_or(Path::new("."));
        Self::parse(&read_text(path)?, &path.display().to_string(), base)
    }

    /// Reads a plan from TOML or JSON text that messages call `label`.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn parse(text: &str, label: &str, base: &Path) -> Result<Self, Error> {
        let axes = file::parse(text, label, base)?;
        Self::from_axes(axes).map_err(|error| Error::new(error.kind(), format!("{label}: {error}")))
    }

    pub(crate) fn from_axes(axes: Axes) -> Result<Self, Error> {
        let (design, left_out) = axes.expand().map_err(Error::bad_input)?;
        let templates: Vec<_> = axes.networks.into_iter().map(|(_, template)| template).collect();
        let mut notices: Vec<_> =
            templates.iter().flat_map(Template::warnings).chain(left_out).collect();
        let mut plan = Self::new(Manifest::new(design, Shard::WHOLE), templates)?;
        notices.extend(plan.idle_axes());
        plan.notices = notices;
        Ok(plan)
    }

    /// The plan of an archive, or one that another process has sent. It needs no other file.
    ///
    /// # Errors
    /// If it uses a method, a setting or a network that this program does not accept.
    pub fn from_manifest(manifest: Manifest) -> Result<Self, Error> {
        let networks = manifest.design.networks.iter();
        let parse = |json: &str| chainsum_dataset::parse(json.as_bytes(), "stored network.json");
        let templates = networks.map(|network| parse(&network.json)).collect::<Result<_, _>>()?;
        Self::new(manifest, templates)
    }

    fn new(manifest: Manifest, templates: Vec<Template>) -> Result<Self, Error> {
        if !manifest.design.is_sound() {
            return Err(Error::bad_input(format!("runs must be from 1 to {}", Design::MAX_RUNS)));
        }
        let draws = manifest.design.groups.iter().map(|group| Draws::from_labels(&group.draws));
        let draws = draws.collect::<Result<_, _>>().map_err(Error::bad_input)?;
        let plan = Self { manifest, templates, draws, notices: Vec::new() };
        plan.design().cells().try_for_each(|cell| plan.solver(cell).map(drop))?;
        Ok(plan)
    }

    /// Opens a folder for this sweep, and gives the plan that fills it. An archive keeps the
    /// methods that it was begun with, so one from before efforts were stored goes on at effort 0.
    ///
    /// # Errors
    /// As [`Writer::open`].
    pub fn open(&self, folder: &Path, shard: Shard) -> Result<(Self, Writer), Error> {
        let refusal = match Writer::open(folder, self.design(), shard) {
            Ok(writer) => return Ok((self.clone(), writer)),
            Err(refusal) => refusal,
        };
        let mut design = self.design().clone();
        let solvers = design.groups.iter_mut().flat_map(|group| &mut group.solvers);
        let usual = Some(Settings::default().effort);
        solvers.filter(|solver| solver.effort == usual).for_each(|solver| solver.effort = None);
        if design == *self.design() || !matches!(refusal, ArchiveError::Unfit { .. }) {
            return Err(refusal.into());
        }
        let writer = match Writer::open(folder, &design, shard) {
            Ok(writer) => writer,
            Err(_) => return Err(refusal.into()),
        };
        let mut plan = Self { manifest: Manifest::new(design, Shard::WHOLE), ..self.clone() };
        plan.notices
            .push("mediated goes on at effort 0, with which this archive was begun".to_owned());
        Ok((plan, writer))
    }

    /// The plan in the form that is stored and sent.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// The cells.
    pub fn design(&self) -> &Design {
        &self.manifest.design
    }

    /// Warnings about the networks and the axes, and the combinations that were left out.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// A warning for each axis that can have no effect on a network or a method.
    pub fn idle_axes(&self) -> Vec<String> {
        idle::idle_axes(self.design(), &self.templates, &self.draws)
    }

    pub(crate) fn source(&self, group: usize) -> Source<'_> {
        let (design, cells) = (self.design(), &self.design().groups[group]);
        Source::new(
            &self.templates[cells.network],
            &cells.draws,
            self.draws[group],
            design.seed,
            design.optimum,
        )
    }

    pub(crate) fn solver(&self, cell: Cell) -> Result<(Method, Settings), Error> {
        let solver = self.design().solver(cell);
        let mut settings = sweep_settings();
        (settings.damping, settings.max_rounds) = (solver.damping, solver.max_rounds);
        let method = solver.method.parse().map_err(Error::bad_input)?;
        if method == Method::Mediated {
            settings.effort = solver.effort.unwrap_or(0);
        }
        settings.validate()?;
        Ok((method, settings))
    }

    /// A group in words, for messages.
    pub(crate) fn describe(&self, group: usize) -> String {
        let cells = &self.design().groups[group];
        let [cost, capacity, demand, ratio, changes, kind] = &cells.draws;
        format!(
            "{} (cost {cost}, capacity {capacity}, demand {demand}, ratio {ratio}, changes {changes} of kind {kind})",
            self.design().networks[cells.network].label
        )
    }
}
