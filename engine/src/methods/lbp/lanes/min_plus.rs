//! Min-plus operations on **curves**: a cost for each quantity, total or level from 0 up.
//!
//! A curve of any length is worked through in tiles that fit the registers. One whose length is
//! known at compile time is a single tile with every loop unrolled. Entry 0 of a message and of a
//! forward curve is always zero, which spares it an addition in every minimum.

use fearless_simd::prelude::*;

use super::length::{Fixed, Length, MAX_FIXED, each};
use super::number::{Number, Row};

/// The most entries in a tile. x86-64 has 16 registers, and an entry takes one, or two without AVX2.
const fn max_tile<S: Simd>() -> usize {
    if cfg!(target_arch = "x86_64") && S::i32s::LEN < 8 { 6 } else { 12 }
}

/// An entry of a curve, which is infinite past its end.
#[inline(always)]
pub(super) fn entry<N: Number, S: Simd>(simd: S, curve: &[Row<N>], index: usize) -> N::Vector<S> {
    if index < curve.len() { curve[index].load(simd) } else { N::INFINITY.splat(simd) }
}

/// `sum[t]` = the least `before[t - q] + message[q]`.
#[inline(always)]
pub(super) fn convolve<L: Length, N: Number, S: Simd>(
    simd: S,
    sum: &mut [Row<N>],
    before: &[Row<N>],
    message: &[Row<N>],
) {
    if const { !L::IS_FIXED } {
        let (short, long) =
            if message.len() < before.len() { (message, before) } else { (before, message) };
        return convolve_in_tiles(simd, sum, short, long);
    }
    let mut least = [N::ZERO.splat(simd); MAX_FIXED];
    L::each(
        sum.len(),
        #[inline(always)]
        |total| {
            let mut best = match (total < before.len(), total < message.len()) {
                (true, true) => before[total].load(simd).min(message[total].load(simd)),
                _ => entry(simd, before, total),
            };
            let fewest = (total + 1).saturating_sub(before.len()).max(1);
            for units in fewest..message.len().min(total) {
                best = best.min(before[total - units].load(simd) + message[units].load(simd));
            }
            least[total] = best;
        },
    );
    store_all::<L, N, S>(sum, &least);
}

/// Entry t of the result is the least `first[i] + completion[t + i]`. Its `len` entries go to
/// `into`, or else over the completion's own.
#[inline(always)]
pub(super) fn complete<L: Length, N: Number, S: Simd>(
    simd: S,
    first: &[Row<N>],
    completion: &mut [Row<N>],
    len: usize,
    into: Option<&mut [Row<N>]>,
) {
    if const { !L::IS_FIXED } {
        return complete_in_tiles(simd, first, completion, len, into);
    }
    let mut least = [N::ZERO.splat(simd); MAX_FIXED];
    L::each(
        len,
        #[inline(always)]
        |total| {
            let mut best = completion[total].load(simd);
            for index in 1..first.len().min(completion.len() - total) {
                best = best.min(first[index].load(simd) + completion[total + index].load(simd));
            }
            least[total] = best;
        },
    );
    store_all::<L, N, S>(&mut into.unwrap_or(completion)[..len], &least);
}

/// Each lane's least quantity q at which `before[total - q] + message[q]` is least.
#[inline(always)]
pub(super) fn cheapest_split<L: Length, T: Length, N: Number, S: Simd>(
    simd: S,
    before: &[Row<N>],
    message: &[Row<N>],
    totals: N::Vector<S>,
) -> N::Vector<S> {
    let (mut least, mut best) = (N::INFINITY.splat(simd), N::ZERO.splat(simd));
    if const { !T::IS_FIXED } {
        for lane in (0..N::LANES).filter(|&lane| totals[lane] > N::ZERO) {
            let total = totals[lane].to_whole() as usize;
            let possible = (total + 1).saturating_sub(before.len())..message.len().min(total + 1);
            let cost = |units: usize| {
                (before[total - units].get(lane) + message[units].get(lane)).to_whole()
            };
            best[lane] =
                N::from_whole(possible.min_by_key(|&units| cost(units)).unwrap_or(0) as i64);
        }
        return best;
    }
    // Lanes differ in their totals, so each entry of `before` is offered to all of them.
    let number = |whole: usize| N::from_whole(whole as i64);
    each!(L, message.len(), |units| {
        let mut cost = N::INFINITY.splat(simd);
        each!(T, before.len(), |rest| {
            let lanes = totals.simd_eq(number(rest + units).splat(simd));
            cost = lanes.select(before[rest].load(simd), cost);
        });
        cost += message[units].load(simd);
        best = cost.simd_lt(least).select(number(units).splat(simd), best);
        least = least.min(cost);
    });
    best
}

#[inline(always)]
fn store_all<L: Length, N: Number, S: Simd>(rows: &mut [Row<N>], vectors: &[N::Vector<S>]) {
    L::each(
        rows.len(),
        #[inline(always)]
        |index| rows[index].store(vectors[index]),
    );
}

/// Covers `0..$len` with tiles of at most `$most` entries. `$body` sees each one's `$start`, and
/// its length as the constant `$TILE`.
macro_rules! in_tiles {
    ($len:expr, $most:expr, |$start:ident, $TILE:ident| $body:expr) => {
        in_tiles!($len, $most, $start, $TILE, $body, 1 2 3 4 5 6 7 8 9 10 11 12)
    };
    ($len:expr, $most:expr, $start:ident, $TILE:ident, $body:expr, $($size:literal)*) => {{
        let (len, most, mut $start) = ($len, $most, 0);
        while $start < len {
            // The last two tiles share what is left, since a short one keeps few units busy.
            let left = len - $start;
            let size = if left <= most { left } else { most.min(left.div_ceil(2)) };
            match size {
                $($size if const { $size <= max_tile::<S>() } => {
                    const $TILE: usize = $size;
                    $body
                })*
                _ => unreachable!("a tile fits the registers"),
            }
            $start += size;
        }
    }};
}

#[inline(always)]
fn convolve_in_tiles<N: Number, S: Simd>(
    simd: S,
    sum: &mut [Row<N>],
    short: &[Row<N>],
    long: &[Row<N>],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            in_tiles!(sum.len(), long.len().min(max_tile::<S>()), |start, TILE| {
                let mut tile = Tile::<N, S, TILE>::new(simd);
                // Entry `units` of the short curve meets the long one from `start - units` on.
                let inside = (start + TILE).saturating_sub(long.len())..short.len().min(start + 1);
                let offset = |overhang| (start + TILE).checked_sub(long.len() + overhang);
                tile.relax_past_the_end(long, |overhang| short.get(offset(overhang)?));
                if !inside.is_empty() {
                    let windows = long[start + 1 - inside.end..].array_windows();
                    for (cost, window) in short[inside].iter().rev().zip(windows) {
                        tile.relax(cost, window);
                    }
                }
                tile.relax_before_the_start(long, |overhang| short.get(start + overhang));
                tile.store(&mut sum[start..]);
            });
        },
    );
}

#[inline(always)]
fn complete_in_tiles<N: Number, S: Simd>(
    simd: S,
    first: &[Row<N>],
    completion: &mut [Row<N>],
    len: usize,
    mut into: Option<&mut [Row<N>]>,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            in_tiles!(len, max_tile::<S>(), |start, TILE| {
                let rest = &completion[start..];
                let mut tile = Tile::<N, S, TILE>::load(simd, rest);
                for (cost, window) in first[1..].iter().zip(rest[1..].array_windows()) {
                    tile.relax(cost, window);
                }
                if first.len() + TILE > rest.len() + 1 {
                    let index = |overhang| rest.len() - TILE + overhang;
                    tile.relax_past_the_end(rest, |overhang| first.get(index(overhang)));
                }
                tile.store(&mut into.as_deref_mut().unwrap_or(completion)[start..]);
            });
        },
    );
}

/// Consecutive entries of a result, held in registers while a window slides along a curve.
struct Tile<N: Number, S: Simd, const LEN: usize>([N::Vector<S>; LEN], S);

impl<N: Number, S: Simd, const LEN: usize> Tile<N, S, LEN> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self([N::INFINITY.splat(simd); LEN], simd)
    }

    #[inline(always)]
    fn load(simd: S, rows: &[Row<N>]) -> Self {
        let (mut tile, rows) = (Self::new(simd), &rows[..LEN]);
        each!(Fixed<LEN>, LEN, |index| tile.0[index] = rows[index].load(simd));
        tile
    }

    /// Lowers each entry to `cost` plus its row of the window, where that is less.
    #[inline(always)]
    fn relax(&mut self, cost: &Row<N>, window: &[Row<N>; LEN]) {
        self.relax_from(0, cost, window);
    }

    #[inline(always)]
    fn relax_from(&mut self, first: usize, cost: &Row<N>, rows: &[Row<N>]) {
        let cost = cost.load(self.1);
        for (index, row) in rows.iter().enumerate() {
            self.0[first + index] = self.0[first + index].min(cost + row.load(self.1));
        }
    }

    /// The windows that hang over the curve's start, each with its cost if it has one.
    #[inline(always)]
    fn relax_before_the_start<'c>(
        &mut self,
        curve: &[Row<N>],
        cost: impl Fn(usize) -> Option<&'c Row<N>>,
    ) where
        N: 'c,
    {
        let rows = &curve[..LEN];
        Fixed::<LEN>::each(
            LEN,
            #[inline(always)]
            |overhang| {
                if let Some(cost) = cost(overhang).filter(|_| overhang > 0) {
                    self.relax_from(overhang, cost, &rows[..LEN - overhang]);
                }
            },
        );
    }

    /// The windows that hang over the curve's end.
    #[inline(always)]
    fn relax_past_the_end<'c>(
        &mut self,
        curve: &[Row<N>],
        cost: impl Fn(usize) -> Option<&'c Row<N>>,
    ) where
        N: 'c,
    {
        let rows = &curve[curve.len() - LEN..][..LEN];
        Fixed::<LEN>::each(
            LEN,
            #[inline(always)]
            |overhang| {
                if let Some(cost) = cost(overhang).filter(|_| overhang > 0) {
                    self.relax_from(0, cost, &rows[overhang..]);
                }
            },
        );
    }

    #[inline(always)]
    fn store(self, rows: &mut [Row<N>]) {
        store_all::<Fixed<LEN>, N, S>(&mut rows[..LEN], &self.0);
    }
}
