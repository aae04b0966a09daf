//! Line plots over a numeric axis, each point with the bar of its interval.

use std::ops::Range;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::marks::Mark;
use super::panel::{FONT, Plot, Point, padded, tick};
use super::{Area, Drawn};
use crate::text::printable;

pub(super) const SIZE: (u32, u32) = (385, 290);
/// Positive figures that span more than this factor are drawn by their logarithms.
const WIDE_SPAN: f64 = 100.0;
/// Positions must span this factor, and crowd at their lower end.
const WIDE_POSITIONS: f64 = 8.0;
/// A dense curve has so many marks, and an axis at most so many ticks of its own.
const FEW: usize = 6;
/// The pixels over which the bars of one position are spread.
const DODGE: f64 = 16.0;

impl Plot {
    /// `positions` has the place of each category on the axis. Returns the [lines](Mark::line).
    pub(super) fn draw_curves(&self, positions: &[f64], area: &Area<'_>) -> Drawn<String> {
        let ticks = self.logarithmic_ticks(positions);
        let across = |position: f64| if ticks.is_some() { position.log10() } else { position };
        let widths = padded(positions.iter().map(|&x| (across(x), across(x))));
        let positive = || self.points.iter().map(|point| point.value).filter(|&value| value > 0.0);
        let (least, most) = (positive().fold(f64::MAX, f64::min), positive().fold(0.0, f64::max));
        let is_logarithmic = self.may_be_logarithmic && most > WIDE_SPAN * least;
        let height =
            |figure: f64| if is_logarithmic { figure.max(least / 2.0).log10() } else { figure };
        let shown: Vec<_> =
            self.points.iter().filter(|p| !is_logarithmic || p.value > 0.0).collect();
        let bar = |point: &Point| {
            let (low, high) = point.interval.unwrap_or((point.value, point.value));
            (height(low), height(high))
        };
        let bars = || shown.iter().map(|point| bar(point)).chain(self.at_least);
        let heights = match bars().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) {
            Some((low, high)) if is_logarithmic => low.floor()..high.ceil(),
            _ => padded(bars()),
        };
        let mut chart = ChartBuilder::on(area)
            .caption(printable(&self.title), (FONT, 16).into_font().style(FontStyle::Bold))
            .margin(6)
            .margin_right(14)
            .x_label_area_size(38)
            .y_label_area_size(62)
            .build_cartesian_2d(widths.clone(), heights.clone())?;
        let label = |&height: &f64| tick(if is_logarithmic { 10_f64.powf(height) } else { height });
        chart
            .configure_mesh()
            .x_labels(if ticks.is_some() { 0 } else { FEW })
            .y_labels(if is_logarithmic { (heights.end - heights.start) as usize + 1 } else { 6 })
            .x_label_formatter(&|&figure| tick(figure))
            .y_label_formatter(&label)
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .label_style((FONT, 13))
            .axis_desc_style((FONT, 14))
            .x_desc(described(&self.category_axis, ticks.is_some()))
            .y_desc(described(&self.value_axis, is_logarithmic))
            .draw()?;
        let (columns, rows) = chart.plotting_area().get_pixel_range();
        for &position in ticks.iter().flatten() {
            let (x, y) = chart.backend_coord(&(across(position), heights.start));
            let style = TextStyle::from((FONT, 13)).pos(Pos::new(HPos::Center, VPos::Top));
            area.draw(&PathElement::new([(x, rows.start), (x, y)], BLACK.mix(0.08)))?;
            area.draw(&PathElement::new([(x, y + 1), (x, y + 6)], BLACK))?;
            area.draw_text(&tick(position), &style, (x, y + 11))?;
        }
        let pixel = |figure: f64, figures: &Range<f64>, [first, last]: [i32; 2]| {
            let share = ((figure - figures.start) / (figures.end - figures.start)).clamp(0.0, 1.0);
            f64::from(first) + share * f64::from(last - first)
        };
        let mut lines = String::new();
        for series in 0..self.series_count {
            let (own, mark) =
                (shown.iter().filter(|point| point.series == series), Mark::of(series));
            let mut own: Vec<_> =
                own.map(|&point| (across(positions[point.category]), point)).collect();
            own.sort_by(|a, b| a.0.total_cmp(&b.0));
            // Bands would merge in grey print. Each series has its bars a little to one side.
            let aside = (series as f64 - (self.series_count - 1) as f64 / 2.0)
                * (DODGE / self.series_count as f64).min(2.0);
            for &(x, point) in own.iter().filter(|(_, point)| point.interval.is_some()) {
                let x =
                    (pixel(x, &widths, [columns.start, columns.end - 1]) + aside).round() as i32;
                let ends = <[f64; 2]>::from(bar(point));
                let ends = ends.map(|end| {
                    (x, pixel(end, &heights, [rows.end - 1, rows.start]).round() as i32)
                });
                area.draw(&PathElement::new(ends, mark.colour.mix(0.6)))?;
            }
            let place = |&(x, point): &(f64, &Point)| {
                let y = pixel(height(point.value), &heights, [rows.end - 1, rows.start]);
                (pixel(x, &widths, [columns.start, columns.end - 1]), y)
            };
            let line: Vec<_> = own.iter().map(place).collect();
            // Each dense curve has its marks at other places, so that none hides another's.
            let gap = if self.is_dense {
                f64::from(columns.end - columns.start) / FEW as f64
            } else {
                0.0
            };
            let mut next =
                f64::from(columns.start) + gap * series as f64 / self.series_count as f64;
            for &(x, y) in &line {
                if x >= next || line.len() == 1 {
                    mark.draw(area, (x.round() as i32, y.round() as i32))?;
                    next = (next + gap).max(x + gap / 2.0);
                }
            }
            lines += &mark.line(&line);
        }
        Ok(lines)
    }

    /// The ticks of the axis, if it is better logarithmic.
    fn logarithmic_ticks(&self, positions: &[f64]) -> Option<Vec<f64>> {
        let mut sorted = positions.to_vec();
        sorted.sort_by(f64::total_cmp);
        let (least, most) = (*sorted.first()?, *sorted.last()?);
        let middle = (sorted[sorted.len() / 2] + sorted[(sorted.len() - 1) / 2]) / 2.0;
        let is_wide = match self.is_dense {
            true => most > WIDE_SPAN * least,
            false => most >= WIDE_POSITIONS * least && middle - least < 0.35 * (most - least),
        };
        let powers = (-30..=30).map(|power| 10_f64.powi(power));
        let powers: Vec<_> = powers.filter(|power| (least..=most).contains(power)).collect();
        let ticks = if sorted.len() <= FEW || powers.len() < 2 { sorted } else { powers };
        let step = ticks.len().div_ceil(FEW);
        (least > 0.0 && is_wide).then(|| ticks.into_iter().step_by(step).collect())
    }
}

fn described(axis: &str, is_logarithmic: bool) -> String {
    printable(axis) + if is_logarithmic { ", log scale" } else { "" }
}
