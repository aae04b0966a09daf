//! Where outcomes go: records, archives, statistics, tables and plots.
//!
//! A [`Design`] spells a sweep out cell by cell and cuts it into [`Span`]s of runs. The
//! [`Record`]s of a span make one chunk, which an [`archive::Writer`] stores. An
//! [`archive::Archive`] maps the chunks again for a [`Summary`], an [`export()`] or a [`report()`].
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
mod design;
pub mod explanation;
mod export;
mod page;
pub mod picture;
mod plot;
mod record;
mod report;
pub mod sheets;
mod statistics;
mod summary;
pub mod tables;
pub mod text;

pub use design::{CELL_COLUMNS, Cell, Design, Group, Shard, Solver, Span, StoredNetwork};
pub use export::{ExportError, ExportFormat, export};
pub use record::{Class, Record, Status};
pub use report::report;
pub use statistics::Estimate;
pub use summary::{Line, PairedTally, Summary, Tally};
