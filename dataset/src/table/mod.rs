//! Tables in CSV, TSV or a worksheet: a network with an agent per row, or a bill of materials.
//!
//! [`delimited`] and [`workbook`] turn a file into rows, and one [`sheet::Sheet`] reads those, so
//! a table means the same however it is saved.

mod agent_list;
mod agent_row;
mod bom_columns;
mod bom_levels;
mod bom_lines;
mod bom_reader;
mod cells;
pub(crate) mod delimited;
mod header;
mod headings;
mod lookalikes;
mod markup;
mod merged;
mod names;
mod numeral;
mod reader;
mod roles;
mod row;
pub(crate) mod sheet;
mod units;
mod unread;
pub(crate) mod workbook;
mod worksheet;
pub(crate) mod writer;
