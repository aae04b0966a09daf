//! An [`Explanation`](chainsum_engine::Explanation) as text or a page.

mod findings;
mod page;
mod text;

#[doc(hidden)]
pub use findings::{findings, report_sheets};
pub use page::page;
pub use text::text;
