//! A plan's trades, agents and goods.

use chainsum_engine::{AgentId, Amount, Audit, Money, Network, Outcome};

use super::sheet::{Datum, Sheet};

/// The sheets `trades`, `agents` and `goods` of an outcome that has passed the checker.
pub fn plan(network: &Network, outcome: &Outcome, audit: &Audit) -> [Sheet; 3] {
    let paid = |money: Money| if audit.no_payments.is_none() { money.into() } else { Datum::Empty };
    let trades = outcome.trades.iter().map(|trade| {
        let [seller, buyer] =
            [trade.seller, trade.buyer].map(|agent| network.agent_name(agent).into());
        let good = network.good_name(trade.good).into();
        [seller, buyer, good, Datum::Amount(trade.amount()), paid(trade.payment)]
    });
    let level = |agent: AgentId| audit.levels[agent.index()];
    let agents = network.agents().map(|agent| {
        let fixed_cost = network.fixed_cost(agent) * u32::from(level(agent) > 0);
        [
            network.agent_name(agent).into(),
            if network.is_producer(agent) { "producer" } else { "consumer" }.into(),
            level(agent).into(),
            network.quantity(agent).into(),
            network.price(agent).into(),
            fixed_cost.into(),
            (-network.unit_cost(agent) * level(agent) - fixed_cost).into(),
            paid(audit.utilities[agent.index()]),
        ]
    });
    let goods = network.goods().map(|good| {
        let at_level = |(agent, amount): (AgentId, Amount)| amount.times(level(agent));
        let made =
            network.seller_amounts(good).map(at_level).fold(Amount::ZERO, Amount::saturating_add);
        let used =
            network.buyer_amounts(good).map(at_level).fold(Amount::ZERO, Amount::saturating_add);
        let left = Amount::from_micros(made.micros().saturating_sub(used.micros()));
        [
            network.good_name(good).into(),
            Datum::Amount(made),
            Datum::Amount(used),
            Datum::Amount(left),
        ]
    });
    [
        Sheet::new("trades", &["seller", "buyer", "good", "units", "payment"], trades),
        Sheet::new(
            "agents",
            &["name", "role", "level", "limit", "price", "fixed_cost", "value", "utility"],
            agents,
        ),
        Sheet::new("goods", &["good", "made", "used", "surplus"], goods),
    ]
}
