//! From the relaxation's levels to whole ones at which every row holds.
//!
//! Levels are rounded down, and going upstream each good's sellers then match its buyers. Where they
//! cannot, the good gets a little **room**, and the relaxation is solved again. Goods whose sellers
//! cannot move by single units are left to [`clusters`](super::clusters).

use std::borrow::Cow;

use super::clusters::is_lumpy;
use super::mixed::{IDLE, Mixed};
use crate::numbers::integers::{div_ceil, float};
use crate::program::mend::mend;
use crate::program::simplex::{Simplex, Stop};
use crate::program::{Interval, Program, Term};
use crate::run::budget::Budget;

/// The relaxation is rounded at most so often, ...
const MAX_TRIES: usize = 16;
/// ... and each time a row gets this many times what it has lacked.
const ROOM: i128 = 2;
/// It stops once it loses no more than this share.
const NEGLIGIBLE: f64 = 2e-5;
/// If so many tries have not kept this share, the [ratchet](super::ratchet) has a turn.
const PATIENCE: usize = 3;
const FAIR: f64 = 0.998;
/// In a loop, sellers may have to match again.
const MAX_PASSES: usize = 3;

/// Whole levels in the making.
pub(super) struct Rounding<'a> {
    pub program: &'a Program,
    pub simplex: &'a Simplex,
    pub intervals: &'a [Interval],
    pub is_lumpy: &'a [bool],
    pub levels: Vec<i64>,
    pub sums: Vec<i128>,
    /// Whether each column's level may no longer change.
    pub is_settled: Vec<bool>,
}

impl Mixed<'_> {
    /// The best allowed levels that rounding finds, once all switches are decided and the relaxation
    /// is solved.
    pub fn rounded(&self, budget: &mut Budget<'_>) -> Vec<i64> {
        let program = self.program;
        let descended = program.is_planned().then(|| self.descended(budget)).flatten();
        let Some(descended) = descended else {
            return self.round(true, budget);
        };
        if float(program.value(&descended)) >= self.worth() - (1.0 - FAIR) * self.stake() {
            return descended;
        }
        std::cmp::max_by_key(self.round(true, budget), descended, |levels| program.value(levels))
    }

    fn round(&self, may_ratchet: bool, budget: &mut Budget<'_>) -> Vec<i64> {
        let Self { program, intervals, .. } = self;
        let (mut simplex, mut best) = (Cow::Borrowed(&self.simplex), (0, vec![0; intervals.len()]));
        let (worth, stake) = (self.worth(), self.stake());
        let (enough, fair) = (worth - NEGLIGIBLE * stake, worth - (1.0 - FAIR) * stake);
        let mut rooms = vec![0_i128; program.intervals.len()];
        let is_lumpy: Vec<_> = (0..rooms.len()).map(|row| is_lumpy(self, row)).collect();
        for tries in 1..=MAX_TRIES {
            let mut rounding = Rounding::new(program, &simplex, intervals, &is_lumpy);
            rounding.round_clusters(true, budget);
            let lacks = rounding.match_buyers();
            let levels = if lacks.is_empty() { rounding.levels } else { rounding.mended() };
            budget.spend(40 * program.size());
            if program.value(&levels) > best.0 && program.allows(&levels) {
                best = (program.value(&levels), levels);
            }
            if may_ratchet
                && tries == PATIENCE
                && float(best.0) < fair
                && is_lumpy.contains(&true)
                && let Some(held) = self.ratcheted(&is_lumpy, budget)
            {
                let levels = held.round(false, budget);
                best = best.max((program.value(&levels), levels));
            }
            if lacks.is_empty() || float(best.0) >= enough || budget.is_spent() {
                break;
            }
            let simplex = simplex.to_mut();
            for (row, lack) in lacks.into_iter().filter(|&(row, _)| !is_lumpy[row]) {
                // Rounding one seller down can take all of a lot, however little it took this time.
                let lots =
                    program.row(row).iter().filter(|term| simplex.value(term.index()) > IDLE);
                let lot = lots.map(|term| i128::from(term.amount)).max().unwrap_or(0);
                rooms[row] += lack.signum() * (ROOM * lack.abs()).max(lot).max(rooms[row].abs());
                let (Interval { low, high }, room) = (program.intervals[row], rooms[row]);
                let roomy = if room > 0 {
                    Interval::new(low + room, high.max(low + room))
                } else {
                    Interval::new(low.min(high + room), high + room)
                };
                simplex.set_interval(intervals.len() + row, roomy);
            }
            if simplex.optimise(budget) != Stop::Optimal {
                break;
            }
        }
        best.1
    }
}

impl<'a> Rounding<'a> {
    pub fn new(
        program: &'a Program,
        simplex: &'a Simplex,
        intervals: &'a [Interval],
        is_lumpy: &'a [bool],
    ) -> Self {
        let whole = |(column, interval): (usize, &Interval)| {
            ((simplex.value(column) + IDLE) as i64).clamp(interval.low as i64, interval.high as i64)
        };
        let levels: Vec<_> = intervals.iter().enumerate().map(whole).collect();
        let sums = (0..program.intervals.len()).map(|row| program.sum(row, &levels)).collect();
        Self {
            is_settled: vec![false; levels.len()],
            program,
            simplex,
            intervals,
            is_lumpy,
            levels,
            sums,
        }
    }

    pub fn can_move(&self, column: usize) -> bool {
        !self.is_settled[column] && self.intervals[column].width() > 0
    }

    /// An idle column would bring all its costs with it for a unit or two.
    pub fn is_busy(&self, column: usize) -> bool {
        self.simplex.value(column) > IDLE
    }

    /// Whether a column may follow a row. One with by-products would have to move far for a little
    /// of one, and one in a lumpy row would upset it.
    pub fn can_match(&self, column: usize) -> bool {
        let terms = self.program.column(column);
        terms.iter().filter(|term| term.amount > 0).count() <= 1
            && !terms.iter().any(|term| self.is_lumpy[term.index()])
    }

    pub fn set(&mut self, column: usize, level: i64) {
        let rise = level - std::mem::replace(&mut self.levels[column], level);
        for term in self.program.column(column) {
            self.sums[term.index()] += term.times(rise);
        }
    }

    /// What a row's sum lacks, which is below zero if it is too high.
    pub fn lack(&self, row: usize) -> i128 {
        let Interval { low, high } = self.program.intervals[row];
        self.sums[row].clamp(low, high) - self.sums[row]
    }

    /// Returns the rows that still fail, each with what it lacks.
    pub fn match_buyers(&mut self) -> Vec<(usize, i128)> {
        let rows = 0..self.sums.len();
        for _ in 0..MAX_PASSES {
            rows.clone().rev().for_each(|row| self.match_row(row));
        }
        rows.map(|row| (row, self.lack(row))).filter(|&(_, lack)| lack != 0).collect()
    }

    fn match_row(&mut self, row: usize) {
        let side = self.lack(row).signum();
        if side == 0 {
            return;
        }
        // Beside its sellers, a row has the buyers that have no other row, of which idle ones cost little.
        let follows = |term: &&Term| {
            let (column, is_alone) = (term.index(), self.program.column(term.index()).len() == 1);
            self.can_move(column)
                && self.can_match(column)
                && (is_alone || (term.amount > 0 && self.is_busy(column)))
        };
        let mut followers: Vec<_> = self.program.row(row).iter().filter(follows).copied().collect();
        let loss =
            |term: &Term| -float(side) * self.simplex.margin(term.index()) / term.amount as f64;
        followers.sort_by(|a, b| loss(a).total_cmp(&loss(b)));
        let mut by_size = followers.clone();
        by_size.sort_by_key(|term| -term.amount.abs());
        // The cheapest do what it takes or more. What is then too much goes back in lots from large to small.
        for term in &followers {
            let lack = self.lack(row) * side;
            self.follow(term, side * div_ceil(lack.max(0), term.amount.abs().into()));
        }
        by_size
            .iter()
            .for_each(|term| self.follow(term, self.lack(row) / i128::from(term.amount.abs())));
    }

    /// Moves a column to add so many of its lots to a row, or as many as it can.
    pub fn follow(&mut self, term: &Term, lots: i128) {
        let (column, Interval { low, high }) = (term.index(), self.intervals[term.index()]);
        let level = i128::from(self.levels[column]) + lots * i128::from(term.amount.signum());
        self.set(column, level.clamp(low, high) as i64);
    }

    /// Lowers levels until all rows hold.
    fn mended(mut self) -> Vec<i64> {
        // Those near a minimum would fall to nothing, and those of a cluster would upset it.
        let eagerness = |column: usize| {
            let low = self.intervals[column].low as i64;
            let is_brittle =
                self.is_settled[column] || (low > 0 && self.levels[column] < low + low / 64 + 8);
            if is_brittle { f64::MAX } else { self.simplex.margin(column) }
        };
        let eagerness: Vec<_> = (0..self.levels.len()).map(eagerness).collect();
        let most = self.levels.clone();
        mend(self.program, &mut self.levels, &eagerness, |column| most[column]);
        self.levels
    }
}
