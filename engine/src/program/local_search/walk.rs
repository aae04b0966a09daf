//! A walk from one allocation to the next, which accepts a loss now and then.

use crate::numbers::Random;
use crate::numbers::integers::float;
use crate::run::budget::Budget;

/// What a walk has cost and found.
pub(super) struct Trip {
    pub messages: u64,
    /// Reports towards a choice among all agents.
    pub reports: u64,
    /// The best balanced levels, if any beat the value that the trip set out to beat.
    pub peak: Vec<i64>,
    pub peak_value: f64,
}

impl Trip {
    pub fn above(value: i128) -> Self {
        Self { messages: 0, reports: 0, peak: Vec::new(), peak_value: float(value) }
    }
}

pub(super) trait Walk {
    /// Gives agents their turns, with this share of the trip behind it. Returns the work done.
    fn sweep(&mut self, progress: f64, random: &mut Random, trip: &mut Trip) -> usize;

    /// Takes back what is unfinished.
    fn finish(&mut self) {}

    /// Where it stands, which need not balance.
    fn levels(&self) -> Vec<i64>;

    /// Walks for `length` steps of work, or all that are left, and returns where it ends.
    fn travel(
        &mut self,
        length: u64,
        random: &mut Random,
        trip: &mut Trip,
        budget: &mut Budget<'_>,
    ) -> Vec<i64> {
        let (start, left) = (budget.spent, budget.left());
        let length = if left / 2 < length { left } else { length };
        while budget.spent - start < length && !budget.is_spent() {
            let progress = (budget.spent - start) as f64 / length as f64;
            budget.spend(self.sweep(progress, random, trip));
        }
        self.finish();
        self.levels()
    }
}
