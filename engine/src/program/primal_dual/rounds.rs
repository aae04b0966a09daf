//! Plays price rounds until they have little more to tell.

use super::{Graph, Prices, REVIEW_PERIOD};
use crate::run::clock::{Clock, Interruption};

/// Whoever wants prices: it keeps the bound that they prove, and the allocations that they suggest.
pub(crate) trait PriceTaker<'s, 't, G> {
    /// Prices are good enough once they could close no more than this share of the gap.
    const TOLERANCE: f64;

    fn clock(&mut self) -> &mut Clock<'s, 't>;

    /// From the best value up to the bound, in millionths.
    fn gap(&self) -> f64;

    /// Lowers the bound if these prices can. Returns it before it is rounded down.
    fn take_prices(&mut self, prices: &Prices<'_, G>) -> f64;

    /// Makes an allocation of the fractional levels.
    fn take_levels(&mut self, prices: &Prices<'_, G>);

    fn close_round(&mut self, prices: &Prices<'_, G>);
}

impl<G: Graph> Prices<'_, G> {
    /// Plays at most so many rounds. Under a round limit, half is left for what comes after.
    pub fn settle<'s, 't, Taker: PriceTaker<'s, 't, G>>(
        &mut self,
        taker: &mut Taker,
        rounds: u32,
    ) -> Result<(), Interruption> {
        let last_round = rounds.min(taker.clock().rounds_left() / 2 + 1);
        let (mut round, mut next_proposal, mut is_done) = (0, 2 * REVIEW_PERIOD, false);
        while !is_done && taker.gap() > 0.0 {
            taker.clock().start_round()?;
            round += 1;
            self.exchange();
            taker.clock().messages += 2 * self.graph.edge_count() as u64;
            if round % REVIEW_PERIOD == 0 || round == last_round {
                let room = self.room_below(taker.take_prices(self));
                self.review_anchor();
                let is_last = |gap: f64| round == last_round || room <= Taker::TOLERANCE * gap;
                if round >= next_proposal || is_last(taker.gap()) {
                    next_proposal = round + round / 2;
                    taker.take_levels(self);
                }
                is_done = is_last(taker.gap());
            }
            taker.close_round(self);
        }
        Ok(())
    }
}
