//! Agents as a user describes them, by name and not yet validated.

use smallvec::SmallVec;

use crate::numbers::{Amount, Money};

/// Makes up to `capacity` units of `output` at `cost` each.
///
/// With an `output_amount` or `by_products`, a unit of its level is a batch, and `inputs`, `cost`
/// and `capacity` count batches.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Producer {
    /// Unique among all agents.
    pub name: String,
    /// The good that it makes.
    pub output: String,
    /// The goods that it needs.
    pub inputs: Vec<Input>,
    /// Cost per unit made, inputs apart. It may be zero or negative.
    pub cost: Money,
    /// The most units that it can make, or [`UNLIMITED`](crate::limits::UNLIMITED).
    pub capacity: u32,
    /// How much of `output` a unit of its level makes: 1 by default.
    pub output_amount: Amount,
    /// Its other outputs.
    pub by_products: Vec<Output>,
    /// Paid once if its level is above 0.
    pub fixed_cost: Money,
    /// Its level is 0 or at least this.
    pub minimum: u32,
    /// The least level that a plan must give it if it can. [`UNLIMITED`](crate::limits::UNLIMITED)
    /// stands for its whole capacity.
    pub required: u32,
}

/// A good that an agent needs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input {
    /// The good's name.
    pub good: String,
    /// Whole units needed per unit made. [`amount`](Self::amount) adds any fraction.
    pub ratio: u32,
    rest: Amount,
}

/// A good that a producer makes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// The good's name.
    pub good: String,
    /// How much a unit of the producer's level makes.
    pub amount: Amount,
}

/// Takes up to `demand` units of `good` at `value` each.
///
/// With an `amount` or `other_inputs`, a unit of its level is a bundle, and `value` and `demand`
/// count bundles.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Consumer {
    /// Unique among all agents.
    pub name: String,
    /// The good that it wants.
    pub good: String,
    /// Value per unit received.
    pub value: Money,
    /// The most units that it takes, or [`UNLIMITED`](crate::limits::UNLIMITED).
    pub demand: u32,
    /// How much of `good` a unit of its level takes: 1 by default.
    pub amount: Amount,
    /// The rest of its bundle.
    pub other_inputs: Vec<Input>,
    /// Paid once if its level is above 0.
    pub fixed_cost: Money,
    /// Its level is 0 or at least this.
    pub minimum: u32,
    /// The least level that a plan must give it if it can. [`UNLIMITED`](crate::limits::UNLIMITED)
    /// stands for its whole demand.
    pub required: u32,
}

/// The goods that must balance exactly, even where a surplus would be allowed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoSurplus {
    /// These, by name. By default there are none.
    Goods(Vec<String>),
    /// Every good.
    All,
}

impl Default for NoSurplus {
    fn default() -> Self {
        Self::Goods(Vec::new())
    }
}

impl Input {
    fn new(good: String, amount: Amount) -> Self {
        let (ratio, rest) = amount.split();
        Self { good, ratio, rest }
    }

    /// The exact amount needed per unit of level.
    pub fn amount(&self) -> Amount {
        Amount::from(self.ratio).saturating_add(self.rest)
    }
}

crate::builders!(Producer {
    with_output_amount(output_amount: Amount),
    with_fixed_cost(fixed_cost: Money),
    with_minimum(minimum: u32),
    with_required(required: u32),
});

impl Producer {
    /// A producer with no inputs.
    pub fn new(
        name: impl Into<String>,
        output: impl Into<String>,
        cost: Money,
        capacity: u32,
    ) -> Self {
        Self {
            name: name.into(),
            output: output.into(),
            inputs: Vec::new(),
            cost,
            capacity,
            output_amount: Amount::ONE,
            by_products: Vec::new(),
            fixed_cost: Money::ZERO,
            minimum: 0,
            required: 0,
        }
    }

    /// The same producer, needing `ratio` units of `good` per unit made.
    #[must_use]
    pub fn with_input(self, good: impl Into<String>, ratio: u32) -> Self {
        self.with_input_amount(good, ratio.into())
    }

    /// The same producer, also making `amount` of `good` per unit of its level.
    #[must_use]
    pub fn with_by_product(mut self, good: impl Into<String>, amount: Amount) -> Self {
        self.by_products.push(Output { good: good.into(), amount });
        self
    }

    /// The same producer, needing `amount` of `good` per unit of its level.
    #[must_use]
    pub fn with_input_amount(mut self, good: impl Into<String>, amount: Amount) -> Self {
        self.inputs.push(Input::new(good.into(), amount));
        self
    }
}

crate::builders!(Consumer {
    with_amount(amount: Amount),
    with_fixed_cost(fixed_cost: Money),
    with_minimum(minimum: u32),
    with_required(required: u32),
});

impl Consumer {
    /// A consumer.
    pub fn new(
        name: impl Into<String>,
        good: impl Into<String>,
        value: Money,
        demand: u32,
    ) -> Self {
        Self {
            name: name.into(),
            good: good.into(),
            value,
            demand,
            amount: Amount::ONE,
            other_inputs: Vec::new(),
            fixed_cost: Money::ZERO,
            minimum: 0,
            required: 0,
        }
    }

    /// The same consumer, needing `amount` of `good` per unit of its level too.
    #[must_use]
    pub fn with_input_amount(mut self, good: impl Into<String>, amount: Amount) -> Self {
        self.other_inputs.push(Input::new(good.into(), amount));
        self
    }
}

/// A producer or a consumer in one form. A consumer has no outputs.
pub(crate) struct Recipe<'a> {
    pub name: &'a str,
    pub outputs: SmallVec<[(&'a str, Amount); 1]>,
    pub inputs: SmallVec<[(&'a str, Amount); 4]>,
    pub price: Money,
    pub quantity: u32,
    pub fixed_cost: Money,
    pub minimum: u32,
    pub required: u32,
}

impl<'a> From<&'a Producer> for Recipe<'a> {
    fn from(producer: &'a Producer) -> Self {
        let others = producer.by_products.iter().map(|output| (&*output.good, output.amount));
        Self {
            name: &producer.name,
            outputs: std::iter::once((&*producer.output, producer.output_amount))
                .chain(others)
                .collect(),
            inputs: producer.inputs.iter().map(|input| (&*input.good, input.amount())).collect(),
            price: producer.cost,
            quantity: producer.capacity,
            fixed_cost: producer.fixed_cost,
            minimum: producer.minimum,
            required: producer.required,
        }
    }
}

impl<'a> From<&'a Consumer> for Recipe<'a> {
    fn from(consumer: &'a Consumer) -> Self {
        let others = consumer.other_inputs.iter().map(|input| (&*input.good, input.amount()));
        Self {
            name: &consumer.name,
            outputs: SmallVec::new(),
            inputs: std::iter::once((&*consumer.good, consumer.amount)).chain(others).collect(),
            price: consumer.value,
            quantity: consumer.demand,
            fixed_cost: consumer.fixed_cost,
            minimum: consumer.minimum,
            required: consumer.required,
        }
    }
}
