//! What a peer has heard over each link, and whether a message may come next.

use std::collections::VecDeque;

use super::{Message, Peer, Stage};
use crate::methods::lbp::pull::PriceTally;
use crate::methods::lbp::schedule::is_polled;
use crate::model::limits::{MAX_AGENTS, MAX_PRICE};

/// One end of a link.
#[derive(Default)]
pub(super) struct Port {
    pub link: u32,
    pub is_sale: bool,
    /// The most that this end could carry, and once the partner has said hello, that both could.
    pub width: u32,
    pub is_greeted: bool,
    pub is_child: bool,
    /// The last round that the partner has sent, and those of its messages that wait for their turn.
    pub round: u32,
    pub waiting: VecDeque<(u32, Vec<Option<i64>>)>,
    /// A child's answer to the poll after that round.
    pub report: Option<bool>,
    /// How many of the three closing messages have passed.
    pub closed: u8,
    /// What the latest of them says.
    pub units: u32,
}

impl Peer {
    /// Why a message cannot be taken from this port now, if it cannot.
    pub(super) fn objection(&self, at: usize, message: &Message) -> Option<&'static str> {
        let (port, is_parent) = (&self.ports[at], self.parent == Some(at));
        let is_asked = self.stage == Stage::Asking(at);
        let may_be_last = is_polled(port.round) || port.round == self.limit;
        let (is_timely, is_sound) = match *message {
            Message::Hello(_) => (!port.is_greeted, true),
            _ if !port.is_greeted => (false, true),
            Message::Token => {
                (matches!(self.stage, Stage::Outside | Stage::Asking(_) | Stage::Tallied), true)
            }
            Message::Decline => (is_asked, true),
            Message::Tally { logarithms, count, largest } => {
                let is_sound = (0..=MAX_PRICE.micros()).contains(&largest)
                    && count as usize <= MAX_AGENTS
                    && logarithms <= u64::from(count) * PriceTally::of(MAX_PRICE).logarithms;
                (is_asked, is_sound)
            }
            Message::Scale(typical) => {
                let is_sound = typical >= PriceTally::least_typical(self.tally.largest);
                (is_parent && self.stage == Stage::Tallied, is_sound)
            }
            Message::Round { round, chosen, ref costs } => {
                let is_next = round == port.round + 1 && round <= self.limit.min(self.round + 1);
                let is_held =
                    |cost: &i64| cost.unsigned_abs() <= self.star.largest_allowed() as u64;
                let is_sound = costs.len() == port.width as usize
                    && chosen <= port.width
                    && costs.iter().flatten().all(is_held);
                let is_open =
                    port.closed == 0 && !matches!(self.stage, Stage::Outside | Stage::Closing(_));
                (is_next && is_open && port.report.is_none(), is_sound)
            }
            Message::Report(_) => {
                let is_due = is_polled(port.round) && port.round == self.round;
                let is_open = matches!(self.stage, Stage::Listening | Stage::Polling);
                (port.is_child && is_due && is_open && port.report.is_none(), true)
            }
            Message::Verdict(has_converged) => (
                is_parent && matches!(self.stage, Stage::Reported(_)),
                !has_converged || self.stage == Stage::Reported(true),
            ),
            Message::Want(units) => (
                port.is_sale && port.closed == 0 && may_be_last && port.round == self.round,
                units <= port.width,
            ),
            Message::Offer(units) => (!port.is_sale && port.closed == 1, units <= port.units),
            Message::Take(units) => (port.is_sale && port.closed == 2, units <= port.units),
        };
        if !is_timely {
            Some("it comes out of turn")
        } else {
            (!is_sound).then_some("its numbers cannot be right")
        }
    }
}
