//! All that a peer must be told of the network: its links, and whether it starts the tree.

use crate::methods::lbp::pull::pieces;
use crate::methods::lbp::timeline::refuse_too_many_links;
use crate::model::{AgentId, Network};
use crate::run::SolveError;

/// One agent's place in a network.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wiring {
    /// Each link's number, which both its ends know, and its good. Of two partners that are
    /// equally good, that of the lower number is preferred.
    pub links: Vec<(u32, String)>,
    /// Whether it is the root of the spanning tree. Each piece of a network needs exactly one.
    pub is_root: bool,
}

impl Wiring {
    /// The place of an agent with these links.
    pub fn new(links: Vec<(u32, String)>, is_root: bool) -> Self {
        Self { links, is_root }
    }

    /// That of each agent, with links numbered as [`solve`](crate::solve) numbers them.
    ///
    /// # Errors
    /// If the network has too many links for `lbp-r`.
    pub fn of_all(network: &Network) -> Result<Vec<Self>, SolveError> {
        refuse_too_many_links(&network.structure)?;
        let (graph, mut pieces) = (network.structure.graph(), pieces(network));
        let link = |port: usize| {
            let number = graph.ports[port].link.index() as u32;
            (number, network.good_name(graph.link_at(port).good).to_owned())
        };
        let wiring = |agent: AgentId| {
            Self::new(
                graph.ports_of(agent).map(link).collect(),
                pieces.root(agent.index()) == agent.index(),
            )
        };
        Ok(network.agents().map(wiring).collect())
    }
}
