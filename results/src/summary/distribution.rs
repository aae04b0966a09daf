//! Percentiles in bounded memory.
//!
//! Figures are counted by their value until there are too many different ones. Then they are
//! counted by their leading bits, as many as still fit. How many that is depends on the figures
//! alone, and not on the order in which they come or on how they are cut into chunks.

use chainsum_engine::Money;

use crate::Record;

/// What a run is measured by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// Its value over its optimum, which is 1 if they are equal.
    Efficiency,
    /// Its value.
    Value,
    /// Its rounds.
    Rounds,
    /// Its messages.
    Messages,
}

impl Measure {
    /// Every measure.
    pub const ALL: &[Self] = &[Self::Efficiency, Self::Value, Self::Rounds, Self::Messages];

    /// Its name in a summary.
    pub fn name(self) -> &'static str {
        ["efficiency", "value", "rounds", "messages"][self as usize]
    }

    /// Each measure of a run. One with no result has the value 0, and no traffic to measure.
    #[inline]
    pub(super) fn all_of(record: &Record, optimum: Option<Money>) -> [Option<f64>; 4] {
        let score = record.score(optimum);
        let value = score.to_f64();
        let share = |optimum: Money| match optimum {
            _ if optimum == score => 1.0,
            _ if optimum < Money::ZERO => 2.0 - value / optimum.to_f64(),
            _ => value / optimum.to_f64(),
        };
        let traffic = |figure: f64| record.status.has_result().then_some(figure);
        let (rounds, messages) = (record.rounds.into(), record.messages as f64);
        [optimum.map(share), Some(value), traffic(rounds), traffic(messages)]
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Distribution {
    /// The least key and the count of each class of keys, in order.
    classes: Vec<(u64, u64)>,
    /// Keys of one class differ only in so many last bits.
    dropped_bits: u32,
    most_classes: usize,
}

/// A whole number that sorts as the figure does.
fn key(figure: f64) -> u64 {
    let bits = figure.to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}

fn figure(key: u64) -> f64 {
    f64::from_bits(if key >> 63 == 1 { key & !(1 << 63) } else { !key })
}

impl Distribution {
    pub fn new(figures: Vec<f64>, most_classes: usize) -> Self {
        let mut keys: Vec<_> = figures.into_iter().map(key).collect();
        keys.sort_unstable();
        let classes = keys.chunk_by(u64::eq).map(|equal| (equal[0], equal.len() as u64)).collect();
        let mut distribution = Self { classes, dropped_bits: 0, most_classes };
        distribution.shrink();
        distribution
    }

    pub fn merge(&mut self, other: &Self) {
        self.classes.extend(&other.classes);
        // This sort joins two sorted lists in one pass.
        self.classes.sort();
        self.dropped_bits = self.dropped_bits.max(other.dropped_bits);
        self.most_classes = other.most_classes;
        self.shrink();
    }

    fn shrink(&mut self) {
        loop {
            self.classes.dedup_by(|later, class| {
                let is_same = (later.0 ^ class.0) >> self.dropped_bits == 0;
                class.1 += if is_same { later.1 } else { 0 };
                is_same
            });
            if self.classes.len() <= self.most_classes {
                return self.classes.shrink_to(self.most_classes);
            }
            self.dropped_bits += 1;
        }
    }

    /// The least figure in the class of the nearest rank.
    pub fn percentile(&self, percent: f64) -> Option<f64> {
        let total: u64 = self.classes.iter().map(|class| class.1).sum();
        let (rank, mut seen) = (((percent * total as f64 / 100.0).ceil() as u64).max(1), 0);
        let reaches = |class: &&(u64, u64)| {
            seen += class.1;
            seen >= rank
        };
        Some(figure(self.classes.iter().find(reaches)?.0)).filter(|figure| figure.is_finite())
    }
}

#[cfg(test)]
mod tests {
    use chainsum_engine::Random;

    use super::*;

    #[test]
    fn few_figures_give_exact_percentiles() {
        let distribution = Distribution::new([3.0, -1.5, 0.0, 7.25, 3.0].into(), 8);
        let found = [0.0, 20.0, 21.0, 50.0, 100.0].map(|percent| distribution.percentile(percent));
        assert_eq!(found, [-1.5, -1.5, 0.0, 3.0, 7.25].map(Some));
        assert_eq!(Distribution::default().percentile(50.0), None);
    }

    #[test]
    fn many_figures_give_the_same_near_percentiles_however_they_are_cut() {
        let mut random = Random::new(&[1]);
        let mut figures: Vec<_> =
            (0..20_000).map(|_| random.below(1 << 40) as f64 / 7.0 - 1e10).collect();
        let whole = Distribution::new(figures.clone(), 4096);
        for length in [33, 5000] {
            random.shuffle(&mut figures);
            let mut merged = Distribution::default();
            for part in figures.chunks(length) {
                merged.merge(&Distribution::new(part.to_vec(), 4096));
            }
            assert_eq!(merged, whole);
        }
        figures.sort_by(f64::total_cmp);
        assert!(whole.classes.len() <= 4096);
        for percent in [1, 25, 50, 99] {
            let (found, exact) =
                (whole.percentile(percent as f64).unwrap(), figures[200 * percent - 1]);
            assert!(found <= exact && exact - found < 0.004 * exact.abs(), "{found} {exact}");
        }
    }
}
