//! The levels that max-sum still has to consider for each agent.

use bumpalo::Bump;

use super::bound::Certificate;
use super::graph::Graph;
use super::market::Market;
use crate::Random;

/// Goods and agents pass on what they have ruled out for at most this many sweeps.
const MAX_SWEEPS: usize = 6;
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
    /// agent strays from its favourite level, at the certificate's prices, takes its margin off
    /// the bound.
    pub fn narrow(
        &mut self,
        market: &Market<'_>,
        certificate: &Certificate<'_>,
        value: i64,
        messages: &mut u64,
    ) -> Option<()> {
        let slack = certificate.slack(value);
        (slack >= 0).then_some(())?;
        for (agent, window) in self.0.iter_mut().enumerate() {
            let (margin, limit) = (certificate.margin(market, agent), market.limits[agent]);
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
    for sweep in 0..MAX_SWEEPS {
        *messages += 2 * market.edge_count() as u64;
        let mut has_changed = false;
        for step in market.goods() {
            let good = if sweep % 2 == 0 { step } else { market.goods().end - 1 - step };
            has_changed |= tighten_good(market, good, windows)?;
        }
        if !has_changed {
            break;
        }
    }
    Some(())
}

/// Whether any window shrank, or `None` if the good cannot balance.
fn tighten_good(market: &Market<'_>, good: usize, windows: &mut [Window]) -> Option<bool> {
    let (mut least, mut most) = (0, 0);
    for edge in market.traders(good) {
        let Window { low, high } = windows[edge.end()];
        let [at_low, at_high] = [low, high].map(|level| i64::from(level) * i64::from(edge.flow));
        least += at_low.min(at_high);
        most += at_low.max(at_high);
    }
    let (to_spare, to_make_up) = (u64::try_from(most).ok()?, u64::try_from(-least).ok()?);
    let mut is_narrower = false;
    for edge in market.traders(good) {
        let (window, units) = (&mut windows[edge.end()], u64::from(edge.units()));
        if u64::from(window.width()) * units <= to_spare.min(to_make_up) {
            continue;
        }
        let (fall, rise) =
            if edge.flow > 0 { (to_spare, to_make_up) } else { (to_make_up, to_spare) };
        let levels = |amount: u64| (amount / units).min(window.width().into()) as u32;
        *window = Window { low: window.high - levels(fall), high: window.low + levels(rise) };
        if window.low > window.high {
            return None;
        }
        is_narrower = true;
    }
    Some(is_narrower)
}
