//! A solution as sheets, as a picture and as a page.

use chainsum_results::picture;
use chainsum_results::sheets::{self, Sheet};

use super::Solution;

impl Solution {
    /// The sheets of its workbook.
    pub(crate) fn sheets(&self) -> Vec<Sheet> {
        if self.is_expanded() {
            return self.plan().sheets();
        }
        let mut sheets = Vec::from(sheets::plan(self.instance.last(), &self.outcome, &self.audit));
        sheets.extend(self.is_planned().then(|| self.plan().unmet_sheet(usize::MAX)));
        sheets
    }

    /// Its trades, or with places and periods its whole plan.
    pub(crate) fn to_csv(&self) -> String {
        if self.is_expanded() {
            self.plan().single_sheet().to_csv()
        } else {
            self.sheets()[0].to_csv()
        }
    }

    /// The network with its trades, or with places and periods its flows or its production, as SVG.
    pub fn to_svg(&self) -> String {
        if self.is_expanded() {
            self.plan().to_svg()
        } else {
            picture::svg(self.instance.last(), &self.outcome)
        }
    }

    /// The network with its trades, or its flows between places, in Graphviz's language.
    pub fn to_dot(&self) -> String {
        if self.is_expanded() {
            self.plan().to_dot()
        } else {
            picture::dot(self.instance.last(), &self.outcome)
        }
    }

    /// What `solve --out plan.html` writes: one self-contained page.
    pub fn to_html(&self) -> String {
        let headlines = self.verdict().lines().map(str::to_owned).collect::<Vec<_>>();
        self.plan().page(&headlines, (!self.is_expanded()).then(|| self.to_svg()).as_deref())
    }
}
