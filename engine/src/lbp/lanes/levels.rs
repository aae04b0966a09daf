//! Tables by level: how they arise from a side's totals, add up over sides, and turn back.

use fearless_simd::prelude::*;

use super::layout::Side;
use super::min_plus::{Length, each, entry};
use super::number::{Number, Row};

/// Visits every ratio above 1 that a side has in some lane, with the lanes that have it.
#[inline(always)]
fn each_higher_ratio<S: Simd, L: Length, T: Length, N: Number>(
    simd: S,
    side: &Side,
    ratios: &Row<N>,
    mut visit: impl FnMut(usize, <N::Vector<S> as SimdBase<S>>::Mask),
) {
    let max_ratio = match L::IS_FIXED {
        true => (T::of(0) - 1) / (L::of(0) - 1),
        false => side.max_ratio as usize,
    };
    for turn in 0..N::LANES.min(max_ratio - 1) {
        let is_few = max_ratio <= N::LANES + 1;
        let ratio = if is_few { N::from_whole(turn as i64 + 2) } else { ratios.get(turn) };
        visit(ratio.to_whole() as usize, ratios.load(simd).simd_eq(ratio.splat(simd)));
    }
}

/// Picks each lane's entries at the multiples of its own ratio.
#[inline(always)]
pub(super) fn at_levels<S: Simd, L: Length, T: Length, N: Number>(
    simd: S,
    side: &Side,
    ratios: &Row<N>,
    by_total: &[Row<N>],
    costs: Option<&mut [Row<N>]>,
) {
    let Some(costs) = costs else { return };
    each!(L, costs.len(), |level| costs[level].store(entry(simd, by_total, level)));
    each_higher_ratio::<S, L, T, N>(
        simd,
        side,
        ratios,
        #[inline(always)]
        |ratio, lanes| {
            each!(L, costs.len(), |level| if level > 0 {
                let cost =
                    lanes.select(entry(simd, by_total, ratio * level), costs[level].load(simd));
                costs[level].store(cost);
            });
        },
    );
}

/// Puts each lane's costs of levels at the multiples of its own ratio, and infinity between.
#[inline(always)]
pub(super) fn spread<S: Simd, L: Length, T: Length, N: Number>(
    simd: S,
    side: &Side,
    ratios: &Row<N>,
    by_level: &[Row<N>],
    by_total: &mut [Row<N>],
) {
    let is_one = ratios.load(simd).simd_eq(N::from_whole(1).splat(simd));
    each!(T, by_total.len(), |total| {
        let cost = entry(simd, by_level, total);
        by_total[total].store(is_one.select(cost, N::INFINITY.splat(simd)));
    });
    by_total[0] = by_level[0];
    each_higher_ratio::<S, L, T, N>(
        simd,
        side,
        ratios,
        #[inline(always)]
        |ratio, lanes| {
            each!(L, by_level.len(), |level| {
                if let Some(row) = by_total.get_mut(ratio * level).filter(|_| level > 0) {
                    row.store(lanes.select(by_level[level].load(simd), row.load(simd)));
                }
            });
        },
    );
}

/// Sets each side's rest to the agent's own costs plus those of the sides before it.
#[inline(always)]
pub(super) fn add_earlier_sides<S: Simd, L: Length, N: Number>(
    simd: S,
    own: &[Row<N>],
    side_costs: &[Row<N>],
    rests: &mut [Row<N>],
    sides: usize,
) {
    let levels = own.len();
    each!(L, levels, |level| rests[level] = own[level]);
    for side in 1..sides {
        let (before, rest) = rests[(side - 1) * levels..][..2 * levels].split_at_mut(levels);
        let costs = &side_costs[(side - 1) * levels..][..levels];
        each!(L, levels, |level| {
            rest[level].store(N::plus(before[level].load(simd), costs[level].load(simd)));
        });
    }
}

/// Adds the sides after it to each side's rest, and to its costs.
#[inline(always)]
pub(super) fn add_later_sides<S: Simd, L: Length, N: Number>(
    simd: S,
    levels: usize,
    side_costs: &mut [Row<N>],
    rests: &mut [Row<N>],
    sides: usize,
) {
    for side in (0..sides - 1).rev() {
        let (costs, later) = side_costs[side * levels..][..2 * levels].split_at_mut(levels);
        add_to::<S, L, N>(simd, &mut rests[side * levels..][..levels], later);
        if side > 0 {
            add_to::<S, L, N>(simd, costs, later);
        }
    }
}

#[inline(always)]
fn add_to<S: Simd, L: Length, N: Number>(simd: S, sums: &mut [Row<N>], costs: &[Row<N>]) {
    each!(L, sums.len(), |level| if level > 0 {
        sums[level].store(N::plus(sums[level].load(simd), costs[level].load(simd)));
    });
}

/// Each lane's lowest level of least belief.
#[inline(always)]
pub(super) fn cheapest_levels<S: Simd, L: Length, N: Number>(
    simd: S,
    rest: &[Row<N>],
    last_side: &[Row<N>],
) -> N::Vector<S> {
    let (mut least, mut best) = (N::ZERO.splat(simd), N::ZERO.splat(simd));
    let last_side = &last_side[..rest.len()];
    each!(L, rest.len(), |level| if level > 0 {
        let belief = rest[level].load(simd) + last_side[level].load(simd);
        best = belief.simd_lt(least).select(N::from_whole(level as i64).splat(simd), best);
        least = least.min(belief);
    });
    best
}
