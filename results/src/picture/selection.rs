//! Which trades a picture shows, if there are too many for one.

use std::collections::BTreeMap;

use chainsum_engine::{AgentId, Audit, Network, Outcome, Trade};

/// The most trades in a picture.
const MAX_TRADES: usize = 200;
/// Of more trades than that, a picture with bottlenecks shows a chain from so many of them.
const MAX_CHAINS: usize = 12;

/// Up to [`MAX_TRADES`], found by walking upstream so that what is shown forms chains.
pub(super) fn foremost_trades(
    network: &Network,
    outcome: &Outcome,
    audit: &Audit,
    bottlenecks: &[AgentId],
) -> Vec<Trade> {
    if outcome.trades.len() <= MAX_TRADES {
        return outcome.trades.clone();
    } else if let chains @ [_, ..] = &*chains_from(outcome, bottlenecks) {
        return chains.to_vec();
    }
    let mut purchases = BTreeMap::<AgentId, Vec<Trade>>::new();
    for trade in &outcome.trades {
        purchases.entry(trade.buyer).or_default().push(*trade);
    }
    // A stack, so the last come out first.
    let mut buyers: Vec<_> = network.agents().skip(network.producer_count()).rev().collect();
    buyers.sort_by_key(|&buyer| network.price(buyer) * audit.levels[buyer.index()]);
    buyers.extend(audit.dead_ends.iter().rev().map(|end| end.agent));

    let mut shown = Vec::new();
    while shown.len() < MAX_TRADES
        && let Some(buyer) = buyers.pop()
    {
        let bought = purchases.remove(&buyer).unwrap_or_default();
        buyers.extend(bought.iter().map(|trade| trade.seller));
        shown.extend(bought);
    }
    shown.truncate(MAX_TRADES);
    shown
}

/// From each of the first of these producers, the largest sales on to a consumer.
fn chains_from(outcome: &Outcome, producers: &[AgentId]) -> Vec<Trade> {
    let mut largest = BTreeMap::new();
    for trade in outcome.trades.iter().filter(|_| !producers.is_empty()) {
        let sale = largest.entry(trade.seller).or_insert(*trade);
        *sale = std::cmp::max_by_key(*trade, *sale, Trade::amount);
    }
    let mut shown = Vec::new();
    for &(mut seller) in producers.iter().take(MAX_CHAINS) {
        while let Some(sale) = largest.remove(&seller).filter(|_| shown.len() < MAX_TRADES) {
            shown.push(sale);
            seller = sale.buyer;
        }
    }
    shown
}
