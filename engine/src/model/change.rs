//! The nine kinds of change to a running network (sections V-B to V-I).

use crate::model::{AgentId, Consumer, InvalidNetwork, Network, Producer, Recipe};
use crate::numbers::{Amount, Money};

/// Something that happens to a network during a run. Agents are named, as in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "`agent`, `good` and `to` mean the same in every variant")]
pub enum Change {
    /// A producer's cost changes.
    Cost { agent: String, to: Money },
    /// The ratio of a producer's input changes.
    Ratio { agent: String, good: String, to: u32 },
    /// A consumer's value changes.
    Value { agent: String, to: Money },
    /// A producer's capacity changes.
    Capacity { agent: String, to: u32 },
    /// A consumer's demand changes.
    Demand { agent: String, to: u32 },
    /// A producer joins, after the other producers.
    AddProducer(Producer),
    /// A consumer joins, after the other consumers.
    AddConsumer(Consumer),
    /// A producer leaves for good.
    RemoveProducer { agent: String },
    /// A consumer leaves for good.
    RemoveConsumer { agent: String },
    /// The amount of any agent's input changes: a change of ratio that need not be whole.
    Amount { agent: String, good: String, to: Amount },
}

/// Why a change cannot happen.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum ChangeError {
    #[error("there is no {role} named {agent:?} at that round")]
    Nobody { role: &'static str, agent: String },
    #[error("{agent} has no input {good:?}")]
    NoSuchInput { agent: String, good: String },
    #[error("the name {0:?} is taken; each agent needs its own")]
    NameTaken(String),
    #[error("{0} has left, and a departed agent cannot rejoin")]
    Departed(String),
    #[error("round {round} must be from {earliest} to {}", super::limits::MAX_ROUNDS)]
    BadRound { round: u32, earliest: u32 },
    #[error("too many rounds with changes for a network this large; group them into fewer rounds")]
    TooMany,
    #[error(transparent)]
    Invalid(#[from] InvalidNetwork),
}

/// How a change renumbers the agents.
pub(crate) enum Renumbering {
    None,
    Inserted(AgentId),
    Removed(AgentId),
}

impl Change {
    pub(crate) fn apply(&self, network: &Network) -> Result<(Network, Renumbering), ChangeError> {
        let find = |agent: &String, is_producer| {
            let role = if is_producer { "producer" } else { "consumer" };
            let found = network.find_agent(agent);
            found
                .filter(|&id| network.is_producer(id) == is_producer)
                .ok_or_else(|| ChangeError::Nobody { role, agent: agent.clone() })
        };
        let set_price = |agent: AgentId, to: Money| {
            let mut terms = network.terms().clone();
            terms.prices[agent.index()] = to;
            network.with_terms(terms)
        };
        let set_quantity = |agent: AgentId, to: u32| {
            let mut terms = network.terms().clone();
            terms.quantities[agent.index()] = to;
            network.with_terms(terms)
        };
        let set_amount = |id: AgentId, good: &String, to: Amount| {
            let position = network.inputs(id).position(|input| network.good_name(input.0) == good);
            let position = position.ok_or_else(|| ChangeError::NoSuchInput {
                agent: network.agent_name(id).to_owned(),
                good: good.clone(),
            })?;
            Ok::<_, ChangeError>(network.with_input_amount(id, position, to)?)
        };
        let changed = match self {
            Self::Cost { agent, to } => set_price(find(agent, true)?, *to)?,
            Self::Value { agent, to } => set_price(find(agent, false)?, *to)?,
            Self::Capacity { agent, to } => set_quantity(find(agent, true)?, *to)?,
            Self::Demand { agent, to } => set_quantity(find(agent, false)?, *to)?,
            Self::Ratio { agent, good, to } => set_amount(find(agent, true)?, good, (*to).into())?,
            Self::Amount { agent, good, to } => {
                let nobody = || ChangeError::Nobody { role: "agent", agent: agent.clone() };
                set_amount(network.find_agent(agent).ok_or_else(nobody)?, good, *to)?
            }
            Self::AddProducer(producer) => return join(network, &producer.into()),
            Self::AddConsumer(consumer) => return join(network, &consumer.into()),
            Self::RemoveProducer { agent } => return remove(network, find(agent, true)?),
            Self::RemoveConsumer { agent } => return remove(network, find(agent, false)?),
        };
        Ok((changed, Renumbering::None))
    }

    /// The name that the change brings into the network.
    pub(crate) fn newcomer(&self) -> Option<&str> {
        match self {
            Self::AddProducer(Producer { name, .. }) | Self::AddConsumer(Consumer { name, .. }) => {
                Some(name)
            }
            _ => None,
        }
    }
}

fn join(network: &Network, recipe: &Recipe<'_>) -> Result<(Network, Renumbering), ChangeError> {
    if network.find_agent(recipe.name).is_some() {
        return Err(ChangeError::NameTaken(recipe.name.to_owned()));
    }
    let (network, agent) = network.with_agent(recipe)?;
    Ok((network, Renumbering::Inserted(agent)))
}

fn remove(network: &Network, agent: AgentId) -> Result<(Network, Renumbering), ChangeError> {
    Ok((network.without_agent(agent)?, Renumbering::Removed(agent)))
}
