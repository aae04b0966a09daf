//! An explanation as one self-contained page.

use chainsum_engine::Explanation;

use super::findings::{CAPTIONS, READING_ORDER, headlines, shown_findings};
use crate::page::Page;
use crate::picture::svg_with_bottlenecks;
use crate::sheets::{Datum, Sheet};

const SHOWN_ROWS: usize = 25;

/// The headlines, the plan's picture with its bottlenecks marked, and each list with ranked bars.
pub fn page(explanation: &Explanation) -> String {
    let Explanation { network, outcome, bottlenecks, .. } = explanation;
    let mut page = Page::new(network.name());
    headlines(explanation).iter().for_each(|line| page.paragraph(line));
    page.heading("The plan");
    let marked: Vec<_> = bottlenecks.iter().map(|found| found.agent).collect();
    page.picture(&svg_with_bottlenecks(network, outcome, &marked));
    let sheets = shown_findings(explanation);
    for index in READING_ORDER.into_iter().filter(|&index| !sheets[index].rows.is_empty()) {
        let sheet = &sheets[index];
        let (title, meaning) = CAPTIONS[index].split_once(": ").unwrap_or((CAPTIONS[index], ""));
        page.heading(title);
        if let Some((first, rest)) = meaning.split_at_checked(1) {
            page.paragraph(&format!("{}{rest}.", first.to_uppercase()));
        }
        let is_word = |column: usize| matches!(sheet.rows[0][column], Datum::Text(_));
        page.ranking(&sheet.texts(SHOWN_ROWS), is_word, &bars(sheet));
        if let more @ 1.. = sheet.rows.len().saturating_sub(SHOWN_ROWS) {
            page.paragraph(&format!("And {more} more, which --out report.xlsx lists."));
        }
    }
    page.finish()
}

/// Each gain or loss as a share of the largest.
fn bars(sheet: &Sheet) -> Vec<f64> {
    let rows = sheet
        .rows
        .iter()
        .take(SHOWN_ROWS)
        .filter(|_| matches!(sheet.name, "bottlenecks" | "failures"));
    let size = |row: &Vec<Datum>| {
        if let Datum::Money(money) = row[1] { Some(money.to_f64()) } else { None }
    };
    let largest = rows.clone().filter_map(size).fold(f64::MIN_POSITIVE, f64::max);
    rows.map(|row| size(row).map_or(1.0, |size| size / largest)).collect()
}
