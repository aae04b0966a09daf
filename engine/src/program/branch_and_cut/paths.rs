//! Cuts that tie what a switch lets in to what can be used downstream of it.
//!
//! Take some rows that stocks or lanes join. Whatever comes in by switches that are on is taken by
//! the consumers downstream of those switches, or leaves the set. So a set-up that is a tenth on
//! pays for no more than a tenth of that demand. In lot sizing these are the (l, S) inequalities of
//! Barany, Van Roy and Wolsey (1984).

use super::relaxation::{Relaxation, WHOLE};
use crate::numbers::integers::float;
use crate::program::{Interval, Term};
use crate::run::budget::Budget;

/// A set has at most so many rows, of so many terms in all.
const MAX_ROWS: usize = 24;
const MAX_TERMS: usize = 600;
/// A cut must be breached by this share of the first inflow.
const LEAST_BREACH: f64 = 1e-3;

/// A set of rows that grows downstream, and what crosses its edge.
struct Reach<'a> {
    node: &'a Relaxation<'a>,
    switches: &'a [Option<usize>],
    rows: Vec<usize>,
    /// For each, the most that stays in it, and a bit for each row that it leads to.
    demands: Vec<i128>,
    downstream: Vec<u32>,
    /// Terms with the place of their row: those that leave the set, and those that have a switch.
    outflows: Vec<(usize, Term)>,
    inflows: Vec<(usize, Term)>,
    terms: usize,
}

/// Terms, each with the least that their sum can be.
pub(super) fn cuts(node: &Relaxation<'_>, budget: &mut Budget<'_>) -> Vec<(Vec<Term>, i128)> {
    let (switches, mut cuts) = (switches(node), Vec::new());
    let is_partly_on =
        |&column: &usize| switches[column].is_some_and(|switch| node.fraction(switch) > WHOLE);
    for column in (0..switches.len()).filter(is_partly_on) {
        for own in node
            .program
            .column(column)
            .iter()
            .filter(|own| own.amount > 0 && node.is_own_row(own.index()))
        {
            if node
                .program
                .row(own.index())
                .iter()
                .any(|term| Some(term.index()) == switches[column])
                || budget.is_spent()
            {
                continue;
            }
            let mut reach = Reach::new(node, &switches);
            let mut best = (LEAST_BREACH * own.amount as f64 * node.simplex.value(column), None);
            let mut next = Some(own.index());
            while let Some(row) =
                next.filter(|_| reach.rows.len() < MAX_ROWS && reach.terms < MAX_TERMS)
            {
                reach.add(row);
                budget.spend(8 * (reach.terms + reach.rows.len() * reach.inflows.len()));
                let (breach, cut) = reach.cut();
                if breach > best.0 {
                    best = (breach, cut);
                }
                next = reach.widest_outlet();
            }
            cuts.extend(best.1.map(|terms| (terms, 0)));
        }
    }
    cuts
}

/// For each column, one from 0 to 1 without which it is 0.
fn switches(node: &Relaxation<'_>) -> Vec<Option<usize>> {
    let mut switches = vec![None; node.program.columns.len()];
    for (terms, interval) in node.program.rows() {
        let &[first, second] = terms else { continue };
        for (level, switch) in [(first, second), (second, first)] {
            let end = if level.amount > 0 { interval.high } else { interval.low };
            if end == 0 && node.columns()[switch.index()] == Interval::new(0, 1) {
                switches[level.index()].get_or_insert(switch.index());
            }
        }
    }
    switches
}

impl<'a> Reach<'a> {
    fn new(node: &'a Relaxation<'a>, switches: &'a [Option<usize>]) -> Self {
        let (rows, demands, downstream) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            node,
            switches,
            rows,
            demands,
            downstream,
            outflows: Vec::new(),
            inflows: Vec::new(),
            terms: 0,
        }
    }

    fn flow(&self, term: Term) -> f64 {
        term.amount.abs() as f64 * self.node.simplex.value(term.index())
    }

    /// The row to which a column brings just what this term takes, if there is one.
    fn destination(&self, outflow: Term) -> Option<usize> {
        let own = self
            .node
            .program
            .column(outflow.index())
            .iter()
            .filter(|own| self.node.is_own_row(own.index()));
        let switch = self.switches[outflow.index()];
        let is_tie = |row: usize| {
            self.node.program.row(row).iter().take(2).any(|term| Some(term.index()) == switch)
        };
        own.filter(|own| own.amount == -outflow.amount)
            .map(|own| own.index())
            .find(|&row| !is_tie(row))
    }

    fn add(&mut self, row: usize) {
        let (node, place) = (self.node, self.rows.len());
        let mut demand = node.domains.intervals()[node.program.columns.len() + row].high;
        for &term in node.program.row(row) {
            let high = node.columns()[term.index()].high;
            if term.amount > 0 {
                self.inflows.extend(self.switches[term.index()].map(|_| (place, term)));
            } else if node.simplex.value(term.index()) > float(high) - WHOLE {
                demand -= term.times(high as i64);
            } else {
                self.outflows.push((place, term));
            }
        }
        self.terms += node.program.row(row).len();
        self.rows.push(row);
        self.demands.push(demand.max(0));
        self.downstream.push(1 << place);
        self.join();
    }

    /// Takes the outflows that now stay within the set off its edge.
    fn join(&mut self) {
        let mut outflows = std::mem::take(&mut self.outflows);
        outflows.retain(|&(from, term)| {
            let to =
                self.destination(term).and_then(|row| self.rows.iter().position(|&own| own == row));
            // What it brings can make up for one outflow only, and is then no inflow.
            let takes = self.node.program.column(term.index()).iter().filter(|own| own.amount < 0);
            let Some(to) =
                to.filter(|_| takes.filter(|own| self.rows.contains(&own.index())).count() == 1)
            else {
                return true;
            };
            self.inflows.retain(|&(place, inflow)| (place, inflow.index()) != (to, term.index()));
            let further = self.downstream[to];
            self.downstream
                .iter_mut()
                .filter(|rows| **rows >> from & 1 == 1)
                .for_each(|rows| *rows |= further);
            false
        });
        self.outflows = outflows;
    }

    fn widest_outlet(&self) -> Option<usize> {
        let outlets = self.outflows.iter().filter(|&&(_, term)| self.flow(term) > WHOLE);
        let outlets =
            outlets.filter_map(|&(_, term)| Some((self.flow(term), self.destination(term)?)));
        outlets
            .filter(|(_, row)| !self.rows.contains(row))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, row)| row)
    }

    /// By how much the levels breach the set's cut, with its terms if they do.
    fn cut(&self) -> (f64, Option<Vec<Term>>) {
        let mut breach = -self.outflows.iter().map(|&(_, term)| self.flow(term)).sum::<f64>();
        let mut terms = Vec::new();
        for &(place, inflow) in &self.inflows {
            let reached =
                (0..self.rows.len()).filter(|other| self.downstream[place] >> other & 1 == 1);
            let demand: i128 = reached.map(|other| self.demands[other]).sum();
            let Some(switch) = self.switches[inflow.index()].filter(|_| demand < 1 << 50) else {
                continue;
            };
            let excess = self.flow(inflow) - float(demand) * self.node.simplex.value(switch);
            if excess > WHOLE {
                breach += excess;
                terms.extend([
                    Term::new(switch, demand as i64),
                    Term::new(inflow.index(), -inflow.amount),
                ]);
            }
        }
        (
            breach,
            (breach > 0.0).then(|| {
                terms.extend(
                    self.outflows.iter().map(|&(_, term)| Term::new(term.index(), -term.amount)),
                );
                terms.sort_by_key(|term| term.index());
                terms.dedup_by(|later, earlier| {
                    let is_same = later.index() == earlier.index();
                    earlier.amount += if is_same { later.amount } else { 0 };
                    is_same
                });
                terms
            }),
        )
    }
}
