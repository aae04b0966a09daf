//! A table whose cells know whether they are names or numbers.

use std::fmt;

use chainsum_dataset::xlsx::{self, Typed};
use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{Amount, Money};

use crate::text::{csv, spreadsheet_safe};

/// One cell.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Datum {
    /// A name or a remark, which stays text whatever it looks like.
    Text(String),
    /// Money.
    Money(Money),
    /// A level, or an amount of a good.
    Amount(Amount),
    /// Whole units, or a difference in them.
    Count(i64),
    /// Yes or no.
    Flag(bool),
    /// A number that has no limit.
    Unlimited,
    /// A number that has no meaning here.
    Empty,
}

/// A named table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sheet {
    /// Its name in a workbook, and its key in JSON.
    pub name: &'static str,
    /// The headings.
    pub columns: &'static [&'static str],
    /// Further headings, where each period has a column.
    pub periods: Vec<String>,
    /// One for each column in each row.
    pub rows: Vec<Vec<Datum>>,
}

impl Sheet {
    pub(crate) fn new<const N: usize>(
        name: &'static str,
        columns: &'static [&'static str; N],
        rows: impl IntoIterator<Item = [Datum; N]>,
    ) -> Self {
        Self { name, columns, periods: Vec::new(), rows: rows.into_iter().map(Vec::from).collect() }
    }

    /// The columns, and then the periods.
    pub fn headings(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().copied().chain(self.periods.iter().map(String::as_str))
    }

    /// The headings, and then the first so many rows, as people read them.
    pub(crate) fn texts(&self, rows: usize) -> Vec<Vec<String>> {
        let header = self.headings().map(str::to_owned).collect();
        let rows =
            self.rows.iter().take(rows).map(|row| row.iter().map(Datum::to_string).collect());
        std::iter::once(header).chain(rows).collect()
    }

    /// The headings and rows without those that say nothing, and how many columns of words begin them.
    pub fn for_people(&self) -> (Vec<Vec<String>>, usize) {
        let is_used = |row: &&Vec<Datum>| {
            self.periods.is_empty() || row[self.columns.len()..].iter().any(|it| *it != 0.into())
        };
        let rows: Vec<_> = self.rows.iter().filter(is_used).collect();
        let is_filled =
            |(column, _): &(usize, &str)| rows.iter().any(|row| row[*column] != Datum::Empty);
        let (columns, header): (Vec<_>, _) = self
            .headings()
            .enumerate()
            .filter(is_filled)
            .map(|(at, text)| (at, text.to_owned()))
            .unzip();
        let is_word = |&&column: &&usize| matches!(rows[0][column], Datum::Text(_) | Datum::Empty);
        let texts = rows.iter().map(|row| columns.iter().map(|&at| row[at].to_string()).collect());
        (std::iter::once(header).chain(texts).collect(), columns.iter().take_while(is_word).count())
    }

    /// The table as CSV, in which no name is a formula.
    pub fn to_csv(&self) -> String {
        let mut texts = self.texts(usize::MAX);
        for (text, datum) in texts[1..].iter_mut().flatten().zip(self.rows.iter().flatten()) {
            if matches!(datum, Datum::Text(_)) {
                *text = spreadsheet_safe(text).into_owned();
            }
        }
        let text = csv(texts);
        // Without a byte-order mark, Excel takes UTF-8 for its own code page.
        if text.is_ascii() { text } else { format!("\u{FEFF}{text}") }
    }
}

/// The bytes of a workbook with these sheets. Numbers are numbers, and names are text.
///
/// # Errors
/// If a sheet has more rows, or a name more letters, than a spreadsheet takes.
pub fn workbook(sheets: &[Sheet]) -> Result<Vec<u8>, String> {
    let typed = |datum: &Datum| match datum {
        Datum::Money(_) | Datum::Amount(_) | Datum::Count(_) => Typed::Number(datum.to_string()),
        Datum::Flag(flag) => Typed::Flag(*flag),
        text => Typed::Text(text.to_string()),
    };
    let written = xlsx::workbook(sheets.iter().map(|sheet| {
        let header = sheet.headings().map(|heading| Typed::Text(heading.into())).collect();
        let rows = sheet.rows.iter().map(|row| row.iter().map(typed).collect());
        (sheet.name, std::iter::once(header).chain(rows))
    }));
    written.map_err(|cause| format!("a workbook cannot hold this ({cause}); use --format json"))
}

impl fmt::Display for Datum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(formatter),
            Self::Money(money) => money.fmt(formatter),
            Self::Amount(amount) => amount.fmt(formatter),
            Self::Count(count) => count.fmt(formatter),
            Self::Flag(flag) => if *flag { "yes" } else { "no" }.fmt(formatter),
            Self::Unlimited => "unlimited".fmt(formatter),
            Self::Empty => Ok(()),
        }
    }
}

impl From<&str> for Datum {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<Money> for Datum {
    fn from(money: Money) -> Self {
        Self::Money(money)
    }
}

impl From<u32> for Datum {
    fn from(level: u32) -> Self {
        if level == UNLIMITED { Self::Unlimited } else { Self::Amount(level.into()) }
    }
}
