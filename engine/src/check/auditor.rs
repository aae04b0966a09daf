//! The audit for sweeps, whose runs can take less than a microsecond.

use super::ledger::{Ledger, Violation};
use crate::model::Network;
use crate::run::Outcome;

/// Each audit counts from a base this much above the last one's, so that nothing needs clearing.
/// No count gets further than a limit and one trade.
const STRIDE: u64 = 1 << 34;
/// Up to so many inputs, looking at each is quicker than a binary search.
const FEW_INPUTS: usize = 16;

/// Refuses the outcomes that [`check`](crate::check()) refuses for their trades, value or bound,
/// and reports nothing else.
///
/// In the paper's model it allocates nothing once it has seen a network of the size, and its time
/// grows with the trades, not with the agents.
#[derive(Clone, Debug, Default)]
pub struct Auditor {
    base: u64,
    /// For each producer and for each input slot. What is below the base counts as none.
    sold: Vec<u64>,
    bought: Vec<u64>,
}

impl Auditor {
    /// Audits one outcome.
    ///
    /// # Errors
    /// The first rule that is broken.
    #[inline(always)]
    pub fn check(&mut self, network: &Network, outcome: &Outcome) -> Result<(), Violation> {
        let is_plain = network.is_papers() && outcome.levels.is_none();
        if is_plain && self.passes(network, outcome) == Some(true) {
            return Ok(());
        }
        Ledger::of(network, outcome).map(drop)
    }

    // Out of line, so that a profile shows what the audit costs.
    #[inline(never)]
    fn passes(&mut self, network: &Network, outcome: &Outcome) -> Option<bool> {
        let (structure, terms) = (&*network.structure, network.terms());
        let (producers, slots) = (structure.producer_count, terms.ratios.len());
        if self.sold.len() < producers || self.bought.len() < slots || self.base > u64::MAX / 2 {
            self.start_afresh(producers, slots);
        }
        self.base += STRIDE;
        let (base, sold, bought) =
            (self.base, &mut self.sold[..producers], &mut self.bought[..slots]);
        let members = &*structure.agents;
        let (prices, quantities) =
            (&terms.prices[..members.len()], &terms.quantities[..members.len()]);
        let input_goods = &structure.input_goods[..slots];

        // Within the capacities and demands, the value fits in 64 bits.
        let mut value = 0_i64;
        for trade in &outcome.trades {
            let (seller, buyer) = (trade.seller.index(), trade.buyer.index());
            let (output, inputs) = (members.get(seller)?.output, &members.get(buyer)?.input_slots);
            let mut slot = inputs.start as usize;
            if inputs.len() > FEW_INPUTS {
                let buyers = &structure.buyers[output?.index()];
                slot = buyers[buyers.binary_search_by_key(&trade.buyer, |b| b.0).ok()?].1 as usize;
            }
            while *input_goods.get(slot)? != trade.good {
                slot += 1;
            }
            let units = u64::from(trade.whole_units());
            let sales = (*sold.get(seller)?).max(base) + units;
            let purchases = bought[slot].max(base) + units;
            (sold[seller], bought[slot]) = (sales, purchases);
            let intake = u64::from(quantities[buyer]) * u64::from(terms.ratios[slot]);
            let is_sound = (output == Some(trade.good))
                & (slot < inputs.end as usize)
                & (units > 0)
                & trade.is_whole()
                & (sales - base <= quantities[seller].into())
                & (purchases - base <= intake);
            if !is_sound {
                return None;
            }
            let price = |agent: usize| prices[agent].wide_micros() as i64;
            value += (price(buyer) * i64::from(buyer >= producers) - price(seller)) * units as i64;
        }
        let mut is_supplied = true;
        for trade in &outcome.trades {
            // Only a seller's first trade finds a level here.
            let level = std::mem::take(&mut sold[trade.seller.index()]).saturating_sub(base);
            let inputs = &members[trade.seller.index()].input_slots;
            let mut slot = if level > 0 { inputs.start } else { inputs.end } as usize;
            while slot < inputs.end as usize {
                is_supplied &= bought[slot] >= base + level * u64::from(terms.ratios[slot]);
                slot += 1;
            }
        }
        let is_bounded = outcome.bound.is_none_or(|bound| bound >= outcome.value);
        Some(is_supplied && is_bounded && outcome.value.wide_micros() == value.into())
    }

    #[cold]
    fn start_afresh(&mut self, producers: usize, slots: usize) {
        let sold = vec![0; producers.max(self.sold.len())];
        *self = Self { base: 0, sold, bought: vec![0; slots.max(self.bought.len())] };
    }
}
