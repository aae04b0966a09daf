//! What it costs to lose each producer of the plan.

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
    let producers = network.agents().take(network.producer_count());
    let mut trading: Vec<_> = producers.filter(|agent| levels[agent.index()] > 0).collect();
    // If not all can be looked at, those who spend the most come first.
    trading.sort_by_key(|&agent| Reverse(network.price(agent) * levels[agent.index()]));
    let classes = classes(questions, &trading);
    let opened = inquiry.ask_all(&classes, |class| questions.failure(class[0]));
    let class_of: HashMap<_, _> = classes.iter().map(|class| (class[0], class)).collect();
    let mut asked: Vec<_> = opened.into_iter().flatten().collect();
    questions.estimate(&mut asked, inquiry.work);
    questions.settle(&mut asked, inquiry.work);

    let mut failures = Vec::new();
    for question in &asked {
        // A plan that is not proven can be beaten by one without the producer.
        let Question { value, bound, .. } = *question;
        let [loss, low, high] =
            [best.value - value, best.value - bound.unwrap_or(best.bound), best.bound - value];
        let [loss, low] = [loss, low].map(|amount| amount.max(Money::ZERO));
        let failure = |&agent| Failure { agent, loss, proven: low == high, low, high };
        failures.extend(class_of[&question.agent].iter().map(failure));
    }
    let open = trading.len() - failures.len();
    if open > 0 {
        let (count, limit) = (trading.len(), inquiry.limit());
        left_out.push(format!("the failures of {open} of {count} producers: {limit}"));
    }
    failures.sort_by_key(|failure| (Reverse(failure.loss), failure.agent));
    (failures, if open > 0 { best.bound } else { best.bound - best.value })
}

/// As many classes as can be looked at. Failures that idle the same agents leave the same network,
/// as those of all the sole suppliers of one product do.
fn classes(questions: &Questions<'_>, producers: &[AgentId]) -> Vec<Vec<AgentId>> {
    let network = questions.inquiry.network;
    let (mut classes, mut known) = (Vec::<Vec<_>>::new(), HashMap::<_, usize>::new());
    let (mut fallout, mut remembered) = (Fallout::new(network), 0);
    for &agent in producers {
        if classes.len() == questions.affordable() || questions.inquiry.is_over() {
            break;
        }
        let is_keyed = !questions.decides_surplus(agent) && remembered < MAX_REMEMBERED;
        let key = is_keyed.then(|| fallout.of(agent));
        match key.as_ref().and_then(|key| known.get(key)) {
            Some(&class) => classes[class].push(agent),
            None => {
                remembered += key.as_ref().map_or(0, Vec::len);
                known.extend(key.map(|key| (key, classes.len())));
                classes.push(vec![agent]);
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
