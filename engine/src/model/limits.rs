//! What a network may hold. Methods state their own limits on memory and work.

use crate::numbers::{Amount, Money};

/// The most agents in a network.
pub const MAX_AGENTS: usize = 2_000_000;
/// The most inputs and by-products of all agents together.
pub const MAX_INPUTS: usize = 20_000_000;
/// The largest capacity, demand, minimum, level, or amount per unit of level.
pub const MAX_QUANTITY: u32 = 1_000_000_000;
/// The capacity or demand that has no limit.
pub const UNLIMITED: u32 = u32::MAX;
/// The most of one good that an agent makes or uses in a plan.
pub const MAX_FLOW: Amount = Amount::from_micros(1_000_000_000_000 * Amount::SCALE);
/// The largest cost or value per unit, of either sign, and the largest fixed cost.
pub const MAX_STATED_PRICE: Money = Money::from_micros(1_000_000_000_000 * Money::SCALE);
/// The largest round limit, and the latest round of a change.
pub const MAX_ROUNDS: u32 = 10_000_000;

/// The largest capacity, demand or ratio that the paper's methods take.
pub const MAX_PAPER_QUANTITY: u32 = 1_000_000;
/// The largest ratio x capacity of one input that the paper's methods take.
pub const MAX_INTAKE: u32 = 1_000_000_000;
/// The largest cost or value per unit that a method counts in millionths.
pub const MAX_PRICE: Money = Money::from_micros(1_000_000_000 * Money::SCALE);
/// The largest sum over all agents of |price| x quantity that a method counts in millionths.
///
/// The paper's methods stop there. The others count in the last decimal that the prices use, so
/// with prices in cents both limits are 10,000 times as high, and with whole prices a million times.
pub const MAX_TURNOVER: Money = Money::from_micros(100_000_000_000 * Money::SCALE);
