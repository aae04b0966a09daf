//! The flags that several commands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use chainsum_dataset::{self as dataset, Bom, Template};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use crate::Error;
use crate::console::warn;
use crate::deadline::read_within;
use crate::plan::values::{self, choose};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Format {
    Text,
    Json,
}

#[derive(Args, Clone)]
pub(super) struct NetworkArgs {
    /// A .toml, .json, .csv, .tsv or .xlsx file, a folder of .csv files, a built-in name, or - for standard input
    pub network: String,
    /// A bill of materials: a table with a row per parent, component and quantity
    #[arg(long, value_name = "FILE")]
    pub bom: Option<PathBuf>,
}

impl NetworkArgs {
    /// Reads the network, and prints its warnings.
    pub fn load(&self) -> Result<Template, Error> {
        let bom = self.bom.as_deref().map(Bom::read).transpose()?;
        let template = dataset::load_with_bom(&self.network, Path::new("."), bom.as_ref())?;
        template.warnings().iter().for_each(|warning| warn(warning));
        Ok(template)
    }

    /// The same under a command's time limit, which is then lowered to what is left of it.
    pub fn load_within(&self, time_limit: &mut Option<Duration>) -> Result<Template, Error> {
        let input = self.clone();
        read_within(time_limit, move || input.load())
    }
}

/// One of some values, by its name.
pub(super) fn one_of<T: Copy + Send + Sync + 'static>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.iter().map(|&value| name(value)))
        .try_map(move |text| choose("value", &text, values, name))
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    values::seconds(text.parse().unwrap_or(f64::NAN))
}
