//! What each level and each row's sum can still be, with a trail to undo by.

use std::collections::VecDeque;

use super::certificate::Certificate;
use super::propagation::{Leeway, reach};
use super::{Interval, Program};
use crate::numbers::integers::gcd;
use crate::run::budget::Budget;

/// With a trail this long, nothing more is inferred. Memory is so bounded at any depth.
const MAX_TRAIL: usize = 1 << 20;
/// Two rows can shave a wide interval unit by unit, so each call visits at most this many times the rows.
const VISITS_PER_ROW: usize = 3;

/// An interval per variable: the columns' levels, and then the rows' sums.
pub(crate) struct Domains {
    intervals: Vec<Interval>,
    trail: Vec<(usize, Interval)>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
}

impl Domains {
    /// Starts from these intervals of the columns, with every row still to be looked at.
    pub fn new(program: &Program, columns: impl Iterator<Item = Interval>) -> Self {
        Self {
            intervals: columns.chain(program.intervals.iter().copied()).collect(),
            trail: Vec::new(),
            queue: (0..program.intervals.len()).collect(),
            is_queued: vec![true; program.intervals.len()],
        }
    }

    #[inline]
    pub fn intervals(&self) -> &[Interval] {
        &self.intervals
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The variables that were narrowed since a mark, with their intervals before that.
    pub fn changes(&self, mark: usize) -> &[(usize, Interval)] {
        &self.trail[mark..]
    }

    pub fn undo(&mut self, mark: usize) {
        self.trail
            .drain(mark..)
            .rev()
            .for_each(|(variable, interval)| self.intervals[variable] = interval);
        self.queue.drain(..).for_each(|row| self.is_queued[row] = false);
    }

    /// Keeps a variable within `interval`. `None` if that leaves nothing.
    pub fn decide(&mut self, program: &Program, variable: usize, interval: Interval) -> Option<()> {
        let (old, new) = (self.intervals[variable], self.intervals[variable].within(interval));
        (new.width() >= 0).then_some(())?;
        if new != old {
            self.trail.push((variable, old));
            self.intervals[variable] = new;
            match variable.checked_sub(program.columns.len()) {
                Some(row) => self.enqueue(row),
                None => program.column(variable).iter().for_each(|term| self.enqueue(term.index())),
            }
        }
        Some(())
    }

    /// The same for an interval that follows from the others, and so may be skipped.
    fn infer(&mut self, program: &Program, variable: usize, interval: Interval) -> Option<()> {
        if self.trail.len() < MAX_TRAIL {
            self.decide(program, variable, interval)
        } else {
            Some(())
        }
    }

    /// Rules out what cannot reach `target`: each unit that a variable strays from its favoured end
    /// takes its margin off the certificate's ceiling.
    pub fn confine(
        &mut self,
        program: &Program,
        certificate: &Certificate,
        target: i128,
    ) -> Option<()> {
        let slack = certificate.ceiling(program, &self.intervals) - certificate.fine(target);
        (slack >= 0).then_some(())?;
        for (variable, &margin) in certificate.margins.iter().enumerate() {
            let Interval { low, high } = self.intervals[variable];
            // By staying off, an agent could save its fixed cost.
            let may_save =
                || low == 0 && program.columns.get(variable).is_some_and(|c| c.fixed_cost > 0);
            if margin.abs() * (high - low) > slack && !(margin > 0 && may_save()) {
                let leeway = if margin.abs() > slack { 0 } else { slack / margin.abs() };
                let interval = match margin > 0 {
                    true => Interval { low: high - leeway, high },
                    false => Interval { low, high: low + leeway },
                };
                self.infer(program, variable, interval)?;
            }
        }
        Some(())
    }

    fn enqueue(&mut self, row: usize) {
        if !std::mem::replace(&mut self.is_queued[row], true) {
            self.queue.push_back(row);
        }
    }

    /// Each row rules out what its other variables could not make up for. `None` if one cannot hold.
    pub fn propagate(&mut self, program: &Program, budget: &mut Budget<'_>) -> Option<()> {
        for _ in 0..VISITS_PER_ROW * program.intervals.len() {
            let Some(row) = self.queue.pop_front() else { break };
            budget.spend(10 + 8 * program.row(row).len());
            let result = self.narrow(program, row);
            self.is_queued[row] = false;
            result?;
        }
        Some(())
    }

    fn narrow(&mut self, program: &Program, row: usize) -> Option<()> {
        let (mut divisor, mut widest) = (0, 0);
        let terms = program.row(row).iter().map(|&term| (term, self.intervals[term.index()]));
        let reach = reach(terms.inspect(|(term, levels)| {
            if levels.width() > 0 {
                divisor = gcd(divisor, term.amount);
                widest = widest.max(term.times(levels.width() as i64).abs());
            }
        }));
        let own = program.columns.len() + row;
        if divisor > 1 {
            // The sum moves from its least in steps of the open terms' common divisor.
            let steps = self.intervals[own].less(reach.low).divided_by(divisor.into());
            let [low, high] = [steps.low, steps.high].map(|n| reach.low + n * i128::from(divisor));
            self.infer(program, own, Interval { low, high })?;
        }
        let leeway = Leeway::new(reach, self.intervals[own])?;
        if !leeway.allows(widest) {
            for &term in program.row(row) {
                if let Some(levels) = leeway.narrow(term, self.intervals[term.index()]) {
                    self.infer(program, term.index(), levels)?;
                }
            }
        }
        Some(())
    }
}
