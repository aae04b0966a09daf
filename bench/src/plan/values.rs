//! The values of axes and flags, from their text.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use chainsum_dataset::draw::Range;
use chainsum_dataset::source::suggestion;
use chainsum_engine::Money;
use chainsum_engine::limits::MAX_QUANTITY;

/// The largest scale or markup.
const MAX_FACTOR: Money = Money::from_micros(1000 * Money::SCALE);

/// The choice with this name, or a message with the nearest one.
pub fn choose<T: Copy>(
    what: &str,
    text: &str,
    choices: &[T],
    name: impl Fn(T) -> &'static str,
) -> Result<T, String> {
    let names: Vec<_> = choices.iter().map(|&choice| name(choice)).collect();
    let found = names.iter().position(|&name| name == text).map(|index| choices[index]);
    found.ok_or_else(|| format!("unknown {what}; {}", suggestion(text, &names)))
}

/// An amount of money.
pub fn money(text: &str) -> Result<Money, String> {
    text.parse().map_err(|cause| format!("it {cause}"))
}

/// A time limit.
pub fn seconds(seconds: f64) -> Result<Duration, String> {
    let limit = (0.0..=1e9).contains(&seconds).then(|| Duration::from_secs_f64(seconds));
    limit.ok_or_else(|| "give a number of seconds from 0 to 1e9, such as 2.5".to_owned())
}

pub(crate) fn cost(text: &str) -> Result<Range<Money>, String> {
    Range::parse_prices(text)
}

pub(crate) fn quantity(text: &str) -> Result<Range<u32>, String> {
    Range::parse_whole(text, 0, MAX_QUANTITY)
}

/// A range of ratios.
pub fn ratio(text: &str) -> Result<Range<u32>, String> {
    Range::parse_whole(text, 1, MAX_QUANTITY)
}

/// A range of factors, none of them below `least`.
pub(super) fn factors(text: &str, least: i64) -> Result<Range<Money>, String> {
    if text.contains('%') {
        return Err("write a factor such as 0.8-1.2, with no percent sign".to_owned());
    }
    let range = Range::parse_prices(text)?;
    let fits =
        range.low() >= Money::from_micros(least * Money::SCALE) && range.high() <= MAX_FACTOR;
    if fits { Ok(range) } else { Err(format!("it must be from {least} to {MAX_FACTOR}")) }
}

pub(super) fn number<T: FromStr<Err: Display>>(text: &str) -> Result<T, String> {
    let text = text.replace('_', "");
    // JSON from other programs writes whole numbers with a point.
    text.strip_suffix(".0")
        .unwrap_or(&text)
        .parse()
        .map_err(|cause| format!("not a valid number ({cause})"))
}

/// A number that is not whole, with -0.0 as 0.0.
pub(super) fn fraction(text: &str) -> Result<f64, String> {
    number(text).map(|number: f64| number + 0.0)
}

pub(super) fn chance(text: &str) -> Result<f64, String> {
    let chance = Some(fraction(text)?).filter(|chance| (0.0..=1.0).contains(chance));
    chance.ok_or_else(|| "a chance must be from 0 to 1".to_owned())
}
