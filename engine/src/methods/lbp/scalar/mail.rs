//! How an agent reads and writes its messages.

use crate::methods::lbp::channel::Channel;
use crate::methods::lbp::damping::Damping;
use crate::methods::lbp::graph::Graph;
use crate::methods::lbp::pull::Pull;
use crate::model::Terms;
use crate::model::limits::MAX_TURNOVER;

/// The cost of an impossible quantity. Two of them add up without overflow.
pub(super) const INFINITY: i64 = i64::MAX / 2;
/// Finite sums stay below this, and sums with an infinite term stay above it.
pub(super) const HORIZON: i64 = INFINITY / 2;

/// The largest message at which the sums of an agent with so many links are exact. Pulls get half.
pub(super) fn largest_allowed(degree: usize, channel: Channel) -> i64 {
    (HORIZON - MAX_TURNOVER.micros()) / (degree as i64 + 1) / (1 + i64::from(channel.pulls))
}

pub(super) fn add_pull(pull: Pull, message: &[i64], pulled: &mut [i64]) {
    for ((units, &cost), pulled) in (0..).zip(message).zip(pulled) {
        *pulled = if cost < HORIZON { cost + pull.at(units) } else { cost };
    }
}

/// What an agent reads in a round.
#[derive(Clone, Copy)]
pub(super) struct Inbox<'a> {
    pub graph: &'a Graph,
    pub terms: &'a Terms,
    /// Where the message that each port sends starts, with one more entry for the end.
    pub offsets: &'a [u32],
    /// The most units that each port carries under the present terms.
    pub widths: &'a [u32],
    pub messages: &'a [i64],
    /// The same as their recipients use them: with the pull added, if there is one.
    pub pulled: &'a [i64],
}

impl<'a> Inbox<'a> {
    /// The message that a port has received, one cost per quantity.
    #[inline]
    pub fn at(&self, port: usize) -> &'a [i64] {
        let sender = self.graph.ports[port].opposite.index();
        &self.pulled[self.offsets[sender] as usize..][..=self.widths[sender] as usize]
    }

    #[inline]
    pub fn sent_by(&self, port: usize) -> &'a [i64] {
        &self.messages[self.offsets[port] as usize..][..=self.widths[port] as usize]
    }
}

/// Where a run of agents writes its new messages.
pub(super) struct Outbox<'a> {
    pub inbox: Inbox<'a>,
    pub messages: &'a mut [i64],
    /// The offset of `messages[0]` among all messages.
    pub start: usize,
    pub damping: Option<Damping>,
    pub largest_allowed: i64,
    pub in_range: bool,
}

impl Outbox<'_> {
    /// Sends `cost_of(quantity)` for each quantity, shifted so that no trade costs zero.
    #[inline]
    pub fn send(&mut self, port: usize, cost_of: impl Fn(usize) -> i64) {
        let old = self.inbox.sent_by(port);
        let new = &mut self.messages[self.inbox.offsets[port] as usize - self.start..][..old.len()];
        let no_trade = cost_of(0);
        for quantity in 1..old.len() {
            let cost = cost_of(quantity);
            new[quantity] = if cost >= HORIZON {
                INFINITY
            } else {
                let shifted = (cost - no_trade).clamp(-self.largest_allowed, self.largest_allowed);
                self.in_range &= shifted == cost - no_trade;
                match self.damping {
                    Some(damping) if old[quantity] < HORIZON => damping.mix(old[quantity], shifted),
                    _ => shifted,
                }
            };
        }
    }
}
