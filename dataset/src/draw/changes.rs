//! Random changes during a run (sections V-C to V-I).

use chainsum_engine::{
    AgentId, Change, ChangeError, Consumer, GoodId, Instance, Money, Network, Producer, Random,
    Rules, SolveError, tree_depth, tree_diameter,
};

use super::{PRICE_STEP, Range, Ranges};

/// What a drawn change does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the kinds are those of `Change`")]
pub enum ChangeKind {
    Cost,
    Ratio,
    Value,
    AddProducer,
    AddConsumer,
    RemoveProducer,
    RemoveConsumer,
    Capacity,
    Demand,
    /// Each time one of the others but `RemoveConsumer`, as in settings 2 and 3.
    Any,
}

/// Why changes could not be drawn.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DrawError {
    /// The network is too large to have its D worked out.
    #[error(transparent)]
    Diameter(#[from] SolveError),
    /// A change took the network past its limits.
    #[error(transparent)]
    Change(#[from] ChangeError),
}

impl ChangeKind {
    /// The nine kinds in the paper's order, then `Any`.
    pub const ALL: &[Self] = &[
        Self::Cost,
        Self::Ratio,
        Self::Value,
        Self::AddProducer,
        Self::AddConsumer,
        Self::RemoveProducer,
        Self::RemoveConsumer,
        Self::Capacity,
        Self::Demand,
        Self::Any,
    ];

    /// The name in plans and tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cost => "cost",
            Self::Ratio => "ratio",
            Self::Value => "value",
            Self::AddProducer => "add-producer",
            Self::AddConsumer => "add-consumer",
            Self::RemoveProducer => "remove-producer",
            Self::RemoveConsumer => "remove-consumer",
            Self::Capacity => "capacity",
            Self::Demand => "demand",
            Self::Any => "any",
        }
    }
}

/// Adds `count` random changes to an instance, each at a round from the one before to D.
/// A change that has nobody left to happen to is left out.
///
/// # Errors
/// If the network is, or grows, too large.
pub fn draw_changes(
    instance: &mut Instance,
    kind: ChangeKind,
    count: u32,
    ranges: &Ranges,
    random: &mut Random,
) -> Result<(), DrawError> {
    draw_changes_under(Rules::Stated, instance, kind, count, ranges, random)
}

/// [`draw_changes`] for `lbp` under these rules. The inferred ones put the depth of the run's own
/// tree in place of D.
///
/// # Errors
/// As [`draw_changes`].
pub fn draw_changes_under(
    rules: Rules,
    instance: &mut Instance,
    kind: ChangeKind,
    count: u32,
    ranges: &Ranges,
    random: &mut Random,
) -> Result<(), DrawError> {
    if count == 0 {
        return Ok(());
    }
    let span = match rules {
        Rules::Inferred => tree_depth(instance.first(), instance.seed()),
        _ => tree_diameter(instance.first()),
    };
    let last_round = span?.max(1);
    let mut round = 1;
    for _ in 0..count {
        round = random.between(round, last_round);
        let mut draw = Draw { first: instance.first(), now: instance.last(), ranges, random };
        let serial = instance.changes().len() + 1;
        if let Some(change) = draw.change(kind, serial) {
            instance.add_change(round, change)?;
        }
    }
    Ok(())
}

struct Draw<'a> {
    first: &'a Network,
    now: &'a Network,
    ranges: &'a Ranges,
    random: &'a mut Random,
}

impl Draw<'_> {
    fn change(&mut self, kind: ChangeKind, serial: usize) -> Option<Change> {
        let (now, ranges) = (self.now, self.ranges);
        Some(match kind {
            ChangeKind::Cost => {
                Change::Cost { agent: self.agent(true)?.1, to: ranges.cost.draw(self.random) }
            }
            ChangeKind::Value => {
                let (id, agent) = self.agent(false)?;
                Change::Value { agent, to: self.within_a_tenth(now.price(id)) }
            }
            ChangeKind::Capacity => {
                let (agent, to) = self.quantity(true, ranges.capacity)?;
                Change::Capacity { agent, to }
            }
            ChangeKind::Demand => {
                let (agent, to) = self.quantity(false, ranges.demand)?;
                Change::Demand { agent, to }
            }
            ChangeKind::Ratio => self.ratio()?,
            ChangeKind::AddProducer => Change::AddProducer(self.producer(serial)?),
            ChangeKind::AddConsumer => Change::AddConsumer(self.consumer(serial)?),
            ChangeKind::RemoveProducer => Change::RemoveProducer { agent: self.agent(true)?.1 },
            ChangeKind::RemoveConsumer => Change::RemoveConsumer { agent: self.agent(false)?.1 },
            ChangeKind::Any => {
                let is_drawn = |kind: &ChangeKind| {
                    !matches!(kind, ChangeKind::Any | ChangeKind::RemoveConsumer)
                };
                let mut kinds: Vec<_> = ChangeKind::ALL.iter().copied().filter(is_drawn).collect();
                self.random.shuffle(&mut kinds);
                kinds.into_iter().find_map(|kind| self.change(kind, serial))?
            }
        })
    }

    fn pick<T>(&mut self, mut items: impl Iterator<Item = T>, count: usize) -> Option<T> {
        items.nth(self.random.index(count))
    }

    fn agent(&mut self, is_producer: bool) -> Option<(AgentId, String)> {
        let (producers, all) = (self.now.producer_count(), self.now.agent_count());
        let indices = if is_producer { 0..producers } else { producers..all };
        let agent = AgentId::new(self.pick(indices.clone(), indices.len())?);
        Some((agent, self.now.agent_name(agent).to_owned()))
    }

    /// An agent, and another quantity for it.
    fn quantity(&mut self, is_producer: bool, range: Range<u32>) -> Option<(String, u32)> {
        let (id, agent) = self.agent(is_producer)?;
        Some((agent, range.draw_other(self.now.quantity(id), self.random)?))
    }

    fn ratio(&mut self) -> Option<Change> {
        let now = self.now;
        let producers = || now.agents().take(now.producer_count());
        let count = producers().map(|agent| now.inputs(agent).len()).sum();
        let inputs =
            producers().flat_map(|agent| now.inputs(agent).map(move |input| (agent, input)));
        let (agent, (good, ratio)) = self.pick(inputs, count)?;
        Some(Change::Ratio {
            agent: now.agent_name(agent).to_owned(),
            good: now.good_name(good).to_owned(),
            to: self.ranges.ratio.draw_other(ratio, self.random)?,
        })
    }

    /// A random output, and from one to all of the goods in the tier below it.
    fn producer(&mut self, serial: usize) -> Option<Producer> {
        let (first, ranges) = (self.first, self.ranges);
        let output = self.pick(first.goods(), first.good_count())?;
        let mut inputs = self.goods_of_tier(first.tier(output) - 1);
        self.random.shuffle(&mut inputs);
        inputs.truncate(1 + self.random.index(inputs.len()));
        inputs.sort_unstable();
        let (cost, capacity) = (ranges.cost.draw(self.random), ranges.capacity.draw(self.random));
        let producer =
            Producer::new(self.new_name('P', serial), first.good_name(output), cost, capacity);
        Some(inputs.into_iter().fold(producer, |producer, good| {
            producer.with_input(first.good_name(good), ranges.ratio.draw(self.random))
        }))
    }

    /// A good of the last tier, at about the first consumer's value.
    fn consumer(&mut self, serial: usize) -> Option<Consumer> {
        let first = self.first;
        let goods = self.goods_of_tier(first.goods().map(|good| first.tier(good)).max()?);
        let good = first.good_name(*self.pick(goods.iter(), goods.len())?);
        let value = self.within_a_tenth(first.price(first.agents().nth(first.producer_count())?));
        Some(Consumer::new(
            self.new_name('C', serial),
            good,
            value,
            self.ranges.demand.draw(self.random),
        ))
    }

    fn goods_of_tier(&self, tier: u32) -> Vec<GoodId> {
        self.first.goods().filter(|&good| self.first.tier(good) == tier).collect()
    }

    /// `price` x U(0.9, 1.1), to the nearest drawn price.
    fn within_a_tenth(&mut self, price: Money) -> Money {
        let factor = i128::from(self.random.between(900_000, 1_100_000));
        let step = i128::from(PRICE_STEP * 1_000_000);
        let steps = (i128::from(price.micros()) * factor + step / 2).div_euclid(step);
        Money::from_micros(steps as i64 * PRICE_STEP)
    }

    fn new_name(&self, role: char, serial: usize) -> String {
        let mut name = format!("new-{role}{serial}");
        while self.first.find_agent(&name).is_some() {
            name.push('+');
        }
        name
    }
}
