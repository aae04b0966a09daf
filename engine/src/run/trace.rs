//! Which agents a round's trace names.

use crate::model::Network;

/// Each agent's level as the tracer last heard it. All start at 0.
#[derive(Default)]
pub(crate) struct TracedLevels(pub Vec<u32>);

impl TracedLevels {
    /// Takes a round's levels, and returns those that are new, with their agents' names.
    pub fn update(&mut self, network: &Network, levels: Vec<u32>) -> Vec<(String, u32)> {
        let mut before = std::mem::replace(&mut self.0, levels);
        before.resize(self.0.len(), 0);
        let changed =
            network.agents().filter(|agent| self.0[agent.index()] != before[agent.index()]);
        changed.map(|agent| (network.agent_name(agent).to_owned(), self.0[agent.index()])).collect()
    }
}
