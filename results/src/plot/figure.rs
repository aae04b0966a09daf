//! A plot that stands alone, with its key and its notes, at the width of a journal's column.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::marks::Mark;
use super::panel::{FONT, Plot};
use crate::text::printable;

/// At 100 of these to the inch, the smallest letters have 7 points.
const WIDTH: u32 = 335;
const CURVES_HEIGHT: u32 = 245;
const MARGIN: i32 = 8;
const LINE_HEIGHT: i32 = 14;
/// The sample of a line before each name, with its gap.
const SAMPLE: i32 = 38;
/// No font is at hand to measure, so this is on the wide side for any.
const LETTER: f64 = 6.3;

/// A line of text under the plot, after the sample of a series if it names one.
struct Caption {
    at: (i32, i32),
    text: String,
    series: Option<usize>,
}

impl Plot {
    /// An SVG file. `keys` has a name for each series.
    pub fn to_figure(&self, keys: &[String], notes: &[String]) -> String {
        let top = if self.positions.is_some() { CURVES_HEIGHT } else { self.size_of_dots().1 };
        let captions = self.captions(keys, notes, top as i32 + LINE_HEIGHT / 2);
        let height = captions.last().map_or(top, |last| (last.at.1 + LINE_HEIGHT) as u32);
        let svg = super::drawn((WIDTH, height), |area| {
            area.fill(&WHITE)?;
            let mut lines = self.draw(&area.split_vertically(top).0)?;
            for Caption { at: (x, y), text, series } in &captions {
                let style = TextStyle::from((FONT, 13)).pos(Pos::new(HPos::Left, VPos::Center));
                area.draw_text(text, &style, (*x, *y))?;
                let Some(mark) = series.map(Mark::of) else { continue };
                let ends = [x - SAMPLE, x - 6].map(|x| (f64::from(x), f64::from(*y)));
                lines += &mark.line(if self.positions.is_some() { &ends } else { &[] });
                mark.draw(area, (x - SAMPLE / 2 - 3, *y))?;
            }
            Ok(lines)
        });
        let [wide, high] = [WIDTH, height].map(|pixels| f64::from(pixels) / 100.0);
        let size = format!("width=\"{WIDTH}\" height=\"{height}\"");
        svg.replacen(&size, &format!("width=\"{wide}in\" height=\"{high}in\""), 1)
    }

    /// The series that the plot has, two to a line where they fit, and then the notes.
    fn captions(&self, keys: &[String], notes: &[String], mut y: i32) -> Vec<Caption> {
        let (mut captions, mut x, right) = (Vec::new(), MARGIN, WIDTH as i32 - MARGIN);
        let middle = WIDTH as i32 / 2;
        let is_drawn =
            |key: &(usize, &String)| self.points.iter().any(|point| point.series == key.0);
        for (series, key) in keys.iter().enumerate().filter(is_drawn) {
            for (part, text) in wrapped(key, right - MARGIN - SAMPLE).into_iter().enumerate() {
                let width = SAMPLE + (LETTER * text.width() as f64) as i32;
                if x > MARGIN && (part > 0 || x + width > right) {
                    (x, y) = (MARGIN, y + LINE_HEIGHT);
                }
                captions.push(Caption {
                    at: (x + SAMPLE, y),
                    text,
                    series: (part == 0).then_some(series),
                });
                // Names stand in two columns.
                x = if x + width + MARGIN <= middle { middle } else { right };
            }
        }
        for text in notes.iter().flat_map(|note| wrapped(note, right - MARGIN)) {
            y += LINE_HEIGHT;
            captions.push(Caption { at: (MARGIN, y + 2), text, series: None });
        }
        captions
    }
}

/// Lines of at most so many pixels, broken between words where there are any.
fn wrapped(text: &str, pixels: i32) -> Vec<String> {
    let (room, mut lines) = ((f64::from(pixels) / LETTER) as usize, vec![String::new()]);
    for letter in printable(text).chars() {
        let line = lines.last_mut().expect("there is a first line");
        if line.width() + letter.width().unwrap_or(0) > room {
            let word =
                line.rfind(' ').filter(|_| letter != ' ').map_or(line.len(), |space| space + 1);
            let rest = line.split_off(word);
            lines.push(format!("{rest}{letter}").trim_start().to_owned());
        } else {
            line.push(letter);
        }
    }
    lines
}
