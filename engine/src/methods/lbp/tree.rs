//! The spanning tree of section IV-I and its diameter, found by messages between neighbours.
//!
//! A token walks depth first. Each agent offers it to its neighbours in turn; one that
//! has held it before declines. When the token goes back to a parent it carries the height and
//! the diameter of the subtree, so the root learns D and sends it down the tree.

use smallvec::SmallVec;

use super::graph::Graph;
use crate::model::{AgentId, Structure};
use crate::numbers::Random;

/// Keeps a drawn tree apart from whatever else a run draws from its seed.
const TREE_STREAM: u64 = u64::from_le_bytes(*b"dfs-tree");

/// The depth-first spanning tree, or one per piece of the network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct SpanningTree {
    /// D: the longest path in any piece, in links.
    pub diameter: u32,
    /// AD: the longest path from a root.
    pub depth: u32,
    pub edges: u64,
    /// The control messages that built the tree and spread D.
    pub messages: u64,
}

/// What a message says.
enum Note {
    Offer,
    Decline,
    Return { height: u32, diameter: u32 },
}

/// What one agent knows.
#[derive(Default)]
struct Knowledge {
    visited: bool,
    parent: Option<AgentId>,
    /// Neighbours still to be offered the token, the next one last.
    untried: SmallVec<[AgentId; 8]>,
    height: u32,
    diameter: u32,
}

impl Knowledge {
    fn take_token(
        &mut self,
        graph: &Graph,
        agent: AgentId,
        parent: Option<AgentId>,
        arrange: &mut impl FnMut(&mut [AgentId]),
    ) {
        let neighbours = graph.ports_of(agent).map(|port| graph.partner(port));
        self.untried = neighbours.filter(|&neighbour| Some(neighbour) != parent).collect();
        arrange(&mut self.untried);
        (self.visited, self.parent) = (true, parent);
    }

    /// The token holder's next message, or `None` when it is a root that has finished.
    fn pass_token(&mut self) -> Option<(AgentId, Note)> {
        let Self { height, diameter, parent, .. } = *self;
        let offer = self.untried.pop().map(|neighbour| (neighbour, Note::Offer));
        offer.or(parent.map(|parent| (parent, Note::Return { height, diameter })))
    }
}

impl Structure {
    #[inline]
    pub fn spanning_tree(&self) -> &SpanningTree {
        self.caches[1].get_or_init(|| SpanningTree::new(self.graph()))
    }
}

impl SpanningTree {
    /// From the first agent, with neighbours in agent order.
    pub fn new(graph: &Graph) -> Self {
        Self::walk(graph, |agents| agents.sort_unstable_by(|a, b| b.cmp(a)))
    }

    /// From a random agent, with neighbours in a random order.
    pub fn drawn(graph: &Graph, seed: u64) -> Self {
        let mut random = Random::new(&[seed, TREE_STREAM]);
        Self::walk(graph, |agents| random.shuffle(agents))
    }

    /// `arrange` orders the candidates for roots, and each agent's neighbours, the first last.
    fn walk(graph: &Graph, mut arrange: impl FnMut(&mut [AgentId])) -> Self {
        let mut roots: Vec<_> = graph.agents().collect();
        arrange(&mut roots);
        let mut agents: Vec<_> = graph.agents().map(|_| Knowledge::default()).collect();
        let mut tree = Self::default();
        for root in roots.into_iter().rev() {
            if agents[root.index()].visited {
                continue;
            }
            agents[root.index()].take_token(graph, root, None, &mut arrange);
            let (mut sender, mut in_flight) = (root, agents[root.index()].pass_token());
            while let Some((receiver, note)) = in_flight {
                tree.messages += 1;
                let agent = &mut agents[receiver.index()];
                in_flight = match note {
                    Note::Offer if agent.visited => Some((sender, Note::Decline)),
                    Note::Offer => {
                        tree.edges += 1;
                        agent.take_token(graph, receiver, Some(sender), &mut arrange);
                        agent.pass_token()
                    }
                    Note::Decline => agent.pass_token(),
                    Note::Return { height, diameter } => {
                        agent.diameter =
                            agent.diameter.max(diameter).max(agent.height + height + 1);
                        agent.height = agent.height.max(height + 1);
                        agent.pass_token()
                    }
                };
                sender = receiver;
            }
            tree.diameter = tree.diameter.max(agents[root.index()].diameter);
            tree.depth = tree.depth.max(agents[root.index()].height);
        }
        tree.messages += tree.edges;
        tree
    }
}
