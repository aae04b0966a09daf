//! The figures of a reproduction, and whether each agrees with the paper.

use crate::statistics::Z95;
use crate::{Class, Estimate};

/// The runs behind each of the paper's figures.
#[doc(hidden)]
pub const PUBLISHED_RUNS: u32 = 100;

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
    /// The settings that the method ran with, where they are not simply its defaults.
    pub settings: String,
    /// `efficiency`, a class (in percent) or a kind of traffic.
    pub measure: String,
    /// What we measured under the stated rules, unless no run counted.
    pub ours: Option<Estimate>,
    /// The same under the inferred rules, where those apply.
    pub inferred: Option<Estimate>,
    /// Where the figure lies in 95% of batches of 100 runs, as many as the paper's, drawn again
    /// from those behind [`ours`](Self::ours).
    pub our_batches: Option<(f64, f64)>,
    /// The same for [`inferred`](Self::inferred).
    pub inferred_batches: Option<(f64, f64)>,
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
        self.is_near(self.ours?, self.our_batches)
    }

    /// [`agrees`](Self::agrees) under the inferred rules. They leave the auctions as they are.
    pub fn agrees_if_inferred(&self) -> Option<bool> {
        self.inferred
            .map_or_else(|| self.agrees(), |ours| self.is_near(ours, self.inferred_batches))
    }

    fn is_near(&self, ours: Estimate, batches: Option<(f64, f64)>) -> Option<bool> {
        let published = self.published.parse::<f64>().ok()?;
        // A figure that was put together without its runs has only its error to go by.
        let spread = Z95 * ours.error * (ours.count as f64 / f64::from(PUBLISHED_RUNS)).sqrt();
        let batches = batches.unwrap_or((ours.value - spread, ours.value + spread));
        let [our_reach, their_reach] = [ours.interval?, batches].map(|(low, high)| {
            if published < ours.value { ours.value - low } else { high - ours.value }.max(0.0)
        });
        let explained = (our_reach * our_reach + their_reach * their_reach).sqrt();
        let decimals = self.published.split_once('.').map_or("", |(_, decimals)| decimals);
        let rounding = decimals.chars().fold(0.5, |half_unit, _| half_unit / 10.0);
        Some((ours.value - published).abs() <= explained + rounding)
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
    fn batches_explain_a_gap_only_on_the_side_that_they_reach() {
        let agrees = |published: &str| {
            let interval = Some((0.949, 0.951));
            let ours = Some(Estimate { value: 0.95, interval, error: 0.0005, count: 1_000_000 });
            let (our_batches, published) = (Some((0.81, 1.0)), published.to_owned());
            Figure { ours, our_batches, published, ..Figure::default() }.agrees()
        };
        let verdicts = ["0.800", "0.813", "1.000", "1.020"].map(agrees);
        assert_eq!(verdicts, [false, true, true, false].map(Some));
        assert_eq!(agrees(""), None);
    }
}
