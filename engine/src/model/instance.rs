//! One problem for a method: a network, and what happens to it during the run.

use crate::model::change::Renumbering;
use crate::model::limits::MAX_ROUNDS;
use crate::model::{AgentId, Change, ChangeError, Network};

/// Each stage keeps a network, so stages x (agents + inputs) is bounded.
const MAX_STAGED_ENTRIES: usize = 20_000_000;

/// A network with its changes, all validated before any run starts.
#[derive(Clone, Debug)]
pub struct Instance {
    first: Network,
    stages: Vec<Stage>,
    changes: Vec<(u32, Change)>,
    seed: u64,
}

/// The network after all the changes of one round.
#[derive(Clone, Debug)]
pub(crate) struct Stage {
    /// The first round whose messages see this network.
    pub round: u32,
    pub network: Network,
    /// Each agent's id in the network before this stage, or `None` for a newcomer.
    pub earlier_ids: Vec<Option<AgentId>>,
}

impl Instance {
    /// An instance in which nothing changes.
    pub fn new(network: Network) -> Self {
        Self { first: network, stages: Vec::new(), changes: Vec::new(), seed: 0 }
    }

    /// Sets the seed of what a method draws, such as the order of play or the messages that are lost.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Adds a change that takes effect before the messages of `round`. Rounds count from 1, and
    /// changes are added in order of round.
    ///
    /// # Errors
    /// If the change names nobody, brings back a departed agent or makes the network invalid.
    /// The instance is then as it was.
    pub fn add_change(&mut self, round: u32, change: Change) -> Result<(), ChangeError> {
        let earliest = self.last_change_round().max(1);
        if !(earliest..=MAX_ROUNDS).contains(&round) {
            return Err(ChangeError::BadRound { round, earliest });
        }
        if let Some(name) = change.newcomer().filter(|name| self.has_departed(name)) {
            return Err(ChangeError::Departed(name.to_owned()));
        }
        let (network, renumbering) = change.apply(self.last())?;
        let entries = network.agent_count() + network.terms().ratios.len();
        if self.stages.len() * entries > MAX_STAGED_ENTRIES {
            return Err(ChangeError::TooMany);
        }
        let mut earlier_ids = match self.stages.pop_if(|stage| stage.round == round) {
            Some(stage) => stage.earlier_ids,
            None => self.last().agents().map(Some).collect(),
        };
        match renumbering {
            Renumbering::None => {}
            Renumbering::Inserted(agent) => earlier_ids.insert(agent.index(), None),
            Renumbering::Removed(agent) => drop(earlier_ids.remove(agent.index())),
        }
        self.stages.push(Stage { round, network, earlier_ids });
        self.changes.push((round, change));
        Ok(())
    }

    /// The network before any change.
    #[inline]
    pub fn first(&self) -> &Network {
        &self.first
    }

    /// The network after all changes. An outcome's ids and its optimum belong to this one.
    #[inline]
    pub fn last(&self) -> &Network {
        self.stages.last().map_or(&self.first, |stage| &stage.network)
    }

    /// The changes with their rounds, in order.
    pub fn changes(&self) -> &[(u32, Change)] {
        &self.changes
    }

    /// The seed of what a method draws.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The first network, then that of each stage.
    #[inline]
    pub(crate) fn networks(&self) -> impl Iterator<Item = &Network> {
        std::iter::once(&self.first).chain(self.stages.iter().map(|stage| &stage.network))
    }

    /// The same course of events on other [`networks`](Self::networks), with the same agents.
    pub(crate) fn on_networks(&self, mut networks: Vec<Network>) -> Self {
        let first = networks.remove(0);
        let stages = self.stages.iter().zip(networks).map(|(stage, network)| Stage {
            round: stage.round,
            network,
            earlier_ids: stage.earlier_ids.clone(),
        });
        Self { first, stages: stages.collect(), changes: self.changes.clone(), seed: self.seed }
    }

    pub(crate) fn stages(&self) -> &[Stage] {
        &self.stages
    }

    /// The round of the last change, or 0.
    pub(crate) fn last_change_round(&self) -> u32 {
        self.stages.last().map_or(0, |stage| stage.round)
    }

    fn has_departed(&self, name: &str) -> bool {
        self.changes.iter().any(|(_, change)| match change {
            Change::RemoveProducer { agent } | Change::RemoveConsumer { agent } => agent == name,
            _ => false,
        })
    }
}

impl From<Network> for Instance {
    fn from(network: Network) -> Self {
        Self::new(network)
    }
}
