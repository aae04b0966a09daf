//! What it costs to lose each producer of the plan.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::findings::Failure;
use super::inquiry::Inquiry;
use crate::model::{AgentId, Network};
use crate::numbers::Money;
use crate::run::SolveError;

/// Finding a producer's class takes at most about this fraction of a search.
const CLASSED_PER_SEARCH: usize = 30;

pub(super) fn find(inquiry: &Inquiry<'_>, left_out: &mut Vec<String>) -> Vec<Failure> {
    let (network, levels) = (inquiry.network, &inquiry.levels);
    let producers = network.agents().take(network.producer_count());
    let mut trading: Vec<_> = producers.filter(|agent| levels[agent.index()] > 0).collect();
    // If not all can be asked about, those who spend the most come first.
    trading.sort_by_key(|&agent| Reverse(network.price(agent) * levels[agent.index()]));
    let classes = classes(inquiry, &trading);

    let is_hopeless = inquiry.best.proven().is_none();
    let is_settled =
        |found: &Result<Failure, _>| is_hopeless || found.as_ref().map_or(true, |f| f.proven);
    let answers =
        inquiry.settle_all(&classes, |class, work| failure(inquiry, class[0], work), is_settled);
    let (mut failures, mut open) = (Vec::new(), trading.len());
    for (class, answer) in classes.iter().zip(answers) {
        match answer {
            Some(Ok(found)) => {
                failures.extend(class.iter().map(|&agent| Failure { agent, ..found }))
            }
            Some(Err(cause)) => left_out.extend(
                class
                    .iter()
                    .map(|&agent| format!("the failure of {}: {cause}", network.agent_name(agent))),
            ),
            None => continue,
        }
        open -= class.len();
    }
    if open > 0 {
        let (count, limit) = (trading.len(), inquiry.limit());
        left_out.push(format!("the failures of {open} of {count} producers: {limit}"));
    }
    failures.sort_by_key(|failure| (Reverse(failure.loss), failure.agent));
    failures
}

/// As many classes as can be asked about. Failures that idle the same agents leave the same network,
/// as those of all the sole suppliers of one product do.
fn classes(inquiry: &Inquiry<'_>, producers: &[AgentId]) -> Vec<Vec<AgentId>> {
    let network = inquiry.network;
    let (mut classes, mut known) = (Vec::<Vec<_>>::new(), HashMap::<_, usize>::new());
    let mut fallout = Fallout::new(network);
    for &agent in producers.iter().take(CLASSED_PER_SEARCH * inquiry.affordable()) {
        // A producer with lots or by-products also decides which goods may be left over.
        let key = network.structure.extra(agent).is_none().then(|| fallout.of(agent));
        match key.as_ref().and_then(|key| known.get(key)) {
            Some(&class) => classes[class].push(agent),
            None if classes.len() < inquiry.affordable() => {
                known.extend(key.map(|key| (key, classes.len())));
                classes.push(vec![agent]);
            }
            None => {}
        }
        if inquiry.is_over() {
            break;
        }
    }
    classes
}

/// Works out who is idle in every plan without a producer.
struct Fallout<'a> {
    network: &'a Network,
    /// For each good, how many of its sellers and of its buyers are left.
    left: Vec<[usize; 2]>,
    is_idle: Vec<bool>,
}

impl<'a> Fallout<'a> {
    fn new(network: &'a Network) -> Self {
        let left =
            network.goods().map(|good| [network.sellers(good).len(), network.buyers(good).len()]);
        Self { network, left: left.collect(), is_idle: vec![false; network.agent_count()] }
    }

    /// In agent order: the buyers of what nobody then makes, and the sellers of what nobody then
    /// takes and may not be left over.
    fn of(&mut self, producer: AgentId) -> Vec<AgentId> {
        let network = self.network;
        let sides = |agent| {
            let sales = network.outputs(agent).map(|(good, _)| (good, 0));
            sales.chain(network.inputs(agent).map(|(good, _)| (good, 1)))
        };
        let (mut idle, mut waiting) = (Vec::new(), vec![producer]);
        while let Some(agent) = waiting.pop() {
            if std::mem::replace(&mut self.is_idle[agent.index()], true) {
                continue;
            }
            idle.push(agent);
            for (good, side) in sides(agent) {
                self.left[good.index()][side] -= 1;
                match (self.left[good.index()][side], side) {
                    (0, 0) => waiting.extend(network.buyers(good).map(|(buyer, _)| buyer)),
                    (0, _) if !network.allows_surplus(good) => {
                        waiting.extend(network.sellers(good))
                    }
                    _ => {}
                }
            }
        }
        for &agent in &idle {
            self.is_idle[agent.index()] = false;
            sides(agent).for_each(|(good, side)| self.left[good.index()][side] += 1);
        }
        idle.sort_unstable();
        idle
    }
}

fn failure(inquiry: &Inquiry<'_>, agent: AgentId, work: u64) -> Result<Failure, SolveError> {
    let mut start = inquiry.levels.clone();
    start.remove(agent.index());
    let rest =
        inquiry.network.without_agent(agent).map_err(|e| SolveError::Failed(e.to_string()))?;
    let after = inquiry.solve(&rest, &start, work)?;
    // A plan that is not proven can be beaten by one without the producer.
    let loss = (inquiry.best.value - after.value).max(Money::ZERO);
    Ok(Failure { agent, loss, proven: after.proven && inquiry.best.proven().is_some() })
}
