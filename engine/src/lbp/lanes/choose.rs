//! Reads the cheapest state of single lanes back from a cohort's forward tables.

use std::hint::select_unpredictable;

use super::layout::{Cohort, LANES, Layout, Port, SlotSet};
use super::number::{LaneSet, Number, Row};
use crate::lbp::blocks::split_off;

/// The latest choices of consecutive cohorts, lane by lane.
pub(super) struct Chosen<'a> {
    pub first_cohort: usize,
    pub first_port: usize,
    /// Per cohort, the lanes whose level is above 0.
    pub active: &'a mut [LaneSet],
    pub levels: &'a mut [[u32; LANES]],
    /// Per port. An agent at level 0 has all of them at 0.
    pub quantities: &'a mut [[u32; LANES]],
}

impl Chosen<'_> {
    /// Gives up the cohorts from this one on.
    pub fn split_off(&mut self, first_cohort: usize, first_port: usize) -> Self {
        let (cohorts, ports) = (first_cohort - self.first_cohort, first_port - self.first_port);
        Self {
            first_cohort,
            first_port,
            active: split_off(&mut self.active, cohorts),
            levels: split_off(&mut self.levels, cohorts),
            quantities: split_off(&mut self.quantities, ports),
        }
    }
}

/// What a cohort knows after its forward pass.
pub(super) struct Beliefs<'a, N: Number> {
    pub layout: &'a Layout,
    pub inbox: &'a [Row<N>],
    pub ratios: &'a [Row<N>],
    pub tables: &'a [Row<N>],
    /// The lowest level of least cost.
    pub levels: Row<N>,
}

impl<N: Number> Beliefs<'_, N> {
    /// Updates a cohort's choice in some lanes, and returns the slots in which it changed.
    /// Ties are broken as in the scalar kernels.
    #[inline(never)]
    pub fn choose(&self, index: usize, mut lanes: LaneSet, chosen: &mut Chosen<'_>) -> SlotSet {
        let (cohort, mut changed) = (&self.layout.cohorts[index], 0);
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize % LANES;
            lanes &= lanes - 1;
            let level = self.levels.get(lane).to_whole() as u32;
            let old =
                std::mem::replace(&mut chosen.levels[index - chosen.first_cohort][lane], level);
            let differs = self.split(cohort, lane, level as usize, chosen) | (old != level);
            changed |= SlotSet::from(differs) << cohort.slots[lane];
        }
        changed
    }

    /// Shares each side's total out among its links. Returns whether any quantity changed.
    #[inline(always)]
    fn split(&self, cohort: &Cohort, lane: usize, level: usize, chosen: &mut Chosen<'_>) -> bool {
        let ratios = &self.ratios[cohort.sides.start as usize..];
        let mut differs = false;
        for (side, ratio) in self.layout.sides_of(cohort).iter().zip(ratios) {
            let ports = self.layout.ports_of(side);
            let quantities = &mut chosen.quantities
                [side.ports.start as usize - chosen.first_port..][..ports.len()];
            let mut total = ratio.get(lane).to_whole() as usize * level;
            for link in (0..ports.len()).rev() {
                let quantity = match link {
                    0 => total,
                    1 => cheapest(self.received(&ports[0]), self.received(&ports[1]), total, lane),
                    _ => {
                        let Port { table, totals, .. } = ports[link - 1];
                        let before = &self.tables[table as usize..][..totals as usize];
                        cheapest(before, self.received(&ports[link]), total, lane)
                    }
                };
                total -= quantity;
                differs |= std::mem::replace(&mut quantities[link][lane], quantity as u32)
                    != quantity as u32;
            }
        }
        differs
    }

    #[inline(always)]
    fn received(&self, port: &Port) -> &[Row<N>] {
        &self.inbox[port.inbox as usize..][..port.entries as usize]
    }
}

/// The least quantity for a link at which it and the links before it carry `total` most cheaply.
/// Every quantity is tried, since a loop that ends with `total` would be mispredicted.
#[inline(always)]
fn cheapest<N: Number>(before: &[Row<N>], message: &[Row<N>], total: usize, lane: usize) -> usize {
    let Some(last) = before.len().checked_sub(1) else { return 0 };
    let (mut least, mut best) = (N::INFINITY, 0);
    for (quantity, offer) in message.iter().enumerate() {
        let rest = total.wrapping_sub(quantity);
        let cost = offer.get(lane) + before[rest.min(last)].get(lane);
        let is_better = (rest <= last) & (cost < least);
        least = select_unpredictable(is_better, cost, least);
        best = select_unpredictable(is_better, quantity, best);
    }
    best
}
