//! The relaxation in which levels are fractions, and each **switch** is off, on or still free.
//!
//! A switch is a column with a fixed cost, a minimum or a set-up. While it is free, it pays its fixed cost as
//! a **slope**: so much for each unit of its level.

use crate::numbers::integers::{div_floor, float};
use crate::program::certificate::Certificate;
use crate::program::simplex::{Simplex, Stop};
use crate::program::{Column, Interval, Program};
use crate::run::budget::Budget;

/// A level below this is taken for 0.
pub(super) const IDLE: f64 = 1e-4;
/// Lanes and periods tie in thousands, and the simplex would wander among them. So each unit of a
/// planned network is **nudged** by a cost near this share of the least step in value, or this much.
const NUDGE: (f64, f64) = (1e-5, 1e-3);

#[derive(Clone)]
pub(crate) struct Mixed<'a> {
    pub program: &'a Program,
    pub simplex: Simplex,
    /// Each column's highest level, which may be below the program's.
    pub limits: Vec<i64>,
    /// The levels that each column may have now.
    pub intervals: Vec<Interval>,
    nudge: f64,
}

impl<'a> Mixed<'a> {
    /// Every switch is free, with its fixed cost spread over its limit.
    pub fn new(program: &'a Program, limits: &[i64]) -> Self {
        let (simplex, intervals) =
            (Simplex::new(program, None), vec![Interval::default(); limits.len()]);
        let nudge =
            if program.is_planned() { NUDGE.1.max(NUDGE.0 * program.grain() as f64) } else { 0.0 };
        let mut mixed = Self { program, simplex, limits: limits.to_vec(), intervals, nudge };
        mixed.simplex.set_intervals(program.all_intervals());
        (0..limits.len()).for_each(|column| mixed.free(column, limits[column] as f64));
        mixed
    }

    /// Returns the columns whose limits change. They must then be freed or turned.
    pub fn take_limits(&mut self, limits: &[i64]) -> Vec<usize> {
        let changed = (0..limits.len()).filter(|&at| limits[at] != self.limits[at]).collect();
        self.limits.copy_from_slice(limits);
        changed
    }

    /// Lets a column have any level, at the slope that pays its fixed cost at `level`.
    pub fn free(&mut self, column: usize, level: f64) {
        let slope = self.program.columns[column].fixed_cost as f64 / level.max(1.0);
        self.set(column, Interval::new(0, self.limits[column]), slope);
        self.set_up(column, Interval::new(0, 1));
    }

    /// Decides a switch, whose fixed cost is then sunk or saved.
    pub fn turn(&mut self, column: usize, is_on: bool) {
        let (minimum, limit) = (self.program.columns[column].minimum, self.limits[column]);
        let on = Interval::new(if minimum > 1 { minimum } else { 0 }, limit);
        let is_on = is_on && minimum <= limit;
        self.set(column, if is_on { on } else { Interval::default() }, 0.0);
        self.set_up(column, Interval::new(is_on, is_on));
    }

    /// Of a switch that is decided.
    #[inline]
    pub fn is_on(&self, column: usize) -> bool {
        self.intervals[column].high > 0
    }

    pub fn hold(&mut self, column: usize, level: i64) {
        self.set(column, Interval::new(level, level), 0.0);
    }

    pub fn confine(&mut self, column: usize, interval: Interval) {
        self.intervals[column] = interval;
        self.simplex.set_interval(column, interval);
    }

    fn set(&mut self, column: usize, interval: Interval, slope: f64) {
        self.confine(column, interval);
        let gain = self.program.columns[column].gain as f64;
        self.simplex.set_gain(column, gain - slope - self.nudge(column));
    }

    fn set_up(&mut self, column: usize, interval: Interval) {
        if let Some(set_up) = self.program.set_up(column) {
            self.confine(set_up, interval);
        }
    }

    fn nudge(&self, variable: usize) -> f64 {
        // The golden ratio spreads the columns evenly from 1 to 2.
        let spread = (variable as u32).wrapping_mul(0x9E37_79B9);
        let spread = 1.0 + f64::from(spread ^ spread >> 15) / f64::from(u32::MAX);
        if variable < self.limits.len() { self.nudge * spread } else { 0.0 }
    }

    /// Whether the best fractional levels are found.
    pub fn solve(&mut self, budget: &mut Budget<'_>) -> bool {
        self.simplex.optimise(budget) == Stop::Optimal
    }

    /// The same, unless the simplex's objective falls below `cutoff` first.
    pub fn solve_above(&mut self, cutoff: f64, budget: &mut Budget<'_>) -> bool {
        self.simplex.solve(cutoff, self.intervals.len() + 1_000, budget) == Stop::Optimal
            && self.simplex.objective() >= cutoff
    }

    #[inline]
    pub fn level(&self, column: usize) -> f64 {
        self.simplex.value(column)
    }

    /// What the levels are worth, with the whole fixed cost of each that is above 0.
    pub fn worth(&self) -> f64 {
        let worth = |(index, column): (usize, &Column)| {
            let level = self.level(index);
            column.gain as f64 * level - column.fixed_cost as f64 * f64::from(level > IDLE)
        };
        self.program.columns.iter().enumerate().map(worth).sum()
    }

    /// The size of that without the rewards, against which a loss is measured.
    pub fn stake(&self) -> f64 {
        let rewards = &self.program.rewards;
        (self.worth() - self.met() * rewards.each as f64 - float(rewards.sunk)).abs()
    }

    /// The required units that the levels meet.
    pub fn met(&self) -> f64 {
        self.program.rewards.columns.iter().map(|&column| self.level(column)).sum()
    }

    /// An exact bound on that for whole levels within the limits. It is the relaxation's own if the
    /// reward is high enough.
    pub fn most_met(&self) -> i128 {
        let Program { columns, rewards, .. } = self.program;
        let plain = rewards.met(&self.limits);
        if self.met() > float(plain) - IDLE {
            return plain;
        }
        let (meeting, mut certificate) = (self.program.meeting(), Certificate::default());
        let gain = |variable: usize| {
            if variable < columns.len() { meeting.columns[variable].gain as f64 } else { 0.0 }
        };
        certificate.set(&meeting, &self.simplex.prices_against(gain));
        let ceiling = certificate.whole(certificate.ceiling(&meeting, &self.all_intervals()));
        plain.min(ceiling / i128::from(meeting.rewards.each))
    }

    /// Those of the columns within their limits, and then those of the rows.
    fn all_intervals(&self) -> Vec<Interval> {
        let levels = self.limits.iter().map(|&limit| Interval::new(0, limit));
        levels.chain(self.program.intervals.iter().copied()).collect()
    }

    /// The exact bound that the present prices prove on whole levels within the limits.
    pub fn bound(&self) -> i128 {
        self.bounds_if_raised(&[]).0
    }

    /// The same, and what it would be if each of some groups of columns alone had higher limits.
    pub fn bounds_if_raised(&self, raised: &[Vec<(usize, i64)>]) -> (i128, Vec<i128>) {
        let (program, mut certificate) = (self.program, Certificate::default());
        let gain = |variable| self.simplex.gain(variable) + self.nudge(variable);
        certificate.set(program, &self.simplex.prices_against(gain));
        let intervals = self.all_intervals();
        let (ceiling, grain) = (certificate.ceiling(program, &intervals), program.grain().into());
        let whole = |ceiling| div_floor(certificate.whole(ceiling), grain) * grain;
        let gain = |&(column, limit): &(usize, i64)| {
            certificate.margins[column].max(0) * i128::from((limit - self.limits[column]).max(0))
        };
        let if_raised = |group: &Vec<_>| whole(ceiling + group.iter().map(gain).sum::<i128>());
        (whole(ceiling), raised.iter().map(if_raised).collect())
    }
}
