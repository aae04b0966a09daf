//! Why each consumer gets no more.
//!
//! In the paper's model the cheapest chain tells. Beyond it, by-products, lots and fixed costs tie
//! consumers together, so the question goes to the network in which no capacity is short. With
//! required levels, places or periods the cheapest chain has to do.

use std::cmp::Reverse;

use super::chains::Chains;
use super::findings::{Reason, Unserved};
use super::inquiry::{Answer, Inquiry};
use crate::model::limits::{MAX_QUANTITY, UNLIMITED};
use crate::model::{AgentId, Network, NoSurplus};
use crate::numbers::Money;

pub(super) fn find(inquiry: &Inquiry<'_>, left_out: &mut Vec<String>) -> Vec<Unserved> {
    let (network, levels) = (inquiry.network, &inquiry.levels);
    let chains = Chains::new(network);
    let consumers = inquiry.outline.consumers.iter().copied();
    let short: Vec<_> = consumers.filter(|&c| levels[c.index()] < network.quantity(c)).collect();
    let by_chain = |consumer: AgentId| {
        if !chains.has_room(consumer) || chains.lacks[consumer.index()].is_some() {
            Reason::NoSupply
        } else if chains.costs_its_value(consumer)
            && levels[consumer.index()] >= network.required(consumer)
        {
            Reason::TooDear
        } else {
            Reason::Scarce
        }
    };
    let mut reasons: Vec<_> = short.iter().map(|&consumer| by_chain(consumer)).collect();
    if !network.structure.is_plain && !network.is_planned() {
        let asked: Vec<_> =
            (0..short.len()).filter(|&at| reasons[at] != Reason::NoSupply).collect();
        let answers = ask(inquiry, &chains, &asked.iter().map(|&at| short[at]).collect::<Vec<_>>());
        let open = asked.len() - answers.iter().flatten().count();
        asked
            .into_iter()
            .zip(answers)
            .for_each(|(at, answer)| reasons[at] = answer.unwrap_or(reasons[at]));
        if open > 0 {
            left_out.push(format!(
                "the reasons for {open} unserved consumers go by costs per unit alone, with no \
                 account of by-products, lots or fixed costs: {}",
                inquiry.limit()
            ));
        }
    }
    let slack = chains.slack(levels);
    let describe = |(consumer, reason): (AgentId, Reason)| {
        let detail = match reason {
            Reason::NoSupply if !chains.has_room(consumer) => chains.no_room(consumer),
            Reason::NoSupply => chains.no_supply(consumer),
            Reason::TooDear => chains.too_dear(consumer),
            Reason::Scarce => chains
                .scarce(consumer, levels, &slack)
                .unwrap_or_else(|| chains.unpaid(consumer, inquiry.best.proven().is_some())),
        };
        let demand = Some(network.quantity(consumer)).filter(|&demand| demand != UNLIMITED);
        Unserved {
            consumer,
            missing: demand.map(|demand| demand - levels[consumer.index()]),
            reason,
            detail,
        }
    };
    let mut unserved: Vec<_> = short.into_iter().zip(reasons).map(describe).collect();
    unserved.sort_by_key(|found| {
        let unmet = network.required(found.consumer).saturating_sub(levels[found.consumer.index()]);
        Reverse((unmet, found.missing.map(|units| network.price(found.consumer) * units)))
    });
    unserved
}

fn ask(inquiry: &Inquiry<'_>, chains: &Chains<'_>, consumers: &[AgentId]) -> Vec<Option<Reason>> {
    let mut answers = Vec::new();
    if let Some(plenty) = Plenty::new(inquiry, chains).filter(|_| !consumers.is_empty()) {
        let (asked, work) = (
            consumers.len().min(inquiry.affordable()),
            inquiry.share(2 * consumers.len()).min(inquiry.worth_while()),
        );
        answers = inquiry.ask_all(&consumers[..asked], |&consumer| plenty.reason(consumer, work));
    }
    answers.resize(consumers.len(), None);
    answers.into_iter().map(Option::flatten).collect()
}

/// The network in which every producer that can run at all is unlimited, with its best plan.
struct Plenty<'a> {
    inquiry: &'a Inquiry<'a>,
    chains: &'a Chains<'a>,
    network: Network,
    best: Answer,
}

impl<'a> Plenty<'a> {
    fn new(inquiry: &'a Inquiry<'a>, chains: &'a Chains<'a>) -> Option<Self> {
        let network = inquiry.network;
        let quantity = |agent: AgentId| {
            let (stated, level) = (network.quantity(agent), inquiry.levels[agent.index()]);
            let gains = network.unit_cost(agent) < Money::ZERO;
            // Those who gain need some limit, and far more than they have is enough to ask about.
            let ample = level.max(network.minimum(agent)).saturating_mul(4).saturating_add(1000);
            match (network.is_producer(agent), stated) {
                _ if !chains.has_room(agent) => stated,
                (true, _) if !gains => UNLIMITED,
                (_, UNLIMITED) => ample.min(MAX_QUANTITY),
                (true, _) => stated.max(ample).min(MAX_QUANTITY),
                (false, _) => stated,
            }
        };
        let network =
            network.with_quantities(network.agents().map(|agent| (agent, quantity(agent))));
        let best = inquiry.solve_afresh(&network, inquiry.worth_while()).ok()?;
        Some(Self { inquiry, chains, network, best })
    }

    /// `None` if a search was not proven.
    fn reason(&self, consumer: AgentId, work: u64) -> Option<Reason> {
        let level = self.inquiry.levels[consumer.index()];
        if self.best.levels[consumer.index()] > level {
            if !self.chains.costs_its_value(consumer) && self.chains.lumps(consumer).is_none() {
                return Some(Reason::Scarce);
            }
            let held = self.network.with_quantities([(consumer, level)].into_iter());
            let held = self.inquiry.solve(&held, &self.best.levels, work).ok()?;
            return match (held.worth < self.best.worth, held.proven && self.best.proven) {
                (_, false) => None,
                (is_worse, true) => Some(if is_worse { Reason::Scarce } else { Reason::TooDear }),
            };
        }
        // Where every good may be left over or is made unit by unit, any chain can deliver.
        let may_be_stuck =
            self.network.has_loop() || *self.network.no_surplus() != NoSurplus::default();
        if may_be_stuck && !self.can_deliver(consumer, level, work)? {
            return Some(Reason::NoSupply);
        }
        self.best.proven.then_some(Reason::TooDear)
    }

    /// Whether any plan gives the consumer more than `level`, whatever it costs.
    fn can_deliver(&self, consumer: AgentId, level: u32, work: u64) -> Option<bool> {
        let mut terms = self.network.terms().clone();
        terms.prices.fill(Money::ZERO);
        terms.prices[consumer.index()] = Money::from_micros(1);
        let free = self.network.with_fixed_costs(terms, |_| Money::ZERO).ok()?;
        let found = self.inquiry.solve(&free, &self.best.levels, work).ok()?;
        let is_more = found.levels[consumer.index()] > level;
        (is_more || found.proven).then_some(is_more)
    }
}
