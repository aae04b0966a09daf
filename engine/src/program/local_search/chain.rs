//! One chain of exchanges.
//!
//! An agent moves its level, which upsets its goods. Each of those takes the best offer to restore
//! it, which upsets further goods, and so on. The best beginning of the chain stands.

use super::books::{Books, Move};
use super::offers::Scoring;
use crate::numbers::Random;

/// A chain may have this many moves, times a random factor that is 3 on average.
const LENGTH: f64 = 4.0;
/// One that opens or closes an agent may have this many more.
const SWITCH_MOVES: usize = 60;
/// A good asks for a buyer of what it has to spare if that is worth this many times the temperature, ...
const TRIFLE: f64 = 2.0;
/// ... until this many goods have asked in vain.
const MAX_REFUSALS: usize = 2;
/// An agent that has just opened calls on this many buyers, or until this many in a row decline.
const MAX_CALLS: usize = 64;
const MAX_FRUITLESS_CALLS: usize = 6;

/// The moves of the turn in hand.
#[derive(Default)]
pub(super) struct Chain {
    pub moves: Vec<Move>,
    /// The goods that have still to ask, and those that have.
    waiting: Vec<usize>,
}

/// How a chain begins.
#[derive(Clone, Copy)]
pub(super) enum Opening {
    Move(Move),
    /// A good that an earlier chain left out of balance.
    Complaint(usize),
}

impl Chain {
    /// Plays a chain, and keeps it if it loses no more than `allowance`.
    pub fn play(
        &mut self,
        books: &mut Books,
        opening: Opening,
        allowance: f64,
        temperature: f64,
        random: &mut Random,
    ) {
        let (start, scoring) = (books.score, Scoring::draw(temperature, random));
        self.moves.clear();
        let is_switch = matches!(opening, Opening::Move(step) if is_switch(books, step));
        if is_switch {
            self.extend(books, opening, f64::NEG_INFINITY, SWITCH_MOVES, scoring, random);
            if books.score.upset <= start.upset {
                self.call_on_buyers(books, scoring, random);
            }
            if books.score.worth() < start.worth() - 2.0 * allowance {
                books.take_back(self.moves.drain(..), start);
            }
        } else {
            self.extend(books, opening, start.worth() - allowance, 0, scoring, random);
            if books.score.upset == 0 && books.score.earned > start.earned && start.upset == 0 {
                self.repeat(books);
            }
        }
    }

    /// Adds the best beginning of a new chain, if the books are then worth more than `least`. It may
    /// have `extra` moves beyond the usual.
    fn extend(
        &mut self,
        books: &mut Books,
        opening: Opening,
        least: f64,
        extra: usize,
        scoring: Scoring,
        random: &mut Random,
    ) {
        let (mut best, mut best_worth) = ((self.moves.len(), books.score), least);
        let trifle = TRIFLE * scoring.temperature;
        books.chain += 1;
        self.waiting.clear();
        let mut offer = match opening {
            Opening::Move(step) => Some(step),
            Opening::Complaint(good) => {
                self.waiting.push(good);
                None
            }
        };
        let length = (LENGTH * (1.0 + random.exponential() * random.exponential())) as usize;
        let mut end = self.moves.len() + length + extra;
        let (mut next, mut refusals) = (0, 0);
        loop {
            if let Some(step) = offer {
                end += self.make(books, step, trifle);
                if books.score.worth() > best_worth {
                    (best, best_worth) = ((self.moves.len(), books.score), books.score.worth());
                }
            }
            let Some(&good) = self.waiting.get(next).filter(|_| self.moves.len() < end) else {
                break;
            };
            let asking = &books.goods[good];
            let is_upset = asking.excess() != 0.0;
            let asks = is_upset
                || (refusals < MAX_REFUSALS + extra && asking.spare() * asking.price > trifle);
            offer = asks.then(|| books.best_offer(good, scoring, random)).flatten();
            if offer.is_none() {
                next += 1;
                refusals += usize::from(asks && !is_upset);
            }
        }
        books.take_back(self.moves.drain(best.0..), best.1);
    }

    /// Makes a move, and lets the keepers of its goods follow. They upset nobody else, so a chain
    /// may have any number of their moves. Returns that number.
    #[inline]
    fn make(&mut self, books: &mut Books, step: Move, trifle: f64) -> usize {
        let first = self.waiting.len();
        books.make(step, trifle, |good| self.waiting.push(good));
        self.moves.push(step);
        let before = self.moves.len();
        for &good in &self.waiting[first..] {
            if let Some(step) = books.keep_up(good) {
                books.make(step, trifle, |_| {});
                books.agents[step.agent].moved_in = 0;
                self.moves.push(step);
            }
        }
        books.work += 8 * (self.waiting.len() - first);
        self.moves.len() - before
    }

    /// A fixed cost seldom pays for one buyer. So each agent that the chain has opened calls on the
    /// buyers of its goods, and keeps those whose own chains gain.
    fn call_on_buyers(&mut self, books: &mut Books, scoring: Scoring, random: &mut Random) {
        let is_opened = |step: &&Move| {
            let agent = &books.agents[step.agent];
            agent.fixed_cost > 0.0 && agent.level == step.rise
        };
        let Some(opened) = self.moves.iter().find(is_opened) else { return };
        let outputs = books.edges.get(&books.agents[opened.agent].goods).iter();
        let outputs = outputs.filter(|edge| edge.amount > 0.0);
        let traders = outputs.flat_map(|edge| books.edges.get(&books.goods[edge.index()].traders));
        let buyers: Vec<_> =
            traders.filter(|edge| edge.amount < 0.0).take(MAX_CALLS).copied().collect();
        let mut refusals = 0;
        for buyer in buyers {
            let agent = &books.agents[buyer.index()];
            let step = Move { agent: buyer.index(), rise: agent.high - agent.level };
            if step.rise > 0.0 {
                let before = self.moves.len();
                self.extend(books, Opening::Move(step), books.score.worth(), 0, scoring, random);
                refusals = if self.moves.len() > before { 0 } else { refusals + 1 };
                if refusals > MAX_FRUITLESS_CALLS {
                    break;
                }
            }
        }
    }

    /// Makes a chain that gained again and again, in strides that double and then halve.
    fn repeat(&mut self, books: &mut Books) {
        let (length, mut times, mut is_growing) = (self.moves.len(), 1.0, true);
        while times >= 1.0 {
            let (before, score) = (self.moves.len(), books.score);
            for place in 0..length {
                let step = Move { rise: times * self.moves[place].rise, ..self.moves[place] };
                let agent = &books.agents[step.agent];
                if agent.stepped(step.rise) != agent.level + step.rise {
                    break;
                }
                books.make(step, f64::INFINITY, |_| {});
                self.moves.push(step);
            }
            let is_whole = self.moves.len() == before + length && books.score.upset == 0;
            if !is_whole || books.score.earned <= score.earned {
                books.take_back(self.moves.drain(before..), score);
                is_growing = false;
            }
            times *= if is_growing { 2.0 } else { 0.5 };
        }
    }
}

/// Whether a move opens or closes an agent that has a fixed cost.
fn is_switch(books: &Books, step: Move) -> bool {
    let agent = &books.agents[step.agent];
    agent.opening_cost(agent.level + step.rise) != 0.0
}
