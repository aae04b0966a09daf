//! The producers whose capacity costs value.
//!
//! Whole lots can hold back a producer that is below its capacity, or idle, so all are in question.
//! But more capacity never lowers the optimum: if nothing is gained when a whole group is
//! unlimited, none of it is a bottleneck. If something is, those who then pass their capacity are
//! asked about alone, and the rest of the group is tried again.

use std::cmp::Reverse;

use super::findings::Bottleneck;
use super::inquiry::Inquiry;
use crate::model::AgentId;
use crate::model::limits::UNLIMITED;
use crate::numbers::Money;
use crate::program::ceilings::Unbounded;
use crate::run::SolveError;

/// The producers start in so many groups, which are tried side by side.
const GROUPS: usize = 8;

pub(super) fn find(inquiry: &Inquiry<'_>, left_out: &mut Vec<String>) -> Vec<Bottleneck> {
    let network = inquiry.network;
    let producers = network.agents().take(network.producer_count());
    let mut limited: Vec<_> =
        producers.filter(|&agent| network.quantity(agent) != UNLIMITED).collect();
    // Those who would have no use for more, even if all had more, need no search.
    let freed = inquiry.network.with_quantities(limited.iter().map(|&agent| (agent, UNLIMITED)));
    if let Ok(ceilings) = inquiry.ceilings(&freed) {
        limited.retain(|&agent| ceilings[agent.index()] > network.quantity(agent));
    }
    let (mut suspects, mut open) = sift(inquiry, limited);
    let asked = suspects.len().min(inquiry.affordable());
    open += suspects.drain(asked..).count();

    let is_hopeless = inquiry.best.proven().is_none();
    let is_settled =
        |found: &Result<Bottleneck, _>| is_hopeless || found.as_ref().map_or(true, |b| b.proven);
    let answers =
        inquiry.settle_all(&suspects, |&agent, work| alone(inquiry, agent, work), is_settled);
    let mut bottlenecks = Vec::new();
    for (agent, answer) in suspects.into_iter().zip(answers) {
        match answer {
            Some(Ok(found)) if found.extra != Some(0) => bottlenecks.push(found),
            Some(Ok(found)) => open += usize::from(!found.proven),
            Some(Err(cause)) => {
                left_out.push(format!(
                    "the gain if {} were unlimited: {cause}",
                    network.agent_name(agent)
                ));
            }
            None => open += 1,
        }
    }
    if open > 0 {
        left_out
            .push(format!("whether {open} more producers are bottlenecks: {}", inquiry.limit()));
    }
    bottlenecks.sort_by_key(|found| (found.gain.map(Reverse), found.agent));
    bottlenecks
}

/// What is left of a group after one try.
#[derive(Default)]
struct Sifted {
    suspects: Vec<AgentId>,
    groups: Vec<Vec<AgentId>>,
    /// Those for whom no gain was found, and none ruled out.
    open: usize,
}

/// The producers to ask about alone, and the number that were neither cleared nor suspected.
fn sift(inquiry: &Inquiry<'_>, producers: Vec<AgentId>) -> (Vec<AgentId>, usize) {
    let is_full =
        |agent: &AgentId| inquiry.levels[agent.index()] == inquiry.network.quantity(*agent);
    let (mut suspects, others): (Vec<_>, Vec<_>) = producers.into_iter().partition(is_full);
    let size = others.len().div_ceil(GROUPS).max(1);
    let mut groups: Vec<_> = others.chunks(size).map(<[_]>::to_vec).collect();
    let (mut open, mut tries) = (0, 0);
    while !groups.is_empty() && tries < inquiry.affordable() {
        tries += groups.len();
        // The shares fall from try to try, so that their sum stays near the whole.
        let work = inquiry.share(4 * tries);
        let tried = std::mem::take(&mut groups);
        for (group, sifted) in
            tried.iter().zip(inquiry.ask_all(&tried, |group| try_group(inquiry, group, work)))
        {
            let sifted =
                sifted.unwrap_or_else(|| Sifted { open: group.len(), ..Sifted::default() });
            suspects.extend(sifted.suspects);
            groups.extend(sifted.groups.into_iter().filter(|group| !group.is_empty()));
            open += sifted.open;
        }
    }
    (suspects, open + groups.iter().map(Vec::len).sum::<usize>())
}

fn try_group(inquiry: &Inquiry<'_>, group: &[AgentId], work: u64) -> Sifted {
    if group.len() == 1 {
        return Sifted { suspects: group.to_vec(), ..Sifted::default() };
    }
    let freed = inquiry.network.with_quantities(group.iter().map(|&agent| (agent, UNLIMITED)));
    let halves = || {
        let groups = group.chunks(group.len().div_ceil(2)).map(<[_]>::to_vec).collect();
        Sifted { groups, ..Sifted::default() }
    };
    let Ok(found) = inquiry.solve(&freed, &inquiry.levels, work) else { return halves() };
    let passes = |agent: &AgentId| found.levels[agent.index()] > inquiry.network.quantity(*agent);
    let (suspects, rest): (Vec<_>, Vec<_>) = group.iter().copied().partition(passes);
    if !suspects.is_empty() {
        Sifted { suspects, groups: vec![rest], open: 0 }
    } else if found.proven {
        // The best plan with all these unlimited is one that the capacities allow.
        Sifted::default()
    } else if inquiry.best.proven().is_some() {
        halves()
    } else {
        Sifted { open: group.len(), ..Sifted::default() }
    }
}

/// No gain shows as an `extra` of 0.
fn alone(inquiry: &Inquiry<'_>, agent: AgentId, work: u64) -> Result<Bottleneck, SolveError> {
    let freed = inquiry.network.with_quantities([(agent, UNLIMITED)].into_iter());
    let found = match inquiry.solve(&freed, &inquiry.levels, work) {
        Err(_) if matches!(inquiry.ceilings(&freed), Err(Unbounded::Value(_))) => {
            return Ok(Bottleneck { agent, gain: None, extra: None, proven: true });
        }
        found => found?,
    };
    let gain = found.value - inquiry.best.value;
    let extra = found.levels[agent.index()].saturating_sub(inquiry.network.quantity(agent));
    let extra = if gain > Money::ZERO { extra } else { 0 };
    let proven = found.proven && inquiry.best.proven().is_some();
    Ok(Bottleneck { agent, gain: Some(gain), extra: Some(extra), proven })
}
