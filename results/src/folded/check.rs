//! Holds a plan to the rules of its network as that was written. It knows nothing of the expansion,
//! and has its own reading of which goods may be left over.

use std::collections::{BTreeMap, HashSet};

use chainsum_dataset::written::{Agent, Entity, PeriodTerms, Written};
use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{Amount, Money, NoSurplus};

use super::Decisions;

/// What is made or brought, and neither used, sent on nor stocked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LeftOver {
    /// The good.
    pub good: usize,
    /// The place.
    pub place: usize,
    /// The period.
    pub period: usize,
    /// Above 0.
    pub amount: Amount,
}

const UNIT: i128 = Amount::SCALE as i128;

struct Audit<'a> {
    written: &'a Written,
    decisions: &'a Decisions,
    /// Millionths that come, less those that go, by good, place and period.
    balances: BTreeMap<[usize; 3], i128>,
}

pub(super) fn check(
    written: &Written,
    decisions: &Decisions,
    has_dead_ends: bool,
) -> Result<Vec<LeftOver>, String> {
    let covers = |rows: &[Vec<u32>], count| {
        rows.len() == count && rows.iter().all(|row| row.len() == written.period_count())
    };
    if !covers(&decisions.levels, written.agents.len())
        || !covers(&decisions.held, written.stocks.len())
    {
        return Err("the plan is for another network".to_owned());
    }
    let mut audit = Audit { written, decisions, balances: BTreeMap::new() };
    let checked = audit.agents().and_then(|()| audit.lanes()).and_then(|()| audit.stocks());
    checked.map_err(|(entity, period, cause)| {
        format!("{}{} {cause}", written.names().of(entity), written.during(period))
    })?;
    audit.left_over(has_dead_ends)
}

type Breach = (Entity, usize, String);

fn exceeds(units: u64, limit: u32) -> Option<String> {
    (limit != UNLIMITED && units > limit.into())
        .then(|| format!("has {units} units, above its limit of {limit}"))
}

impl Audit<'_> {
    fn book(&mut self, good: usize, place: usize, period: usize, micros: i128) {
        *self.balances.entry([good, place, period]).or_default() += micros;
    }

    /// What is wrong with a level above 0.
    fn breach(
        &self,
        terms: &PeriodTerms,
        time: usize,
        period: usize,
        level: u64,
    ) -> Option<String> {
        let least = terms.minimum.at(period);
        if period + time >= self.written.period_count() {
            Some("starts what would arrive after the last period".to_owned())
        } else if level < least.into() {
            Some(format!("has {level} units, below its minimum of {least}"))
        } else {
            exceeds(level, terms.quantity.at(period))
        }
    }

    fn agents(&mut self) -> Result<(), Breach> {
        for (index, agent) in self.written.agents.iter().enumerate() {
            let levels = self.decisions.levels[index].iter().enumerate();
            for (period, &level) in levels.filter(|(_, level)| **level > 0) {
                if let Some(cause) = self.breach(&agent.terms, agent.time, period, level.into()) {
                    return Err((Entity::Agent(index), period, cause));
                }
                let flows = [
                    (&agent.outputs, period + agent.time, i128::from(level)),
                    (&agent.inputs, period, -i128::from(level)),
                    (&agent.fixed_inputs, period, -1),
                ];
                for (goods, period, times) in flows {
                    for &(good, amount) in goods {
                        self.book(good, agent.place, period, i128::from(amount.micros()) * times);
                    }
                }
            }
        }
        Ok(())
    }

    fn lanes(&mut self) -> Result<(), Breach> {
        let (written, decisions) = (self.written, self.decisions);
        let (loads, resources) =
            (decisions.loads(), written.resources.iter().collect::<HashSet<_>>());
        for shipment in &decisions.shipments {
            let (lane, good, period) =
                (&written.lanes[shipment.lane], shipment.good, shipment.period);
            let cause = match lane.good.map_or(!resources.contains(&good), |only| only == good) {
                true => {
                    self.breach(&lane.terms, lane.time, period, loads[&(shipment.lane, period)])
                }
                false => Some(format!("may not carry {}", written.goods[good])),
            };
            if let Some(cause) = cause {
                return Err((Entity::Lane(shipment.lane), period, cause));
            }
            let micros = i128::from(shipment.units) * UNIT;
            self.book(good, lane.from, period, -micros);
            self.book(good, lane.to, period + lane.time, micros);
        }
        let departures = decisions.departures(written);
        for site in &written.sites {
            for period in 0..written.period_count() {
                let leaving = departures.get(&(site.place, period)).copied().unwrap_or(0);
                if let Some(cause) = exceeds(leaving, site.capacity.at(period)) {
                    return Err((Entity::Place(site.place), period, cause));
                }
            }
        }
        Ok(())
    }

    fn stocks(&mut self) -> Result<(), Breach> {
        for (index, stock) in self.written.stocks.iter().enumerate() {
            let mut before = stock.initial;
            for (period, &held) in self.decisions.held[index].iter().enumerate() {
                if let Some(cause) = exceeds(held.into(), stock.capacity) {
                    return Err((Entity::Stock(index), period, cause));
                }
                self.book(
                    stock.good,
                    stock.place,
                    period,
                    (i128::from(before) - i128::from(held)) * UNIT,
                );
                before = held;
            }
        }
        Ok(())
    }

    fn left_over(&self, has_dead_ends: bool) -> Result<Vec<LeftOver>, String> {
        let (written, mut left_over) = (self.written, Vec::new());
        let mut spare: HashSet<_> = written.agents.iter().flat_map(goods_in_lots).collect();
        match &written.no_surplus {
            NoSurplus::All => spare.clear(),
            NoSurplus::Goods(names) => {
                let names: HashSet<_> = names.iter().collect();
                spare.retain(|&good| !names.contains(&written.goods[good]));
            }
        }
        for (&[good, place, period], &micros) in self.balances.iter().filter(|(_, it)| **it != 0) {
            if micros < 0 || !(has_dead_ends || spare.contains(&good)) {
                let (name, there, when) =
                    (&written.goods[good], written.at(place), written.during(period));
                let units = Money::from_wide_micros(micros);
                return Err(format!("{name}{there}{when} is out of balance by {units}"));
            }
            let amount = Amount::from_micros(u64::try_from(micros).unwrap_or(u64::MAX));
            left_over.push(LeftOver { good, place, period, amount });
        }
        Ok(left_over)
    }
}

/// The goods that may be left over on this agent's account.
fn goods_in_lots(agent: &Agent) -> impl Iterator<Item = usize> {
    let is_plain = matches!(agent.outputs[..], [(_, Amount::ONE)])
        && agent.terms.minimum.stated().iter().all(|&least| least <= 1);
    let used = agent.inputs.iter().chain(&agent.fixed_inputs);
    let fractions = used.filter(|(_, amount)| i128::from(amount.micros()) % UNIT != 0);
    agent.outputs.iter().filter(move |_| !is_plain).chain(fractions).map(|&(good, _)| good)
}
