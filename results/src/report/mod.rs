//! The plots of a sweep, in one page or each by itself.

mod panels;

use std::collections::HashSet;

use panels::Panels;

use crate::Design;
use crate::archive::{Archive, ArchiveError};
use crate::page::Page;
use crate::summary::Summary;
use crate::text::{FAILED_NOTE, INFERRED_NOTE, STAND_IN_NOTE, or_default};

/// Beyond so many kinds of instance, curves are plotted for each network alone.
const MAX_CURVE_PLOTS: usize = 24;
const MAX_NAME_LETTERS: usize = 60;

/// The plots against one axis, or the curves of one kind of instance.
struct Section {
    heading: String,
    /// What follows the figure in the name of each plot's file.
    suffix: String,
    /// What a plot that stands alone must say of its instances.
    subject: Option<String>,
    pooling: Option<String>,
    warnings: Vec<String>,
    panels: Vec<Panels>,
}

/// `summary` is by the default columns.
fn sections(archive: &Archive, summary: &Summary) -> Result<Vec<Section>, ArchiveError> {
    let (design, columns, mut sections) = (archive.design(), &summary.columns, Vec::new());
    let grouped_by = |axis: &'static str| {
        // A method's settings are never pooled: their mean is the figure of no method at all.
        let settings = columns.iter().filter(|&&other| other != axis && design.is_setting(other));
        let by: Vec<_> = [axis, "method"].into_iter().chain(settings.copied()).collect();
        Summary::new(archive, &by)
    };
    let section = |grouped: &Summary, heading: String, suffix: String, panels: Vec<Panels>| {
        let is_pooled = |column: &&str| {
            !grouped.columns.contains(column) && (*column != "network" || design.networks.len() > 1)
        };
        let pooled = columns.iter().copied().filter(is_pooled).collect::<Vec<_>>().join(" and ");
        let pooling =
            (!pooled.is_empty()).then(|| format!("Each point pools all values of {pooled}."));
        let is_new = |notice: &&String| !summary.notices().contains(notice);
        let warnings = grouped.notices().iter().filter(is_new).cloned().collect();
        Section { heading, suffix, subject: None, pooling, warnings, panels }
    };
    for &axis in columns.iter().filter(|&&axis| axis != "method") {
        let grouped = grouped_by(axis)?;
        let panels = panels::along_axis(design, &grouped);
        sections.push(section(&grouped, format!("By {axis}"), format!("by-{axis}"), panels));
    }
    if design.curves {
        let pooled = (design.groups.len() > MAX_CURVE_PLOTS).then(|| grouped_by("network"));
        let pooled = pooled.transpose()?;
        let grouped = pooled.as_ref().unwrap_or(summary);
        for (instances, panels) in panels::along_rounds(design, grouped) {
            let name = |(column, label): &(&str, String)| match *column {
                "network" => label.clone(),
                _ => format!("{column} {label}"),
            };
            let subject = instances.iter().map(name).collect::<Vec<_>>().join(", ");
            let section =
                section(grouped, format!("By round: {subject}"), subject.clone(), vec![panels]);
            sections.push(Section { subject: Some(format!("On {subject}.")), ..section });
        }
    }
    Ok(sections)
}

/// Each plot of the [`report`] as an SVG that stands alone, with a name for its file.
///
/// # Errors
/// If a chunk has changed since the archive was opened.
pub fn report_figures(archive: &Archive) -> Result<Vec<(String, String)>, ArchiveError> {
    let design = archive.design();
    let summary = Summary::new(archive, &Summary::default_columns(design))?;
    let caveats = [
        (!archive.is_complete(), "From an unfinished sweep."),
        (
            design.networks.iter().any(|network| network.stand_in),
            "A network marked * is a stand-in.",
        ),
        (design.has_inferred_rules(), "The inferred rules were fitted to the paper."),
    ];
    let (mut names, mut figures) = (HashSet::new(), Vec::new());
    for Section { suffix, subject, pooling, panels, .. } in sections(archive, &summary)? {
        for Panels { keys, plots } in panels {
            for (figure, plot) in plots {
                let is_marked = plot.categories.iter().chain(&subject).any(|one| one.contains('*'));
                let caveats = caveats
                    .iter()
                    .filter(|(applies, note)| *applies && (is_marked || !note.contains('*')));
                let has_bars = plot.points.iter().any(|point| point.interval.is_some());
                let bars = has_bars.then(|| "Bars are 95% intervals.".to_owned());
                let notes = subject.iter().chain(&pooling).cloned().chain(bars);
                let notes: Vec<_> =
                    notes.chain(caveats.map(|caveat| caveat.1.to_owned())).collect();
                let name = file_name(&format!("{figure} {suffix}"), &mut names);
                figures.push((name, plot.to_figure(&keys, &notes)));
            }
        }
    }
    Ok(figures)
}

/// A name that any file system and LaTeX take, and that is not among those `taken`.
fn file_name(words: &str, taken: &mut HashSet<String>) -> String {
    let words = words.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-").to_lowercase();
    let stem: String = stem.chars().take(MAX_NAME_LETTERS).collect();
    let mut names =
        [format!("{stem}.svg")].into_iter().chain((2..).map(|n| format!("{stem}-{n}.svg")));
    names.find(|name| taken.insert(name.clone())).expect("the numbers do not end")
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
        "{} cells of {} runs from seed {}, by chainsum {}. Bars and brackets are 95% intervals.",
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
    add_warnings(&mut page, &archive.notices());
    add_warnings(&mut page, summary.notices());
    for section in sections(archive, &summary)? {
        page.heading(&section.heading);
        section.pooling.inspect(|pooling| page.paragraph(pooling));
        add_warnings(&mut page, &section.warnings);
        for Panels { keys, plots } in section.panels {
            page.plots(&keys, &plots.into_iter().map(|(_, plot)| plot).collect::<Vec<_>>());
        }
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
    let solvers = design.cells().map(|cell| design.solver(cell));
    let solvers =
        solvers.map(|one| (&one.method, one.damping.map(f64::to_bits), one.max_rounds, &one.axes));
    let mut combinations = solvers.collect::<HashSet<_>>().len();
    for (column, name) in design.columns().into_iter().enumerate() {
        let values = design.values(column);
        if name != "method" && !design.is_setting(name) {
            combinations = combinations.saturating_mul(values.len());
        }
        let values = values.iter().filter(|value| !value.is_empty() || !design.is_parameter(name));
        let values: Vec<_> = values.map(|value| or_default(value)).collect();
        rows.push(vec![name.to_owned(), values.join(", ")]);
    }
    let effort = design.cells().find_map(|cell| design.solver(cell).effort);
    if let Some(effort) = effort.filter(|_| !design.columns().contains(&"effort")) {
        rows.push(vec!["effort".to_owned(), format!("{effort}, for mediated")]);
    }
    let (names, mut variants) = (design.columns(), HashSet::new());
    for cell in design.cells() {
        let solver = design.solver(cell);
        if let Some(variant) = solver.variant.as_ref().filter(|_| variants.insert(&solver.method)) {
            let labels = names.iter().zip(design.all_labels(cell));
            let fixed = labels.filter(|(name, _)| variant.fixed.contains(**name));
            let fixed: String = fixed.map(|(name, label)| format!(", {name} {label}")).collect();
            rows.push(vec![solver.method.clone(), format!("{}{fixed}", variant.of)]);
        }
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

/// Where a label is in a list, to which it is added if it is new.
pub(crate) fn position(labels: &mut Vec<String>, label: &str) -> usize {
    labels.iter().position(|known| known == label).unwrap_or_else(|| {
        labels.push(label.to_owned());
        labels.len() - 1
    })
}
