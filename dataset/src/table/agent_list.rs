//! A table's agents, each of which may have several rows.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use chainsum_engine::Amount;

use super::agent_row::two_amounts;
use super::cells::Cells;
use super::lookalikes::Lookalikes;
use super::names::multiple;
use crate::draft::{Draft, DraftAgent, Item, Spelling};
use crate::source::Place;
use crate::stated::{Role, quantity_text};

/// A repeated row is compared with so many of its agent's latest inputs, to warn of a double.
const COMPARED: usize = 64;
/// Each repeated row is compared with all its agent's outputs.
const MAX_OUTPUTS: usize = 1000;

pub(super) struct Entry {
    pub agent: DraftAgent,
    /// What its `good` cell says.
    good: Option<String>,
    /// Whether a consumer's first row has both a good and inputs.
    has_both: bool,
    /// Whether the cell for its price was filled in any row.
    pub has_price: bool,
    /// What tells it from others of its name, if its good does not.
    pub distinction: Option<String>,
}

impl Entry {
    /// The good that it is known by.
    pub fn first_good(&self) -> Option<&str> {
        let own = if self.agent.role == Role::Producer {
            &self.agent.outputs
        } else {
            &self.agent.inputs
        };
        self.good.as_deref().or(own.first().map(|item| &*item.good))
    }
}

#[derive(Default)]
pub(super) struct AgentList {
    entries: Vec<Entry>,
    /// For each name, its latest agent, and whether it has others.
    by_name: HashMap<String, (usize, bool)>,
    /// The agents whose name has others.
    by_good: HashMap<(String, Role, Option<String>), usize>,
    /// The agent of the row above.
    pub previous: Option<usize>,
    pub lookalikes: Lookalikes,
}

impl AgentList {
    /// The agent that a row with these cells goes on about, if it is no new one.
    pub fn find(
        &self,
        name: Option<&str>,
        role: Option<Role>,
        good: Option<&str>,
    ) -> Option<usize> {
        let latest = match name {
            Some(name) => self.by_name.get(name)?.0,
            None => self.previous?,
        };
        let entry = &self.entries[latest];
        let role = role.unwrap_or(entry.agent.role);
        if role == entry.agent.role && good.is_none_or(|good| Some(good) == entry.good.as_deref()) {
            return Some(latest);
        }
        self.by_good.get(&(name?.to_owned(), role, good.map(str::to_owned))).copied()
    }

    pub fn identity(&self, index: usize) -> (String, Role, Option<String>) {
        let Entry { agent, good, .. } = &self.entries[index];
        (agent.name.clone(), agent.role, good.clone())
    }

    pub fn add(&mut self, agent: DraftAgent, good: Option<String>, has_price: bool) {
        let has_both = good.is_some() && !agent.inputs.is_empty();
        self.push(Entry { agent, good, has_both, has_price, distinction: None });
    }

    pub fn lacks_a_value(&self) -> bool {
        self.entries.iter().any(|entry| entry.agent.role == Role::Consumer && !entry.has_price)
    }

    pub fn into_entries(self) -> impl Iterator<Item = Entry> {
        self.entries.into_iter()
    }

    pub fn push(&mut self, entry: Entry) {
        let (index, name) = (self.entries.len(), &entry.agent.name);
        let namesake = self.by_name.get(name).map(|&(latest, _)| latest);
        self.by_name.insert(name.clone(), (index, namesake.is_some()));
        self.entries.push(entry);
        if let Some(namesake) = namesake {
            self.by_good.extend([namesake, index].map(|index| (self.identity(index), index)));
        }
        self.previous = Some(index);
    }

    /// Adds what a further row says. `is_merged` if it shares a merged cell with the row above.
    pub fn extend(&mut self, index: usize, more: DraftAgent, is_merged: bool, cells: &mut Cells) {
        self.previous = Some(index);
        let Entry { agent, has_price, .. } = &mut self.entries[index];
        *has_price |= more.price.is_some();
        if let Some((latest, _)) = self.by_name.get_mut(&agent.name) {
            *latest = index;
        }
        let (name, at) = (&more.name, &more.places);
        let mut repeat = Repeat { name, cells, agrees: true };
        repeat.number(&mut agent.price, more.price, "price", at.price, |price| price);
        repeat.number(&mut agent.quantity, more.quantity, "quantity", at.quantity, quantity_text);
        repeat.number(
            &mut agent.fixed_cost,
            more.fixed_cost,
            "fixed cost",
            at.fixed_cost,
            |cost| cost,
        );
        repeat.number(&mut agent.minimum, more.minimum, "minimum", at.minimum, |minimum| minimum);
        repeat.number(
            &mut agent.required,
            more.required,
            "required level",
            at.required,
            quantity_text,
        );
        let agrees = repeat.agrees;
        if let Some(more) = more.situation {
            let situation = agent.situation.get_or_insert_default();
            let (mut time, new) =
                (Some(situation.time).filter(|&it| it > 0), Some(more.time).filter(|&it| it > 0));
            repeat.number(&mut time, new, "time", at.name, |time| time);
            situation.time = time.unwrap_or(0);
            let known = &mut situation.fixed_inputs;
            for item in more.fixed_inputs {
                let is_same = |it: &Item| (&it.good, it.amount) == (&item.good, item.amount);
                known.extend((!known.iter().take(COMPARED).any(is_same)).then_some(item));
            }
        }

        let outputs_before = agent.outputs.len();
        for output in more.outputs {
            let is_full = agent.outputs.len() >= MAX_OUTPUTS;
            match agent.outputs.iter().take(MAX_OUTPUTS).find(|known| known.good == output.good) {
                Some(known)
                    if output.spelling == Spelling::Bare || known.amount == output.amount => {}
                Some(_) => cells.problems.add(output.place, two_amounts(name, &output.good)),
                None if is_full => cells.problems.add(
                    output.place,
                    format_args!(
                        "{name} has more than {MAX_OUTPUTS} outputs; list them in one row"
                    ),
                ),
                None => agent.outputs.push(output),
            }
        }
        if more.inputs.is_empty() && agent.outputs.len() == outputs_before && agrees && !is_merged {
            let cause = format!(
                "the name {name:?} is repeated, with no further input; if this is a second agent, \
                 give it a name of its own, and if it is the same, delete the row"
            );
            cells.problems.add(at.name, cause);
        }
        let is_double = |item: &&Item| {
            let mut known = agent.inputs.iter().rev().take(COMPARED);
            known.any(|known| known.good == item.good)
        };
        if let Some(item) = more.inputs.iter().find(is_double) {
            cells.notes.add_for_row(item.place, || repeated(name, &item.good));
        }
        agent.inputs.extend(more.inputs);
    }

    /// Puts the agents in the draft, with what can be settled only when all rows are known.
    pub fn finish(mut self, draft: &mut Draft, cells: &mut Cells) {
        self.read_by_what_is_made();
        for Entry { mut agent, good, has_both, has_price, distinction } in self.entries {
            let (name, at) = (&agent.name, &agent.places);
            if agent.role == Role::Consumer && !has_price {
                cells.problems.add(at.price, format_args!("{name} has no price"));
            }
            if let Some(good) = good.as_ref().filter(|_| agent.role == Role::Consumer)
                && agent.inputs.iter().all(|input| input.good != *good)
            {
                if has_both {
                    cells.notes.add_for_row(at.good, || {
                        format!(
                            "{name} is a consumer with a good and inputs, so it takes {good:?} and \
                             those as one bundle; if it makes {good:?} of them, it is a producer"
                        )
                    });
                }
                agent.inputs.insert(0, Item::new(good, Some(Amount::ONE), at.good));
            }
            agent.add_up_inputs();
            let has_namesakes = self.by_name[&agent.name].1;
            self.lookalikes.check(&agent, has_namesakes && distinction.is_none(), &mut cells.notes);
            let first = agent.outputs.first().or(agent.inputs.first()).map(|item| &item.good);
            if let Some(good) =
                distinction.as_ref().or(good.as_ref()).or(first).filter(|_| has_namesakes)
            {
                let own = format!("{} ({good})", agent.name);
                let shared = std::mem::replace(&mut agent.name, own.clone());
                draft.shared_names.entry(shared).or_insert(own);
            }
            draft.agents.push(agent);
        }
    }

    /// `3 x oak` is three of `oak`, if nobody makes a good of that whole name and somebody makes oak.
    /// By the same rule, `M8:20` may be one good.
    fn read_by_what_is_made(&mut self) {
        let outputs = self.entries.iter().flat_map(|entry| &entry.agent.outputs);
        let made: HashSet<&str> = outputs.map(|output| &*output.good).collect();
        let with_colon = made.iter().filter_map(|&good| {
            let (before, after) = good.split_once(':')?;
            Some(((before.trim(), after.trim().parse::<Amount>().ok()?), good))
        });
        // Of `M8:20` and `M8:20.0`, always the same one.
        let mut with_colon: Vec<_> = with_colon.collect();
        with_colon.sort_by(|one, other| other.cmp(one));
        let with_colon: HashMap<_, _> = with_colon.into_iter().collect();
        let mut found = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            for (position, input) in entry.agent.inputs.iter().enumerate() {
                let meant = match input.spelling {
                    Spelling::Bare => multiple(&input.good).filter(|(_, good)| made.contains(good)),
                    Spelling::WithColon => input
                        .amount
                        .and_then(|amount| with_colon.get(&(&*input.good, amount)))
                        .map(|&good| (Amount::ONE, good)),
                    Spelling::Exact => None,
                };
                if let Some((amount, good)) = meant.filter(|_| !made.contains(&*input.good)) {
                    found.push((index, position, Item::new(good, Some(amount), input.place)));
                }
            }
        }
        for (index, position, item) in found {
            self.entries[index].agent.inputs[position] = item;
        }
    }
}

pub(super) fn repeated(name: &str, good: &str) -> String {
    format!(
        "{name} has {good:?} in an earlier row too, and the two amounts were added up; if this row \
         is only a copy, or another recipe's, delete it or give it a name of its own"
    )
}

/// A further row of an agent, which may restate its numbers or fill them in.
struct Repeat<'a> {
    name: &'a str,
    cells: &'a mut Cells,
    agrees: bool,
}

impl Repeat<'_> {
    fn number<T: Copy + PartialEq, Shown: Display>(
        &mut self,
        known: &mut Option<T>,
        new: Option<T>,
        noun: &str,
        place: Place,
        show: fn(T) -> Shown,
    ) {
        let Some(new) = new else { return };
        let old = *known.get_or_insert(new);
        if old != new {
            let (name, old, new) = (self.name, show(old), show(new));
            let cause = format!(
                "the name {name:?} is repeated with another {noun}, {new} after {old}; if this is \
                 a second agent or offer, give it a name of its own, and if it is one more input, \
                 repeat the agent's {noun} or leave it empty"
            );
            self.cells.problems.add(place, cause);
            self.agrees = false;
        }
    }
}
