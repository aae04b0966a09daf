//! `report.html`: each table with its plot.

use super::figures::{Figure, Reproduction, Table};
use super::sections::FLAG;
use crate::page::Page;
use crate::plot::{Plot, Point};
use crate::report::position;

impl Reproduction {
    /// A self-contained page.
    pub fn to_html(&self) -> String {
        let mut page = Page::new(Self::TITLE);
        self.introduction().iter().for_each(|paragraph| page.paragraph(paragraph));
        for table in self.all_tables() {
            page.heading(&table.heading());
            let shown_series = table.shown_series();
            let names = [
                "published",
                "stated rules, with 95% interval",
                "inferred rules, fitted to the paper",
            ];
            let series: Vec<_> = shown_series.iter().map(|&kind| names[kind].to_owned()).collect();
            page.plots(&series, &table.plots(&shown_series));
            let grid = table.grid();
            page.table(&grid.rows, grid.label_columns, |cell| cell.ends_with(FLAG));
        }
        page.finish()
    }
}

impl Table {
    /// A long table has a panel per network and measure, and a short one a panel per column.
    fn plots(&self, shown_series: &[usize]) -> Vec<Plot> {
        let is_long = self.is_long();
        let networks = self.distinct(Figure::network_label);
        let mut figures: Vec<_> = self.figures.iter().collect();
        figures.sort_by_key(|figure| networks.iter().position(|n| *n == figure.network_label()));
        let (mut titles, mut plots) = (Vec::new(), Vec::new());
        for figure in figures {
            let (title, category) = match is_long {
                true => {
                    (format!("{}: {}", figure.network_label(), figure.measure), figure.row.clone())
                }
                false => (self.column_label(figure), figure.network_label()),
            };
            let panel = position(&mut titles, &title);
            if panel == plots.len() {
                let (value_axis, at_least) = match figure.measure.as_str() {
                    "efficiency" => ("efficiency".to_owned(), (0.9, 1.0)),
                    _ if figure.is_percent() => ("% of runs".to_owned(), (0.0, 100.0)),
                    traffic => (format!("{traffic} per run"), (0.0, 1.0)),
                };
                plots.push(Plot {
                    title,
                    value_axis,
                    category_axis: if is_long { "row" } else { "network" }.to_owned(),
                    series_count: shown_series.len(),
                    at_least: Some(at_least),
                    ..Plot::default()
                });
            }
            let plot = &mut plots[panel];
            let category = position(&mut plot.categories, &category);
            let published = figure.published.parse().ok().map(|value| (value, None));
            let [stated, inferred] =
                [figure.ours, figure.inferred].map(|e| e.map(|e| (e.value, e.interval)));
            let point = |(series, &kind): (usize, &usize)| {
                let (value, interval) = [published, stated, inferred][kind]?;
                Some(Point { series, category, value, interval })
            };
            plot.points.extend(shown_series.iter().enumerate().filter_map(point));
        }
        plots
    }
}
