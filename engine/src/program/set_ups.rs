//! Set-ups that use goods, such as machine hours.
//!
//! A network writes one as a batch of **permits**: its maker takes the set-up's inputs, the user
//! needs a permit for each unit, and a spare consumer takes the rest, but never all. A program leaves
//! the spare consumer out, and makes the batch no larger than the user can need.

use super::{Interval, Program, Term};
use crate::model::{AgentId, Flows, GoodId, Network};
use crate::numbers::Money;

#[derive(Clone, Copy)]
pub(super) struct SetUp {
    pub maker: usize,
    pub user: usize,
    pub spare: usize,
    permits: i64,
}

impl SetUp {
    /// The one whose permits this good is, if any.
    pub fn of(network: &Network, flows: &Flows, good: GoodId) -> Option<Self> {
        let (&[maker], false, 3) =
            (network.sellers(good), network.allows_surplus(good), flows.of_good(good).len())
        else {
            return None;
        };
        let (_, permits) = flows.of_good(good).find(|&(agent, _)| agent == maker)?;
        let is_spare = |agent: AgentId| {
            flows.of_agent(agent).len() == 1
                && i64::from(network.quantity(agent)) == permits - 1
                && (network.price(agent), network.fixed_cost(agent)) == (Money::ZERO, Money::ZERO)
                && (network.minimum(agent), network.required(agent)) == (0, 0)
        };
        let mut buyers =
            flows.of_good(good).filter(|&(_, flow)| flow == -1).map(|(agent, _)| agent);
        let (user, spare) = (buyers.next()?, buyers.next()?);
        let [user, spare] = if is_spare(spare) { [user, spare] } else { [spare, user] };
        (is_spare(spare) && network.quantity(maker) <= 1).then(|| {
            let [maker, user, spare] = [maker, user, spare].map(AgentId::index);
            Self { maker, user, spare, permits }
        })
    }

    /// Its row, for a user with this limit.
    pub fn row(self, limit: i64) -> ([Term; 2], Interval) {
        let batch = limit.clamp(1, self.permits);
        ([Term::new(self.maker, batch), Term::new(self.user, -1)], Interval::new(0, batch - 1))
    }

    /// The spare consumer's level among these.
    pub fn spare_level(self, levels: &[u32]) -> u32 {
        (self.permits * i64::from(levels[self.maker]) - i64::from(levels[self.user])) as u32
    }
}

impl Program {
    /// The column that is 1 if this one is above 0, and 0 if not.
    #[inline]
    pub fn set_up(&self, column: usize) -> Option<usize> {
        self.column(column).iter().filter(|own| own.amount == -1).find_map(|own| {
            let (&[first, second], interval) = (self.row(own.index()), self.intervals[own.index()])
            else {
                return None;
            };
            let maker = if first.index() == column { second } else { first };
            let is_tied = interval.low == 0 && (1..maker.amount.into()).contains(&interval.high);
            (is_tied && self.columns[maker.index()].limit == 1).then_some(maker.index())
        })
    }

    /// Whether there is more to decide about a column than its level: whether it runs at all.
    #[inline]
    pub fn is_switch(&self, column: usize) -> bool {
        !self.columns[column].is_plain() || self.set_up(column).is_some()
    }
}
