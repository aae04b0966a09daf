//! Line plots over a numeric axis, each line with the band of its interval.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::marks::Mark;
use super::panel::{FONT, Plot, Point, padded, tick};
use crate::text::printable;

pub(super) const SIZE: (u32, u32) = (385, 290);
/// Positive figures that span more than this factor are drawn by their logarithms.
const WIDE_SPAN: f64 = 300.0;

impl Plot {
    /// `positions` has the place of each category on the axis.
    pub(super) fn draw_curves(
        &self,
        positions: &[f64],
        area: &DrawingArea<SVGBackend<'_>, Shift>,
    ) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
        let positive = || self.points.iter().map(|point| point.value).filter(|&value| value > 0.0);
        let (least, most) = (positive().fold(f64::MAX, f64::min), positive().fold(0.0, f64::max));
        let is_logarithmic = self.may_be_logarithmic && most > WIDE_SPAN * least;
        let height =
            |figure: f64| if is_logarithmic { figure.max(least / 2.0).log10() } else { figure };
        let shown: Vec<_> =
            self.points.iter().filter(|p| !is_logarithmic || p.value > 0.0).collect();
        let band = |point: &Point| {
            let (low, high) = point.interval.unwrap_or((point.value, point.value));
            (height(low), height(high))
        };
        let mut heights = padded(shown.iter().map(|point| band(point)).chain(self.at_least));
        if is_logarithmic {
            heights = heights.start.floor()..heights.end.ceil();
        }
        let mut chart = ChartBuilder::on(area)
            .caption(printable(&self.title), (FONT, 16).into_font().style(FontStyle::Bold))
            .margin(6)
            .margin_right(14)
            .x_label_area_size(38)
            .y_label_area_size(62)
            .build_cartesian_2d(padded(positions.iter().map(|&x| (x, x))), heights.clone())?;
        let label = |&height: &f64| tick(if is_logarithmic { 10_f64.powf(height) } else { height });
        chart
            .configure_mesh()
            .x_labels(6)
            .y_labels(if is_logarithmic { (heights.end - heights.start) as usize + 1 } else { 6 })
            .x_label_formatter(&|&figure| tick(figure))
            .y_label_formatter(&label)
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .label_style((FONT, 13))
            .axis_desc_style((FONT, 14))
            .x_desc(&self.category_axis)
            .y_desc(format!(
                "{}{}",
                self.value_axis,
                if is_logarithmic { ", log scale" } else { "" }
            ))
            .draw()?;
        for series in 0..self.series_count {
            let (inside, mark) = (chart.plotting_area(), Mark::of(series));
            let own = shown.iter().filter(|point| point.series == series);
            let mut own: Vec<_> = own.map(|&point| (positions[point.category], point)).collect();
            own.sort_by(|a, b| a.0.total_cmp(&b.0));
            let lower = own.iter().map(|&(x, point)| (x, band(point).0));
            let upper = own.iter().rev().map(|&(x, point)| (x, band(point).1));
            inside.draw(&Polygon::new(
                lower.chain(upper).collect::<Vec<_>>(),
                mark.colour.mix(0.15).filled(),
            ))?;
            let line: Vec<_> = own.iter().map(|&(x, point)| (x, height(point.value))).collect();
            line.iter().try_for_each(|dot| mark.draw(area, chart.backend_coord(dot)))?;
            inside.draw(&PathElement::new(line, mark.colour.stroke_width(2)))?;
        }
        Ok(())
    }
}
