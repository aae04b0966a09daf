//! Warnings of agents whose rows are legal, but are likely to be meant as something else.

use std::collections::{BTreeSet, HashMap, HashSet};

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{Amount, Money};

use super::agent_row::PRICES;
use super::header::Header;
use super::headings::{Attribute, is_per_unit};
use super::row::{TableCell, TableRow};
use crate::draft::{DraftAgent, Item};
use crate::origin::Notes;
use crate::source::Place;
use crate::stated::Role;

#[derive(Default)]
pub(super) struct Lookalikes {
    /// By column, the headings of prices that say "per unit".
    per_unit: HashMap<u32, String>,
    per_unit_ratio: Option<String>,
    /// The cells that an agent's first row shares with the agent above.
    merged: BTreeSet<Place>,
    /// Those of the producers whose name has several goods.
    capacities: HashSet<(String, u32)>,
    has_told_of_minimum: bool,
}

impl Lookalikes {
    pub fn see_header(&mut self, row: &TableRow<'_>, header: &Header) {
        let per_unit = |at| row.cell(at).filter(|cell| is_per_unit(cell.content.text()));
        let prices = PRICES.into_iter().filter_map(|column| per_unit(header.position(column)));
        let text = |cell: TableCell<'_>| cell.content.text().to_owned();
        self.per_unit.extend(prices.map(|cell| (cell.place.column(), text(cell))));
        self.per_unit_ratio =
            header.inputs.iter().find_map(|list| per_unit(list.amounts)).map(text);
    }

    pub fn see_first_row(&mut self, row: &TableRow<'_>, header: &Header) {
        let columns =
            [Attribute::Quantity, Attribute::Capacity, Attribute::Demand, Attribute::FixedCost];
        let cells = columns.into_iter().filter_map(|column| row.cell(header.position(column)));
        self.merged.extend(cells.filter(|cell| cell.is_inherited).map(|cell| cell.place));
    }

    /// Looks at a whole agent, whose name may be that of others.
    pub fn check(&mut self, agent: &DraftAgent, has_namesakes: bool, notes: &mut Notes) {
        self.check_sharing(agent, has_namesakes, notes);
        self.check_batch(agent, notes);
        let is_optional = agent.role == Role::Consumer && agent.required.unwrap_or(0) == 0;
        let least = agent.minimum.filter(|&least| least > 0 && is_optional);
        if let Some(least) = least.filter(|_| !self.has_told_of_minimum) {
            self.has_told_of_minimum = true;
            let warning = format!(
                "{} may get nothing: a minimum means at least {least} or none, whichever pays more; \
                 to serve a consumer even at a loss, put what it must get in a \"required\" column",
                agent.name
            );
            notes.add(agent.places.minimum, warning);
        }
    }

    fn check_sharing(&mut self, agent: &DraftAgent, has_namesakes: bool, notes: &mut Notes) {
        let (name, at) = (&agent.name, &agent.places);
        let Some(most) = agent.quantity else { return };
        let has_twin = has_namesakes
            && agent.role == Role::Producer
            && !self.capacities.insert((name.clone(), most));
        if (1..UNLIMITED).contains(&most) && (has_twin || self.merged.contains(&at.quantity)) {
            notes.add_for_row(at.quantity, || {
                let [.., limit] = agent.role.keys();
                format!(
                    "{name} has a {limit} of {most} in this row, on top of the {most} above; if the \
                     rows share one, make them unlimited, give each the input \"{name} {limit}\", and \
                     add a producer of that with price 0 and quantity {most}"
                )
            });
        }
        if agent.fixed_cost > Some(Money::ZERO) && self.merged.contains(&at.fixed_cost) {
            notes.add_for_row(at.fixed_cost, || {
                format!("{name} pays the merged fixed cost in full, and so does the agent above")
            });
        }
    }

    /// A batch of several goods has no one unit, so a price can only be the batch's.
    fn check_batch(&self, agent: &DraftAgent, notes: &mut Notes) {
        let own = if agent.role == Role::Producer { &agent.outputs } else { &agent.inputs };
        let [Item { good, amount: Some(amount), .. }] = &own[..] else { return };
        let price = Some(agent.places.price).filter(|_| agent.price != Some(Money::ZERO));
        let heading = price.and_then(|place| self.per_unit.get(&place.column()));
        let has_inputs = agent.role == Role::Producer && !agent.inputs.is_empty();
        let heading = heading.or(self.per_unit_ratio.as_ref().filter(|_| has_inputs));
        if let Some(heading) = heading.filter(|_| *amount != Amount::ONE) {
            notes.add_for_row(agent.places.price, || {
                format!(
                    "{}'s {heading:?} counts for a whole batch of {amount} {good}, and its quantity \
                     counts batches; if it is for one unit, multiply it by {amount}, and in any case \
                     take the unit out of the heading",
                    agent.name
                )
            });
        }
    }
}
