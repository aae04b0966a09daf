//! The levels that max-sum still has to consider for each agent.

use bumpalo::Bump;

use super::bound::PriceBound;
use super::market::Market;
use crate::numbers::Random;
use crate::program::primal_dual::Graph;
use crate::program::propagation::{Leeway, reach, sweep};
use crate::program::{Interval, Term};

const MAX_BACKTRACKS: usize = 4;

/// A range of levels, both ends included.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub low: u32,
    pub high: u32,
}

impl Window {
    /// The number of levels above the lowest.
    #[inline]
    pub fn width(self) -> u32 {
        self.high - self.low
    }

    #[inline]
    pub fn nearest(self, level: u32) -> u32 {
        level.clamp(self.low, self.high)
    }

    /// The part within `reach` of the level nearest to `centre`.
    #[inline]
    pub fn around(self, centre: u32, reach: u32) -> Self {
        let centre = self.nearest(centre);
        Self {
            low: centre.saturating_sub(reach).max(self.low),
            high: (centre + reach).min(self.high),
        }
    }
}

/// The levels at which each agent could be in an allocation better than the best so far. Nothing
/// is ruled out without proof, so once no level is left, the best is the optimum.
pub(super) struct Prospects<'a>(&'a mut [Window]);

impl<'a> Prospects<'a> {
    pub fn new(market: &Market<'_>, arena: &'a Bump) -> Self {
        Self(arena.alloc_slice_fill_iter(market.limits.iter().map(|&high| Window { low: 0, high })))
    }

    /// Rules out what cannot beat `value`, or returns `None` if nothing can. Each unit that an
    /// agent strays from its favourite level, at the bound's prices, takes its margin off
    /// the bound.
    pub fn narrow(
        &mut self,
        market: &Market<'_>,
        price_bound: &PriceBound<'_>,
        value: i64,
        messages: &mut u64,
    ) -> Option<()> {
        let slack = price_bound.slack(value);
        (slack >= 0).then_some(())?;
        for (agent, window) in self.0.iter_mut().enumerate() {
            let (margin, limit) = (price_bound.margin(market, agent), market.limits[agent]);
            if margin.abs() * i128::from(limit) > slack {
                let leeway = (slack / margin.abs()) as u32;
                if margin > 0 {
                    window.low = window.low.max(limit - leeway);
                } else {
                    window.high = window.high.min(leeway);
                }
                (window.low <= window.high).then_some(())?;
            }
        }
        tighten(market, self.0, messages)
    }

    pub fn windows(&self) -> &[Window] {
        self.0
    }

    /// Windows that hold a random agent above or below its level in `levels`, so that max-sum
    /// must look somewhere new. If the goods cannot balance then, it backtracks: that side is
    /// ruled out for good and another agent is drawn. `None` if no level is left.
    pub fn branch<'b>(
        &mut self,
        market: &Market<'_>,
        levels: &[u32],
        random: &mut Random,
        messages: &mut u64,
        arena: &'b Bump,
    ) -> Option<&'b [Window]> {
        let trial = arena.alloc_slice_copy(self.0);
        for _ in 0..MAX_BACKTRACKS {
            let mut undecided = market.agents().filter(|&agent| self.0[agent].width() > 0);
            let Some(agent) = undecided.nth(random.index(undecided.clone().count())) else { break };
            let Window { low, high } = self.0[agent];
            let level = levels[agent].clamp(low, high);
            (trial[agent], self.0[agent]) =
                if level == low || (level < high && random.below(2) == 0) {
                    (Window { low: level + 1, high }, Window { low, high: level })
                } else {
                    (Window { low, high: level - 1 }, Window { low: level, high })
                };
            if tighten(market, trial, messages).is_some() {
                self.0[agent] = Window { low, high };
                break;
            }
            tighten(market, self.0, messages)?;
            trial.copy_from_slice(self.0);
        }
        Some(trial)
    }
}

/// Each good rules out the levels that its other traders could not balance. `None` if some
/// good cannot balance at all.
fn tighten(market: &Market<'_>, windows: &mut [Window], messages: &mut u64) -> Option<()> {
    let mut sweeps = 0;
    let result = sweep(market.goods().len(), &mut sweeps, |good| {
        let terms = market.traders(good).iter().map(|e| Term::new(e.index(), e.amount.into()));
        let levels = |window: Window| Interval::new(window.low, window.high);
        let reach = reach(terms.clone().map(|term| (term, levels(windows[term.index()]))));
        let (leeway, mut is_narrower) = (Leeway::new(reach, Interval::default())?, false);
        for term in terms {
            if let Some(left) = leeway.narrow(term, levels(windows[term.index()])) {
                (left.width() >= 0).then_some(())?;
                windows[term.index()] = Window { low: left.low as u32, high: left.high as u32 };
                is_narrower = true;
            }
        }
        Some(is_narrower)
    });
    *messages += 2 * market.edge_count() as u64 * sweeps;
    result
}
