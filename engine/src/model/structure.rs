//! The names and topology of a network, and the numbers that are never drawn. All its draws
//! share them.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use super::agents::{NoSurplus, Recipe};
use super::cache::Cache;
use super::fault::Fault;
use super::order::Order;
use crate::model::limits::{MAX_AGENTS, MAX_INPUTS};
use crate::model::{AgentId, GoodId};
use crate::numbers::lists::Lists;
use crate::numbers::{Amount, Money};

/// What a network hands on, without a copy, to those that changes make of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Founders {
    pub network: Box<str>,
    pub names: Vec<Box<str>>,
    pub no_surplus: NoSurplus,
    /// For each good, whether it may be left over, if that is said outright.
    pub surplus: Option<Vec<bool>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    /// Its place among the founders' names, which those of the newcomers follow.
    name: u32,
    /// The first of its outputs.
    pub output: Option<GoodId>,
    pub input_slots: Range<u32>,
    pub extra: Option<Arc<Extra>>,
}

/// What an agent has beyond the paper's model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Extra {
    pub output_amount: Amount,
    pub by_products: Vec<(GoodId, Amount)>,
    /// What each input needs beyond its whole ratio.
    pub fractions: Vec<Amount>,
    pub fixed_cost: Money,
    pub minimum: u32,
    pub required: u32,
}

impl Extra {
    /// That of an agent of the paper's model.
    pub fn none(inputs: usize) -> Self {
        Self {
            output_amount: Amount::ONE,
            by_products: Vec::new(),
            fractions: vec![Amount::ZERO; inputs],
            fixed_cost: Money::ZERO,
            minimum: 0,
            required: 0,
        }
    }

    /// Whether it changes anything. A minimum of 1 is kept only to be written back.
    fn matters(&self) -> bool {
        self.output_amount != Amount::ONE
            || !self.by_products.is_empty()
            || self.fractions.iter().any(|&fraction| fraction != Amount::ZERO)
            || self.fixed_cost != Money::ZERO
            || self.minimum > 1
            || self.required > 0
    }
}

impl Member {
    #[inline]
    pub fn outputs(&self) -> impl Iterator<Item = (GoodId, Amount)> + Clone {
        let (amount, by_products) = match self.extra.as_deref() {
            None => (Amount::ONE, &[][..]),
            Some(extra) => (extra.output_amount, &*extra.by_products),
        };
        self.output.map(|good| (good, amount)).into_iter().chain(by_products.iter().copied())
    }

    /// The goods that may be left over on its account.
    pub fn goods_in_lots(&self, input_goods: &[GoodId]) -> impl Iterator<Item = GoodId> {
        let extra = self.extra.as_deref();
        let are_lots =
            extra.is_some_and(|extra| !extra.by_products.is_empty() || extra.minimum > 1);
        let made = self.outputs().filter(move |&(_, amount)| are_lots || amount != Amount::ONE);
        let fractions =
            self.input_slots.clone().zip(extra.map_or(&[][..], |extra| &extra.fractions));
        let used = fractions.filter(|&(_, &fraction)| fraction != Amount::ZERO);
        made.map(|(good, _)| good).chain(used.map(|(slot, _)| input_goods[slot as usize]))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Structure {
    pub founders: Arc<Founders>,
    pub newcomers: Vec<Arc<str>>,
    pub agents: Vec<Member>,
    pub producer_count: usize,
    pub goods: Arc<[Arc<str>]>,
    /// The good of each input slot.
    pub input_goods: Vec<GoodId>,

    // `connect` works out the rest.
    /// Each good's sellers. A place among all their items is an **offer**.
    pub sellers: Lists<AgentId>,
    /// Each good's buyers with their input slots.
    pub buyers: Lists<(AgentId, u32)>,
    pub order: Order,
    /// Whether the paper's model has all that is here.
    pub is_plain: bool,
    pub has_required: bool,
    /// For each offer, input slot and good. They are empty if no agent has an [`Extra`].
    pub offer_amounts: Vec<Amount>,
    pub fractions: Vec<Amount>,
    pub allows_surplus: Vec<bool>,
    pub links: u64,
    /// For `lbp`'s graph and tree.
    pub caches: [Cache; 2],
}

impl Structure {
    /// The same names and goods, with room for these agents and one more.
    pub fn without_agents(&self) -> Self {
        Self {
            founders: Arc::clone(&self.founders),
            newcomers: Vec::new(),
            agents: Vec::with_capacity(self.agents.len() + 1),
            producer_count: 0,
            goods: Arc::clone(&self.goods),
            input_goods: Vec::with_capacity(self.input_goods.len() + 8),
            sellers: Lists::default(),
            buyers: Lists::default(),
            order: Order::default(),
            is_plain: false,
            has_required: false,
            offer_amounts: Vec::new(),
            fractions: Vec::new(),
            allows_surplus: Vec::new(),
            links: 0,
            caches: Default::default(),
        }
    }

    /// A copy that is yet to be connected.
    pub fn copy(&self) -> Self {
        let mut copy = Self { producer_count: self.producer_count, ..self.without_agents() };
        copy.copy_agents(self, 0..self.agents.len());
        copy
    }

    #[inline]
    pub fn agent_name(&self, agent: AgentId) -> &str {
        let (name, founders) = (self.agents[agent.index()].name as usize, &self.founders.names);
        if name < founders.len() { &founders[name] } else { &self.newcomers[name - founders.len()] }
    }

    #[inline]
    pub fn extra(&self, agent: AgentId) -> Option<&Extra> {
        self.agents[agent.index()].extra.as_deref()
    }

    #[inline]
    pub fn input_slots(&self, agent: AgentId) -> Range<usize> {
        let slots = &self.agents[agent.index()].input_slots;
        slots.start as usize..slots.end as usize
    }

    #[inline]
    pub fn inputs(&self, agent: AgentId) -> &[GoodId] {
        &self.input_goods[self.input_slots(agent)]
    }

    #[inline]
    pub fn link_count(&self) -> u64 {
        self.links
    }

    #[inline]
    pub fn has_loop(&self) -> bool {
        self.order.before_loops < self.goods.len()
    }

    /// Keeps a newcomer's name, and gives its place.
    pub fn register(&mut self, name: Arc<str>) -> u32 {
        self.newcomers.push(name);
        (self.founders.names.len() + self.newcomers.len() - 1) as u32
    }

    pub fn push_recipe<'a>(
        &mut self,
        name: u32,
        recipe: &Recipe<'a>,
        mut intern: impl FnMut(&'a str) -> GoodId,
    ) {
        let mut outputs = recipe.outputs.iter().map(|&(good, amount)| (intern(good), amount));
        let first = outputs.next();
        let by_products: Vec<_> = outputs.collect();
        let output_amount = first.map_or(Amount::ONE, |(_, amount)| amount);
        let fractions = recipe.inputs.iter().map(|(_, amount)| amount.split().1);
        let Recipe { fixed_cost, minimum, required, .. } = *recipe;
        let is_usual = (output_amount, fixed_cost) == (Amount::ONE, Money::ZERO)
            && (minimum, required) == (0, 0)
            && by_products.is_empty()
            && fractions.clone().all(|fraction| fraction == Amount::ZERO);
        let extra = (!is_usual).then(|| {
            let fractions = fractions.collect();
            Arc::new(Extra { output_amount, by_products, fractions, fixed_cost, minimum, required })
        });
        let start = self.input_goods.len() as u32;
        self.input_goods.extend(recipe.inputs.iter().map(|&(good, _)| intern(good)));
        let input_slots = start..self.input_goods.len() as u32;
        self.agents.push(Member { name, output: first.map(|(good, _)| good), input_slots, extra });
    }

    #[inline]
    pub fn copy_agent(&mut self, from: &Self, agent: AgentId) {
        self.copy_agents(from, agent.index()..agent.index() + 1);
    }

    /// Appends agents of another structure. All must come from networks with the same founders.
    pub fn copy_agents(&mut self, from: &Self, agents: Range<usize>) {
        let members = &from.agents[agents];
        let (Some(first), Some(last)) = (members.first(), members.last()) else { return };
        if !Arc::ptr_eq(&self.founders, &from.founders) {
            debug_assert!(self.agents.is_empty());
            self.founders = Arc::clone(&from.founders);
        }
        let (start, end) = (first.input_slots.start, last.input_slots.end);
        let (new_start, founders) = (self.input_goods.len() as u32, from.founders.names.len());
        self.input_goods.extend_from_slice(&from.input_goods[start as usize..end as usize]);
        for member in members {
            let name = match (member.name as usize).checked_sub(founders) {
                None => member.name,
                Some(newcomer) => self.register(Arc::clone(&from.newcomers[newcomer])),
            };
            let slots = &member.input_slots;
            let input_slots = slots.start - start + new_start..slots.end - start + new_start;
            self.agents.push(Member { name, input_slots, ..member.clone() });
        }
    }

    /// Fills in who trades each good and the tiers, once all agents are pushed. The one fault
    /// that it can find is a network that is too large.
    pub fn connect(&mut self) -> Vec<Fault> {
        let extras = || self.agents.iter().filter_map(|member| member.extra.as_deref());
        let by_products: usize = extras().map(|extra| extra.by_products.len()).sum();
        let (agent_count, input_count) = (self.agents.len(), self.input_goods.len() + by_products);
        if agent_count > MAX_AGENTS || input_count > MAX_INPUTS {
            return vec![Fault::overall(format!(
                "the network has {agent_count} agents and {input_count} inputs; the limits are \
                 {MAX_AGENTS} and {MAX_INPUTS}, so split it into parts"
            ))];
        }
        let has_extras = extras().any(Extra::matters) || self.founders.surplus.is_some();
        self.has_required = extras().any(|extra| extra.required > 0);
        let (members, good_count) = (&*self.agents, self.goods.len());
        let agents = (0..agent_count).map(AgentId::new).zip(members);
        let offers = agents.clone().flat_map(|(agent, member)| {
            member.outputs().map(move |(good, _)| (good.index(), agent))
        });
        let input_goods = &*self.input_goods;
        let needs = agents.flat_map(|(agent, member)| {
            let slots = member.input_slots.clone();
            slots.map(move |slot| (input_goods[slot as usize].index(), (agent, slot)))
        });
        (self.sellers, self.buyers) =
            (Lists::group(good_count, offers), Lists::group(good_count, needs));
        let input_counts = members.iter().map(|member| member.input_slots.len() as u32);
        self.order = Order::new(good_count, &self.sellers, &self.buyers, input_counts, |agent| {
            members[agent].outputs().map(|(good, _)| good)
        });
        let pairs = |good| self.sellers[good].len() as u64 * self.buyers[good].len() as u64;
        self.links = (0..good_count).map(pairs).sum();
        let has_bundles =
            members[self.producer_count..].iter().any(|member| member.input_slots.len() != 1);
        self.is_plain = !has_extras && !has_bundles && !self.has_loop();
        if has_extras {
            self.spread_extras();
        }
        Vec::new()
    }

    fn spread_extras(&mut self) {
        let outputs = self.agents.iter().flat_map(Member::outputs);
        let amounts = outputs.map(|(good, amount)| (good.index(), amount));
        self.offer_amounts = Lists::group(self.goods.len(), amounts).items().to_vec();
        self.fractions = vec![Amount::ZERO; self.input_goods.len()];
        self.allows_surplus = vec![false; self.goods.len()];
        for member in &self.agents {
            let Some(extra) = &member.extra else { continue };
            for (slot, &fraction) in member.input_slots.clone().zip(&extra.fractions) {
                self.fractions[slot as usize] = fraction;
            }
        }
        if let Some(surplus) = &self.founders.surplus {
            self.allows_surplus[..surplus.len()].copy_from_slice(surplus);
            return;
        }
        for member in &self.agents {
            member
                .goods_in_lots(&self.input_goods)
                .for_each(|good| self.allows_surplus[good.index()] = true);
        }
        match &self.founders.no_surplus {
            NoSurplus::All => self.allows_surplus.fill(false),
            NoSurplus::Goods(names) => {
                let names: HashSet<&str> = names.iter().map(String::as_str).collect();
                for (allows, good) in self.allows_surplus.iter_mut().zip(&*self.goods) {
                    *allows &= !names.contains(&**good);
                }
            }
        }
    }
}
