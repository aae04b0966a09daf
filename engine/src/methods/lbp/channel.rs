//! What becomes of a message between its sender and its use: it may be lost, damped and pulled.

use super::damping::Damping;
use super::pull::{self, Pull};
use crate::model::ids::LinkId;
use crate::numbers::Random;
use crate::run::Settings;

/// Keeps the links' draws apart from whatever else a run draws from its seed.
const LINK_STREAM: u64 = u64::from_le_bytes(*b"lbp-link");

/// The same for all links of a run.
#[derive(Clone, Copy)]
pub(crate) struct Channel {
    pub damping: Option<Damping>,
    pub loss: Option<Loss>,
    /// Whether links pull, as they do in `lbp-r`.
    pub pulls: bool,
}

impl Channel {
    pub fn new(settings: &Settings) -> Self {
        let loss = Some(Loss((settings.loss * (1_u64 << 32) as f64) as u32)).filter(|l| l.0 > 0);
        Self { damping: Damping::new(settings), loss, pulls: settings.is_reinforced }
    }

    /// Whether the ends of a link keep more than its messages. If not, a round's messages decide
    /// all later ones.
    pub fn has_memory(self) -> bool {
        self.pulls || self.loss.is_some()
    }

    /// Whether messages stay multiples of whatever divides all prices.
    pub fn keeps_factors(self) -> bool {
        self.damping.is_none() && !self.pulls
    }
}

/// The chance that a message is lost, in units of 2^-32.
#[derive(Clone, Copy)]
pub(crate) struct Loss(u32);

impl Loss {
    /// Moves a port's stream on by a round, and says whether its message is lost. This is a Weyl
    /// sequence under MurmurHash3's finaliser, which vectors of 32 bits can follow.
    #[inline(always)]
    pub fn strikes(self, stream: &mut u32) -> bool {
        *stream = stream.wrapping_add(0x9e37_79b9);
        let mixed = (*stream ^ *stream >> 16).wrapping_mul(0x85eb_ca6b);
        let mixed = (mixed ^ mixed >> 13).wrapping_mul(0xc2b2_ae35);
        mixed ^ mixed >> 16 < self.0
    }
}

/// What one end of a link keeps from round to round, beside the message that it holds.
#[derive(Clone, Copy, Default)]
pub(crate) struct LinkEnd {
    /// Decides which of the messages to this end are lost.
    pub stream: u32,
    pub pull: Pull,
}

impl LinkEnd {
    /// The seller's end and the buyer's, before the first round.
    pub fn pair(seed: u64, link: LinkId) -> [Self; 2] {
        let mut random = Random::new(&[seed, LINK_STREAM, link.index() as u64]);
        let pull = Pull::new(random.between(0, pull::MAX_LINK_COST));
        [(); 2].map(|()| Self { stream: random.word() as u32, pull })
    }

    /// Takes a round's message, sent with the partner's choice, beside this end's `own`. Returns
    /// whether it has arrived.
    pub fn hear(&mut self, channel: Channel, own: u32, partners: u32) -> bool {
        let is_lost = channel.loss.is_some_and(|loss| loss.strikes(&mut self.stream));
        self.pull.tighten(own, if is_lost { self.pull.heard } else { partners });
        !is_lost
    }
}
