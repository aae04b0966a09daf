//! Why a network is refused.

use std::fmt;

use crate::model::AgentId;

/// The part of an agent that a [`Fault`] is about, so that a reader can point at it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// The agent's name.
    Name,
    /// A producer's first output or a consumer's first good.
    Good,
    /// An input, by its position.
    Input(usize),
    /// The cost or value.
    Price,
    /// The capacity or demand.
    Quantity,
    /// A producer's output, by its position.
    Output(usize),
    /// The fixed cost.
    FixedCost,
    /// The minimum.
    Minimum,
    /// The required level.
    Required,
}

/// One thing that is wrong with a network.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// Where it is, unless it is about the whole network.
    pub place: Option<(AgentId, Field)>,
    /// The cause, naming the agent.
    pub message: String,
}

impl Fault {
    pub(crate) fn at(agent: AgentId, field: Field, message: String) -> Self {
        Self { place: Some((agent, field)), message }
    }

    pub(crate) fn overall(message: String) -> Self {
        Self { place: None, message }
    }
}

/// Everything that is wrong with a network.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct InvalidNetwork {
    /// At least one fault, in agent order.
    pub faults: Vec<Fault>,
}

impl InvalidNetwork {
    pub(crate) fn unless_empty(mut faults: Vec<Fault>) -> Result<(), Self> {
        if faults.is_empty() {
            return Ok(());
        }
        faults.sort_by_key(|fault| fault.place.map(|(agent, _)| agent));
        Err(Self { faults })
    }
}

impl fmt::Display for InvalidNetwork {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 10;
        let shown: Vec<_> = self.faults.iter().take(SHOWN).map(|fault| &*fault.message).collect();
        formatter.write_str(&shown.join("\n"))?;
        if self.faults.len() > SHOWN {
            write!(formatter, "\nand {} more", self.faults.len() - SHOWN)?;
        }
        Ok(())
    }
}
