//! What a method returns.

use crate::model::{AgentId, GoodId};
use crate::numbers::{Amount, Money};
use crate::run::notes::Notes;

/// Units of a good that pass from a seller to a buyer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trade {
    /// The producer that sells.
    pub seller: AgentId,
    /// The producer or consumer that buys.
    pub buyer: AgentId,
    /// One of the seller's outputs.
    pub good: GoodId,
    /// The whole units: in the paper's model, all there is. [`amount`](Self::amount) is exact in
    /// every network.
    #[deprecated(note = "it drops any fraction of a unit; use `amount()`")]
    pub units: u32,
    /// What the buyer pays for all the units. It is 0 where equation 5 has no meaning: see
    /// [`Audit::no_payments`](crate::Audit::no_payments).
    pub payment: Money,
    /// What `units` does not hold.
    rest: Amount,
}

#[expect(deprecated, reason = "this is the one place that knows how an amount is split")]
impl Trade {
    /// A trade with no payment yet.
    #[inline]
    pub fn new(seller: AgentId, buyer: AgentId, good: GoodId, units: u32) -> Self {
        Self { seller, buyer, good, units, payment: Money::ZERO, rest: Amount::ZERO }
    }

    /// A trade of any amount, with no payment yet.
    pub fn of_amount(seller: AgentId, buyer: AgentId, good: GoodId, amount: Amount) -> Self {
        let (units, rest) = amount.split();
        Self { seller, buyer, good, units, payment: Money::ZERO, rest }
    }

    /// The exact amount, which is above 0.
    #[inline]
    pub fn amount(&self) -> Amount {
        Amount::from(self.units).saturating_add(self.rest)
    }

    /// The amount of a trade in the paper's model, which has no fractions.
    #[inline]
    pub(crate) fn whole_units(&self) -> u32 {
        self.units
    }

    #[inline]
    pub(crate) fn set_whole_units(&mut self, units: u32) {
        self.units = units;
    }

    /// Whether `units` is the whole amount.
    #[inline]
    pub(crate) fn is_whole(&self) -> bool {
        self.rest == Amount::ZERO
    }

    /// The same trade at this payment.
    #[must_use]
    pub fn paid(self, payment: Money) -> Self {
        Self { payment, ..self }
    }
}

/// Why a run ended. Reaching a limit is a status, not an error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The method's own stop rule was met. For `optimum`, the answer is proven.
    #[default]
    Converged,
    /// The round limit came first.
    RoundLimit,
    /// The time limit came first.
    TimeLimit,
    /// A message grew beyond what can be held exactly.
    Diverged,
    /// The optimum's limit on work came first.
    WorkLimit,
    /// A [`Monitor`](crate::Monitor) asked the run to stop.
    Interrupted,
    /// `optimum` is within the [gap](crate::Settings::gap) of its bound, and is not proven.
    WithinGap,
}

/// The trades that a method found, and what it took to find them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Ordered by buyer, then seller. Ids belong to [`Instance::last`](crate::Instance::last).
    pub trades: Vec<Trade>,
    /// Equation 4: the value of the units received less the cost of the units sold. Beyond the
    /// paper's model, the consumers' levels less the producers' levels and all fixed costs.
    pub value: Money,
    /// Why the run ended.
    pub ending: Ending,
    /// Rounds of messages, or passes of the auctions.
    pub rounds: u32,
    /// Messages between agents. For the auctions, bids and quotes together.
    pub messages: u64,
    /// The numbers that those messages carried, if the method counts them.
    pub numbers: Option<u64>,
    /// Messages that build the spanning tree and decide when to stop, counted apart.
    pub control_messages: u64,
    /// The bids among the auctions' messages.
    pub bids: Option<u64>,
    /// A value that no allocation can exceed, unless it has more shortfall, if the method proves one.
    pub bound: Option<Money>,
    /// A shortfall that no allocation can go below, if the method proves one and the network has
    /// [required levels](crate::Network::required).
    pub least_shortfall: Option<u64>,
    /// Each agent's level, unless the trades tell it, as they do in the paper's model.
    /// [`Audit::levels`](crate::Audit::levels) has them either way.
    pub levels: Option<Box<[u32]>>,
    /// Each good's last price, if trades are paid at auction and not by equation 5.
    pub auction_prices: Option<Box<[Money]>>,
    pub(crate) notes: Option<Box<Notes>>,
}

impl Outcome {
    /// Whether the method's own stop rule ended the run.
    pub fn converged(&self) -> bool {
        self.ending == Ending::Converged
    }
}

/// What one round did, for `--trace`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RoundTrace {
    /// Counted from 1.
    pub round: u32,
    /// The agents whose choice differs from the round before, by name, with their new levels.
    pub changed: Vec<(String, u32)>,
    /// The largest change in a finite entry of any message.
    pub largest_change: Money,
    /// The value of the allocation that stopping now would give.
    pub value: Money,
}

/// Receives each round of a run, if anybody is listening.
pub type Tracer<'a> = Option<&'a mut dyn FnMut(RoundTrace)>;

/// Why a method gave no outcome.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The method cannot run this instance or these settings. The text says what would work.
    #[error("{0}")]
    Refused(String),
    /// A solver failed, or its answer did not pass the exact check.
    #[error("{0}")]
    Failed(String),
}
