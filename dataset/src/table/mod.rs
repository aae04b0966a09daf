//! Tables in CSV, TSV or a worksheet: a network with an agent per row, or a bill of materials.
//!
//! [`delimited`] and [`worksheet`] turn a file into rows, and one [`reader::TableReader`] reads
//! those, so a table means the same however it is saved. Where there are lanes, periods or tables
//! with no roles, it keeps the rows for [`planning`]. A [`book::Book`] chooses among several tables.

mod agent_list;
mod agent_row;
mod bom_columns;
mod bom_levels;
mod bom_lines;
mod bom_reader;
pub(crate) mod book;
mod cells;
pub(crate) mod delimited;
mod header;
mod headings;
mod lookalikes;
mod markup;
mod merged;
mod names;
mod network_reader;
mod numeral;
mod planning;
mod reader;
mod roles;
mod row;
mod units;
mod unread;
pub(crate) mod workbook;
mod worksheet;
pub(crate) mod writer;
