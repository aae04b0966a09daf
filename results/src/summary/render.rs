//! A summary as text, CSV and JSON.

use serde_json::{Map, Value, json};

use super::{Line, Measure, PairedTally, Summary, Tally};
use crate::text::{self, FAILED_NOTE, INFERRED_NOTE, STAND_IN_NOTE, marked};
use crate::{Class, Estimate};

type Fields = Vec<(&'static str, Value)>;

fn with_interval(names: [&'static str; 3], estimate: Option<Estimate>) -> Fields {
    let interval = estimate.and_then(|estimate| estimate.interval);
    let figures = [estimate.map(|e| e.value), interval.map(|i| i.0), interval.map(|i| i.1)];
    names.into_iter().zip(figures.map(|figure| json!(figure))).collect()
}

fn fields(tally: &Tally) -> Fields {
    let plain = |name, estimate: Option<Estimate>| (name, json!(estimate.map(|e| e.value)));
    let mut fields = vec![("runs", json!(tally.rows())), ("failed", json!(tally.failed()))];
    fields.extend(with_interval(["efficiency", "low", "high"], tally.efficiency()));
    fields.extend(Class::ALL.map(|class| plain(class.name(), tally.share(class))));
    fields.extend([
        plain("converged", tally.converged()),
        plain("value", tally.value()),
        plain("rounds", tally.rounds()),
        plain("messages", tally.messages()),
        ("unproven", json!(tally.unproven())),
    ]);
    fields
}

fn paired_fields(tally: &PairedTally) -> Fields {
    let mut fields = vec![("runs", json!(tally.instances()))];
    fields.extend(with_interval(["efficiency", "low", "high"], tally.efficiency()));
    fields.extend(with_interval(["value", "value_low", "value_high"], tally.value()));
    fields
}

fn objects<T>(
    columns: &[&str],
    lines: &[Line<T>],
    fields: fn(&T) -> Fields,
) -> Vec<Map<String, Value>> {
    let object = |line: &Line<T>| {
        let names = columns.iter().chain(&["baseline"]);
        let labels = names.zip(&line.labels).map(|(&name, label)| (name, json!(label)));
        labels.chain(fields(&line.tally)).map(|(name, value)| (name.to_owned(), value)).collect()
    };
    lines.iter().map(object).collect()
}

fn csv(objects: &[Map<String, Value>]) -> String {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(label) => text::spreadsheet_safe(label).into_owned(),
        number => number.to_string(),
    };
    let header = objects.first().map(|object| object.keys().cloned().collect());
    text::csv(
        header.into_iter().chain(objects.iter().map(|object| object.values().map(cell).collect())),
    )
}

impl Summary {
    fn groups(&self) -> Vec<Map<String, Value>> {
        let mut groups = objects(&self.columns, &self.lines, fields);
        for (group, line) in groups.iter_mut().zip(&self.lines) {
            for &measure in Measure::ALL {
                for &percent in &self.percentiles {
                    let name =
                        if percent == 50.0 { "median".to_owned() } else { format!("p{percent}") };
                    let figure = json!(line.tally.percentile(measure, percent));
                    group.insert(format!("{}_{name}", measure.name()), figure);
                }
            }
            let control_messages = line.tally.control_messages().map(|mean| mean.value);
            group.insert("control_messages".to_owned(), json!(control_messages));
        }
        groups
    }

    /// The medians, each between the lowest and the highest percentile.
    fn percentiles_section(&self) -> Option<String> {
        let (&lowest, &highest) = self.percentiles.first().zip(self.percentiles.last())?;
        let figures = |tally: &Tally| {
            let figure = |&measure: &Measure| {
                let decimals =
                    if matches!(measure, Measure::Efficiency | Measure::Value) { 4 } else { 0 };
                let at =
                    |percent| tally.percentile(measure, percent).map(|f| text::fixed(f, decimals));
                let [low, high] =
                    [lowest, highest].map(|percent| at(percent).unwrap_or("-".to_owned()));
                (measure.name(), at(50.0).map(|median| format!("{median} [{low}, {high}]")))
            };
            Measure::ALL.iter().map(figure).collect()
        };
        let table = text::table(&self.rows(&self.lines, figures), self.columns.len());
        Some(format!("\nMedians over runs [percentiles {lowest} and {highest}]\n\n{table}"))
    }

    /// `{"groups": [...], "differences": [...], "types": {...}}`, with shares from 0 to 1. Labels
    /// are text, and `types` has the type that each of their columns takes in an export.
    pub fn to_json(&self) -> String {
        let groups = self.groups();
        let differences = objects(&self.columns, &self.differences, paired_fields);
        let types = self.columns.iter().zip(&self.kinds);
        let types: Map<_, _> = types.map(|(&name, kind)| (name.to_owned(), json!(kind))).collect();
        format!("{:#}\n", json!({ "groups": groups, "differences": differences, "types": types }))
    }

    /// A row per group, with the keys of the JSON form.
    pub fn to_csv(&self) -> String {
        csv(&self.groups())
    }

    /// A row per paired difference.
    pub fn differences_to_csv(&self) -> String {
        csv(&objects(&self.columns, &self.differences, paired_fields))
    }

    /// Tables for people.
    pub fn to_text(&self) -> String {
        let mut output = text::table(&self.table(), self.columns.len());
        if self.lines.iter().any(|line| line.tally.unproven() > 0) {
            output += "\nEfficiency and classes leave out the unproven runs, whose optimum is not known.\n";
        }
        if self.has_failures() {
            output += &format!("\n{FAILED_NOTE}\n");
        }
        output.extend(self.percentiles_section());
        if !self.differences.is_empty() {
            output += "\nPaired differences, method less baseline on the same instances\n\n";
            output += &text::table(&self.differences_table(), self.columns.len() + 1);
        }
        if !self.stand_ins.is_empty() && self.columns.contains(&"network") {
            output += &format!("\n{STAND_IN_NOTE}\n");
        }
        if self.has_inferred_rules {
            output += &format!("\n{INFERRED_NOTE}\n");
        }
        output
    }

    pub(crate) fn has_failures(&self) -> bool {
        self.lines.iter().any(|line| line.tally.failed() > 0)
    }

    /// A line's labels as people read them.
    pub(crate) fn shown_labels(&self, labels: &[String]) -> Vec<String> {
        let show = |(label, &column): (&String, &&str)| match column {
            "network" => marked(label, self.stand_ins.contains(label)),
            _ => text::or_default(label).to_owned(),
        };
        labels.iter().zip(self.columns.iter().chain(&["baseline"])).map(show).collect()
    }

    /// The header, then a row per line.
    pub(crate) fn table(&self) -> Vec<Vec<String>> {
        let percent =
            |share: Option<Estimate>| share.map(|share| format!("{:.1}%", 100.0 * share.value));
        let mean = |mean: Option<Estimate>| mean.map(|mean| format!("{:.1}", mean.value));
        let figures = |tally: &Tally| {
            let mut figures = vec![
                ("runs", Some(tally.rows().to_string())),
                ("failed", (tally.failed() > 0).then(|| tally.failed().to_string())),
                ("unproven", (tally.unproven() > 0).then(|| tally.unproven().to_string())),
                ("efficiency [95%]", tally.efficiency().map(|e| text::estimate(&e, 4))),
            ];
            figures.extend(Class::ALL.map(|class| (class.name(), percent(tally.share(class)))));
            let value =
                tally.value().filter(|_| tally.efficiency().is_none() || tally.unproven() > 0);
            figures.extend([
                ("value [95%]", value.map(|value| text::estimate(&value, 4))),
                ("converged", percent(tally.converged())),
                ("rounds", mean(tally.rounds())),
                ("messages", mean(tally.messages())),
                ("control", mean(tally.control_messages().filter(|mean| mean.value > 0.0))),
            ]);
            figures
        };
        self.rows(&self.lines, figures)
    }

    pub(crate) fn differences_table(&self) -> Vec<Vec<String>> {
        self.rows(&self.differences, |tally| {
            vec![
                ("runs", Some(tally.instances().to_string())),
                ("efficiency [95%]", tally.efficiency().map(|e| text::estimate(&e, 4))),
                ("value [95%]", tally.value().map(|e| text::estimate(&e, 4))),
            ]
        })
    }

    /// Leaves out the figures that no line has.
    fn rows<T>(
        &self,
        lines: &[Line<T>],
        figures: impl Fn(&T) -> Vec<(&'static str, Option<String>)>,
    ) -> Vec<Vec<String>> {
        let Some(first) = lines.first() else { return Vec::new() };
        let all: Vec<_> = lines.iter().map(|line| figures(&line.tally)).collect();
        let is_used = |&figure: &usize| all.iter().any(|figures| figures[figure].1.is_some());
        let used: Vec<usize> = (0..all[0].len()).filter(is_used).collect();
        let names = self.columns.iter().copied().chain(["baseline"]).take(first.labels.len());
        let header = names.chain(used.iter().map(|&figure| all[0][figure].0)).map(str::to_owned);
        let row = |(line, figures): (&Line<T>, &Vec<(_, Option<String>)>)| {
            let figures =
                used.iter().map(|&figure| figures[figure].1.clone().unwrap_or("-".to_owned()));
            self.shown_labels(&line.labels).into_iter().chain(figures).collect()
        };
        [header.collect()].into_iter().chain(lines.iter().zip(&all).map(row)).collect()
    }
}
