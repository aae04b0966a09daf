//! The two inner loops of the factored kernel. Long ones run with the CPU's widest vectors.

use fearless_simd::{Level, dispatch};

use super::mail::INFINITY;

/// Below this length, picking an instruction set costs more than it gains.
const LONG: usize = 32;

/// Lowers each `best[i]` to `costs[i] + extra`, where that is less.
#[inline]
pub(super) fn relax(best: &mut [i64], costs: &[i64], extra: i64) {
    #[inline(always)]
    fn plain(best: &mut [i64], costs: &[i64], extra: i64) {
        for (best, &cost) in best.iter_mut().zip(costs) {
            *best = (*best).min(cost + extra);
        }
    }
    #[inline(never)]
    fn wide(best: &mut [i64], costs: &[i64], extra: i64) {
        dispatch!(Level::new(), _ => plain(best, costs, extra));
    }
    if costs.len() < LONG { plain(best, costs, extra) } else { wide(best, costs, extra) }
}

/// The least `first[i] + second[i]`, or infinity.
#[inline]
pub(super) fn cheapest_pair(first: &[i64], second: &[i64]) -> i64 {
    #[inline(always)]
    fn plain(first: &[i64], second: &[i64]) -> i64 {
        let mut best = INFINITY;
        for (first, second) in first.iter().zip(second) {
            best = best.min(first + second);
        }
        best
    }
    #[inline(never)]
    fn wide(first: &[i64], second: &[i64]) -> i64 {
        dispatch!(Level::new(), _ => plain(first, second))
    }
    if first.len() < LONG { plain(first, second) } else { wide(first, second) }
}
