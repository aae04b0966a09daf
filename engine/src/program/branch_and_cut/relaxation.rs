//! One node of the search: the simplex suggests, and exact integers decide.

use crate::numbers::integers::{div_floor, float, gcd};
use crate::program::certificate::Certificate;
use crate::program::domains::Domains;
use crate::program::simplex::{Place, Simplex, Stop};
use crate::program::{Interval, Program};
use crate::run::budget::Budget;

/// A level this near to a whole number is taken for it.
pub(super) const WHOLE: f64 = 1e-6;

/// A program of plain columns, with the best levels that are known for it.
pub(super) struct Relaxation<'a> {
    original: &'a Program,
    /// The original's rows, and then cuts that only better levels need to satisfy.
    pub program: Program,
    pub domains: Domains,
    pub simplex: Simplex,
    pub certificate: Certificate,
    pub best_levels: &'a mut [i64],
    pub best_value: i128,
}

impl<'a> Relaxation<'a> {
    pub fn new(original: &'a Program, best_levels: &'a mut [i64]) -> Self {
        let intervals = original.columns.iter().map(|column| Interval::new(0, column.limit));
        Self {
            original,
            program: original.clone(),
            domains: Domains::new(original, intervals),
            simplex: Simplex::new(original, None),
            certificate: Certificate::default(),
            best_value: original.value(best_levels),
            best_levels,
        }
    }

    /// The number of variables that are not the sums of cuts.
    pub fn own_variables(&self) -> usize {
        self.original.columns.len() + self.original.intervals.len()
    }

    /// Whether a row is no cut.
    pub fn is_own_row(&self, row: usize) -> bool {
        row < self.original.intervals.len()
    }

    /// Goes on with other rows, from these places and the columns' present intervals.
    pub fn replace_rows(&mut self, program: Program, places: Vec<Place>) {
        let intervals = &self.domains.intervals()[..program.columns.len()];
        self.domains = Domains::new(&program, intervals.iter().copied());
        self.simplex = Simplex::new(&program, Some(places));
        self.program = program;
    }

    /// A bound on the value within the domains, or `None` if nothing there beats the best levels.
    /// It keeps better levels that it comes upon, and narrows the domains to those that could be.
    pub fn examine(&mut self, budget: &mut Budget<'_>) -> Option<i128> {
        self.domains.propagate(&self.program, budget)?;
        for (variable, &interval) in self.domains.intervals().iter().enumerate() {
            self.simplex.set_interval(variable, interval);
        }
        let (base, grain) = self.attainable();
        if grain == 0 {
            self.offer(self.columns().iter().map(|interval| interval.low as i64).collect());
            return None;
        }
        let rounded = |value: i128| base + div_floor(value - base, grain) * grain;
        let mut cutoff = float(rounded(self.best_value)) + 0.99 * float(grain);
        let max_pivots = 200 + 10 * self.domains.intervals().len();
        let mut is_last = false;
        loop {
            let stop = self.simplex.solve(cutoff, max_pivots, budget);
            budget.spend(6 * self.program.size() + 20 * self.domains.intervals().len());
            match stop {
                Stop::Infeasible => {
                    self.certificate.set_ray(&self.program, &self.simplex.ray());
                    (self.certificate.ceiling(&self.program, self.domains.intervals()) >= 0)
                        .then_some(())?;
                }
                Stop::Optimal => self.offer_rounded(),
                Stop::Beaten | Stop::Unfinished => {}
            }
            let target = rounded(self.best_value) + grain;
            let (ceiling, is_close) = self.certify(target);
            let bound = rounded(self.certificate.whole(ceiling));
            (bound >= target).then_some(())?;
            if is_last || !(is_close || stop == Stop::Beaten) {
                self.domains.confine(&self.program, &self.certificate, target)?;
                return Some(bound);
            }
            // Floats may have hidden a gain. Exact margins show it.
            let certificate = &self.certificate;
            self.simplex
                .set_margins(|variable| certificate.millionths(certificate.margins[variable]));
            (cutoff, is_last) = (f64::NEG_INFINITY, true);
        }
    }

    pub fn columns(&self) -> &[Interval] {
        &self.domains.intervals()[..self.program.columns.len()]
    }

    /// Every value within the domains is the first number plus a multiple of the second, which is
    /// 0 if all levels are decided.
    fn attainable(&self) -> (i128, i128) {
        let (mut base, mut grain, mut is_open) = (0, 0, false);
        for (column, interval) in self.program.columns.iter().zip(self.columns()) {
            base += i128::from(column.gain) * interval.low;
            if interval.width() > 0 {
                (grain, is_open) = (gcd(grain, column.gain), true);
            }
        }
        (base, grain.max(is_open.into()).into())
    }

    /// The ceiling at the simplex's prices, and whether only rounding may keep it from being below
    /// `target`. In that case the prices have been corrected by their exact errors.
    fn certify(&mut self, target: i128) -> (i128, bool) {
        let Self { program, domains, simplex, certificate, .. } = self;
        certificate.set(program, &simplex.prices());
        let ceiling = certificate.ceiling(program, domains.intervals());
        let excess = certificate.whole(ceiling) - target;
        if excess < 0 || float(excess + 1) > certificate.noise() {
            return (ceiling, false);
        }
        certificate.refine(program, simplex, |_| 0.0);
        (certificate.ceiling(program, domains.intervals()), true)
    }

    fn offer_rounded(&mut self) {
        let columns = 0..self.program.columns.len();
        if columns.clone().all(|column| self.fraction(column) < 0.01) {
            self.offer(columns.map(|column| self.simplex.value(column).round() as i64).collect());
        }
    }

    /// How far a variable is from a whole number.
    #[inline]
    pub fn fraction(&self, variable: usize) -> f64 {
        if self.simplex.places()[variable] != Place::Basic {
            return 0.0;
        }
        let value = self.simplex.value(variable);
        (value - value.round()).abs()
    }

    /// Keeps these levels if they pass the exact check and are the best so far.
    pub fn offer(&mut self, levels: Vec<i64>) {
        if self.original.allows(&levels) && self.original.value(&levels) > self.best_value {
            self.best_value = self.original.value(&levels);
            self.best_levels.copy_from_slice(&levels);
        }
    }
}
