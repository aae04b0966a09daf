//! The numbers of a network that draws and changes replace.

use super::agents::Recipe;
use super::structure::Structure;
use crate::numbers::{Amount, Money};

/// A network's prices, quantities and ratios as flat lists.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Terms {
    /// Each agent's cost or value.
    pub prices: Vec<Money>,
    /// Each agent's capacity or demand.
    pub quantities: Vec<u32>,
    /// Each input's ratio, agent after agent. A consumer of the paper's model has one, which is 1.
    /// Of an amount with a fraction this is the whole part, and the network keeps the fraction.
    pub ratios: Vec<u32>,
}

impl Terms {
    pub(super) fn insert(&mut self, position: usize, first_slot: usize, recipe: &Recipe<'_>) {
        self.prices.insert(position, recipe.price);
        self.quantities.insert(position, recipe.quantity);
        self.ratios.extend(recipe.inputs.iter().map(|(_, amount)| amount.split().0));
        self.ratios[first_slot..].rotate_right(recipe.inputs.len());
    }

    /// A copy that takes so many more agents and inputs without moving.
    pub(super) fn with_room(&self, agents: usize, inputs: usize) -> Self {
        fn copy<T: Copy>(list: &[T], room: usize) -> Vec<T> {
            let mut copy = Vec::with_capacity(list.len() + room);
            copy.extend_from_slice(list);
            copy
        }
        let (prices, quantities) = (copy(&self.prices, agents), copy(&self.quantities, agents));
        Self { prices, quantities, ratios: copy(&self.ratios, inputs) }
    }

    #[inline]
    pub(super) fn covers(&self, structure: &Structure) -> bool {
        let (agents, inputs) = (structure.agents.len(), structure.input_goods.len());
        (self.prices.len(), self.quantities.len(), self.ratios.len()) == (agents, agents, inputs)
    }

    /// The exact amount of an input.
    #[inline]
    pub(super) fn amount(&self, structure: &Structure, slot: usize) -> Amount {
        let fraction = structure.fractions.get(slot).copied().unwrap_or_default();
        Amount::from(self.ratios[slot]).saturating_add(fraction)
    }
}
