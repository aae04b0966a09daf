//! Where outcomes go: records, archives, statistics, tables and plots.
//!
//! Open a sweep as an [`archive::Archive`], and take a [`Summary`], an [`export()`] or a
//! [`report()`] of it. Its [`Design`] lists the cells, and each run of a cell is a [`Record`].
//! [`picture`] draws a network with its trades, and [`explanation`] renders what `explain` finds.
//!
//! ```
//! use chainsum_results::Summary;
//! use chainsum_results::archive::Archive;
//!
//! let archive = Archive::open("tests/archive-v1".as_ref())?;
//! let summary = Summary::new(&archive, &["network", "method"])?;
//! let efficiency = summary.find(&["simple", "lbp"]).and_then(|tally| tally.efficiency());
//! assert!(efficiency.is_some_and(|efficiency| efficiency.value > 0.5));
//! # Ok::<(), chainsum_results::archive::ArchiveError>(())
//! ```

pub mod archive;
mod curve;
mod design;
pub mod explanation;
mod export;
mod figure;
#[doc(hidden)]
pub mod folded;
mod page;
pub mod picture;
mod plot;
mod record;
mod report;
#[doc(hidden)]
pub mod sheets;
mod statistics;
mod summary;
pub mod tables;
#[doc(hidden)]
pub mod text;

pub use design::{
    CELL_COLUMNS, Cell, Column, ColumnKind, Design, Group, Shard, Solver, Span, StoredNetwork,
    Variant,
};
pub use export::{ExportError, ExportFormat, export};
pub use figure::Reading;
pub use record::{Class, Record, Status};
pub use report::{report, report_figures, report_with_warnings};
pub use statistics::Estimate;
pub use summary::{Line, Measure, PairedTally, Summary, SummaryTable, TableFormat, Tally};
#[doc(hidden)]
pub use {
    curve::CurveSums,
    figure::{SECONDS, SHORTFALL, TOTAL_COST},
};
