//! The outcome of an answer that is given in trades.

use super::allocation::{set_payments, share_costs, value};
use crate::model::limits::MAX_FLOW;
use crate::model::{AgentId, GoodId, Network};
use crate::numbers::{Amount, Money};
use crate::run::{Outcome, Trade};

impl Outcome {
    /// The value and payments of these trades, in any order. In the paper's model they may hold dead
    /// ends, and equation 4 values them. Beyond it, each agent is at the lowest level that its trades
    /// need. Whether they are feasible is for [`check`](crate::check()) to say.
    ///
    /// # Panics
    /// If a trade names an agent that the network does not have.
    pub fn from_trades(network: &Network, trades: &[Trade]) -> Self {
        let mut trades = joined(trades);
        if !network.is_papers() {
            return Self::from_trades_at(network, &trades, &lowest_levels(network, &trades));
        }
        let can_be_sold = |sales: &[Trade]| {
            let (seller, units) = (sales[0].seller, sales.iter().map(Trade::whole_units));
            units.map(u64::from).sum::<u64>() <= network.quantity(seller).into()
                && sales
                    .iter()
                    .all(|sale| sale.is_whole() && network.output(seller) == Some(sale.good))
        };
        // Impossible sales could take payments beyond what can be counted.
        if trades.chunk_by(|a, b| a.seller == b.seller).all(can_be_sold) {
            set_payments(network, &mut trades);
        }
        trades.sort_unstable_by_key(|trade| (trade.buyer, trade.seller));
        Self { value: value(network, &trades), trades, ..Self::default() }
    }

    /// [`from_trades`](Self::from_trades), with a level for each agent: for a plan of the production
    /// model that makes more than it sells.
    ///
    /// # Panics
    /// As `from_trades`, or if there is not a level for each agent.
    pub fn from_trades_at(network: &Network, trades: &[Trade], levels: &[u32]) -> Self {
        let (mut trades, at_levels) = (joined(trades), Self::from_levels(network, levels));
        if network.is_papers() {
            return Self { levels: Some(levels.into()), ..Self::from_trades(network, &trades) };
        }
        let is_countable = trades.iter().all(|trade| trade.amount() <= MAX_FLOW);
        if !is_countable || share_costs(network, levels, &mut trades).is_none() {
            trades.iter_mut().for_each(|trade| trade.payment = Money::ZERO);
        }
        trades.sort_unstable_by_key(|trade| (trade.buyer, trade.seller, trade.good));
        Self { trades, ..at_levels }
    }
}

/// One unpaid trade for each seller, buyer and good with any amount, in that order.
fn joined(trades: &[Trade]) -> Vec<Trade> {
    let key = |trade: &Trade| (trade.seller, trade.buyer, trade.good);
    let mut trades: Vec<_> = trades.iter().filter(|one| one.amount() > Amount::ZERO).collect();
    trades.sort_unstable_by_key(|trade| key(trade));
    let join = |parts: &[&Trade]| {
        let amount =
            parts.iter().map(|part| part.amount()).fold(Amount::ZERO, Amount::saturating_add);
        Trade::of_amount(parts[0].seller, parts[0].buyer, parts[0].good, amount)
    };
    trades.chunk_by(|a, b| key(a) == key(b)).map(join).collect()
}

fn lowest_levels(network: &Network, trades: &[Trade]) -> Vec<u32> {
    let mut totals = std::collections::BTreeMap::<(AgentId, GoodId, bool), Amount>::new();
    for trade in trades {
        for (agent, sells) in [(trade.seller, true), (trade.buyer, false)] {
            let total = totals.entry((agent, trade.good, sells)).or_insert(Amount::ZERO);
            *total = total.saturating_add(trade.amount());
        }
    }
    let level = |agent: AgentId| {
        let sales = network.outputs(agent).map(|flow| (flow, true));
        let flows = sales.chain(network.input_amounts(agent).map(|flow| (flow, false)));
        let needed = flows.filter_map(|((good, each), sells)| {
            Some(totals.get(&(agent, good, sells))?.micros().div_ceil(each.micros().max(1)))
        });
        let needed = needed.max().map(|level| u32::try_from(level).unwrap_or(u32::MAX));
        needed.map_or(0, |level| level.max(network.minimum(agent)))
    };
    network.agents().map(level).collect()
}
