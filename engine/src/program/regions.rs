//! Keeps the better of two allocations region by region.
//!
//! The agents on whom they differ fall into regions that share no good. Each region balances by
//! itself, so it can take the better of the two whatever the others do. A large network thus keeps
//! what a round got right in one place and drops what it got wrong in another.

use crate::numbers::union_find::UnionFind;

/// Working space, which is reused.
pub(crate) struct Regions {
    /// Of agents, and then goods.
    sets: UnionFind,
    /// What each region would gain, at its root. `None` if it breaks a rule.
    gains: Vec<Option<i128>>,
    dissenters: Vec<usize>,
}

impl Regions {
    pub fn new(agents: usize, goods: usize) -> Self {
        let sets = UnionFind::new(agents + goods);
        Self { sets, gains: vec![Some(0); agents], dissenters: Vec::new() }
    }

    /// Takes `offered` levels into `best` wherever they gain. `gain_of` is what an agent gains by
    /// leaving a level for the one offered, if that is allowed.
    ///
    /// Returns the gain, and the reports that this took: an agent that differs tells its goods, and
    /// hears the verdict.
    pub fn keep_better<Level: Copy + PartialEq, Goods: ExactSizeIterator<Item = usize>>(
        &mut self,
        best: &mut [Level],
        offered: &[Level],
        goods_of: impl Fn(usize) -> Goods,
        mut gain_of: impl FnMut(usize, Level) -> Option<i128>,
    ) -> (i128, u64) {
        let (Self { sets, gains, dissenters }, agents) = (self, best.len());
        dissenters.clear();
        dissenters.extend((0..agents).filter(|&agent| offered[agent] != best[agent]));
        sets.reset();
        let (mut total, mut reports) = (0, 0);
        for &agent in &*dissenters {
            reports += 1 + goods_of(agent).len() as u64;
            sets.join([agent].into_iter().chain(goods_of(agent).map(|good| agents + good)));
            gains[agent] = Some(0);
        }
        for &agent in &*dissenters {
            let gain = &mut gains[sets.root(agent)];
            *gain = gain.zip(gain_of(agent, best[agent])).map(|(others, own)| others + own);
        }
        for &agent in &*dissenters {
            let root = sets.root(agent);
            if let Some(gain @ 1..) = gains[root] {
                best[agent] = offered[agent];
                total += if root == agent { gain } else { 0 };
            }
        }
        (total, reports)
    }
}
