//! What agents and goods keep when the network changes, under the network's own ids.

use std::collections::BTreeMap;

use crate::model::{AgentId, GoodId, Stage};

/// The state in which work on one network ended.
#[derive(Default)]
pub(super) struct Memory {
    /// The best allocation. Empty if nobody can gain.
    pub levels: Vec<u32>,
    pub value: i64,
    pub bound: i64,
    /// Each agent's latest message in the price rounds.
    pub fractional_levels: Vec<f64>,
    /// Each good's latest price, if it took part.
    pub prices: Vec<Option<f64>>,
    /// The goods' messages, if max-sum was under way.
    pub messages: KeptMessages,
    /// The vector steps that max-sum has taken.
    pub work: u64,
}

/// The cost, in millionths, that each good last quoted to each agent for each level.
pub(super) type KeptMessages = BTreeMap<(GoodId, AgentId, u32), f64>;

impl Memory {
    /// Moves everything to the ids of the next network. Newcomers start at zero.
    pub fn carry_into(&mut self, stage: &Stage) {
        self.levels = renumbered(&self.levels, stage);
        self.fractional_levels = renumbered(&self.fractional_levels, stage);
        if self.messages.is_empty() {
            return;
        }
        let ids = stage.earlier_ids.iter().zip(stage.network.agents());
        let new_ids: BTreeMap<_, _> =
            ids.filter_map(|(&earlier, now)| Some((earlier?, now))).collect();
        let moved =
            |(&(good, agent, level), &cost)| Some(((good, *new_ids.get(&agent)?, level), cost));
        self.messages = self.messages.iter().filter_map(moved).collect();
    }
}

fn renumbered<T: Copy + Default>(items: &[T], stage: &Stage) -> Vec<T> {
    let earlier = |id: &Option<AgentId>| items.get((*id)?.index()).copied();
    stage.earlier_ids.iter().map(|id| earlier(id).unwrap_or_default()).collect()
}
