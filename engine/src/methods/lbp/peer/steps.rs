//! A peer's steps: joining the tree, playing rounds, answering polls, and closing its trades.

use super::inbox::Port;
use super::{Message, Peer, PeerError, PeerResult, Stage};
use crate::methods::lbp::pull::{PriceTally, in_ticks};
use crate::methods::lbp::scalar::star::CENTRE;
use crate::methods::lbp::schedule::{CALM_ROUNDS, is_polled};
use crate::methods::lbp::settle;
use crate::run::Ending;

impl Peer {
    /// Notes a message that has met no [objection](Self::objection).
    pub(super) fn take_in(&mut self, at: usize, message: Message) {
        let port = &mut self.ports[at];
        match message {
            Message::Hello(most) => (port.width, port.is_greeted) = (port.width.min(most), true),
            Message::Token if self.stage == Stage::Outside => {
                self.parent = Some(at);
                self.pass_token(0);
            }
            Message::Token => self.say(at, Message::Decline),
            Message::Decline => self.pass_token(at + 1),
            Message::Tally { logarithms, count, largest } => {
                port.is_child = true;
                self.tally.add(PriceTally { logarithms, count, largest });
                self.pass_token(at + 1);
            }
            Message::Scale(typical) => self.begin(typical),
            Message::Round { round, chosen, costs } => {
                port.round = round;
                port.waiting.push_back((chosen, costs));
            }
            Message::Report(is_calm) => port.report = Some(is_calm),
            Message::Verdict(has_converged) => self.obey(has_converged),
            Message::Want(units) | Message::Offer(units) | Message::Take(units) => {
                (port.units, port.closed) = (units, port.closed + 1);
            }
        }
    }

    /// Takes every step for which it has heard enough.
    pub(super) fn advance(&mut self) -> Result<(), PeerError> {
        loop {
            let all = |has: fn(&Port) -> bool| self.ports.iter().all(has);
            match self.stage {
                Stage::Listening if all(|port| !port.waiting.is_empty()) => self.finish_round(),
                Stage::Polling if all(|port| !port.is_child || port.report.is_some()) => {
                    self.report()
                }
                Stage::Closing(ending) if self.result.is_none() => break self.close(ending),
                Stage::Failed(cause) => return Err(PeerError::Failed(cause)),
                _ => break,
            }
        }
        Ok(())
    }

    fn say(&mut self, at: usize, message: Message) {
        self.outgoing.push((self.ports[at].link, message));
    }

    fn tell_children(&mut self, message: &Message) {
        let children = self.ports.iter().filter(|port| port.is_child);
        self.outgoing.extend(children.map(|port| (port.link, message.clone())));
    }

    /// Offers the token to the next partner from this port on, or else gives it back (section IV-I).
    pub(super) fn pass_token(&mut self, from: usize) {
        let PriceTally { logarithms, count, largest } = self.tally;
        match ((from..self.ports.len()).find(|&at| Some(at) != self.parent), self.parent) {
            (Some(next), _) => {
                self.say(next, Message::Token);
                self.stage = Stage::Asking(next);
            }
            (None, Some(parent)) => {
                self.say(parent, Message::Tally { logarithms, count, largest });
                self.stage = Stage::Tallied;
            }
            (None, None) => self.begin(self.tally.typical()),
        }
    }

    fn begin(&mut self, typical: i64) {
        self.tell_children(&Message::Scale(typical));
        self.star.terms.prices[0] = in_ticks(self.star.terms.prices[0], typical);
        match self.star.open(&self.ports.iter().map(|port| port.width).collect::<Vec<_>>()) {
            Some(()) => self.start_round(),
            None => self.stage = Stage::Failed("its links are too wide; use larger lots"),
        }
    }

    fn start_round(&mut self) {
        if self.ports.iter().any(|port| port.closed > 0) {
            return self.stage = Stage::Failed("a partner has ended the run, and the tree has not");
        }
        let Some(messages) = self.star.send() else {
            return self.stage = Stage::Failed("its messages have grown too large to hold");
        };
        (self.round, self.stage) = (self.round + 1, Stage::Listening);
        for (at, costs) in messages.into_iter().enumerate() {
            self.say(
                at,
                Message::Round { round: self.round, chosen: self.star.quantities[at], costs },
            );
        }
    }

    fn finish_round(&mut self) {
        for (at, port) in self.ports.iter_mut().enumerate() {
            if let Some((chosen, costs)) = port.waiting.pop_front() {
                self.star.hear(at, chosen, &costs);
            }
        }
        if self.star.choose() {
            self.changed_in = self.round;
        }
        if is_polled(self.round) { self.stage = Stage::Polling } else { self.go_on(false) }
    }

    fn report(&mut self) {
        let mut is_calm = self.round >= self.changed_in + CALM_ROUNDS
            && self.star.ends.iter().all(|end| end.pull.own == end.pull.heard);
        self.ports.iter_mut().for_each(|port| is_calm &= port.report.take().unwrap_or(true));
        match self.parent {
            Some(parent) => {
                self.say(parent, Message::Report(is_calm));
                self.stage = Stage::Reported(is_calm);
            }
            None => self.obey(is_calm),
        }
    }

    fn obey(&mut self, has_converged: bool) {
        self.tell_children(&Message::Verdict(has_converged));
        self.go_on(has_converged);
    }

    fn go_on(&mut self, has_converged: bool) {
        if !has_converged && self.round < self.limit {
            return self.start_round();
        }
        self.stage =
            Stage::Closing(if has_converged { Ending::Converged } else { Ending::RoundLimit });
        self.tell_side(false, Message::Want, &self.star.quantities.clone());
    }

    /// Sends a closing message to all its buyers, or to all its sellers.
    fn tell_side(&mut self, is_sale: bool, message: fn(u32) -> Message, units: &[u32]) {
        for (port, &units) in
            self.ports.iter_mut().zip(units).filter(|(port, _)| port.is_sale == is_sale)
        {
            (port.units, port.closed) = (units, port.closed + 1);
            self.outgoing.push((port.link, message(units)));
        }
    }

    /// Offers once it has heard its buyers' wants and its sellers' offers, and takes once its buyers have.
    fn close(&mut self, ending: Ending) {
        let are_at = |ports: &[Port], sales: u8| {
            ports.iter().all(|port| port.closed == if port.is_sale { sales } else { 2 })
        };
        let lesser = |(port, &own): (&Port, &u32)| port.units.min(own);
        let mut units: Vec<_> = self.ports.iter().zip(&self.star.quantities).map(lesser).collect();
        if are_at(&self.ports, 1) && self.star.graph.is_producer(CENTRE) {
            settle::offer(&self.star.graph, &self.star.terms, CENTRE, &mut units);
            self.tell_side(true, Message::Offer, &units);
        }
        if are_at(&self.ports, 3) {
            let level = settle::take(&self.star.graph, &self.star.terms, CENTRE, &mut units);
            self.tell_side(false, Message::Take, &units);
            let trades =
                self.ports.iter().map(|port| (port.link, port.units)).filter(|trade| trade.1 > 0);
            self.result =
                Some(PeerResult { level, trades: trades.collect(), ending, rounds: self.round });
        }
    }
}
