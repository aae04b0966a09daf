//! Intervals for gaps in value, to the optimum or between two methods.
//!
//! Most runs have no gap, and a few have one of several optima. A small sample then shows too little
//! spread, or none. So the delta method's interval gains two allowances, which fade as 1 / runs: one
//! on the side to which the sample is skewed, and one for gaps that it has not seen at all.

use super::{Estimate, Ratio, Z95, float};

/// Having seen none, Wilson's interval allows for so many.
const UNSEEN_RUNS: f64 = Z95 * Z95;
/// The skewed side gains so many gaps of the typical size. This and the next were chosen by their
/// coverage on the built-in networks.
const SKEWED_RUNS: f64 = 2.5;
/// Up to so many runs, an unseen gap is taken to fall where much is at stake. Beyond, large gaps
/// show in the skew if they matter, and the unseen ones tend to the mean stake.
const FEW_RUNS: f64 = 500.0;

/// A [`Ratio`] whose numerators are gaps.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gap {
    ratio: Ratio,
    /// Σx³, Σx²y, Σxy² and Σy³.
    cubes: [f64; 4],
    /// The sum of the stakes, and of their squares.
    stakes: [f64; 2],
}

impl Gap {
    /// Adds one independent observation. Its `stake` is the gap that gaining nothing would leave.
    #[inline(always)]
    pub fn add(&mut self, gap: i128, weight: i128, stake: i128) {
        self.ratio.add(gap, weight);
        let [x, y, stake] = [gap, weight, stake].map(float);
        add_to(&mut self.cubes, [x * x * x, x * x * y, x * y * y, y * y * y]);
        add_to(&mut self.stakes, [stake, stake * stake]);
    }

    pub fn merge(&mut self, other: &Self) {
        self.ratio.merge(&other.ratio);
        add_to(&mut self.cubes, other.cubes);
        add_to(&mut self.stakes, other.stakes);
    }

    pub fn count(&self) -> u64 {
        self.ratio.count
    }

    /// For a difference between two methods, either of which may lose unseen.
    pub fn difference(&self) -> Option<Estimate> {
        Some(self.widened(self.ratio.estimate()?, 1.0))
    }

    /// For the share of the optimum that is lost. An unseen run can win back no more than that.
    pub fn loss(&self) -> Option<Estimate> {
        let plain = self.ratio.estimate()?;
        let loss = self.widened(plain, plain.value.min(1.0));
        Some(Estimate { interval: loss.interval.map(|(low, high)| (low.max(0.0), high)), ..loss })
    }

    /// Below the figure, unseen gaps count by `share_below`.
    fn widened(&self, plain: Estimate, share_below: f64) -> Estimate {
        let (value, unseen, skew) = (plain.value, self.unseen(), self.skew(plain.value));
        let widen = |(_, high): (f64, f64)| {
            let reach = |unseen: f64| ((high - value) * (high - value) + unseen * unseen).sqrt();
            (
                value + skew.min(0.0) - reach(share_below * unseen),
                value + skew.max(0.0) + reach(unseen),
            )
        };
        Estimate { interval: plain.interval.map(widen), ..plain }
    }

    fn unseen(&self) -> f64 {
        let (count, [sum, squares]) = (self.ratio.count as f64, self.stakes);
        if self.ratio.y == 0 {
            return UNSEEN_RUNS / count;
        } else if sum == 0.0 {
            return 0.0;
        }
        let (mean, weighted_mean) = (sum / count, squares / sum);
        let stake = mean + (weighted_mean - mean) * (FEW_RUNS / count).min(1.0);
        UNSEEN_RUNS * stake / self.ratio.y as f64
    }

    /// The typical gap is the mean of the residuals, each weighted by its square.
    fn skew(&self, ratio: f64) -> f64 {
        let (squares, [xxx, xxy, xyy, yyy]) = (self.ratio.squares(ratio), self.cubes);
        if squares == 0.0 || self.ratio.y == 0 {
            return 0.0;
        }
        let cubes = xxx - ratio * (3.0 * xxy - ratio * (3.0 * xyy - ratio * yyy));
        // No residual is larger than this, whatever rounding has left of the sums.
        let largest = squares.sqrt();
        SKEWED_RUNS * (cubes / squares).clamp(-largest, largest) / self.ratio.y as f64
    }
}

#[inline(always)]
fn add_to<const N: usize>(sums: &mut [f64; N], terms: [f64; N]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}
