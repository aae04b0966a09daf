//! Decimation with backtracking: one undecided agent after another commits itself to a side of its
//! fractional level, until prices show that nothing better lies that way. The other sides wait, and
//! the most promising is taken up next. If none is left, the best allocation is proven.

use std::collections::BinaryHeap;

use bumpalo::Bump;

use super::dive::{between, rounded};
use super::incumbent::Incumbent;
use super::node_bound::NodeBound;
use super::relaxed::Relaxed;
use super::walk::Trip;
use crate::numbers::integers::float;
use crate::program::domains::Domains;
use crate::program::primal_dual::Prices;
use crate::program::{Interval, Program};
use crate::run::budget::Budget;

/// Many rough bounds do more than a few exact ones.
const MAX_ROUNDS: u32 = 80;
const TOLERANCE: f64 = 0.4;
/// Until it is known, an agent's loss is taken to be this share of its stake.
const FIRST_PSEUDO_COST: f64 = 0.3;
/// An agent tries its upper side first if it is this far there, since going up decides more.
const LEANING: f64 = 0.15;
/// The search ends when the sides that wait hold this many commitments, so memory is bounded.
const MAX_COMMITMENTS: usize = 1_000_000;
/// With no more undecided agents than this, the rounded levels are worth mending.
const NEARLY_WHOLE: usize = 12;

/// An agent's level is above this one, or else at most this one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Commitment {
    agent: usize,
    level: i64,
    is_above: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    bound: i128,
    commitments: Vec<Commitment>,
}

pub(super) struct Backtracking {
    waiting: BinaryHeap<Branch>,
    commitments: usize,
    /// The highest bound of a side that was left without proof.
    abandoned: i128,
    /// What the bound has lost, on the whole, when each agent went down and up.
    pseudo_costs: Vec<[f64; 2]>,
}

impl Backtracking {
    pub fn new(incumbent: &Incumbent<'_>) -> Self {
        let stakes = incumbent
            .program
            .columns
            .iter()
            .map(|column| float(column.value(column.minimum).abs()));
        Self {
            waiting: BinaryHeap::from([Branch { bound: incumbent.bound, commitments: Vec::new() }]),
            commitments: 0,
            abandoned: incumbent.value,
            pseudo_costs: stakes
                .map(|stake| [(FIRST_PSEUDO_COST * stake).min(incumbent.gap()); 2])
                .collect(),
        }
    }

    /// Goes on for about `length` steps of work, and lowers the incumbent's bound to what is left.
    pub fn go_on(
        &mut self,
        incumbent: &mut Incumbent<'_>,
        start: &Prices<'_, Relaxed<'_>>,
        length: u64,
        trip: &mut Trip,
        budget: &mut Budget<'_>,
    ) {
        let (program, arena, end) =
            (incumbent.program, Bump::new(), budget.spent.saturating_add(length));
        let mut node = NodeBound::new(program, start, &arena);
        let mut domains = Domains::new(
            program,
            program.columns.iter().map(|column| Interval::new(0, column.limit)),
        );
        let mut next = None;
        while budget.spent < end && !budget.is_spent() && self.commitments < MAX_COMMITMENTS {
            let Some(side) = next.take().or_else(|| self.take_up(&mut domains)) else { break };
            next = self.visit(side, &mut domains, &mut node, incumbent, budget);
        }
        next.into_iter().for_each(|side| self.set_aside(side));
        let left = self.waiting.peek().map_or(incumbent.value, |side| side.bound);
        incumbent.lower_bound(left.max(self.abandoned));
        trip.messages += node.messages;
        trip.reports += node.reports;
    }

    fn take_up(&mut self, domains: &mut Domains) -> Option<Branch> {
        domains.undo(0);
        self.waiting.pop().inspect(|side| self.commitments -= side.commitments.len())
    }

    fn set_aside(&mut self, side: Branch) {
        self.commitments += side.commitments.len();
        self.waiting.push(side);
    }

    /// Splits a side in two and returns the likelier, unless it holds nothing better.
    fn visit(
        &mut self,
        side: Branch,
        domains: &mut Domains,
        node: &mut NodeBound<'_>,
        incumbent: &mut Incumbent<'_>,
        budget: &mut Budget<'_>,
    ) -> Option<Branch> {
        let (program, target) = (incumbent.program, incumbent.target());
        (side.bound >= target).then_some(())?;
        let bound = commit(program, domains, &side.commitments, budget)
            .and_then(|()| node.bound(domains.intervals(), target, TOLERANCE, MAX_ROUNDS, budget));
        if let Some(last) = side.commitments.last() {
            let loss = &mut self.pseudo_costs[last.agent][usize::from(last.is_above)];
            *loss += 0.3 * (float((side.bound - bound.unwrap_or(target)).max(0)) - *loss);
        }
        let bound = bound?.min(side.bound);
        domains.confine(program, &node.certificate, target)?;

        let (mut undecided, mut best) = (0, None);
        for (agent, level) in node.prices.levels().enumerate() {
            let (column, interval) = (&program.columns[agent], domains.intervals()[agent]);
            let (below, fraction) = match between(column, level) {
                _ if column.fixed_cost > 0 && interval.low == 0 && level > 0.01 => {
                    (0, (level / float(interval.high)).min(0.9))
                }
                Some((below, _, fraction)) => (below as i64, fraction),
                None => continue,
            };
            if (interval.low..interval.high).contains(&below.into()) {
                let [down, up] =
                    self.pseudo_costs[agent].map(|loss| loss + 0.001 * incumbent.gap());
                let score = down * up * fraction * (1.0 - fraction);
                undecided += 1;
                if best.is_none_or(|(most, _)| score > most) {
                    best = Some((
                        score,
                        Commitment { agent, level: below, is_above: fraction > LEANING },
                    ));
                }
            }
        }
        if undecided <= NEARLY_WHOLE {
            node.messages += incumbent.offer_mended(&mut rounded(&node.prices));
            budget.spend(30 * program.size());
        }
        let Some((_, likelier)) = best else {
            self.abandoned = self.abandoned.max(bound);
            return None;
        };
        let with = |last| Branch { bound, commitments: [&side.commitments[..], &[last]].concat() };
        self.set_aside(with(Commitment { is_above: !likelier.is_above, ..likelier }));
        Some(with(likelier))
    }
}

/// Goods pass on what the commitments rule out. `None` if they cannot all be kept.
fn commit(
    program: &Program,
    domains: &mut Domains,
    commitments: &[Commitment],
    budget: &mut Budget<'_>,
) -> Option<()> {
    for &Commitment { agent, level, is_above } in commitments {
        let interval = match is_above {
            true => Interval::new((level + 1).max(program.columns[agent].minimum), Interval::FAR),
            false => Interval::new(0, level),
        };
        domains.decide(program, agent, interval)?;
    }
    domains.propagate(program, budget)
}
