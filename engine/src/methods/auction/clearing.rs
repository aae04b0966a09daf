//! From the last quotes to trades at the clearing prices.

use super::floor::Floor;
use crate::model::Network;
use crate::numbers::Money;
use crate::run::allocation::value;
use crate::run::{DeadEnds, Outcome, Trade};

/// The trades among the winning offers.
pub(super) fn clear(network: &Network, floor: &Floor, dead_ends: DeadEnds) -> Outcome {
    let mut matches: Vec<Vec<(usize, usize)>> = floor
        .books
        .iter()
        .map(|book| book.winning_sellers().zip(book.winning_buyers()).collect())
        .collect();
    drop_unsupplied_sales(network, floor, &mut matches);
    if dead_ends == DeadEnds::Cancelled {
        return_unused_inputs(network, floor, &mut matches);
    }

    let agent = |bidder: usize| floor.copies[floor.bidders[bidder].copy].agent;
    let mut trades = Vec::new();
    for good in network.goods() {
        let payment = Money::from_micros(floor.books[good.index()].price);
        let unit = |&(seller, buyer): &_| Trade::new(agent(seller), agent(buyer), good, 1);
        trades.extend(matches[good.index()].iter().map(|pair| unit(pair).paid(payment)));
    }
    trades.sort_unstable_by_key(|trade| (trade.buyer, trade.seller));
    trades.dedup_by(|unit, trade| {
        let is_same_link = (unit.seller, unit.buyer) == (trade.seller, trade.buyer);
        if is_same_link {
            trade.set_whole_units(trade.whole_units() + 1);
            trade.payment += unit.payment;
        }
        is_same_link
    });
    let auction_prices =
        Some(floor.books.iter().map(|book| Money::from_micros(book.price)).collect());
    Outcome { value: value(network, &trades), trades, auction_prices, ..Outcome::default() }
}

/// When bidding has ended, every winning seller has its inputs. When it was cut short, those
/// that lack one cannot deliver.
fn drop_unsupplied_sales(network: &Network, floor: &Floor, matches: &mut [Vec<(usize, usize)>]) {
    let mut supplied = vec![false; floor.bidders.len()];
    for good in network.goods_upstream_first() {
        let matches = &mut matches[good.index()];
        matches.retain(|&(seller, _)| {
            floor.copies[floor.bidders[seller].copy].buyers.clone().all(|buyer| supplied[buyer])
        });
        matches.iter().for_each(|&(_, buyer)| supplied[buyer] = true);
    }
}

/// A producer that sells nothing gives its inputs back, and the dearest winning sellers of those
/// goods stop selling, and so on upstream.
fn return_unused_inputs(network: &Network, floor: &Floor, matches: &mut [Vec<(usize, usize)>]) {
    let mut active: Vec<bool> = floor.copies.iter().map(|copy| copy.seller.is_none()).collect();
    for good in network.goods_upstream_first().iter().rev() {
        let matches = &mut matches[good.index()];
        let buyers = matches.iter().map(|&(_, buyer)| buyer);
        let keeping = buyers.filter(|&buyer| active[floor.bidders[buyer].copy]);
        *matches = matches.iter().map(|&(seller, _)| seller).zip(keeping).collect();
        matches.iter().for_each(|&(seller, _)| active[floor.bidders[seller].copy] = true);
    }
}
