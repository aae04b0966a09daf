//! An [`Explanation`](chainsum_engine::Explanation) as text, a page, or sheets.

mod findings;
mod page;
mod text;

pub use findings::{findings, report_sheets};
pub use page::page;
pub use text::text;
