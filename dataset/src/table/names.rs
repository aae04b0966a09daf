//! Names in cells, and a list of goods in one cell: `flour:2 | yeast`.
//!
//! A name between apostrophes is taken exactly, with `''` for an apostrophe. That lets a table
//! hold any name, and keeps a spreadsheet from taking one for a formula, a number or a date.

use std::borrow::Cow;

use chainsum_engine::Amount;

use super::numeral::{Mark, Numeral};
use super::row::trim;

/// What people and programs write for "nothing". As a good's name it would stop a producer.
const NOTHING: [&str; 8] = ["NA", "N/A", "n/a", "NaN", "NULL", "null", "None", "none"];
const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!"];
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// Splits a leading quoted name from the text after it.
fn split_quoted(text: &str) -> Option<(String, &str)> {
    let (mut name, mut rest) = (String::new(), text.strip_prefix('\'')?);
    loop {
        let (part, after) = rest.split_once('\'')?;
        name += part;
        let Some(after) = after.strip_prefix('\'') else { return Some((name, after)) };
        name.push('\'');
        rest = after;
    }
}

/// The name in a trimmed cell.
pub(super) fn read_name(cell: &str) -> Result<String, String> {
    match split_quoted(cell) {
        Some((name, "")) => Ok(name),
        _ if SPREADSHEET_ERRORS.contains(&cell) => Err(format!("{cell} is a spreadsheet's error")),
        _ => Ok(cell.to_owned()),
    }
}

/// A good in a list.
pub(super) struct Entry<'a> {
    pub good: String,
    pub amount: Option<&'a str>,
    pub is_quoted: bool,
}

/// The goods in a trimmed cell of inputs or outputs.
pub(super) fn read_list(cell: &str) -> Result<Vec<Entry<'_>>, String> {
    if NOTHING.contains(&cell) {
        return Err(format!("leave the cell empty for none, or write '{cell}' for that good"));
    }
    let mut rest = if matches!(cell, "-" | "–" | "—") { "" } else { cell };
    let mut entries = Vec::new();
    while !rest.is_empty() {
        let ends_name = |(_, after): &(String, &str)| {
            after.trim_start_matches(' ').chars().next().is_none_or(|c| ":|\n".contains(c))
        };
        let (quoted, after) = split_quoted(rest).filter(ends_name).unzip();
        let unread = after.unwrap_or(rest);
        let (item, next) = unread.split_once(['|', '\n']).unwrap_or((unread, ""));
        rest = trim(next);

        let (good, ratio) = item.split_once(':').map_or((item, None), |(g, r)| (g, Some(trim(r))));
        if ratio.is_some_and(|ratio| ratio.contains([':', ';']) || ratio.contains(", ")) {
            return Err(format!(
                "{:?} is not one good and its ratio; put | between inputs",
                trim(item)
            ));
        }
        match quoted {
            Some(good) => entries.push(Entry { good, amount: ratio, is_quoted: true }),
            None if trim(item).is_empty() => {}
            None => entries.push(Entry {
                good: read_name(trim(good))?,
                amount: ratio,
                is_quoted: false,
            }),
        }
    }
    Ok(entries)
}

/// The amount and the good that `3 x oak` or `oak x 3` could stand for.
pub(super) fn multiple(name: &str) -> Option<(Amount, &str)> {
    const TIMES: [char; 4] = ['x', 'X', '×', '*'];
    let amount = |text: &str| {
        let text =
            Some(trim(text)).filter(|text| text.starts_with(|c: char| c.is_ascii_digit()))?;
        let numeral = Numeral::read(text).filter(|numeral| numeral.currency.is_none())?;
        numeral.plain.parse().ok().filter(|_| !matches!(numeral.mark, Mark::Doubtful(_)))
    };
    let leading =
        name.split_once(TIMES).and_then(|(count, good)| Some((amount(count)?, trim(good))));
    leading.or_else(|| {
        let (good, count) = name.rsplit_once(TIMES)?;
        Some((amount(count)?, trim(good))).filter(|_| good.ends_with(' '))
    })
}

/// Whether a name is that of a row or a column of sums.
pub(super) fn is_total(name: &str) -> bool {
    const SUMS: &str = "total totals subtotal subtotals sum";
    // Any other word may make it somebody's name, as in `Total Energies`.
    const BESIDE: &str = "grand sub overall of all per the demand demands supply supplies capacity \
                          cost costs quantity qty units volume orders sales production required \
                          available shipped year annual month week products customers plants stores";
    let is_in = |list: &str, word: &str| list.split(' ').any(|it| it.eq_ignore_ascii_case(word));
    let name = name.split_once(" (").map_or(name, |(before, _)| before);
    let words = || name.split([' ', '_', '-', ':']).filter(|word| !word.is_empty());
    words().any(|word| is_in(SUMS, word))
        && words().all(|word| is_in(SUMS, word) || is_in(BESIDE, word))
}

/// Whether [`read_name`] would change the name.
pub(super) fn is_fragile(name: &str) -> bool {
    trim(name) != name || name.starts_with(['\'', '#'])
}

/// Whether a list would split the name, or take it for no good or for a multiple.
pub(super) fn is_fragile_input(name: &str) -> bool {
    name.contains([':', '|', '\n'])
        || NOTHING.contains(&name)
        || name.starts_with(['-', '–', '—'])
        || multiple(name).is_some()
}

/// Whether a spreadsheet that opens a CSV might run the name, or turn it into something else.
pub(super) fn tempts_spreadsheet(name: &str) -> bool {
    let lower = name.to_lowercase();
    let after_word = lower.trim_start_matches(char::is_alphabetic);
    let is_date = MONTHS.iter().any(|month| lower.starts_with(month))
        && after_word
            .trim_start_matches([' ', '-', '/', '.'])
            .starts_with(|c: char| c.is_ascii_digit());
    let is_flag = matches!(lower.as_str(), "true" | "false");
    !name.starts_with(char::is_alphabetic) || is_date || is_flag
}

pub(super) fn quoted_if(is_needed: bool, name: &str) -> Cow<'_, str> {
    if is_needed { format!("'{}'", name.replace('\'', "''")).into() } else { name.into() }
}
