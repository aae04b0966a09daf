//! Estimates with 95% intervals. Only sums, products and square roots are used, which every CPU
//! rounds alike.

mod gap;
mod sign_test;

pub(crate) use gap::Gap;
pub(crate) use sign_test::sign_test;

/// The normal quantile of a two-sided 95% interval.
pub(crate) const Z95: f64 = 1.959_963_984_540_054;

/// A figure with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The figure.
    pub value: f64,
    /// Its interval. There is none from a single run.
    pub interval: Option<(f64, f64)>,
    /// Its standard error, or 0 from a single run.
    pub error: f64,
    /// The independent observations behind it.
    pub count: u64,
}

impl Estimate {
    /// The estimate of `offset + factor` x this figure.
    #[must_use]
    pub fn rescaled(self, factor: f64, offset: f64) -> Self {
        let map = |figure: f64| offset + factor * figure;
        let interval =
            self.interval.map(|(low, high)| (map(low).min(map(high)), map(low).max(map(high))));
        Self { value: map(self.value), interval, error: self.error * factor.abs(), ..self }
    }

    /// A share with Wilson's interval, which stays honest at 0 and 1.
    pub(crate) fn share(hits: u64, rows: u64, count: u64) -> Option<Self> {
        if rows == 0 {
            return None;
        }
        let (share, trials) = (hits as f64 / rows as f64, count as f64);
        let pull = Z95 * Z95 / trials;
        let variance = share * (1.0 - share) / trials;
        let (centre, reach) = (share + pull / 2.0, Z95 * (variance + pull / (4.0 * trials)).sqrt());
        let low = ((centre - reach) / (1.0 + pull)).clamp(0.0, share);
        let high = ((centre + reach) / (1.0 + pull)).clamp(share, 1.0);
        Some(Self { value: share, interval: Some((low, high)), error: variance.sqrt(), count })
    }
}

/// The sums from which Σx / Σy and its interval follow. A mean is the case y = 1.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ratio {
    pub count: u64,
    x: i128,
    /// The sum of those x that are floats.
    real_x: f64,
    y: i128,
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Ratio {
    /// Adds one independent observation.
    #[inline(always)]
    pub fn add(&mut self, x: i128, y: i128) {
        (self.count, self.x, self.y) = (self.count + 1, self.x + x, self.y + y);
        let (x, y) = (float(x), float(y));
        (self.xx, self.xy, self.yy) = (self.xx + x * x, self.xy + x * y, self.yy + y * y);
    }

    /// [`add`](Self::add), for an x that is not whole.
    pub fn add_real(&mut self, x: f64, y: i128) {
        self.add(0, y);
        (self.real_x, self.xx, self.xy) =
            (self.real_x + x, self.xx + x * x, self.xy + x * float(y));
    }

    pub fn merge(&mut self, other: &Self) {
        self.real_x += other.real_x;
        (self.count, self.x, self.y) =
            (self.count + other.count, self.x + other.x, self.y + other.y);
        (self.xx, self.xy, self.yy) = (self.xx + other.xx, self.xy + other.xy, self.yy + other.yy);
    }

    pub fn is_finite(&self) -> bool {
        self.xx.is_finite()
    }

    /// Σ(x - ratio y)².
    fn squares(&self, ratio: f64) -> f64 {
        (self.xx - 2.0 * ratio * self.xy + ratio * ratio * self.yy).max(0.0)
    }

    /// The ratio with the delta method's interval. 0 / 0 counts as 0, and x / 0 has no value.
    pub fn estimate(&self) -> Option<Estimate> {
        if self.count == 0 || (self.y == 0 && self.x != 0) {
            return None;
        }
        let (count, total) = (self.count as f64, if self.y == 0 { 1.0 } else { self.y as f64 });
        let value = (self.x as f64 + self.real_x) / total;
        if self.count == 1 {
            return Some(Estimate { value, interval: None, error: 0.0, count: 1 });
        }
        let error = (self.squares(value) * count / (count - 1.0)).sqrt() / total.abs();
        let reach = student_95(self.count - 1) * error;
        Some(Estimate {
            value,
            interval: Some((value - reach, value + reach)),
            error,
            count: self.count,
        })
    }
}

/// Going through 64 bits where possible avoids a slow library call.
#[inline(always)]
fn float(number: i128) -> f64 {
    i64::try_from(number).map_or_else(|_| wide_float(number), |number| number as f64)
}

/// Were it inlined, the compiler would make the slow call on every path and then select.
#[cold]
#[inline(never)]
fn wide_float(number: i128) -> f64 {
    number as f64
}

/// Student's two-sided 95% quantile: exact for few degrees of freedom, then by its expansion
/// around the normal one. A library's version would go through functions that differ by platform.
fn student_95(degrees: u64) -> f64 {
    const FEW: [f64; 6] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447];
    let inverse = 1.0 / degrees as f64;
    let expansion = Z95 + inverse * (2.3723 + inverse * (2.8225 + inverse * 2.5558));
    FEW.get(degrees as usize - 1).copied().unwrap_or(expansion)
}

#[cfg(test)]
mod tests {
    use chainsum_engine::Random;

    use super::*;

    fn assert_near(found: (f64, f64), expected: (f64, f64)) {
        assert!((found.0 - expected.0).abs() + (found.1 - expected.1).abs() < 2e-3, "{found:?}");
    }

    #[test]
    fn a_mean_has_students_interval() {
        let mut mean = Ratio::default();
        (1..=10).for_each(|x| mean.add(x, 1));
        assert_near(mean.estimate().unwrap().interval.unwrap(), (3.3341, 7.6659));
    }

    #[test]
    fn a_share_has_wilsons_interval() {
        assert_near(Estimate::share(0, 100, 100).unwrap().interval.unwrap(), (0.0, 0.0370));
        assert_near(Estimate::share(81, 263, 263).unwrap().interval.unwrap(), (0.2553, 0.3662));
    }

    #[test]
    fn the_interval_of_a_ratio_covers_the_truth_19_times_in_20() {
        let covers = |&seed: &u64| {
            let (mut random, mut ratio) = (Random::new(&[seed]), Ratio::default());
            for _ in 0..200 {
                let optimum = i128::from(random.between(1, 1000));
                ratio.add(if random.below(4) == 0 { optimum } else { 0 }, optimum);
            }
            let (low, high) = ratio.estimate().unwrap().interval.unwrap();
            (low..=high).contains(&0.25)
        };
        assert!((1860..=1930).contains(&(0..2000).filter(covers).count()));
    }
}
