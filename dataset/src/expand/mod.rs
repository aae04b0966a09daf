//! From a network with places and periods to the flat one that the engine takes.
//!
//! A flat good is a good at a place in a period. `routes` finds the lanes and stocks that each
//! good can use, `flat` names and gathers the flat agents, and `agents`, `lanes` and `stocks`
//! make them. Doing nothing is always a plan of the flat network.

mod agents;
mod flat;
mod lanes;
mod outline;
mod routes;
mod stocks;

use std::collections::HashSet;
use std::sync::Arc;

use chainsum_engine::limits::{MAX_AGENTS, MAX_INPUTS};
use chainsum_engine::{AgentId, Amount, Network, NoSurplus};

use crate::written::{Entity, Written};
use flat::Flat;
use routes::Routes;

/// What a flat agent stands for. Each number is a position in a list of [`Written`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the fields are positions, and their names say in which list")]
pub enum Part {
    /// An agent in a period, with all its terms.
    Agent { agent: usize, period: usize },
    /// Uses the agent's fixed inputs, and makes the permits that it needs.
    Setup { agent: usize, period: usize },
    /// Takes the permits that the agent does not use.
    SparePermits { agent: usize, period: usize },
    /// A lane's whole load, with all its terms but the cost per unit.
    Load { lane: usize, period: usize },
    /// One good on a lane, at its cost per unit. If `is_whole_load`, it has all the lane's terms.
    Carrier { lane: usize, good: usize, period: usize, is_whole_load: bool },
    /// All that leaves a place, with its capacity. In a single period it has the fixed cost too.
    Gate { place: usize, period: usize },
    /// A place's fixed cost over several periods.
    Opening { place: usize },
    /// What a stock holds above its initial units at the end of a period.
    Held { stock: usize, period: usize },
    /// What it then lacks of its initial units.
    Drawn { stock: usize, period: usize },
    /// Its initial units, as they count towards its final ones.
    Kept { stock: usize },
    /// Its required final units.
    Closing { stock: usize },
    /// The cost of holding all initial units throughout. Its required level of 1 is no user's.
    InitialHolding,
}

impl Part {
    /// What the user wrote that it belongs to.
    pub fn entity(self) -> Option<Entity> {
        use Part::*;
        Some(match self {
            Agent { agent, .. } | Setup { agent, .. } | SparePermits { agent, .. } => {
                Entity::Agent(agent)
            }
            Load { lane, .. } | Carrier { lane, .. } => Entity::Lane(lane),
            Gate { place, .. } | Opening { place } => Entity::Place(place),
            Held { stock, .. } | Drawn { stock, .. } | Kept { stock } | Closing { stock } => {
                Entity::Stock(stock)
            }
            InitialHolding => return None,
        })
    }

    /// The period in which it acts, if it has one.
    pub fn period(self) -> Option<usize> {
        use Part::*;
        match self {
            Agent { period, .. }
            | Setup { period, .. }
            | SparePermits { period, .. }
            | Load { period, .. }
            | Carrier { period, .. }
            | Gate { period, .. }
            | Held { period, .. }
            | Drawn { period, .. } => Some(period),
            Opening { .. } | Kept { .. } | Closing { .. } | InitialHolding => None,
        }
    }
}

/// A network as it was written, the flat one that means the same, and how the two correspond.
#[derive(Debug)]
pub struct Expansion {
    written: Arc<Written>,
    network: Network,
    parts: Vec<Part>,
}

impl Expansion {
    /// Expands a network.
    ///
    /// # Errors
    /// If the flat network would be too large, which is known before it is made, or if a number is
    /// beyond its limits.
    pub fn new(written: Written) -> Result<Self, String> {
        let room = room_for_routes(&written)?;
        let may_be_left = may_be_left_over(&written);
        let routes =
            Routes::find(&written, &may_be_left, room).ok_or_else(|| too_large(&written))?;
        let mut flat = Flat::new(&written, may_be_left);
        agents::expand(&mut flat);
        lanes::expand(&mut flat, &routes.carriers);
        stocks::expand(&mut flat, &routes.holdings)?;
        let (network, parts) = flat.finish()?;
        Ok(Self { written: written.into(), network, parts })
    }

    /// The network as it was written.
    pub fn written(&self) -> &Arc<Written> {
        &self.written
    }

    /// The flat network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// What each flat agent stands for, in their order.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// For each place, the flat agents that take anything from it by a lane. With all of them
    /// idle, nothing leaves.
    fn exits(&self) -> Vec<Vec<AgentId>> {
        let mut exits = vec![Vec::new(); self.written.places.len()];
        for (agent, part) in self.network.agents().zip(&self.parts) {
            if let Some(Entity::Lane(lane)) = part.entity() {
                exits[self.written.lanes[lane].from].push(agent);
            }
        }
        exits
    }
}

/// How many flat agents are left for the goods on lanes, once all else has its own.
fn room_for_routes(written: &Written) -> Result<usize, String> {
    let Written { agents, lanes, stocks, sites, .. } = written;
    let periods = written.period_count();
    let set_ups = agents.iter().filter(|agent| !agent.fixed_inputs.is_empty()).count();
    let loads = lanes.iter().filter(|lane| lane.good.is_none() && lanes::is_shared(&lane.terms));
    let stocked: usize = stocks.iter().map(|stock| 1 + usize::from(stock.initial > 0)).sum();
    let others = (agents.len() + 2 * set_ups + stocked + sites.len()) * periods
        + 2 * stocks.len()
        + sites.len()
        + 1;
    let goods = agents.iter().map(|it| it.outputs.len() + it.inputs.len() + it.fixed_inputs.len());
    if others + lanes.len() * periods > MAX_AGENTS || goods.sum::<usize>() * periods > MAX_INPUTS {
        return Err(too_large(written));
    }
    // Where there is one good, a lane's load is its carrier.
    let loads = if written.goods.len() > 1 { loads.count() * periods } else { 0 };
    Ok(MAX_AGENTS - others - loads)
}

fn too_large(written: &Written) -> String {
    let Written { agents, lanes, stocks, goods, .. } = written;
    format!(
        "the network is too large: {} agents, {} lanes, {} stocks and {} goods over {} periods pass \
         the limit of {MAX_AGENTS} levels to plan (one for each agent, stock and good on a lane in \
         each period) or of {MAX_INPUTS} inputs; plan fewer periods, or give each lane its good",
        agents.len(),
        lanes.len(),
        stocks.len(),
        goods.len(),
        written.period_count()
    )
}

/// The flat model's rule, taken from the agents as they were written.
fn may_be_left_over(written: &Written) -> Vec<bool> {
    let mut is_in_lots = vec![false; written.goods.len()];
    let NoSurplus::Goods(exact) = &written.no_surplus else { return is_in_lots };
    for agent in &written.agents {
        let has_minimum = agent.terms.minimum.stated().iter().any(|&least| least > 1);
        for &(good, amount) in &agent.outputs {
            is_in_lots[good] |= amount != Amount::ONE || agent.outputs.len() > 1 || has_minimum;
        }
        for &(good, amount) in agent.inputs.iter().chain(&agent.fixed_inputs) {
            is_in_lots[good] |= !amount.micros().is_multiple_of(Amount::SCALE);
        }
    }
    let exact: HashSet<_> = exact.iter().collect();
    written.goods.iter().zip(is_in_lots).map(|(name, lots)| lots && !exact.contains(name)).collect()
}
