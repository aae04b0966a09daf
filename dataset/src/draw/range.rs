//! Ranges such as `4-5`, `2` or `-0.5-1`.

use std::fmt::{self, Display};

use chainsum_engine::limits::MAX_PRICE;
use chainsum_engine::{Money, Random};

use super::PRICE_STEP;

/// From a low to a high value, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range<T> {
    pub(super) low: T,
    pub(super) high: T,
}

impl<T: Copy + PartialOrd + Display> Range<T> {
    /// The range that holds one value.
    pub fn only(value: T) -> Self {
        Self { low: value, high: value }
    }

    /// The lowest value.
    pub fn low(self) -> T {
        self.low
    }

    /// The highest value.
    pub fn high(self) -> T {
        self.high
    }

    /// Whether there is just one value.
    pub fn is_single(self) -> bool {
        self.low == self.high
    }

    fn parse_with(text: &str, end: impl Fn(&str) -> Result<T, String>) -> Result<Self, String> {
        // Word processors turn the hyphen into a dash.
        let text = text.trim().replace('\u{2013}', "-");
        let separates = |&(at, _): &(usize, _)| at > 0 && !text[..at].ends_with(['e', 'E']);
        let (low, high) = match text.match_indices('-').find(separates) {
            Some((at, _)) => (&text[..at], &text[at + 1..]),
            None => (&*text, &*text),
        };
        let (low, high) = (end(low.trim())?, end(high.trim())?);
        if low > high {
            return Err(format!("the range is reversed; write \"{high}-{low}\""));
        }
        Ok(Self { low, high })
    }
}

impl Range<u32> {
    /// Reads a range of whole numbers that lies from `least` to `most`.
    ///
    /// # Errors
    /// The cause, if it is no such range.
    pub fn parse_whole(text: &str, least: u32, most: u32) -> Result<Self, String> {
        Self::parse_with(text, |end| {
            let whole = end.strip_suffix(".0").unwrap_or(end).parse().ok();
            whole
                .filter(|whole| (least..=most).contains(whole))
                .ok_or_else(|| format!("{end:?} is not a whole number from {least} to {most}"))
        })
    }

    /// A uniform draw.
    #[inline]
    pub fn draw(self, random: &mut Random) -> u32 {
        random.between(self.low, self.high)
    }

    /// A uniform draw among the values other than `current`, if there are any.
    pub(super) fn draw_other(self, current: u32, random: &mut Random) -> Option<u32> {
        if !(self.low..=self.high).contains(&current) {
            return Some(self.draw(random));
        }
        let drawn = (!self.is_single()).then(|| random.between(self.low, self.high - 1))?;
        Some(drawn + u32::from(drawn >= current))
    }
}

impl Range<Money> {
    /// Reads a range of prices.
    ///
    /// # Errors
    /// The cause, if it is no such range.
    pub fn parse_prices(text: &str) -> Result<Self, String> {
        Self::parse_with(text, |end| match end.parse::<Money>() {
            Err(cause) => Err(format!("{end:?} {cause}")),
            Ok(price) if !(-MAX_PRICE..=MAX_PRICE).contains(&price) => {
                Err(format!("{end} is too large to hold exactly; the limit is {MAX_PRICE}"))
            }
            Ok(price) if price.micros() % PRICE_STEP != 0 => {
                Err(format!("{end} is not a multiple of 0.00001, as drawn prices are"))
            }
            Ok(price) => Ok(price),
        })
    }

    /// A uniform draw among the multiples of 0.00001.
    #[inline]
    pub fn draw(self, random: &mut Random) -> Money {
        self.drawer()(random)
    }

    /// [`draw`](Self::draw) for many prices.
    #[inline]
    pub(super) fn drawer(self) -> impl Fn(&mut Random) -> Money {
        let (low, steps) = (self.low, (self.high - self.low).micros() / PRICE_STEP);
        move |random| low + Money::from_micros(random.below(steps as u64 + 1) as i64 * PRICE_STEP)
    }
}

impl<T: Display + PartialEq> Display for Range<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.low == self.high {
            true => write!(formatter, "{}", self.low),
            false => write!(formatter, "{}-{}", self.low, self.high),
        }
    }
}
