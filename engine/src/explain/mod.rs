//! Why a plan is as it is.

mod chains;
mod words;

pub use words::why_no_plan;
