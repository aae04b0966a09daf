//! The colour, the shape and the dashes that tell a series from the others.

use plotters::prelude::*;

use super::{Area, Drawn};

/// The Okabe-Ito colours, which readers with any colour vision can tell apart, then three of
/// Paul Tol's.
const COLOURS: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(136, 34, 85),
    RGBColor(153, 153, 51),
    RGBColor(51, 34, 136),
];

/// In pixels, drawn and left out in turn.
const DASHES: [&str; 6] = ["none", "7 3", "1.5 2.5", "9 2.5 1.5 2.5", "3.5 3.5", "14 3"];

type Corners = &'static [(i32, i32)];

/// Each as letters for the key, solid and hollow, and as its corners in pixels. The circle has none.
const SHAPES: [([char; 2], Corners); 5] = [
    (['●', '○'], &[]),
    (['■', '□'], &[(-3, -3), (3, -3), (3, 3), (-3, 3)]),
    (['▲', '△'], &[(0, -5), (4, 3), (-4, 3)]),
    (['◆', '◇'], &[(0, -5), (4, 0), (0, 5), (-4, 0)]),
    (['▼', '▽'], &[(0, 5), (4, -3), (-4, -3)]),
];

pub(crate) struct Mark {
    pub(super) colour: RGBColor,
    pub letter: char,
    corners: Corners,
    is_hollow: bool,
    dashes: &'static str,
}

impl Mark {
    /// The most series that one plot can tell apart.
    pub const COUNT: usize = COLOURS.len() * SHAPES.len();

    /// The first ten differ in shape, and neighbours in dashes, so that they also part in grey print.
    pub fn of(series: usize) -> Self {
        let (letters, corners) = SHAPES[(series + series / COLOURS.len()) % SHAPES.len()];
        let (colour, dashes) = (COLOURS[series % COLOURS.len()], DASHES[series % DASHES.len()]);
        let is_hollow = series % COLOURS.len() >= SHAPES.len();
        Self { colour, letter: letters[usize::from(is_hollow)], corners, is_hollow, dashes }
    }

    pub fn css_colour(&self) -> String {
        let RGBColor(red, green, blue) = self.colour;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    /// Draws it around a pixel.
    pub(super) fn draw(&self, area: &Area<'_>, (x, y): (i32, i32)) -> Drawn {
        let style = if self.is_hollow { self.colour.stroke_width(1) } else { self.colour.filled() };
        let corners = self.corners.iter().map(|(right, down)| (x + right, y + down));
        match (self.corners.len(), self.is_hollow) {
            (0, _) => area.draw(&Circle::new((x, y), 3 + i32::from(self.is_hollow), style)),
            (_, false) => area.draw(&Polygon::new(corners.collect::<Vec<_>>(), style)),
            (count, true) => area.draw(&PathElement::new(
                corners.cycle().take(count + 2).collect::<Vec<_>>(),
                style,
            )),
        }
    }

    /// The SVG of a line through some places. plotters would round them to whole pixels, which
    /// shows in print.
    pub(super) fn line(&self, places: &[(f64, f64)]) -> String {
        if places.len() < 2 {
            return String::new();
        }
        let points: String = places.iter().map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
        format!(
            "<polyline fill=\"none\" stroke=\"{}\" stroke-width=\"1.5\" stroke-linejoin=\"round\" \
             stroke-dasharray=\"{}\" points=\"{points}\"/>\n",
            self.css_colour(),
            self.dashes
        )
    }
}
