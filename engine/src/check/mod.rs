//! An independent audit of an outcome. It shares no code with the methods.

mod auditor;
mod full;
mod ledger;
mod payments;

pub use auditor::Auditor;
pub use full::{Audit, check};
pub use ledger::{DeadEnd, Surplus, Violation};
