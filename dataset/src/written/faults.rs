//! The numbers that a network with places and periods must not have. Each fault is in words that
//! follow its owner's name.

use chainsum_engine::limits::{MAX_QUANTITY, MAX_STATED_PRICE, UNLIMITED};
use chainsum_engine::{Amount, Field, Money};

use super::{Entity, PeriodTerms, Series, Stock, Written};

fn price_fault(key: &str, prices: &Series<Money>) -> Option<String> {
    let allowed = -MAX_STATED_PRICE..=MAX_STATED_PRICE;
    let price = prices.stated().iter().find(|price| !allowed.contains(price))?;
    Some(format!("{key} {price} is too large to hold exactly; the limit is {MAX_STATED_PRICE}"))
}

pub(super) fn fixed_cost_fault(cost: Money) -> Option<String> {
    let is_fit = (Money::ZERO..=MAX_STATED_PRICE).contains(&cost);
    (!is_fit).then(|| format!("fixed_cost {cost} must be from 0 to {MAX_STATED_PRICE}"))
}

fn level_fault(key: &str, level: u32) -> Option<String> {
    let cause = format_args!("is too large; the limit is {MAX_QUANTITY}, so count in larger lots");
    (level > MAX_QUANTITY).then(|| format!("{key} {level} {cause}"))
}

pub(super) fn amount_fault(amount: Amount) -> Option<String> {
    (amount == Amount::ZERO || amount > MAX_QUANTITY.into())
        .then(|| format!("needs an amount above 0 and up to {MAX_QUANTITY}"))
}

impl PeriodTerms {
    /// The first number that is wrong.
    pub(super) fn fault(&self, [price, quantity]: [&str; 2]) -> Option<(Field, String)> {
        let levels = |key, levels: &Series<u32>, may_be_whole: bool| {
            let stated = levels.stated().iter().filter(|&&it| it != UNLIMITED || !may_be_whole);
            level_fault(key, *stated.max()?)
        };
        let periods = self.required.stated().len().max(self.quantity.stated().len());
        let endless = (0..periods).any(|period| self.required_at(period) == UNLIMITED).then(|| {
            format!("whole {quantity} is required, and it has no limit; state either as a number")
        });
        let faults = [
            (Field::Price, price_fault(price, &self.price)),
            (Field::Quantity, levels(quantity, &self.quantity, true)),
            (
                Field::FixedCost,
                self.fixed_cost.stated().iter().find_map(|&it| fixed_cost_fault(it)),
            ),
            (Field::Minimum, levels("minimum", &self.minimum, false)),
            (Field::Required, levels("required", &self.required, true).or(endless)),
        ];
        faults.into_iter().find_map(|(field, cause)| Some((field, cause?)))
    }
}

impl Stock {
    /// As [`PeriodTerms::fault`].
    pub(super) fn fault(&self) -> Option<String> {
        let Self { initial, capacity, .. } = *self;
        let overfull = (initial > capacity)
            .then(|| format!("initial {initial} does not fit its capacity of {capacity}"));
        price_fault("cost", &self.cost)
            .or_else(|| level_fault("initial", initial))
            .or_else(|| level_fault("final", self.closing))
            .or(overfull)
    }
}

impl Written {
    /// The first number that an edit has made wrong.
    pub(crate) fn fault(&self) -> Option<(Entity, String)> {
        let agents = self.agents.iter().enumerate().filter_map(|(index, agent)| {
            let [_, price, quantity] = agent.role().keys();
            let mut goods = agent.outputs.iter().chain(&agent.inputs).chain(&agent.fixed_inputs);
            let amount = goods.find_map(|&(good, amount)| {
                Some(format!("{:?} {}", self.goods[good], amount_fault(amount)?))
            });
            Some((
                Entity::Agent(index),
                agent.terms.fault([price, quantity]).map(|it| it.1).or(amount)?,
            ))
        });
        let lanes = self.lanes.iter().enumerate();
        let lanes = lanes.filter_map(|(index, lane)| {
            Some((Entity::Lane(index), lane.terms.fault(["cost", "capacity"])?.1))
        });
        let stocks = self
            .stocks
            .iter()
            .enumerate()
            .filter_map(|(index, stock)| Some((Entity::Stock(index), stock.fault()?)));
        let sites = self.sites.iter().filter_map(|site| {
            Some((Entity::Place(site.place), fixed_cost_fault(site.fixed_cost)?))
        });
        agents.chain(lanes).chain(stocks).chain(sites).next()
    }
}
