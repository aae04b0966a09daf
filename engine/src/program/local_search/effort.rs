//! How much work the improvement phase may do. A step of work takes one or two nanoseconds.

use super::incumbent::Incumbent;
use crate::numbers::integers::{exponent, float};
use crate::program::Program;

/// The most work at effort 1: this much for each edge, agent and good, within this range.
const WORK_PER_ITEM: f64 = 400_000.0;
const WORK: (f64, f64) = (6e8, 1.7e9);
/// A pass over a large network costs much, so all that work needs a gap of this share for each item.
const GAP_PER_ITEM: f64 = 1e-7;
/// Where max-sum was thorough, a gap below this share is mostly the bound's own slack.
const TELLING_GAP: f64 = 0.005;
/// Prices and one trip take about this much for each item.
const LEAST_PER_ITEM: f64 = 1_000.0;
/// Trips get at least this much, and that much for each item, unless max-sum was thorough on a
/// network of fewer items than `SMALL`. Such networks are solved by the million.
const FIRST_WORK: f64 = 1e7;
const SMALL: usize = 320;
/// A network on which a thorough max-sum took less than this is too small to hide anything from it.
const EASY_WORK: u64 = 120_000;
/// Patience is the sixth power of the bits still open, counted in these.
const BITS: f64 = 28.0;
const PRICE_ROUNDS: (f64, f64) = (200.0, 20_000.0);
const PRICE_WORK: f64 = 6e7;

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// As in the settings.
    pub level: u32,
    pub max_sum: MaxSumWas,
}

/// What max-sum could do on the network.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MaxSumWas {
    /// Its curves held every level and flow, and it took so many vector steps.
    Thorough(u64),
    /// Quantities or ratios were wider than its curves.
    Cramped,
    /// The network is beyond the paper's model.
    Absent,
}

/// The work that trips may do in all, and since their last gain.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    total: f64,
    patience: f64,
}

impl Effort {
    /// Whether the phase is worth setting up, on a network of so many edges, agents and goods.
    pub fn pays(self, items: usize, value: i64, bound: i64) -> bool {
        let gap = (bound - value) as f64 / bound.max(1) as f64;
        let is_easy = matches!(self.max_sum, MaxSumWas::Thorough(work) if work.saturating_mul(self.level.into()) < EASY_WORK);
        !is_easy && self.total(items, gap) > LEAST_PER_ITEM * items as f64
    }

    fn total(self, items: usize, gap: f64) -> f64 {
        let most = (WORK_PER_ITEM * items as f64).clamp(WORK.0, WORK.1);
        let is_searched = matches!(self.max_sum, MaxSumWas::Thorough(_)) && items >= SMALL;
        let full_gap = (GAP_PER_ITEM * items as f64).max(TELLING_GAP * f64::from(is_searched));
        f64::from(self.level) * most * (gap / full_gap).min(1.0)
    }

    pub(super) fn price_rounds(self, program: &Program) -> u32 {
        let work = match self.max_sum {
            MaxSumWas::Thorough(work) => PRICE_WORK.min(work as f64 * f64::from(self.level)),
            MaxSumWas::Cramped => PRICE_WORK,
            MaxSumWas::Absent => 4.0 * PRICE_WORK,
        };
        (work / program.size() as f64).clamp(PRICE_ROUNDS.0, PRICE_ROUNDS.1) as u32
    }

    /// `bound` is that of the whole network.
    pub(super) fn allowance(self, incumbent: &Incumbent<'_>, bound: i128) -> Allowance {
        let (program, windows) = (incumbent.program, incumbent.windows());
        let terms = program.rows().flat_map(|(terms, _)| terms);
        let swings =
            terms.map(|term| float(term.times(windows[term.index()].width() as i64).abs()));
        let bits: i64 = swings.map(|swing| i64::from(exponent(2.0 * swing + 1.0))).sum();
        let cube = (bits as f64 / BITS) * (bits as f64 / BITS) * (bits as f64 / BITS);
        let (first, earlier) = match self.max_sum {
            MaxSumWas::Thorough(work) if program.size() < SMALL => (0.0, work as f64 / 4.0),
            _ => (FIRST_WORK + LEAST_PER_ITEM * program.size() as f64, 0.0),
        };
        let total = self.total(program.size(), incumbent.gap() / float(bound.max(1)));
        let patience = f64::from(self.level) * (cube * cube + earlier + first);
        Allowance { total: total + first, patience: patience.min(0.7 * total).max(first) }
    }
}

impl Allowance {
    /// The count of work at which trips end.
    pub fn limit(self, start: u64, last_gain: u64) -> u64 {
        start.saturating_add(self.total as u64).min(last_gain.saturating_add(self.patience as u64))
    }

    pub fn share(self, work: u64) -> f64 {
        (work as f64 / self.total).min(1.0)
    }
}
