//! What the paper's 100 runs could have shown, if they vary as ours do.
//!
//! A few runs in a hundred lose several optima, so a batch's figure is far from a normal curve.

use chainsum_engine::Random;
use chainsum_results::Cell;
use chainsum_results::archive::{Archive, ArchiveError};
use chainsum_results::tables::PUBLISHED_RUNS;

use super::figures::Wanted;

const BATCHES: usize = 2000;

/// The range of a figure over the middle 95% of batches, drawn with replacement from a cell's runs.
pub(super) fn range(
    archive: &Archive,
    cell: Cell,
    wanted: &Wanted,
) -> Result<Option<(f64, f64)>, ArchiveError> {
    let mut runs = Vec::new();
    for &span in archive.spans().iter().filter(|span| span.group == cell.group) {
        let stored = archive.chunk(span)?;
        let chunk = stored.records();
        let terms = |run| Some(wanted.terms(&chunk.record(cell.solver, run), chunk.optimum(run)?));
        runs.extend((0..span.runs as usize).filter_map(terms));
    }
    Ok(middle_of_batches(&runs, archive.design().seed))
}

/// Each run is a numerator and a denominator. A batch whose denominator is 0 has no figure.
fn middle_of_batches(runs: &[[f64; 2]], seed: u64) -> Option<(f64, f64)> {
    runs.first()?;
    let mut random = Random::new(&[seed]);
    let batch = |_| {
        let drawn = (0..PUBLISHED_RUNS).map(|_| runs[random.index(runs.len())]);
        let [above, below] = drawn.fold([0.0; 2], |sum, run| [sum[0] + run[0], sum[1] + run[1]]);
        (below > 0.0).then_some(above / below)
    };
    let mut figures: Vec<_> = (0..BATCHES).filter_map(batch).collect();
    figures.sort_by(f64::total_cmp);
    let tail = figures.len() / 40;
    Some((*figures.get(tail)?, figures[figures.len() - 1 - tail]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rare_large_losses_give_a_lopsided_range() {
        // One run in 100 loses five optima. A batch has none in 37% of draws, at most two in 92%
        // and at most three in 98%. A normal curve would reach from 0.85 to 1.05.
        let mut runs = vec![[1.0, 1.0]; 99];
        runs.push([-4.0, 1.0]);
        assert_eq!(middle_of_batches(&runs, 1), Some((0.85, 1.0)));
    }

    #[test]
    fn runs_that_never_count_give_no_range() {
        assert_eq!(middle_of_batches(&[[0.0, 0.0]; 5], 1), None);
    }
}
