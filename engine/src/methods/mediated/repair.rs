//! From any levels to levels at which every good balances.
//!
//! This is a twin of [`mend`](crate::program::mend), for the paper's model alone. Archives pin the
//! order in which it lowers levels, and its count of messages.

use bumpalo::Bump;

use super::market::{Edge, Market};
use crate::program::primal_dual::Graph;

/// Levels that agents would like, which need not balance.
pub(super) struct Proposal<'a> {
    pub levels: &'a mut [u32],
    /// How much each agent prefers a higher level to a lower one. The least eager gives way first.
    pub eagerness: &'a mut [i64],
    queue: Vec<Edge>,
}

impl<'a> Proposal<'a> {
    pub fn new(market: &Market<'_>, arena: &'a Bump) -> Self {
        Self {
            levels: arena.alloc_slice_fill_copy(market.agents().len(), 0),
            eagerness: arena.alloc_slice_fill_copy(market.agents().len(), 0),
            queue: Vec::new(),
        }
    }

    /// Balances every good in at most three sweeps, and returns the messages that this took.
    ///
    /// Going upstream, sellers match what their buyers want as far as they can. Going downstream,
    /// buyers give up what cannot be had. That leaves only surpluses, which a last sweep upstream
    /// removes exactly, since a seller moves one unit at a time.
    pub fn repair(&mut self, market: &Market<'_>) -> u64 {
        // Every agent tells its goods its level.
        let mut messages = market.edge_count() as u64;
        if !self.match_sellers(market, &mut messages) {
            self.ration_buyers(market, &mut messages);
            let is_balanced = self.match_sellers(market, &mut messages);
            debug_assert!(is_balanced);
        }
        messages
    }

    /// Whether the sellers could meet all needs.
    fn match_sellers(&mut self, market: &Market<'_>, messages: &mut u64) -> bool {
        let mut is_balanced = true;
        for good in market.goods().rev() {
            let mut surplus = self.surplus(market, good);
            if surplus == 0 {
                continue;
            }
            self.line_up(&market.traders(good)[..market.sellers(good).len()]);
            if surplus < 0 {
                self.queue.reverse();
            }
            for seller in self.queue.iter().map(|edge| edge.index()) {
                let old = i64::from(self.levels[seller]);
                let new = (old - surplus).clamp(0, market.limits[seller].into());
                if new != old {
                    self.levels[seller] = new as u32;
                    surplus += new - old;
                    *messages += 1 + market.goods_of(seller).len() as u64;
                }
            }
            is_balanced &= surplus == 0;
        }
        is_balanced
    }

    fn ration_buyers(&mut self, market: &Market<'_>, messages: &mut u64) {
        for good in market.goods() {
            let Ok(mut shortage @ 1..) = u64::try_from(-self.surplus(market, good)) else {
                continue;
            };
            self.line_up(&market.traders(good)[market.sellers(good).len()..]);
            for buyer in &self.queue {
                let (level, ratio) = (&mut self.levels[buyer.index()], u64::from(buyer.units()));
                let cut = shortage.div_ceil(ratio).min(u64::from(*level));
                if cut > 0 {
                    *level -= cut as u32;
                    shortage = shortage.saturating_sub(cut * ratio);
                    *messages += 1 + market.goods_of(buyer.index()).len() as u64;
                }
            }
        }
    }

    #[inline]
    fn surplus(&self, market: &Market<'_>, good: usize) -> i64 {
        let traders = market.traders(good).iter();
        traders.map(|edge| i64::from(edge.amount) * i64::from(self.levels[edge.index()])).sum()
    }

    /// Queues these traders, the least eager first.
    fn line_up(&mut self, traders: &[Edge]) {
        self.queue.clear();
        self.queue.extend_from_slice(traders);
        self.queue.sort_unstable_by_key(|edge| (self.eagerness[edge.index()], edge.index()));
    }
}
