//! A plan with places and periods as a page, or as part of one.

use chainsum_dataset::written::Entity;

use super::FoldedPlan;
use crate::page::Page;
use crate::picture;
use crate::sheets::Sheet;

const SHOWN_ROWS: usize = 100;
const SHOWN_UNMET: usize = 10;
/// With more periods than these, a table would be too wide to read.
const SHOWN_PERIODS: usize = 60;

impl FoldedPlan {
    /// Adds the flows between places, and production and stock over time, as far as the network has
    /// them. The `marked` agents, lanes, stocks and places stand out among the flows.
    pub(crate) fn draw(&self, page: &mut Page, marked: &[Entity]) {
        let has_periods = self.written.period_count() > 1;
        let pictures = [
            (
                "Flows between places",
                (!self.written.lanes.is_empty()).then(|| picture::flows(self, marked)),
            ),
            (
                "Production",
                picture::production(self).filter(|_| has_periods || self.written.lanes.is_empty()),
            ),
            ("Stock", picture::stock(self).filter(|_| has_periods)),
        ];
        for (title, svg) in pictures {
            if let Some(svg) = svg {
                page.heading(title);
                page.picture(&svg);
            }
        }
    }

    /// One self-contained page: the `headlines`, what is unmet, the pictures and the tables. A network
    /// that was written flat brings its own `picture`.
    pub fn page(&self, headlines: &[String], picture: Option<&str>) -> String {
        let mut page = Page::new(&self.written.name);
        headlines.iter().for_each(|line| page.paragraph(line));
        if !self.accounts.unmet.is_empty() {
            page.heading("What is not met");
            self.unmet_lines(SHOWN_UNMET).iter().for_each(|line| page.paragraph(line));
        }
        match picture {
            Some(svg) => page.picture(svg),
            None => self.draw(&mut page, &[]),
        }
        let titles = ["Schedule", "Shipments", "Stock at the end of each period", "Left over"];
        for (title, sheet) in titles.into_iter().zip(self.tables(SHOWN_PERIODS)) {
            table(&mut page, title, &sheet);
        }
        page.finish()
    }
}

fn table(page: &mut Page, title: &str, sheet: &Sheet) {
    let (rows, words) = sheet.for_people();
    if rows.len() > 1 {
        page.heading(title);
        page.table(&rows[..rows.len().min(SHOWN_ROWS + 1)], words, |_| false);
        if let more @ 1.. = (rows.len() - 1).saturating_sub(SHOWN_ROWS) {
            page.paragraph(&format!("And {more} more, which --out plan.xlsx lists."));
        }
    }
}
