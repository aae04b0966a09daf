//! What [`explain`](super::explain) finds.

use super::outline::Outline;
use crate::model::{AgentId, Network};
use crate::numbers::Money;
use crate::run::Outcome;

/// A plan, with the answers to an analyst's questions about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The network as it is, to which all ids belong.
    pub network: Network,
    /// The best plan that was found.
    pub outcome: Outcome,
    /// Each agent's level in it.
    pub levels: Vec<u32>,
    /// What it misses of the required levels.
    pub shortfall: u64,
    /// Whether no plan is better.
    pub proven: bool,
    /// Each consumer below its demand, those with the most value missing first.
    pub unserved: Vec<Unserved>,
    /// Each producer whose capacity costs value, largest gain first. Shortfall comes before money.
    pub bottlenecks: Vec<Bottleneck>,
    /// Each producer in the plan, largest loss first. Shortfall comes before money.
    pub failures: Vec<Failure>,
    /// For each good, the price of a unit. What all agents could gain at these bounds the optimum.
    pub prices: Vec<Money>,
    /// The plan of the changed network, if there was one.
    pub what_if: Option<WhatIf>,
    /// No producer that is not among the bottlenecks would gain more than this, if a bound is known.
    pub unlisted_gain: Option<Money>,
    /// No producer of the plan that is not among the failures would lose more than this.
    /// With required levels, it is vast if any is left out.
    pub unlisted_loss: Money,
    /// The questions that a limit left open, in words.
    pub left_out: Vec<String>,
    /// What the findings are about.
    #[doc(hidden)]
    pub outline: Outline,
}

impl Explanation {
    /// The name of a bottleneck's or a failure's subject: a producer, or where there are places and
    /// periods, also a lane, a site or a stock, over all periods.
    pub fn subject_name(&self, subject: usize) -> &str {
        &self.outline.subjects[subject].name
    }
}

/// A consumer that gets less than its demand.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unserved {
    /// Who it is.
    pub consumer: AgentId,
    /// Its demand less its level, or `None` if its demand is unlimited.
    pub missing: Option<u32>,
    /// Why.
    pub reason: Reason,
    /// The good or the agent that is the cause, in words.
    pub detail: String,
}

/// Why a consumer gets no more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// No chain can deliver more, at any price and with any capacities.
    NoSupply,
    /// More would cost at least its value, even if no capacity were short.
    TooDear,
    /// More would pay, but a capacity is short or better used.
    Scarce,
}

impl Reason {
    /// The name in reports.
    pub fn name(self) -> &'static str {
        ["no-supply", "too-dear", "scarce"][self as usize]
    }
}

/// A producer whose capacity costs value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bottleneck {
    /// Who it is, or the first flat agent that stands for it.
    pub agent: AgentId,
    /// The same, for [`Explanation::subject_name`].
    pub subject: usize,
    /// The value gained if it alone were unlimited, or `None` if the value would have no limit.
    pub gain: Option<Money>,
    /// The shortfall that this would end. To meet more may cost more, so `gain` may then be negative.
    pub shortfall: u64,
    /// How far its level would then be above its capacity, in the period that needs most.
    pub extra: Option<u32>,
    /// If not, `gain` is that of the best plan that was found.
    pub proven: bool,
    /// The true gain is at least this, or has no limit.
    pub low: Option<Money>,
    /// It is at most this, if any bound is known.
    pub high: Option<Money>,
}

/// What it costs to lose a producer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// Who it is, or the first flat agent that stands for it.
    pub agent: AgentId,
    /// The same, for [`Explanation::subject_name`].
    pub subject: usize,
    /// The value lost if it fails and all others plan again. It could gain no more than this by
    /// overcharging (section VI-F).
    pub loss: Money,
    /// The shortfall that this adds. To meet less may cost less, so `loss` may then be negative, as
    /// it may if the subject's own required levels lapse.
    pub shortfall: i64,
    /// If not, `loss` is that of the best plan that was found.
    pub proven: bool,
    /// The true loss is at least this.
    pub low: Money,
    /// It is at most this.
    pub high: Money,
}

/// The best plan of a changed network.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WhatIf {
    /// Its value.
    pub value: Money,
    /// What it misses of the required levels.
    pub shortfall: u64,
    /// Each agent's level in the changed network.
    #[doc(hidden)]
    pub levels: Vec<u32>,
    /// Whether no plan of that network is better.
    pub proven: bool,
    /// The agents whose levels differ, the largest difference first.
    pub changed: Vec<LevelChange>,
}

/// An agent's level in two plans. It is 0 in a network that lacks the agent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LevelChange {
    /// Its name.
    pub agent: String,
    /// In the network as it is.
    pub before: u32,
    /// In the changed network.
    pub after: u32,
}

impl LevelChange {
    #[doc(hidden)]
    pub fn new(agent: String, before: u32, after: u32) -> Self {
        Self { agent, before, after }
    }
}
