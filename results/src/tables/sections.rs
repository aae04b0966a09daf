//! Arranges a table's cells into rows and columns.

use super::figures::{Figure, Table};
use crate::Estimate;
use crate::report::position;
use crate::text::{self, marked};

/// Whose figures stand side by side.
const SERIES: [&str; 3] = ["published", "stated", "inferred"];
/// Marks a cell that disagrees with the paper.
pub(super) const FLAG: &str = "!";
/// Marks a cell to which the inferred rules were fitted.
pub(super) const FITTED: &str = "†";

pub(super) struct Grid {
    /// The header first.
    pub rows: Vec<Vec<String>>,
    pub label_columns: usize,
}

impl Figure {
    fn decimals(&self) -> usize {
        match self.ours {
            _ if self.measure == "efficiency" => 3,
            Some(ours) if self.is_percent() && ours.count > 100 => 1,
            _ => 0,
        }
    }

    /// The paper's figure, then ours under each set of rules with its interval and any flag.
    fn to_texts(&self) -> [String; 3] {
        let shown = |estimate: Estimate, agrees: Option<bool>| {
            let flag = if agrees == Some(false) { format!(" {FLAG}") } else { String::new() };
            text::estimate(&estimate, self.decimals()) + &flag
        };
        let mark = if self.fitted && self.inferred.is_some() {
            format!(" {FITTED}")
        } else {
            String::new()
        };
        let or_dash =
            |text: Option<String>| text.filter(|text| !text.is_empty()).unwrap_or("-".to_owned());
        [
            or_dash(Some(self.published.clone())) + &mark,
            or_dash(self.ours.map(|ours| shown(ours, self.agrees()))),
            or_dash(self.inferred.map(|ours| shown(ours, self.agrees_if_inferred()))),
        ]
    }

    pub(super) fn network_label(&self) -> String {
        marked(&self.network, self.stand_in)
    }
}

impl Table {
    /// Those of published, stated and inferred that some cell has, by their position.
    pub(super) fn shown_series(&self) -> Vec<usize> {
        let has = |part: fn(&Figure) -> bool| self.figures.iter().any(part);
        let present = [has(|f| !f.published.is_empty()), true, has(|f| f.inferred.is_some())];
        (0..3).filter(|&kind| present[kind]).collect()
    }

    pub(super) fn has_settings(&self) -> bool {
        self.figures.iter().any(|figure| !figure.settings.is_empty())
    }

    /// The distinct values of a label, in order of first use.
    pub(super) fn distinct(&self, label: impl Fn(&Figure) -> String) -> Vec<String> {
        let mut labels = Vec::new();
        self.figures.iter().for_each(|figure| _ = position(&mut labels, &label(figure)));
        labels
    }

    /// Whether there are so many rows that they go down the page, within each network.
    pub(super) fn is_long(&self) -> bool {
        self.distinct(|figure| figure.row.clone()).len() > 4
    }

    /// What tells a cell from the others of its network, when all of them go across the page.
    pub(super) fn column_label(&self, figure: &Figure) -> String {
        let varies = |label: fn(&Figure) -> &String| self.distinct(|f| label(f).clone()).len() > 1;
        match (varies(|figure| &figure.row), varies(|figure| &figure.measure)) {
            (true, true) => format!("{} {}", figure.row, figure.measure),
            (true, false) => figure.row.clone(),
            (false, _) => figure.measure.clone(),
        }
    }

    /// Where a table sets several figures beside each other, each has a line of its own.
    pub(super) fn grid(&self) -> Grid {
        let (is_long, shown_series) = (self.is_long(), self.shown_series());
        let labels = [
            ("network", true),
            ("row", is_long),
            ("settings", self.has_settings()),
            ("figures", shown_series.len() > 1),
        ];
        let shown = |texts: [String; 4]| -> Vec<_> {
            texts
                .into_iter()
                .zip(labels)
                .filter(|(_, label)| label.1)
                .map(|(text, _)| text)
                .collect()
        };
        let mut header = shown(labels.map(|label| label.0.to_owned()));
        let (label_columns, mut rows) = (header.len(), Vec::<Vec<String>>::new());
        for (figure, &kind) in
            self.figures.iter().flat_map(|f| shown_series.iter().map(move |s| (f, s)))
        {
            let labels = shown([
                figure.network_label(),
                figure.row.clone(),
                figure.settings.clone(),
                SERIES[kind].to_owned(),
            ]);
            let heading = if is_long { figure.measure.clone() } else { self.column_label(figure) };
            let column = position(&mut header, &heading);
            let row = rows.iter().position(|row| row.starts_with(&labels)).unwrap_or_else(|| {
                rows.push(labels);
                rows.len() - 1
            });
            let cells = rows[row].len().max(column + 1);
            rows[row].resize(cells, String::new());
            rows[row][column] = std::mem::take(&mut figure.to_texts()[kind]);
        }
        let networks = self.distinct(Figure::network_label);
        rows.sort_by_key(|row| networks.iter().position(|network| *network == row[0]));
        rows.iter_mut().for_each(|row| row.resize(header.len(), String::new()));
        rows.insert(0, header);
        Grid { rows, label_columns }
    }
}
