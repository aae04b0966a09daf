//! What one row says of its agent.

use chainsum_engine::Amount;

use super::cells::Cells;
use super::header::{Header, List};
use super::headings::Attribute;
use super::names::read_list;
use super::row::{TableCell, TableRow, trim};
use crate::draft::{DraftAgent, Item, Spelling};
use crate::origin::AgentPlaces;
use crate::source::{Place, number};
use crate::stated::Role;
use crate::written::draft::Situation;

/// The columns for both roles, for producers, and for consumers.
pub(super) const PRICES: [Attribute; 3] = [Attribute::Price, Attribute::Cost, Attribute::Value];
pub(super) const QUANTITIES: [Attribute; 3] =
    [Attribute::Quantity, Attribute::Capacity, Attribute::Demand];

pub(super) struct AgentRow<'a> {
    pub row: &'a TableRow<'a>,
    pub header: &'a Header,
    pub role: Role,
    pub name: &'a str,
    /// Whether the row above was of the same agent, which then has what merged cells list.
    pub follows_itself: bool,
    pub cells: &'a mut Cells,
}

impl<'a> AgentRow<'a> {
    /// The agent with all but a consumer's `good`, which it takes once however many rows it has.
    pub fn read(mut self, good: Option<&str>) -> DraftAgent {
        let (name, role) = (self.name, self.role);
        let [price_at, quantity_at] = [PRICES, QUANTITIES].map(|columns| self.choose(columns));
        let cell = |position| self.row.cell(position);
        let (price, quantity) = (cell(price_at), cell(quantity_at));
        let price = price.and_then(|cell| self.cells.money(cell, name, "price"));
        let quantity = quantity.and_then(|cell| self.cells.quantity(cell, name));
        let [fixed_cost, minimum] =
            [Attribute::FixedCost, Attribute::Minimum].map(|c| self.filled(c));
        let fixed_cost = fixed_cost.and_then(|cell| self.cells.money(cell, name, "fixed cost"));
        let minimum = minimum.and_then(|cell| self.cells.whole(cell, name, "minimum"));
        let required =
            self.filled(Attribute::Required).and_then(|it| self.cells.required(it, name));
        let time = self.filled(Attribute::Time).and_then(|it| self.cells.whole(it, name, "time"));
        let fixed_inputs = self.header.position(Attribute::FixedInputs);
        let fixed_inputs =
            fixed_inputs.map(|goods| self.items(List { goods, amounts: None }, "fixed inputs"));
        let situation = Situation {
            // What a consumer takes is there at once.
            time: time.filter(|_| role == Role::Producer).unwrap_or(0),
            fixed_inputs: fixed_inputs.unwrap_or_default(),
            ..Situation::default()
        };
        if let Some(cell) = self.filled(Attribute::Time).filter(|_| time > Some(situation.time)) {
            self.cells.notes.add_for_row(cell.place, || {
                format!("{name}'s time is not read, since it is a consumer")
            });
        }
        let place = |column| self.place(self.header.position(column));
        let places = AgentPlaces {
            name: place(Attribute::Name),
            good: place(Attribute::Good),
            price: self.place(price_at),
            quantity: self.place(quantity_at),
            fixed_cost: place(Attribute::FixedCost),
            minimum: place(Attribute::Minimum),
            required: place(Attribute::Required),
            ..AgentPlaces::default()
        };
        let inputs =
            self.header.inputs.iter().flat_map(|&list| self.items(list, "inputs")).collect();
        let mut outputs = self.outputs(good, places.good);
        if let Some(output) = outputs.first().filter(|_| role == Role::Consumer) {
            let cause = format!("{name} is a consumer, so it has no outputs; is it a producer?");
            self.cells.problems.add(output.place, cause);
            outputs.clear();
        }
        let name = name.to_owned();
        DraftAgent {
            role,
            name,
            outputs,
            inputs,
            price,
            quantity,
            fixed_cost,
            minimum,
            required,
            situation: situation.unless_plain(),
            places,
        }
    }

    fn place(&self, position: Option<usize>) -> Place {
        position.map_or(self.row.whole(), |position| self.row.place(position))
    }

    fn filled(&self, column: Attribute) -> Option<TableCell<'a>> {
        self.row.cell(self.header.position(column)).filter(TableCell::says_something)
    }

    /// The column with the agent's price or quantity, or in which that is left out.
    fn choose(&mut self, [shared, producers, consumers]: [Attribute; 3]) -> Option<usize> {
        let (own, other) = match self.role {
            Role::Producer => (producers, consumers),
            Role::Consumer => (consumers, producers),
        };
        let (name, role) = (self.name, self.role.word());
        let [shared_at, own_at, other_at] = [shared, own, other].map(|c| self.header.position(c));
        let [shared_word, own_word, other_word] =
            [shared, own, other].map(|column| move || format!("{column:?}").to_lowercase());
        let chosen = [shared_at, own_at].into_iter().find(|&at| self.row.cell(at).is_some());
        let Some(chosen) = chosen.flatten() else {
            let stray = self.filled(other).filter(|_| shared_at.or(own_at).is_some());
            if let Some(cell) = stray {
                let (own, other) = (own_word(), other_word());
                let cause = format!(
                    "{name} is a {role} with a {other} and no {own}; either its role is wrong, or \
                     this is its {own}"
                );
                self.cells.problems.add(cell.place, cause);
            }
            return own_at.or(shared_at).or(other_at);
        };
        let text = self.row.cell(Some(chosen)).map_or("", |cell| cell.content.text());
        let differs = |cell: &TableCell<'_>| cell.content.text() != text;
        if let Some(cell) = self.filled(own).filter(differs) {
            let lists = self.header.inputs.iter().filter(|list| list.amounts.is_none());
            let mut inputs = lists.filter_map(|list| self.row.cell(Some(list.goods)));
            if shared == Attribute::Quantity
                && !self.header.is_plain
                && inputs.any(|cell| !cell.content.text().contains(':'))
            {
                let cause = format!(
                    "{name}'s quantity {text} could be its {} or the amount of its input; if it \
                     is the amount, head the column \"ratio\", and if not, keep one of the two",
                    own_word()
                );
                self.cells.problems.add(self.row.place(chosen), cause);
            }
            self.cells.notes.add_for_row(cell.place, || {
                let (own, shared) = (own_word(), shared_word());
                format!("{name}'s {own} is not read, since its {shared} is read in its place")
            });
        }
        if let Some(cell) = self.filled(other).filter(|c| differs(c) && c.content.text() != "0") {
            self.cells.notes.add_for_row(cell.place, || {
                format!("{name}'s {} is not read, since it is a {role}", other_word())
            });
        }
        Some(chosen)
    }

    fn outputs(&mut self, good: Option<&str>, good_at: Place) -> Vec<Item> {
        let (name, batch) = (self.name, self.header.position(Attribute::OutputAmount));
        let good = good.filter(|_| self.role == Role::Producer);
        let mut outputs = match self.header.position(Attribute::Outputs) {
            Some(goods) => {
                self.items(List { goods, amounts: batch.filter(|_| good.is_none()) }, "outputs")
            }
            None => Vec::new(),
        };
        let batch = self.filled(Attribute::OutputAmount);
        if let Some(good) = good {
            let what = format_args!("{name}'s amount of {good:?}");
            let amount = batch.and_then(|cell| {
                let text = self.cells.text(cell)?;
                self.cells.amount(cell, text, what)
            });
            match outputs.iter_mut().find(|output| output.good == good) {
                Some(output) if output.spelling == Spelling::Bare => {
                    output.amount = amount.or(output.amount)
                }
                Some(output) if amount.is_none_or(|amount| Some(amount) == output.amount) => {}
                Some(output) => self.cells.problems.add(output.place, two_amounts(name, good)),
                None => {
                    // An amount of 0 is refused, and the message should name its cell.
                    let at = batch.filter(|_| amount == Some(Amount::ZERO));
                    let item = Item::new(
                        good,
                        amount.or(Some(Amount::ONE)),
                        at.map_or(good_at, |cell| cell.place),
                    );
                    let spelling = if amount.is_none() { Spelling::Bare } else { Spelling::Exact };
                    outputs.insert(0, Item { spelling, ..item });
                }
            }
        } else if self.header.position(Attribute::Outputs).is_none() {
            self.refuse_lone_amount(batch.filter(|cell| !cell.is_inherited), "outputs");
        }
        outputs
            .extend(self.header.by_products.iter().flat_map(|&list| self.items(list, "outputs")));
        if let Some(open) = outputs.iter().find(|output| output.amount.is_none()) {
            self.cells.problems.add(open.place, format!("{name}'s outputs cannot be left open"));
        }
        outputs
    }

    /// The goods in one column of a row, with their amounts from the same cell or the one beside.
    fn items(&mut self, list: List, noun: &str) -> Vec<Item> {
        let name = self.name;
        let beside = self.row.cell(list.amounts).filter(TableCell::says_something);
        let Some(cell) = self.row.cell(Some(list.goods)).filter(TableCell::says_something) else {
            self.refuse_lone_amount(beside.filter(|cell| !cell.is_inherited), noun);
            return Vec::new();
        };
        if self.follows_itself && cell.is_inherited && beside.is_none_or(|cell| cell.is_inherited) {
            return Vec::new();
        }
        let entries = self.cells.text(cell).and_then(|text| {
            let entries = read_list(text).map_err(|cause| format!("{name}'s {noun}: {cause}"));
            self.cells.accept(cell, entries)
        });
        let entries = entries.unwrap_or_default();
        let amounts = beside.and_then(|beside| {
            let texts: Vec<_> = self.cells.text(beside)?.split(['|', '\n']).map(trim).collect();
            let (goods, amounts) = (entries.len(), texts.len());
            if goods != amounts && goods > 0 {
                let cause = format!(
                    "{name} has {goods} {noun} and {amounts} amounts beside them, which could be \
                     for each or for the first; write each good with its own, as in flour:2 | yeast:1"
                );
                self.cells.problems.add(beside.place, cause);
            }
            Some((beside, texts))
        });
        let kind = if noun == "inputs" { "ratio for" } else { "amount of" };
        let mut items = Vec::with_capacity(entries.len());
        for (position, entry) in entries.into_iter().enumerate() {
            let good = &entry.good;
            let mut read = |(cell, text): (TableCell<'_>, &str)| {
                let what = format_args!("{name}'s {kind} {good:?}");
                (text != "?").then(|| self.cells.amount(cell, text, what).unwrap_or(Amount::ONE))
            };
            let within = entry.amount.map(|text| read((cell, text)));
            let beside =
                amounts.as_ref().and_then(|(cell, all)| Some((*cell, *all.get(position)?)));
            let beside = beside.map(read);
            if within.zip(beside).is_some_and(|(within, beside)| within != beside) {
                self.cells.problems.add(cell.place, two_amounts(name, good));
            }
            let stated = within.or(beside);
            let item = Item::new(entry.good, stated.unwrap_or(Some(Amount::ONE)), cell.place);
            let spelling = match (within, beside) {
                (None, None) if !entry.is_quoted => Spelling::Bare,
                (Some(_), None) if !entry.is_quoted => Spelling::WithColon,
                _ => Spelling::Exact,
            };
            items.push(Item { spelling, ..item });
        }
        items
    }

    /// People fill a column of amounts with 0 or 1 where it does not apply. Anything else is meant.
    fn refuse_lone_amount(&mut self, amount: Option<TableCell<'_>>, noun: &str) {
        let Some(cell) = amount else { return };
        let text = cell.content.text();
        if !matches!(number::whole(&text.replace(',', ".")), Ok(0_u32 | 1)) {
            let cause = format!(
                "{} has the amount {text:?} and no {noun} beside it; either a good is missing, or \
                 this is for its own good, which is written as in bread:2 under {}",
                self.name,
                if self.role == Role::Producer { "outputs" } else { "inputs" }
            );
            self.cells.problems.add(cell.place, cause);
        }
    }
}

pub(super) fn two_amounts(name: &str, good: &str) -> String {
    format!("{name} has two amounts for {good:?}, and either could be meant; keep one")
}
