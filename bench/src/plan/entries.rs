//! The entries of a plan's `methods`, and the parameters of users' own methods.

use std::sync::Arc;

use chainsum_dataset::source::{Node, Problems, Value};
use chainsum_engine::{Algorithm, Parameter, Settings};
use chainsum_results::{Column, ColumnKind, Design};

use super::axes::AXES;
use super::draws::Draws;
use super::methods::{Methods, check_name};

/// A method under the name that the results give it.
#[derive(Clone)]
pub(crate) struct Entry {
    pub name: String,
    pub algorithm: Arc<dyn Algorithm>,
    /// The axes that it sets for itself, with their labels.
    pub settings: Vec<(&'static str, String)>,
    pub parameters: Vec<(String, Parameter)>,
    /// Whether it is compared with other methods whatever they have on those axes.
    pub is_variant: bool,
}

impl Entry {
    pub fn new(algorithm: Arc<dyn Algorithm>) -> Self {
        let name = algorithm.name().to_owned();
        Self { name, algorithm, settings: vec![], parameters: vec![], is_variant: false }
    }

    /// From a name, or from a table such as `{ name = "damped", method = "lbp", damping = 0.5 }`.
    pub(super) fn read(
        node: &Node<'_>,
        methods: &Methods,
        problems: &mut Problems,
    ) -> Option<Self> {
        let Value::Table(pairs) = &node.value else {
            return Self::named(node, methods, problems);
        };
        let find = |key: &str| pairs.iter().find(|pair| pair.0 == key).map(|pair| &pair.1);
        let Some(method) = find("method").or(find("name")) else {
            problems.add(node.place, "a variant has no \"method\"");
            return None;
        };
        let mut entry = Self { is_variant: true, ..Self::named(method, methods, problems)? };
        let own = entry.parameter_names();
        let axes = AXES.iter().filter(|axis| axis.is_setting() || find(axis.name).is_some());
        let keys = ["name", "method"].into_iter().chain(axes.map(|axis| axis.name));
        let keys: Vec<_> = keys.chain(own.iter().map(String::as_str)).collect();
        let fields = node.fields(format!("a variant of {}", entry.name), &keys, problems)?;
        if let Some(node) = fields.get("name") {
            let name = node.text("a variant's name", problems)?;
            let is_taken = name != entry.name && methods.find(name).is_some();
            check_name(name, is_taken).unwrap_or_else(|cause| problems.add(node.place, cause));
            entry.name = name.to_owned();
        }
        for (axis, node) in AXES.iter().filter_map(|axis| Some((axis, fields.get(axis.name)?))) {
            let name = axis.name;
            if !axis.is_setting() {
                let cause = "shapes the instances, which all methods share; put it in the grid";
                problems.add(node.place, format!("{name} {cause}"));
            } else if let Some(text) = text_of(node, name, problems) {
                match axis.set(text, &mut Draws::default(), &mut Settings::default()) {
                    Ok(label) => entry.settings.push((name, label)),
                    Err(cause) => problems.add(node.place, format!("{name} {text:?}: {cause}")),
                }
            }
        }
        let given = |name: String| {
            let value = parameter(fields.get(&name)?, &name, problems)?;
            Some((name, value))
        };
        entry.parameters = own.into_iter().filter_map(given).collect();
        Some(entry)
    }

    fn named(node: &Node<'_>, methods: &Methods, problems: &mut Problems) -> Option<Self> {
        let name = node.text("a value of methods", problems)?;
        let refuse = |cause| problems.add(node.place, format!("methods {name:?}: {cause}"));
        methods.choose(name).map_err(refuse).ok().map(Self::new)
    }

    /// Those of its method's parameters that are none of our axes.
    pub fn parameter_names(&self) -> Vec<String> {
        let is_ours = |name: &str| {
            ["name", "method"].contains(&name) || AXES.iter().any(|axis| axis.name == name)
        };
        let mut names = self.algorithm.parameters();
        names.retain(|name| !is_ours(name));
        names.sort();
        names.dedup();
        names
    }
}

/// A value of an axis as it was written.
pub(super) fn text_of<'a>(
    node: &'a Node<'_>,
    axis: &str,
    problems: &mut Problems,
) -> Option<&'a str> {
    match node.value {
        Value::Flag(flag) => Some(if flag { "true" } else { "false" }),
        _ => node.text(format!("a value of {axis}"), problems),
    }
}

/// A value of a parameter, of the type in which it was written.
pub(super) fn parameter(node: &Node<'_>, name: &str, problems: &mut Problems) -> Option<Parameter> {
    let text = text_of(node, name, problems)?;
    let value = match node.value {
        Value::Flag(flag) => Ok(Parameter::Flag(flag)),
        Value::Number(_) => {
            let digits = text.replace('_', "");
            let is_whole =
                digits.trim_start_matches(['+', '-']).bytes().all(|b| b.is_ascii_digit());
            let kind = if is_whole { ColumnKind::Whole } else { ColumnKind::Number };
            typed(kind, &digits).ok_or("it must be a finite decimal number, of at most 64 bits")
        }
        // An empty label means that a method has no value.
        _ if text.is_empty() => Err("it must not be empty"),
        _ => Ok(Parameter::Text(text.to_owned())),
    };
    value.map_err(|cause| problems.add(node.place, format!("{name} {text:?}: {cause}"))).ok()
}

/// The value that a label stands for in a column of this kind.
pub(super) fn typed(kind: ColumnKind, label: &str) -> Option<Parameter> {
    Some(match kind {
        ColumnKind::Whole => Parameter::Whole(label.parse().ok()?),
        ColumnKind::Flag => Parameter::Flag(label.parse().ok()?),
        ColumnKind::Number => {
            Parameter::Number(label.parse().ok().filter(|number: &f64| number.is_finite())? + 0.0)
        }
        _ => Parameter::Text(label.to_owned()),
    })
}

/// The one way to write a value in a column of this kind.
pub(super) fn label(kind: ColumnKind, value: &Parameter) -> String {
    typed(kind, &value.to_string()).as_ref().unwrap_or(value).to_string()
}

/// The column of a parameter with all these values. Among fractions, whole numbers are floats too.
pub(super) fn column<'a>(
    name: &str,
    values: impl Iterator<Item = &'a Parameter>,
) -> Result<Option<Column>, String> {
    let mut kind = None;
    for value in values {
        let own = match value {
            Parameter::Whole(_) => ColumnKind::Whole,
            Parameter::Number(_) => ColumnKind::Number,
            Parameter::Flag(_) => ColumnKind::Flag,
            _ => ColumnKind::Text,
        };
        let is_number = |kind| matches!(kind, ColumnKind::Whole | ColumnKind::Number);
        kind = match kind {
            Some(known) if known != own && is_number(known) && is_number(own) => {
                Some(ColumnKind::Number)
            }
            Some(known) if known != own => {
                return Err(format!(
                    "the values of {name} must be all numbers, all text or all flags"
                ));
            }
            _ => Some(own),
        };
    }
    let Some(kind) = kind else { return Ok(None) };
    Design::default()
        .check_new_column(name)
        .map_err(|cause| format!("the parameter {name}: {cause}"))?;
    if !name.chars().all(|letter| letter.is_alphanumeric() || letter == '_') {
        return Err(format!("the parameter {name:?} must be named in letters, digits and _"));
    }
    let mut column = Column::new(name, kind);
    column.is_parameter = true;
    Ok(Some(column))
}
