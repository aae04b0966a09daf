//! A valid network, and what can be asked of it.

use std::collections::HashMap;
use std::sync::Arc;

use super::agents::{Consumer, NoSurplus, Producer, Recipe};
use super::fault::{Fault, InvalidNetwork};
use super::structure::{Founders, Structure};
use super::terms::Terms;
use super::{beyond, validate};
use crate::model::limits::UNLIMITED;
use crate::model::{AgentId, GoodId};
use crate::numbers::{Amount, Money};

/// A valid supply network: who makes and wants what, at which prices and in which quantities.
///
/// Every agent is seen the same way: it has a whole level from 0 to its
/// [`quantity`](Self::quantity), and per unit of level it buys its
/// [`input_amounts`](Self::input_amounts) and makes its [`outputs`](Self::outputs). A consumer has
/// no output.
///
/// In the paper's model, a producer makes one unit of one [`output`](Self::output) from whole
/// [`inputs`](Self::inputs), and a consumer takes one unit of one good.
/// [`beyond_paper`](Self::beyond_paper) says whether a network is of that kind.
///
/// Networks made by [`with_terms`](Self::with_terms) share their names and topology, so a sweep
/// pays for those once.
#[derive(Clone, Debug)]
pub struct Network {
    pub(crate) structure: Arc<Structure>,
    pub(crate) terms: Terms,
    is_papers: bool,
}

impl Network {
    /// Builds a network.
    ///
    /// # Errors
    /// Lists each empty or repeated name, good listed twice, zero amount, negative fixed cost, and
    /// number beyond the [`limits`](crate::limits).
    pub fn new(
        name: &str,
        producers: &[Producer],
        consumers: &[Consumer],
    ) -> Result<Self, InvalidNetwork> {
        let recipes =
            || producers.iter().map(Recipe::from).chain(consumers.iter().map(Recipe::from));
        let names = recipes().map(|recipe| recipe.name.into()).collect();
        let mut structure = Structure {
            founders: Arc::new(Founders { network: name.into(), names, ..Founders::default() }),
            producer_count: producers.len(),
            ..Structure::default()
        };
        let mut terms = Terms { prices: Vec::new(), quantities: Vec::new(), ratios: Vec::new() };
        let mut faults = validate::repeated_names(&structure.founders.names);
        let (mut ids, mut goods) = (HashMap::new(), Vec::new());
        for (index, recipe) in recipes().enumerate() {
            validate::recipe(&recipe, AgentId::new(index), &mut faults);
            terms.insert(index, terms.ratios.len(), &recipe);
            structure.push_recipe(index as u32, &recipe, |good| {
                *ids.entry(good).or_insert_with(|| {
                    goods.push(Arc::<str>::from(good));
                    GoodId::new(goods.len() - 1)
                })
            });
        }
        structure.goods = goods.into();
        Self::assemble(structure, terms, faults)
    }

    /// The same network, in which these goods must balance exactly.
    ///
    /// # Errors
    /// Lists each name that is no good of the network.
    pub fn with_no_surplus(&self, no_surplus: NoSurplus) -> Result<Self, InvalidNetwork> {
        let faults = validate::no_surplus(&no_surplus, &self.structure.goods);
        let mut structure = self.structure.copy();
        Arc::make_mut(&mut structure.founders).no_surplus = no_surplus;
        Self::assemble(structure, self.terms.clone(), faults)
    }

    /// The same network, in which just these goods may be left over, whoever makes or uses them.
    #[doc(hidden)]
    #[must_use]
    pub fn with_surplus(&self, is_allowed: impl Fn(GoodId) -> bool) -> Self {
        let mut structure = self.structure.copy();
        Arc::make_mut(&mut structure.founders).surplus =
            Some(self.goods().map(is_allowed).collect());
        Self::assemble(structure, self.terms.clone(), Vec::new()).expect("its numbers are the same")
    }

    /// The same agents and goods with other prices, quantities and ratios.
    ///
    /// # Errors
    /// Lists each number that [`new`](Self::new) would refuse, or lists of the wrong length.
    #[inline]
    pub fn with_terms(&self, terms: Terms) -> Result<Self, InvalidNetwork> {
        Self::validated(Arc::clone(&self.structure), terms, Vec::new())
    }

    /// Finishes a structure whose agents were pushed one by one, and gave these faults.
    pub(super) fn assemble(
        mut structure: Structure,
        terms: Terms,
        faults: Vec<Fault>,
    ) -> Result<Self, InvalidNetwork> {
        InvalidNetwork::unless_empty(structure.connect())?;
        Self::validated(Arc::new(structure), terms, faults)
    }

    #[inline]
    fn validated(
        structure: Arc<Structure>,
        terms: Terms,
        mut faults: Vec<Fault>,
    ) -> Result<Self, InvalidNetwork> {
        if faults.is_empty() && beyond::is_plainly_papers(&structure, &terms) {
            return Ok(Self { structure, terms, is_papers: true });
        }
        validate::terms(&terms, &structure, &mut faults);
        InvalidNetwork::unless_empty(faults)?;
        let is_papers = structure.is_plain && beyond::numbers(&structure, &terms).is_none();
        Ok(Self { structure, terms, is_papers })
    }

    /// Whether this is a network of the paper's model, within the limits of the paper's methods.
    #[inline]
    pub(crate) fn is_papers(&self) -> bool {
        self.is_papers
    }

    /// The first agent and feature that the paper's methods cannot take, in words: one that the
    /// paper's model lacks, or a number beyond those methods' [`limits`](crate::limits).
    #[inline]
    pub fn beyond_paper(&self) -> Option<String> {
        if self.is_papers { None } else { beyond::describe(&self.structure, &self.terms) }
    }

    /// All prices, quantities and ratios.
    #[inline]
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The network's name.
    pub fn name(&self) -> &str {
        &self.structure.founders.network
    }

    /// The number of producers and consumers.
    #[inline]
    pub fn agent_count(&self) -> usize {
        self.structure.agents.len()
    }

    /// The number of producers, which come first.
    #[inline]
    pub fn producer_count(&self) -> usize {
        self.structure.producer_count
    }

    /// The number of goods.
    #[inline]
    pub fn good_count(&self) -> usize {
        self.structure.goods.len()
    }

    /// The number of pairs of a seller and a buyer of one good.
    pub fn link_count(&self) -> u64 {
        self.structure.link_count()
    }

    /// All agents, in order.
    #[inline]
    pub fn agents(
        &self,
    ) -> impl DoubleEndedIterator<Item = AgentId> + ExactSizeIterator + Clone + use<> {
        (0..self.agent_count()).map(AgentId::new)
    }

    /// All goods, in order of first mention.
    #[inline]
    pub fn goods(
        &self,
    ) -> impl DoubleEndedIterator<Item = GoodId> + ExactSizeIterator + Clone + use<> {
        (0..self.good_count()).map(GoodId::new)
    }

    /// All goods, each after every good that goes into it, but for one step of each loop.
    #[inline]
    pub fn goods_upstream_first(&self) -> &[GoodId] {
        &self.structure.order.upstream_first
    }

    /// Whether some good goes, by one step or several, into making itself.
    #[inline]
    pub fn has_loop(&self) -> bool {
        self.structure.has_loop()
    }

    /// A good's tier: 1 + the highest tier among its producers' inputs that come before it.
    pub fn tier(&self, good: GoodId) -> u32 {
        self.structure.order.tiers[good.index()]
    }

    /// An agent's name.
    pub fn agent_name(&self, agent: AgentId) -> &str {
        self.structure.agent_name(agent)
    }

    /// A good's name.
    pub fn good_name(&self, good: GoodId) -> &str {
        &self.structure.goods[good.index()]
    }

    /// The agent with this name, by a linear search.
    pub fn find_agent(&self, name: &str) -> Option<AgentId> {
        self.agents().find(|&agent| self.agent_name(agent) == name)
    }

    /// The good with this name, by a linear search.
    pub fn find_good(&self, name: &str) -> Option<GoodId> {
        self.goods().find(|&good| self.good_name(good) == name)
    }

    /// Whether the agent is a producer.
    #[inline]
    pub fn is_producer(&self, agent: AgentId) -> bool {
        agent.index() < self.producer_count()
    }

    /// A producer's cost or a consumer's value, per unit.
    #[inline]
    pub fn price(&self, agent: AgentId) -> Money {
        self.terms.prices[agent.index()]
    }

    /// What a unit of the agent's level takes from the total value: its cost, or minus its value.
    #[inline]
    pub fn unit_cost(&self, agent: AgentId) -> Money {
        if self.is_producer(agent) { self.price(agent) } else { -self.price(agent) }
    }

    /// A producer's capacity or a consumer's demand, or [`UNLIMITED`].
    #[inline]
    pub fn quantity(&self, agent: AgentId) -> u32 {
        self.terms.quantities[agent.index()]
    }

    /// What the agent pays once if its level is above 0.
    #[inline]
    pub fn fixed_cost(&self, agent: AgentId) -> Money {
        self.structure.extra(agent).map_or(Money::ZERO, |extra| extra.fixed_cost)
    }

    /// The agent's level is 0 or at least this. Above its quantity, that keeps it idle.
    #[inline]
    pub fn minimum(&self, agent: AgentId) -> u32 {
        self.structure.extra(agent).map_or(0, |extra| extra.minimum)
    }

    /// The least level that a plan must give the agent. What a plan misses of these levels is its
    /// **shortfall**, and a best plan has the least before it has the greatest value.
    #[inline]
    pub fn required(&self, agent: AgentId) -> u32 {
        match self.stated_required(agent) {
            UNLIMITED if self.quantity(agent) == UNLIMITED => 0,
            UNLIMITED => self.quantity(agent),
            level => level,
        }
    }

    /// The same as it was given: [`UNLIMITED`] stands for the agent's whole quantity.
    #[inline]
    pub fn stated_required(&self, agent: AgentId) -> u32 {
        self.structure.extra(agent).map_or(0, |extra| extra.required)
    }

    /// Whether any agent has a required level.
    #[inline]
    pub fn has_required(&self) -> bool {
        self.structure.has_required
    }

    /// Whether it has required levels, or stands for a network with places or periods.
    #[doc(hidden)]
    #[inline]
    pub fn is_planned(&self) -> bool {
        self.has_required() || self.is_expanded()
    }

    /// Whether it stands for a network with places, periods or set-ups.
    #[doc(hidden)]
    #[inline]
    pub fn is_expanded(&self) -> bool {
        self.structure.founders.surplus.is_some()
    }

    /// Whether the good may be left over, at no cost. That is so if somebody makes it in an amount
    /// other than 1, beside another output or with a minimum above 1, or uses a fraction of it,
    /// unless it is in [`no_surplus`](Self::no_surplus).
    #[inline]
    pub fn allows_surplus(&self, good: GoodId) -> bool {
        self.structure.allows_surplus.get(good.index()) == Some(&true)
    }

    /// The goods that may be left over on an agent's account, unless they were told to balance.
    pub(crate) fn goods_in_lots(&self, agent: AgentId) -> impl Iterator<Item = GoodId> {
        let goods = self.structure.agents[agent.index()].goods_in_lots(&self.structure.input_goods);
        goods.filter(|_| self.structure.founders.surplus.is_none())
    }

    /// The goods that were told to balance exactly.
    pub fn no_surplus(&self) -> &NoSurplus {
        &self.structure.founders.no_surplus
    }

    /// The goods that the agent makes, each with its amount per unit of level.
    #[inline]
    pub fn outputs(&self, agent: AgentId) -> impl Iterator<Item = (GoodId, Amount)> + Clone {
        self.structure.agents[agent.index()].outputs()
    }

    /// The goods that the agent buys, each with its exact amount per unit of level.
    #[inline]
    pub fn input_amounts(
        &self,
        agent: AgentId,
    ) -> impl ExactSizeIterator<Item = (GoodId, Amount)> + Clone {
        let slots = self.structure.input_slots(agent);
        slots.map(|slot| (self.structure.input_goods[slot], self.slot_amount(slot)))
    }

    /// The producers of a good, in agent order, each with its amount per unit of level.
    pub fn seller_amounts(
        &self,
        good: GoodId,
    ) -> impl ExactSizeIterator<Item = (AgentId, Amount)> + Clone {
        let amounts =
            self.structure.sellers.range(good.index()).map(|offer| self.offer_amount(offer));
        self.sellers(good).iter().copied().zip(amounts)
    }

    /// The agents that buy a good, in agent order, each with its exact amount per unit of level.
    pub fn buyer_amounts(
        &self,
        good: GoodId,
    ) -> impl ExactSizeIterator<Item = (AgentId, Amount)> + Clone {
        let buyers = self.structure.buyers[good.index()].iter();
        buyers.map(|&(agent, slot)| (agent, self.slot_amount(slot as usize)))
    }

    #[inline]
    pub(crate) fn slot_amount(&self, slot: usize) -> Amount {
        self.terms.amount(&self.structure, slot)
    }

    #[inline]
    pub(crate) fn offer_amount(&self, offer: usize) -> Amount {
        self.structure.offer_amounts.get(offer).copied().unwrap_or(Amount::ONE)
    }

    /// The good that the agent sells, if it is a producer: the first of its
    /// [`outputs`](Self::outputs).
    #[inline]
    pub fn output(&self, agent: AgentId) -> Option<GoodId> {
        self.structure.agents[agent.index()].output
    }

    /// The goods that the agent buys, each with the whole units it needs per unit of level.
    /// [`input_amounts`](Self::input_amounts) adds any fractions.
    #[inline]
    pub fn inputs(&self, agent: AgentId) -> impl ExactSizeIterator<Item = (GoodId, u32)> + Clone {
        let slots = self.structure.input_slots(agent);
        let goods = self.structure.input_goods[slots.clone()].iter().copied();
        goods.zip(self.terms.ratios[slots].iter().copied())
    }

    /// The producers of a good, in agent order.
    #[inline]
    pub fn sellers(&self, good: GoodId) -> &[AgentId] {
        &self.structure.sellers[good.index()]
    }

    /// The agents that buy a good, in agent order, each with its whole ratio.
    #[inline]
    pub fn buyers(&self, good: GoodId) -> impl ExactSizeIterator<Item = (AgentId, u32)> + Clone {
        let buyers = self.structure.buyers[good.index()].iter();
        buyers.map(|&(agent, slot)| (agent, self.terms.ratios[slot as usize]))
    }

    /// The producers, as [`new`](Self::new) takes them.
    pub fn producers(&self) -> Vec<Producer> {
        let describe = |agent| {
            let mut outputs = self.outputs(agent);
            let (output, amount) = outputs.next()?;
            let (name, cost) = (self.agent_name(agent), self.price(agent));
            let producer = Producer::new(name, self.good_name(output), cost, self.quantity(agent))
                .with_output_amount(amount)
                .with_fixed_cost(self.fixed_cost(agent))
                .with_minimum(self.minimum(agent))
                .with_required(self.stated_required(agent));
            let producer = outputs.fold(producer, |producer, (good, amount)| {
                producer.with_by_product(self.good_name(good), amount)
            });
            Some(self.input_amounts(agent).fold(producer, |producer, (good, amount)| {
                producer.with_input_amount(self.good_name(good), amount)
            }))
        };
        self.agents().filter_map(describe).collect()
    }

    /// The consumers, as [`new`](Self::new) takes them.
    pub fn consumers(&self) -> Vec<Consumer> {
        let describe = |agent| {
            let mut inputs = self.input_amounts(agent);
            let (good, amount) = inputs.next()?;
            let (name, value) = (self.agent_name(agent), self.price(agent));
            let consumer = Consumer::new(name, self.good_name(good), value, self.quantity(agent))
                .with_amount(amount)
                .with_fixed_cost(self.fixed_cost(agent))
                .with_minimum(self.minimum(agent))
                .with_required(self.stated_required(agent));
            Some(inputs.fold(consumer, |consumer, (good, amount)| {
                consumer.with_input_amount(self.good_name(good), amount)
            }))
        };
        self.agents().skip(self.producer_count()).filter_map(describe).collect()
    }
}
