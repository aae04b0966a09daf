//! What it costs to lose each producer of the plan.

use std::cmp::Reverse;

use super::findings::Failure;
use super::inquiry::Inquiry;
use crate::{AgentId, Money, SolveError};

pub(super) fn find(inquiry: &Inquiry<'_>, left_out: &mut Vec<String>) -> Vec<Failure> {
    let (network, levels) = (inquiry.network, &inquiry.levels);
    let producers = network.agents().take(network.producer_count());
    let mut trading: Vec<_> = producers.filter(|agent| levels[agent.index()] > 0).collect();
    let count = trading.len();
    // If not all can be asked about, those who spend the most come first.
    trading.sort_by_key(|&agent| Reverse(network.price(agent) * levels[agent.index()]));
    trading.truncate(inquiry.affordable());

    let is_settled =
        |found: &Result<Failure, _>| found.as_ref().map_or(true, |failure| failure.proven);
    let ask = |&agent: &AgentId, work| failure(inquiry, agent, work);
    let is_hopeless = inquiry.best.proven().is_none();
    let answers = inquiry.settle_all(&trading, ask, |found| is_hopeless || is_settled(found));
    let (mut failures, mut refused) = (Vec::new(), 0);
    for (agent, answer) in trading.into_iter().zip(answers) {
        match answer {
            Some(Ok(failure)) => failures.push(failure),
            Some(Err(cause)) => {
                refused += 1;
                left_out.push(format!("the failure of {}: {cause}", network.agent_name(agent)));
            }
            None => {}
        }
    }
    if failures.len() + refused < count {
        let open = count - failures.len() - refused;
        left_out.push(format!("the failures of {open} of {count} producers: {}", inquiry.limit()));
    }
    failures.sort_by_key(|failure| (Reverse(failure.loss), failure.agent));
    failures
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
