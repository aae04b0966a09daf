//! The tree of a TOML or JSON document, with the line of each value.

use std::borrow::Cow;
use std::fmt::Display;

use chainsum_engine::{Amount, Money};

use super::{Place, Problems, number, suggestion};

/// A value and where it stands.
///
/// Each accessor takes `what`, the words that messages use for the value (`Mill's cost`).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node<'a> {
    /// The line on which the value starts.
    pub place: Place,
    /// The value.
    pub value: Value<'a>,
}

/// What TOML and JSON can hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value<'a> {
    /// JSON's `null`, which counts as left out.
    Null,
    /// `true` or `false`.
    Flag(bool),
    /// A number as it was written, so that no digit is lost.
    Number(&'a str),
    /// A string, or a TOML date as it was written.
    Text(Cow<'a, str>),
    /// An array.
    List(Vec<Node<'a>>),
    /// Keys and their values, in file order.
    Table(Vec<(Cow<'a, str>, Node<'a>)>),
}

/// A table whose keys have been checked.
#[derive(Clone, Copy, Debug)]
pub struct Fields<'a> {
    place: Place,
    entries: &'a [(Cow<'a, str>, Node<'a>)],
}

impl<'a> Node<'a> {
    /// A table that may have only these `keys`, each at most once.
    pub fn fields(
        &self,
        what: impl Display,
        keys: &[&str],
        problems: &mut Problems,
    ) -> Option<Fields<'_>> {
        let fields @ Fields { entries, .. } = self.unchecked_fields(&what, problems)?;
        for (key, node) in entries.iter().filter(|(key, _)| !keys.contains(&&**key)) {
            let advice = suggestion(key, keys);
            problems.add(node.place, format_args!("unknown key {key:?} in {what}; {advice}"));
        }
        for key in keys {
            if let Some((_, node)) = entries.iter().filter(|(other, _)| other == key).nth(1) {
                problems.add(node.place, format_args!("the key {key:?} is repeated in {what}"));
            }
        }
        Some(fields)
    }

    /// A table with any keys, for when one of its values decides which the others may be.
    pub(crate) fn unchecked_fields(
        &self,
        what: impl Display,
        problems: &mut Problems,
    ) -> Option<Fields<'_>> {
        match &self.value {
            Value::Table(entries) => Some(Fields { place: self.place, entries }),
            _ => self.mismatch(what, "a table of keys and values", problems),
        }
    }

    /// A list's items.
    pub fn list(&self, what: impl Display, problems: &mut Problems) -> Option<&[Self]> {
        match &self.value {
            Value::List(items) => Some(items),
            _ => self.mismatch(what, "a list", problems),
        }
    }

    /// `true` or `false`.
    pub fn flag(&self, what: impl Display, problems: &mut Problems) -> Option<bool> {
        match self.value {
            Value::Flag(flag) => Some(flag),
            _ => self.mismatch(what, "true or false", problems),
        }
    }

    /// A string, or a number as it was written: part numbers make good names.
    pub fn text(&self, what: impl Display, problems: &mut Problems) -> Option<&str> {
        self.as_text().or_else(|| self.mismatch(what, "text", problems))
    }

    /// An exact decimal, in quotes or not.
    pub fn money(&self, what: impl Display, problems: &mut Problems) -> Option<Money> {
        self.number(what, number::money, problems)
    }

    /// A whole number from 0 up, in quotes or not. `10.0` will do for 10.
    pub fn whole<T: TryFrom<u64>>(&self, what: impl Display, problems: &mut Problems) -> Option<T> {
        self.number(what, number::whole, problems)
    }

    /// An exact amount of a good, in quotes or not.
    pub(crate) fn amount(&self, what: impl Display, problems: &mut Problems) -> Option<Amount> {
        self.number(what, number::amount, problems)
    }

    /// A capacity or demand: a whole number, or `unlimited`.
    pub(crate) fn quantity(&self, what: impl Display, problems: &mut Problems) -> Option<u32> {
        self.number(what, number::quantity, problems)
    }

    /// A finite float, in quotes or not.
    pub fn float(&self, what: impl Display, problems: &mut Problems) -> Option<f64> {
        let finite = |text: &str| text.parse().ok().filter(|float: &f64| float.is_finite());
        self.number(what, |text| finite(text).ok_or("is not a finite number"), problems)
    }

    pub(crate) fn as_text(&self) -> Option<&str> {
        match &self.value {
            Value::Text(text) => Some(text),
            Value::Number(text) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn number<T, Cause: Display>(
        &self,
        what: impl Display,
        read: impl Fn(&str) -> Result<T, Cause>,
        problems: &mut Problems,
    ) -> Option<T> {
        let (read, shown): (_, &dyn Display) = match &self.value {
            Value::Number(text) if text.contains('_') => (read(&text.replace('_', "")), text),
            Value::Number(text) => (read(text), text),
            Value::Text(text) => (read(text.trim()), &format!("{text:?}")),
            _ => return self.mismatch(what, "a number", problems),
        };
        read.map_err(|cause| problems.add(self.place, format_args!("{what} {shown} {cause}"))).ok()
    }

    pub(crate) fn mismatch<T>(
        &self,
        what: impl Display,
        expected: &str,
        problems: &mut Problems,
    ) -> Option<T> {
        let found = match self.value {
            Value::Null => "null",
            Value::Flag(true) => "true",
            Value::Flag(false) => "false",
            Value::Number(_) => "a number",
            Value::Text(_) => "text",
            Value::List(_) => "a list",
            Value::Table(_) => "a table",
        };
        problems.add(self.place, format_args!("{what} must be {expected}, not {found}"));
        None
    }
}

impl<'a> Fields<'a> {
    /// The value of a key, unless it is left out.
    pub fn get(self, key: &str) -> Option<&'a Node<'a>> {
        let (_, node) = self.entries.iter().find(|(other, _)| other == key)?;
        (!matches!(node.value, Value::Null)).then_some(node)
    }

    /// The value of a key that `owner` must have.
    pub fn require(
        self,
        key: &str,
        owner: impl Display,
        problems: &mut Problems,
    ) -> Option<&'a Node<'a>> {
        let node = self.get(key);
        if node.is_none() {
            problems.add(self.place, format_args!("{owner} has no {key:?}"));
        }
        node
    }
}
