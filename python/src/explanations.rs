//! An analyst's questions about one network.

use std::path::PathBuf;

use chainsum::results::explanation;
use chainsum::{ExplainOptions, explanation_json, tasks};
use pyo3::prelude::*;

use crate::job;
use crate::solutions::{File, checked, read};

/// The keywords of `chainsum.explain`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keywords {
    without: Vec<String>,
    set: Vec<String>,
    seed: Option<u64>,
    effort: u32,
    time_limit: Option<f64>,
    out: Option<PathBuf>,
    threads: Option<usize>,
}

/// An explanation as JSON, text and a page.
#[pyfunction]
pub fn explain(
    py: Python<'_>,
    network: File,
    bom: Option<File>,
    keywords: Keywords,
) -> PyResult<(String, String, String)> {
    let Keywords { without, set, seed, effort, time_limit, out, threads } = keywords;
    let time_limit = checked("time_limit", time_limit, tasks::values::seconds);
    let mut time_limit = time_limit.map_err(|cause| job::raise(job::bad_input(cause)))?;
    let template = read(py, network, bom, &mut time_limit)?;
    job::run(py, threads, None, |progress| {
        let mut options = ExplainOptions::default();
        (options.without, options.set, options.seed, options.effort) = (without, set, seed, effort);
        options.time_limit = time_limit;
        let found =
            tasks::explain_to_file(&template, options, out.as_deref(), &|_, _| (), progress)?;
        let page = explanation::page_of(&found, template.expansion().map(|it| &**it));
        Ok((explanation_json(&found), explanation::text(&found), page))
    })
}
