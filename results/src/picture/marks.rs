//! The SVG of single boxes, lines and words.

use super::label::width;
use super::scene::{Activity, Arrow, BOTTLENECK, Kind};

pub(super) const SMALL_SIZE: f64 = 11.0;
pub(super) const ARROWHEAD: f64 = 8.0;

/// The start of an image of this size.
pub(super) fn opening(wide: f64, high: f64) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{wide:.0}\" height=\"{high:.0}\" \
         viewBox=\"0 0 {wide:.0} {high:.0}\" font-family=\"Helvetica, Arial, sans-serif\" \
         text-anchor=\"middle\">\n<rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n"
    )
}

/// A box for a producer, a pill for a good, and a double box for a consumer.
pub(super) fn outline(
    kind: Kind,
    activity: Activity,
    left: f64,
    centre: f64,
    wide: f64,
    high: f64,
) -> String {
    let radius = if kind == Kind::Good { (high / 2.0).min(16.0) } else { 3.0 };
    let fill = if kind == Kind::Good { "#ffffff" } else { activity.fill() };
    let rectangle = |inset: f64| {
        format!(
            "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" rx=\"{:.1}\" \
             fill=\"{fill}\" stroke=\"{}\" stroke-width=\"1.2\"/>\n",
            left + inset,
            centre - high / 2.0 + inset,
            wide - 2.0 * inset,
            high - 2.0 * inset,
            radius - inset,
            activity.stroke()
        )
    };
    if kind == Kind::Consumer { rectangle(0.0) + &rectangle(2.5) } else { rectangle(0.0) }
}

/// The mark behind a bottleneck's box.
pub(super) fn halo(left: f64, centre: f64, wide: f64, high: f64) -> String {
    format!(
        "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" rx=\"6\" fill=\"{BOTTLENECK}\"/>\n",
        left - 4.0,
        centre - high / 2.0 - 4.0,
        wide + 8.0,
        high + 8.0
    )
}

/// Continues a path to the right, up to an arrowhead with its tip at (`tip`, `y`).
pub(super) fn line(path: &str, tip: f64, y: f64, activity: Activity) -> String {
    let (colour, base) = (activity.stroke(), tip - ARROWHEAD);
    let (style, half) = match activity {
        Activity::Idle => ("stroke-width=\"1\"", 3.0),
        Activity::Trading => ("stroke-width=\"2.4\"", 4.5),
        Activity::DeadEnd => ("stroke-width=\"2.4\" stroke-dasharray=\"6 3\"", 4.5),
    };
    format!(
        "<path d=\"{path}H{base:.1}\" fill=\"none\" stroke=\"{colour}\" {style}/>\n\
         <path d=\"M{tip:.1} {y:.1}l-{ARROWHEAD} -{half}v{}z\" fill=\"{colour}\"/>\n",
        2.0 * half
    )
}

pub(super) fn badge_width(arrow: &Arrow) -> f64 {
    if arrow.label.is_empty() { 0.0 } else { width(&arrow.label, SMALL_SIZE) + 10.0 }
}

pub(super) fn badge(arrow: &Arrow, x: f64, y: f64) -> String {
    let wide = badge_width(arrow);
    format!(
        "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{wide:.1}\" height=\"15\" rx=\"7.5\" fill=\"{}\"/>\n{}",
        x - wide / 2.0,
        y - 7.5,
        arrow.activity.stroke(),
        text(x, y, SMALL_SIZE, "#ffffff", " font-weight=\"bold\"", &arrow.label)
    )
}

/// Text whose middle is at the height `y`. Not every viewer knows `dominant-baseline`.
pub(super) fn text(
    x: f64,
    y: f64,
    size: f64,
    colour: &str,
    attributes: &str,
    words: &str,
) -> String {
    format!(
        "<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"{size}\" fill=\"{colour}\"{attributes}>{}</text>\n",
        y + 0.35 * size,
        escaped(words)
    )
}

/// Names only ever stand between tags, never in an attribute.
pub(super) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
