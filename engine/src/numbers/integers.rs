//! Divisors, rounded quotients, and fractions found in floats.

/// The greatest common divisor, never negative.
#[inline]
pub(crate) fn gcd(a: i64, b: i64) -> i64 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while a > 1 {
        (a, b) = (b % a, a);
    }
    if a == 1 { 1 } else { b as i64 }
}

/// Rounds down, for a positive divisor. Most numbers take the much quicker 64-bit division.
#[inline]
pub(crate) fn div_floor(number: i128, divisor: i128) -> i128 {
    match (i64::try_from(number), i64::try_from(divisor)) {
        (_, Ok(1)) => number,
        (Ok(number), Ok(divisor)) => number.div_euclid(divisor).into(),
        _ => number.div_euclid(divisor),
    }
}

/// Rounds up, for a positive divisor.
#[inline]
pub(crate) fn div_ceil(number: i128, divisor: i128) -> i128 {
    -div_floor(-number, divisor)
}

/// The float nearest to a number, by the quicker 64-bit conversion where it fits.
#[inline]
pub(crate) fn float(number: i128) -> f64 {
    #[cold]
    fn wide(number: i128) -> f64 {
        number as f64
    }
    i64::try_from(number).map_or_else(|_| wide(number), |number| number as f64)
}

/// 2 to a power within the range of normal floats, with the same bits on every machine.
pub(crate) fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// The logarithm to base 2 of a positive float, rounded down.
pub(crate) fn exponent(number: f64) -> i32 {
    (number.to_bits() >> 52) as i32 - 1023
}

/// A factor up to `most` that makes all these numbers nearly whole, by continued fractions.
pub(crate) fn common_denominator(numbers: impl Iterator<Item = f64>, most: i64) -> Option<i64> {
    const TOLERANCE: f64 = 1e-8;
    let mut common = 1.0;
    for number in numbers {
        let scaled = number * common;
        let fraction = scaled - scaled.floor();
        let (mut rest, mut earlier, mut denominator) = (fraction, 0.0, 1.0);
        let tolerance = TOLERANCE.max(1e-13 * scaled.abs());
        while (fraction * denominator - (fraction * denominator).round()).abs() > tolerance {
            rest = 1.0 / (rest - rest.floor());
            (earlier, denominator) = (denominator, rest.floor() * denominator + earlier);
            (common * denominator <= most as f64).then_some(())?;
        }
        common *= denominator;
    }
    Some(common as i64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_are_found_in_floats() {
        let found = |numbers: &[f64]| common_denominator(numbers.iter().copied(), 1000);
        assert_eq!(found(&[2.0, -1.0 / 3.0, 0.75, 5.0 / 6.0]), Some(12));
        assert_eq!(found(&[0.999_999_999_999]), Some(1));
        assert_eq!(found(&[std::f64::consts::PI]), None);
    }

    #[test]
    fn quotients_round_the_stated_way_at_any_size() {
        for scale in [1, 1 << 80] {
            assert_eq!(
                (div_floor(-7 * scale, 2 * scale), div_ceil(-7 * scale, 2 * scale)),
                (-4, -3)
            );
        }
        assert_eq!([gcd(0, -6), gcd(-4, 6), gcd(1, 0), gcd(0, 0)], [6, 2, 1, 0]);
    }
}
