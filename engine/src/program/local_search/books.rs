//! Levels that need not balance, and what they are worth.
//!
//! Agents earn their margins at the goods' prices. A good that is out of balance is made up from
//! outside, at its price and a **penalty** per unit. Levels and sums are whole numbers held in floats.

use std::ops::Range;

use super::incumbent::Incumbent;
use crate::numbers::integers::float;
use crate::numbers::matrix::Entry;
use crate::program::Term;
use crate::program::primal_dual::within;

/// A good knows its sellers' fixed costs if it has no more sellers than this.
const MAX_GATES: usize = 4;

pub(super) type Edge = Entry<f64>;

impl Edge {
    fn of(term: &Term) -> Self {
        Self::new(term.index(), term.amount as f64)
    }
}

/// All lists of edges, one after another. They are no matrix: a good lists only those who may move,
/// and in an order of its own.
pub(super) struct Edges(Vec<Edge>);

impl Edges {
    #[inline]
    pub fn get(&self, list: &Range<u32>) -> &[Edge] {
        &self.0[list.start as usize..list.end as usize]
    }

    fn push<'a>(&mut self, terms: impl IntoIterator<Item = &'a Term>) -> Range<u32> {
        let start = self.0.len() as u32;
        self.0.extend(terms.into_iter().map(Edge::of));
        start..self.0.len() as u32
    }
}

pub(super) struct Agent {
    pub level: f64,
    pub low: f64,
    pub high: f64,
    minimum: f64,
    pub margin: f64,
    pub fixed_cost: f64,
    /// The number of the last chain that moved it, negated if that was downwards.
    pub moved_in: i64,
    pub goods: Range<u32>,
}

impl Agent {
    /// The allowed level nearest to a step of this size, which is the present one if there is none.
    #[inline]
    pub fn stepped(&self, step: f64) -> f64 {
        let level = within(self.level + step, self.low, self.high);
        if level >= self.minimum || level == 0.0 {
            level
        } else if step > 0.0 {
            if self.minimum <= self.high { self.minimum } else { self.level }
        } else if self.low == 0.0 && (self.level == self.minimum || 2.0 * level < self.minimum) {
            0.0
        } else {
            self.minimum
        }
    }

    /// A level, raised to the minimum unless it is 0 or less.
    #[inline]
    pub fn at_least(&self, level: f64) -> f64 {
        if level > 0.0 { level.max(self.minimum) } else { 0.0 }
    }

    /// The fixed cost that going to a level would add.
    #[inline]
    pub fn opening_cost(&self, level: f64) -> f64 {
        self.fixed_cost * (f64::from(level > 0.0) - f64::from(self.level > 0.0))
    }
}

pub(super) struct Good {
    pub sum: f64,
    low: f64,
    high: f64,
    pub price: f64,
    pub penalty: f64,
    /// The mean flow of its traders.
    pub lot: f64,
    /// What it has lately cost, per unit, to mend a shortage and a surplus.
    pub quotes: [f64; 2],
    /// Its traders that are free to move, by rising margin per unit of flow.
    pub traders: Range<u32>,
    /// Its sellers, if they are few and have fixed costs.
    pub gates: Range<u32>,
    /// Its only seller, if that has no other good and so can follow it without upsetting anybody.
    pub keeper: Option<Edge>,
}

impl Good {
    /// Negative for a shortage.
    #[inline]
    pub fn excess(&self) -> f64 {
        self.sum - within(self.sum, self.low, self.high)
    }

    /// How far the sum is from the end that the price favours: what is tolerated, but wasted.
    #[inline]
    pub fn spare(&self) -> f64 {
        self.sum - if self.price > 0.0 { self.low } else { self.high }
    }

    /// How far the sum is above the least that is tolerated.
    #[inline]
    pub fn surplus(&self) -> f64 {
        self.sum - self.low
    }

    /// How much its charge and its imbalance would grow with its sum.
    #[inline]
    pub fn response(&self, rise: f64) -> (f64, f64) {
        let [before, after] =
            [self.sum, self.sum + rise].map(|sum| within(sum, self.low, self.high));
        (self.price * (after - before), (self.sum + rise - after).abs() - (self.sum - before).abs())
    }
}

/// What the moves since the start have come to.
#[derive(Clone, Copy, Default)]
pub(super) struct Score {
    /// What the agents earn, less the goods' charges. When all goods balance, it is the gain in value.
    pub earned: f64,
    pub penalties: f64,
    /// The goods that are out of balance.
    pub upset: isize,
}

impl Score {
    #[inline]
    pub fn worth(self) -> f64 {
        self.earned - self.penalties
    }
}

/// An agent's change of level.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub agent: usize,
    pub rise: f64,
}

pub(super) struct Books {
    pub agents: Vec<Agent>,
    pub goods: Vec<Good>,
    pub edges: Edges,
    pub score: Score,
    /// The number of the chain in hand.
    pub chain: i64,
    pub work: usize,
    pub messages: usize,
}

impl Books {
    /// Starts from the best allocation, with room to move to `goal`, and this penalty for a lot. Sums
    /// count from there, which keeps them exact.
    pub fn new(incumbent: &Incumbent<'_>, goal: &[i64], penalty: f64) -> Self {
        let (program, mut windows) = (incumbent.program, incumbent.windows());
        for (window, &level) in windows.iter_mut().zip(goal) {
            *window = window.including(level.into());
        }
        let mut edges = Edges(Vec::with_capacity(2 * program.term_count()));
        let agents = program.columns.iter().enumerate().map(|(agent, column)| Agent {
            level: incumbent.levels[agent] as f64,
            low: float(windows[agent].low),
            high: float(windows[agent].high),
            minimum: column.minimum as f64,
            margin: incumbent.margin(agent),
            fixed_cost: column.fixed_cost as f64,
            moved_in: 0,
            goods: edges.push(program.column(agent)),
        });
        let agents: Vec<_> = agents.collect();
        let mut traders = Vec::<Term>::new();
        let goods = program.rows().enumerate().map(|(good, (terms, interval))| {
            traders.clear();
            traders.extend(terms.iter().filter(|term| windows[term.index()].width() > 0));
            let rate = |term: &Term| agents[term.index()].margin / term.amount as f64;
            traders.sort_by(|a, b| rate(a).total_cmp(&rate(b)));
            let flows: f64 = traders.iter().map(|term| term.amount.abs() as f64).sum();
            let lot = (flows / traders.len().max(1) as f64).max(1.0);
            let sellers = terms.iter().filter(|term| term.amount > 0);
            let is_gated = sellers.clone().count() <= MAX_GATES
                && sellers.clone().any(|term| agents[term.index()].fixed_cost > 0.0);
            let is_alone = |term: &&Term| {
                program.column(term.index()).len() == 1 && sellers.clone().nth(1).is_none()
            };
            let keeper = sellers.clone().next().filter(is_alone).map(Edge::of);
            let interval = interval.less(program.sum(good, &incumbent.levels));
            Good {
                sum: 0.0,
                low: float(interval.low),
                high: float(interval.high),
                price: incumbent.price(good),
                penalty: penalty / lot,
                lot,
                quotes: [0.0; 2],
                keeper,
                traders: edges.push(&traders),
                gates: edges.push(sellers.filter(|_| is_gated)),
            }
        });
        let (goods, work) = (goods.collect(), 40 * program.size());
        Self { agents, goods, edges, score: Score::default(), chain: 0, work, messages: 0 }
    }

    /// Makes a move, and tells `notice` of each good that may want to answer: one that it upsets, that
    /// it costs more than `trifle`, or that has a keeper.
    #[inline]
    pub fn make(&mut self, step: Move, trifle: f64, mut notice: impl FnMut(usize)) {
        let (agent, mut score) = (&mut self.agents[step.agent], self.score);
        score.earned += agent.margin * step.rise - agent.opening_cost(agent.level + step.rise);
        agent.level += step.rise;
        agent.moved_in = if step.rise > 0.0 { self.chain } else { -self.chain };
        for edge in self.edges.get(&agent.goods) {
            let good = &mut self.goods[edge.index()];
            let (charge, imbalance) = good.response(edge.amount * step.rise);
            score.earned -= charge;
            score.penalties += good.penalty * imbalance;
            let was_upset = good.excess() != 0.0;
            good.sum += edge.amount * step.rise;
            let is_upset = good.excess() != 0.0;
            score.upset += isize::from(is_upset) - isize::from(was_upset);
            if is_upset || charge > trifle || good.keeper.is_some() {
                notice(edge.index());
            }
        }
        self.score = score;
        self.work += 20 + 8 * agent.goods.len();
        self.messages += 2 * agent.goods.len();
    }

    /// Takes back the moves since the score was this.
    #[inline]
    pub fn take_back(&mut self, steps: impl Iterator<Item = Move>, score: Score) {
        for step in steps {
            let agent = &mut self.agents[step.agent];
            agent.level -= step.rise;
            for edge in self.edges.get(&agent.goods) {
                self.goods[edge.index()].sum -= edge.amount * step.rise;
            }
            self.messages += agent.goods.len();
        }
        self.score = score;
    }
}
