//! The instruction sets that lanes are compiled for: AVX2, and what every CPU of its kind has.

use fearless_simd::Level;

use crate::run::Kernel;

pub(crate) fn simd_level(kernel: Kernel) -> Level {
    if kernel == Kernel::BaselineLanes { Level::baseline() } else { Level::new() }
}

/// The name of the instruction set that [`with_simd`] picks.
pub(crate) fn instruction_set(level: Level) -> &'static str {
    #[cfg(target_arch = "x86_64")]
    return if level.as_avx2().is_some() { "AVX2" } else { "SSE2" };
    #[cfg(target_arch = "aarch64")]
    return if level.as_neon().is_some() { "NEON" } else { "portable" };
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    return if level.is_fallback() { "portable" } else { "SIMD" };
}

/// Unrolled code is slow to compile, so a debug build has it only for short curves, and the unit
/// tests, which are of other things, not at all.
pub(super) const MAX_UNROLLED: u32 = match (cfg!(test), cfg!(debug_assertions)) {
    (true, _) => 0,
    (_, true) => 6,
    _ => u32::MAX,
};

/// Runs `$body` with the best `$simd` of a level. The constant `$UNROLLED` is the longest curve
/// to unroll, which is 0 on all but the usual CPUs.
macro_rules! with_simd {
    ($level:expr, |$simd:ident, $UNROLLED:ident| $body:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let result = match ($level.as_avx2(), $level.as_sse2()) {
            (Some($simd), _) => with_simd!(@on $simd, $UNROLLED = true, $body),
            (None, Some($simd)) => with_simd!(@on $simd, $UNROLLED = false, $body),
            (None, None) => unreachable!("every x86-64 CPU has SSE2"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!($level, $simd => {
            with_simd!(@on $simd, $UNROLLED = cfg!(target_arch = "aarch64"), $body)
        });
        result
    }};
    (@on $simd:ident, $UNROLLED:ident = $unrolled:expr, $body:expr) => {{
        const $UNROLLED: u32 = if $unrolled { super::simd::MAX_UNROLLED } else { 0 };
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
    }};
}
pub(super) use with_simd;
