//! The upper bound that any price per good proves.
//!
//! When every good balances, what buyers pay is what sellers receive. So at any prices, the value
//! is the sum over agents of level x margin, which is at most the sum of limit x max(0, margin).
//! Prices are rounded once and all else is in integers, so the bound holds whatever they were.
//!
//! This is a twin of the program's [certificate](crate::program::certificate). It rounds prices more
//! coarsely, and archives pin the bounds and windows that follow from that.

use bumpalo::Bump;
use rayon::prelude::*;

use super::market::Market;
use crate::program::candidates::grain;
use crate::program::primal_dual::{Graph, ITEMS_PER_TASK};

/// Prices are held to 1/1024 of a millionth, so that rounding them barely loosens the bound.
pub(super) const FINE: i128 = 1 << 10;

/// The best prices so far, and what they prove.
pub(super) struct PriceBound<'a> {
    /// In fine units, as are `ceiling` and margins.
    prices: &'a mut [i64],
    trial: &'a mut [i64],
    ceiling: i128,
    /// Every value is a multiple of this many millionths.
    grain: i64,
}

impl<'a> PriceBound<'a> {
    /// Starts from prices of zero.
    pub fn new(market: &Market<'_>, arena: &'a Bump) -> Self {
        let prices = arena.alloc_slice_fill_copy(market.goods().len(), 0);
        let grain = grain(market.gains.iter().copied());
        let ceiling = ceiling(market, prices);
        Self { trial: arena.alloc_slice_copy(prices), prices, ceiling, grain }
    }

    /// Takes these prices, in millionths, if they prove a lower bound.
    pub fn offer(&mut self, market: &Market<'_>, prices: impl Iterator<Item = f64>) {
        for (rounded, price) in self.trial.iter_mut().zip(prices) {
            *rounded = (price * FINE as f64) as i64;
        }
        let ceiling = ceiling(market, self.trial);
        if ceiling < self.ceiling {
            self.ceiling = ceiling;
            std::mem::swap(&mut self.prices, &mut self.trial);
        }
    }

    /// No allocation is worth more than this many millionths.
    pub fn bound(&self) -> i64 {
        // The first ceiling is within the network's turnover, and later ones are lower.
        (self.ceiling / FINE) as i64 / self.grain * self.grain
    }

    /// The bound before it is rounded down to a value that an allocation can have.
    pub fn ceiling(&self) -> f64 {
        self.ceiling as f64 / FINE as f64
    }

    /// How far below the ceiling an allocation can be and still beat `value`.
    pub fn slack(&self, value: i64) -> i128 {
        self.ceiling - i128::from(value + self.grain) * FINE
    }

    /// What an agent earns per unit of level.
    pub fn margin(&self, market: &Market<'_>, agent: usize) -> i128 {
        margin(market, self.prices, agent)
    }
}

/// A price has 63 bits, an intake 30 and the count of edges 25, so the sum fits.
fn ceiling(market: &Market<'_>, prices: &[i64]) -> i128 {
    let profit = |agent| margin(market, prices, agent).max(0) * i128::from(market.limits[agent]);
    if market.is_large() {
        market.agents().into_par_iter().with_min_len(ITEMS_PER_TASK).map(profit).sum()
    } else {
        market.agents().map(profit).sum()
    }
}

#[inline]
fn margin(market: &Market<'_>, prices: &[i64], agent: usize) -> i128 {
    let edges = market.goods_of(agent).iter();
    let receipts = edges.map(|edge| i128::from(prices[edge.index()]) * i128::from(edge.amount));
    i128::from(market.gains[agent]) * FINE + receipts.sum::<i128>()
}
