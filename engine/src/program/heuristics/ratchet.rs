//! A rounding for when lumpy rows are so entwined that giving room to one row upsets the next.
//!
//! The columns of lumpy rows get **caps**, which only fall. Each lumpy row is balanced below them, on
//! its own. A buyer that is then short gets a lower cap, until none is.

use super::mixed::{IDLE, Mixed};
use super::rounding::Rounding;
use crate::numbers::integers::{div_ceil, gcd};
use crate::program::{Interval, Term};
use crate::run::budget::Budget;

const MAX_TURNS: usize = 60;

impl Mixed<'_> {
    /// The same relaxation, with the columns of lumpy rows held at levels that balance them.
    pub(super) fn ratcheted(&self, is_lumpy: &[bool], budget: &mut Budget<'_>) -> Option<Self> {
        let is_capped = |&column: &usize| {
            let terms = self.program.column(column);
            // An idle one that woke could make another row lumpy.
            let is_idle = self.level(column) <= IDLE;
            terms.len() > 1 && (is_idle || terms.iter().any(|term| is_lumpy[term.index()]))
        };
        let capped: Vec<_> = (0..self.intervals.len()).filter(is_capped).collect();
        let (mut intervals, mut caps) =
            (self.intervals.clone(), vec![i64::MAX; self.intervals.len()]);
        capped.iter().for_each(|&column| caps[column] = (self.level(column) + IDLE) as i64);
        for _ in 0..MAX_TURNS {
            for &column in &capped {
                let low = intervals[column].low;
                intervals[column] = Interval::new(low, low.max(caps[column].into()));
            }
            let mut rounding = Rounding::new(self.program, &self.simplex, &intervals, is_lumpy);
            rounding.round_clusters(false, budget);
            rounding.match_buyers();
            let balanced = rounding.levels.clone();
            let unbalanced: Vec<_> =
                (0..is_lumpy.len()).map(|row| rounding.lack(row) != 0).collect();
            (0..is_lumpy.len()).filter(|&row| !is_lumpy[row]).for_each(|row| rounding.ration(row));
            budget.spend(40 * self.program.size());
            let short = capped.iter().filter(|&&column| rounding.levels[column] < balanced[column]);
            let failed = (0..is_lumpy.len()).filter(|&row| is_lumpy[row] && unbalanced[row]);
            let lower: Vec<_> = (short.map(|&column| (column, rounding.levels[column])))
                .chain(failed.filter_map(|row| self.whole_lots(row, &caps)))
                .collect();
            if lower.is_empty() {
                let mut held = self.clone();
                capped.iter().for_each(|&column| held.hold(column, balanced[column]));
                return held.solve(budget).then_some(held);
            }
            lower.into_iter().for_each(|(column, cap)| caps[column] = caps[column].min(cap));
            (!budget.is_spent()).then_some(())?;
        }
        None
    }

    /// A seller of a row, and the nearest lower cap at which it makes whole lots of the row's buyers.
    fn whole_lots(&self, row: usize, caps: &[i64]) -> Option<(usize, i64)> {
        let terms = self.program.row(row);
        let lot = terms.iter().map(|term| -term.amount).max()?.max(1);
        let sellers = terms.iter().filter(|term| term.amount > 0 && caps[term.index()] < i64::MAX);
        let excess =
            |term: &Term| (caps[term.index()] % (lot / gcd(lot, term.amount)), term.index());
        let (excess, column) = sellers.map(excess).filter(|&(excess, _)| excess > 0).min()?;
        Some((column, caps[column] - excess))
    }
}

impl Rounding<'_> {
    /// Lowers a row's buyers, the least eager first, until it lacks nothing.
    fn ration(&mut self, row: usize) {
        if self.lack(row) <= 0 {
            return;
        }
        let mut buyers: Vec<_> =
            self.program.row(row).iter().filter(|term| term.amount < 0).collect();
        let loss = |term: &Term| self.simplex.margin(term.index()) / -term.amount as f64;
        buyers.sort_by(|a, b| loss(a).total_cmp(&loss(b)));
        for term in buyers {
            self.follow(term, div_ceil(self.lack(row).max(0), (-term.amount).into()));
        }
    }
}
