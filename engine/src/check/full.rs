//! The whole audit, with all that it finds.

use super::ledger::{DeadEnd, Ledger, Surplus, Violation};
use super::payments;
use crate::model::Network;
use crate::numbers::Money;
use crate::run::Outcome;

/// What the checker found in a feasible outcome (section VI-F).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Audit {
    /// Each agent's level: in the paper's model, the units that it sells or receives.
    pub levels: Vec<u32>,
    /// Each agent's value or revenue, less its costs and payments.
    pub utilities: Vec<Money>,
    /// Purchases that go into nothing, by agent.
    pub dead_ends: Vec<DeadEnd>,
    /// No agent's utility is negative.
    pub individually_rational: bool,
    /// Every payment follows equation 5, but for rounding that adds up to nothing. After an
    /// auction, every payment is at its good's last price.
    pub budget_balanced: bool,
    /// What is made and not sold, by good.
    pub surplus: Vec<Surplus>,
    /// Why equation 5 has no meaning for this plan, if it has none. Payments and utilities are
    /// then 0, and `individually_rational` and `budget_balanced` are false.
    pub no_payments: Option<String>,
    /// What the levels miss of the [required](Network::required) ones, in all.
    pub shortfall: u64,
}

/// Checks that the trades are possible and are worth what the outcome claims.
///
/// # Errors
/// The first rule that is broken: a trade off the links, a level beyond its capacity, demand or
/// minimum, a sale without its inputs, a surplus that is not allowed, a wrong value, or a value
/// above the outcome's own bound.
pub fn check(network: &Network, outcome: &Outcome) -> Result<Audit, Violation> {
    let Ledger { levels, gains, dead_ends, surplus, shortfall } = Ledger::of(network, outcome)?;
    let no_payments = payments::why_none(network, outcome, &levels);
    let mut utilities = vec![Money::ZERO; levels.len()];
    let mut budget_balanced = false;
    if no_payments.is_none() {
        utilities = payments::utilities(outcome, &gains)?;
        budget_balanced = match &outcome.auction_prices {
            Some(prices) => payments::follow_prices(outcome, prices),
            None => payments::follow_equation_5(network, outcome, &utilities),
        };
    }
    let individually_rational =
        no_payments.is_none() && utilities.iter().all(|&utility| utility >= Money::ZERO);
    Ok(Audit {
        levels,
        utilities,
        dead_ends,
        individually_rational,
        budget_balanced,
        surplus,
        no_payments,
        shortfall,
    })
}
