//! Sweep plans, checked in full before any work.

mod axes;
pub(crate) mod draws;
pub(crate) mod entries;
mod file;
pub(crate) mod grid;
pub(crate) mod idle;
pub(crate) mod instances;
mod methods;
mod opening;
mod solvers;
pub mod values;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use chainsum_dataset::Template;
use chainsum_dataset::source::read_text;
use chainsum_engine::{Rules, Settings};
use chainsum_results::archive::Manifest;
use chainsum_results::{CELL_COLUMNS, Cell, Design, Group, Shard};
use draws::{Draws, Topology};
use grid::Grid;
use instances::{Instances, sweep_settings};
pub use methods::Methods;
use xxhash_rust::xxh3::xxh3_128;

use crate::Error;

/// A valid sweep: its cells, its networks and its seed.
#[derive(Clone, Debug)]
pub struct Plan {
    manifest: Manifest,
    topologies: Vec<Topology>,
    methods: Methods,
    /// Each of these has one per group of the design.
    draws: Vec<Draws>,
    rules: Vec<Rules>,
    /// The runs that a batch should have, by how long the last one took.
    paces: Arc<[AtomicU64]>,
    notices: Vec<String>,
}

impl Plan {
    /// Reads a plan file. Its network paths are relative to it.
    ///
    /// # Errors
    /// Every mistake in the plan and its networks, each with its line.
    pub fn load(path: &Path) -> Result<Self, Error> {
        Self::load_with(path, &Methods::default())
    }

    /// [`load`](Self::load), for a plan that may name a user's own methods.
    ///
    /// # Errors
    /// As [`load`](Self::load), or if two methods have one name.
    pub fn load_with(path: &Path, methods: &Methods) -> Result<Self, Error> {
        let base = path.parent().unwrap_or(Path::new("."));
        Self::parse_with(&read_text(path)?, &path.display().to_string(), base, methods)
    }

    /// Reads a plan from TOML or JSON text that messages call `label`.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn parse(text: &str, label: &str, base: &Path) -> Result<Self, Error> {
        Self::parse_with(text, label, base, &Methods::default())
    }

    /// [`parse`](Self::parse), for a plan that may name a user's own methods.
    ///
    /// # Errors
    /// As [`load_with`](Self::load_with).
    pub fn parse_with(
        text: &str,
        label: &str,
        base: &Path,
        methods: &Methods,
    ) -> Result<Self, Error> {
        methods.check_names().map_err(Error::bad_input)?;
        let grid = file::parse(text, label, base, methods)?;
        Self::from_grid(grid, methods)
            .map_err(|error| Error::new(error.kind(), format!("{label}: {error}")))
    }

    pub(crate) fn from_grid(grid: Grid, methods: &Methods) -> Result<Self, Error> {
        let (design, mut left_out) = grid.expand().map_err(Error::bad_input)?;
        let topologies: Vec<_> = grid.networks.into_iter().map(|(_, topology)| topology).collect();
        let mut manifest = Manifest::new(design, Shard::WHOLE);
        manifest.run_limit = grid.run_limit;
        let plan = Self::new(manifest, topologies, methods)?;
        let design = plan.design();
        let own: Vec<_> = design.cells().filter(|&cell| design.solver(cell).is_own()).collect();
        for &cell in &own {
            if let Some(method) = methods.find(design.solver(cell).algorithm()) {
                method.accepts(&plan.settings(cell)?).map_err(Error::bad_input)?;
            }
        }
        if grid.run_limit.is_some() && own.is_empty() {
            left_out
                .push("run_limit has no effect, since it is for methods of your own".to_owned());
        }
        Ok(Self { notices: [left_out, plan.warnings()].concat(), ..plan })
    }

    /// The plan of an archive, or one that another process has sent. It needs no other file.
    ///
    /// # Errors
    /// If it uses an axis, a setting or a network that this program does not accept. A method that
    /// it does not know is an error only once that is to run.
    pub fn from_manifest(manifest: Manifest) -> Result<Self, Error> {
        Self::from_manifest_with(manifest, &Methods::default())
    }

    /// [`from_manifest`](Self::from_manifest), with the user's own methods that it names.
    ///
    /// # Errors
    /// As [`from_manifest`](Self::from_manifest), or if two methods have one name.
    pub fn from_manifest_with(manifest: Manifest, methods: &Methods) -> Result<Self, Error> {
        methods.check_names().map_err(Error::bad_input)?;
        let topologies = manifest.design.networks.iter().map(Topology::from_stored);
        let topologies = topologies.collect::<Result<_, _>>()?;
        Self::new(manifest, topologies, methods)
    }

    fn new(
        manifest: Manifest,
        topologies: Vec<Topology>,
        methods: &Methods,
    ) -> Result<Self, Error> {
        if !(1..=Design::MAX_RUNS).contains(&manifest.design.runs) {
            return Err(Error::bad_input(format!("runs must be from 1 to {}", Design::MAX_RUNS)));
        } else if !manifest.design.is_sound() {
            let cause = "the design has too many cells, a bad chunk size, or an axis whose name is \
                         not of letters, digits and _";
            return Err(Error::bad_input(cause));
        }
        let read_draws = |group: &Group| {
            let mut draws = Draws::default();
            axes::apply(group_labels(group), &mut draws, &mut Settings::default()).map(|()| draws)
        };
        let groups = &manifest.design.groups;
        let draws =
            groups.iter().map(read_draws).collect::<Result<_, _>>().map_err(Error::bad_input)?;
        let (paces, methods) =
            (groups.iter().map(|_| AtomicU64::new(0)).collect(), methods.clone());
        let (rules, notices) = (Vec::new(), Vec::new());
        let plan = Self { manifest, topologies, methods, draws, rules, paces, notices };
        let mut rules = Vec::new();
        for cell in plan.design().cells() {
            let settings = plan.settings(cell)?;
            rules.extend((cell.solver == 0).then_some(settings.rules));
        }
        Ok(Self { rules, ..plan })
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
        idle::idle_axes(self.design(), &self.topologies, &self.draws, &self.methods)
    }

    /// Those of the [notices](Self::notices) that an archive's plan can still tell.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let templates = self.topologies.iter().filter_map(Topology::template);
        templates.flat_map(Template::warnings).chain(self.idle_axes()).collect()
    }

    pub(crate) fn methods(&self) -> &Methods {
        &self.methods
    }

    pub(crate) fn pace(&self, group: usize) -> &AtomicU64 {
        &self.paces[group]
    }

    pub(crate) fn instances(&self, group: usize) -> Instances<'_> {
        let (design, cells, draws) =
            (self.design(), &self.design().groups[group], &self.draws[group]);
        let topology = &self.topologies[cells.network];
        let (key, rules) = (instances::key(topology, &cells.draws, draws), self.rules[group]);
        let (seed, with_optimum, settings) = (design.seed, design.optimum, sweep_settings());
        let is_planned = topology.template().is_some_and(|it| it.network().is_planned());
        Instances { topology, draws, rules, seed, key, with_optimum, is_planned, settings }
    }

    /// For each group, a text that another plan's group has too if their instances are the same.
    pub(crate) fn identities(&self) -> impl Iterator<Item = String> {
        let digest = |template: &Template| xxh3_128(template.to_json().as_bytes());
        let networks: Vec<_> =
            self.topologies.iter().map(|one| one.template().map(digest)).collect();
        self.design().groups.iter().enumerate().map(move |(position, group)| {
            let Instances { draws, rules, seed, key, with_optimum, .. } = self.instances(position);
            let (network, rules) = (networks[group.network], draws.has_changes().then_some(rules));
            format!("{seed} {with_optimum} {network:?} {key} {:?} {rules:?}", draws.variations)
        })
    }

    pub(crate) fn settings(&self, cell: Cell) -> Result<Settings, Error> {
        let settings = solvers::settings(self.design(), self.design().solver(cell));
        let settings = settings.map_err(Error::bad_input)?;
        settings.validate()?;
        Ok(settings)
    }

    /// A group in words, for messages.
    pub(crate) fn describe(&self, group: usize) -> String {
        let cells = &self.design().groups[group];
        let labels: Vec<_> =
            group_labels(cells).map(|(name, label)| format!("{name} {label}")).collect();
        let labels = labels.join(", ").replacen(", change_kind", " of kind", 1);
        format!("{} ({labels})", self.design().networks[cells.network].label)
    }
}

/// The axes that shape a group's instances, each with its label.
fn group_labels(group: &Group) -> impl Iterator<Item = (&str, &str)> {
    let first = CELL_COLUMNS[2..].iter().copied().zip(&group.draws);
    first
        .chain(group.axes.iter().map(|(name, label)| (&**name, label)))
        .map(|(name, label)| (name, &**label))
}
