//! The producers whose capacity costs value.
//!
//! Whole lots can hold back a producer that is below its capacity, or idle, so all are in question.
//! Prices rule out most, and the relaxation most of the rest. And more capacity never lowers the
//! optimum: if nothing is gained when a whole group is unlimited, none of it is a bottleneck. If
//! something is, those who then pass their capacity are asked about alone, and the rest of the group
//! is tried again.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::findings::Bottleneck;
use super::inquiry::Inquiry;
use super::questions::{Question, Questions};
use crate::model::AgentId;
use crate::model::limits::UNLIMITED;
use crate::numbers::Money;

/// The producers start in so many groups, which are tried side by side.
const GROUPS: usize = 8;

/// The bottlenecks, and the most that any other producer could gain, if that is known.
pub(super) fn find(
    questions: &Questions<'_>,
    left_out: &mut Vec<String>,
) -> (Vec<Bottleneck>, Option<Money>) {
    let inquiry = questions.inquiry;
    let (network, best) = (inquiry.network, &inquiry.best);
    let mut asked = questions.capacities();
    questions.estimate(&mut asked, inquiry.work);
    let extra = |question: &Question| {
        let extra = question.level.saturating_sub(network.quantity(question.agent));
        if question.value > best.value { extra } else { 0 }
    };
    let is_doubtful =
        |question: &Question| extra(question) == 0 && question.bound != Some(best.value);
    if best.proven().is_some() {
        let doubtful =
            asked.iter().filter(|one| is_doubtful(one) && one.bound.is_some()).map(|one| one.agent);
        let cleared = sift(inquiry, doubtful.collect());
        asked.retain(|question| !cleared.contains(&question.agent));
    }
    questions.settle(&mut asked, inquiry.work);

    let (mut bottlenecks, mut open, mut unlisted) = (Vec::new(), 0, Some(best.bound - best.value));
    for question in &asked {
        let (agent, high) = (question.agent, question.bound.map(|bound| bound - best.value));
        if question.is_endless {
            bottlenecks.push(Bottleneck {
                agent,
                gain: None,
                extra: None,
                proven: true,
                low: None,
                high: None,
            });
        } else if extra(question) > 0 {
            let (gain, low) =
                (question.value - best.value, Some((question.value - best.bound).max(Money::ZERO)));
            bottlenecks.push(Bottleneck {
                agent,
                gain: Some(gain),
                extra: Some(extra(question)),
                proven: low == high,
                low,
                high,
            });
        } else if is_doubtful(question) {
            unlisted = unlisted.zip(high).map(|(most, high)| most.max(high));
            match &question.refusal {
                Some(cause) => left_out.push(format!(
                    "the gain if {} were unlimited: {cause}",
                    network.agent_name(agent)
                )),
                // Up to its own gap, a plan that is not proven leaves everything open.
                None => {
                    open += usize::from(
                        question
                            .bound
                            .is_none_or(|bound| bound > best.bound + (best.bound - best.value)),
                    )
                }
            }
        }
    }
    if open > 0 {
        let most = unlisted.map_or(String::new(), |most| format!(", each of at most {most}"));
        left_out.push(format!(
            "whether {open} more producers are bottlenecks{most}: {}",
            inquiry.limit()
        ));
    }
    bottlenecks.sort_by_key(|found| (found.gain.map(Reverse), found.agent));
    (bottlenecks, unlisted)
}

/// Those of these producers that are shown in groups to be no bottlenecks. The plan must be proven.
fn sift(inquiry: &Inquiry<'_>, mut producers: Vec<AgentId>) -> HashSet<AgentId> {
    producers.retain(|&agent| inquiry.levels[agent.index()] < inquiry.network.quantity(agent));
    producers.sort_unstable();
    let size = producers.len().div_ceil(GROUPS).max(1);
    let mut groups: Vec<_> = producers.chunks(size).map(<[_]>::to_vec).collect();
    let (mut cleared, mut tries) = (HashSet::new(), 0);
    loop {
        groups.retain(|group| group.len() > 1);
        if groups.is_empty() || tries >= inquiry.affordable() {
            return cleared;
        }
        tries += groups.len();
        // The shares fall from try to try, so that their sum stays near the whole.
        let (work, tried) = (inquiry.share(4 * tries), std::mem::take(&mut groups));
        for (group, left) in
            tried.iter().zip(inquiry.ask_all(&tried, |group| try_group(inquiry, group, work)))
        {
            match left {
                Some(left) if left.is_empty() => cleared.extend(group),
                left => groups.extend(left.into_iter().flatten()),
            }
        }
    }
}

/// The groups to try next, of which there are none if this one is cleared.
fn try_group(inquiry: &Inquiry<'_>, group: &[AgentId], work: u64) -> Vec<Vec<AgentId>> {
    let freed = inquiry.network.with_quantities(group.iter().map(|&agent| (agent, UNLIMITED)));
    let halves = || group.chunks(group.len().div_ceil(2)).map(<[_]>::to_vec).collect();
    let Ok(found) = inquiry.solve(&freed, &inquiry.levels, work) else { return halves() };
    let fits = |agent: &AgentId| found.levels[agent.index()] <= inquiry.network.quantity(*agent);
    let rest: Vec<_> = group.iter().copied().filter(fits).collect();
    match found.proven {
        _ if rest.len() < group.len() => vec![rest],
        // The best plan with all these unlimited is one that the capacities allow.
        true => Vec::new(),
        false => halves(),
    }
}
