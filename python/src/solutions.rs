//! One method on one network.

use std::path::{Path, PathBuf};
use std::time::Duration;

use chainsum::dataset::{Bom, Template};
use chainsum::engine::{Kernel, Method, Rules, Settings, StopRule};
use chainsum::tasks::{SolutionFiles, values};
use chainsum::{Solution, SolveOptions, dataset, tasks};
use pyo3::prelude::*;

use crate::job;
use crate::methods::Function;

/// A network with fewer agents than this is not worth starting a thread per core.
const MIN_AGENTS_FOR_THREADS: usize = 200;

/// A solution in each of its forms, rendered on demand.
#[pyclass(frozen, module = "chainsum._core")]
pub struct Views(pub Solution);

#[pymethods]
impl Views {
    #[getter]
    fn json(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_json())
    }

    #[getter]
    fn text(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_text())
    }

    #[getter]
    fn svg(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_svg())
    }

    #[getter]
    fn dot(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_dot())
    }

    #[getter]
    fn instance(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.as_written(self.0.instance.last()).to_json())
    }
}

/// A name or a path, or else the bytes of a file with what messages call it, or CSV tables by name.
#[derive(FromPyObject)]
pub enum File {
    Name(String),
    Bytes(Vec<u8>, String),
    Tables(Vec<(String, Vec<u8>)>),
}

/// Reads a network with its bill of materials, and passes its warnings on. Any time limit is
/// lowered by the time that this takes.
pub fn read(
    py: Python<'_>,
    network: File,
    bom: Option<File>,
    time_limit: &mut Option<Duration>,
) -> PyResult<Template> {
    let load = move || {
        let bom = bom.map(|bom| match bom {
            File::Name(path) => Bom::read(Path::new(&path)),
            File::Bytes(bytes, label) => Bom::parse(&bytes, &label),
            File::Tables(_) => Err(dataset::ReadError::new("bom", "must be one table")),
        });
        let bom = bom.transpose()?;
        Ok(match &network {
            File::Name(name) => dataset::load_with_bom(name, Path::new("."), bom.as_ref()),
            File::Bytes(bytes, label) => dataset::parse_with_bom(bytes, label, bom.as_ref()),
            File::Tables(tables) => dataset::parse_tables(tables, "network", bom.as_ref()),
        }?)
    };
    let template = py.detach(|| tasks::read_within(time_limit, load)).map_err(job::raise)?;
    template.warnings().iter().try_for_each(|warning| job::warn(py, warning))?;
    Ok(template)
}

/// The keywords of `chainsum.solve`. `None` leaves the command's default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keywords {
    method: Option<String>,
    seed: Option<u64>,
    ratio: Option<String>,
    optimum: bool,
    effort: Option<u32>,
    gap: Option<f64>,
    max_rounds: Option<u32>,
    damping: Option<f64>,
    loss: Option<f64>,
    step: Option<String>,
    time_limit: Option<f64>,
    optimum_time_limit: Option<f64>,
    stop: Option<String>,
    rules: Option<String>,
    kernel: Option<String>,
    changes: Option<PathBuf>,
    restart: bool,
    trace: Option<PathBuf>,
    out: Option<PathBuf>,
    draw: Option<PathBuf>,
    save: Option<PathBuf>,
}

impl Keywords {
    fn options(&self) -> Result<SolveOptions, String> {
        if self.ratio.is_some() && self.seed.is_none() {
            return Err("ratio is a range to draw from, so it needs a seed".to_owned());
        }
        let method = choice("method", &self.method, Method::ALL, Method::name)?;
        let mut options =
            SolveOptions::default().with_settings(self.settings()?).asking_for(method, self.effort);
        options.ratios = checked("ratio", self.ratio.as_deref(), values::ratio)?;
        (options.seed, options.changes) = (self.seed, self.changes.clone());
        let limit = checked("optimum_time_limit", self.optimum_time_limit, values::seconds)?;
        match (self.optimum, limit) {
            (true, None) => Ok(options),
            (true, Some(limit)) => Ok(options.with_optimum_time_limit(limit)),
            (false, None) => Ok(options.without_optimum()),
            (false, Some(_)) => Err("optimum_time_limit cannot go with optimum=False".to_owned()),
        }
    }

    fn settings(&self) -> Result<Settings, String> {
        let usual = Settings::default();
        let stop = choice("stop", &self.stop, StopRule::ALL, StopRule::name)?;
        let rules = choice("rules", &self.rules, Rules::ALL, Rules::name)?;
        let kernel = choice("kernel", &self.kernel, Kernel::ALL, Kernel::name)?;
        let step = checked("step", self.step.as_deref(), values::money)?;
        let mut settings = Settings::default()
            .with_stop(stop.unwrap_or(usual.stop))
            .with_rules(rules.unwrap_or(usual.rules))
            .with_kernel(kernel.unwrap_or(usual.kernel))
            .with_loss(self.loss.unwrap_or(usual.loss))
            .with_step(step.unwrap_or(usual.step))
            .with_gap(self.gap.unwrap_or(usual.gap))
            .with_restart(self.restart);
        (settings.max_rounds, settings.damping) = (self.max_rounds, self.damping);
        settings.time_limit = checked("time_limit", self.time_limit, values::seconds)?;
        Ok(settings)
    }
}

/// A keyword's value, or a message that names the keyword.
pub fn checked<G: std::fmt::Debug + Copy, T>(
    keyword: &str,
    given: Option<G>,
    check: impl Fn(G) -> Result<T, String>,
) -> Result<Option<T>, String> {
    let check = |given| check(given).map_err(|cause| format!("{keyword}={given:?}: {cause}"));
    given.map(check).transpose()
}

fn choice<T: Copy>(
    keyword: &str,
    given: &Option<String>,
    choices: &[T],
    name: fn(T) -> &'static str,
) -> Result<Option<T>, String> {
    checked(keyword, given.as_deref(), |text| values::choose("value", text, choices, name))
}

/// Does what `chainsum solve` does, less the printing.
#[pyfunction]
pub fn solve(
    py: Python<'_>,
    network: File,
    bom: Option<File>,
    keywords: Keywords,
    threads: Option<usize>,
    own: Option<(String, Bound<'_, PyAny>)>,
) -> PyResult<Views> {
    let own = own.map(|(name, wrapped)| Function::new(name, wrapped)).transpose()?;
    let mut options = keywords.options().map_err(|cause| job::raise(job::bad_input(cause)))?;
    let Keywords { trace, out, draw, save, .. } = keywords;
    let files = SolutionFiles { out, draw, save };
    let template = read(py, network, bom, &mut options.settings.time_limit)?;
    let is_small = template.network().agent_count() < MIN_AGENTS_FOR_THREADS;
    job::run_with(py, threads.or(is_small.then_some(1)), None, |progress, caller| {
        if let Some(function) = own {
            options = options.with_own_method(function.on(caller));
        }
        let solution =
            tasks::solve_to_files(&template, options, trace.as_deref(), &files, false, progress)?;
        if let Some(reason) = &solution.unproven {
            progress.notice(&format!("the optimum is not proven: {reason}"));
        }
        Ok(Views(solution))
    })
}

/// The names of the built-in networks.
#[pyfunction]
pub fn networks() -> Vec<&'static str> {
    dataset::BUILT_IN_NAMES.to_vec()
}
