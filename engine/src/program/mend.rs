//! From any levels to allowed ones, in a program that allows levels of zero.

use std::collections::BinaryHeap;

use super::{Program, Term};
use crate::numbers::integers::div_ceil;

/// In a loop, cuts can come round many times. From this visit on, a good doubles what it asks for.
const GENTLE_VISITS: u32 = 12;

struct Mending<'a> {
    program: &'a Program,
    levels: &'a mut [i64],
    eagerness: &'a [f64],
    sums: Vec<i128>,
    /// Shortages come first, from upstream, and then surpluses, from downstream.
    troubled: BinaryHeap<(bool, isize)>,
    queue: Vec<Term>,
    messages: u64,
}

/// Going upstream, sellers match their buyers as far as their `limit` allows. Then levels only fall, the least
/// eager agent's first, until every good balances. Returns the messages that this took.
pub(crate) fn mend(
    program: &Program,
    levels: &mut [i64],
    eagerness: &[f64],
    limit: impl Fn(usize) -> i64,
) -> u64 {
    for (level, column) in levels.iter_mut().zip(&program.columns) {
        let is_on = 2 * *level >= column.minimum && column.limit >= column.minimum;
        *level = if is_on { (*level).clamp(column.minimum, column.limit) } else { 0 };
    }
    let rows = 0..program.intervals.len();
    let mut mending = Mending {
        sums: rows.clone().map(|row| program.sum(row, levels)).collect(),
        program,
        levels,
        eagerness,
        troubled: BinaryHeap::new(),
        queue: Vec::new(),
        messages: program.term_count() as u64,
    };
    rows.clone().rev().for_each(|row| mending.match_sellers(row, &limit));
    mending.troubled.clear();
    rows.clone().for_each(|row| mending.note(row));
    let mut visits = vec![0_u32; rows.len()];
    while let Some((_, key)) = mending.troubled.pop() {
        let row = key.unsigned_abs();
        if mending.excess(row) != 0 {
            visits[row] += 1;
            mending.cut(row, visits[row].saturating_sub(GENTLE_VISITS).min(32));
        }
    }
    mending.messages
}

impl Mending<'_> {
    /// Negative for a shortage.
    fn excess(&self, row: usize) -> i128 {
        let interval = self.program.intervals[row];
        self.sums[row] - self.sums[row].clamp(interval.low, interval.high)
    }

    fn note(&mut self, row: usize) {
        match self.excess(row) {
            0 => {}
            ..0 => self.troubled.push((true, -(row as isize))),
            _ => self.troubled.push((false, row as isize)),
        }
    }

    fn set(&mut self, agent: usize, level: i64) {
        let rise = level - std::mem::replace(&mut self.levels[agent], level);
        for term in self.program.column(agent).iter().filter(|_| rise != 0) {
            let side = self.excess(term.index()).signum();
            self.sums[term.index()] += term.times(rise);
            if self.excess(term.index()).signum() != side {
                self.note(term.index());
            }
            self.messages += 2;
        }
    }

    /// Queues a row's sellers or its buyers, the least eager last.
    fn line_up(&mut self, row: usize, sellers: bool) {
        self.queue.clear();
        self.queue.extend(self.program.row(row).iter().filter(|term| (term.amount > 0) == sellers));
        let eagerness = |term: &Term| self.eagerness[term.index()] / term.amount.abs() as f64;
        self.queue.sort_by(|a, b| eagerness(b).total_cmp(&eagerness(a)));
    }

    fn match_sellers(&mut self, row: usize, limit: &impl Fn(usize) -> i64) {
        if self.excess(row) > 0 {
            self.cut(row, 0);
        }
        if self.excess(row) < 0 {
            self.line_up(row, true);
            self.queue.reverse();
        }
        while self.excess(row) < 0 {
            let Some(term) = self.queue.pop() else { break };
            let (level, column) = (self.levels[term.index()], self.program.columns[term.index()]);
            let wanted = i128::from(level) + div_ceil(-self.excess(row), term.amount.into());
            self.set(
                term.index(),
                wanted.max(column.minimum.into()).min(limit(term.index()).into()) as i64,
            );
        }
    }

    /// Lowers the side that is too large, by 2^`haste` times what that takes.
    fn cut(&mut self, row: usize, haste: u32) {
        let side = self.excess(row).signum();
        self.line_up(row, side > 0);
        while self.excess(row).signum() == side {
            let Some(term) = self.queue.pop() else { break };
            let cut = div_ceil(self.excess(row).abs(), term.amount.abs().into()).min(1 << 32);
            let level = i128::from(self.levels[term.index()]) - (cut << haste);
            let is_on = level >= self.program.columns[term.index()].minimum.into();
            self.set(term.index(), if is_on { level as i64 } else { 0 });
        }
    }
}
