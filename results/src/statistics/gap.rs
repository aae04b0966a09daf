//! Intervals for gaps in value, to the optimum or between two methods.
//!
//! Most runs have no gap, and a few have one of several optima. A small sample then shows too little
//! spread, or none. So the delta method's interval gains two allowances, which fade as 1 / runs: one
//! on the side to which the sample is skewed, and one for gaps that it has not seen at all.

use super::{Estimate, Ratio, Z95, float};

/// Having seen none, Wilson's interval allows for so many.
const UNSEEN_RUNS: f64 = Z95 * Z95;
/// The skewed side gains so many gaps of the typical size. This and the next two were chosen by
/// their coverage and width on the built-in networks.
const SKEWED_RUNS: f64 = 2.5;
/// An unseen gap is taken to be this share of the largest stake, and at least the mean one.
const SHARE_OF_LARGEST: f64 = 0.75;
/// Beyond so many runs, it soon falls to the mean stake. Large gaps then mostly show in the skew.
const MANY_RUNS: f64 = 1000.0;

/// A [`Ratio`] whose numerators are gaps.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gap {
    ratio: Ratio,
    /// Σx³, Σx²y, Σxy² and Σy³.
    cubes: [f64; 4],
    total_stake: f64,
    largest_stake: f64,
}

impl Gap {
    /// Adds one independent observation. Its `stake` is the gap that gaining nothing would leave.
    #[inline(always)]
    pub fn add(&mut self, gap: i128, weight: i128, stake: i128) {
        self.ratio.add(gap, weight);
        let [x, y, stake] = [gap, weight, stake].map(float);
        add_to(&mut self.cubes, [x * x * x, x * x * y, x * y * y, y * y * y]);
        self.total_stake += stake;
        self.largest_stake = self.largest_stake.max(stake);
    }

    pub fn merge(&mut self, other: &Self) {
        self.ratio.merge(&other.ratio);
        add_to(&mut self.cubes, other.cubes);
        self.total_stake += other.total_stake;
        self.largest_stake = self.largest_stake.max(other.largest_stake);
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
        let count = self.ratio.count as f64;
        if self.ratio.y == 0 {
            return UNSEEN_RUNS / count;
        }
        let (mean, fading) = (self.total_stake / count, (MANY_RUNS / count).min(1.0));
        let excess = (SHARE_OF_LARGEST * self.largest_stake - mean).max(0.0);
        let stake = mean + excess * fading * fading * fading;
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
fn add_to(sums: &mut [f64; 4], terms: [f64; 4]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

#[cfg(test)]
mod tests {
    use chainsum_engine::Random;

    use super::*;

    #[test]
    fn a_gap_of_five_mean_optima_in_one_run_of_500_is_covered() {
        let covers = |&seed: &u64| {
            let (mut random, mut gaps) = (Random::new(&[seed]), Gap::default());
            for _ in 0..1000 {
                // Products have the long tail that optima have. Their mean is 1,000.
                let optimum = (0..3).map(|_| i128::from(random.between(1, 19))).product();
                gaps.add(if random.below(500) == 0 { 5000 } else { 0 }, optimum, optimum);
            }
            let (low, high) = gaps.difference().unwrap().interval.unwrap();
            (low..=high).contains(&0.01)
        };
        // The 13% of samples that show no gap are covered only by the allowance for unseen ones.
        assert!((0..500).filter(covers).count() >= 475);
    }
}
