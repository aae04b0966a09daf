//! Decimal numbers with six places, as whole numbers of millionths.

use std::fmt;

/// Millionths in one.
pub(crate) const SCALE: i64 = 1_000_000;

/// Why a text is not an amount of money, or of a good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MoneyError {
    /// The text is not a decimal number.
    #[error("is not a finite decimal number")]
    NotANumber,
    /// The number has a digit beyond the sixth decimal.
    #[error("has more than six decimals")]
    TooPrecise,
    /// The number does not fit.
    #[error("is too large to hold exactly")]
    TooLarge,
    /// An amount of a good is below zero.
    #[error("is negative")]
    Negative,
}

/// Reads `-12.5` or `1.25e3` without passing through a float.
pub(crate) fn parse(text: &str) -> Result<i128, MoneyError> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => {
            (mantissa, exponent.parse::<i32>().map_err(|_| MoneyError::NotANumber)?)
        }
        None => (unsigned, 0),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(MoneyError::NotANumber);
    }
    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Ok(0);
    }
    let shift = 6 + i64::from(exponent) + whole.len() as i64 - significant.len() as i64;
    if shift < 0 {
        return Err(MoneyError::TooPrecise);
    }
    let micros = u32::try_from(shift)
        .ok()
        .and_then(|shift| 10_i128.checked_pow(shift))
        .and_then(|power| significant.parse::<i128>().ok()?.checked_mul(power))
        .ok_or(MoneyError::TooLarge)?;
    Ok(if text.starts_with('-') { -micros } else { micros })
}

/// Writes the exact decimal, with no trailing zeros.
pub(crate) fn write(micros: i128, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    let (size, scale) = (micros.unsigned_abs(), SCALE as u128);
    let digits = match u64::try_from(size) {
        Ok(size) => format!("{}.{:06}", size / scale as u64, size % scale as u64),
        Err(_) => format!("{}.{:06}", size / scale, size % scale),
    };
    formatter.pad_integral(micros >= 0, "", digits.trim_end_matches('0').trim_end_matches('.'))
}
