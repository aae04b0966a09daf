//! Our figures beside the paper's, and whether they agree.

mod figures;
mod forms;
mod html;
mod sections;

pub use figures::{Figure, PUBLISHED_RUNS, Reproduction, Table};
