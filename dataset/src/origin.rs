//! Where each part of a network stands in its file, for messages.

use chainsum_engine::{AgentId, Field};

use crate::source::Place;

/// The most rows that get a warning each.
const NOTED_ROWS: usize = 10;

#[derive(Debug, Default)]
pub(crate) struct Origin {
    pub label: String,
    pub bom_label: String,
    /// For each agent, or empty if there was no file.
    pub places: Vec<AgentPlaces>,
    pub notes: Vec<(Place, String)>,
}

impl Origin {
    pub fn place(&self, agent: AgentId, field: Field) -> Place {
        self.places.get(agent.index()).map(|places| places.of(field)).unwrap_or_default()
    }

    pub fn describe(&self, place: Place, cause: &str) -> String {
        place.describe(if place.is_in_bom() { &self.bom_label } else { &self.label }, cause)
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
}

impl Notes {
    /// A warning of which a file has few.
    pub fn add(&mut self, place: Place, warning: impl Into<String>) {
        self.listed.push((place, warning.into()));
    }

    /// A warning that any row may get. After the first few they are only counted.
    pub fn add_for_row(&mut self, place: Place, warning: impl FnOnce() -> String) {
        self.rows += 1;
        if self.rows <= NOTED_ROWS {
            self.add(place, warning());
        }
    }

    pub fn append(&mut self, other: Self) {
        self.listed.extend(other.into_list());
    }

    pub fn into_list(mut self) -> Vec<(Place, String)> {
        if self.rows > NOTED_ROWS {
            self.add(
                Place::default(),
                format!("and {} more rows like these", self.rows - NOTED_ROWS),
            );
        }
        self.listed
    }
}
