//! The plots of a sweep.

use crate::archive::{Archive, ArchiveError};
use crate::page::Page;
use crate::plot::{Mark, Plot, Point};
use crate::summary::{Line, Summary, Tally};
use crate::text::{FAILED_NOTE, INFERRED_NOTE, STAND_IN_NOTE, or_default};
use crate::{Class, Design, Estimate};

type Panel = (&'static str, &'static str, fn(&Tally) -> Option<Estimate>);

const PANELS: [Panel; 9] = [
    ("Efficiency", "value / optimum", Tally::efficiency),
    ("Value", "mean value", |tally| tally.value().filter(|_| tally.efficiency().is_none())),
    ("Messages", "mean messages", Tally::messages),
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

/// A self-contained HTML page with efficiency, classes and traffic against each axis that varies.
///
/// # Errors
/// If a chunk has changed since the archive was opened.
pub fn report(archive: &Archive) -> Result<String, ArchiveError> {
    report_with_warnings(archive, &[])
}

/// [`report`], with the plan's warnings above its figures.
#[doc(hidden)]
pub fn report_with_warnings(
    archive: &Archive,
    warnings: &[String],
) -> Result<String, ArchiveError> {
    let design = archive.design();
    let mut page = Page::new("Sweep report");
    page.paragraph(&format!(
        "{} cells of {} runs from seed {}, by chainsum {}. Bars, bands and brackets are 95% intervals.",
        design.cell_count(),
        design.runs,
        design.seed,
        archive.manifest().program
    ));
    if !archive.is_complete() {
        let coverage = archive.coverage();
        page.paragraph(&format!("Partial: {} of {} rows.", coverage.rows, coverage.planned_rows));
    }
    if design.networks.iter().any(|network| network.stand_in) {
        page.paragraph(STAND_IN_NOTE);
    }
    if design.has_inferred_rules() {
        page.paragraph(INFERRED_NOTE);
    }
    let columns = Summary::default_columns(design);
    let summary = Summary::new(archive, &columns)?;
    if summary.has_failures() {
        page.paragraph(FAILED_NOTE);
    }
    add_plan(&mut page, design);
    add_warnings(&mut page, warnings);
    add_warnings(&mut page, summary.notices());
    for &axis in columns.iter().filter(|&&axis| axis != "method") {
        page.heading(&format!("By {axis}"));
        // A method's settings are never pooled: their mean is the figure of no method at all.
        let settings = columns.iter().filter(|&&other| other != axis && design.is_setting(other));
        let by: Vec<_> = [axis, "method"].into_iter().chain(settings.copied()).collect();
        let is_pooled = |column: &&str| {
            !by.contains(column) && (*column != "network" || design.networks.len() > 1)
        };
        let pooled: Vec<_> = columns.iter().copied().filter(is_pooled).collect();
        if !pooled.is_empty() {
            page.paragraph(&format!("Each point pools all values of {}.", pooled.join(" and ")));
        }
        let grouped = Summary::new(archive, &by)?;
        let is_new = |notice: &&String| !summary.notices().contains(notice);
        add_warnings(&mut page, grouped.notices().iter().filter(is_new));
        add_plots(&mut page, &grouped);
    }
    page.heading("All cells");
    page.table(&summary.table(), columns.len(), |_| false);
    if !summary.differences.is_empty() {
        page.heading("Paired differences: method less baseline");
        page.table(&summary.differences_table(), columns.len() + 1, |_| false);
    }
    Ok(page.finish())
}

/// The values of every axis, also of those that have only one.
fn add_plan(page: &mut Page, design: &Design) {
    let mut rows = vec![["axis", "values"].map(str::to_owned).to_vec()];
    let mut combinations = 1_usize;
    for (column, name) in design.columns().into_iter().enumerate() {
        let values = design.values(column);
        combinations = combinations.saturating_mul(values.len());
        let values: Vec<_> = values.iter().map(|value| or_default(value)).collect();
        rows.push(vec![name.to_owned(), values.join(", ")]);
    }
    let effort = design.cells().find_map(|cell| design.solver(cell).effort);
    if let Some(effort) = effort.filter(|_| !design.columns().contains(&"effort")) {
        rows.push(vec!["effort".to_owned(), format!("{effort}, for mediated")]);
    }
    page.heading("Plan");
    page.table(&rows, 2, |_| false);
    if combinations > design.cell_count() {
        let left_out = combinations - design.cell_count();
        page.paragraph(&format!("Left out, since they cannot run: {left_out} of the cells."));
    }
}

fn add_warnings<'a>(page: &mut Page, warnings: impl IntoIterator<Item = &'a String>) {
    warnings.into_iter().for_each(|warning| page.paragraph(&format!("Warning: {warning}.")));
}

/// A line of a summary, with its place in the plots.
struct Placed<'a> {
    tally: &'a Tally,
    category: usize,
    series: usize,
}

/// The summary's first column goes along the axis, and the others name the series.
fn add_plots(page: &mut Page, summary: &Summary) {
    let (mut categories, mut names) = (Vec::new(), Vec::new());
    let mut place = |Line { labels, .. }: &Line<Tally>| {
        let labels = summary.shown_labels(labels);
        let settings = summary.columns.iter().zip(&labels).skip(2);
        let name = settings
            .fold(labels[1].clone(), |name, (setting, value)| format!("{name}, {setting} {value}"));
        (position(&mut categories, &labels[0]), position(&mut names, &name))
    };
    let places: Vec<_> = summary.lines.iter().map(&mut place).collect();
    // More series than there are marks go into further plots.
    for (batch, names) in names.chunks(Mark::COUNT).enumerate() {
        let lines = summary.lines.iter().zip(&places);
        let lines = lines.filter(|(_, (_, series))| series / Mark::COUNT == batch);
        let lines: Vec<_> = lines
            .map(|(Line { tally, .. }, &(category, series))| Placed {
                tally,
                category,
                series: series % Mark::COUNT,
            })
            .collect();
        let key = |(series, name): (usize, &String)| {
            with_failures(name, lines.iter().filter(|line| line.series == series))
        };
        let keys: Vec<_> = names.iter().enumerate().map(key).collect();
        page.plots(&keys, &plots(summary.columns[0], &categories, keys.len(), &lines));
    }
}

fn plots(axis: &str, categories: &[String], series_count: usize, lines: &[Placed]) -> Vec<Plot> {
    // A range such as 4-5 is no number, and nor is a network's name.
    let number = |label: &String| label.parse().ok().filter(|number: &f64| number.is_finite());
    let positions: Option<Vec<_>> = categories.iter().map(number).collect();
    let positions = positions.filter(|positions| positions.len() > 1 && axis != "network");
    let plot = |(title, unit, measure): Panel| {
        let point = |&Placed { tally, category, series }: &Placed| {
            let Estimate { value, interval, .. } = measure(tally)?;
            Some(Point { series, category, value, interval })
        };
        Plot {
            title: with_failures(title, lines.iter()),
            value_axis: unit.to_owned(),
            category_axis: axis.to_owned(),
            categories: categories.to_vec(),
            positions: positions.clone(),
            may_be_logarithmic: matches!(title, "Messages" | "Control" | "Rounds"),
            series_count,
            points: lines.iter().filter_map(point).collect(),
            at_least: unit.starts_with('%').then_some((0.0, 100.0)),
        }
    };
    PANELS.into_iter().map(plot).filter(|plot| !plot.points.is_empty()).collect()
}

fn with_failures<'a>(name: &str, lines: impl Iterator<Item = &'a Placed<'a>>) -> String {
    match lines.map(|line| line.tally.failed()).sum::<u64>() {
        0 => name.to_owned(),
        failed => format!("{name} ({failed} failed)"),
    }
}

/// Where a label is in a list, to which it is added if it is new.
pub(crate) fn position(labels: &mut Vec<String>, label: &str) -> usize {
    labels.iter().position(|known| known == label).unwrap_or_else(|| {
        labels.push(label.to_owned());
        labels.len() - 1
    })
}
