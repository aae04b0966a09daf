//! What every run shares: its settings and limits going in, and its outcome coming out.

mod algorithm;
pub mod allocation;
pub mod budget;
pub mod clock;
mod monitor;
mod notes;
mod outcome;
mod parameter;
mod settings;
pub mod trace;
mod trades;

pub use algorithm::{Algorithm, Scope};
pub(crate) use allocation::DeadEnds;
pub use monitor::{Monitor, Standing};
pub use outcome::{Ending, Outcome, RoundTrace, SolveError, Tracer, Trade};
pub use parameter::Parameter;
pub use settings::{Kernel, Rules, Setting, Settings, StopRule};
