//! The statistics of a figure that only some sweeps have.

use chainsum_engine::Money;

use super::distribution::Distribution;
use crate::archive::Chunk;
use crate::statistics::Ratio;
use crate::{Estimate, Reading, SECONDS, SHORTFALL};

#[derive(Clone, Debug, Default)]
pub(super) struct FigureTally {
    pub name: String,
    /// Of money, in millionths, so that the sum is exact.
    mean: Ratio,
    is_money: bool,
    pub distribution: Distribution,
}

impl FigureTally {
    pub fn of(chunk: &Chunk<'_>, solvers: &[usize], name: &str, classes: Option<usize>) -> Self {
        let (mut tally, mut all) = (Self { name: name.to_owned(), ..Self::default() }, Vec::new());
        for run in 0..chunk.span().runs as usize {
            let (mut exact, mut real, mut count) = (0, None, 0);
            for reading in solvers.iter().filter_map(|&solver| chunk.figure(solver, run, name)) {
                match reading {
                    Reading::Whole(whole) => exact += i128::from(whole),
                    Reading::Money(sum) => {
                        (exact, tally.is_money) = (exact + sum.wide_micros(), true)
                    }
                    Reading::Real(part) => *real.get_or_insert(0.0) += part,
                }
                count += 1;
                all.extend(classes.map(|_| reading.to_f64()));
            }
            match real {
                Some(real) => tally.mean.add_real(real, count),
                None if count > 0 => tally.mean.add(exact, count),
                None => {}
            }
        }
        tally.distribution = Distribution::new(all, classes.unwrap_or(0));
        tally
    }

    pub fn merge(&mut self, other: &Self) {
        self.name.clone_from(&other.name);
        self.is_money |= other.is_money;
        self.mean.merge(&other.mean);
        self.distribution.merge(&other.distribution);
    }

    /// Floats so large that their sums overflow have no mean, or no interval.
    pub fn mean(&self) -> Option<Estimate> {
        let mut mean = self.mean.estimate().filter(|mean| mean.value.is_finite())?;
        let least = if [SECONDS, SHORTFALL].contains(&&*self.name) { 0.0 } else { f64::MIN };
        let interval = mean.interval.filter(|_| self.mean.is_finite());
        mean.interval = interval.map(|(low, high)| (low.max(least), high));
        Some(if self.is_money { mean.rescaled(1.0 / Money::SCALE as f64, 0.0) } else { mean })
    }
}
