//! Exact prices, amounts and whole quantities from plain decimal text.

use chainsum_engine::limits::{MAX_QUANTITY, UNLIMITED};
use chainsum_engine::{Amount, Money, MoneyError};

/// A decimal with fewer digits than this was typed by somebody, not printed from a float.
const DIGITS_OF_A_FLOAT: usize = 13;
const TOO_LARGE: &str = "is too large to hold exactly";

/// Reads an amount exactly. Only a float's rounding noise (`0.30000000000000004`) is forgiven.
pub(crate) fn money(text: &str) -> Result<Money, MoneyError> {
    text.parse().or_else(|error| match error {
        MoneyError::TooPrecise => without_float_noise(text).ok_or(error),
        _ => Err(error),
    })
}

fn without_float_noise(text: &str) -> Option<Money> {
    let mantissa = text.split(['e', 'E']).next()?.trim_matches(['-', '+', '0', '.']);
    if mantissa.bytes().filter(u8::is_ascii_digit).count() < DIGITS_OF_A_FLOAT {
        return None;
    }
    let float: f64 = text.parse().ok()?;
    let rounded: Money = format!("{float:.6}").parse().ok()?;
    // Noise grows with the number, but must stay well short of a real seventh decimal.
    let noise = (1e-13 * float.abs()).clamp(1e-13, 4e-8);
    ((float - rounded.to_f64()).abs() <= noise).then_some(rounded)
}

/// The nearest number with six decimals, if this one has more and does not vanish with them.
pub(crate) fn rounded(text: &str) -> Option<Money> {
    money(text).err().filter(|error| *error == MoneyError::TooPrecise)?;
    let without_exponent = text.contains(['e', 'E']).then(|| text.parse::<f64>().ok()).flatten();
    let text = without_exponent.map_or(text.to_owned(), |float| float.to_string());
    let (kept, dropped) = text.split_at_checked(text.find('.')? + 7)?;
    let step = i128::from(dropped >= "5") * if text.starts_with('-') { -1 } else { 1 };
    let micros = kept.parse::<Money>().ok()?.wide_micros().checked_add(step)?;
    (micros != 0).then(|| Money::from_wide_micros(micros))
}

/// Reads an amount of a good as [`money`] is read. The error completes a sentence about the text.
pub(crate) fn amount(text: &str) -> Result<Amount, String> {
    let error = match money(text).map(Money::wide_micros) {
        Ok(micros) => match u64::try_from(micros) {
            Ok(micros) => return Ok(Amount::from_micros(micros)),
            Err(_) if micros < 0 => {
                return Err("is negative; what is given off is an output".into());
            }
            Err(_) => MoneyError::TooLarge,
        },
        Err(error) => error,
    };
    let advice = "; round it, or keep it exact by stating the agent for a larger batch";
    Err(format!("{error}{}", if error == MoneyError::TooPrecise { advice } else { "" }))
}

pub(crate) fn is_unlimited(text: &str) -> bool {
    let words = ["unlimited", "inf", "+inf", "infinite", "infinity", "∞", "no limit", "unbounded"];
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Reads a capacity or a demand.
pub(crate) fn quantity(text: &str) -> Result<u32, String> {
    if is_unlimited(text) {
        return Ok(UNLIMITED);
    }
    match whole::<u64>(text) {
        Ok(number) if number <= MAX_QUANTITY.into() => Ok(number as u32),
        Ok(_) | Err(TOO_LARGE) => Err(format!(
            "is too large; the limit is {MAX_QUANTITY}, so count in larger lots, or write \
             \"unlimited\" if there is no limit"
        )),
        Err(cause) => Err(cause.to_owned()),
    }
}

/// What a word says of a required level: [`UNLIMITED`] for the whole quantity, or 0 for none.
pub(crate) fn required_in_words(text: &str) -> Option<u32> {
    let is_among = |words: &str| words.split(' ').any(|word| word.eq_ignore_ascii_case(text));
    let whole = is_among("true yes y x all").then_some(UNLIMITED);
    whole.or_else(|| is_among("false no n none").then_some(0))
}

/// Reads a required level.
pub(crate) fn required(text: &str) -> Result<u32, String> {
    match required_in_words(text).map_or_else(|| whole::<u32>(text), Ok) {
        Ok(level) if level <= MAX_QUANTITY || required_in_words(text).is_some() => Ok(level),
        Ok(_) | Err(TOO_LARGE) => {
            Err(format!("is too large; the limit is {MAX_QUANTITY}, so count in larger lots"))
        }
        Err(cause) => Err(format!("{cause}; write a level, or true for the whole quantity")),
    }
}

/// Reads `10`, `10.0` or `1e1`. The error completes a sentence about the text.
pub(crate) fn whole<T: TryFrom<u64>>(text: &str) -> Result<T, &'static str> {
    let number = match text.parse::<u64>() {
        Ok(number) => number,
        Err(_) => match money(text).map(Money::wide_micros) {
            Ok(micros) if micros < 0 => return Err("is negative"),
            Ok(micros) if micros % i128::from(Money::SCALE) == 0 => {
                u64::try_from(micros / i128::from(Money::SCALE)).map_err(|_| TOO_LARGE)?
            }
            Ok(_) | Err(MoneyError::TooPrecise) => return Err("is not a whole number"),
            Err(MoneyError::TooLarge) => return Err(TOO_LARGE),
            Err(_) => return Err("is not a finite whole number"),
        },
    };
    T::try_from(number).map_err(|_| TOO_LARGE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn float_noise_is_read_as_meant() {
        for (text, meant) in [
            ("0.30000000000000004", "0.3"),
            ("-2.4999999999999996", "-2.5"),
            ("0.0999999999999943", "0.1"),
            ("12345678.900000002", "12345678.9"),
            ("5.551115123125783e-17", "0"),
        ] {
            assert_eq!(money(text), meant.parse(), "{text}");
        }
    }

    #[test]
    fn rounding_goes_to_the_nearest_and_never_to_nothing() {
        for (text, meant) in [
            ("0.0555556", Some("0.055556")),
            ("-0.0000005", Some("-0.000001")),
            ("123456789.1234564", Some("123456789.123456")),
            ("1.23456E-3", Some("0.001235")),
            ("0.0000004", None),
            ("0.5", None),
        ] {
            assert_eq!(rounded(text), meant.map(|meant| meant.parse().unwrap()), "{text}");
        }
    }

    #[test]
    fn real_decimals_beyond_the_sixth_are_refused() {
        for text in ["0.1234567", "0.3333333333333333", "123456789.1234561", "1e-20", "1.00000001"]
        {
            assert_eq!(money(text), Err(MoneyError::TooPrecise), "{text}");
        }
    }
}
