//! Dot-and-interval plots, with categories down the side.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::marks::Mark;
use super::panel::{FONT, Plot, padded, tick};
use super::{Area, Drawn};
use crate::text::printable;

const WIDTH: u32 = 290;
const LABEL_LETTERS: usize = 24;

impl Plot {
    pub(super) fn size_of_dots(&self) -> (u32, u32) {
        let row_height = 14 + 8 * self.series_count as u32;
        (WIDTH, 76 + (row_height * self.categories.len() as u32).max(70))
    }

    pub(super) fn draw_dots(&self, area: &Area<'_>) -> Drawn {
        let labels: Vec<String> = self.categories.iter().map(|label| shorten(label)).collect();
        let label_width = labels.iter().map(|label| letter_widths(label)).max().unwrap_or(0);
        let ends = self.points.iter().map(|p| p.interval.unwrap_or((p.value, p.value)));
        let (range, rows) = (padded(ends.chain(self.at_least)), labels.len() as f64);
        let mut chart = ChartBuilder::on(area)
            .caption(printable(&self.title), (FONT, 16).into_font().style(FontStyle::Bold))
            .margin(6)
            .margin_right(14)
            .x_label_area_size(38)
            .y_label_area_size(24 + 6 * label_width)
            .build_cartesian_2d(range.clone(), 0.0..rows)?;
        chart
            .configure_mesh()
            .disable_y_mesh()
            .y_labels(0)
            .x_labels(4)
            .x_label_formatter(&|&figure| tick(figure))
            .max_light_lines(0)
            .label_style((FONT, 13))
            .axis_desc_style((FONT, 14))
            .x_desc(printable(&self.value_axis))
            .y_desc(&self.category_axis)
            .draw()?;
        let style = TextStyle::from((FONT, 13)).pos(Pos::new(HPos::Right, VPos::Center));
        for (row, label) in labels.iter().enumerate() {
            let top = rows - row as f64;
            let (x, y) = chart.backend_coord(&(range.start, top - 0.5));
            area.draw_text(label, &style, (x - 5, y))?;
            if row % 2 == 0 {
                let band = [(range.start, top), (range.end, top - 1.0)];
                chart.plotting_area().draw(&Rectangle::new(band, BLACK.mix(0.04).filled()))?;
            }
        }
        for point in &self.points {
            let within_row = (point.series + 1) as f64 / (self.series_count + 1) as f64;
            let (y, mark) = (rows - point.category as f64 - within_row, Mark::of(point.series));
            if let Some((low, high)) = point.interval {
                chart
                    .plotting_area()
                    .draw(&PathElement::new([(low, y), (high, y)], mark.colour.stroke_width(2)))?;
            }
            mark.draw(area, chart.backend_coord(&(point.value, y)))?;
        }
        Ok(())
    }
}

/// Roughly, with letters beyond the alphabets of Europe twice as wide.
fn letter_widths(label: &str) -> u32 {
    label.chars().map(|letter| if letter < '\u{1100}' { 1 } else { 2 }).sum()
}

fn shorten(label: &str) -> String {
    let mut label: String = printable(label).chars().take(LABEL_LETTERS + 1).collect();
    if letter_widths(&label) as usize > LABEL_LETTERS {
        while letter_widths(&label) as usize >= LABEL_LETTERS - 1 {
            label.pop();
        }
        label.push('…');
    }
    label
}
