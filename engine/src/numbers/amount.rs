//! Exact amounts of a good.

use std::fmt;
use std::str::FromStr;

use crate::numbers::decimal::{self, MoneyError};

/// An amount of a good, never negative, held as a whole number of millionths of a unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Amount(u64);

impl Amount {
    /// Nothing.
    pub const ZERO: Self = Self(0);
    /// One unit.
    pub const ONE: Self = Self(Self::SCALE);
    /// Millionths in one unit.
    pub const SCALE: u64 = decimal::SCALE as u64;

    /// The amount of so many millionths.
    pub const fn from_micros(micros: u64) -> Self {
        Self(micros)
    }

    /// The amount in millionths.
    pub const fn micros(self) -> u64 {
        self.0
    }

    /// The nearest float, for statistics and plots.
    pub fn to_f64(self) -> f64 {
        self.0 as f64 / Self::SCALE as f64
    }

    /// The sum, or the largest amount if it does not fit. That is beyond every limit.
    #[must_use]
    pub const fn saturating_add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    /// The amount at a level, or the largest amount if it does not fit.
    #[must_use]
    pub const fn times(self, level: u32) -> Self {
        Self(self.0.saturating_mul(level as u64))
    }

    /// The whole units, as far as 32 bits hold them, and the rest.
    pub(crate) fn split(self) -> (u32, Self) {
        let whole = u32::try_from(self.0 / Self::SCALE).unwrap_or(u32::MAX);
        (whole, Self(self.0 - Self::from(whole).0))
    }
}

impl From<u32> for Amount {
    fn from(units: u32) -> Self {
        Self::ONE.times(units)
    }
}

impl FromStr for Amount {
    type Err = MoneyError;

    /// Reads `0.25` or `1.25e3` without passing through a float.
    fn from_str(text: &str) -> Result<Self, MoneyError> {
        match decimal::parse(text)? {
            ..0 => Err(MoneyError::Negative),
            micros => u64::try_from(micros).map(Self).map_err(|_| MoneyError::TooLarge),
        }
    }
}

impl fmt::Display for Amount {
    /// The exact decimal, with no trailing zeros.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        decimal::write(self.0.into(), formatter)
    }
}
