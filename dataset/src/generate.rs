//! Layered networks of any size, in which suppliers compete and inputs are scarce.
//!
//! Goods are spread evenly over the tiers, and each producer buys from the tier before its own.
//! A fifth of the agents are consumers of the last tier. Capacities are drawn around what it takes
//! to serve two thirds of their demand, and values around what their goods cost to make, so both
//! price and scarcity decide who is served.

use std::ops::Range;

use chainsum_engine::limits::{MAX_AGENTS, MAX_PRICE};
use chainsum_engine::{Consumer, InvalidNetwork, Money, Network, Producer, Random};

use crate::draw::Ranges;

const AGENTS_PER_GOOD: usize = 5;
const AGENTS_PER_CONSUMER: usize = 5;
const DEFAULT_TIERS: usize = 4;
const MAX_TIERS: usize = 1_000;
const MAX_CAPACITY: u64 = 10_000;
/// Drawn prices are multiples of 0.00001, as in the paper's experiments.
const PRICE_STEP: i64 = 10;
const ONE: u64 = Money::SCALE as u64;

/// The size of a network to [`generate`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GenerateOptions {
    /// Producers and consumers together.
    pub agents: usize,
    /// By default, one for every five agents, and at least one per tier.
    pub goods: Option<usize>,
    /// By default 4, or the number of goods if that is less.
    pub tiers: Option<usize>,
    /// The same options always give the same network.
    pub seed: u64,
}

chainsum_engine::builders!(GenerateOptions {
    with_goods(goods: usize),
    with_tiers(tiers: usize),
});

impl GenerateOptions {
    /// The default goods and tiers for so many agents.
    pub fn new(agents: usize, seed: u64) -> Self {
        Self { agents, goods: None, tiers: None, seed }
    }

    /// Checks that some network has this size.
    ///
    /// # Errors
    /// As [`generate`].
    pub fn check(&self) -> Result<(), GenerateError> {
        Tiering::new(self).map(drop)
    }
}

/// Why no network fits the options.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum GenerateError {
    #[error("the number of agents must be from 2 to {MAX_AGENTS}, not {0}")]
    Agents(usize),
    #[error("the number of goods must be from 1 to one less than the agents, not {0}")]
    Goods(usize),
    #[error("the number of tiers must be from 1 to {MAX_TIERS}, not {0}")]
    Tiers(usize),
    #[error("{tiers} tiers need at least as many goods, not {goods}")]
    TooFewGoods { goods: usize, tiers: usize },
    #[error(
        "giving each of {goods} goods a seller and a buyer takes {needed} agents, not {agents}"
    )]
    TooFewAgents { agents: usize, goods: usize, needed: usize },
    #[error(transparent)]
    Invalid(#[from] InvalidNetwork),
}

/// A complete layered network, in which every good has a seller and a buyer.
///
/// # Errors
/// If a number is out of range, or there are too few agents for the goods or goods for the tiers.
pub fn generate(options: &GenerateOptions) -> Result<Network, GenerateError> {
    let tiering = Tiering::new(options)?;
    let mut random = Random::new(&[options.seed]);
    let mut makers = draw_makers(&tiering, &mut random);
    let consumers = draw_consumers(&tiering, &makers, &mut random);
    draw_capacities(&mut makers, &consumers, &mut random);
    assemble(options, &makers, &consumers)
}

/// The topology and values of [`generate`], with costs, capacities, demands and ratios from these
/// ranges. All is drawn from `random`, and not from the options' seed.
///
/// # Errors
/// As [`generate`], or if the ranges break a network's limits.
pub fn generate_within(
    options: &GenerateOptions,
    ranges: &Ranges,
    random: &mut Random,
) -> Result<Network, GenerateError> {
    let tiering = Tiering::new(options)?;
    let mut makers = draw_makers(&tiering, random);
    for maker in makers.iter_mut().flatten() {
        (maker.cost, maker.capacity) =
            (ranges.cost.draw(random).micros(), ranges.capacity.draw(random));
        maker.inputs.iter_mut().for_each(|input| input.1 = ranges.ratio.draw(random));
    }
    let mut consumers = draw_consumers(&tiering, &makers, random);
    consumers.iter_mut().for_each(|taker| taker.demand = ranges.demand.draw(random));
    assemble(options, &makers, &consumers)
}

fn assemble(
    options: &GenerateOptions,
    makers: &[Vec<Maker>],
    consumers: &[Taker],
) -> Result<Network, GenerateError> {
    let good_name = |good: usize| format!("G{}", good + 1);
    let all_makers = makers
        .iter()
        .enumerate()
        .flat_map(|(good, makers)| makers.iter().map(move |maker| (good, maker)));
    let producers = all_makers.enumerate().map(|(index, (good, maker))| {
        let name = format!("P{}", index + 1);
        let bare = Producer::new(name, good_name(good), money(maker.cost), maker.capacity);
        maker
            .inputs
            .iter()
            .fold(bare, |so_far, &(input, ratio)| so_far.with_input(good_name(input), ratio))
    });
    let consumers = consumers.iter().enumerate().map(|(index, taker)| {
        let name = format!("C{}", index + 1);
        Consumer::new(name, good_name(taker.good), money(taker.value), taker.demand)
    });
    let name = format!("layered-{}", options.agents);
    Ok(Network::new(&name, &producers.collect::<Vec<_>>(), &consumers.collect::<Vec<_>>())?)
}

/// Validated counts.
struct Tiering {
    producers: usize,
    consumers: usize,
    goods: usize,
    tiers: usize,
}

struct Maker {
    inputs: Vec<(usize, u32)>,
    cost: i64,
    capacity: u32,
}

struct Taker {
    good: usize,
    value: i64,
    demand: u32,
}

impl Tiering {
    fn new(options: &GenerateOptions) -> Result<Self, GenerateError> {
        let agents = options.agents;
        if !(2..=MAX_AGENTS).contains(&agents) {
            return Err(GenerateError::Agents(agents));
        }
        if let Some(tiers) = options.tiers.filter(|tiers| !(1..=MAX_TIERS).contains(tiers)) {
            return Err(GenerateError::Tiers(tiers));
        }
        if let Some(goods) = options.goods.filter(|goods| !(1..agents).contains(goods)) {
            return Err(GenerateError::Goods(goods));
        }
        let least_goods = options.tiers.unwrap_or(1);
        let goods = options.goods.unwrap_or((agents / AGENTS_PER_GOOD).max(least_goods));
        let tiers = options.tiers.unwrap_or(DEFAULT_TIERS.min(goods));
        if goods < tiers {
            return Err(GenerateError::TooFewGoods { goods, tiers });
        }
        let final_goods = goods.div_ceil(tiers);
        if agents < goods + final_goods {
            return Err(GenerateError::TooFewAgents { agents, goods, needed: goods + final_goods });
        }
        let consumers = (agents / AGENTS_PER_CONSUMER).clamp(final_goods, agents - goods);
        Ok(Self { producers: agents - consumers, consumers, goods, tiers })
    }

    /// The goods of a tier, counted from 0. No tier is smaller than the one before.
    fn tier(&self, tier: usize) -> Range<usize> {
        let (size, larger) = (self.goods / self.tiers, self.goods % self.tiers);
        let start = |tier: usize| tier * size + (tier + larger).saturating_sub(self.tiers);
        start(tier)..start(tier + 1)
    }
}

/// Each good's producers, with no capacities yet.
fn draw_makers(tiering: &Tiering, random: &mut Random) -> Vec<Vec<Maker>> {
    // Second inputs and ratios multiply the quantities at every tier, so with more tiers they
    // must be rarer.
    let steps = tiering.tiers.max(DEFAULT_TIERS) as u64 - 1;
    let draw_ratio = |random: &mut Random| 1 + u32::from(random.below(steps) == 0);
    let mut makers = Vec::with_capacity(tiering.goods);
    for tier in 0..tiering.tiers {
        let mut earlier: Vec<usize> =
            tier.checked_sub(1).map_or(0..0, |t| tiering.tier(t)).collect();
        random.shuffle(&mut earlier);
        // First inputs go round the tier before, so that each of its goods has a buyer.
        let mut firsts = earlier.iter().copied().cycle();
        for good in tiering.tier(tier) {
            let count = (tiering.producers + good) / tiering.goods;
            let draw_maker = |_| {
                let mut inputs = Vec::new();
                if let Some(first) = firsts.next() {
                    inputs.push((first, draw_ratio(random)));
                    let second = earlier[random.index(earlier.len())];
                    if second != first && random.below(2 * steps) < 3 {
                        inputs.push((second, draw_ratio(random)));
                    }
                }
                Maker { inputs, cost: random.below(ONE) as i64, capacity: 0 }
            };
            makers.push((0..count).map(draw_maker).collect());
        }
    }
    makers
}

/// A consumer's value is 0.6 to 1.6 times the mean cost of its good, inputs included.
fn draw_consumers(tiering: &Tiering, makers: &[Vec<Maker>], random: &mut Random) -> Vec<Taker> {
    // High ratios compound over many tiers, until no price could cover them.
    let most = i128::from(MAX_PRICE.micros());
    let mut mean_costs: Vec<i64> = Vec::with_capacity(makers.len());
    for rivals in makers {
        let full_cost = |maker: &Maker| {
            let inputs = maker
                .inputs
                .iter()
                .map(|&(good, ratio)| i128::from(mean_costs[good]) * i128::from(ratio));
            i128::from(maker.cost) + inputs.sum::<i128>()
        };
        let mean = rivals.iter().map(full_cost).sum::<i128>() / rivals.len() as i128;
        mean_costs.push(mean.clamp(-most, most) as i64);
    }
    let draw_taker = |good: usize| {
        let value =
            mean_costs[good] * 6 / 10 + random.below(mean_costs[good].unsigned_abs()) as i64;
        Taker { good, value, demand: random.between(1, 5) }
    };
    tiering.tier(tiering.tiers - 1).cycle().take(tiering.consumers).map(draw_taker).collect()
}

/// Works upstream, sharing each good's planned load among its producers. A capacity is 0.5 to 2
/// times that share.
fn draw_capacities(makers: &mut [Vec<Maker>], consumers: &[Taker], random: &mut Random) {
    // Loads are in millionths of a unit, so that rounding does not add up over the tiers.
    let mut loads = vec![0; makers.len()];
    for taker in consumers {
        loads[taker.good] += u64::from(taker.demand) * ONE * 2 / 3;
    }
    for (good, rivals) in makers.iter_mut().enumerate().rev() {
        let share = (loads[good] / rivals.len() as u64).min(MAX_CAPACITY * ONE / 2);
        for maker in rivals {
            maker.capacity = (share / 2 + random.below(share * 3 / 2)).div_ceil(ONE).max(1) as u32;
            for &(input, ratio) in &maker.inputs {
                loads[input] += share * u64::from(ratio);
            }
        }
    }
}

fn money(micros: i64) -> Money {
    Money::from_micros(micros - micros % PRICE_STEP)
}
