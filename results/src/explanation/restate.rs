//! Puts the findings on a network with required levels, places or periods in its user's terms.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use chainsum_dataset::written::Entity;
use chainsum_dataset::{Expansion, Part};
use chainsum_engine::{Explanation, LevelChange, Network, Outcome, Reason, check};

use crate::folded::{FoldedPlan, Unmet};

/// The plan with these levels, audited against its network as that was written.
pub(super) fn folded(
    network: &Network,
    expansion: Option<&Expansion>,
    levels: &[u32],
) -> Result<FoldedPlan, String> {
    let outcome = Outcome::from_levels(network, levels);
    let audit = check(network, &outcome).map_err(|violation| violation.to_string())?;
    match expansion {
        Some(expansion) => FoldedPlan::new(expansion, &audit, outcome.value),
        None => Ok(FoldedPlan::of_flat(network, &audit)),
    }
}

/// Says what stands in the way of unserved demand, and what a what-if changes, by the written network.
///
/// # Errors
/// If a plan breaks a rule of its written network.
pub fn restate(
    found: &mut Explanation,
    expansion: Option<&Expansion>,
    changed: Option<&Expansion>,
) -> Result<(), String> {
    if !found.network.is_planned() {
        return Ok(());
    }
    let (network, levels) = (&found.network, &found.levels);
    let mut plan = folded(network, expansion, levels)?;
    plan.may_meet_more = found.shortfall > found.outcome.least_shortfall.unwrap_or(0);
    let mut obstacles = plan.obstacles();
    for unserved in found.unserved.iter_mut().filter(|it| it.reason != Reason::TooDear) {
        let (consumer, level) = (unserved.consumer, levels[unserved.consumer.index()]);
        let (agent, period) = match expansion.map(|it| it.parts()[consumer.index()]) {
            Some(Part::Agent { agent, period }) => (agent, period),
            _ => (consumer.index(), 0),
        };
        let wanted = Unmet { entity: Entity::Agent(agent), period, required: level + 1, units: 1 };
        (unserved.reason, unserved.detail) = obstacles(&wanted, level < network.required(consumer));
    }
    if let Some((what_if, changed)) = found.what_if.as_mut().zip(changed) {
        let after = folded(changed.network(), Some(changed), &what_if.levels)?;
        let mut levels = BTreeMap::<_, [u32; 2]>::new();
        for (side, plan) in [&plan, &after].into_iter().enumerate() {
            named_levels(plan)
                .for_each(|(name, level)| levels.entry(name).or_default()[side] = level);
        }
        let changes = levels.into_iter().filter(|(_, [before, after])| before != after);
        what_if.changed =
            changes.map(|(name, [before, after])| LevelChange::new(name, before, after)).collect();
        what_if.changed.sort_by_key(|change| Reverse(change.before.abs_diff(change.after)));
    }
    Ok(())
}

/// Each agent's level, lane's load and stock's units in each period, where they are above 0.
fn named_levels(plan: &FoldedPlan) -> impl Iterator<Item = (String, u32)> {
    let (written, names) = (&plan.written, plan.written.names());
    let agents =
        plan.schedule().map(|(agent, period, level)| (Entity::Agent(agent), period, level));
    let stocks = plan.stock().map(|(stock, period, units)| (Entity::Stock(stock), period, units));
    let lanes = plan.decisions.loads().into_iter();
    let lanes = lanes.map(|((lane, period), load)| {
        (Entity::Lane(lane), period, load.min(u32::MAX.into()) as u32)
    });
    agents.chain(stocks).chain(lanes).map(move |(entity, period, level)| {
        (format!("{}{}", names.of(entity), written.during(period)), level)
    })
}
