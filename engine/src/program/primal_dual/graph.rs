//! What price rounds need to know of agents and goods.

/// With fewer edges than this, a round is over before a second thread could help.
const LARGE_EDGES: usize = 16_000;
/// The agents or goods that a thread takes at a time.
pub(crate) const ITEMS_PER_TASK: usize = 1_024;

/// Agents joined to the goods that they trade. A **flow** is what a unit of an agent's level adds
/// to a good's surplus.
pub(crate) trait Graph: Sync {
    fn agent_count(&self) -> usize;

    fn good_count(&self) -> usize;

    fn edge_count(&self) -> usize;

    /// What a unit of level adds to the value, in millionths.
    fn gain(&self, agent: usize) -> f64;

    fn limit(&self, agent: usize) -> f64;

    /// An agent's goods, with its flows.
    fn flows_of(&self, agent: usize) -> impl Iterator<Item = (usize, f64)>;

    /// A good's traders, with their flows.
    fn flows_at(&self, good: usize) -> impl Iterator<Item = (usize, f64)>;

    /// The size of level to expect.
    fn size(&self, agent: usize) -> f64 {
        self.limit(agent)
    }

    /// A good's least and greatest surplus, unless it must have none.
    #[inline]
    fn tolerated(&self, _good: usize) -> Option<[f64; 2]> {
        None
    }

    /// Whether work on all agents or all goods is worth sharing among threads.
    #[inline]
    fn is_large(&self) -> bool {
        self.edge_count() >= LARGE_EDGES
    }
}
