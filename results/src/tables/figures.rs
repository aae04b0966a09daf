//! The figures of a reproduction, and whether each agrees with the paper.

use crate::statistics::Z95;
use crate::{Class, Estimate};

/// The runs behind each of the paper's figures.
const PUBLISHED_RUNS: f64 = 100.0;

/// One cell of a table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Figure {
    /// The network's name.
    pub network: String,
    /// Whether the network is a stand-in.
    pub stand_in: bool,
    /// The method or the kind of change.
    pub row: String,
    /// `efficiency`, a class (in percent) or a kind of traffic.
    pub measure: String,
    /// What we measured under the stated rules, unless no run counted.
    pub ours: Option<Estimate>,
    /// The same under the inferred rules, where those apply.
    pub inferred: Option<Estimate>,
    /// Whether the inferred rules were fitted to this cell, so that it is no test of them.
    pub fitted: bool,
    /// The paper's figure as it prints it, or empty.
    pub published: String,
}

/// One table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Table {
    /// The paper's Roman numeral, or the name of a table of our own.
    pub key: String,
    /// Its heading.
    pub title: String,
    /// Its cells.
    pub figures: Vec<Figure>,
}

/// The tables of one reproduction.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reproduction {
    /// Runs per cell.
    pub runs: u64,
    /// The seed of all draws.
    pub seed: u64,
    /// The paper's tables.
    pub tables: Vec<Table>,
    /// Tables that the paper does not have.
    pub own_tables: Vec<Table>,
}

impl Figure {
    pub(super) fn is_percent(&self) -> bool {
        Class::ALL.iter().any(|class| class.name() == self.measure)
    }

    /// Whether the gap to the paper is within the 95% sampling error of both sides and the
    /// paper's rounding. The paper gives no spread, so its runs are taken to vary as ours do.
    pub fn agrees(&self) -> Option<bool> {
        self.is_near(self.ours?)
    }

    /// [`agrees`](Self::agrees) under the inferred rules. They leave the auctions as they are.
    pub fn agrees_if_inferred(&self) -> Option<bool> {
        self.is_near(self.inferred.or(self.ours)?)
    }

    pub(super) fn is_near(&self, ours: Estimate) -> Option<bool> {
        let published = self.published.parse::<f64>().ok()?;
        let runs = ours.count as f64;
        // The square of the gap that sampling explains.
        let explained = if self.is_percent() {
            let pooled = (ours.value * runs + published * PUBLISHED_RUNS) / (runs + PUBLISHED_RUNS);
            Z95 * Z95 * pooled * (100.0 - pooled) * (1.0 / runs + 1.0 / PUBLISHED_RUNS)
        } else {
            let (low, high) = ours.interval?;
            let our_reach =
                if published < ours.value { ours.value - low } else { high - ours.value };
            our_reach * our_reach + Z95 * Z95 * ours.error * ours.error * runs / PUBLISHED_RUNS
        };
        let decimals = self.published.split_once('.').map_or("", |(_, decimals)| decimals);
        let rounding = decimals.chars().fold(0.5, |half_unit, _| half_unit / 10.0);
        Some((ours.value - published).abs() <= explained.sqrt() + rounding)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees(measure: &str, value: f64, error: f64, count: u64, published: &str) -> Option<bool> {
        let ours = Some(Estimate {
            value,
            interval: Some((value - Z95 * error, value + Z95 * error)),
            error,
            count,
        });
        Figure { measure: measure.into(), ours, published: published.into(), ..Figure::default() }
            .agrees()
    }

    #[test]
    fn the_papers_own_error_counts_however_many_runs_we_make() {
        // Runs vary by 0.3, so the paper's 100 leave an error of 0.03.
        assert_eq!(agrees("efficiency", 0.9, 0.0003, 1_000_000, "0.850"), Some(true));
        assert_eq!(agrees("efficiency", 0.9, 0.0003, 1_000_000, "0.830"), Some(false));
        assert_eq!(agrees("efficiency", 0.9, 0.03, 100, "0.830"), Some(true));
    }

    #[test]
    fn shares_are_compared_with_their_pooled_variance() {
        assert_eq!(agrees("zero", 0.0, 0.0, 100, "3"), Some(true));
        assert_eq!(agrees("zero", 0.0, 0.0, 100, "6"), Some(false));
        assert_eq!(agrees("zero", 0.0, 0.0, 100, ""), None);
    }
}
