//! Plots as SVG, inline or standing alone.

mod curves;
mod dots;
mod figure;
mod marks;
mod panel;

pub(crate) use marks::Mark;
pub(crate) use panel::{Plot, Point};
use plotters::coord::Shift;
use plotters::prelude::*;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

impl Plot {
    /// For a page, which has the key.
    pub fn to_svg(&self) -> String {
        let size = if self.positions.is_some() { curves::SIZE } else { self.size_of_dots() };
        // Inline SVG needs no namespace, and without one the page names no address at all.
        drawn(size, |area| self.draw(area)).replacen(
            " xmlns=\"http://www.w3.org/2000/svg\"",
            " role=\"img\"",
            1,
        )
    }

    /// Curves if the categories have positions, and otherwise dots. Returns any [lines](Mark::line).
    fn draw(&self, area: &Area<'_>) -> Drawn<String> {
        match &self.positions {
            Some(positions) => self.draw_curves(positions, area),
            None => self.draw_dots(area).map(|()| String::new()),
        }
    }
}

/// What `draw` draws, with the elements that it returns.
fn drawn(size: (u32, u32), draw: impl FnOnce(&Area<'_>) -> Drawn<String>) -> String {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    let lines = draw(&area).and_then(|lines| area.present().map(|()| lines));
    drop(area);
    let end = svg.rfind("</svg>").expect("the drawing is finished");
    svg.insert_str(end, &lines.expect("drawing into a string cannot fail"));
    svg
}
