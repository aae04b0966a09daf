//! What peers say to each other, and its form as a line of text.

use std::fmt;
use std::str::FromStr;

use super::PeerError;

/// A message over one link, in the order in which they come in a run.
///
/// `to_string` gives one line of text, such as `round 7 2 -310 -620 inf`, and `parse` reads it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Message {
    /// The most units that the sender could put on this link.
    Hello(u32),
    /// Asks the recipient to join the spanning tree.
    Token,
    /// The sender is in the tree already.
    Decline,
    /// Gives the token back, with what the subtree's prices come to.
    Tally {
        /// The sum of their logarithms.
        logarithms: u64,
        /// How many are not 0.
        count: u32,
        /// The largest, in millionths.
        largest: i64,
    },
    /// Goes down the tree: the typical price, in millionths.
    Scale(i64),
    /// One round's max-sum message.
    Round {
        /// Counted from 1.
        round: u32,
        /// The quantity that the sender last chose for this link.
        chosen: u32,
        /// The cost of each quantity from 1 up, in ticks, or `None` where it is impossible.
        costs: Vec<Option<i64>>,
    },
    /// Goes up the tree at a poll: whether the whole subtree is calm.
    Report(bool),
    /// Goes down the tree: whether the run has converged.
    Verdict(bool),
    /// After the last round, a buyer's choice.
    Want(u32),
    /// How much of that the seller can supply.
    Offer(u32),
    /// How much of that the buyer takes. This is the trade.
    Take(u32),
}

impl fmt::Display for Message {
    fn fmt(&self, line: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Hello(most) => write!(line, "hello {most}"),
            Self::Token => write!(line, "token"),
            Self::Decline => write!(line, "decline"),
            Self::Tally { logarithms, count, largest } => {
                write!(line, "tally {logarithms} {count} {largest}")
            }
            Self::Scale(typical) => write!(line, "scale {typical}"),
            Self::Round { round, chosen, costs } => {
                write!(line, "round {round} {chosen}")?;
                costs.iter().try_for_each(|cost| match cost {
                    Some(cost) => write!(line, " {cost}"),
                    None => write!(line, " inf"),
                })
            }
            Self::Report(is_calm) => write!(line, "report {is_calm}"),
            Self::Verdict(has_converged) => write!(line, "verdict {has_converged}"),
            Self::Want(units) => write!(line, "want {units}"),
            Self::Offer(units) => write!(line, "offer {units}"),
            Self::Take(units) => write!(line, "take {units}"),
        }
    }
}

impl FromStr for Message {
    type Err = PeerError;

    fn from_str(line: &str) -> Result<Self, PeerError> {
        fn read<T: FromStr>(word: &str) -> Option<T> {
            word.parse().ok()
        }
        let cost = |word: &&str| if *word == "inf" { Some(None) } else { read(word).map(Some) };
        let message = || {
            Some(match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["hello", most] => Self::Hello(read(most)?),
                ["token"] => Self::Token,
                ["decline"] => Self::Decline,
                ["tally", logarithms, count, largest] => Self::Tally {
                    logarithms: read(logarithms)?,
                    count: read(count)?,
                    largest: read(largest)?,
                },
                ["scale", typical] => Self::Scale(read(typical)?),
                ["round", round, chosen, ref costs @ ..] => Self::Round {
                    round: read(round)?,
                    chosen: read(chosen)?,
                    costs: costs.iter().map(cost).collect::<Option<_>>()?,
                },
                ["report", is_calm] => Self::Report(read(is_calm)?),
                ["verdict", has_converged] => Self::Verdict(read(has_converged)?),
                ["want", units] => Self::Want(read(units)?),
                ["offer", units] => Self::Offer(read(units)?),
                ["take", units] => Self::Take(read(units)?),
                _ => return None,
            })
        };
        message().ok_or_else(|| PeerError::Unreadable(line.chars().take(60).collect()))
    }
}
