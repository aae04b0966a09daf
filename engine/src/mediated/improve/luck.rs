//! The random numbers of a walk.

use crate::Random;

pub(super) struct Luck(pub Random);

impl Luck {
    #[inline]
    pub fn index(&mut self, len: usize) -> usize {
        self.0.index(len)
    }

    /// From 0 up to 1.
    #[inline]
    pub fn share(&mut self) -> f64 {
        (self.0.word() >> 11) as i64 as f64 / (1_u64 << 53) as f64
    }

    /// Above `x` with a chance near 2^-x. The logarithm is read off a float's bits, since the
    /// library's is not the same on every machine.
    #[inline]
    pub fn daring(&mut self) -> f64 {
        let bits = (self.share() + f64::EPSILON).to_bits() as i64;
        (1_f64.to_bits() as i64 - bits) as f64 / (1_u64 << 52) as f64
    }
}
