//! Networks of producers and consumers, validated once on the way in.

mod agents;
mod beyond;
mod cache;
mod edit;
mod fault;
mod flows;
mod network;
mod order;
mod structure;
mod terms;
mod validate;

pub(crate) use agents::Recipe;
pub use agents::{Consumer, Input, NoSurplus, Output, Producer};
pub use fault::{Fault, Field, InvalidNetwork};
pub use flows::Flows;
pub use network::Network;
pub(crate) use structure::Structure;
pub use terms::Terms;
