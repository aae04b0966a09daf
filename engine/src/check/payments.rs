//! Whether the payments of a feasible outcome are those that its method promises.

use super::ledger::Violation;
use crate::model::{AgentId, Network};
use crate::numbers::Money;
use crate::run::{Outcome, Trade};

/// No feasible plan pays this much, and any number of such payments still add up.
const LARGEST_PAYMENT: u128 = 1 << 100;

/// Why equation 5 has no meaning for these trades, if it has none.
pub(super) fn why_none(network: &Network, outcome: &Outcome, levels: &[u32]) -> Option<String> {
    if network.is_papers() {
        return None;
    }
    let mut goods = vec![None; network.producer_count()];
    for trade in &outcome.trades {
        let first = *goods[trade.seller.index()].get_or_insert(trade.good);
        if first != trade.good {
            let [first, second] = [first, trade.good].map(|good| network.good_name(good));
            let name = network.agent_name(trade.seller);
            return Some(format!(
                "{name} sells several goods, {first} and {second}, and no rule splits its costs"
            ));
        }
    }
    if let Some(agent) = (0..goods.len()).find(|&agent| levels[agent] > 0 && goods[agent].is_none())
    {
        let name = network.agent_name(AgentId::new(agent));
        return Some(format!("{name} sells nothing, so no buyer bears its costs"));
    }
    let name = network.agent_name(on_a_loop(network, &outcome.trades)?);
    Some(format!("trades form a loop through {name}, whose costs would depend on themselves"))
}

/// A depth-first search along the trades, which finds a loop when it meets its own path.
fn on_a_loop(network: &Network, trades: &[Trade]) -> Option<AgentId> {
    if !network.has_loop() {
        return None;
    }
    let mut untried = vec![Vec::new(); network.agent_count()];
    trades.iter().for_each(|trade| untried[trade.seller.index()].push(trade.buyer));
    let mut is_on_path = vec![false; network.agent_count()];
    let mut path = Vec::new();
    for root in network.agents() {
        path.push(root);
        while let Some(&agent) = path.last() {
            is_on_path[agent.index()] = true;
            match untried[agent.index()].pop() {
                Some(buyer) if is_on_path[buyer.index()] => return Some(buyer),
                Some(buyer) => path.push(buyer),
                None => {
                    is_on_path[agent.index()] = false;
                    path.pop();
                }
            }
        }
    }
    None
}

pub(super) fn utilities(outcome: &Outcome, gains: &[Money]) -> Result<Vec<Money>, Violation> {
    let mut utilities = gains.to_vec();
    for trade in &outcome.trades {
        if trade.payment.wide_micros().unsigned_abs() > LARGEST_PAYMENT {
            return Err(Violation("a payment is too large to hold".to_owned()));
        }
        utilities[trade.seller.index()] += trade.payment;
        utilities[trade.buyer.index()] -= trade.payment;
    }
    Ok(utilities)
}

pub(super) fn follow_prices(outcome: &Outcome, prices: &[Money]) -> bool {
    outcome.trades.iter().all(|trade| {
        let price = prices.get(trade.good.index());
        let due =
            price.and_then(|price| price.wide_micros().checked_mul(trade.whole_units().into()));
        due == Some(trade.payment.wide_micros())
    })
}

/// Equation 5 says that a seller's buyers together pay exactly its costs and its own payments,
/// each in proportion to its units. Each of a seller's trades may round by a millionth.
pub(super) fn follow_equation_5(network: &Network, outcome: &Outcome, utilities: &[Money]) -> bool {
    #[derive(Clone, Copy, Default)]
    struct Sales {
        count: u128,
        amount: i128,
        revenue: i128,
    }
    let mut all_sales = vec![Sales::default(); network.producer_count()];
    for trade in &outcome.trades {
        let sales = &mut all_sales[trade.seller.index()];
        sales.count += 1;
        sales.amount += i128::from(trade.amount().micros());
        sales.revenue += trade.payment.wide_micros();
    }
    outcome.trades.iter().all(|trade| {
        let Sales { count, amount, revenue } = all_sales[trade.seller.index()];
        let part = i128::from(trade.amount().micros());
        let due = || revenue / amount * part + revenue % amount * part / amount;
        utilities[trade.seller.index()] == Money::ZERO
            && (count == 1 || trade.payment.wide_micros().abs_diff(due()) <= count)
    })
}
