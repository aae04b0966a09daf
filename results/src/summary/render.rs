//! A summary as tables for people.

use std::collections::BTreeSet;

use chainsum_dataset::source::suggestion;

use super::curves::CurvePoint;
use super::{Line, Measure, Summary, Tally, paper};
use crate::text::{self, FAILED_NOTE, INFERRED_NOTE, STAND_IN_NOTE, marked};
use crate::{Class, Estimate};

const UNPROVEN_NOTE: &str =
    "Efficiency and classes leave out the unproven runs, whose optimum is not known.";
const WITH_INTERVAL: &str = " [95%]";
/// A page has no room for these, unless they are asked for.
const NOT_FOR_PAPER: [&str; 5] = ["negative", "zero", "suboptimal", "converged", "control"];
/// The lines of all curves together, as data and as a table for people. They bound the memory.
const MAX_CURVE_LINES: [u64; 2] = [2_000_000, 200_000];

/// A table of a [`Summary`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SummaryTable {
    /// A line for each group.
    Groups,
    /// A line for each pair of methods in a group.
    Differences,
    /// A line for each group and round, in a sweep that keeps curves.
    Curves,
}

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it")]
pub enum TableFormat {
    Text,
    Csv,
    Json,
    Markdown,
    Latex,
}

/// The figures of one line, each under its heading.
type Cells = Vec<(String, Option<String>)>;

fn cell(heading: &str, text: Option<String>) -> (String, Option<String>) {
    (heading.to_owned(), text)
}

fn with_interval(name: &str, text: Option<String>) -> (String, Option<String>) {
    (format!("{name}{WITH_INTERVAL}"), text)
}

fn four_decimals(estimate: Option<Estimate>) -> Option<String> {
    estimate.map(|estimate| text::estimate(&estimate, 4))
}

impl Summary {
    /// One of its tables. Text and JSON have the groups and the differences together. `shown` picks
    /// the figures of a table for people by their headings, and may be empty for the usual ones.
    ///
    /// # Errors
    /// If the sweep has no curves or too long ones, or a figure is unknown.
    pub fn render(
        &self,
        table: SummaryTable,
        format: TableFormat,
        shown: &[String],
    ) -> Result<String, String> {
        if table == SummaryTable::Curves {
            self.check_curves(!matches!(format, TableFormat::Csv | TableFormat::Json))?;
        }
        let typeset = match format {
            TableFormat::Csv | TableFormat::Json if !shown.is_empty() => {
                return Err("CSV and JSON have every figure, so there is none to choose".to_owned());
            }
            TableFormat::Csv => return Ok(self.csv(table)),
            TableFormat::Json => return Ok(self.json(table == SummaryTable::Curves)),
            TableFormat::Text if table != SummaryTable::Curves && shown.is_empty() => {
                return Ok(self.to_text());
            }
            TableFormat::Text => with_notes,
            TableFormat::Markdown => paper::markdown,
            TableFormat::Latex => paper::latex,
        };
        let rows = match table {
            SummaryTable::Groups => self.groups_table(!shown.is_empty()),
            SummaryTable::Differences => self.differences_table(),
            SummaryTable::Curves => self.curves_table(),
        };
        let labels = self.columns.len() + usize::from(table != SummaryTable::Groups);
        let notes = [self.notes_on_runs(), self.notes_on_plan()].concat();
        Ok(typeset(&picked(rows, labels, shown)?, labels, &notes))
    }

    fn check_curves(&self, is_for_people: bool) -> Result<(), String> {
        let limit = MAX_CURVE_LINES[usize::from(is_for_people)];
        let lines: u64 =
            self.lines.iter().map(|line| u64::from(line.tally.curve.last_round())).sum();
        if !self.has_curves {
            Err("this sweep has kept no curves; set curves = true in its plan".to_owned())
        } else if lines > limit {
            Err(format!(
                "the curves have {lines} lines, and the limit in this format is {limit}; group by \
                 fewer columns"
            ))
        } else {
            Ok(())
        }
    }

    /// A notice of the lines that have no curve, if there are any.
    #[doc(hidden)]
    pub fn silent_lines(&self) -> Option<String> {
        let method = self.columns.iter().position(|&column| column == "method")?;
        let silent = self.lines.iter().filter(|line| line.tally.curve.last_round() == 0);
        let names: BTreeSet<_> = silent.map(|line| &*line.labels[method]).collect();
        let names = Vec::from_iter(names).join(", ");
        (!names.is_empty()).then(|| format!("no curve for {names}: no run has reported its rounds"))
    }

    /// Each group's curve, up to the last round of its longest run.
    pub(super) fn curve_points(&self) -> impl Iterator<Item = (&[String], CurvePoint)> {
        self.lines.iter().flat_map(|Line { labels, tally }| {
            tally.curve.points(1..=tally.curve.last_round()).map(|point| (&**labels, point))
        })
    }

    /// The medians, each between the lowest and the highest percentile.
    fn percentiles_section(&self) -> Option<String> {
        let (&lowest, &highest) = self.percentiles.first().zip(self.percentiles.last())?;
        let spread = |name: &str, at: &dyn Fn(f64) -> Option<String>| {
            let [low, high] =
                [lowest, highest].map(|percent| at(percent).unwrap_or("-".to_owned()));
            cell(name, at(50.0).map(|median| format!("{median} [{low}, {high}]")))
        };
        let cells = |tally: &Tally| {
            let ours = Measure::ALL.iter().map(|&measure| {
                let decimals =
                    if matches!(measure, Measure::Efficiency | Measure::Value) { 4 } else { 0 };
                let at = |percent| Some(text::fixed(tally.percentile(measure, percent)?, decimals));
                spread(measure.name(), &at)
            });
            let further = self.figures.iter().map(|name| {
                spread(name, &|percent| tally.figure_percentile(name, percent).map(text::rounded))
            });
            ours.chain(further).collect()
        };
        let rows = self.rows(self.lines.iter().map(|line| (&*line.labels, cells(&line.tally))));
        let table = text::table(&rows, self.columns.len());
        Some(format!("\nMedians over runs [percentiles {lowest} and {highest}]\n\n{table}"))
    }

    /// Tables for people.
    pub fn to_text(&self) -> String {
        let mut output = with_notes(&self.table(), self.columns.len(), &self.notes_on_runs());
        output.extend(self.percentiles_section());
        if !self.differences.is_empty() {
            output += "\nPaired differences, method less baseline on the same instances\n\n";
            output += &text::table(&self.differences_table(), self.columns.len() + 1);
        }
        output.extend(self.notes_on_plan().iter().map(|note| format!("\n{note}\n")));
        output
    }

    fn notes_on_runs(&self) -> Vec<&'static str> {
        let has_unproven = self.lines.iter().any(|line| line.tally.unproven() > 0);
        let notes =
            [has_unproven.then_some(UNPROVEN_NOTE), self.has_failures().then_some(FAILED_NOTE)];
        notes.into_iter().flatten().collect()
    }

    fn notes_on_plan(&self) -> Vec<&'static str> {
        let has_marks = !self.stand_ins.is_empty() && self.columns.contains(&"network");
        let notes =
            [has_marks.then_some(STAND_IN_NOTE), self.has_inferred_rules.then_some(INFERRED_NOTE)];
        notes.into_iter().flatten().collect()
    }

    pub(crate) fn has_failures(&self) -> bool {
        self.lines.iter().any(|line| line.tally.failed() > 0)
    }

    /// A line's labels as people read them.
    pub(crate) fn shown_labels(&self, labels: &[String]) -> Vec<String> {
        let show = |(label, &column): (&String, &&str)| match column {
            "network" => marked(label, self.stand_ins.contains(label)),
            _ if label.is_empty() && self.parameters.contains(&column) => "-".to_owned(),
            _ => text::or_default(label).to_owned(),
        };
        labels.iter().zip(self.columns.iter().chain(&["baseline"])).map(show).collect()
    }

    /// The header, then a row per line.
    pub(crate) fn table(&self) -> Vec<Vec<String>> {
        self.groups_table(false)
    }

    /// Unless it `is_full`, it leaves out what others tell already.
    fn groups_table(&self, is_full: bool) -> Vec<Vec<String>> {
        let percent =
            |share: Option<Estimate>| share.map(|share| format!("{:.1}%", 100.0 * share.value));
        let mean = |mean: Option<Estimate>| mean.map(|mean| format!("{:.1}", mean.value));
        let count = |count: u64| (count > 0 || is_full).then(|| count.to_string());
        let cells = |tally: &Tally| {
            let mut cells = vec![
                cell("runs", Some(tally.rows().to_string())),
                cell("failed", count(tally.failed())),
                cell("unproven", count(tally.unproven())),
                with_interval("efficiency", four_decimals(tally.efficiency())),
            ];
            cells.extend(Class::ALL.map(|class| cell(class.name(), percent(tally.share(class)))));
            let has_value = is_full || tally.efficiency().is_none() || tally.unproven() > 0;
            cells.extend([
                with_interval("value", four_decimals(tally.value().filter(|_| has_value))),
                cell("converged", percent(tally.converged())),
                cell("rounds", mean(tally.rounds())),
                cell("messages", mean(tally.messages())),
                cell(
                    "control",
                    mean(tally.control_messages().filter(|m| is_full || m.value > 0.0)),
                ),
                cell("numbers", mean(tally.numbers())),
            ]);
            let further =
                |name: &String| with_interval(name, tally.figure(name).map(text::rounded_estimate));
            cells.extend(self.figures.iter().map(further));
            cells
        };
        self.rows(self.lines.iter().map(|line| (&*line.labels, cells(&line.tally))))
    }

    pub(crate) fn differences_table(&self) -> Vec<Vec<String>> {
        self.rows(self.differences.iter().map(|Line { labels, tally }| {
            let [wins, ties, losses] =
                tally.wins_ties_losses().map(|count| Some(count.to_string()));
            let p = if tally.p() < 1e-4 { "<0.0001".to_owned() } else { text::fixed(tally.p(), 4) };
            let cells = vec![
                cell("runs", Some(tally.instances().to_string())),
                with_interval("efficiency", four_decimals(tally.efficiency())),
                with_interval("value", four_decimals(tally.value())),
                cell("wins", wins),
                cell("ties", ties),
                cell("losses", losses),
                cell("p", Some(p)),
            ];
            (&**labels, cells)
        }))
    }

    fn curves_table(&self) -> Vec<Vec<String>> {
        self.rows(self.curve_points().map(|(labels, point)| {
            let [now, best] = point.efficiencies.map(|share| Some(text::fixed(share?, 4)));
            let values = point.values.map(|value| now.is_none().then(|| text::fixed(value, 4)));
            let [value, best_value] = values;
            let cells = vec![
                cell("round", Some(point.round.to_string())),
                cell("efficiency", now),
                cell("best_so_far", best),
                cell("value", value),
                cell("best_value", best_value),
            ];
            (labels, cells)
        }))
    }

    /// Leaves out the figures that no line has.
    fn rows<'a>(&self, lines: impl Iterator<Item = (&'a [String], Cells)>) -> Vec<Vec<String>> {
        let lines: Vec<_> = lines.collect();
        let Some((labels, first)) = lines.first() else { return Vec::new() };
        let is_used = |&figure: &usize| lines.iter().any(|(_, cells)| cells[figure].1.is_some());
        let used: Vec<usize> = (0..first.len()).filter(is_used).collect();
        let names = self.columns.iter().copied().chain(["baseline"]).take(labels.len());
        let header = names.chain(used.iter().map(|&figure| &*first[figure].0)).map(str::to_owned);
        let row = |(labels, cells): &(&[String], Cells)| {
            let figures = used.iter().map(|&at| cells[at].1.clone().unwrap_or("-".to_owned()));
            self.shown_labels(labels).into_iter().chain(figures).collect()
        };
        [header.collect()].into_iter().chain(lines.iter().map(row)).collect()
    }
}

fn with_notes(rows: &[Vec<String>], labels: usize, notes: &[&str]) -> String {
    text::table(rows, labels) + &notes.iter().map(|note| format!("\n{note}\n")).collect::<String>()
}

/// The labels, and then the figures that are `shown`, or else those that suit a paper.
fn picked(
    rows: Vec<Vec<String>>,
    labels: usize,
    shown: &[String],
) -> Result<Vec<Vec<String>>, String> {
    let Some(header) = rows.first() else { return Ok(rows) };
    let names: Vec<_> =
        header[labels..].iter().map(|name| name.trim_end_matches(WITH_INTERVAL)).collect();
    let find = |name: &String| {
        let unknown = || format!("this table has no figure {name:?}; {}", suggestion(name, &names));
        names.iter().position(|known| known == name).ok_or_else(unknown)
    };
    let figures = match shown {
        [] => (0..names.len()).filter(|&at| !NOT_FOR_PAPER.contains(&names[at])).collect(),
        _ => shown.iter().map(find).collect::<Result<Vec<_>, _>>()?,
    };
    let columns: Vec<_> = (0..labels).chain(figures.into_iter().map(|at| labels + at)).collect();
    Ok(rows.iter().map(|row| columns.iter().map(|&at| row[at].clone()).collect()).collect())
}
