//! Goods from upstream to downstream.

use smallvec::{SmallVec, smallvec};

use crate::model::{AgentId, GoodId};
use crate::numbers::lists::Lists;

#[derive(Debug, Default)]
pub(crate) struct Order {
    pub upstream_first: Vec<GoodId>,
    pub tiers: Vec<u32>,
    /// How many goods were sorted before a loop had to be cut. The others lie on or after one.
    pub before_loops: usize,
}

impl Order {
    /// Kahn's topological sort. When it stalls, it takes a good that somebody can already make,
    /// or else the first that is left.
    #[inline]
    pub fn new<Outputs: Iterator<Item = GoodId>>(
        good_count: usize,
        sellers: &Lists<AgentId>,
        buyers: &Lists<(AgentId, u32)>,
        input_counts: impl Iterator<Item = u32>,
        outputs: impl Fn(usize) -> Outputs,
    ) -> Self {
        // For each agent, its unsorted inputs and its tier. For each good, its unready sellers.
        let mut agents: SmallVec<[(u32, u32); 96]> = input_counts.map(|count| (count, 1)).collect();
        let mut waiting: SmallVec<[u32; 64]> = smallvec![0; good_count];
        let (agents, waiting) = (&mut *agents, &mut *waiting);
        for agent in (0..agents.len()).filter(|&agent| agents[agent].0 > 0) {
            outputs(agent).for_each(|good| waiting[good.index()] += 1);
        }
        let mut order = Vec::with_capacity(good_count);
        order.extend((0..good_count).filter(|&good| waiting[good] == 0).map(GoodId::new));
        let mut tiers = vec![1; good_count];
        let (mut before_loops, mut entries) = (good_count, Vec::new());
        for next in 0..good_count {
            if next == order.len() {
                if before_loops == good_count {
                    before_loops = next;
                    entries.extend((0..good_count).rev().map(GoodId::new));
                    let ready = (0..agents.len()).rev().filter(|&agent| agents[agent].0 == 0);
                    entries.extend(ready.flat_map(&outputs));
                }
                let mut candidates = std::iter::from_fn(|| entries.pop());
                let cut = candidates.find(|good| waiting[good.index()] > 0);
                let cut = cut.expect("a good that is not sorted is waiting");
                waiting[cut.index()] = 0;
                let known = sellers[cut.index()].iter().map(|seller| agents[seller.index()].1);
                tiers[cut.index()] = known.max().unwrap_or(1);
                order.push(cut);
            }
            let (good, tier) = (order[next].index(), tiers[order[next].index()]);
            for &(buyer, _) in &buyers[good] {
                let (unsorted, made_tier) = &mut agents[buyer.index()];
                (*unsorted, *made_tier) = (*unsorted - 1, (*made_tier).max(tier + 1));
                if *unsorted > 0 {
                    continue;
                }
                outputs(buyer.index()).for_each(|made| {
                    let Some(left) = waiting[made.index()].checked_sub(1) else { return };
                    waiting[made.index()] = left;
                    tiers[made.index()] = tiers[made.index()].max(*made_tier);
                    if left == 0 {
                        order.push(made);
                    } else if before_loops < good_count {
                        entries.push(made);
                    }
                });
            }
        }
        Self { upstream_first: order, tiers, before_loops }
    }
}
