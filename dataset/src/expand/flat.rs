//! Gathers the flat agents and goods, each under a name that no other has.

use std::collections::{HashMap, HashSet};

use chainsum_engine::{Amount, Consumer, Money, Network, Producer};

use super::Part;
use crate::written::{Names, PeriodTerms, UniqueNames, Written, clipped};

/// A flat good.
#[derive(Clone, Copy)]
pub(super) struct Good(usize);

/// A flat agent. With no outputs it is a consumer.
#[derive(Default)]
pub(super) struct Member {
    pub outputs: Vec<(Good, Amount)>,
    pub inputs: Vec<(Good, Amount)>,
    pub price: Money,
    pub quantity: u32,
    pub fixed_cost: Money,
    pub minimum: u32,
    pub required: u32,
}

impl Member {
    /// It trades nothing yet.
    pub fn new(price: Money, quantity: u32) -> Self {
        Self { price, quantity, ..Self::default() }
    }

    pub fn on_terms(terms: &PeriodTerms, period: usize) -> Self {
        Self {
            fixed_cost: terms.fixed_cost.at(period),
            minimum: terms.minimum.at(period),
            required: terms.required.at(period),
            ..Self::new(terms.price.at(period), terms.quantity.at(period))
        }
    }

    pub fn making(mut self, good: Good) -> Self {
        self.outputs.push((good, Amount::ONE));
        self
    }

    pub fn using(mut self, goods: impl IntoIterator<Item = Good>) -> Self {
        self.inputs.extend(goods.into_iter().map(|good| (good, Amount::ONE)));
        self
    }
}

pub(super) struct Flat<'a> {
    pub written: &'a Written,
    pub names: Names,
    /// For each written good.
    may_be_left: Vec<bool>,
    /// Each flat good's name, and whether it may be left over.
    goods: Vec<(String, bool)>,
    located: HashMap<[usize; 3], Good>,
    good_names: UniqueNames,
    agent_names: UniqueNames,
    producers: (Vec<Producer>, Vec<Part>),
    consumers: (Vec<Consumer>, Vec<Part>),
}

impl<'a> Flat<'a> {
    pub fn new(written: &'a Written, may_be_left: Vec<bool>) -> Self {
        Self {
            written,
            names: written.names(),
            may_be_left,
            goods: Vec::new(),
            located: HashMap::new(),
            good_names: UniqueNames::default(),
            agent_names: UniqueNames::default(),
            producers: Default::default(),
            consumers: Default::default(),
        }
    }

    /// A written good at a place in a period.
    pub fn located(&mut self, good: usize, place: usize, period: usize) -> Good {
        if let Some(&known) = self.located.get(&[good, place, period]) {
            return known;
        }
        let written = self.written;
        let name = clipped(&written.goods[good]);
        let name = format!("{name}{}{}", written.at(place), written.during(period));
        let new = self.new_good(name, self.may_be_left[good]);
        self.located.insert([good, place, period], new);
        new
    }

    pub fn new_good(&mut self, name: String, may_be_left: bool) -> Good {
        self.goods.push((self.good_names.claim(name), may_be_left));
        Good(self.goods.len() - 1)
    }

    pub fn add(&mut self, part: Part, name: String, member: Member) {
        let Member { outputs, inputs, price, quantity, fixed_cost, minimum, required } = member;
        let name = self.agent_names.claim(name);
        let named = |(good, amount): (Good, Amount)| (&*self.goods[good.0].0, amount);
        let (mut outputs, mut inputs) =
            (outputs.into_iter().map(named), inputs.into_iter().map(named));
        if let Some((good, amount)) = outputs.next() {
            let mut producer =
                Producer::new(name, good, price, quantity).with_output_amount(amount);
            (producer.fixed_cost, producer.minimum, producer.required) =
                (fixed_cost, minimum, required);
            producer.inputs.reserve_exact(inputs.len());
            let producer =
                outputs.fold(producer, |it, (good, units)| it.with_by_product(good, units));
            let producer =
                inputs.fold(producer, |it, (good, units)| it.with_input_amount(good, units));
            self.producers.0.push(producer);
            self.producers.1.push(part);
        } else if let Some((good, amount)) = inputs.next() {
            let mut consumer = Consumer::new(name, good, price, quantity).with_amount(amount);
            (consumer.fixed_cost, consumer.minimum, consumer.required) =
                (fixed_cost, minimum, required);
            let consumer =
                inputs.fold(consumer, |it, (good, units)| it.with_input_amount(good, units));
            self.consumers.0.push(consumer);
            self.consumers.1.push(part);
        }
    }

    pub fn finish(self) -> Result<(Network, Vec<Part>), String> {
        let ((producers, mut parts), (consumers, consumer_parts)) =
            (self.producers, self.consumers);
        parts.extend(consumer_parts);
        let network = Network::new(&self.written.name, &producers, &consumers);
        let network = network.map_err(|invalid| invalid.to_string())?;
        drop((producers, consumers));
        let spare = self.goods.iter().filter(|(_, may_be_left)| *may_be_left);
        let spare: HashSet<&str> = spare.map(|(name, _)| &**name).collect();
        Ok((network.with_surplus(|good| spare.contains(network.good_name(good))), parts))
    }
}
