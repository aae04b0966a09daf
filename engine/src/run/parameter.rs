//! The parameters of a user's own method.

use std::fmt;
use std::str::FromStr;

use crate::run::{Settings, SolveError};

/// The value of one of an [`Algorithm`](crate::Algorithm)'s own parameters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it")]
pub enum Parameter {
    Whole(i64),
    Number(f64),
    Flag(bool),
    Text(String),
}

impl fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(whole) => whole.fmt(formatter),
            Self::Number(number) => write!(formatter, "{number:?}"),
            Self::Flag(flag) => flag.fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
        }
    }
}

impl Settings {
    /// The same, with a value for a parameter of a user's own method.
    #[must_use]
    pub fn with_parameter(mut self, name: &str, value: Parameter) -> Self {
        self.parameters.retain(|(known, _)| known != name);
        self.parameters.push((name.to_owned(), value));
        self
    }

    /// The value of a parameter as a number, a flag or a string, if it has been given one.
    ///
    /// # Errors
    /// If the value is not of that type.
    pub fn parameter<T: FromStr<Err: fmt::Display>>(
        &self,
        name: &str,
    ) -> Result<Option<T>, SolveError> {
        let read = |(_, value): &(String, Parameter)| {
            let refuse = |cause| SolveError::Refused(format!("{name} cannot be {value}: {cause}"));
            value.to_string().parse().map_err(refuse)
        };
        self.parameters.iter().find(|(known, _)| known == name).map(read).transpose()
    }
}
