//! Arranges a table's cells into rows and columns.

use super::{Figure, SOURCES, Table};
use crate::report::position;
use crate::text::marked;

pub(super) struct Grid {
    /// The header first.
    pub rows: Vec<Vec<String>>,
    pub label_columns: usize,
}

impl Figure {
    pub(super) fn network_label(&self) -> String {
        marked(&self.network, self.stand_in)
    }
}

impl Table {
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
        let (is_long, sources) = (self.is_long(), self.sources());
        let labels = [("network", true), ("row", is_long), ("figures", sources.len() > 1)];
        let shown = |texts: [String; 3]| -> Vec<_> {
            texts
                .into_iter()
                .zip(labels)
                .filter(|(_, label)| label.1)
                .map(|(text, _)| text)
                .collect()
        };
        let mut header = shown(labels.map(|label| label.0.to_owned()));
        let (label_columns, mut rows) = (header.len(), Vec::<Vec<String>>::new());
        for (figure, &source) in
            self.figures.iter().flat_map(|f| sources.iter().map(move |s| (f, s)))
        {
            let labels =
                shown([figure.network_label(), figure.row.clone(), SOURCES[source].to_owned()]);
            let heading = if is_long { figure.measure.clone() } else { self.column_label(figure) };
            let column = position(&mut header, &heading);
            let row = rows.iter().position(|row| row.starts_with(&labels)).unwrap_or_else(|| {
                rows.push(labels);
                rows.len() - 1
            });
            let cells = rows[row].len().max(column + 1);
            rows[row].resize(cells, String::new());
            rows[row][column] = std::mem::take(&mut figure.to_texts()[source]);
        }
        let networks = self.distinct(Figure::network_label);
        rows.sort_by_key(|row| networks.iter().position(|network| *network == row[0]));
        rows.iter_mut().for_each(|row| row.resize(header.len(), String::new()));
        rows.insert(0, header);
        Grid { rows, label_columns }
    }
}
