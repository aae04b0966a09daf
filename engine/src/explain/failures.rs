//! What it costs to lose each subject of the plan.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::findings::Failure;
use super::questions::{Question, Questions};
use crate::model::{AgentId, Network};
use crate::numbers::Money;

/// The classes' idle agents are remembered up to this many in all.
const MAX_REMEMBERED: usize = 10_000_000;

/// The failures, and the most that any other could cost.
pub(super) fn find(questions: &Questions<'_>, left_out: &mut Vec<String>) -> (Vec<Failure>, Money) {
    let inquiry = questions.inquiry;
    let (network, levels, best) = (inquiry.network, &inquiry.levels, &inquiry.best);
    let failing = |subject: usize| {
        questions.subject(subject).failing.iter().map(|&agent| (agent, levels[agent.index()]))
    };
    let subjects = 0..inquiry.outline.subjects.len();
    let mut trading: Vec<_> =
        subjects.filter(|&at| failing(at).any(|(_, level)| level > 0)).collect();
    // If not all can be looked at, those who spend the most come first.
    trading.sort_by_cached_key(|&at| {
        Reverse(failing(at).map(|(agent, level)| network.price(agent) * level).sum::<Money>())
    });
    let classes = classes(questions, &trading);
    let opened = inquiry.ask_all(&classes, |class| questions.failure(class[0]));
    let class_of: HashMap<_, _> = classes.iter().map(|class| (class[0], class)).collect();
    let mut asked: Vec<_> = opened.into_iter().flatten().collect();
    questions.estimate(&mut asked, inquiry.work);
    questions.settle(&mut asked, inquiry.work);

    let mut failures = Vec::new();
    for question in &asked {
        let Question { subject, best: after, bound, is_estimated, .. } = *question;
        let shortfall = after.shortfall as i64 - best.shortfall as i64;
        // With required levels, a plan that is merely cut back says nothing of a new one.
        let is_telling = is_estimated || !network.has_required() || bound == Some(after);
        let Some(bound) = bound.filter(|_| is_telling) else { continue };
        let [loss, low, high] =
            [best.value - after.value, best.value - bound.value, best.bound - after.value];
        // A plan that is not proven can be beaten by one without the subject.
        let cannot_gain = shortfall == 0 && questions.lapsing(subject) == 0;
        let [loss, low] =
            [loss, low].map(|amount| if cannot_gain { amount.max(Money::ZERO) } else { amount });
        let proven = low == high
            && (bound.shortfall, best.least_shortfall) == (after.shortfall, best.shortfall);
        let failure = |&subject: &usize| Failure {
            agent: questions.subject(subject).first(),
            subject,
            loss,
            shortfall,
            proven,
            low,
            high,
        };
        failures.extend(class_of[&subject].iter().map(failure));
    }
    let open = trading.len() - failures.len();
    if open > 0 {
        let (count, limit) = (trading.len(), inquiry.limit());
        left_out.push(format!(
            "the failures of {open} of {count} {}: {limit}",
            inquiry.subjects_word()
        ));
    }
    failures.sort_by_key(|failure| (Reverse((failure.shortfall, failure.loss)), failure.subject));
    let unlisted = match open {
        0 => best.bound - best.value,
        _ if network.has_required() => Money::from_wide_micros(i128::MAX >> 8),
        _ => best.bound,
    };
    (failures, unlisted)
}

/// As many classes as can be looked at. Failures that idle the same agents leave the same network,
/// as those of all the sole suppliers of one product do.
fn classes(questions: &Questions<'_>, subjects: &[usize]) -> Vec<Vec<usize>> {
    let network = questions.inquiry.network;
    let (mut classes, mut known) = (Vec::<Vec<_>>::new(), HashMap::<_, usize>::new());
    let (mut fallout, mut remembered) = (Fallout::new(network), 0);
    for &subject in subjects {
        let agent = questions.subject(subject).first();
        if classes.len() == questions.affordable() || questions.inquiry.is_over() {
            break;
        }
        let is_keyed = !network.is_planned()
            && !questions.decides_surplus(agent)
            && remembered < MAX_REMEMBERED;
        let key = is_keyed.then(|| fallout.of(agent));
        match key.as_ref().and_then(|key| known.get(key)) {
            Some(&class) => classes[class].push(subject),
            None => {
                remembered += key.as_ref().map_or(0, Vec::len);
                known.extend(key.map(|key| (key, classes.len())));
                classes.push(vec![subject]);
            }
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
