//! Plots as inline SVG.

mod curves;
mod dots;
mod marks;
mod panel;

pub(crate) use marks::Mark;
pub(crate) use panel::{Plot, Point};
use plotters::prelude::*;

impl Plot {
    /// Curves if the categories have positions, and otherwise dots.
    pub fn to_svg(&self) -> String {
        let positions = self.positions.as_deref();
        let mut svg = String::new();
        let size = if positions.is_some() { curves::SIZE } else { self.size_of_dots() };
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        let drawn = match positions {
            Some(positions) => self.draw_curves(positions, &area),
            None => self.draw_dots(&area),
        };
        drawn.and_then(|()| area.present()).expect("drawing into a string cannot fail");
        drop(area);
        // Inline SVG needs no namespace, and without one the page names no address at all.
        svg.replacen(" xmlns=\"http://www.w3.org/2000/svg\"", " role=\"img\"", 1)
    }
}
