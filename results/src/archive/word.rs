//! Money in the 64 bits that a chunk has for it.
//!
//! An amount below 2^62 millionths is stored as it is. A method counts a larger one in a unit that
//! is a power of ten, so it is stored, just as exactly, as a flag, that power and the count.

use chainsum_engine::Money;

const WIDE: u64 = 1 << 62;
const COUNT_BITS: u32 = 57;
const MAX_POWER: u32 = 9;

/// `None` if the amount has too many digits.
#[inline]
pub(super) fn encode(amount: Money) -> Option<i64> {
    let micros = amount.wide_micros();
    if micros.unsigned_abs() < WIDE.into() { Some(micros as i64) } else { encode_wide(micros) }
}

#[cold]
fn encode_wide(micros: i128) -> Option<i64> {
    let size = micros.unsigned_abs();
    let power = (0..=MAX_POWER).find(|&power| size / 10_u128.pow(power) < 1 << COUNT_BITS)?;
    let count = size.is_multiple_of(10_u128.pow(power)).then(|| size / 10_u128.pow(power))?;
    Some((WIDE | u64::from(power) << COUNT_BITS | count as u64) as i64 * micros.signum() as i64)
}

#[inline]
pub(super) fn decode(word: i64) -> Money {
    if word.unsigned_abs() < WIDE { Money::from_micros(word) } else { decode_wide(word) }
}

#[cold]
fn decode_wide(word: i64) -> Money {
    let bits = word.unsigned_abs() % WIDE;
    // Sums over any number of rows must still fit, whatever a file says.
    let (power, count) =
        ((bits >> COUNT_BITS).min(MAX_POWER.into()) as u32, bits % (1 << COUNT_BITS));
    Money::from_wide_micros(i128::from(count) * 10_i128.pow(power) * i128::from(word.signum()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_amounts_come_back_exact_or_are_refused() {
        for text in ["0", "-0.000001", "4611686018427.387903", "-99999999999999.99", "1e17"] {
            let amount: Money = text.parse().unwrap();
            assert_eq!(encode(amount).map(decode), Some(amount), "{text}");
        }
        assert_eq!(encode("3.6".parse().unwrap()), Some(3_600_000));
        assert_eq!(encode("99999999999999.999999".parse().unwrap()), None);
    }
}
