//! The best allocation so far, improved region by region.
//!
//! The agents on whom two allocations differ fall into regions that share no good. Each region
//! balances by itself, so it can take the better of the two whatever the others do. A large
//! network thus keeps what a round got right in one place and drops what it got wrong in another.

use bumpalo::Bump;

use super::market::Market;
use crate::program::parts::Regions;

pub(super) struct Best<'a> {
    pub levels: &'a mut [u32],
    pub value: i64,
    /// Of goods.
    regions: Regions,
    /// What each region would gain, at its root.
    gains: &'a mut [i64],
    dissenters: Vec<usize>,
}

impl<'a> Best<'a> {
    /// The empty allocation, so the value is never negative.
    pub fn new(market: &Market<'_>, arena: &'a Bump) -> Self {
        Self {
            levels: arena.alloc_slice_fill_copy(market.agents().len(), 0),
            value: 0,
            regions: Regions::new(market.goods().len()),
            gains: arena.alloc_slice_fill_copy(market.goods().len(), 0),
            dissenters: Vec::new(),
        }
    }

    /// Takes over these balanced levels wherever they are better. Returns the number of reports
    /// that this took: an agent that differs tells its goods, and hears the verdict.
    pub fn improve_with(&mut self, market: &Market<'_>, levels: &[u32]) -> u64 {
        self.dissenters.clear();
        self.dissenters
            .extend(market.agents().filter(|&agent| levels[agent] != self.levels[agent]));
        self.regions.reset();
        self.gains.fill(0);

        let region = |regions: &mut Regions, agent| regions.root(market.goods_of(agent)[0].end());
        let mut reports = 0;
        for &agent in &self.dissenters {
            self.regions.join(market.goods_of(agent).iter().map(|edge| edge.end()));
            reports += 1 + market.goods_of(agent).len() as u64;
        }
        for &agent in &self.dissenters {
            let rise = i64::from(levels[agent]) - i64::from(self.levels[agent]);
            self.gains[region(&mut self.regions, agent)] += market.gains[agent] * rise;
        }
        for &agent in &self.dissenters {
            if self.gains[region(&mut self.regions, agent)] > 0 {
                self.levels[agent] = levels[agent];
            }
        }
        self.value += self.gains.iter().filter(|&&gain| gain > 0).sum::<i64>();
        reports
    }
}
