//! `chainsum._core`: the workbench's functions, as the Python package calls them.
//!
//! Defaults, docstrings and result types are on the Python side, and `_core.pyi` gives the
//! signatures. All work goes through [`job::run`], which releases the GIL.

mod answers;
mod archives;
mod explanations;
mod job;
mod methods;
mod solutions;
mod sweeps;

#[pyo3::pymodule]
mod _core {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::archives::{merge, parquet, replay, report, summary};
    #[pymodule_export]
    use crate::explanations::explain;
    #[pymodule_export]
    use crate::job::delegated_seconds;
    #[pymodule_export]
    use crate::solutions::{Views, networks, solve};
    #[pymodule_export]
    use crate::sweeps::{Draft, Plan, Writer};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command line, and returns its exit status.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| chainsum::cli::main(arguments))
    }
}
