//! What is kept of one run of one method.

use chainsum_engine::{Ending, Money, Outcome, SolveError};

/// How a run ended. The numbers are stored in archives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The method's stop rule was met.
    Converged = 0,
    /// A limit on rounds or time came first.
    Limit = 1,
    /// The messages grew beyond what can be held exactly.
    Diverged = 2,
    /// The method does not take this instance.
    Refused = 3,
    /// A solver failed or an answer did not pass its check.
    Failed = 4,
}

impl Status {
    const ALL: [Self; 5] =
        [Self::Converged, Self::Limit, Self::Diverged, Self::Refused, Self::Failed];

    #[inline]
    pub(crate) fn from_code(code: u8) -> Self {
        Self::ALL[usize::from(code).min(Self::ALL.len() - 1)]
    }

    /// Whether the run has a value.
    #[inline]
    pub fn has_result(self) -> bool {
        !matches!(self, Self::Refused | Self::Failed)
    }

    /// The `status` column of an export, where `converged` tells the first two apart.
    pub fn name(self) -> &'static str {
        match self {
            Self::Converged | Self::Limit => "ok",
            Self::Diverged => "diverged",
            Self::Refused => "refused",
            Self::Failed => "failed",
        }
    }
}

/// A value beside its optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Below zero.
    Negative,
    /// Zero, with a positive optimum.
    Zero,
    /// Between zero and the optimum, or below an optimum that is itself a loss.
    Suboptimal,
    /// Equal to the optimum, even at zero.
    Optimal,
}

impl Class {
    /// All classes, worst first.
    pub const ALL: [Self; 4] = [Self::Negative, Self::Zero, Self::Suboptimal, Self::Optimal];

    /// The class of a value.
    #[inline]
    pub fn of(value: Money, optimum: Money) -> Self {
        if optimum < Money::ZERO && value != optimum {
            return Self::Suboptimal;
        }
        let rank = usize::from(value >= Money::ZERO) + usize::from(value > Money::ZERO);
        Self::ALL[if value == optimum { 3 } else { rank }]
    }

    /// The name in tables and exports.
    pub fn name(self) -> &'static str {
        ["negative", "zero", "suboptimal", "optimal"][self as usize]
    }
}

/// One run of one method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// How it ended.
    pub status: Status,
    /// Zero unless the status has a result.
    pub value: Money,
    /// Rounds, or passes of the auctions.
    pub rounds: u32,
    /// For the auctions, bids and quotes together.
    pub messages: u64,
    /// The auctions' bids.
    pub bids: u64,
    /// The method's bound on the optimum, if it proves one. Archive format 1 keeps none.
    pub bound: Option<Money>,
    /// Messages that organise the run, counted apart. `None` in archive format 1.
    pub control_messages: Option<u64>,
    /// The numbers that the messages carried. `None` if they were not counted, as before format 3.
    pub numbers: Option<u64>,
}

impl Record {
    /// The record of what a method returned.
    #[inline]
    pub fn new(result: Result<&Outcome, &SolveError>) -> Self {
        let status = match result.map(|outcome| outcome.ending) {
            Ok(Ending::Converged) => Status::Converged,
            Ok(Ending::Diverged) => Status::Diverged,
            Ok(_) => Status::Limit,
            Err(SolveError::Refused(_)) => Status::Refused,
            Err(_) => Status::Failed,
        };
        let Ok(&Outcome {
            value, rounds, messages, numbers, bids, bound, control_messages, ..
        }) = result
        else {
            let (value, control_messages) = (Money::ZERO, Some(0));
            let (rounds, messages, bids, bound, numbers) = (0, 0, 0, None, None);
            return Self {
                status,
                value,
                rounds,
                messages,
                bids,
                bound,
                control_messages,
                numbers,
            };
        };
        Self {
            status,
            value,
            rounds,
            messages,
            bids: bids.unwrap_or(0),
            bound,
            control_messages: Some(control_messages),
            numbers: numbers.or((messages == 0).then_some(0)),
        }
    }

    /// Its value in statistics. A run with no result has 0, or if the optimum is a loss, twice that.
    #[inline]
    pub(crate) fn score(&self, optimum: Option<Money>) -> Money {
        match optimum {
            Some(optimum) if !self.status.has_result() => optimum.min(Money::ZERO) * 2,
            _ => self.value,
        }
    }
}
