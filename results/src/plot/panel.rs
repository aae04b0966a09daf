//! What a panel shows, and what all kinds of panel share.

pub(super) const FONT: &str = "sans-serif";
const LARGEST: f64 = 1e100;

pub(crate) struct Point {
    pub series: usize,
    pub category: usize,
    pub value: f64,
    pub interval: Option<(f64, f64)>,
}

/// A figure for each series and category.
#[derive(Default)]
pub(crate) struct Plot {
    pub title: String,
    pub value_axis: String,
    pub category_axis: String,
    pub categories: Vec<String>,
    /// The number that each category is, if all are numbers.
    pub positions: Option<Vec<f64>>,
    pub series_count: usize,
    pub points: Vec<Point>,
    /// A range to show whatever the points are.
    pub at_least: Option<(f64, f64)>,
    /// Whether a wide span of figures may be drawn by their logarithms.
    pub may_be_logarithmic: bool,
    /// Whether its curves have too many points to mark them all.
    pub is_dense: bool,
}

/// A range that holds all these, with a margin.
pub(super) fn padded(ranges: impl Iterator<Item = (f64, f64)>) -> std::ops::Range<f64> {
    let (low, high) = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
    // plotters cannot divide a span that is next to nothing, or beyond all floats.
    let (low, high) = (low.clamp(-LARGEST, LARGEST), high.clamp(-LARGEST, LARGEST));
    let margin = ((high - low) * 0.06).max(high.abs() * 0.002);
    let margin = if margin < 1.0 / LARGEST { 0.001 } else { margin };
    low - margin..high + margin
}

pub(super) fn tick(figure: f64) -> String {
    let (figure, unit) = match figure.abs() {
        1e13.. => return format!("{figure:.2e}"),
        1e9.. => (figure / 1e9, "G"),
        1e6.. => (figure / 1e6, "M"),
        1e3.. => (figure / 1e3, "k"),
        1e-15..1e-7 => (figure * 1e9, "n"),
        1e-7..0.000_999 => (figure * 1e6, "µ"),
        _ => (figure, ""),
    };
    format!("{}{unit}", crate::text::fixed(figure, 4).trim_end_matches('0').trim_end_matches('.'))
}
