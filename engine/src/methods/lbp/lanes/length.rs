//! The length of a curve, which unrolls every loop over it if it is known at compile time.

use super::number::{Number, Row};

/// The longest [`Fixed`] curve.
pub(super) const MAX_FIXED: usize = 19;

/// How the kernel knows the length of a curve.
pub(super) trait Length {
    /// The length, or 0 if it is not known at compile time.
    const FIXED: usize;
    const IS_FIXED: bool = Self::FIXED > 0;

    /// The length of a curve whose layout says `stated`.
    fn of(stated: u32) -> usize;

    /// Visits each index below `len`.
    fn each(len: usize, visit: impl FnMut(usize));

    /// Lends out a curve to work in. A fixed one is a local, which the compiler keeps in registers.
    #[inline(always)]
    fn in_registers<N: Number>(room: &mut [Row<N>], stated: u32, work: impl FnOnce(&mut [Row<N>])) {
        let mut local = [N::ZERO.in_every_lane(); MAX_FIXED];
        work(&mut if Self::IS_FIXED { &mut local[..] } else { room }[..Self::of(stated)]);
    }

    /// Lets `write` fill a curve whose entry 0 is zero, and stores a fixed one only at the end.
    #[inline(always)]
    fn write_through_registers<N: Number>(curve: &mut [Row<N>], write: impl FnOnce(&mut [Row<N>])) {
        if !Self::IS_FIXED {
            return write(curve);
        }
        let mut local = [N::ZERO.in_every_lane(); MAX_FIXED];
        write(&mut local[..curve.len()]);
        Self::each(
            curve.len(),
            #[inline(always)]
            |index| {
                if index > 0 {
                    curve[index] = local[index];
                }
            },
        );
    }
}

/// From the layout, at run time.
pub(super) struct Stated;

/// At compile time.
pub(super) struct Fixed<const LEN: usize>;

impl Length for Stated {
    const FIXED: usize = 0;

    #[inline(always)]
    fn of(stated: u32) -> usize {
        stated as usize
    }

    #[inline(always)]
    fn each(len: usize, mut visit: impl FnMut(usize)) {
        for index in 0..len {
            visit(index);
        }
    }
}

impl<const LEN: usize> Length for Fixed<LEN> {
    const FIXED: usize = LEN;

    #[inline(always)]
    fn of(_: u32) -> usize {
        LEN
    }

    #[inline(always)]
    fn each(_: usize, mut visit: impl FnMut(usize)) {
        macro_rules! unrolled {
            ($($index:literal)*) => { $(if const { $index < LEN } { visit($index) })* };
        }
        const { assert!(LEN <= MAX_FIXED) };
        unrolled!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18);
    }
}

/// Calls `$body` with each `$index` of a curve whose [`Length`] is `$L`.
macro_rules! each {
    ($L:ty, $len:expr, |$index:ident| $body:expr) => {
        <$L>::each(
            $len,
            #[inline(always)]
            |$index| $body,
        )
    };
}
pub(super) use each;

/// Runs `$body` with the [`Length`] `$L` that suits messages of `$entries`.
macro_rules! with_length {
    ($entries:expr, |$L:ident| $body:expr) => {
        with_length!($entries, $L, $body, 4 6 8 10)
    };
    ($entries:expr, $L:ident, $body:expr, $($fixed:literal)*) => {
        match $entries {
            $($fixed => {
                type $L = super::length::Fixed<$fixed>;
                $body
            })*
            _ => {
                type $L = super::length::Stated;
                $body
            }
        }
    };
}
pub(super) use with_length;
