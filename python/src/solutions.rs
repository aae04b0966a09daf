//! One method on one network.

use std::ffi::OsString;
use std::path::Path;

use chainsum::dataset::{Bom, Template};
use chainsum::results::picture;
use chainsum::{Solution, cli, dataset};
use pyo3::prelude::*;

use crate::job;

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
        py.detach(|| picture::svg(self.0.instance.last(), &self.0.outcome))
    }

    #[getter]
    fn dot(&self, py: Python<'_>) -> String {
        py.detach(|| picture::dot(self.0.instance.last(), &self.0.outcome))
    }
}

/// A plan: the JSON of a dict, or else a name or a path.
#[derive(FromPyObject)]
pub enum Source {
    Name(String),
    Json(Vec<u8>),
}

/// A name or a path, or else the bytes of a file with what messages call it.
#[derive(FromPyObject)]
pub enum File {
    Name(String),
    Bytes(Vec<u8>, String),
}

/// Reads a network with its bill of materials, and passes its warnings on.
pub fn read(py: Python<'_>, network: &File, bom: Option<&File>) -> PyResult<Template> {
    let template = py.detach(|| {
        let bom = bom.map(|bom| match bom {
            File::Name(path) => Bom::read(Path::new(path)),
            File::Bytes(bytes, label) => Bom::parse(bytes, label),
        });
        let bom = bom.transpose()?;
        match network {
            File::Name(name) => dataset::load_with_bom(name, Path::new("."), bom.as_ref()),
            File::Bytes(bytes, label) => dataset::parse_with_bom(bytes, label, bom.as_ref()),
        }
    });
    let template = template.map_err(job::raise)?;
    template.warnings().iter().try_for_each(|warning| job::warn(py, warning))?;
    Ok(template)
}

/// Solves a network with the flags of `chainsum solve`.
#[pyfunction]
pub fn solve(
    py: Python<'_>,
    network: File,
    bom: Option<File>,
    flags: Vec<OsString>,
    threads: Option<usize>,
) -> PyResult<Views> {
    let template = read(py, &network, bom.as_ref())?;
    let is_small = template.network().agent_count() < MIN_AGENTS_FOR_THREADS;
    job::run(py, threads.or(is_small.then_some(1)), None, |progress| {
        let solution = cli::solve_with_flags(&template, &flags, progress)?;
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
