//! An explanation as one self-contained page.

use std::collections::HashMap;

use chainsum_dataset::Expansion;
use chainsum_engine::Explanation;

use super::findings::{READING_ORDER, caption, shown_findings};
use super::headlines::headlines;
use super::restate::folded;
use crate::page::Page;
use crate::picture::svg_with_bottlenecks;
use crate::sheets::{Datum, Sheet};

const SHOWN_ROWS: usize = 25;

/// The headlines, the plan's picture with its bottlenecks marked, and each list with ranked bars.
pub fn page(explanation: &Explanation) -> String {
    page_of(explanation, None)
}

/// [`page`], which can draw a network with places and periods if it has its expansion.
pub fn page_of(explanation: &Explanation, expansion: Option<&Expansion>) -> String {
    let Explanation { network, outcome, bottlenecks, levels, .. } = explanation;
    let mut page = Page::new(network.name());
    headlines(explanation).iter().for_each(|line| page.paragraph(line));
    if !network.is_expanded() {
        page.heading("The plan");
        let marked: Vec<_> = bottlenecks.iter().map(|found| found.agent).collect();
        page.picture(&svg_with_bottlenecks(network, outcome, &marked));
    } else if let Some(Ok(plan)) = expansion.map(|_| folded(network, expansion, levels)) {
        let names = plan.written.names();
        let entities: HashMap<_, _> = names.all().map(|(entity, name)| (name, entity)).collect();
        let marked = bottlenecks
            .iter()
            .filter_map(|found| entities.get(explanation.subject_name(found.subject)));
        plan.draw(&mut page, &marked.copied().collect::<Vec<_>>());
    }
    let sheets = shown_findings(explanation);
    for index in READING_ORDER.into_iter().filter(|&index| !sheets[index].rows.is_empty()) {
        let sheet = &sheets[index];
        let caption = caption(sheet, network.is_expanded());
        let (title, meaning) = caption.split_once(": ").unwrap_or((&caption, ""));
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

/// Each shortfall, or else each gain or loss, as a share of the largest.
fn bars(sheet: &Sheet) -> Vec<f64> {
    let rows = sheet
        .rows
        .iter()
        .take(SHOWN_ROWS)
        .filter(|_| matches!(sheet.name, "bottlenecks" | "failures"));
    let size = |row: &Vec<Datum>| match row[1] {
        Datum::Money(money) => Some(money.to_f64().max(0.0)),
        Datum::Count(units) => Some(units.max(0) as f64),
        _ => None,
    };
    let largest = rows.clone().filter_map(size).fold(f64::MIN_POSITIVE, f64::max);
    rows.map(|row| size(row).map_or(1.0, |size| size / largest)).collect()
}
