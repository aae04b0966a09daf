//! A solution and a trace as JSON. Money is written as its exact decimal.

use chainsum_engine::{Ending, Money, RoundTrace};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::Solution;

struct Exact(Money);

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // A point makes every amount a float in languages that tell floats from integers.
        let point = if self.0.micros() % Money::SCALE == 0 { ".0" } else { "" };
        let number = RawValue::from_string(format!("{}{point}", self.0));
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
    #[serde(skip_serializing_if = "Option::is_none")]
    bids: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    quotes: Option<u64>,
    individually_rational: bool,
    budget_balanced: bool,
    trades: Vec<TradeJson<'a>>,
    dead_ends: Vec<DeadEndJson<'a>>,
    agents: Vec<AgentJson<'a>>,
}

#[derive(Serialize)]
struct TradeJson<'a> {
    seller: &'a str,
    buyer: &'a str,
    good: &'a str,
    units: u32,
    payment: Exact,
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
    level: u32,
    utility: Exact,
}

impl Solution {
    /// What `solve --format json` prints.
    pub fn to_json(&self) -> String {
        let (network, outcome, audit) = (self.instance.last(), &self.outcome, &self.audit);
        let trades = outcome.trades.iter().map(|trade| TradeJson {
            seller: network.agent_name(trade.seller),
            buyer: network.agent_name(trade.buyer),
            good: network.good_name(trade.good),
            units: trade.units,
            payment: Exact(trade.payment),
        });
        let dead_ends = audit.dead_ends.iter().map(|dead_end| DeadEndJson {
            agent: network.agent_name(dead_end.agent),
            good: network.good_name(dead_end.good),
            units: dead_end.units,
        });
        let agents = network.agents().map(|agent| AgentJson {
            name: network.agent_name(agent),
            level: audit.levels[agent.index()],
            utility: Exact(audit.utilities[agent.index()]),
        });
        let json = SolutionJson {
            network: network.name(),
            method: self.method.name(),
            value: Exact(outcome.value),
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
                Ending::Interrupted => "interrupted",
                _ => "diverged",
            },
            rounds: outcome.rounds,
            messages: outcome.messages,
            control_messages: outcome.control_messages,
            bids: outcome.bids,
            quotes: outcome.bids.map(|bids| outcome.messages - bids),
            individually_rational: audit.individually_rational,
            budget_balanced: audit.budget_balanced,
            trades: trades.collect(),
            dead_ends: dead_ends.collect(),
            agents: agents.collect(),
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
