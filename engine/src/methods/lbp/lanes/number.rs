//! The two kinds of number that a lane can hold, both exact for whole numbers.

use std::ops::Index;

use fearless_simd::prelude::*;
use fearless_simd::{SimdElement, f64x4, i32x8};

use crate::methods::lbp::damping::Damping;

/// A set of lanes, one per bit.
pub(super) type LaneSet = u8;

/// Which [`Number`] a pack holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    /// Eight lanes of `i32`.
    Narrow,
    /// Four lanes of `f64`, which has a vector minimum where AVX2's `i64` has none.
    Wide,
}

impl Precision {
    #[inline]
    pub fn lanes(self) -> usize {
        match self {
            Self::Narrow => i32::LANES,
            Self::Wide => f64::LANES,
        }
    }

    /// The largest message or level cost for agents with so many links, such that every sum of
    /// them is exact and is told from infinity. A power of two.
    pub fn range(self, degree: usize) -> i64 {
        let horizon = match self {
            Self::Narrow => i64::from(i32::HORIZON),
            Self::Wide => 1 << 52,
        };
        1 << (horizon / (degree as i64 + 2)).ilog2()
    }
}

/// A cost in a lane.
pub(super) trait Number: SimdElement + Into<f64> + Send + Sync {
    const LANES: usize;
    const ZERO: Self;
    /// The cost of an impossible quantity. Two of them add up without overflow.
    const INFINITY: Self;
    /// Finite sums stay below this, and sums with an infinite term do not.
    const HORIZON: Self;

    type Lanes: Copy + Send + Sync + Index<usize, Output = Self>;
    type Vector<S: Simd>: SimdBase<S, Element = Self, Array = Self::Lanes>;

    fn in_every_lane(self) -> Row<Self>;
    fn from_whole(whole: i64) -> Self;
    fn to_whole(self) -> i64;

    /// A sum to which another infinity can still be added.
    fn plus<S: Simd>(first: Self::Vector<S>, second: Self::Vector<S>) -> Self::Vector<S>;

    /// `cost - no_trade`, or exactly infinity. `watch`, which starts at zero, learns its size.
    fn shift<S: Simd>(
        cost: Self::Vector<S>,
        no_trade: Self::Vector<S>,
        range: Self,
        watch: &mut Self::Vector<S>,
    ) -> Self::Vector<S>;

    /// The lanes in which `watch` has seen a finite cost beyond the range.
    fn beyond<S: Simd>(watch: Self::Vector<S>, range: Self) -> LaneSet;

    /// [`Damping::mix`] of finite costs. The product is taken in two halves, so that it is exact.
    fn mix<S: Simd>(weight: Self, old: Self::Vector<S>, new: Self::Vector<S>) -> Self::Vector<S>;

    #[inline(always)]
    fn splat<S: Simd>(self, simd: S) -> Self::Vector<S> {
        Self::Vector::splat(simd, self)
    }
}

pub(super) type Mask<N, S> = <<N as Number>::Vector<S> as SimdBase<S>>::Mask;

/// One number per lane.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(super) struct Row<N: Number>(N::Lanes);

impl<N: Number> Row<N> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> N::Vector<S> {
        N::Vector::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, vector: N::Vector<S>) {
        vector.store_array(&mut self.0);
    }

    /// Stores a vector in some lanes, and returns those of them that held something else.
    #[inline(always)]
    pub fn replace_where<S: Simd>(
        &mut self,
        simd: S,
        lanes: Mask<N, S>,
        new: N::Vector<S>,
    ) -> Mask<N, S> {
        let old = self.load(simd);
        self.store(lanes.select(new, old));
        lanes & !old.simd_eq(new)
    }

    /// The remainder spares a bounds check.
    #[inline(always)]
    pub fn get(&self, lane: usize) -> N {
        self.0[lane % N::LANES]
    }
}

/// The numbers of some rows, one row after another.
#[inline(always)]
#[allow(unsafe_code, reason = "safe casts cannot be derived for a generic row")]
pub(super) fn flat<N: Number>(rows: &[Row<N>]) -> &[N] {
    const { assert!(size_of::<Row<N>>() == N::LANES * size_of::<N>()) };
    // SAFETY: a row is `repr(C)` around an array of `LANES` numbers, with no padding.
    unsafe { std::slice::from_raw_parts(rows.as_ptr().cast(), rows.len() * N::LANES) }
}

#[inline(always)]
#[allow(unsafe_code, reason = "as for `flat`")]
pub(super) fn flat_mut<N: Number>(rows: &mut [Row<N>]) -> &mut [N] {
    let len = flat(rows).len();
    // SAFETY: as for `flat`, and the rows stay borrowed.
    unsafe { std::slice::from_raw_parts_mut(rows.as_mut_ptr().cast(), len) }
}

impl Number for i32 {
    const LANES: usize = 8;
    const ZERO: Self = 0;
    const INFINITY: Self = i32::MAX / 2;
    const HORIZON: Self = i32::MAX / 4;

    type Lanes = [i32; 8];
    type Vector<S: Simd> = i32x8<S>;

    #[inline(always)]
    fn in_every_lane(self) -> Row<Self> {
        Row([self; 8])
    }

    #[inline(always)]
    fn from_whole(whole: i64) -> Self {
        whole as i32
    }

    #[inline(always)]
    fn to_whole(self) -> i64 {
        self.into()
    }

    #[inline(always)]
    fn plus<S: Simd>(first: i32x8<S>, second: i32x8<S>) -> i32x8<S> {
        (first + second).min(Self::INFINITY)
    }

    /// A cost within the range, plus the range, sets only low bits. Infinity sets one high bit.
    #[inline(always)]
    fn shift<S: Simd>(
        cost: i32x8<S>,
        no_trade: i32x8<S>,
        range: i32,
        watch: &mut i32x8<S>,
    ) -> i32x8<S> {
        let infinity = Self::INFINITY.splat(cost.simd);
        let shifted = cost.simd_lt(Self::HORIZON).select(cost - no_trade, infinity);
        *watch |= shifted + range;
        shifted
    }

    #[inline(always)]
    fn beyond<S: Simd>(watch: i32x8<S>, range: i32) -> LaneSet {
        let harmless = (Self::INFINITY + 1) | (2 * range - 1);
        !((watch & !harmless).simd_eq(0).to_bitmask() as LaneSet)
    }

    #[inline(always)]
    fn mix<S: Simd>(weight: i32, old: i32x8<S>, new: i32x8<S>) -> i32x8<S> {
        let gap = old - new;
        let low_bits = gap & ((1 << Damping::BITS) - 1);
        new + (gap >> Damping::BITS) * weight + ((low_bits * weight) >> Damping::BITS)
    }
}

impl Number for f64 {
    const LANES: usize = 4;
    const ZERO: Self = 0.0;
    const INFINITY: Self = f64::INFINITY;
    const HORIZON: Self = f64::INFINITY;

    type Lanes = [f64; 4];
    type Vector<S: Simd> = f64x4<S>;

    #[inline(always)]
    fn in_every_lane(self) -> Row<Self> {
        Row([self; 4])
    }

    #[inline(always)]
    fn from_whole(whole: i64) -> Self {
        whole as f64
    }

    #[inline(always)]
    fn to_whole(self) -> i64 {
        self as i64
    }

    #[inline(always)]
    fn plus<S: Simd>(first: f64x4<S>, second: f64x4<S>) -> f64x4<S> {
        first + second
    }

    #[inline(always)]
    fn shift<S: Simd>(
        cost: f64x4<S>,
        no_trade: f64x4<S>,
        _: f64,
        watch: &mut f64x4<S>,
    ) -> f64x4<S> {
        let shifted = cost - no_trade;
        *watch = watch.max(cost.simd_lt(Self::HORIZON).select(shifted.abs(), 0.0.splat(cost.simd)));
        shifted
    }

    #[inline(always)]
    fn beyond<S: Simd>(watch: f64x4<S>, range: f64) -> LaneSet {
        watch.simd_gt(range).to_bitmask() as LaneSet
    }

    #[inline(always)]
    fn mix<S: Simd>(weight: f64, old: f64x4<S>, new: f64x4<S>) -> f64x4<S> {
        let gap = (old - new) * (1.0 / f64::from(1 << Damping::BITS));
        let whole = gap.floor();
        new + whole * weight + ((gap - whole) * weight).floor()
    }
}
