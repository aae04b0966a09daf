//! Seeded random numbers that never change between releases or machines.

use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// A xoshiro256++ stream. Only raw words are taken from it, since the distributions of `rand`
/// change between its releases.
#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream that belongs to a list of keys, such as a seed, a cell and a run.
    #[inline]
    pub fn new(keys: &[u64]) -> Self {
        let mix = |state: u64, key: &u64| SplitMix64::seed_from_u64(state ^ key).next_u64();
        Self(Xoshiro256PlusPlus::seed_from_u64(keys.iter().fold(0, mix)))
    }

    /// The next 64 bits.
    #[inline]
    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A number from 0 to `count - 1`, or 0 if `count` is 0. The bias is under `count / 2^64`.
    #[inline]
    pub fn below(&mut self, count: u64) -> u64 {
        ((u128::from(self.word()) * u128::from(count)) >> 64) as u64
    }

    /// A position in a list of `len` items.
    #[inline]
    pub fn index(&mut self, len: usize) -> usize {
        self.below(len as u64) as usize
    }

    /// A number from `low` to `high`, both included.
    #[inline]
    pub fn between(&mut self, low: u32, high: u32) -> u32 {
        low + self.below(u64::from(high - low) + 1) as u32
    }

    /// A float from 0 up to 1.
    #[inline]
    pub(crate) fn uniform(&mut self) -> f64 {
        (self.word() >> 11) as i64 as f64 / (1_u64 << 53) as f64
    }

    /// Above `x` with a chance near 2^-x. The logarithm is read off a float's bits, since the
    /// library's is not the same on every machine.
    #[inline]
    pub(crate) fn exponential(&mut self) -> f64 {
        let bits = (self.uniform() + f64::EPSILON).to_bits() as i64;
        (1_f64.to_bits() as i64 - bits) as f64 / (1_u64 << 52) as f64
    }

    /// Puts the items in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.index(last + 1));
        }
    }
}
