//! A plan in the terms in which its network was written: places, lanes, stocks and periods.
//!
//! [`FoldedPlan::new`] folds the flat levels back. `accounts` values the plan and `check` audits it,
//! both from the written network alone. `reasons` says why anything is unmet, and `page` shows it all.

mod accounts;
mod check;
mod page;
mod reasons;

use std::sync::Arc;

pub use accounts::{Accounts, Unmet};
use chainsum_dataset::written::Written;
use chainsum_dataset::{Expansion, Part};
use chainsum_engine::{Audit, Money, Network};
pub use check::LeftOver;

/// Units of a good that leave on a lane in a period.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shipment {
    /// The period of leaving.
    pub period: usize,
    /// The lane.
    pub lane: usize,
    /// The good.
    pub good: usize,
    /// Above 0.
    pub units: u32,
}

/// All that a plan decides.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decisions {
    /// For each agent, for each period.
    pub levels: Vec<Vec<u32>>,
    /// In order.
    pub shipments: Vec<Shipment>,
    /// For each stock, at the end of each period.
    pub held: Vec<Vec<u32>>,
}

/// A plan that has been audited against its network as that was written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FoldedPlan {
    /// The network.
    pub written: Arc<Written>,
    /// Who does what, and when.
    pub decisions: Decisions,
    /// What that is worth, and what it leaves unmet.
    pub accounts: Accounts,
    /// By good, place and period.
    pub left_over: Vec<LeftOver>,
    /// Whether another plan may have less shortfall.
    pub may_meet_more: bool,
}

impl FoldedPlan {
    /// Folds and audits a plan of the flat network, which the engine has valued at `value`.
    ///
    /// # Errors
    /// The first rule of the written network that the plan breaks, or figures that disagree.
    pub fn new(expansion: &Expansion, audit: &Audit, value: Money) -> Result<Self, String> {
        let (flat, written) = (expansion.network(), expansion.written());
        let decisions = fold(expansion, &audit.levels)?;
        let plan = Self::audited(written.clone(), decisions, !audit.dead_ends.is_empty())?;
        // A search that was cut short may not have paid for the initial stocks, as every plan must.
        let parts = flat.agents().zip(expansion.parts());
        let unpaid = parts.filter(|&(agent, &part)| {
            part == Part::InitialHolding && audit.levels[agent.index()] == 0
        });
        let claimed = value - unpaid.map(|(agent, _)| flat.price(agent)).sum();
        let Accounts { value, shortfall, .. } = plan.accounts;
        if value != claimed || shortfall > audit.shortfall {
            return Err(format!(
                "the plan is worth {value} with a shortfall of {shortfall}, and not {claimed} with \
                 one of {}",
                audit.shortfall
            ));
        }
        Ok(plan)
    }

    /// Audits any decisions. With `has_dead_ends`, any good may be left over.
    ///
    /// # Errors
    /// The first rule that they break.
    pub fn audited(
        written: Arc<Written>,
        decisions: Decisions,
        has_dead_ends: bool,
    ) -> Result<Self, String> {
        let left_over = check::check(&written, &decisions, has_dead_ends)?;
        Ok(Self {
            accounts: Accounts::of(&written, &decisions),
            written,
            decisions,
            left_over,
            may_meet_more: false,
        })
    }

    /// The plan of a network that was written flat, which the engine's checker has audited as it is.
    pub fn of_flat(network: &Network, audit: &Audit) -> Self {
        let written = Arc::new(Written::from(network));
        let levels = audit.levels.iter().map(|&level| vec![level]).collect();
        let decisions = Decisions { levels, shipments: Vec::new(), held: Vec::new() };
        let left_over = audit.surplus.iter().map(|left| LeftOver {
            good: left.good.index(),
            place: 0,
            period: 0,
            amount: left.amount,
        });
        let accounts = Accounts::of(&written, &decisions);
        Self { accounts, written, decisions, left_over: left_over.collect(), may_meet_more: false }
    }

    /// Each level above 0, with its agent and period, period after period.
    pub fn schedule(&self) -> impl Iterator<Item = (usize, usize, u32)> {
        by_period(&self.decisions.levels, self.written.period_count())
    }

    /// The same for each stock that holds anything at the end of a period.
    pub fn stock(&self) -> impl Iterator<Item = (usize, usize, u32)> {
        by_period(&self.decisions.held, self.written.period_count())
    }
}

fn by_period(rows: &[Vec<u32>], periods: usize) -> impl Iterator<Item = (usize, usize, u32)> {
    let column =
        move |period| rows.iter().enumerate().map(move |(at, row)| (at, period, row[period]));
    (0..periods).flat_map(column).filter(|&(.., units)| units > 0)
}

fn fold(expansion: &Expansion, flat_levels: &[u32]) -> Result<Decisions, String> {
    let written = expansion.written();
    let periods = written.period_count();
    let mut levels = vec![vec![0; periods]; written.agents.len()];
    let mut held: Vec<_> =
        written.stocks.iter().map(|it| vec![i64::from(it.initial); periods]).collect();
    let mut shipments = Vec::new();
    for (&part, &units) in
        expansion.parts().iter().zip(flat_levels).filter(|(_, units)| **units > 0)
    {
        match part {
            Part::Agent { agent, period } => levels[agent][period] = units,
            Part::Carrier { lane, good, period, .. } => {
                shipments.push(Shipment { period, lane, good, units });
            }
            Part::Held { stock, period } => held[stock][period] += i64::from(units),
            Part::Drawn { stock, period } => held[stock][period] -= i64::from(units),
            _ => {}
        }
    }
    shipments.sort_unstable();
    let held = held.into_iter().map(|row| row.into_iter().map(u32::try_from).collect());
    let held = held.collect::<Result<_, _>>().map_err(|_| "a stock holds less than nothing")?;
    Ok(Decisions { levels, shipments, held })
}
