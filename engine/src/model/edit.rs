//! Networks that differ from another by one agent. Goods keep their ids.

use std::sync::Arc;

use super::agents::Recipe;
use super::fault::InvalidNetwork;
use super::network::Network;
use super::structure::Extra;
use super::terms::Terms;
use super::validate;
use crate::model::{AgentId, GoodId};
use crate::numbers::{Amount, Money};

impl Network {
    /// Adds an agent after the others of its role. Its name must be new.
    pub(crate) fn with_agent(
        &self,
        recipe: &Recipe<'_>,
    ) -> Result<(Self, AgentId), InvalidNetwork> {
        let is_producer = !recipe.outputs.is_empty();
        let position = if is_producer { self.producer_count() } else { self.agent_count() };
        let mut faults = Vec::new();
        validate::recipe(recipe, AgentId::new(position), &mut faults);

        let mut structure = self.structure.without_agents();
        structure.producer_count = self.producer_count() + usize::from(is_producer);
        structure.copy_agents(&self.structure, 0..position);
        let mut terms = self.terms.with_room(1, recipe.inputs.len());
        terms.insert(position, structure.input_goods.len(), recipe);
        let mut new_goods: Vec<Arc<str>> = Vec::new();
        let name = structure.register(recipe.name.into());
        structure.push_recipe(name, recipe, |name| {
            let mut goods = self.structure.goods.iter().chain(&new_goods);
            GoodId::new(goods.position(|good| **good == *name).unwrap_or_else(|| {
                new_goods.push(name.into());
                self.good_count() + new_goods.len() - 1
            }))
        });
        if !new_goods.is_empty() {
            structure.goods = structure.goods.iter().cloned().chain(new_goods).collect();
        }
        structure.copy_agents(&self.structure, position..self.agent_count());
        Ok((Self::assemble(structure, terms, faults)?, AgentId::new(position)))
    }

    pub(crate) fn without_agent(&self, agent: AgentId) -> Result<Self, InvalidNetwork> {
        let mut structure = self.structure.without_agents();
        structure.producer_count = self.producer_count() - usize::from(self.is_producer(agent));
        structure.copy_agents(&self.structure, 0..agent.index());
        structure.copy_agents(&self.structure, agent.index() + 1..self.agent_count());
        let mut terms = self.terms.clone();
        terms.prices.remove(agent.index());
        terms.quantities.remove(agent.index());
        terms.ratios.drain(self.structure.input_slots(agent));
        Self::assemble(structure, terms, Vec::new())
    }

    /// Sets the amount of the agent's input at this position.
    pub(crate) fn with_input_amount(
        &self,
        agent: AgentId,
        position: usize,
        amount: Amount,
    ) -> Result<Self, InvalidNetwork> {
        let slots = self.structure.input_slots(agent);
        let (whole, fraction) = amount.split();
        let mut terms = self.terms.clone();
        terms.ratios[slots.start + position] = whole;
        if self.slot_amount(slots.start + position).split().1 == fraction {
            return self.with_terms(terms);
        }
        let mut structure = self.structure.copy();
        let extra = &mut structure.agents[agent.index()].extra;
        let extra = extra.get_or_insert_with(|| Arc::new(Extra::none(slots.len())));
        Arc::make_mut(extra).fractions[position] = fraction;
        Self::assemble(structure, terms, Vec::new())
    }

    /// The same network with these agents' quantities replaced, by levels or by no limit.
    pub(crate) fn with_quantities(&self, quantities: impl Iterator<Item = (AgentId, u32)>) -> Self {
        let mut terms = self.terms.clone();
        quantities.for_each(|(agent, quantity)| terms.quantities[agent.index()] = quantity);
        self.with_terms(terms).expect("a level, or no limit, is a valid quantity")
    }

    /// The same network with other required levels for these of the agents that have one.
    #[doc(hidden)]
    #[must_use]
    pub fn with_required(&self, levels: impl Iterator<Item = (AgentId, u32)>) -> Self {
        let mut structure = self.structure.copy();
        for (agent, level) in levels {
            if let Some(extra) =
                structure.agents[agent.index()].extra.as_mut().filter(|extra| extra.required > 0)
            {
                Arc::make_mut(extra).required = level;
            }
        }
        Self::assemble(structure, self.terms.clone(), Vec::new()).expect("its terms are the same")
    }

    /// Other terms, with each fixed cost replaced too.
    pub(crate) fn with_fixed_costs(
        &self,
        terms: Terms,
        fixed_cost: impl Fn(Money) -> Money,
    ) -> Result<Self, InvalidNetwork> {
        let mut structure = self.structure.copy();
        for extra in structure.agents.iter_mut().filter_map(|member| member.extra.as_mut()) {
            Arc::make_mut(extra).fixed_cost = fixed_cost(extra.fixed_cost);
        }
        Self::assemble(structure, terms, Vec::new())
    }
}
