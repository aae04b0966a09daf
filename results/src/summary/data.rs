//! A summary as CSV and JSON, with every digit.

use serde_json::{Map, Value, json};

use super::{Measure, PairedTally, Summary, SummaryTable, Tally};
use crate::{Class, Estimate, text};

type Object = Map<String, Value>;
type Fields = Vec<(String, Value)>;

fn field(name: &str, value: impl Into<Value>) -> (String, Value) {
    (name.to_owned(), value.into())
}

fn plain(name: &str, estimate: Option<Estimate>) -> (String, Value) {
    field(name, estimate.map(|estimate| estimate.value))
}

/// The names of its ends begin with `prefix`.
fn interval(prefix: &str, estimate: Option<Estimate>) -> Fields {
    let (low, high) = estimate.and_then(|estimate| estimate.interval).unzip();
    vec![field(&format!("{prefix}low"), low), field(&format!("{prefix}high"), high)]
}

fn paired_fields(tally: &PairedTally) -> Fields {
    let mut fields =
        vec![field("runs", tally.instances()), plain("efficiency", tally.efficiency())];
    fields.extend(interval("", tally.efficiency()));
    fields.push(plain("value", tally.value()));
    fields.extend(interval("value_", tally.value()));
    let counts = ["wins", "ties", "losses"].into_iter().zip(tally.wins_ties_losses());
    fields.extend(counts.map(|(name, count)| field(name, count)).chain([field("p", tally.p())]));
    fields
}

fn csv(objects: impl Iterator<Item = Object>) -> String {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(label) => text::spreadsheet_safe(label).into_owned(),
        number => number.to_string(),
    };
    let mut objects = objects.peekable();
    let names =
        |object: &Object| object.keys().map(|key| text::spreadsheet_safe(key).into()).collect();
    let header = objects.peek().map(names);
    text::csv(header.into_iter().chain(objects.map(|object| object.values().map(cell).collect())))
}

impl Summary {
    fn fields(&self, tally: &Tally) -> Fields {
        let mut fields = vec![field("runs", tally.rows()), field("failed", tally.failed())];
        fields.push(plain("efficiency", tally.efficiency()));
        fields.extend(interval("", tally.efficiency()));
        fields.extend(Class::ALL.map(|class| plain(class.name(), tally.share(class))));
        fields.extend([
            plain("converged", tally.converged()),
            plain("value", tally.value()),
            plain("rounds", tally.rounds()),
            plain("messages", tally.messages()),
            field("unproven", tally.unproven()),
        ]);
        for &measure in Measure::ALL {
            fields
                .extend(self.percentile_fields(measure.name(), |at| tally.percentile(measure, at)));
        }
        fields.push(plain("control_messages", tally.control_messages()));
        fields.push(plain("numbers", tally.numbers()));
        for name in &self.figures {
            let mut derived = interval(&format!("{name}_"), tally.figure(name));
            derived.extend(self.percentile_fields(name, |at| tally.figure_percentile(name, at)));
            // A figure or an axis may be called what the end of another's interval would be.
            derived.retain(|(name, _)| {
                !self.figures.contains(name) && !self.columns.contains(&&**name)
            });
            fields.extend([plain(name, tally.figure(name))].into_iter().chain(derived));
        }
        fields
    }

    fn percentile_fields(&self, name: &str, at: impl Fn(f64) -> Option<f64>) -> Fields {
        let field = |&percent: &f64| match percent {
            50.0 => field(&format!("{name}_median"), at(percent)),
            _ => field(&format!("{name}_p{percent}"), at(percent)),
        };
        self.percentiles.iter().map(field).collect()
    }

    fn objects(&self, table: SummaryTable) -> Box<dyn Iterator<Item = Object> + '_> {
        let object = |labels: &[String], fields: Fields| {
            let names = self.columns.iter().chain(&["baseline"]);
            names.zip(labels).map(|(name, label)| field(name, &**label)).chain(fields).collect()
        };
        let (lines, differences) = (self.lines.iter(), self.differences.iter());
        match table {
            SummaryTable::Groups => {
                Box::new(lines.map(move |line| object(&line.labels, self.fields(&line.tally))))
            }
            SummaryTable::Differences => Box::new(
                differences.map(move |line| object(&line.labels, paired_fields(&line.tally))),
            ),
            SummaryTable::Curves => Box::new(self.curve_points().map(move |(labels, point)| {
                let fields = vec![
                    field("round", point.round),
                    field("efficiency", point.efficiencies[0]),
                    field("best_so_far", point.efficiencies[1]),
                    field("value", point.values[0]),
                    field("best_value", point.values[1]),
                ];
                object(labels, fields)
            })),
        }
    }

    /// `{"groups": [...], "differences": [...], "types": {...}}`, with shares from 0 to 1. Labels
    /// are text, and `types` has the type that each of their columns takes in an export.
    pub fn to_json(&self) -> String {
        self.json(false)
    }

    pub(super) fn json(&self, with_curves: bool) -> String {
        let list = |table| self.objects(table).map(Value::Object).collect::<Value>();
        let types = self.columns.iter().zip(&self.kinds);
        let types: Map<_, _> = types.map(|(&name, kind)| (name.to_owned(), json!(kind))).collect();
        let (groups, differences) = (list(SummaryTable::Groups), list(SummaryTable::Differences));
        let all = json!({ "groups": groups, "differences": differences, "types": types });
        let mut text = format!("{all:#}\n");
        if with_curves {
            // Line by line, since a tree of them all would take ten times the memory.
            text.truncate(text.len() - "\n}\n".len());
            text += ",\n  \"curves\": [";
            for (index, point) in self.objects(SummaryTable::Curves).enumerate() {
                text += &format!("{}\n    {}", if index == 0 { "" } else { "," }, json!(point));
            }
            text += "\n  ]\n}\n";
        }
        text
    }

    pub(super) fn csv(&self, table: SummaryTable) -> String {
        csv(self.objects(table))
    }

    /// A row per group, with the keys of the JSON form.
    pub fn to_csv(&self) -> String {
        self.csv(SummaryTable::Groups)
    }

    /// A row per paired difference.
    pub fn differences_to_csv(&self) -> String {
        self.csv(SummaryTable::Differences)
    }
}
