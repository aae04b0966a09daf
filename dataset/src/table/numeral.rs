//! Numbers as spreadsheets show them: `€ 1.234,50`, `$0.40`, `(2.5)`, `1 000`.

use std::rc::Rc;

const CURRENCY_SIGNS: &str = "$€£¥￥₹₩₽₺₪₫₱฿₴₦";
const CURRENCY_WORDS: [&str; 36] = [
    "US$", "R$", "A$", "C$", "zł", "Kč", "kr.", "kr", "Ft", "円", "元", "USD", "EUR", "GBP", "JPY",
    "CNY", "CHF", "CAD", "AUD", "NZD", "INR", "KRW", "BRL", "MXN", "SEK", "NOK", "DKK", "PLN",
    "CZK", "ZAR", "IDR", "Rp.", "Rp", "VND", "Rs.", "Rs",
];
/// Marks that only ever group thousands.
const GROUP_MARKS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];

/// The decimal mark that a number uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    /// It has no point and no comma.
    None,
    /// It can only be read with this decimal mark.
    Certain(char),
    /// As in `1,234`: the mark may as well group thousands. The digits take it as decimal.
    Doubtful(char),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Numeral<'a> {
    /// The number with a decimal point and nothing else. Its digits are not yet checked.
    pub plain: String,
    pub mark: Mark,
    pub currency: Option<&'a str>,
}

impl<'a> Numeral<'a> {
    /// `None` if signs or groups are out of place.
    pub fn read(text: &'a str) -> Option<Self> {
        // The sign may stand outside the currency or inside it.
        let (outer_minus, text) = strip_minus(text);
        let (currency, text) = strip_currency(text);
        let (inner_minus, text) = strip_minus(text);
        if outer_minus && inner_minus || text.starts_with('-') {
            return None;
        }
        let decimal = decimal_mark(text);
        let (whole, fraction) = match decimal {
            Mark::Certain(mark) | Mark::Doubtful(mark) => text.split_once(mark).unzip(),
            Mark::None => (None, None),
        };
        let sign = if outer_minus || inner_minus { "-" } else { "" };
        let mut plain = format!("{sign}{}", ungrouped(whole.unwrap_or(text))?);
        plain.extend(fraction.into_iter().flat_map(|fraction| [".", fraction]));
        Some(Self { plain, mark: decimal, currency })
    }
}

/// What a worksheet's format shows beside a number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) enum Unit {
    #[default]
    None,
    Percent,
    Currency(Rc<str>),
}

impl Unit {
    /// From a code like `[$€-407]#,##0.00`, `0 "CHF"` or `0.0%`.
    pub fn of_format(code: &str) -> Self {
        let (mut rest, mut words, mut is_percent) = (code.chars(), String::new(), false);
        while let Some(next) = rest.next() {
            let mut until = |end| rest.by_ref().take_while(|&c| c != end).collect::<String>();
            match next {
                ';' => break,
                '[' => {
                    let inside = until(']');
                    let sign = inside.strip_prefix('$').and_then(|it| it.split('-').next());
                    if let Some(sign) = sign.map(str::trim).filter(|sign| !sign.is_empty()) {
                        return Self::Currency(usual_name(sign).into());
                    }
                }
                '"' => words += &until('"'),
                '\\' => words.extend(rest.next()),
                // These leave room for the next character, or fill the cell with it.
                '_' | '*' => drop(rest.next()),
                '%' => is_percent = true,
                '0' | '#' | '?' | '.' | '(' | ')' | '-' => words.push(' '),
                other => words.push(other),
            }
        }
        let plain = if is_percent { Self::Percent } else { Self::None };
        // `ft` is a length, and `Ft` the forint.
        let currency = currency_in(&words).filter(|&found| found != "Ft" || words.contains("Ft"));
        currency.map_or(plain, |currency| Self::Currency(currency.into()))
    }
}

/// The currency that some words name. Its usual sign stands for a code.
pub(super) fn currency_in(words: &str) -> Option<&str> {
    let is_sign = |c: char| CURRENCY_SIGNS.contains(c);
    let mut parts = words.split([' ', '/', ',']);
    let word =
        parts.find_map(|part| CURRENCY_WORDS.into_iter().find(|w| w.eq_ignore_ascii_case(part)));
    word.or_else(|| words.matches(is_sign).next()).map(usual_name)
}

/// One name for the ways to write a currency.
pub(super) fn usual_name(currency: &str) -> &str {
    match currency {
        "USD" | "US$" => "$",
        "EUR" => "€",
        "GBP" => "£",
        "￥" => "¥",
        "kr." | "Rp." | "Rs." => currency.trim_end_matches('.'),
        other => other,
    }
}

fn strip_minus(text: &str) -> (bool, &str) {
    let bracketed = || text.strip_prefix('(')?.strip_suffix(')');
    let rest = text.strip_prefix(['-', '−']).or_else(bracketed);
    (rest.is_some(), rest.unwrap_or(text).trim())
}

fn strip_currency(text: &str) -> (Option<&str>, &str) {
    let is_digit = |c: char| c.is_ascii_digit();
    if text.starts_with(is_digit) && text.ends_with(is_digit) {
        return (None, text);
    }
    let signs = CURRENCY_SIGNS.split_inclusive(|_| true);
    let stripped = CURRENCY_WORDS.into_iter().chain(signs).find_map(|currency| {
        let rest = text.strip_prefix(currency).or_else(|| text.strip_suffix(currency))?;
        Some((Some(currency), rest.trim()))
    });
    stripped.unwrap_or((None, text))
}

fn decimal_mark(text: &str) -> Mark {
    let Some(position) = text.rfind(['.', ',']) else { return Mark::None };
    let (before, after) = (text[..position].trim_start_matches('+'), &text[position + 1..]);
    let (mark, other) = if text[position..].starts_with('.') { ('.', ',') } else { (',', '.') };
    if before.contains(mark) {
        Mark::Certain(other)
    } else if is_first_group(before) && is_digits(after, 3..=3) {
        Mark::Doubtful(mark)
    } else {
        Mark::Certain(mark)
    }
}

/// Joins groups of thousands, or of lakhs as in `1,23,456`.
fn ungrouped(whole: &str) -> Option<String> {
    let is_mark = |c: &char| matches!(c, '.' | ',') || GROUP_MARKS.contains(c);
    let Some(mark) = whole.chars().find(is_mark) else { return Some(whole.to_owned()) };
    let mut groups = whole.trim_start_matches('+').split(mark);
    let is_regular = is_first_group(groups.next()?)
        && is_digits(groups.next_back()?, 3..=3)
        && groups.all(|group| is_digits(group, if mark == ',' { 2..=3 } else { 3..=3 }));
    is_regular.then(|| whole.replace(mark, ""))
}

fn is_first_group(text: &str) -> bool {
    is_digits(text, 1..=3) && !text.starts_with('0')
}

fn is_digits(text: &str, lengths: std::ops::RangeInclusive<usize>) -> bool {
    lengths.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formatted_numbers_become_plain() {
        for (text, plain, mark, currency) in [
            ("12", "12", Mark::None, None),
            ("0,125", "0.125", Mark::Certain(','), None),
            ("1234.567", "1234.567", Mark::Certain('.'), None),
            ("1,234", "1.234", Mark::Doubtful(','), None),
            ("-12.500", "-12.500", Mark::Doubtful('.'), None),
            ("1.234,50 €", "1234.50", Mark::Certain(','), Some("€")),
            ("1,234,567", "1234567", Mark::Certain('.'), None),
            ("₹1,23,456.5", "123456.5", Mark::Certain('.'), Some("₹")),
            ("CHF 1'234.5", "1234.5", Mark::Certain('.'), Some("CHF")),
            ("1\u{202F}000", "1000", Mark::None, None),
            ("($2.50)", "-2.50", Mark::Certain('.'), Some("$")),
            ("$ −2", "-2", Mark::None, Some("$")),
            ("1,5E-03", "1.5E-03", Mark::Certain(','), None),
        ] {
            assert_eq!(Numeral::read(text), Some(Numeral { plain: plain.into(), mark, currency }));
        }
    }

    #[test]
    fn a_format_shows_its_currency() {
        let currency = |sign: &str| Unit::Currency(sign.into());
        for (code, unit) in [
            ("[$¥-411]#,##0", currency("¥")),
            ("#,##0.00\\ [$EUR]", currency("€")),
            ("_-* #,##0.00\\ \"€\"_-;\\-* #,##0.00", currency("€")),
            ("\\£0.00;[Red]0.00", currency("£")),
            ("0.00\\ \\C\\H\\F", currency("CHF")),
            ("\"R$\"0.00", currency("R$")),
            ("#,##0.00\\ _€", Unit::None),
            ("[$-409]0.00", Unit::None),
            ("0 \"kg\"", Unit::None),
            ("0\"%\"", Unit::None),
            ("0.0%", Unit::Percent),
        ] {
            assert_eq!(Unit::of_format(code), unit, "{code}");
        }
    }

    #[test]
    fn irregular_groups_and_double_signs_are_refused() {
        for text in ["1,2,3", "1 2", "12,34.5", "0,123.4", "1.10.2024", "(-1)", "--1", "1 234,5,6"]
        {
            assert_eq!(Numeral::read(text), None, "{text}");
        }
    }
}
