//! A sweep as an archive keeps it: its cells, and the chunks that their runs are cut into.

mod cells;
mod difference;
mod spans;

pub use cells::{
    CELL_COLUMNS, Cell, Column, ColumnKind, Design, Group, Solver, StoredNetwork, Variant,
};
pub use spans::{Shard, Span};
