//! How a parent's recipes become an agent's inputs.

use std::collections::HashSet;

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{Amount, Money};

use crate::draft::{DraftAgent, Item};
use crate::origin::{AgentPlaces, Notes};
use crate::source::{Place, Problems};
use crate::stated::Role;
use crate::written::draft::Situation;

/// All the lines of one parent.
#[derive(Clone, Debug)]
pub(crate) struct Parent {
    pub name: String,
    pub place: Place,
    /// The ways to make it.
    pub recipes: Vec<Recipe>,
}

#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    pub label: String,
    /// How much of the parent the components make. By default they are for a unit of its level.
    pub base: Option<Amount>,
    pub components: Vec<Item>,
}

impl Parent {
    /// What a unit of the agent's level is, counted as base quantities are.
    fn batch(&self, agent: &DraftAgent, notes: &mut Notes) -> Amount {
        if let Some(output) = agent.outputs.iter().find(|item| item.good == self.name) {
            return output.amount_or_one();
        }
        // The parent is the agent, so a base quantity of 1 is one batch.
        let mut bases = self.recipes.iter().filter_map(|recipe| recipe.base);
        let Some(output) =
            agent.outputs.first().filter(|_| bases.clone().any(|it| it != Amount::ONE))
        else {
            return Amount::ONE;
        };
        let batch = output.amount_or_one();
        if batch != Amount::ONE && bases.any(|base| base != batch) {
            notes.add_for_row(self.place, || {
                let (name, good) = (&self.name, &output.good);
                format!(
                    "{name}'s base quantity was taken for units of {good:?}, and not for batches"
                )
            });
        }
        batch
    }

    /// With several recipes, the agent needs one unit of a new good, and each recipe becomes a free
    /// producer of that. So they share the agent's capacity, fixed cost and minimum.
    pub fn give(
        &self,
        agent: &mut DraftAgent,
        notes: &mut Notes,
        problems: &mut Problems,
    ) -> Vec<DraftAgent> {
        let own: HashSet<&str> = agent.inputs.iter().map(|item| &*item.good).collect();
        let mut items = self.recipes.iter().flat_map(|recipe| &recipe.components);
        if let Some(item) = items.find(|item| own.contains(&*item.good)) {
            notes.add_for_row(item.place, || {
                format!(
                    "{} has the input {:?} already; the two were added up",
                    agent.name, item.good
                )
            });
        }
        let batch = self.batch(agent, notes);
        if let [recipe] = &self.recipes[..] {
            agent.inputs.extend(recipe.for_batch(batch, notes, problems));
            agent.add_up_inputs();
            return Vec::new();
        }
        let (name, place) = (&self.name, self.place);
        let any = Item::new(format!("{name} recipe of {}", agent.name), Some(Amount::ONE), place);
        agent.inputs.push(any.clone());
        let there = agent.situation.as_ref().and_then(|situation| situation.place.clone());
        let choice = |recipe: &Recipe| {
            let mut choice = DraftAgent {
                role: Role::Producer,
                name: format!("{} ({name} recipe {})", agent.name, recipe.label),
                outputs: vec![any.clone()],
                inputs: recipe.for_batch(batch, notes, problems),
                price: Some(Money::ZERO),
                quantity: Some(UNLIMITED),
                fixed_cost: None,
                minimum: None,
                required: None,
                situation: Situation { place: there.clone(), ..Situation::default() }
                    .unless_plain(),
                places: AgentPlaces { name: place, good: place, ..AgentPlaces::default() },
            };
            choice.add_up_inputs();
            choice
        };
        self.recipes.iter().map(choice).collect()
    }
}

impl Recipe {
    /// The components for so much of the parent.
    fn for_batch(&self, batch: Amount, notes: &mut Notes, problems: &mut Problems) -> Vec<Item> {
        let mut items = self.components.clone();
        let Some(base) = self.base else { return items };
        let wide = |amount: Amount| u128::from(amount.micros());
        for Item { good, amount, place, .. } in &mut items {
            let total = amount.map_or(0, wide) * wide(batch);
            let micros = u64::try_from((total + wide(base) / 2) / wide(base)).unwrap_or(u64::MAX);
            if micros == 0 && total > 0 {
                let cause = format!("less than a millionth of {good:?} goes into one unit");
                problems.add(
                    *place,
                    cause + "; count it in a smaller unit, or state the agent for a batch",
                );
            } else if !total.is_multiple_of(wide(base)) {
                let exact = total as f64 / wide(base) as f64 / Amount::SCALE as f64;
                notes.add_rounding(*place, exact, Money::from_wide_micros(micros.into()));
            }
            *amount = Some(Amount::from_micros(micros.max(1)));
        }
        items
    }
}
