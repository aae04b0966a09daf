//! From levels or trades to value and payments (equations 4 and 5).

use std::ops::SubAssign;

use smallvec::{SmallVec, smallvec};

use crate::model::limits::MAX_FLOW;
use crate::model::{AgentId, Network};
use crate::numbers::{Amount, Money};
use crate::run::{Outcome, Trade};

/// What becomes of purchases that go into nothing. It tells `lbp-d` from `lbp`, and `samp-sb-d` from
/// `samp-sb` (section VI-F).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DeadEnds {
    Stand,
    Cancelled,
    /// There are none, since each agent of `lbp-r` takes only what it can use.
    Avoided,
}

impl Outcome {
    /// The trades, value and payments of these levels, one for each agent. Sellers are paired with
    /// buyers in agent order. Whether the levels are feasible is for [`check`](crate::check()) to say.
    ///
    /// # Panics
    /// If there is not a level for each agent.
    pub fn from_levels(network: &Network, levels: &[u32]) -> Self {
        assert_eq!(levels.len(), network.agent_count(), "there must be a level for each agent");
        if network.is_papers() && balances(network, levels) {
            return settle(network, pair_levels(network, levels));
        }
        let mut trades = pair_amounts(network, levels);
        let cost = |agent: AgentId| cost_at(network, agent, levels[agent.index()]);
        if share_costs(network, levels, &mut trades).is_none() {
            trades.iter_mut().for_each(|trade| trade.payment = Money::ZERO);
        }
        trades.sort_unstable_by_key(|trade| (trade.buyer, trade.seller, trade.good));
        let value = -network.agents().map(cost).sum::<Money>();
        Self { trades, value, levels: Some(levels.into()), ..Self::default() }
    }
}

/// What an agent at this level takes from the total value.
fn cost_at(network: &Network, agent: AgentId, level: u32) -> Money {
    network.unit_cost(agent) * level + network.fixed_cost(agent) * u32::from(level > 0)
}

/// Whether the levels are a plan of the paper's model, so that its trades will tell them.
fn balances(network: &Network, levels: &[u32]) -> bool {
    let level = |agent: AgentId| u64::from(levels[agent.index()]);
    levels.iter().zip(&network.terms().quantities).all(|(level, most)| level <= most)
        && network.goods().all(|good| {
            let used = network.buyers(good).map(|(agent, ratio)| level(agent) * u64::from(ratio));
            network.sellers(good).iter().map(|&agent| level(agent)).sum::<u64>() == used.sum()
        })
}

/// [`pair_levels`] for any network. What is left over stays with the last sellers.
fn pair_amounts(network: &Network, levels: &[u32]) -> Vec<Trade> {
    let at_level = |(agent, amount): (AgentId, Amount)| {
        (agent, amount.times(levels[agent.index()]).min(MAX_FLOW).micros())
    };
    let mut trades = Vec::new();
    for good in network.goods() {
        let offers = network.seller_amounts(good).map(at_level);
        pair(offers, network.buyer_amounts(good).map(at_level), |seller, buyer, micros| {
            trades.push(Trade::of_amount(seller, buyer, good, Amount::from_micros(micros)));
        });
    }
    trades.sort_unstable_by_key(|trade| (trade.seller, trade.buyer));
    trades
}

/// Equation 5 for any network: a producer spreads all its costs, and what it pays its suppliers,
/// over the units that it sells. `None` if one sells several goods or none, or trades form a loop.
///
/// `trades` must be ordered by seller.
pub(super) fn share_costs(network: &Network, levels: &[u32], trades: &mut [Trade]) -> Option<()> {
    let mut unpriced = vec![0_u32; network.agent_count()];
    trades.iter().for_each(|trade| unpriced[trade.buyer.index()] += 1);
    let mut fees = vec![Money::ZERO; network.agent_count()];
    let is_active = |agent: &AgentId| network.is_producer(*agent) && levels[agent.index()] > 0;
    let mut ready: Vec<_> =
        network.agents().filter(is_active).filter(|agent| unpriced[agent.index()] == 0).collect();
    while let Some(seller) = ready.pop() {
        let start = trades.partition_point(|trade| trade.seller < seller);
        let end = trades.partition_point(|trade| trade.seller <= seller);
        let sales = &mut trades[start..end];
        let good = sales.first()?.good;
        if sales.iter().any(|trade| trade.good != good) {
            return None;
        }
        let amount = |trade: &Trade| i128::from(trade.amount().micros());
        let mut unsold: i128 = sales.iter().map(amount).sum();
        let costs = cost_at(network, seller, levels[seller.index()]) + fees[seller.index()];
        let mut unpaid = costs.wide_micros();
        for trade in sales {
            let share = unpaid / unsold * amount(trade) + unpaid % unsold * amount(trade) / unsold;
            (unpaid, unsold) = (unpaid - share, unsold - amount(trade));
            trade.payment = Money::from_wide_micros(share);
            fees[trade.buyer.index()] += trade.payment;
            unpriced[trade.buyer.index()] -= 1;
            if unpriced[trade.buyer.index()] == 0 && is_active(&trade.buyer) {
                ready.push(trade.buyer);
            }
        }
    }
    unpriced.iter().all(|&count| count == 0).then_some(())
}

/// Pairs sellers with buyers in agent order, for a plan of the paper's model.
pub(crate) fn pair_levels(network: &Network, levels: &[u32]) -> Vec<Trade> {
    let mut trades = Vec::new();
    for good in network.goods() {
        let offers = network.sellers(good).iter().map(|&agent| (agent, levels[agent.index()]));
        let needs =
            network.buyers(good).map(|(agent, ratio)| (agent, ratio * levels[agent.index()]));
        pair(offers, needs, |seller, buyer, units| {
            trades.push(Trade::new(seller, buyer, good, units));
        });
    }
    trades.sort_unstable_by_key(|trade| (trade.seller, trade.buyer));
    trades
}

/// Fills each need from the offers in turn.
pub(crate) fn pair<Units: Copy + Default + Ord + SubAssign>(
    mut offers: impl Iterator<Item = (AgentId, Units)>,
    needs: impl Iterator<Item = (AgentId, Units)>,
    mut trade: impl FnMut(AgentId, AgentId, Units),
) {
    let none = Units::default();
    let (mut seller, mut left) = (AgentId::default(), none);
    for (buyer, mut need) in needs {
        while need > none {
            while left == none {
                let Some(offer) = offers.next() else { return };
                (seller, left) = offer;
            }
            let units = need.min(left);
            trade(seller, buyer, units);
            need -= units;
            left -= units;
        }
    }
}

/// Equation 4.
pub(crate) fn value(network: &Network, trades: &[Trade]) -> Money {
    let margin = |trade: &Trade| {
        let is_final = !network.is_producer(trade.buyer);
        let worth = if is_final { network.price(trade.buyer) } else { Money::ZERO };
        (worth - network.price(trade.seller)) * trade.whole_units()
    };
    trades.iter().map(margin).sum()
}

/// Equation 5: a buyer pays the seller's cost of its units, and its share of what the seller
/// pays its own suppliers. Shares are rounded so that they add up exactly.
///
/// `trades` must be ordered by seller.
pub(crate) fn set_payments(network: &Network, trades: &mut [Trade]) {
    if trades.is_empty() {
        return;
    }
    let mut fees: SmallVec<[i64; 96]> = smallvec![0; network.agent_count()];
    let mut sellers: SmallVec<[&mut [Trade]; 32]> =
        trades.chunk_by_mut(|a, b| a.seller == b.seller).collect();
    sellers.sort_unstable_by_key(|sales| network.tier(sales[0].good));
    for sales in sellers {
        let seller = sales[0].seller;
        let (cost, mut unpaid) = (network.price(seller).micros(), fees[seller.index()]);
        let mut unsold: i64 = sales.iter().map(|trade| i64::from(trade.whole_units())).sum();
        for trade in sales {
            let units = i64::from(trade.whole_units());
            let share = match units == unsold {
                true => unpaid,
                false => unpaid / unsold * units + unpaid % unsold * units / unsold,
            };
            (unpaid, unsold) = (unpaid - share, unsold - units);
            trade.payment = Money::from_micros(cost * units + share);
            fees[trade.buyer.index()] += cost * units + share;
        }
    }
}

/// The outcome of these trades, ordered by seller, with payments by equation 5 and no traffic.
pub(crate) fn settle(network: &Network, mut trades: Vec<Trade>) -> Outcome {
    set_payments(network, &mut trades);
    trades.sort_unstable_by_key(|trade| (trade.buyer, trade.seller));
    Outcome { value: value(network, &trades), trades, ..Outcome::default() }
}
