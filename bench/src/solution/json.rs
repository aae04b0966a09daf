//! A solution and a trace as JSON. Money is written as its exact decimal.

use chainsum_engine::{Amount, Ending, Money, RoundTrace};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::Solution;
use crate::explain::json::RowsJson;

pub(crate) struct Exact(pub Money);

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // A point makes every amount a float in languages that tell floats from integers.
        let point = if self.0.wide_micros() % i128::from(Money::SCALE) == 0 { ".0" } else { "" };
        let number = RawValue::from_string(format!("{}{point}", self.0));
        number.map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

/// An integer where it is whole.
pub(crate) struct Units(pub Amount);

impl Serialize for Units {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let number = RawValue::from_string(self.0.to_string());
        number.map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

#[derive(Serialize)]
struct SolutionJson<'a> {
    network: &'a str,
    method: &'a str,
    value: Exact,
    optimum: Option<Exact>,
    efficiency: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    better: Option<Exact>,
    converged: bool,
    ending: &'a str,
    rounds: u32,
    messages: u64,
    control_messages: u64,
    numbers: Option<u64>,
    #[serde(skip_serializing_if = "serde_json::Map::is_empty")]
    figures: serde_json::Map<String, serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bids: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    quotes: Option<u64>,
    individually_rational: Option<bool>,
    budget_balanced: Option<bool>,
    trades: Vec<TradeJson<'a>>,
    dead_ends: Vec<DeadEndJson<'a>>,
    agents: Vec<AgentJson<'a>>,
    surplus: RowsJson<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    no_payments: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    no_plan: Vec<String>,
    cost: Exact,
    shortfall: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    least_shortfall: Option<u64>,
    unmet: RowsJson<'a>,
    schedule: RowsJson<'a>,
    shipments: RowsJson<'a>,
    stock: RowsJson<'a>,
}

#[derive(Serialize)]
struct TradeJson<'a> {
    seller: &'a str,
    buyer: &'a str,
    good: &'a str,
    units: Units,
    payment: Option<Exact>,
}

#[derive(Serialize)]
struct DeadEndJson<'a> {
    agent: &'a str,
    good: &'a str,
    units: u64,
}

#[derive(Serialize)]
struct AgentJson<'a> {
    name: &'a str,
    /// Over all periods.
    level: u64,
    utility: Option<Exact>,
}

impl Solution {
    /// What `solve --format json` prints.
    pub fn to_json(&self) -> String {
        let (network, outcome, audit) = (self.instance.last(), &self.outcome, &self.audit);
        let (plan, is_paid) = (self.plan(), self.no_payments().is_none());
        // The trades of an expansion are between agents that nobody wrote.
        let (trades, dead_ends) = match self.is_expanded() {
            true => (&[][..], &[][..]),
            false => (&*outcome.trades, &*audit.dead_ends),
        };
        let trades = trades.iter().map(|trade| TradeJson {
            seller: network.agent_name(trade.seller),
            buyer: network.agent_name(trade.buyer),
            good: network.good_name(trade.good),
            units: Units(trade.amount()),
            payment: is_paid.then_some(Exact(trade.payment)),
        });
        let dead_ends = dead_ends.iter().map(|dead_end| DeadEndJson {
            agent: network.agent_name(dead_end.agent),
            good: network.good_name(dead_end.good),
            units: dead_end.units,
        });
        let agents = plan.written.agents.iter().enumerate().map(|(index, agent)| AgentJson {
            name: &agent.name,
            level: plan.decisions.levels[index].iter().copied().map(u64::from).sum(),
            utility: is_paid.then(|| Exact(audit.utilities[index])),
        });
        let (surplus, unmet) = (plan.surplus_sheet(), plan.unmet_sheet(usize::MAX));
        let (schedule, shipments, stock) =
            (plan.schedule_sheet(), plan.shipments_sheet(), plan.stock_sheet());
        let json = SolutionJson {
            network: network.name(),
            method: self.method_name(),
            value: Exact(if self.is_expanded() { plan.accounts.value } else { outcome.value }),
            optimum: self.optimum.map(Exact),
            efficiency: self.efficiency(),
            bound: outcome.bound.map(Exact),
            better: self.better.map(Exact),
            converged: outcome.converged(),
            ending: match outcome.ending {
                Ending::Converged => "converged",
                Ending::RoundLimit => "round-limit",
                Ending::TimeLimit => "time-limit",
                Ending::WorkLimit => "work-limit",
                Ending::WithinGap => "within-gap",
                Ending::Interrupted => "interrupted",
                _ => "diverged",
            },
            rounds: outcome.rounds,
            messages: outcome.messages,
            control_messages: outcome.control_messages,
            numbers: chainsum_results::Record::new(Ok(outcome)).numbers,
            figures: outcome.figures().map(|(name, figure)| (name.into(), figure.into())).collect(),
            bids: outcome.bids,
            quotes: outcome.bids.map(|bids| outcome.messages - bids),
            individually_rational: is_paid.then_some(audit.individually_rational),
            budget_balanced: is_paid.then_some(audit.budget_balanced),
            trades: trades.collect(),
            dead_ends: dead_ends.collect(),
            agents: agents.collect(),
            surplus: RowsJson(&surplus),
            no_payments: self.no_payments(),
            no_plan: self.why_no_plan(),
            cost: Exact(plan.accounts.cost),
            shortfall: plan.accounts.shortfall,
            least_shortfall: outcome.least_shortfall,
            unmet: RowsJson(&unmet),
            schedule: RowsJson(&schedule),
            shipments: RowsJson(&shipments),
            stock: RowsJson(&stock),
        };
        serde_json::to_string_pretty(&json).expect("a solution is plain data") + "\n"
    }
}

/// One line of a trace file.
pub(crate) fn trace_line(trace: &RoundTrace) -> String {
    #[derive(Serialize)]
    struct Choice<'a> {
        agent: &'a str,
        level: u32,
    }
    #[derive(Serialize)]
    struct Line<'a> {
        round: u32,
        changed: Vec<Choice<'a>>,
        largest_change: Exact,
        value: Exact,
    }
    let line = Line {
        round: trace.round,
        changed: trace
            .changed
            .iter()
            .map(|(agent, level)| Choice { agent, level: *level })
            .collect(),
        largest_change: Exact(trace.largest_change),
        value: Exact(trace.value),
    };
    serde_json::to_string(&line).expect("a trace is plain data") + "\n"
}
