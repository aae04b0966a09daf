//! A finite level for each agent, within which some optimum lies.
//!
//! A plan's levels must be **countable**: within the engine's limits on a level and on a flow. An
//! agent for whom no lower ceiling is proven is **capped** there, and the network is refused only
//! if its relaxation would gain by going further.
//!
//! | Module | Its job |
//! |---|---|
//! | [`bounds`] | ceilings from what can be made, used and paid for |
//! | [`movers`] | ceilings for lanes and stocks |
//! | [`rays`] | whether unlimited agents can gain without end, in exact arithmetic |
//! | [`reach`] | ceilings from a linear program, once integers have confirmed them |
//! | [`relaxed`] | the best fractional levels within the caps |

mod bounds;
mod movers;
mod rays;
mod reach;
mod relaxed;

use self::bounds::Bounds;
pub(crate) use self::relaxed::Relaxed;
use crate::model::limits::{MAX_FLOW, MAX_QUANTITY};
use crate::model::{AgentId, Flows, GoodId, Network};
use crate::numbers::Amount;
use crate::run::budget::{Alarm, Budget};
use crate::run::{Settings, SolveError};

/// The most work for one network: a few seconds.
const WORK: u64 = 2_000_000_000;
/// This much is done whatever the limits, so that they never decide a small network's fate.
const LEAST_WORK: u64 = 40_000_000;
/// A message names so many agents.
const NAMED: usize = 8;

/// Why a network has no ceilings, in words.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unbounded {
    #[error(
        "the value has no limit: {0} can gain without end, and nothing limits them; state a \
         capacity or demand for one of these unlimited agents"
    )]
    Value(String),
    #[error("{0}")]
    Level(String),
}

pub(crate) struct Ceilings {
    pub levels: Vec<u32>,
    pub capped: Vec<AgentId>,
    /// Solved if anybody is capped, unless the network has required levels, places or periods.
    pub relaxed: Option<Relaxed>,
}

/// The work and the time that a run can spare for its ceilings.
pub(crate) fn budget<'a>(settings: &Settings, alarm: Alarm<'a>) -> Budget<'a> {
    let work = settings.work_limit.unwrap_or(WORK).clamp(LEAST_WORK, WORK);
    Budget::new(work, alarm.halved()).deaf_for(LEAST_WORK)
}

impl Ceilings {
    pub fn of(network: &Network, budget: &mut Budget<'_>) -> Result<Self, Unbounded> {
        let flows = Flows::of(network);
        let mut bounds = Bounds::new(network, &flows);
        bounds.limit_gainers(budget).map_err(|agents| Unbounded::Value(names(network, &agents)))?;
        if network.is_planned() {
            // The rest takes a best plan to be worth at least nothing, which required levels may undo.
            let (levels, capped) = capped(network, &bounds.levels);
            return Ok(Self { levels, capped, relaxed: None });
        }
        bounds.limit_by_cost();
        bounds.limit_uncountable(budget);

        let (levels, capped) = capped(network, &bounds.levels);
        let relaxed = (!capped.is_empty()).then(|| Relaxed::of(network, &levels, &capped, budget));
        if let Some(agent) = relaxed.as_ref().and_then(|relaxed| relaxed.held_back(&capped)) {
            let (level, (good, amount)) = countable(network, agent);
            let (name, good) = (network.agent_name(agent), network.good_name(good));
            return Err(Unbounded::Level(format!(
                "a best plan needs {name} above the level {level}, with {amount} of {good:?} for \
                 each, and the limits are {MAX_QUANTITY} for a level and {MAX_FLOW} of a good; \
                 count in larger lots, or state a lower limit for it"
            )));
        }
        Ok(Self { levels, capped, relaxed })
    }
}

/// A level for each agent, within its quantity, such that some optimum is within them all.
///
/// # Errors
/// If the value has no limit, or a best plan needs a level beyond counting.
pub fn level_ceilings(network: &Network) -> Result<Vec<u32>, String> {
    let settings = Settings::default();
    let ceilings = Ceilings::of(network, &mut budget(&settings, Alarm::new(&settings)));
    ceilings.map(|ceilings| ceilings.levels).map_err(|cause| cause.to_string())
}

/// The refusal of a plan that takes a capped agent near its cap.
pub(crate) fn beyond_counting(
    network: &Network,
    agent: AgentId,
    level: u32,
    cap: u32,
) -> SolveError {
    SolveError::Refused(format!(
        "the best plan found has {} at the level {level}, near the {cap} that can be counted; \
         state its limit, or count in larger lots",
        network.agent_name(agent)
    ))
}

/// Each agent's highest level that can be counted.
pub(crate) fn countable_levels(network: &Network) -> Vec<u32> {
    network.agents().map(|agent| countable(network, agent).0 as u32).collect()
}

/// The limits lowered to what can be counted, and the agents for whom that lowers them.
fn capped(network: &Network, limits: &[u128]) -> (Vec<u32>, Vec<AgentId>) {
    let cap = |agent| u128::from(countable(network, agent).0);
    let levels = network.agents().map(|agent| limits[agent.index()].min(cap(agent)) as u32);
    (
        levels.collect(),
        network.agents().filter(|&agent| limits[agent.index()] > cap(agent)).collect(),
    )
}

/// The highest level of an agent that can be counted, and its largest amount of any good.
fn countable(network: &Network, agent: AgentId) -> (u64, (GoodId, Amount)) {
    let amounts = network.outputs(agent).chain(network.input_amounts(agent));
    let largest = amounts.max_by_key(|&(_, amount)| amount).unwrap_or_default();
    ((MAX_FLOW.micros() / largest.1.micros().max(1)).min(MAX_QUANTITY.into()), largest)
}

fn names(network: &Network, agents: &[AgentId]) -> String {
    let named: Vec<_> = agents.iter().take(NAMED).map(|&agent| network.agent_name(agent)).collect();
    match agents.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}
