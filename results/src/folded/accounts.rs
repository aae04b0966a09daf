//! What a plan spends and earns, and what it leaves unmet.

use std::collections::HashMap;

use chainsum_dataset::written::{Entity, PeriodTerms, Written};
use chainsum_engine::Money;

use super::Decisions;

/// A required level that a plan does not reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unmet {
    /// An agent, a lane or a stock.
    pub entity: Entity,
    /// For a stock, the last.
    pub period: usize,
    /// The level that is required.
    pub required: u32,
    /// What is missing.
    pub units: u32,
}

/// The figures of a plan.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Accounts {
    /// The consumers' values, less the cost.
    pub value: Money,
    /// All that is spent: the sum of the next four.
    pub cost: Money,
    /// The producers' costs per unit.
    pub production: Money,
    /// The lanes' costs per unit.
    pub transport: Money,
    /// The stocks' costs.
    pub holding: Money,
    /// The fixed costs of agents, lanes and places.
    pub fixed: Money,
    /// The sum of what is missing.
    pub shortfall: u64,
    /// Agents, lanes and stocks, each period by period.
    pub unmet: Vec<Unmet>,
}

impl Decisions {
    /// The whole load of each lane in each period in which it has one.
    pub(crate) fn loads(&self) -> HashMap<(usize, usize), u64> {
        let mut loads = HashMap::new();
        for shipment in &self.shipments {
            *loads.entry((shipment.lane, shipment.period)).or_default() +=
                u64::from(shipment.units);
        }
        loads
    }

    /// All that leaves each place in each period in which anything does.
    pub(crate) fn departures(&self, written: &Written) -> HashMap<(usize, usize), u64> {
        let mut departures = HashMap::new();
        for shipment in &self.shipments {
            let key = (written.lanes[shipment.lane].from, shipment.period);
            *departures.entry(key).or_default() += u64::from(shipment.units);
        }
        departures
    }
}

impl Accounts {
    pub(super) fn of(written: &Written, decisions: &Decisions) -> Self {
        let (mut books, periods) = (Self::default(), written.period_count());
        for (index, (agent, levels)) in written.agents.iter().zip(&decisions.levels).enumerate() {
            for (period, &level) in levels.iter().enumerate() {
                let account =
                    if agent.is_producer() { &mut books.production } else { &mut books.value };
                *account += agent.terms.price.at(period) * level;
                books.enter(Entity::Agent(index), &agent.terms, period, level.into());
            }
        }
        for shipment in &decisions.shipments {
            books.transport +=
                written.lanes[shipment.lane].terms.price.at(shipment.period) * shipment.units;
        }
        let loads = decisions.loads();
        for (index, lane) in written.lanes.iter().enumerate() {
            for period in 0..periods {
                let load = loads.get(&(index, period)).copied().unwrap_or(0);
                books.enter(Entity::Lane(index), &lane.terms, period, load);
            }
        }
        for (index, (stock, held)) in written.stocks.iter().zip(&decisions.held).enumerate() {
            books.holding += (0..periods).map(|period| stock.cost.at(period) * held[period]).sum();
            books.require(
                Entity::Stock(index),
                periods - 1,
                stock.closing,
                held[periods - 1].into(),
            );
        }
        let departures = decisions.departures(written);
        for site in &written.sites {
            if (0..periods).any(|period| departures.contains_key(&(site.place, period))) {
                books.fixed += site.fixed_cost;
            }
        }
        books.cost = books.production + books.transport + books.holding + books.fixed;
        books.value -= books.cost;
        books
    }

    fn enter(&mut self, entity: Entity, terms: &PeriodTerms, period: usize, level: u64) {
        if level > 0 {
            self.fixed += terms.fixed_cost.at(period);
        }
        self.require(entity, period, terms.required_at(period), level);
    }

    fn require(&mut self, entity: Entity, period: usize, required: u32, level: u64) {
        if let missing @ 1.. = u64::from(required).saturating_sub(level) {
            self.shortfall += missing;
            self.unmet.push(Unmet { entity, period, required, units: missing as u32 });
        }
    }
}
