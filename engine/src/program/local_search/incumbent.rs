//! The best allocation so far, and the prices that bound it.

use crate::numbers::integers::{div_floor, float};
use crate::program::certificate::Certificate;
use crate::program::mend::mend;
use crate::program::regions::Regions;
use crate::program::{Interval, Program};

pub(super) struct Incumbent<'a> {
    pub program: &'a Program,
    pub levels: Vec<i64>,
    pub value: i128,
    pub bound: i128,
    /// The bound of the prices alone, before it is rounded down.
    pub ceiling: f64,
    /// Of the prices with the lowest ceiling so far.
    certificate: Certificate,
    trial: Certificate,
    grain: i128,
    /// Reports towards a sum over many agents.
    pub reports: u64,
}

impl<'a> Incumbent<'a> {
    pub fn new(program: &'a Program, levels: Vec<i64>, bound: i128) -> Self {
        let mut incumbent = Self {
            program,
            value: program.value(&levels),
            levels,
            bound,
            ceiling: f64::INFINITY,
            certificate: Certificate::default(),
            trial: Certificate::default(),
            grain: program.grain().into(),
            reports: 0,
        };
        incumbent.offer_prices(&[]);
        incumbent
    }

    pub fn gap(&self) -> f64 {
        float(self.bound - self.value)
    }

    pub fn is_proven(&self) -> bool {
        self.value >= self.bound
    }

    /// The least value that would be a gain.
    pub fn target(&self) -> i128 {
        self.value + self.grain
    }

    /// Takes note that nothing better than the best levels is worth more than this.
    pub fn lower_bound(&mut self, bound: i128) {
        self.bound = self.bound.min(div_floor(bound, self.grain) * self.grain).max(self.value);
    }

    /// Takes these prices if they prove less than any before.
    pub fn offer_prices(&mut self, prices: &[f64]) {
        self.trial.set(self.program, prices);
        let ceiling = self.trial.ceiling_of(self.program);
        self.lower_bound(self.trial.whole(ceiling));
        if self.trial.millionths(ceiling) < self.ceiling {
            self.ceiling = self.trial.millionths(ceiling);
            std::mem::swap(&mut self.certificate, &mut self.trial);
        }
        self.reports += self.certificate.margins.len() as u64;
    }

    /// What an agent earns per unit of level, its fixed cost apart.
    pub fn margin(&self, agent: usize) -> f64 {
        self.certificate.millionths(self.certificate.margins[agent])
    }

    pub fn price(&self, good: usize) -> f64 {
        -self.margin(self.program.columns.len() + good)
    }

    /// The levels that each agent can have in a better allocation, and its best level so far. Each
    /// unit that an agent strays from its favourite level takes its margin off the ceiling.
    pub fn windows(&self) -> Vec<Interval> {
        let Self { certificate, program, .. } = self;
        let target = certificate.fine(self.target());
        let slack = (certificate.ceiling_of(program) - target).max(0);
        let agents = program.columns.iter().zip(&certificate.margins).zip(&self.levels);
        let windows = agents.map(|((column, &margin), &level)| {
            let (limit, level) = (i128::from(column.limit), i128::from(level));
            let profit = margin * limit - certificate.fine(column.fixed_cost.into());
            if profit > slack {
                Interval::new((limit - slack / margin).min(level), limit)
            } else if margin < 0 {
                Interval::new(0, (slack / -margin).clamp(level, limit))
            } else {
                Interval::new(0, limit)
            }
        });
        windows.collect()
    }

    /// Balances any levels, with the agents' margins as their eagerness, and offers the result.
    /// Returns the messages that this took.
    pub fn offer_mended(&mut self, levels: &mut [i64]) -> u64 {
        let margins: Vec<_> = (0..levels.len()).map(|agent| self.margin(agent)).collect();
        let messages =
            mend(self.program, levels, &margins, |agent| self.program.columns[agent].limit);
        self.offer_levels(levels);
        messages
    }

    /// Takes over these levels in the regions where they are allowed and better.
    pub fn offer_levels(&mut self, levels: &[i64]) {
        let (program, mut is_seen) = (self.program, vec![false; self.program.intervals.len()]);
        let goods_of = |agent| program.column(agent).iter().map(|term| term.index());
        let gain_of = |agent: usize, before| {
            let column = &program.columns[agent];
            let mut is_allowed = column.allows(levels[agent]);
            for good in goods_of(agent) {
                is_allowed &= std::mem::replace(&mut is_seen[good], true)
                    || program.intervals[good].contains(program.sum(good, levels));
            }
            is_allowed.then(|| column.value(levels[agent]) - column.value(before))
        };
        let mut regions = Regions::new(levels.len(), program.intervals.len());
        let (gain, reports) = regions.keep_better(&mut self.levels, levels, goods_of, gain_of);
        self.value += gain;
        self.reports += reports;
    }
}
