//! Whether trades are possible, and what they are worth.

use crate::model::limits::{MAX_FLOW, MAX_QUANTITY};
use crate::model::{AgentId, GoodId, Network};
use crate::numbers::{Amount, Money};
use crate::run::{Outcome, Trade};

/// A rule that an outcome breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Violation(pub(super) String);

/// Units that a producer bought and has no use for. Only the paper's model has these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeadEnd {
    /// The producer that holds them.
    pub agent: AgentId,
    /// The input.
    pub good: GoodId,
    /// How many are left over.
    pub units: u64,
}

/// What is made of a good and not sold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Surplus {
    /// A good that [allows it](Network::allows_surplus).
    pub good: GoodId,
    /// How much is left over.
    pub amount: Amount,
}

/// The books of a feasible outcome.
pub(super) struct Ledger {
    pub levels: Vec<u32>,
    /// What each agent adds to the value, payments apart.
    pub gains: Vec<Money>,
    pub dead_ends: Vec<DeadEnd>,
    pub surplus: Vec<Surplus>,
    pub shortfall: u64,
}

/// What the trades add up to, for each offer and for each input slot.
struct Totals {
    sold: Vec<Amount>,
    bought: Vec<Amount>,
}

impl Ledger {
    pub fn of(network: &Network, outcome: &Outcome) -> Result<Self, Violation> {
        let totals = Totals::of(network, &outcome.trades)?;
        let levels = match &outcome.levels {
            Some(levels) if levels.len() == network.agent_count() => levels.to_vec(),
            Some(_) => return Err(Violation("there is not a level for each agent".to_owned())),
            None => totals.levels(network),
        };
        let mut ledger =
            Self { levels, gains: vec![], dead_ends: vec![], surplus: vec![], shortfall: 0 };
        ledger.gains.reserve_exact(network.agent_count());
        for agent in network.agents() {
            ledger.enter_agent(network, agent, &totals)?;
        }
        for good in network.goods() {
            ledger.enter_good(network, good, &totals)?;
        }
        let (value, claimed) = (ledger.gains.iter().copied().sum::<Money>(), outcome.value);
        if value != claimed {
            return Err(Violation(format!("the trades are worth {value}, not {claimed}")));
        }
        if let Some(bound) = outcome.bound.filter(|&bound| bound < value) {
            return Err(Violation(format!("the value {value} is above the bound {bound}")));
        }
        if let Some(least) = outcome.least_shortfall.filter(|&least| least > ledger.shortfall) {
            return Err(Violation(format!(
                "the shortfall {} is below its bound {least}",
                ledger.shortfall
            )));
        }
        Ok(ledger)
    }

    fn enter_agent(
        &mut self,
        network: &Network,
        agent: AgentId,
        totals: &Totals,
    ) -> Result<(), Violation> {
        let refuse = |cause| Err(Violation(format!("{} {cause}", network.agent_name(agent))));
        let level = self.levels[agent.index()];
        let (least, most) = (network.minimum(agent), network.quantity(agent).min(MAX_QUANTITY));
        if level > most {
            return refuse(format!("trades {level} units, above its {most}"));
        } else if level > 0 && level < least {
            return refuse(format!("trades {level} units, below its minimum of {least}"));
        }
        self.shortfall += u64::from(network.required(agent).saturating_sub(level));
        let may_waste = network.is_papers() && network.is_producer(agent);
        for (slot, (good, amount)) in
            network.structure.input_slots(agent).zip(network.input_amounts(agent))
        {
            let (held, needed) = (totals.bought[slot], amount.times(level));
            let allowed = if may_waste { amount.times(most) } else { needed.min(MAX_FLOW) };
            if held < needed || held > allowed {
                let input = network.good_name(good);
                return refuse(format!("needs {needed} of {input} and has {held}"));
            } else if held > needed {
                let units = (held.micros() - needed.micros()) / Amount::SCALE;
                self.dead_ends.push(DeadEnd { agent, good, units });
            }
        }
        let worth = network.price(agent) * level;
        let fixed = if level > 0 { network.fixed_cost(agent) } else { Money::ZERO };
        self.gains.push(if network.is_producer(agent) { -worth } else { worth } - fixed);
        Ok(())
    }

    fn enter_good(
        &mut self,
        network: &Network,
        good: GoodId,
        totals: &Totals,
    ) -> Result<(), Violation> {
        let mut left = Amount::ZERO;
        let sales = &totals.sold[network.structure.sellers.range(good.index())];
        for ((seller, amount), &sold) in network.seller_amounts(good).zip(sales) {
            let made = amount.times(self.levels[seller.index()]);
            let cause = if made > MAX_FLOW {
                "; that is more than can be counted"
            } else if sold > made {
                ""
            } else if sold < made && !network.allows_surplus(good) {
                "; none may be left over"
            } else {
                left = left.saturating_add(Amount::from_micros(made.micros() - sold.micros()));
                continue;
            };
            let (name, good) = (network.agent_name(seller), network.good_name(good));
            return Err(Violation(format!(
                "{name} makes {made} of {good} and sells {sold}{cause}"
            )));
        }
        if left.micros() == u64::MAX {
            let good = network.good_name(good);
            return Err(Violation(format!("more of {good} is left over than can be counted")));
        } else if left > Amount::ZERO {
            self.surplus.push(Surplus { good, amount: left });
        }
        Ok(())
    }
}

impl Totals {
    fn of(network: &Network, trades: &[Trade]) -> Result<Self, Violation> {
        let structure = &*network.structure;
        let mut sold = vec![Amount::ZERO; structure.sellers.items().len()];
        let mut bought = vec![Amount::ZERO; structure.input_goods.len()];
        let ends = |trade: &Trade| {
            let good = Some(trade.good.index()).filter(|&good| good < network.good_count())?;
            let (sellers, buyers) = (&structure.sellers[good], &structure.buyers[good]);
            let seller = sellers.binary_search(&trade.seller).ok()?;
            let buyer = buyers.binary_search_by_key(&trade.buyer, |&(buyer, _)| buyer).ok()?;
            let is_sound =
                trade.amount() > Amount::ZERO && (trade.is_whole() || !network.is_papers());
            is_sound
                .then(|| (structure.sellers.range(good).start + seller, buyers[buyer].1 as usize))
        };
        for trade in trades {
            let Some((offer, slot)) = ends(trade) else {
                return Err(Violation(format!("{trade:?} is empty or follows no link")));
            };
            sold[offer] = sold[offer].saturating_add(trade.amount());
            bought[slot] = bought[slot].saturating_add(trade.amount());
        }
        Ok(Self { sold, bought })
    }

    /// The lowest levels that make what is sold, and that take what consumers buy.
    fn levels(&self, network: &Network) -> Vec<u32> {
        let mut levels = vec![0; network.agent_count()];
        let mut raise = |agent: AgentId, total: Amount, each: Amount| {
            if total > Amount::ZERO {
                let level = total.micros().div_ceil(each.micros()).try_into().unwrap_or(u32::MAX);
                levels[agent.index()] = level.max(levels[agent.index()]);
            }
        };
        for (offer, &seller) in network.structure.sellers.items().iter().enumerate() {
            raise(seller, self.sold[offer], network.offer_amount(offer));
        }
        for consumer in network.agents().skip(network.producer_count()) {
            let slot = network.structure.input_slots(consumer).start;
            raise(consumer, self.bought[slot], network.slot_amount(slot));
        }
        levels
    }
}
