//! Where networks come from: users' files, the built-in benchmarks, seeded draws and generators.
//!
//! [`load`] and [`parse`] give a [`Template`]: a validated network in which costs, quantities and
//! ratios may be left out, as its [`OpenTerms`] record. [`Template::complete`] gives the engine's
//! `Network` when nothing is left out; otherwise a seed draws the rest. [`read_changes`] adds what
//! happens during a run, and [`write()`] saves a template in any [`Format`]. A file that is refused
//! gives a [`ReadError`], which lists each problem with its line or cell.
//!
//! ```
//! let file = r#"
//!     producers = [{ name = "Mill", output = "flour", cost = 0.4, capacity = 10 }]
//!     consumers = [{ name = "Baker", good = "flur", value = 2.5, demand = 3 }]
//! "#;
//! let template = chainsum_dataset::parse(file.as_bytes(), "plant.toml")?;
//! assert_eq!(template.complete()?.agent_count(), 2);
//! assert_eq!(
//!     template.warnings()[1],
//!     r#"plant.toml:3: Baker needs "flur", which nobody makes; did you mean "flour"?"#
//! );
//! # Ok::<(), chainsum_dataset::ReadError>(())
//! ```

mod bom;
mod built_in;
mod changes;
mod draft;
pub mod draw;
mod expand;
mod format;
mod generate;
mod origin;
mod orphans;
mod published;
mod read;
#[doc(hidden)]
pub mod source;
mod stated;
mod table;
mod template;
mod what_if;
mod write;
#[doc(hidden)]
pub mod written;

pub use bom::Bom;
pub use built_in::BUILT_IN_NAMES;
pub use changes::{changes_to_toml, parse_changes, read_changes};
pub use format::Format;
pub use generate::{GenerateError, GenerateOptions, generate};
pub use published::{PublishedCell, published};
pub use read::{built_in, load, load_with_bom, parse, parse_with_bom};
#[doc(inline)]
pub use source::{Place, ReadError};
pub use template::{OpenTerms, Template};
pub use write::{WriteError, to_bytes, write};
// For chainsum's other crates.
#[doc(hidden)]
pub use {
    expand::{Expansion, Part},
    generate::generate_within,
    origin::SourceFiles,
    read::parse_tables,
    what_if::edited,
    write::file,
    write::lp_bytes,
    write::xlsx,
};
