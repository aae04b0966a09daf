//! The producers and other subjects whose capacity costs value.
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
use super::outline::freed;
use super::questions::{Question, Questions};
use super::worth::Worth;
use crate::numbers::Money;

/// The producers start in so many groups, which are tried side by side.
const GROUPS: usize = 8;

/// The bottlenecks, and the most that any other producer could gain, if that is known.
pub(super) fn find(
    questions: &Questions<'_>,
    left_out: &mut Vec<String>,
) -> (Vec<Bottleneck>, Option<Money>) {
    let inquiry = questions.inquiry;
    let (best, worth) = (&inquiry.best, Worth::of(&inquiry.best));
    let mut asked = questions.capacities();
    questions.estimate(&mut asked, inquiry.work);
    let extra = |question: &Question| if question.best > worth { question.extra } else { 0 };
    let is_doubtful = |question: &Question| extra(question) == 0 && question.bound != Some(worth);
    if best.proven().is_some() {
        let doubtful = asked
            .iter()
            .filter(|one| is_doubtful(one) && one.bound.is_some())
            .map(|one| one.subject);
        let cleared = sift(inquiry, doubtful.collect());
        asked.retain(|question| !cleared.contains(&question.subject));
    }
    questions.settle(&mut asked, inquiry.work);

    let (mut bottlenecks, mut open, mut unlisted) = (Vec::new(), 0, Some(best.bound - best.value));
    for question in &asked {
        let (subject, high) =
            (question.subject, question.bound.map(|bound| bound.value - best.value));
        let (agent, shortfall) =
            (questions.subject(subject).first(), best.shortfall - question.best.shortfall);
        let endless = Bottleneck {
            agent,
            subject,
            gain: None,
            shortfall,
            extra: None,
            proven: true,
            low: None,
            high: None,
        };
        let may_meet_more =
            question.bound.is_none_or(|bound| bound.shortfall < question.best.shortfall);
        if question.is_endless {
            bottlenecks.push(endless);
        } else if extra(question) > 0 {
            let (gain, low) = (question.best.value - best.value, question.best.value - best.bound);
            let low = Some(if shortfall == 0 { low.max(Money::ZERO) } else { low });
            let proven = low == high && !may_meet_more && best.shortfall == best.least_shortfall;
            bottlenecks.push(Bottleneck {
                gain: Some(gain),
                extra: Some(extra(question)),
                proven,
                low,
                high,
                ..endless
            });
        } else if is_doubtful(question) {
            unlisted =
                unlisted.zip(high).filter(|_| !may_meet_more).map(|(most, high)| most.max(high));
            match &question.refusal {
                Some(cause) => left_out.push(format!(
                    "the gain if {} were unlimited: {cause}",
                    questions.subject(subject).name
                )),
                // Up to its own gap, a plan that is not proven leaves everything open.
                None => {
                    open +=
                        usize::from(may_meet_more || high > Some((best.bound - best.value) * 2_u32))
                }
            }
        }
    }
    if open > 0 {
        let most = unlisted.map_or(String::new(), |most| format!(", each of at most {most}"));
        left_out.push(format!(
            "whether {open} more {} are bottlenecks{most}: {}",
            inquiry.subjects_word(),
            inquiry.limit()
        ));
    }
    bottlenecks
        .sort_by_key(|found| (Reverse(found.shortfall), found.gain.map(Reverse), found.subject));
    (bottlenecks, unlisted)
}

/// Those of these subjects that are shown in groups to be no bottlenecks. The plan must be proven.
fn sift(inquiry: &Inquiry<'_>, mut subjects: Vec<usize>) -> HashSet<usize> {
    let Inquiry { network, outline, levels, .. } = inquiry;
    subjects.retain(|&at| {
        outline.subjects[at]
            .limiting
            .iter()
            .all(|&agent| levels[agent.index()] < network.quantity(agent))
    });
    subjects.sort_unstable();
    let size = subjects.len().div_ceil(GROUPS).max(1);
    let mut groups: Vec<_> = subjects.chunks(size).map(<[_]>::to_vec).collect();
    let (mut cleared, mut tries) = (HashSet::new(), 0);
    loop {
        groups.retain(|group| group.len() > 1);
        let is_too_dear = network.is_planned() && inquiry.best.work > inquiry.share(4 * GROUPS);
        if groups.is_empty() || tries >= inquiry.affordable() || is_too_dear {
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
fn try_group(inquiry: &Inquiry<'_>, group: &[usize], work: u64) -> Vec<Vec<usize>> {
    let subjects = &inquiry.outline.subjects;
    let freed = freed(inquiry.network, group.iter().map(|&at| &subjects[at]));
    let halves = || group.chunks(group.len().div_ceil(2)).map(<[_]>::to_vec).collect();
    let Ok(found) = inquiry.solve(&freed, &inquiry.levels, work) else { return halves() };
    let fits = |&at: &usize| subjects[at].extra(inquiry.network, &found.levels) == 0;
    let rest: Vec<_> = group.iter().copied().filter(fits).collect();
    match found.proven {
        _ if rest.len() < group.len() => vec![rest],
        // The best plan with all these unlimited is one that the capacities allow.
        true => Vec::new(),
        false => halves(),
    }
}
