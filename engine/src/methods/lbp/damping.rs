//! Damping in fixed point, so that every kernel rounds it the same way.

use crate::run::Settings;

/// The old message's share of a new one, in units of 2^-15.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Damping(i32);

impl Damping {
    /// Two factors of this many bits multiply within a 32-bit lane.
    pub const BITS: u32 = 15;

    /// `None` if the setting rounds to no damping at all.
    pub fn new(settings: &Settings) -> Option<Self> {
        let whole = 1 << Self::BITS;
        let weight = (settings.damping? * f64::from(whole)).round() as i32;
        (weight > 0).then(|| Self(weight.min(whole - 1)))
    }

    pub fn weight(self) -> i32 {
        self.0
    }

    /// The rounds in which a gap shrinks by a factor of e, at most.
    pub fn time_constant(self) -> f64 {
        f64::from(1 << Self::BITS) / f64::from((1 << Self::BITS) - self.0)
    }

    /// d x old + (1 - d) x new, rounded down.
    #[inline]
    pub fn mix(self, old: i64, new: i64) -> i64 {
        new + ((i128::from(old - new) * i128::from(self.0)) >> Self::BITS) as i64
    }
}
