//! Production and stock over time: a panel for each good, with a bar for each period.

use std::collections::BTreeMap;

use super::label::{shortened, width, wrapped};
use super::marks::{SMALL_SIZE, escaped, opening, text};
use crate::folded::FoldedPlan;
use crate::plot::Mark;

const MAX_PANELS: usize = 24;
/// The smaller parts of a bar are drawn as one.
const MAX_PARTS: usize = 5;
/// With more periods than these, a bar is the mean of several.
const MAX_BARS: usize = 120;
const PANEL: [f64; 2] = [380.0, 250.0];
const ACROSS: usize = 3;
/// The plot's left, top, right and bottom edges in its panel.
const FRAME: [f64; 4] = [56.0, 30.0, 366.0, 170.0];
const INK: &str = "#57606a";

/// A name, and its units in each period.
type Part = (String, Vec<f64>);

pub(super) struct Panel {
    title: String,
    parts: Vec<Part>,
    /// What consumers take.
    line: Option<Vec<f64>>,
}

fn total(units: &[f64]) -> f64 {
    units.iter().sum()
}

fn add(sums: &mut Vec<f64>, units: &[f64]) {
    sums.resize(units.len(), 0.0);
    sums.iter_mut().zip(units).for_each(|(sum, units)| *sum += units);
}

fn panels(
    plan: &FoldedPlan,
    parts: BTreeMap<usize, Vec<Part>>,
    mut lines: BTreeMap<usize, Vec<f64>>,
) -> Vec<Panel> {
    let panel = |(good, mut parts): (usize, Vec<Part>)| {
        parts.retain(|(_, units)| total(units) > 0.0);
        parts.sort_by(|one, other| total(&other.1).total_cmp(&total(&one.1)));
        if parts.len() > MAX_PARTS + 1 {
            let (others, mut sums) = (parts.split_off(MAX_PARTS), Vec::new());
            others.iter().for_each(|(_, units)| add(&mut sums, units));
            parts.push((format!("{} others", others.len()), sums));
        }
        let title = plan.written.goods[good].clone();
        (!parts.is_empty()).then(|| Panel { title, parts, line: lines.remove(&good) })
    };
    let mut panels: Vec<_> = parts.into_iter().filter_map(panel).collect();
    panels.sort_by_key(|panel| panel.line.is_none());
    panels
}

/// What each producer delivers in each period, beside what consumers take.
pub(super) fn production(plan: &FoldedPlan) -> Vec<Panel> {
    let (mut parts, mut lines) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::new());
    for (agent, levels) in plan.written.agents.iter().zip(&plan.decisions.levels) {
        let units = |amount: chainsum_engine::Amount| -> Vec<_> {
            let level =
                |period: usize| period.checked_sub(agent.time).map_or(0, |start| levels[start]);
            (0..levels.len()).map(|period| amount.times(level(period)).to_f64()).collect()
        };
        for &(good, amount) in &agent.outputs {
            parts.entry(good).or_default().push((agent.name.clone(), units(amount)));
        }
        for &(good, amount) in agent.inputs.iter().filter(|_| !agent.is_producer()) {
            add(lines.entry(good).or_default(), &units(amount));
        }
    }
    panels(plan, parts, lines)
}

pub(super) fn stock(plan: &FoldedPlan) -> Vec<Panel> {
    let mut parts = BTreeMap::<_, Vec<_>>::new();
    for (stock, held) in plan.written.stocks.iter().zip(&plan.decisions.held) {
        let name = plan.written.place_name(stock.place).unwrap_or("in stock").to_owned();
        parts
            .entry(stock.good)
            .or_default()
            .push((name, held.iter().map(|&it| it.into()).collect()));
    }
    panels(plan, parts, BTreeMap::new())
}

/// The least round number that is not below this one, and whose half is round too.
fn round_above(number: f64) -> f64 {
    let powers = std::iter::successors(Some(1.0_f64), |power| Some(power * 10.0));
    let mut round = powers.flat_map(|power| [1.0, 2.0, 3.0, 4.0, 6.0, 8.0].map(|it| it * power));
    round.find(|&round| round >= number).unwrap_or(number)
}

fn tick(number: f64) -> String {
    let units = [(1e9, "bn"), (1e6, "m"), (1e3, "k")];
    let (size, unit) =
        units.into_iter().find(|(size, _)| number >= 10.0 * size).unwrap_or((1.0, ""));
    format!("{}{unit}", number / size)
}

/// The first line of a name, with a mark if there is more.
fn one_line(name: &str) -> String {
    let lines = wrapped(name);
    format!("{}{}", lines[0], if lines.len() > 1 { "…" } else { "" })
}

impl Panel {
    fn draw(&self, periods: &[String]) -> String {
        let ([left, top, right, bottom], count) = (FRAME, self.parts[0].1.len());
        let span = count.div_ceil(MAX_BARS);
        let means = |units: &[f64]| -> Vec<_> {
            units.chunks(span).map(|it| total(it) / it.len() as f64).collect()
        };
        let (mut tops, line) = (Vec::new(), self.line.as_deref().map(means));
        self.parts.iter().for_each(|(_, units)| add(&mut tops, &means(units)));
        let most =
            round_above(tops.iter().chain(line.iter().flatten()).copied().fold(0.0, f64::max));
        let (step, y) = ((right - left) / tops.len() as f64, |units: f64| {
            bottom - (bottom - top) * units / most
        });
        let x = |bar: usize| left + step * (bar as f64 + 0.5);

        let mut svg = text(
            left,
            14.0,
            13.0,
            "#1b1f24",
            " text-anchor=\"start\" font-weight=\"bold\"",
            &one_line(&self.title),
        );
        for units in [0.0, most / 2.0, most] {
            svg += &format!("<path d=\"M{left} {:.1}H{right}\" stroke=\"#d0d7de\"/>\n", y(units));
            svg +=
                &text(left - 6.0, y(units), SMALL_SIZE, INK, " text-anchor=\"end\"", &tick(units));
        }
        let (mut below, wide) = (vec![0.0; tops.len()], (0.8 * step).min(48.0));
        for (series, (name, units)) in self.parts.iter().enumerate() {
            let (colour, mut path) = (Mark::of(series).css_colour(), String::new());
            for (bar, units) in
                means(units).into_iter().enumerate().filter(|(_, units)| *units > 0.0)
            {
                path += &format!(
                    "M{:.1} {:.1}h{wide:.1}V{:.1}h-{wide:.1}z",
                    x(bar) - wide / 2.0,
                    y(below[bar]),
                    y(below[bar] + units)
                );
                below[bar] += units;
            }
            svg += &format!(
                "<path d=\"{path}\" fill=\"{colour}\"><title>{}</title></path>\n",
                escaped(&shortened(name))
            );
            let (across, down) =
                (12.0 + 184.0 * (series % 2) as f64, bottom + 32.0 + 15.0 * (series / 2) as f64);
            svg += &format!("<path d=\"M{across} {}h9v9h-9z\" fill=\"{colour}\"/>\n", down - 4.5);
            svg += &text(
                across + 13.0,
                down,
                SMALL_SIZE,
                INK,
                " text-anchor=\"start\"",
                &one_line(name),
            );
        }
        if let Some(line) = line {
            let points = line.iter().enumerate().map(|(bar, &units)| {
                format!(
                    "{:.1},{:.1} {:.1},{1:.1}",
                    x(bar) - step / 2.0,
                    y(units),
                    x(bar) + step / 2.0
                )
            });
            let points = points.collect::<Vec<_>>().join(" ");
            svg += &format!(
                "<polyline points=\"{points}\" fill=\"none\" stroke=\"#000000\" stroke-width=\"1.4\"/>\n"
            );
        }
        let names: Vec<_> = periods.iter().step_by(span).map(|name| one_line(name)).collect();
        let widest = names.iter().map(|name| width(name, SMALL_SIZE)).fold(0.0, f64::max);
        for (bar, name) in names.iter().enumerate().step_by(((widest + 6.0) / step).ceil() as usize)
        {
            svg += &text(x(bar), bottom + 11.0, SMALL_SIZE, INK, "", name);
        }
        svg
    }
}

/// The first panels side by side, under a caption that says what is not shown.
pub(super) fn svg(panels: &[Panel], periods: &[String], caption: &str) -> String {
    const CAPTION: f64 = 26.0;
    let shown = &panels[..panels.len().min(MAX_PANELS)];
    let mut caption = caption.to_owned();
    if periods.len() > MAX_BARS {
        caption += &format!(" A bar is the mean of {} periods.", periods.len().div_ceil(MAX_BARS));
    }
    if panels.len() > MAX_PANELS {
        caption += &format!(" {} more goods are not drawn.", panels.len() - MAX_PANELS);
    }
    let wide = (PANEL[0] * shown.len().min(ACROSS) as f64).max(width(&caption, SMALL_SIZE) + 12.0);
    let mut svg = opening(wide, CAPTION + PANEL[1] * shown.len().div_ceil(ACROSS) as f64);
    svg += &text(12.0, 12.0, SMALL_SIZE, INK, " text-anchor=\"start\"", &caption);
    for (index, panel) in shown.iter().enumerate() {
        let (x, y) =
            (PANEL[0] * (index % ACROSS) as f64, CAPTION + PANEL[1] * (index / ACROSS) as f64);
        svg += &format!("<g transform=\"translate({x} {y})\">\n{}</g>\n", panel.draw(periods));
    }
    svg + "</svg>\n"
}
