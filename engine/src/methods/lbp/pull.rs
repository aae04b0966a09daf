//! The rule of `lbp-r`, a kind of reinforcement (Baldassi and Braunstein, arXiv:1505.05401).
//!
//! Where a good has several sellers and buyers, all their pairings cost the same, and the two ends
//! of a link seldom choose alike. So each end adds to the message that it holds a **pull** towards
//! the two ends' last choices. It is weak at first, so that the messages decide, and grows fastest
//! where the ends disagree, so that links in doubt are settled before they unsettle the rest.
//!
//! Costs are counted in **ticks**, a fixed share of the typical price, so the constants suit any
//! currency. They were chosen on the built-in networks and on `layered` with 50 to 500 agents.

use crate::model::Network;
use crate::numbers::Money;
use crate::numbers::union_find::UnionFind;

/// The ticks in a typical price. With more, few runs would fit lanes of 32 bits.
const TICKS: i128 = 1 << 14;
/// The typical price is at least the largest over this, which bounds every price in ticks.
const MAX_SPREAD: i64 = 1 << 22;

/// The default. More damping makes ends slow to answer each other, and less lets small loops swing.
pub(super) const DAMPING: f64 = 0.25;
/// Each link has a seeded cost of up to so many ticks a unit, which parts ties.
pub(super) const MAX_LINK_COST: u32 = 8;
/// There is no pull for so many rounds from the start or a change. A tree is solved by then.
const PLAIN_ROUNDS: i64 = 30;
/// Then it grows in each round by this much, ...
pub(super) const STEP: i64 = 2;
/// ... by this much more if the ends disagree, ...
pub(super) const DISPUTE_STEP: i64 = 64;
/// ... and by this many 2^-15 of itself, which reaches prices far above the typical one, ...
pub(super) const GROWTH: i64 = 1 << 8;
/// ... up to this.
pub(super) const MAX_STRENGTH: i64 = 1 << 29;

/// One end's pull.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pull {
    /// Per unit of distance from each choice. Below zero, it counts the plain rounds that are left.
    pub strength: i64,
    pub link_cost: u32,
    /// The choice that this end sent last, and the last that it heard of its partner.
    pub own: u32,
    pub heard: u32,
}

impl Pull {
    /// The strength at the start, and once the pull has let go after a change.
    pub const SLACK: i64 = -PLAIN_ROUNDS * STEP;

    pub fn new(link_cost: u32) -> Self {
        Self { strength: Self::SLACK, link_cost, own: 0, heard: 0 }
    }

    /// One round's growth, with these as the last choices.
    pub fn tighten(&mut self, own: u32, heard: u32) {
        let growth = ((self.strength * GROWTH) >> 15) + DISPUTE_STEP * i64::from(own != heard);
        let strength = self.strength + STEP + if self.strength < 0 { 0 } else { growth };
        *self = Self { strength: strength.min(MAX_STRENGTH), own, heard, ..*self };
    }

    /// What is added to the cost of a quantity, shifted so that no trade costs zero.
    pub fn at(self, units: u32) -> i64 {
        let further = |choice: u32| i64::from(units.abs_diff(choice)) - i64::from(choice);
        let distance = further(self.own) + further(self.heard);
        i64::from(self.link_cost * units) + self.strength.max(0) * distance
    }
}

/// What some agents' prices come to. Tallies are added up the spanning tree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PriceTally {
    /// Of the prices that are not 0. The leading half of a float's bits serves as its logarithm.
    pub logarithms: u64,
    pub count: u32,
    /// In millionths.
    pub largest: i64,
}

impl PriceTally {
    pub fn of(price: Money) -> Self {
        let largest = price.micros().abs();
        Self { logarithms: (largest as f64).to_bits() >> 32, count: (largest > 0).into(), largest }
    }

    pub fn add(&mut self, other: Self) {
        self.logarithms = self.logarithms.saturating_add(other.logarithms);
        self.count = self.count.saturating_add(other.count);
        self.largest = self.largest.max(other.largest);
    }

    /// In millionths. It is about the geometric mean, which one prohibitive price hardly moves.
    pub fn typical(self) -> i64 {
        let mean = f64::from_bits((self.logarithms / u64::from(self.count.max(1))) << 32);
        (mean as i64).max(Self::least_typical(self.largest))
    }

    /// The least that the typical price can be beside this one.
    pub fn least_typical(price: i64) -> i64 {
        1 + price.abs() / MAX_SPREAD
    }
}

/// A price in ticks, to the nearest. They are held as if they were millionths.
pub(super) fn in_ticks(price: Money, typical: i64) -> Money {
    let (doubled, typical) = (2 * TICKS * price.wide_micros(), i128::from(typical));
    Money::from_wide_micros((doubled + typical).div_euclid(2 * typical))
}

/// The pieces into which links join a network's agents.
pub(super) fn pieces(network: &Network) -> UnionFind {
    let mut pieces = UnionFind::new(network.agent_count());
    for good in network.goods() {
        let (sellers, buyers) = (network.sellers(good), network.buyers(good));
        if !sellers.is_empty() && buyers.len() > 0 {
            let traders = sellers.iter().copied().chain(buyers.map(|(buyer, _)| buyer));
            pieces.join(traders.map(|agent| agent.index()));
        }
    }
    pieces
}

/// Each agent's price in the ticks of its piece, which is all that its tree can tell it of.
pub(super) fn prices_in_ticks(network: &Network) -> impl Iterator<Item = Money> {
    let (mut pieces, prices) = (pieces(network), &network.terms().prices);
    let mut tallies = vec![PriceTally::default(); prices.len()];
    for (agent, &price) in prices.iter().enumerate() {
        tallies[pieces.root(agent)].add(PriceTally::of(price));
    }
    (0..prices.len()).map(move |at| in_ticks(prices[at], tallies[pieces.root(at)].typical()))
}
