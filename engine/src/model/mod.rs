//! Networks of producers and consumers, validated once on the way in, and their changes.

mod agents;
mod beyond;
mod builders;
mod cache;
mod change;
mod edit;
mod fault;
mod flows;
pub mod ids;
mod instance;
pub mod limits;
mod network;
mod order;
mod structure;
mod terms;
mod validate;

pub(crate) use agents::Recipe;
pub use agents::{Consumer, Input, NoSurplus, Output, Producer};
pub use change::{Change, ChangeError};
pub use fault::{Fault, Field, InvalidNetwork};
pub use flows::Flows;
pub use ids::{AgentId, GoodId};
pub use instance::Instance;
pub(crate) use instance::Stage;
pub use network::Network;
pub(crate) use structure::Structure;
pub use terms::Terms;
