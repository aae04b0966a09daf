//! An [`Explanation`](chainsum_engine::Explanation) as text or a page.

mod findings;
mod headlines;
mod page;
mod restate;
mod text;

pub use page::page;
pub use text::text;
#[doc(hidden)]
pub use {
    findings::{findings, report_sheets},
    page::page_of,
    restate::restate,
};
