//! The plots of a sweep.

use crate::archive::{Archive, ArchiveError};
use crate::page::Page;
use crate::plot::{Plot, Point};
use crate::summary::{Summary, Tally};
use crate::text::{INFERRED_NOTE, STAND_IN_NOTE};
use crate::{Class, Estimate};

type Panel = (&'static str, &'static str, fn(&Tally) -> Option<Estimate>);

const PANELS: [Panel; 8] = [
    ("Efficiency", "value / optimum", Tally::efficiency),
    ("Value", "mean value", |tally| tally.value().filter(|_| tally.efficiency().is_none())),
    ("Messages", "mean messages", Tally::messages),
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
    for &axis in columns.iter().filter(|&&axis| axis != "method") {
        page.heading(&format!("By {axis}"));
        if columns.len() > 2 {
            page.paragraph("Each point pools the cells of all other axes that its method can run.");
        }
        add_plots(&mut page, axis, &Summary::new(archive, &[axis, "method"])?);
    }
    let summary = Summary::new(archive, &columns)?;
    page.heading("All cells");
    page.table(&summary.table(), columns.len(), |_| false);
    if !summary.differences.is_empty() {
        page.heading("Paired differences: method less baseline");
        page.table(&summary.differences_table(), columns.len() + 1, |_| false);
    }
    Ok(page.finish())
}

fn add_plots(page: &mut Page, axis: &str, summary: &Summary) {
    let (mut categories, mut methods) = (Vec::new(), Vec::new());
    let places: Vec<_> = summary
        .lines
        .iter()
        .map(|line| {
            let labels = summary.shown_labels(&line.labels);
            (position(&mut categories, &labels[0]), position(&mut methods, &labels[1]))
        })
        .collect();
    // A range such as 4-5 is no number, and nor is a network's name.
    let number = |label: &String| label.parse().ok().filter(|number: &f64| number.is_finite());
    let positions: Option<Vec<_>> = categories.iter().map(number).collect();
    let positions = positions.filter(|positions| positions.len() > 1 && axis != "network");
    let plot = |(title, unit, measure): Panel| {
        let point =
            |(line, &(category, series)): (&crate::summary::Line<Tally>, &(usize, usize))| {
                let Estimate { value, interval, .. } = measure(&line.tally)?;
                Some(Point { series, category, value, interval })
            };
        Plot {
            title: title.to_owned(),
            value_axis: unit.to_owned(),
            category_axis: axis.to_owned(),
            categories: categories.clone(),
            positions: positions.clone(),
            may_be_logarithmic: matches!(title, "Messages" | "Rounds"),
            series_count: methods.len(),
            points: summary.lines.iter().zip(&places).filter_map(point).collect(),
            at_least: unit.starts_with('%').then_some((0.0, 100.0)),
        }
    };
    let plots: Vec<_> =
        PANELS.into_iter().map(plot).filter(|plot| !plot.points.is_empty()).collect();
    page.plots(&methods, &plots);
}

/// Where a label is in a list, to which it is added if it is new.
pub(crate) fn position(labels: &mut Vec<String>, label: &str) -> usize {
    labels.iter().position(|known| known == label).unwrap_or_else(|| {
        labels.push(label.to_owned());
        labels.len() - 1
    })
}
