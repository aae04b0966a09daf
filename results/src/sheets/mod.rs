//! Plans and explanations as tables of typed cells, for spreadsheets and other programs.

mod folded;
mod plan;
mod sheet;

pub use plan::plan;
pub use sheet::{Datum, Sheet, workbook};
