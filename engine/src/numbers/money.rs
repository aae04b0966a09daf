//! Exact amounts of money.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};
use std::str::FromStr;

use crate::numbers::decimal::{self, MoneyError};

/// An amount of money, held as a whole number of millionths in 128 bits.
///
/// A [`Network`](crate::Network) bounds its prices and quantities so that no value or payment
/// can leave the range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
// Aligned like a word, so that trades and outcomes need no padding.
#[repr(Rust, packed(8))]
pub struct Money(i128);

impl Money {
    /// No money.
    pub const ZERO: Self = Self(0);
    /// Millionths in one unit of money.
    pub const SCALE: i64 = decimal::SCALE;

    /// The amount of so many millionths.
    #[inline]
    pub const fn from_micros(micros: i64) -> Self {
        Self(micros as i128)
    }

    /// The amount in millionths. That is exact for every price, and up to 9.2 trillion; beyond,
    /// it is the nearest `i64`, and [`wide_micros`](Self::wide_micros) is exact.
    #[inline]
    pub const fn micros(self) -> i64 {
        let low = self.0 as i64;
        if low as i128 == self.0 { low } else { (self.0 >> 127) as i64 ^ i64::MAX }
    }

    /// The amount of so many millionths.
    #[inline]
    pub const fn from_wide_micros(micros: i128) -> Self {
        Self(micros)
    }

    /// The amount in millionths, however large.
    #[inline]
    pub const fn wide_micros(self) -> i128 {
        self.0
    }

    /// The nearest float, for statistics and plots.
    #[inline]
    pub fn to_f64(self) -> f64 {
        i64::try_from(self.0).map_or_else(|_| wide_to_f64(self.0), |micros| micros as f64)
            / Self::SCALE as f64
    }
}

/// Out of line, or the compiler runs this slow conversion on every amount.
#[cold]
#[inline(never)]
fn wide_to_f64(micros: i128) -> f64 {
    micros as f64
}

impl FromStr for Money {
    type Err = MoneyError;

    /// Reads `-12.5` or `1.25e3` without passing through a float.
    fn from_str(text: &str) -> Result<Self, MoneyError> {
        // Whatever is read can be multiplied by a quantity.
        let fits = |micros: &i128| micros.unsigned_abs() < 1 << 94;
        Some(decimal::parse(text)?).filter(fits).map(Self).ok_or(MoneyError::TooLarge)
    }
}

impl fmt::Display for Money {
    /// The exact decimal, with no trailing zeros.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        decimal::write(self.0, formatter)
    }
}

impl Add for Money {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Money {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Money {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Mul<u32> for Money {
    type Output = Self;
    #[inline]
    fn mul(self, units: u32) -> Self {
        Self(self.0 * i128::from(units))
    }
}

impl AddAssign for Money {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl SubAssign for Money {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        self.0 -= other.0;
    }
}

impl Sum for Money {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_read_exactly_and_written_back() {
        for (text, micros, shown) in [
            ("0.1", 100_000, "0.1"),
            ("-0.000001", -1, "-0.000001"),
            ("+100", 100_000_000, "100"),
            ("1.25e3", 1_250_000_000, "1250"),
            ("2.50000000000", 2_500_000, "2.5"),
            (".5", 500_000, "0.5"),
            ("-0e99", 0, "0"),
        ] {
            let money: Money = text.parse().unwrap();
            assert_eq!((money.micros(), money.to_string().as_str()), (micros, shown));
        }
    }

    #[test]
    fn amounts_beyond_64_bits_stay_exact() {
        let large: Money = "-300000000000000.000001".parse().unwrap();
        assert_eq!((large * 3).to_string(), "-900000000000000.000003");
        assert_eq!((large.micros(), (-large).micros()), (i64::MIN, i64::MAX));
        assert_eq!(large.to_f64(), -3e14);
    }

    #[test]
    fn inexact_text_is_refused() {
        for text in ["", ".", "nan", "inf", "1,5", "--1", "1e", "1.2.3"] {
            assert_eq!(text.parse::<Money>(), Err(MoneyError::NotANumber), "{text}");
        }
        assert_eq!("0.0000001".parse::<Money>(), Err(MoneyError::TooPrecise));
        assert_eq!("1e23".parse::<Money>(), Err(MoneyError::TooLarge));
        assert_eq!("1e2147483647".parse::<Money>(), Err(MoneyError::TooLarge));
    }
}
