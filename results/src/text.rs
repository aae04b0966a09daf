//! Plain text for terminals and spreadsheets.

use std::borrow::Cow;

use chainsum_engine::{Method, Money};
use comfy_table::{CellAlignment, Table, presets};

use crate::Estimate;

/// Goes under every table that marks a network with `*`.
pub const STAND_IN_NOTE: &str = "* A stand-in: no drawing of the paper's network could be found, and this one was picked \
     to resemble it. Agreement with the paper is partly by construction.";

/// Goes under the figures of a sweep in which some run has no result.
pub(crate) const FAILED_NOTE: &str = "A failed or refused run counts as value 0, or where the optimum is a cost, as twice that cost. It \
     loses its pairs, and rounds and messages leave it out.";

/// Goes under the figures of a sweep in which some cell follows the inferred rules.
pub(crate) const INFERRED_NOTE: &str =
    "The inferred rules are not in the paper's text; they were fitted to its figures.";

/// The hint for a method that has not converged undamped, if damping is known to help it.
pub fn damping_hint(method: &str, advice: &str) -> Option<String> {
    matches!(method.parse(), Ok(Method::Chainme | Method::RbLbp)).then(|| {
        format!(
            "{method} did not converge without damping, and often does better with it; {advice}"
        )
    })
}

/// A cell's label, which is empty for a default, as people read it.
pub(crate) fn or_default(label: &str) -> &str {
    if label.is_empty() { "default" } else { label }
}

/// A network's name, with the mark of a stand-in if it is one.
pub fn marked(name: &str, is_stand_in: bool) -> String {
    format!("{name}{}", if is_stand_in { "*" } else { "" })
}

/// A user's name with control characters spelt out, so that it cannot steer a terminal.
pub fn printable(name: &str) -> String {
    let spell = |letter: char| match letter.is_control() {
        true => letter.escape_default().to_string(),
        false => letter.to_string(),
    };
    name.chars().map(spell).collect()
}

/// Aligned columns under a header row. The first `text_columns` go to the left, the rest to the right.
pub fn table(rows: &[Vec<String>], text_columns: usize) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    table.add_rows(
        rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect::<Vec<_>>()),
    );
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        if index >= text_columns {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.lines().map(|line| line.trim_end().to_owned() + "\n").collect()
}

/// A gap as a share, rounded up so that only none reads 0%.
pub fn percent_above(gap: Money, scale: Money) -> String {
    let share = gap.wide_micros() as f64 / scale.wide_micros().max(1) as f64;
    format!("{}%", (share * 10_000.0).ceil() / 100.0)
}

/// `0.951 [0.930, 0.972]`.
pub(crate) fn estimate(estimate: &Estimate, decimals: usize) -> String {
    let value = fixed(estimate.value, decimals);
    match estimate.interval {
        Some((low, high)) => {
            format!("{value} [{}, {}]", fixed(low, decimals), fixed(high, decimals))
        }
        None => value,
    }
}

/// A figure of any size, to about three digits. Those before the point are all kept.
pub(crate) fn rounded(figure: f64) -> String {
    rounded_like(figure, figure)
}

/// [`estimate`], for a figure of any size.
pub(crate) fn rounded_estimate(estimate: Estimate) -> String {
    let Some((low, high)) = estimate.interval else { return rounded(estimate.value) };
    let largest = low.abs().max(high.abs());
    let [value, low, high] = [estimate.value, low, high].map(|one| rounded_like(one, largest));
    format!("{value} [{low}, {high}]")
}

fn rounded_like(figure: f64, model: f64) -> String {
    let scientific = format!("{model:.2e}");
    match scientific.rsplit('e').next().and_then(|power| power.parse::<i32>().ok()) {
        Some(power @ -6..=14) => fixed(figure, (2 - power).max(0) as usize),
        _ => format!("{figure:.2e}"),
    }
}

/// A figure to so many decimals, and never `-0.000`.
pub(crate) fn fixed(figure: f64, decimals: usize) -> String {
    let text = format!("{figure:.decimals$}");
    let is_zero = !text.bytes().any(|digit| (b'1'..=b'9').contains(&digit));
    if is_zero { text.trim_start_matches('-').to_owned() } else { text }
}

/// A label that a spreadsheet will not run as a formula.
pub(crate) fn spreadsheet_safe(label: &str) -> Cow<'_, str> {
    let looks_like_formula =
        label.starts_with(['\t', '\r']) || label.trim_start().starts_with(['=', '+', '-', '@']);
    if looks_like_formula { format!("'{label}").into() } else { label.into() }
}

/// Rows of equal length as CSV.
pub(crate) fn csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("the rows have one length, and memory takes any write");
    }
    let bytes = writer.into_inner().expect("memory takes any write");
    String::from_utf8(bytes).expect("quoting keeps text valid")
}
