//! Makes one agent of the rows that it has in several periods or tables.

use std::collections::HashMap;

use chainsum_engine::Money;
use chainsum_engine::limits::UNLIMITED;

use super::Context;
use super::series::{Rows, Stated, agree};
use crate::draft::{DraftAgent, Item};
use crate::source::Problems;
use crate::stated::Role;
use crate::table::agent_list::{AgentList, Entry};
use crate::written::draft::{Named, Situation};

/// The agents of one table at one place in one period.
pub(super) struct Slot {
    pub place: Option<Named>,
    pub period: Option<usize>,
    /// Whether the table has a column of prices.
    pub has_prices: bool,
    pub list: AgentList,
}

struct Joined {
    entry: Entry,
    place: Option<Named>,
    rows: Rows,
    has_prices: bool,
    time: Option<u32>,
    fixed_inputs: Vec<Item>,
}

pub(super) fn join(
    slots: impl Iterator<Item = Slot>,
    has_lanes: bool,
    context: &mut Context,
) -> AgentList {
    let mut joined = gather(slots, &mut context.cells.problems);
    let is_consumer = |it: &&Joined| it.entry.agent.role == Role::Consumer;
    let has_values = joined.iter().filter(is_consumer).any(|it| it.entry.has_price);
    tell_apart(&mut joined);
    let mut list = AgentList::default();
    for Joined { mut entry, place, rows, has_prices, time, fixed_inputs } in joined {
        let (agent, any) = (&mut entry.agent, rows.any());
        let is_consumer = agent.role == Role::Consumer;
        let required = (is_consumer && !has_values).then_some(UNLIMITED);
        let is_free = if is_consumer {
            required.or(any.required) > Some(0) || !has_values
        } else {
            !has_prices
        };
        let usual = Stated { price: is_free.then_some(Money::ZERO), required, ..Stated::default() };
        let terms = rows.terms(usual, &agent.name, agent.places.name, context);
        agent.price = any.price.or(usual.price).map(|_| terms.price.at(0));
        agent.quantity = any.quantity.map(|_| terms.quantity.at(0));
        (agent.fixed_cost, agent.minimum) =
            (Some(terms.fixed_cost.at(0)), Some(terms.minimum.at(0)));
        agent.required = Some(terms.required.at(0));
        entry.has_price |= is_free;
        let home = || Named { name: agent.name.clone(), at: agent.places.name };
        let place = place.or_else(|| has_lanes.then(home));
        let terms = Some(terms).filter(|terms| any.quantity.is_some() && *terms != agent.terms());
        agent.situation =
            Situation { place, time: time.unwrap_or(0), fixed_inputs, terms }.unless_plain();
        list.push(entry);
    }
    list
}

/// In the order of their first rows.
fn gather(slots: impl Iterator<Item = Slot>, problems: &mut Problems) -> Vec<Joined> {
    let mut entries = Vec::new();
    for Slot { place, period, has_prices, list } in slots {
        entries.extend(list.into_entries().map(|entry| (entry, place.clone(), period, has_prices)));
    }
    // A row that lacks a good or a place adds to the agent that has them, so it comes last.
    entries.sort_by_key(|(entry, place, period, _)| {
        (entry.first_good().is_none(), place.is_none(), entry.agent.places.name, *period)
    });
    let mut joined: Vec<Joined> = Vec::new();
    let mut by_identity = HashMap::new();
    let mut by_name = HashMap::<_, Vec<usize>>::new();
    for (mut entry, place, period, has_prices) in entries {
        let (name, at) = (entry.agent.name.clone(), entry.agent.places.name);
        let (good, role) = (entry.first_good().map(str::to_owned), entry.agent.role);
        let namesakes = by_name.entry((name.clone(), role)).or_default();
        let identity = (name.clone(), role, good.clone(), place.as_ref().map(|it| it.name.clone()));
        let fits = |known: &&usize| {
            let known: &Joined = &joined[**known];
            known.entry.agent.places.name.source() != at.source()
                && good.as_deref().is_none_or(|good| known.entry.first_good() == Some(good))
                && place
                    .as_ref()
                    .is_none_or(|it| known.place.as_ref().is_none_or(|known| known.name == it.name))
        };
        let is_partial = good.is_none() || place.is_none();
        let position = by_identity.get(&identity).copied().or_else(|| {
            let mut fitting = namesakes.iter().take(if is_partial { 1000 } else { 0 }).filter(fits);
            let first = fitting.next().copied();
            if fitting.next().is_some() {
                let cause = format_args!(
                    "{name} has several goods or places, and this row could be for each of them or \
                     for all together; name the one, or for a shared capacity make it a resource"
                );
                problems.add(at, cause);
            }
            first
        });
        let situation = entry.agent.situation.take().unwrap_or_default();
        let DraftAgent { price, quantity, fixed_cost, minimum, required, .. } = entry.agent;
        let position = match position {
            Some(position) => {
                joined[position].absorb(entry, problems);
                position
            }
            None => {
                namesakes.push(joined.len());
                let (rows, fixed_inputs) = Default::default();
                joined.push(Joined { entry, place, rows, has_prices, time: None, fixed_inputs });
                joined.len() - 1
            }
        };
        by_identity.insert(identity, position);
        let known = &mut joined[position];
        known.has_prices |= has_prices;
        known.rows.add(
            period,
            Stated { price, quantity, fixed_cost, minimum, required },
            &name,
            at,
            problems,
        );
        agree(
            &mut known.time,
            Some(situation.time).filter(|&it| it > 0),
            |it| it,
            (&name, "time", at),
            problems,
        );
        same_goods(&mut known.fixed_inputs, situation.fixed_inputs, &name, problems);
    }
    joined.sort_by_key(|it| it.entry.agent.places.name);
    joined
}

impl Joined {
    fn absorb(&mut self, more: Entry, problems: &mut Problems) {
        let agent = &mut self.entry.agent;
        self.entry.has_price |= more.has_price;
        same_goods(&mut agent.inputs, more.agent.inputs, &agent.name, problems);
        // A further row that names only the good says nothing of its amount.
        let is_bare = |outputs: &[Item]| matches!(outputs, [only] if only.is_bare());
        if is_bare(&agent.outputs) && !more.agent.outputs.is_empty() {
            agent.outputs = more.agent.outputs;
        } else if !is_bare(&more.agent.outputs) {
            same_goods(&mut agent.outputs, more.agent.outputs, &agent.name, problems);
        }
    }
}

/// A recipe is stated once, or each time alike.
fn same_goods(known: &mut Vec<Item>, new: Vec<Item>, name: &str, problems: &mut Problems) {
    fn amounts(items: &[Item]) -> HashMap<&str, Option<chainsum_engine::Amount>> {
        items.iter().map(|item| (&*item.good, item.amount)).collect()
    }
    if known.is_empty() {
        *known = new;
    } else if let Some(item) = new.first().filter(|_| amounts(known) != amounts(&new)) {
        let cause = format_args!(
            "{name} has other goods or amounts here than in another row; a recipe is the same in \
             every period, so give a second one a name of its own"
        );
        problems.add(item.place, cause);
    }
}

/// Gives the agents of one name whatever differs between them: good, place or role.
fn tell_apart(joined: &mut [Joined]) {
    let marks = |it: &Joined| {
        let side = if it.entry.agent.role == Role::Producer { "supply" } else { "demand" };
        [it.entry.first_good(), it.place.as_ref().map(|place| &*place.name), Some(side)]
            .map(|it| it.map(str::to_owned))
    };
    let mut by_name = HashMap::<_, Vec<_>>::new();
    for (position, it) in joined.iter().enumerate() {
        by_name.entry(it.entry.agent.name.clone()).or_default().push((position, marks(it)));
    }
    for namesakes in by_name.into_values().filter(|namesakes| namesakes.len() > 1) {
        let goods: std::collections::HashSet<_> =
            namesakes.iter().map(|(_, marks)| &marks[0]).collect();
        let differs =
            |mark: usize| namesakes.iter().any(|(_, marks)| marks[mark] != namesakes[0].1[mark]);
        let telling: Vec<_> = (0..3).filter(|&mark| differs(mark)).collect();
        for (position, marks) in namesakes.iter().filter(|_| goods.len() < namesakes.len()) {
            let marks: Vec<_> = telling.iter().filter_map(|&mark| marks[mark].as_deref()).collect();
            joined[*position].entry.distinction = Some(marks.join(", "));
        }
    }
}
