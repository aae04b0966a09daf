//! The plots of a summary: each figure against an axis, and efficiency against the rounds.

use super::position;
use crate::plot::{Mark, Plot, Point};
use crate::summary::{Line, Summary, Tally};
use crate::{Class, Design, Estimate, SECONDS};

/// A curve is drawn through at most about so many of its rounds.
const CURVE_POINTS: u32 = 200;

type Panel = (&'static str, &'static str, fn(&Tally) -> Option<Estimate>);

const PANELS: [Panel; 10] = [
    ("Efficiency", "value / optimum", Tally::efficiency),
    ("Value", "mean value", |tally| tally.value().filter(|_| tally.efficiency().is_none())),
    ("Messages", "mean messages", Tally::messages),
    ("Numbers", "mean numbers sent", Tally::numbers),
    ("Control", "mean control messages", |tally| {
        tally.control_messages().filter(|e| e.value > 0.0)
    }),
    ("Rounds", "mean rounds", Tally::rounds),
    ("Optimal", "% of runs", |tally| percent(tally, Class::Optimal)),
    ("Suboptimal", "% of runs", |tally| percent(tally, Class::Suboptimal)),
    ("Zero", "% of runs", |tally| percent(tally, Class::Zero)),
    ("Negative", "% of runs", |tally| percent(tally, Class::Negative)),
];

fn percent(tally: &Tally, class: Class) -> Option<Estimate> {
    Some(tally.share(class)?.rescaled(100.0, 0.0))
}

/// Plots with one key.
pub(super) struct Panels {
    pub keys: Vec<String>,
    /// Each with the name of its figure.
    pub plots: Vec<(String, Plot)>,
}

/// A line of a summary, with its place in the plots.
struct Placed<'a> {
    tally: &'a Tally,
    category: usize,
    series: usize,
}

/// A line's method, with those of its settings in `columns` that it has.
fn series_name(design: &Design, summary: &Summary, labels: &[String], columns: &[usize]) -> String {
    let shown = summary.shown_labels(labels);
    let has = |&&at: &&usize| !labels[at].is_empty() || !design.is_parameter(summary.columns[at]);
    let add = |name, &at: &usize| format!("{name}, {} {}", summary.columns[at], shown[at]);
    columns.iter().filter(has).fold(shown[1].clone(), add)
}

/// More series than there are marks go into further plots.
fn in_batches(
    names: &[String],
    lines: &[Placed],
    plots: impl Fn(usize, &[Placed]) -> Vec<(String, Plot)>,
) -> Vec<Panels> {
    let batch = |(batch, names): (usize, &[String])| {
        let lines = lines.iter().filter(|line| line.series / Mark::COUNT == batch);
        let lines: Vec<_> =
            lines.map(|line| Placed { series: line.series % Mark::COUNT, ..*line }).collect();
        let key = |(series, name): (usize, &String)| {
            with_failures(name, lines.iter().filter(|line| line.series == series))
        };
        Panels {
            keys: names.iter().enumerate().map(key).collect(),
            plots: plots(names.len(), &lines),
        }
    };
    names.chunks(Mark::COUNT).enumerate().map(batch).collect()
}

/// The summary's first column goes along the axis, and the others name the series.
pub(super) fn along_axis(design: &Design, summary: &Summary) -> Vec<Panels> {
    let (axis, settings) = (summary.columns[0], Vec::from_iter(2..summary.columns.len()));
    let lacks_axis = |line: &Line<Tally>| line.labels[0].is_empty() && design.is_parameter(axis);
    let (mut categories, mut names, mut lines) = (Vec::new(), Vec::new(), Vec::new());
    let mut category = |line: &Line<Tally>| {
        (!lacks_axis(line))
            .then(|| position(&mut categories, &summary.shown_labels(&line.labels)[0]))
    };
    let places: Vec<_> = summary.lines.iter().map(&mut category).collect();
    for (Line { labels, tally }, place) in summary.lines.iter().zip(places) {
        let series = position(&mut names, &series_name(design, summary, labels, &settings));
        // A method that lacks a parameter is the same at each of its values.
        let places = place.map_or(0..categories.len(), |category| category..category + 1);
        lines.extend(places.map(|category| Placed { tally, category, series }));
    }
    // A range such as 4-5 is no number, and nor is a network's name.
    let number = |label: &String| label.parse().ok().filter(|number: &f64| number.is_finite());
    let positions: Option<Vec<_>> = categories.iter().map(number).collect();
    let positions = positions.filter(|positions| positions.len() > 1 && axis != "network");

    in_batches(&names, &lines, |series_count, lines| {
        let plot = |title: &str, unit: &str, measure: &dyn Fn(&Tally) -> Option<Estimate>| {
            let point = |&Placed { tally, category, series }: &Placed| {
                let Estimate { value, interval, .. } = measure(tally)?;
                Some(Point { series, category, value, interval })
            };
            let plot = Plot {
                title: with_failures(title, lines.iter()),
                value_axis: unit.to_owned(),
                category_axis: axis.to_owned(),
                categories: categories.clone(),
                positions: positions.clone(),
                may_be_logarithmic: matches!(
                    title,
                    "Messages" | "Numbers" | "Control" | "Rounds" | "Seconds"
                ),
                series_count,
                points: lines.iter().filter_map(point).collect(),
                at_least: unit.starts_with('%').then_some((0.0, 100.0)),
                is_dense: false,
            };
            (title.to_lowercase(), plot)
        };
        let further = summary.figures.iter().map(|name| match &**name {
            SECONDS => plot("Seconds", "mean CPU seconds", &|tally| tally.figure(name)),
            _ => plot(name, &format!("mean {name}"), &|tally| tally.figure(name)),
        });
        let ours = PANELS.iter().map(|(title, unit, measure)| plot(title, unit, measure));
        ours.chain(further).filter(|(_, plot)| !plot.points.is_empty()).collect()
    })
}

/// The anytime curves of a summary whose second column is the method, by the instances that they
/// are of. Those come as a column and a label each.
pub(super) fn along_rounds(
    design: &Design,
    summary: &Summary,
) -> Vec<(Vec<(&'static str, String)>, Panels)> {
    let (settings, instances): (Vec<_>, Vec<_>) = (0..summary.columns.len())
        .filter(|&at| at != 1)
        .partition(|&at| design.is_setting(summary.columns[at]));
    let (mut names, mut groups) = (Vec::new(), Vec::<(Vec<_>, Vec<Placed>)>::new());
    for Line { labels, tally } in &summary.lines {
        let series = position(&mut names, &series_name(design, summary, labels, &settings));
        let shown = summary.shown_labels(labels);
        let of: Vec<_> =
            instances.iter().map(|&at| (summary.columns[at], shown[at].clone())).collect();
        let group = groups.iter().position(|group| group.0 == of).unwrap_or_else(|| {
            groups.push((of, Vec::new()));
            groups.len() - 1
        });
        groups[group].1.push(Placed { tally, category: 0, series });
    }
    let panels = groups.into_iter().flat_map(|(of, lines)| {
        in_batches(&names, &lines, curve_plots).into_iter().map(move |panels| (of.clone(), panels))
    });
    panels.filter(|(_, panels)| !panels.plots.is_empty()).collect()
}

fn curve_plots(series_count: usize, lines: &[Placed]) -> Vec<(String, Plot)> {
    let lines: Vec<_> = lines.iter().filter(|line| line.tally.curve.last_round() > 0).collect();
    let Some(last) = lines.iter().map(|line| line.tally.curve.last_round()).max() else {
        return Vec::new();
    };
    // The steps grow with the round, as those of a logarithmic axis do.
    let growth = if last <= CURVE_POINTS { last } else { CURVE_POINTS / last.ilog2() };
    let next = |&round: &u32| {
        (round < last).then(|| round.saturating_add((round / growth).max(1)).min(last))
    };
    let rounds: Vec<_> = std::iter::successors(Some(1), next).collect();
    let has_optima = lines.iter().any(|line| line.tally.efficiency().is_some());
    let plot = |(which, (name, title)): (usize, (&str, &str))| {
        let points = lines.iter().flat_map(|line| {
            let points = line.tally.curve.points(rounds.iter().copied()).enumerate();
            points.filter_map(move |(category, point)| {
                let value =
                    if has_optima { point.efficiencies[which]? } else { point.values[which] };
                Some(Point { series: line.series, category, value, interval: None })
            })
        });
        let plot = Plot {
            title: with_failures(title, lines.iter().copied()),
            value_axis: if has_optima { "value / optimum" } else { "mean value" }.to_owned(),
            category_axis: "round".to_owned(),
            positions: Some(rounds.iter().copied().map(f64::from).collect()),
            series_count,
            points: points.collect(),
            is_dense: true,
            ..Plot::default()
        };
        (name.to_owned(), plot)
    };
    let kinds = [("anytime", "If stopped after a round"), ("best-so-far", "Best so far")];
    kinds.into_iter().enumerate().map(plot).collect()
}

fn with_failures<'a>(name: &str, lines: impl Iterator<Item = &'a Placed<'a>>) -> String {
    let mut tallies: Vec<_> = lines.map(|line| line.tally).collect();
    // One that is drawn at several places counts once.
    tallies.dedup_by(|a, b| std::ptr::eq(*a, *b));
    match tallies.iter().map(|tally| tally.failed()).sum::<u64>() {
        0 => name.to_owned(),
        failed => format!("{name} ({failed} failed)"),
    }
}
