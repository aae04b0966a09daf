//! The prices at which the [hubs](super::hubs) earn least, by the volume algorithm (Barahona and
//! Anbil, 2000). On the way it tells how far each hub would be open.

use super::hubs::Hubs;
use crate::numbers::integers::{div_floor, float};
use crate::program::Term;
use crate::program::certificate::Certificate;
use crate::run::budget::Budget;

/// Prices take at most so many steps, and stop once a step is shorter than this.
const MAX_STEPS: usize = 2_000;
const SHORTEST: f64 = 1e-3;
/// A step is a share of the way to a target, which lies this share of the stake below the bound.
const TARGET: f64 = 0.05;
/// That share starts at the first of these and stays below the second. It grows with each success,
/// and shrinks after so many failures in a row.
const LENGTH: (f64, f64) = (0.1, 2.0);
const GROWTH: f64 = 1.1;
const SHRINKING: f64 = 0.66;
const PATIENCE: u32 = 20;
/// The newest levels get a weight within these ends in the running mean.
const WEIGHT: (f64, f64) = (0.01, 0.1);

/// What the prices show.
pub(super) struct Appraisal {
    pub bound: i128,
    /// For each hub, the share of recent steps in which it was open.
    pub openness: Vec<f64>,
    /// For each hub, what it earns beyond its fixed cost at the best prices.
    pub earnings: Vec<f64>,
}

/// What the hubs do at some prices.
struct Response {
    earnings: Vec<f64>,
    /// By how much each row's sum misses its interval.
    excess: Vec<f64>,
}

impl Hubs<'_> {
    /// From the relaxation's prices, at which its levels have this stake.
    pub fn appraise(&self, mut prices: Vec<f64>, stake: f64, budget: &mut Budget<'_>) -> Appraisal {
        let program = self.program;
        // A row counts in its largest flow, so that a small customer weighs as much as a large one.
        let flow =
            |term: &Term| term.amount.abs() as f64 * program.columns[term.index()].limit as f64;
        let mut weights = vec![0.0; prices.len()];
        for (row, (terms, _)) in program.rows().enumerate() {
            let largest = terms.iter().map(flow).fold(1.0, f64::max);
            (weights[row], prices[row]) = if self.is_inner[row] {
                (0.0, 0.0)
            } else {
                (1.0 / (largest * largest), prices[row])
            };
        }
        let dot = |a: &[f64], b: &[f64]| {
            a.iter().zip(b).zip(&weights).map(|((a, b), weight)| a * b * weight).sum::<f64>()
        };
        let mut response = Response {
            earnings: vec![0.0; program.columns.len()],
            excess: vec![0.0; prices.len()],
        };
        let (mut bound, mut trial) = (self.respond(&prices, &mut response), prices.clone());
        let (mut excess, first) = (response.excess.clone(), bound);
        let mut openness: Vec<_> =
            response.earnings.iter().map(|&earned| f64::from(earned > 0.0)).collect();
        let (mut length, mut failures) = (LENGTH.0, 0);
        for _ in 0..MAX_STEPS {
            let norm = dot(&excess, &excess);
            if length < SHORTEST || norm < 1e-12 || budget.is_spent() {
                break;
            }
            let step = length * TARGET * (stake + first - bound) / norm;
            for (row, price) in trial.iter_mut().enumerate() {
                *price = prices[row] - step * weights[row] * excess[row];
                if program.intervals[row].width() > 0 && *price * prices[row] < 0.0 {
                    *price = 0.0;
                }
            }
            let tried = self.respond(&trial, &mut response);
            budget.spend(program.size());
            let (agreement, new_norm) =
                (dot(&excess, &response.excess), dot(&response.excess, &response.excess));
            let nearest = (norm - agreement) / (norm + new_norm - 2.0 * agreement).max(1e-12);
            let share = nearest.clamp(WEIGHT.0, WEIGHT.1);
            excess
                .iter_mut()
                .zip(&response.excess)
                .for_each(|(mean, new)| *mean += share * (new - *mean));
            for (mean, &earned) in openness.iter_mut().zip(&response.earnings) {
                *mean += share * (f64::from(earned > 0.0) - *mean);
            }
            if tried < bound {
                (bound, failures) = (tried, 0);
                prices.copy_from_slice(&trial);
                length = if agreement >= 0.0 { (length * GROWTH).min(LENGTH.1) } else { length };
            } else {
                failures = (failures + 1) % PATIENCE;
                length *= if failures == 0 { SHRINKING } else { 1.0 };
            }
        }
        self.respond(&prices, &mut response);
        Appraisal { bound: self.certified(&prices), openness, earnings: response.earnings }
    }

    /// Returns the bound at these prices, in floats.
    fn respond(&self, prices: &[f64], Response { earnings, excess }: &mut Response) -> f64 {
        let program = self.program;
        let margin = |column: usize| {
            let receipts =
                program.column(column).iter().map(|term| term.amount as f64 * prices[term.index()]);
            program.columns[column].gain as f64 + receipts.sum::<f64>()
        };
        excess.fill(0.0);
        let runs = |column: usize, level: i64| {
            program
                .column(column)
                .iter()
                .for_each(|term| excess[term.index()] += term.amount as f64 * level as f64);
        };
        let mut bound = self.fill(margin, 1.0, |hub, earned| earnings[hub] = earned, runs);
        for ((excess, &price), interval) in excess.iter_mut().zip(prices).zip(&program.intervals) {
            let (low, high) = (float(interval.low), float(interval.high));
            let sum = if price == 0.0 {
                excess.min(high).max(low)
            } else if price > 0.0 {
                low
            } else {
                high
            };
            (*excess, bound) = (*excess - sum, bound - price * sum);
        }
        bound
    }

    /// The same bound in exact integers.
    fn certified(&self, prices: &[f64]) -> i128 {
        let (program, mut certificate) = (self.program, Certificate::default());
        certificate.set(program, prices);
        let (of_columns, of_rows) = certificate.margins.split_at(program.columns.len());
        let rows = of_rows.iter().zip(&program.intervals);
        let rows: i128 =
            rows.map(|(margin, sums)| (margin * sums.low).max(margin * sums.high)).sum();
        let hubs =
            self.fill(|column| of_columns[column], certificate.fine(1), |_, _| {}, |_, _| {});
        let grain = program.grain().into();
        div_floor(certificate.whole(rows + hubs), grain) * grain
    }
}
