//! A bill of materials, and which agents its parents stand for.

mod recipes;

use std::collections::HashMap;
use std::path::PathBuf;

use chainsum_engine::Amount;
use chainsum_engine::limits::{MAX_AGENTS, MAX_INPUTS};
pub(crate) use recipes::{Parent, Recipe};

use crate::draft::{Draft, DraftAgent};
use crate::origin::Notes;
use crate::source::{MAX_FILE_BYTES, Place, Problems, namesake, nearest_name};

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

/// The agents that a name can stand for.
#[derive(Default)]
struct Meanings {
    agent: Option<usize>,
    makers: Vec<usize>,
    by_product_makers: Vec<usize>,
}

impl Bom {
    pub(crate) fn apply(&self, draft: &mut Draft, problems: &mut Problems) {
        problems.labels.bom.clone_from(&self.label);
        draft.settle_places();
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
}
