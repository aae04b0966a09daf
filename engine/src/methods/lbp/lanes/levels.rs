//! Curves by level: how they arise from a side's totals, add up over sides, and turn back.

use fearless_simd::prelude::*;

use super::layout::Side;
use super::length::{Length, MAX_FIXED, each};
use super::min_plus::entry;
use super::number::{Mask, Number, Row};

/// A side's ratio in each lane.
#[derive(Clone, Copy)]
pub(super) struct Ratios<'a, N: Number> {
    /// Those of all sides.
    pub rows: &'a [Row<N>],
    pub side: &'a Side,
}

impl<'a, N: Number> Ratios<'a, N> {
    #[inline(always)]
    pub fn lanes(self) -> &'a Row<N> {
        &self.rows[self.side.index as usize]
    }

    #[inline(always)]
    fn highest(self) -> usize {
        self.side.max_ratio as usize
    }

    #[inline(always)]
    fn lanes_with<S: Simd>(self, simd: S, ratio: usize) -> Mask<N, S> {
        self.lanes().load(simd).simd_eq(N::from_whole(ratio as i64).splat(simd))
    }

    /// Visits each level above 0 with its total at each ratio above 1, and the lanes that have it.
    #[inline(always)]
    fn each_multiple<S: Simd, L: Length, T: Length>(
        self,
        simd: S,
        (levels, totals): (usize, usize),
        mut visit: impl FnMut(usize, usize, Mask<N, S>),
    ) {
        if const { T::IS_FIXED } {
            // Only the pairs that exist are written out, since the rest would double the time to compile.
            macro_rules! unrolled {
                ($($ratio:literal: $($level:literal)*;)*) => {$(
                    if const { $ratio < T::FIXED } && ($ratio == 2 || $ratio <= self.highest()) {
                        let lanes = self.lanes_with(simd, $ratio);
                        $(if const { $level < L::FIXED && $ratio * $level < T::FIXED } {
                            visit($level, $ratio * $level, lanes);
                        })*
                    }
                )*};
            }
            const { assert!(MAX_FIXED == 19) };
            unrolled!(2: 1 2 3 4 5 6 7 8 9; 3: 1 2 3 4 5 6; 4: 1 2 3 4; 5: 1 2 3; 6: 1 2 3; 7: 1 2; 8: 1 2; 9: 1 2;);
            unrolled!(10: 1; 11: 1; 12: 1; 13: 1; 14: 1; 15: 1; 16: 1; 17: 1; 18: 1;);
            return;
        }
        // Of many ratios, only those that some lane has are worth a turn.
        let is_few = self.highest() <= N::LANES + 1;
        for turn in 0..N::LANES.min(self.highest() - 1) {
            let ratio = if is_few { turn + 2 } else { self.lanes().get(turn).to_whole() as usize };
            let (lanes, mut level, mut total) = (self.lanes_with(simd, ratio), 1, ratio);
            while level < levels && total < totals {
                visit(level, total, lanes);
                (level, total) = (level + 1, total + ratio);
            }
        }
    }

    /// Copies a curve in the lanes whose ratio is 1. All else but entry 0 becomes infinite.
    #[inline(always)]
    fn copy<S: Simd, L: Length>(self, simd: S, from: &[Row<N>], to: &mut [Row<N>]) {
        let (is_one, infinity) = (self.lanes_with(simd, 1), N::INFINITY.splat(simd));
        each!(L, to.len(), |index| match index {
            0 => to[0] = from[0],
            _ => to[index].store(is_one.select(entry(simd, from, index), infinity)),
        });
    }

    /// Picks each lane's entries at the multiples of its ratio.
    #[inline(always)]
    pub fn at_levels<S: Simd, L: Length, T: Length>(
        self,
        simd: S,
        by_total: &[Row<N>],
        by_level: &mut [Row<N>],
    ) {
        if self.highest() == 1 {
            each!(L, by_level.len(), |level| if level > 0 {
                by_level[level].store(entry(simd, by_total, level));
            });
            return;
        }
        L::write_through_registers(
            by_level,
            #[inline(always)]
            |by_level| {
                self.copy::<S, L>(simd, by_total, by_level);
                self.each_multiple::<S, L, T>(
                    simd,
                    (by_level.len(), by_total.len()),
                    #[inline(always)]
                    |level, total, lanes| {
                        let (cost, old) = (by_total[total].load(simd), by_level[level].load(simd));
                        by_level[level].store(lanes.select(cost, old));
                    },
                );
            },
        );
    }

    /// Puts each lane's costs of levels at the multiples of its ratio, and infinity between.
    #[inline(always)]
    pub fn spread<S: Simd, L: Length, T: Length>(
        self,
        simd: S,
        by_level: &[Row<N>],
        by_total: &mut [Row<N>],
    ) {
        if self.highest() == 1 {
            each!(T, by_total.len(), |total| by_total[total].store(entry(simd, by_level, total)));
        } else {
            self.copy::<S, T>(simd, by_level, by_total);
            self.each_multiple::<S, L, T>(
                simd,
                (by_level.len(), by_total.len()),
                #[inline(always)]
                |level, total, lanes| {
                    let (cost, old) = (by_level[level].load(simd), by_total[total].load(simd));
                    by_total[total].store(lanes.select(cost, old));
                },
            );
        }
        by_total[0].store(N::ZERO.splat(simd));
    }
}

/// `sums` = `first` + `second`, with `sums` itself for a missing first and zero for a missing
/// second. Level 0 costs nothing, and is left out.
#[inline(always)]
pub(super) fn add<S: Simd, L: Length, N: Number>(
    simd: S,
    sums: &mut [Row<N>],
    first: Option<&[Row<N>]>,
    second: Option<&[Row<N>]>,
) {
    let (len, first) = (sums.len(), first.map(|first| &first[..sums.len()]));
    let first = |sums: &[Row<N>], level: usize| first.unwrap_or(sums)[level];
    match second.map(|second| &second[..len]) {
        None => each!(L, len, |level| if level > 0 {
            sums[level] = first(sums, level);
        }),
        Some(second) => each!(L, len, |level| if level > 0 {
            let sum = N::plus(first(sums, level).load(simd), second[level].load(simd));
            sums[level].store(sum);
        }),
    }
}

/// Each lane's lowest level of least belief, which is the sum of two curves.
#[inline(always)]
pub(super) fn cheapest_levels<S: Simd, L: Length, N: Number>(
    simd: S,
    first: &[Row<N>],
    second: &[Row<N>],
) -> N::Vector<S> {
    let (mut least, mut best) = (N::ZERO.splat(simd), N::ZERO.splat(simd));
    let second = &second[..first.len()];
    each!(L, first.len(), |level| if level > 0 {
        let belief = first[level].load(simd) + second[level].load(simd);
        best = belief.simd_lt(least).select(N::from_whole(level as i64).splat(simd), best);
        least = least.min(belief);
    });
    best
}
