//! What an explanation is about: the things that can fail, or be given more room.

use crate::model::limits::UNLIMITED;
use crate::model::{AgentId, GoodId, Network};

/// A producer, lane, site or stock as its user knows it, over all periods.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Subject {
    /// Unique among the subjects.
    pub name: String,
    /// The agents that are idle if it fails. With none, that is not asked.
    pub failing: Vec<AgentId>,
    /// The agents whose quantities are its capacity.
    pub limiting: Vec<AgentId>,
}

/// All of a flat network that stands for something of its user's.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    /// What is ranked.
    pub subjects: Vec<Subject>,
    /// Those whose demand may go unserved.
    pub consumers: Vec<AgentId>,
    /// Those whose prices are listed.
    pub goods: Vec<GoodId>,
}

impl Outline {
    /// That of a network which was written as it is.
    pub(super) fn of(network: &Network) -> Self {
        let producers = network.agents().take(network.producer_count());
        let subject = |agent| Subject {
            name: network.agent_name(agent).to_owned(),
            failing: vec![agent],
            limiting: vec![agent],
        };
        Self {
            subjects: producers.map(subject).collect(),
            consumers: network.agents().skip(network.producer_count()).collect(),
            goods: network.goods().collect(),
        }
    }
}

impl Subject {
    /// The agent that stands for it.
    pub(super) fn first(&self) -> AgentId {
        self.failing.iter().chain(&self.limiting).next().copied().unwrap_or_default()
    }

    pub(super) fn limited(&self, network: &Network) -> impl Iterator<Item = AgentId> + Clone {
        self.limiting.iter().copied().filter(|&agent| network.quantity(agent) != UNLIMITED)
    }

    /// How far these levels are above its capacity, in the period in which they are most so.
    pub(super) fn extra(&self, network: &Network, levels: &[u32]) -> u32 {
        let extra =
            |agent: &AgentId| levels[agent.index()].saturating_sub(network.quantity(*agent));
        self.limiting.iter().map(extra).max().unwrap_or(0)
    }
}

/// The network in which these subjects have no limits.
pub(super) fn freed<'a>(network: &Network, subjects: impl Iterator<Item = &'a Subject>) -> Network {
    network.with_quantities(
        subjects.flat_map(|subject| &subject.limiting).map(|&agent| (agent, UNLIMITED)),
    )
}
