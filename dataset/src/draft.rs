//! Agents as a reader finds them, on their way to a validated [`Template`].

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use chainsum_engine::{Amount, Consumer, Money, Network, NoSurplus, Producer};

use crate::Expansion;
use crate::origin::{AgentPlaces, Notes, Origin};
use crate::source::{Place, Problems, ReadError, nearest};
use crate::stated::{Role, StatedAgent};
use crate::template::{OpenTerms, Template};
use crate::written::draft::{Layout, Situation};
use crate::written::{PeriodTerms, Series};

/// Each problem of an agent repeats its name, so a vast name could turn a small file into gigabytes.
const MAX_NAME_BYTES: usize = 1000;

/// Whether an agent may have this name. If not, that is noted.
pub(crate) fn name_fits(name: &str, place: Place, problems: &mut Problems) -> bool {
    let fits = name.len() <= MAX_NAME_BYTES;
    if !fits {
        problems.add(place, format!("the name is longer than the limit of {MAX_NAME_BYTES} bytes"));
    }
    fits
}

/// An input or an output.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub good: String,
    pub amount: Option<Amount>,
    pub place: Place,
    pub spelling: Spelling,
}

/// How a table has an item, which may leave room for another reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    Exact,
    /// With no amount and no quotes, so that `3 x oak` may hold an amount.
    Bare,
    /// As `M8:20`, which may be a name.
    WithColon,
}

impl Item {
    pub fn new(good: impl Into<String>, amount: Option<Amount>, place: Place) -> Self {
        Self { good: good.into(), amount, place, spelling: Spelling::Exact }
    }

    /// Whether it is one unit only because no amount is stated.
    pub fn is_bare(&self) -> bool {
        self.spelling == Spelling::Bare
    }

    pub fn amount_or_one(&self) -> Amount {
        self.amount.unwrap_or(Amount::ONE)
    }
}

/// One agent. A number is `None` if it is left out, or if it is wrong and has been reported.
pub(crate) struct DraftAgent {
    pub role: Role,
    pub name: String,
    pub outputs: Vec<Item>,
    /// A consumer's good is the first.
    pub inputs: Vec<Item>,
    pub price: Option<Money>,
    pub quantity: Option<u32>,
    pub fixed_cost: Option<Money>,
    pub minimum: Option<u32>,
    pub required: Option<u32>,
    pub situation: Option<Box<Situation>>,
    /// Those of the items are filled in last.
    pub places: AgentPlaces,
}

impl DraftAgent {
    /// `None` if it has no output.
    pub fn to_producer(&self) -> Option<Producer> {
        let (first, others) = self.outputs.split_first()?;
        let (cost, capacity) = (self.price.unwrap_or_default(), self.quantity.unwrap_or(1));
        let producer = Producer::new(&self.name, &first.good, cost, capacity)
            .with_output_amount(first.amount_or_one())
            .with_fixed_cost(self.fixed_cost.unwrap_or_default())
            .with_minimum(self.minimum.unwrap_or(0))
            .with_required(self.required.unwrap_or(0));
        let makes = |producer: Producer, item: &Item| {
            producer.with_by_product(&item.good, item.amount_or_one())
        };
        let needs = |producer: Producer, item: &Item| {
            producer.with_input_amount(&item.good, item.amount_or_one())
        };
        Some(self.inputs.iter().fold(others.iter().fold(producer, makes), needs))
    }

    /// `None` if it has no input.
    pub fn to_consumer(&self) -> Option<Consumer> {
        let (first, others) = self.inputs.split_first()?;
        let (value, demand) = (self.price.unwrap_or_default(), self.quantity.unwrap_or(1));
        let consumer = Consumer::new(&self.name, &first.good, value, demand)
            .with_amount(first.amount_or_one())
            .with_fixed_cost(self.fixed_cost.unwrap_or_default())
            .with_minimum(self.minimum.unwrap_or(0))
            .with_required(self.required.unwrap_or(0));
        Some(others.iter().fold(consumer, |consumer, item| {
            consumer.with_input_amount(&item.good, item.amount_or_one())
        }))
    }

    /// Its numbers, the same in every period.
    pub fn terms(&self) -> PeriodTerms {
        PeriodTerms {
            price: Series::Same(self.price.unwrap_or_default()),
            quantity: Series::Same(self.quantity.unwrap_or(1)),
            fixed_cost: Series::Same(self.fixed_cost.unwrap_or_default()),
            minimum: Series::Same(self.minimum.unwrap_or(0)),
            required: Series::Same(self.required.unwrap_or(0)),
        }
    }

    /// Makes one input of those that name the same good.
    pub fn add_up_inputs(&mut self) {
        if self.inputs.len() < 2 {
            return;
        }
        let mut firsts = HashMap::with_capacity(self.inputs.len());
        let mut totals = Vec::with_capacity(self.inputs.len());
        for (position, item) in self.inputs.iter().enumerate() {
            totals.push(Some(item.amount));
            let Some(amount) = item.amount else { continue };
            match firsts.entry(&*item.good) {
                Entry::Vacant(vacancy) => drop(vacancy.insert(position)),
                Entry::Occupied(first) => {
                    let so_far = totals[*first.get()].flatten().unwrap_or_default();
                    totals[*first.get()] = Some(Some(amount.saturating_add(so_far)));
                    totals[position] = None;
                }
            }
        }
        let mut totals = totals.into_iter();
        self.inputs
            .retain_mut(|item| totals.next().flatten().map(|total| item.amount = total).is_some());
    }
}

impl From<StatedAgent<'_>> for DraftAgent {
    fn from(stated: StatedAgent<'_>) -> Self {
        let item = |good: &str, amount| Item::new(good, amount, Place::default());
        Self {
            role: stated.role,
            name: stated.name.to_owned(),
            outputs: stated.outputs.into_iter().map(|(good, it)| item(good, Some(it))).collect(),
            inputs: stated.inputs.into_iter().map(|(good, amount)| item(good, amount)).collect(),
            price: stated.price,
            quantity: stated.quantity,
            fixed_cost: Some(stated.fixed_cost),
            minimum: Some(stated.minimum),
            required: Some(stated.required),
            situation: None,
            places: AgentPlaces::default(),
        }
    }
}

/// A whole file.
#[derive(Default)]
pub(crate) struct Draft {
    pub name: Option<String>,
    pub agents: Vec<DraftAgent>,
    pub layout: Layout,
    pub no_surplus: NoSurplus,
    pub no_surplus_at: Place,
    /// The names that a table has for several goods, each with the first agent made of it.
    pub shared_names: HashMap<String, String>,
    /// Why the table cannot stand without a bill of materials, if it cannot.
    pub without_bom: Option<(Place, String)>,
    /// A workbook's sheets that are not read, since they are hidden.
    pub hidden_sheets: Vec<String>,
    pub notes: Notes,
}

impl Draft {
    /// Whether any producer has inputs.
    pub fn has_recipes(&self) -> bool {
        self.agents.iter().any(|agent| agent.role == Role::Producer && !agent.inputs.is_empty())
    }

    /// Validates the network even if the reader had `problems`, so that all come out together.
    pub fn finish(mut self, mut problems: Problems) -> Result<Template, ReadError> {
        let (labels, label) = (problems.labels.clone(), problems.labels.file.clone());
        if let Some((place, cause)) = self.without_bom.take() {
            problems.add(place, cause);
        }
        if self.agents.is_empty() && problems.is_empty() {
            return Err(ReadError::new(&label, "has no producers and no consumers"));
        }
        if !self.hidden_sheets.is_empty() && !self.has_recipes() {
            let sheets = self.hidden_sheets.join("\", \"");
            let warning = format!(
                "no producer has inputs, and hidden sheets are not read; if \"{sheets}\" has the \
                 bill of materials, unhide it"
            );
            self.notes.add(Place::default(), warning);
        }
        self.agents.sort_by_key(|agent| agent.role == Role::Consumer);
        let name = self.name.take().unwrap_or_else(|| file_stem(&label));
        let written = self.needs_expanding().then(|| self.written(name.clone(), &mut problems));
        let (mut producers, mut consumers) = (Vec::new(), Vec::new());
        let (mut open, mut places) = (OpenTerms::default(), Vec::with_capacity(self.agents.len()));
        for mut agent in self.agents {
            let added = match agent.role {
                Role::Producer => agent.to_producer().map(|producer| producers.push(producer)),
                Role::Consumer => agent.to_consumer().map(|consumer| consumers.push(consumer)),
            };
            if added.is_none() {
                problems.add(agent.places.good, format_args!("{} has no good", agent.name));
                continue;
            }
            let is_open = |item: &Item| item.amount.is_none();
            if let Some(item) = agent.inputs.iter().find(|item| is_open(item))
                && !agent.inputs.iter().all(is_open)
            {
                let cause = format_args!("{} must leave all its ratios open, or none", agent.name);
                problems.add(item.place, cause);
            }
            open.prices.push(agent.price.is_none());
            open.quantities.push(agent.quantity.is_none());
            open.ratios.extend(agent.inputs.iter().map(is_open));
            agent.places.outputs = agent.outputs.iter().map(|item| item.place).collect();
            agent.places.inputs = agent.inputs.iter().map(|item| item.place).collect();
            places.push(agent.places);
        }

        let origin = Origin { labels, places, notes: self.notes.into_list() };
        let network = match Network::new(&name, &producers, &consumers) {
            Ok(network) => network,
            Err(invalid) => {
                for fault in invalid.faults {
                    let place = fault.place.map(|(agent, field)| origin.place(agent, field));
                    let place = place.unwrap_or_default();
                    // The numbers of each period have been checked already.
                    if written.is_none() || !problems.has_one_at(place) {
                        problems.add(place, fault.message);
                    }
                }
                return Err(problems.into_error());
            }
        };
        if let Some(written) = written {
            problems.finish()?;
            let expansion = Expansion::new(written).map_err(|it| ReadError::new(&label, it))?;
            return Ok(Template::expanded(expansion.into(), origin));
        }
        let network = with_no_surplus(network, self.no_surplus, self.no_surplus_at, &mut problems);
        problems.finish().map(|()| Template::new(network, open, origin))
    }
}

fn with_no_surplus(
    network: Network,
    no_surplus: NoSurplus,
    place: Place,
    problems: &mut Problems,
) -> Network {
    if no_surplus == NoSurplus::default() {
        return network;
    }
    network.with_no_surplus(no_surplus).unwrap_or_else(|invalid| {
        let cause = &invalid.faults[0].message;
        let unknown = cause.split('"').nth(1).unwrap_or_default();
        match nearest(unknown, network.goods().map(|good| network.good_name(good))) {
            Some(meant) => problems.add(place, format_args!("{cause}; did you mean {meant:?}?")),
            None => problems.add(place, cause),
        }
        network
    })
}

pub(crate) fn file_stem(label: &str) -> String {
    Path::new(label).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
