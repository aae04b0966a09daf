//! What every reader of users' files shares: decoding, a document tree, and errors with places.
//!
//! A reader decodes its file with [`read_text`], turns it into a tree with [`Node::parse`], and
//! walks the tree. Each accessor notes what is wrong in [`Problems`] and returns `None`, so the
//! walk goes on and the user hears of every mistake at once.
//!
//! ```
//! use chainsum_dataset::source::{Node, Problems};
//!
//! let plan = Node::parse("runs = 2.5\nsede = 1", "plan.toml")?;
//! let mut problems = Problems::new("plan.toml");
//! let fields = plan.fields("the plan", &["runs", "seed"], &mut problems).unwrap();
//! assert_eq!(fields.get("runs").unwrap().whole::<u32>("runs", &mut problems), None);
//! assert_eq!(
//!     problems.finish().unwrap_err().to_string(),
//!     "plan.toml:1: runs 2.5 is not a whole number\n\
//!      plan.toml:2: unknown key \"sede\" in the plan; did you mean \"seed\"?"
//! );
//! # Ok::<(), chainsum_dataset::ReadError>(())
//! ```

mod error;
mod nearest;
mod node;
pub(crate) mod number;
mod syntax;
pub(crate) mod text;

pub(crate) use error::Labels;
pub use error::{Place, Problems, ReadError};
pub(crate) use nearest::{did_you_mean, namesake, nearest_name};
pub use nearest::{nearest, suggestion};
pub use node::{Fields, Node, Value};
pub use syntax::MAX_NESTING;
pub(crate) use syntax::Syntax;
pub use text::{MAX_FILE_BYTES, decode_text, read_text};
