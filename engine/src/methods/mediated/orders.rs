//! Puts the capacity that an allocation leaves over to use.
//!
//! Quotes travel downstream: a good quotes its cheapest seller with room to spare. A consumer that
//! likes its quote sends an order upstream, and the order stands if it can be met at a gain.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bumpalo::Bump;

use super::market::Market;
use crate::program::primal_dual::Graph;

const NO_OFFER: i64 = i64::MAX;
/// Quotes go stale as orders use up capacity. They are renewed at most this often.
const MAX_QUOTE_SWEEPS: usize = 8;
/// A consumer orders its unmet demand in this many lots, so that a dear last lot fails alone.
const LOTS: u32 = 8;
/// An order can reach the whole network, so the messages of one call are capped.
const MESSAGES_PER_EDGE: u64 = 64;

pub(super) struct Orders<'a> {
    market: &'a Market<'a>,
    /// Each agent's cost of one more unit, inputs included; a consumer's counts its value.
    offers: &'a mut [i64],
    quotes: &'a mut [i64],
    /// Each good's sellers, cheapest first.
    ranking: &'a mut [u32],
    /// Where each good's sellers with room begin in `ranking`.
    first_with_room: &'a mut [u32],
    /// The units of each good that the order in hand still needs.
    needs: &'a mut [u64],
    needed_goods: BinaryHeap<u32>,
    /// The agents that the order in hand would raise, and by how much.
    raises: Vec<(u32, u32)>,
    keen_consumers: Vec<usize>,
    messages: u64,
}

impl<'a> Orders<'a> {
    pub fn new(market: &'a Market<'a>, arena: &'a Bump) -> Self {
        let goods = market.goods().len();
        Self {
            market,
            offers: arena.alloc_slice_fill_copy(market.agents().len(), 0),
            quotes: arena.alloc_slice_fill_copy(goods, 0),
            ranking: arena.alloc_slice_fill_with(market.consumers().start, |seller| seller as u32),
            first_with_room: arena.alloc_slice_fill_copy(goods, 0),
            needs: arena.alloc_slice_fill_copy(goods, 0),
            needed_goods: BinaryHeap::new(),
            raises: Vec::new(),
            keen_consumers: Vec::new(),
            messages: 0,
        }
    }

    /// Raises balanced levels while that gains, and returns the messages that this took.
    pub fn fill(&mut self, levels: &mut [u32], eagerness: &[i64]) -> u64 {
        let market = self.market;
        let allowance = MESSAGES_PER_EDGE * market.edge_count() as u64;
        self.messages = 0;
        for _ in 0..MAX_QUOTE_SWEEPS {
            if market.consumers().all(|consumer| levels[consumer] == market.limits[consumer]) {
                break;
            }
            self.quote(levels);
            self.keen_consumers.clear();
            self.keen_consumers.extend(market.consumers().filter(|&c| self.offers[c] < 0));
            self.keen_consumers
                .sort_unstable_by_key(|&c| (Reverse(eagerness[c]), self.offers[c], c));
            let mut has_gained = false;
            for turn in 0..self.keen_consumers.len() {
                if self.messages > allowance {
                    return self.messages;
                }
                has_gained |= self.serve(self.keen_consumers[turn], levels);
            }
            if !has_gained {
                break;
            }
        }
        self.messages
    }

    fn quote(&mut self, levels: &[u32]) {
        let market = self.market;
        for good in market.goods() {
            let sellers = market.sellers(good);
            for seller in sellers.clone() {
                self.offers[seller] = self.offer(seller, levels);
            }
            self.ranking[sellers.clone()].sort_unstable_by_key(|&s| (self.offers[s as usize], s));
            self.quotes[good] = self.offers[self.ranking[sellers.start] as usize];
            self.first_with_room[good] = sellers.start as u32;
        }
        for consumer in market.consumers() {
            self.offers[consumer] = self.offer(consumer, levels);
        }
        self.messages += market.edge_count() as u64;
    }

    #[inline]
    fn offer(&self, agent: usize, levels: &[u32]) -> i64 {
        if levels[agent] == self.market.limits[agent] {
            return NO_OFFER;
        }
        let mut cost = -self.market.gains[agent];
        for input in self.market.inputs(agent) {
            let quote = self.quotes[input.index()];
            if quote == NO_OFFER {
                return NO_OFFER;
            }
            cost = cost.saturating_add(quote.saturating_mul(input.units().into()));
        }
        cost
    }

    /// Orders lot after lot, halving the lot whenever one fails. Returns whether any stood.
    fn serve(&mut self, consumer: usize, levels: &mut [u32]) -> bool {
        let (before, limit) = (levels[consumer], self.market.limits[consumer]);
        let mut lot = (limit - before).div_ceil(LOTS);
        while lot > 0 {
            if self.trace_order(consumer, lot, levels).is_some_and(|gain| gain > 0) {
                self.raises.iter().for_each(|&(agent, units)| levels[agent as usize] += units);
                self.messages += self.raises.len() as u64;
                lot = lot.min(limit - levels[consumer]);
            } else {
                lot /= 2;
            }
        }
        levels[consumer] > before
    }

    /// Follows an order upstream. Returns its gain, or `None` if some good runs out.
    fn trace_order(&mut self, consumer: usize, units: u32, levels: &[u32]) -> Option<i64> {
        let market = self.market;
        self.raises.clear();
        self.needed_goods.drain().for_each(|good| self.needs[good as usize] = 0);
        let mut gain = self.raise(consumer, units);
        // The good furthest downstream has heard from all its buyers.
        while let Some(good) = self.needed_goods.pop().map(|good| good as usize) {
            let mut need = std::mem::take(&mut self.needs[good]);
            let mut places = self.first_with_room[good] as usize..market.sellers(good).end;
            while need > 0 {
                let seller = self.ranking[places.next()?] as usize;
                if self.offers[seller] == NO_OFFER {
                    return None;
                }
                let units = need.min((market.limits[seller] - levels[seller]).into());
                if units == 0 {
                    // Sellers fill up in the order of their ranking.
                    self.first_with_room[good] += 1;
                } else {
                    gain += self.raise(seller, units as u32);
                    need -= units;
                }
            }
        }
        Some(gain)
    }

    #[inline]
    fn raise(&mut self, agent: usize, units: u32) -> i64 {
        self.raises.push((agent as u32, units));
        for input in self.market.inputs(agent) {
            let need = &mut self.needs[input.index()];
            if *need == 0 {
                self.needed_goods.push(input.index() as u32);
            }
            *need += u64::from(units) * u64::from(input.units());
        }
        // The order goes out along each edge, and its cost comes back.
        self.messages += 2 * self.market.goods_of(agent).len() as u64;
        self.market.gains[agent] * i64::from(units)
    }
}
