//! The colour and the shape that tell a series from the others.

use plotters::prelude::*;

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

/// Each as a letter for the key, and as its corners in pixels. The circle has none.
const SHAPES: [(char, &[(i32, i32)]); 5] = [
    ('●', &[]),
    ('■', &[(-3, -3), (3, -3), (3, 3), (-3, 3)]),
    ('▲', &[(0, -5), (4, 3), (-4, 3)]),
    ('◆', &[(0, -5), (4, 0), (0, 5), (-4, 0)]),
    ('▼', &[(0, 5), (4, -3), (-4, -3)]),
];

pub(crate) struct Mark {
    pub(super) colour: RGBColor,
    pub letter: char,
    corners: &'static [(i32, i32)],
}

impl Mark {
    /// The most series that one plot can tell apart.
    pub const COUNT: usize = COLOURS.len() * SHAPES.len();

    /// Neighbours differ in both colour and shape, so that they also part in grey print.
    pub fn of(series: usize) -> Self {
        let (letter, corners) = SHAPES[(series + series / COLOURS.len()) % SHAPES.len()];
        Self { colour: COLOURS[series % COLOURS.len()], letter, corners }
    }

    pub fn css_colour(&self) -> String {
        let RGBColor(red, green, blue) = self.colour;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    /// Draws it around a pixel.
    pub(super) fn draw(
        &self,
        area: &DrawingArea<SVGBackend<'_>, plotters::coord::Shift>,
        (x, y): (i32, i32),
    ) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
        if self.corners.is_empty() {
            return area.draw(&Circle::new((x, y), 3, self.colour.filled()));
        }
        let corners = self.corners.iter().map(|(right, down)| (x + right, y + down));
        area.draw(&Polygon::new(corners.collect::<Vec<_>>(), self.colour.filled()))
    }
}
