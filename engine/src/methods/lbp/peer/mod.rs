//! `lbp-r` as one agent runs it, with nothing but its own terms and its partners' messages.
//!
//! A [`Peer`] does no I/O. Whoever holds it carries what it [sends](Peer::outgoing) to the other end
//! of each link, in order and at any pace, and hands it what [arrives](Peer::receive). Peers then
//! pass the messages and find the trades of [`solve`](crate::solve), for a network with no changes.
//! In a network that falls into pieces, each piece stops when it alone has converged.
//!
//! ```
//! use chainsum_engine::peer::{Peer, Wiring};
//! use chainsum_engine::{Consumer, Producer, Settings};
//!
//! let (settings, wiring) = (Settings::default(), |is_root| Wiring::new(vec![(0, "bread".into())], is_root));
//! let oven = Producer::new("Oven", "bread", "0.5".parse()?, 4);
//! let cafe = Consumer::new("Cafe", "bread", "2.5".parse()?, 3);
//! let mut oven = Peer::producer(&oven, &wiring(true), &settings, 1)?;
//! let mut cafe = Peer::consumer(&cafe, &wiring(false), &settings, 1)?;
//! while oven.result().is_none() {
//!     oven.outgoing().try_for_each(|(link, message)| cafe.receive(link, message))?;
//!     cafe.outgoing().try_for_each(|(link, message)| oven.receive(link, message))?;
//! }
//! assert_eq!(oven.result().unwrap().trades, [(0, 3)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod inbox;
mod message;
mod steps;
mod wiring;

use std::collections::HashMap;

use self::inbox::Port;
pub use self::message::Message;
pub use self::wiring::Wiring;
use super::channel::{Channel, LinkEnd};
use super::graph::Graph;
use super::pull::PriceTally;
use super::scalar::star::{CENTRE, Star};
use super::schedule::REINFORCED_LIMIT;
use crate::model::ids::LinkId;
use crate::model::{Consumer, GoodId, InvalidNetwork, Network, Producer};
use crate::run::{Ending, Settings};

/// Why a peer cannot be made, or cannot take a message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PeerError {
    /// Its terms, its wiring or the settings do not suit `lbp-r`.
    #[error("{0}")]
    Refused(String),
    /// A line of text is no [`Message`].
    #[error("{0:?} is no message")]
    Unreadable(String),
    /// A message is corrupt or ill-timed. The peer is as it was.
    #[error("the message {message:?} over link {link} is refused: {cause}")]
    Rejected {
        /// The link's number.
        link: u32,
        /// The start of the message's text.
        message: String,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// The peer cannot go on, and takes no more messages.
    #[error("the peer has given up: {0}")]
    Failed(&'static str),
}

/// What a peer knows once its part in a run is over.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PeerResult {
    /// The units that it makes or takes.
    pub level: u32,
    /// Each link that carries anything, with its units.
    pub trades: Vec<(u32, u32)>,
    /// Whether the run converged, or reached its round limit.
    pub ending: Ending,
    /// The rounds of the run.
    pub rounds: u32,
}

/// What a peer is waiting for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The token.
    Outside,
    /// The token's return through this port.
    Asking(usize),
    /// The typical price.
    Tallied,
    /// A message of this round from each partner.
    Listening,
    /// Its children's reports.
    Polling,
    /// The verdict, having reported this.
    Reported(bool),
    /// The closing messages.
    Closing(Ending),
    Failed(&'static str),
}

/// One agent of a run of `lbp-r`. See the [module](self).
pub struct Peer {
    star: Star,
    ports: Vec<Port>,
    port_of_link: HashMap<u32, usize>,
    stage: Stage,
    parent: Option<usize>,
    /// Of its subtree.
    tally: PriceTally,
    /// The last round whose messages it has sent, and the last after which its choice changed.
    round: u32,
    changed_in: u32,
    limit: u32,
    outgoing: Vec<(u32, Message)>,
    result: Option<PeerResult>,
}

impl Peer {
    /// A producer. All peers of a run must have the same `seed` and `settings`, of which they read
    /// the round limit, the damping and the loss.
    ///
    /// # Errors
    /// If its terms are beyond the paper's model, or a link is repeated or is for none of its goods.
    pub fn producer(
        terms: &Producer,
        wiring: &Wiring,
        settings: &Settings,
        seed: u64,
    ) -> Result<Self, PeerError> {
        Self::new(Network::new("", std::slice::from_ref(terms), &[]), wiring, settings, seed)
    }

    /// A consumer.
    ///
    /// # Errors
    /// As [`producer`](Self::producer).
    pub fn consumer(
        terms: &Consumer,
        wiring: &Wiring,
        settings: &Settings,
        seed: u64,
    ) -> Result<Self, PeerError> {
        Self::new(Network::new("", &[], std::slice::from_ref(terms)), wiring, settings, seed)
    }

    fn new(
        alone: Result<Network, InvalidNetwork>,
        wiring: &Wiring,
        settings: &Settings,
        seed: u64,
    ) -> Result<Self, PeerError> {
        let alone = alone.map_err(|cause| PeerError::Refused(cause.to_string()))?;
        settings.validate().map_err(|cause| PeerError::Refused(cause.to_string()))?;
        if let Some(feature) = alone.beyond_paper() {
            return Err(PeerError::Refused(format!("lbp-r cannot take this agent: {feature}")));
        }
        let mut links: Vec<_> = wiring.links.iter().collect();
        links.sort_unstable();
        let (mut ports, mut counts) = (Vec::new(), Vec::new());
        let mut add_side = |good: GoodId, is_sale, ratio: u32| {
            let own = links.iter().filter(|link| link.1 == alone.good_name(good));
            let width = ratio * alone.quantity(CENTRE);
            counts.push(own.clone().count());
            ports.extend(own.map(|&&(link, _)| Port { link, is_sale, width, ..Port::default() }));
        };
        alone.output(CENTRE).into_iter().for_each(|good| add_side(good, true, 1));
        alone.inputs(CENTRE).for_each(|(good, ratio)| add_side(good, false, ratio));
        let port_of_link: HashMap<_, _> = ports.iter().map(|port| port.link).zip(0..).collect();
        if port_of_link.len() < links.len() {
            let name = alone.agent_name(CENTRE);
            return Err(PeerError::Refused(format!(
                "{name} has a link twice, or one for a good that it does not trade"
            )));
        }
        let end = |port: &Port| {
            LinkEnd::pair(seed, LinkId::new(port.link as usize))[usize::from(!port.is_sale)]
        };
        let (graph, channel) = (
            Graph::star(alone.is_producer(CENTRE), &counts),
            Channel::new(&super::reinforced(settings)),
        );
        let mut peer = Self {
            star: Star::new(graph, alone.terms().clone(), channel, ports.iter().map(end).collect()),
            outgoing: ports.iter().map(|port| (port.link, Message::Hello(port.width))).collect(),
            ports,
            port_of_link,
            stage: Stage::Outside,
            parent: None,
            tally: PriceTally::of(alone.price(CENTRE)),
            round: 0,
            changed_in: 0,
            limit: settings.max_rounds.unwrap_or(REINFORCED_LIMIT),
            result: None,
        };
        if wiring.is_root {
            peer.pass_token(0);
        }
        peer.advance().map(|()| peer)
    }

    /// Takes the next message over a link, and does all that it then can.
    ///
    /// # Errors
    /// If the link is not one of its own, or the message is corrupt or comes out of turn. Also if
    /// its links turn out too wide, or its messages too large, to hold.
    pub fn receive(&mut self, link: u32, message: Message) -> Result<(), PeerError> {
        if let Stage::Failed(cause) = self.stage {
            return Err(PeerError::Failed(cause));
        }
        let reject = |cause| PeerError::Rejected {
            link,
            message: message.to_string().chars().take(60).collect(),
            cause,
        };
        let &port = self.port_of_link.get(&link).ok_or_else(|| reject("there is no such link"))?;
        self.objection(port, &message).map_or(Ok(()), |cause| Err(reject(cause)))?;
        self.take_in(port, message);
        self.advance()
    }

    /// The messages that it has to send, each with its link, in order.
    pub fn outgoing(&mut self) -> impl Iterator<Item = (u32, Message)> + use<> {
        std::mem::take(&mut self.outgoing).into_iter()
    }

    /// Its trades, once it expects no more messages. It may still have some to send.
    pub fn result(&self) -> Option<&PeerResult> {
        self.result.as_ref()
    }
}
