//! Seeded draws of what a network leaves open, and of changes during a run (section V).
//!
//! The order in which numbers are taken from the stream is part of every archived sweep, which
//! `replay` must be able to draw again. It never changes.

mod changes;
mod range;
mod variations;

use chainsum_engine::{InvalidNetwork, Money, Network, Random};
pub use changes::{ChangeKind, DrawError, draw_changes, draw_changes_under};
pub use range::Range;
pub use variations::Variations;

use crate::Template;

/// Drawn prices are multiples of this many millionths.
const PRICE_STEP: i64 = 10;

/// The ranges from which open numbers are drawn. The default is the paper's (section V-A).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ranges {
    /// Costs, in steps of 0.00001.
    pub cost: Range<Money>,
    /// Capacities.
    pub capacity: Range<u32>,
    /// Demands.
    pub demand: Range<u32>,
    /// Ratios.
    pub ratio: Range<u32>,
}

chainsum_engine::builders!(Ranges {
    with_cost(cost: Range<Money>),
    with_capacity(capacity: Range<u32>),
    with_demand(demand: Range<u32>),
    with_ratio(ratio: Range<u32>),
});

impl Default for Ranges {
    fn default() -> Self {
        Self {
            cost: Range { low: Money::ZERO, high: Money::from_micros(Money::SCALE) },
            capacity: Range { low: 4, high: 5 },
            demand: Range { low: 2, high: 3 },
            ratio: Range { low: 1, high: 2 },
        }
    }
}

impl Ranges {
    /// A network with the template's stated numbers, and the open ones drawn.
    ///
    /// # Errors
    /// If the draw is beyond a network's limits, which [`largest`](Self::largest) rules out.
    pub fn draw(
        &self,
        template: &Template,
        random: &mut Random,
    ) -> Result<Network, InvalidNetwork> {
        // A copy of the stream stays in registers.
        let (mut stream, cost) = (random.clone(), self.cost.drawer());
        let network = self.fill(template, &mut stream, cost, Range::<u32>::draw);
        *random = stream;
        network
    }

    /// The draw with the largest numbers. If it is valid, every draw is.
    ///
    /// # Errors
    /// The limits that it breaks.
    pub fn largest(&self, template: &Template) -> Result<Network, InvalidNetwork> {
        self.fill(
            template,
            &mut (),
            |()| self.cost.high.max(-self.cost.low),
            |range, ()| range.high,
        )
    }

    #[inline(always)]
    fn fill<Stream>(
        &self,
        template: &Template,
        stream: &mut Stream,
        price: impl Fn(&mut Stream) -> Money,
        whole: impl Fn(Range<u32>, &mut Stream) -> u32,
    ) -> Result<Network, InvalidNetwork> {
        let (network, open) = (template.network(), template.open_terms());
        let mut terms = network.terms().clone();
        for (cost, &is_open) in terms.prices.iter_mut().zip(&open.prices) {
            if is_open {
                *cost = price(stream);
            }
        }
        let mut fill = |numbers: &mut [u32], open: &[bool], range| {
            for (number, &is_open) in numbers.iter_mut().zip(open) {
                if is_open {
                    *number = whole(range, stream);
                }
            }
        };
        let (capacities, demands) = terms.quantities.split_at_mut(network.producer_count());
        fill(capacities, &open.quantities, self.capacity);
        fill(demands, &open.quantities[network.producer_count()..], self.demand);
        fill(&mut terms.ratios, &open.ratios, self.ratio);
        network.with_terms(terms)
    }
}
