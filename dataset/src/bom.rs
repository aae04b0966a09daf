//! A bill of materials, and how its lines become agents' inputs.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use chainsum_engine::limits::{MAX_AGENTS, MAX_INPUTS, UNLIMITED};
use chainsum_engine::{Amount, Money};

use crate::draft::{Draft, DraftAgent, Item};
use crate::origin::{AgentPlaces, Notes};
use crate::source::{MAX_FILE_BYTES, Place, Problems, namesake, nearest_name};
use crate::stated::Role;

/// Each guess at an unknown parent searches all names, so only so many get one.
const GUESSED: usize = 10;

/// A bill of materials: a table with a row per parent, component and quantity.
///
/// Each row gives an input to the agent that the parent names, or else to every producer of that
/// good. [`load_with_bom`](crate::load_with_bom) joins it to a network.
#[derive(Clone, Debug, Default)]
pub struct Bom {
    pub(crate) label: String,
    pub(crate) file: Option<PathBuf>,
    pub(crate) parents: Vec<Parent>,
    pub(crate) notes: Notes,
}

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

/// The agents that a name can stand for.
#[derive(Default)]
struct Meanings {
    agent: Option<usize>,
    makers: Vec<usize>,
    by_product_makers: Vec<usize>,
}

impl Bom {
    pub(crate) fn apply(&self, draft: &mut Draft, problems: &mut Problems) {
        problems.set_bom_label(&self.label);
        draft.without_bom = None;
        let mut notes = self.notes.clone();
        let recipients = self.recipients(draft, &mut notes, problems);
        if let Some(cause) = self.excess(&recipients, draft) {
            return problems.add(Place::default().in_bom(), cause);
        }
        let mut choices = Vec::new();
        for (parent, agents) in self.parents.iter().zip(recipients) {
            for agent in agents {
                choices.extend(parent.give(&mut draft.agents[agent], &mut notes, problems));
            }
        }
        draft.agents.append(&mut choices);
        draft.notes.append(notes);
    }

    /// A few lines for many producers could take more memory than there is.
    fn excess(&self, recipients: &[Vec<usize>], draft: &Draft) -> Option<String> {
        let (mut inputs, mut bytes, mut choices) = (0_usize, 0_usize, 0_usize);
        for (parent, agents) in self.parents.iter().zip(recipients) {
            let items = || parent.recipes.iter().flat_map(|recipe| &recipe.components);
            inputs += items().count() * agents.len();
            bytes += items().map(|item| item.good.len()).sum::<usize>() * agents.len();
            if parent.recipes.len() > 1 {
                let names =
                    agents.iter().map(|&at| 2 * (draft.agents[at].name.len() + parent.name.len()));
                let labels = parent.recipes.iter().map(|recipe| recipe.label.len());
                choices += parent.recipes.len() * agents.len();
                bytes += names.sum::<usize>() * parent.recipes.len()
                    + labels.sum::<usize>() * agents.len();
            }
        }
        (inputs > MAX_INPUTS || bytes as u64 > MAX_FILE_BYTES || choices > MAX_AGENTS).then(|| {
            format!(
                "gives {inputs} inputs and {choices} choices of recipe, with {bytes} bytes of names; \
                 the limits are {MAX_INPUTS}, {MAX_AGENTS} and {MAX_FILE_BYTES}"
            )
        })
    }

    /// For each parent, the agents that get its components.
    fn recipients(
        &self,
        draft: &Draft,
        notes: &mut Notes,
        problems: &mut Problems,
    ) -> Vec<Vec<usize>> {
        let mut names = HashMap::<&str, Meanings>::with_capacity(draft.agents.len());
        for (index, agent) in draft.agents.iter().enumerate() {
            names.entry(&agent.name).or_default().agent = Some(index);
            for (position, output) in agent.outputs.iter().enumerate() {
                let Meanings { makers, by_product_makers, .. } =
                    names.entry(&output.good).or_default();
                if position == 0 { makers } else { by_product_makers }.push(index);
            }
        }
        let mut unknown = 0;
        let find = |parent: &Parent| {
            let Parent { name, place, .. } = parent;
            if let Some(meanings) = names.get(&**name) {
                return parent.choose(meanings, &draft.agents, notes);
            }
            unknown += 1;
            let goods =
                draft.agents.iter().flat_map(|agent| &agent.outputs).map(|item| &*item.good);
            let known = draft.agents.iter().map(|agent| &*agent.name).chain(goods);
            let cause = format_args!("the parent {name:?} is no agent, and nobody makes it");
            if let Some(one) = draft.shared_names.get(name) {
                let cause = format!(
                    "{name} has several goods, and this could be for one of them or for all; name \
                     the one, as in {one:?}"
                );
                problems.add(*place, cause);
            } else if let Some(meant) =
                (unknown <= GUESSED).then(|| nearest_name(name, known.clone())).flatten()
            {
                problems.add(*place, format_args!("{cause}; did you mean {meant:?}?"));
            } else {
                notes.add_for_row(*place, || {
                    let advice = namesake(name, known).map(|it| format!("; did you mean {it:?}?"));
                    format!("{cause}, so its rows are not used{}", advice.unwrap_or_default())
                });
            }
            Vec::new()
        };
        self.parents.iter().map(find).collect()
    }
}

impl Parent {
    fn choose(&self, meanings: &Meanings, agents: &[DraftAgent], notes: &mut Notes) -> Vec<usize> {
        let (Meanings { agent, makers, by_product_makers }, name) = (meanings, &self.name);
        if let Some(agent) = *agent {
            if let Some(&other) = makers.iter().find(|&&maker| maker != agent) {
                notes.add_for_row(self.place, || {
                    let other = &agents[other].name;
                    format!(
                        "the parent {name:?} is an agent and also a good; its components went to \
                         that agent alone, and not to {other}, which makes the good"
                    )
                });
            }
            return vec![agent];
        }
        let makers = [&**makers, by_product_makers].concat();
        let in_batches = |agent: &&DraftAgent| {
            agent.outputs.len() > 1 || agent.outputs[0].amount != Some(Amount::ONE)
        };
        let is_open = self.recipes.iter().any(|recipe| recipe.base.is_none());
        if let Some(agent) =
            makers.iter().map(|&maker| &agents[maker]).find(in_batches).filter(|_| is_open)
        {
            notes.add_for_row(self.place, || {
                format!(
                    "{0} makes {name:?} in batches or beside another good, so these quantities \
                     could be for a batch or for a unit; they were taken for a batch, which the \
                     parent {0:?} would say",
                    agent.name
                )
            });
        }
        makers
    }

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
    fn give(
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
