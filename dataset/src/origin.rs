//! Where each part of a network stands in its file, for messages.

use std::path::{Path, PathBuf};

use chainsum_engine::{AgentId, Field, Money};

use crate::source::{Labels, Place};
use crate::write::file::is_same_file;

/// The most rows that get a warning each.
const NOTED_ROWS: usize = 10;

/// The files that a network was read from, which no output may harm.
#[derive(Clone, Debug, Default)]
pub struct SourceFiles {
    /// The network's own.
    pub network: Option<PathBuf>,
    /// That of its bill of materials.
    pub bom: Option<PathBuf>,
    /// Those of its tables, if it is a folder.
    pub tables: Vec<PathBuf>,
    /// What the network's file holds that a written network does not.
    pub(crate) extras: Option<&'static str>,
}

impl SourceFiles {
    /// The network's file, or its folder's tables, each with what messages call it.
    pub fn of_the_network(&self) -> Vec<(&'static str, Option<&Path>)> {
        self.network.iter().chain(&self.tables).map(|path| ("the network", Some(&**path))).collect()
    }

    /// A network may be written over its own file, but only if nothing else is lost with that.
    ///
    /// # Errors
    /// Says what writing it to `path` would destroy.
    pub fn check_rewriting(&self, path: &Path) -> Result<(), String> {
        let is_at = |file: &Option<PathBuf>| file.as_ref().is_some_and(|it| is_same_file(it, path));
        let victim = match self.extras {
            _ if is_at(&self.bom) => "--bom".to_owned(),
            _ if self.tables.iter().any(|table| is_same_file(table, path)) => {
                "one of its tables".to_owned()
            }
            Some(extras) if is_at(&self.network) => format!("the network and lose its {extras}"),
            _ => return Ok(()),
        };
        let path = path.display();
        Err(format!("{path}: that would overwrite the file of {victim}; choose another name"))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Origin {
    pub labels: Labels,
    /// For each agent, or empty if there was no file.
    pub places: Vec<AgentPlaces>,
    pub notes: Vec<(Place, String)>,
}

impl Origin {
    pub fn place(&self, agent: AgentId, field: Field) -> Place {
        self.places.get(agent.index()).map(|places| places.of(field)).unwrap_or_default()
    }
}

/// A part that is left out has the place where it would stand, or else the agent's.
#[derive(Clone, Debug, Default)]
pub(crate) struct AgentPlaces {
    pub name: Place,
    pub good: Place,
    pub price: Place,
    pub quantity: Place,
    pub fixed_cost: Place,
    pub minimum: Place,
    pub required: Place,
    pub outputs: Vec<Place>,
    pub inputs: Vec<Place>,
}

impl AgentPlaces {
    pub fn of(&self, field: Field) -> Place {
        match field {
            Field::Good => self.good,
            Field::Price => self.price,
            Field::Quantity => self.quantity,
            Field::FixedCost => self.fixed_cost,
            Field::Minimum => self.minimum,
            Field::Required => self.required,
            Field::Output(position) => self.outputs.get(position).copied().unwrap_or(self.good),
            Field::Input(position) => self.inputs.get(position).copied().unwrap_or(self.good),
            _ => self.name,
        }
    }
}

/// Warnings about how a file was read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    listed: Vec<(Place, String)>,
    rows: usize,
    rounded: usize,
    /// The number that rounding changed most for its size, with its place and the result.
    roughest: Option<(Place, f64, Money)>,
    /// What was seen beside the network, as [`SourceFiles`] has it.
    pub extras: Option<&'static str>,
}

impl Notes {
    /// A warning of which a file has few.
    pub fn add(&mut self, place: Place, warning: impl Into<String>) {
        let note = (place, warning.into());
        // A cell beside periods across the top is read once for each.
        if self.listed.last() != Some(&note) {
            self.listed.push(note);
        }
    }

    /// A warning that any row may get. After the first few they are only counted.
    pub fn add_for_row(&mut self, place: Place, warning: impl FnOnce() -> String) {
        self.rows += 1;
        if self.rows <= NOTED_ROWS {
            self.add(place, warning());
        }
    }

    /// All numbers that were rounded share one warning.
    pub fn add_rounding(&mut self, place: Place, exact: f64, rounded: Money) {
        let error =
            |&(_, exact, rounded): &(Place, f64, Money)| (rounded.to_f64() / exact - 1.0).abs();
        self.rounded += 1;
        let this = (place, exact, rounded);
        self.roughest = self.roughest.filter(|other| error(other) >= error(&this)).or(Some(this));
    }

    /// The same, as notes of the bill of materials that goes with a network.
    pub fn in_bom(mut self) -> Self {
        let places = self.listed.iter_mut().map(|(place, _)| place);
        places.chain(self.roughest.as_mut().map(|it| &mut it.0)).for_each(|at| *at = at.in_bom());
        self
    }

    pub fn append(&mut self, mut other: Self) {
        if let Some((place, exact, rounded)) = other.roughest.take() {
            self.add_rounding(place, exact, rounded);
            self.rounded += other.rounded - 1;
        }
        self.listed.extend(other.into_list());
    }

    pub fn into_list(mut self) -> Vec<(Place, String)> {
        if let Some((place, exact, rounded)) = self.roughest {
            let others = match self.rounded - 1 {
                0 => String::new(),
                others => format!(", and {others} more by less"),
            };
            let warning = format!(
                "{exact} was rounded to six decimals, {rounded}{others}; to keep a number exact, \
                 state the agent for a larger batch"
            );
            self.add(place, warning);
        }
        if self.rows > NOTED_ROWS {
            self.add(
                Place::default(),
                format!("and {} more rows like these", self.rows - NOTED_ROWS),
            );
        }
        self.listed
    }
}
