//! What the network would be worth if one producer had another limit.
//!
//! Each **question** has a best plan so far and a bound, and the truth lies between them. A first
//! look, which all get, takes a pass over the network. An estimate solves the relaxation again from
//! its last basis, and rounds it. What work is left then closes the gaps. At each step the questions
//! that could be the largest come first.

use std::cmp::Reverse;

use super::inquiry::{Inquiry, items};
use crate::check::check;
use crate::model::limits::UNLIMITED;
use crate::model::{AgentId, Network};
use crate::numbers::Money;
use crate::program::Program;
use crate::program::ceilings::{Unbounded, countable_levels};
use crate::program::heuristics::Replanner;
use crate::program::network::widened;
use crate::run::budget::Budget;
use crate::run::{Outcome, SolveError};

/// The steps for each agent and input that a first look takes, and that ceilings and a check take.
const LOOK_STEPS: u64 = 10;
const OVERHEAD_STEPS: u64 = 250;
/// Questions are taken up so many at a time, whatever the threads.
const BATCH: usize = 16;
/// An estimate makes so many moves of the switches near its producer.
const FIRST_MOVES: usize = 4;
/// Each round of closing gaps gives a question this many times the moves or the work of the last.
const GROWTH: u64 = 6;
/// A first search gets so many steps for each agent and input.
const FIRST_SEARCH_STEPS: u64 = 10_000;

pub(super) struct Question {
    pub agent: AgentId,
    /// Whether it asks about the producer's failure, or else about no limit to its capacity.
    is_failure: bool,
    /// Of the best plan so far, with the producer's level in it.
    pub value: Money,
    pub level: u32,
    /// That plan, while a search may start from it.
    levels: Option<Vec<u32>>,
    pub bound: Option<Money>,
    pub is_endless: bool,
    pub refusal: Option<String>,
}

/// What a step has found out, and the work that it took.
#[derive(Default)]
struct Finding {
    plan: Option<(Money, Vec<u32>)>,
    bound: Option<Money>,
    refusal: Option<Unbounded>,
    work: u64,
}

pub(super) struct Questions<'a> {
    pub inquiry: &'a Inquiry<'a>,
    program: &'a Program,
    /// Within which the plan at hand and some optimum lie.
    limits: Vec<i64>,
    replanner: Replanner<'a>,
    /// For each good, how many agents let it be left over.
    surplus_causes: Vec<u32>,
}

/// A program whose limits hold those of every question.
pub(super) fn program(network: &Network) -> Program {
    Program::of(network, &countable_levels(network))
}

impl<'a> Questions<'a> {
    pub fn new(
        inquiry: &'a Inquiry<'a>,
        program: &'a Program,
        plan: &'a [i64],
    ) -> Result<Self, SolveError> {
        let network = inquiry.network;
        let limits =
            limits(inquiry, network).map_err(|cause| SolveError::Refused(cause.to_string()))?;
        let mut budget = Budget::new(inquiry.work / 2, inquiry.alarm.halved());
        let replanner = Replanner::new(program, &limits, plan, &mut budget);
        let mut surplus_causes = vec![0; network.good_count()];
        for good in network.agents().flat_map(|agent| network.goods_in_lots(agent)) {
            surplus_causes[good.index()] += 1;
        }
        Ok(Self { inquiry, program, limits, replanner, surplus_causes })
    }

    /// How many questions the work allows a first look at.
    pub fn affordable(&self) -> usize {
        (self.inquiry.work / (LOOK_STEPS * items(self.inquiry.network))).max(BATCH as u64) as usize
    }

    /// Whether some good that may be left over would have to balance without this agent.
    pub fn decides_surplus(&self, agent: AgentId) -> bool {
        let network = self.inquiry.network;
        // It may be a cause twice over, by making the good and by using it.
        let own = |good| network.goods_in_lots(agent).filter(|&other| other == good).count() as u32;
        network.goods_in_lots(agent).any(|good| {
            network.allows_surplus(good) && self.surplus_causes[good.index()] == own(good)
        })
    }

    /// A first look at a producer's failure: the plan, with all that leans on it cut back.
    pub fn failure(&self, agent: AgentId) -> Question {
        let levels = self.replanner.mended(&self.limits_without(agent));
        let holds = !self.decides_surplus(agent) && self.program.allows(&levels);
        let value =
            Money::from_wide_micros(if holds { self.program.value(&levels).max(0) } else { 0 });
        Question {
            is_failure: true,
            value,
            level: 0,
            ..self.question(agent, Some(self.inquiry.best.bound))
        }
    }

    /// A first look at each producer that could use more capacity: what its margin would come to.
    pub fn capacities(&self) -> Vec<Question> {
        let Inquiry { network, work, alarm, .. } = *self.inquiry;
        let producers = network.agents().take(network.producer_count());
        let mut limited: Vec<_> =
            producers.filter(|&agent| network.quantity(agent) != UNLIMITED).collect();
        // Ceilings only rise with the limits, so those that hold if all are unlimited hold if one is.
        let freed = network.with_quantities(limited.iter().map(|&agent| (agent, UNLIMITED)));
        let Ok(ceilings) = limits(self.inquiry, &freed) else {
            limited
                .sort_by_key(|&agent| self.inquiry.levels[agent.index()] < network.quantity(agent));
            return limited.into_iter().map(|agent| self.question(agent, None)).collect();
        };
        limited.retain(|&agent| ceilings[agent.index()] > network.quantity(agent).into());
        let stated = |agent: AgentId| ceilings[agent.index()].min(network.quantity(agent).into());
        let stated: Vec<_> = network.agents().map(stated).collect();
        let relaxed = self.replanner.relaxed(&stated, &mut Budget::new(work / 4, alarm.halved()));
        let raised: Vec<_> =
            limited.iter().map(|agent| (agent.index(), ceilings[agent.index()])).collect();
        let bounds = relaxed.bounds_if_raised(&raised).1.into_iter().map(Money::from_wide_micros);
        limited
            .into_iter()
            .zip(bounds)
            .map(|(agent, bound)| self.question(agent, Some(bound)))
            .collect()
    }

    fn question(&self, agent: AgentId, bound: Option<Money>) -> Question {
        let (value, level) = (self.inquiry.best.value, self.inquiry.levels[agent.index()]);
        Question {
            agent,
            is_failure: false,
            value,
            level,
            levels: None,
            bound,
            is_endless: false,
            refusal: None,
        }
    }

    /// Gives the questions an estimate, for about this much work in all.
    pub fn estimate(&self, questions: &mut [Question], work: u64) {
        self.take_turns(questions, work, |question| {
            self.replanned(question, FIRST_MOVES, work / 16)
        });
    }

    /// Closes their gaps, for about this much work in all. Only a proven plan can lead to proven
    /// figures, so otherwise the work goes into better plans.
    pub fn settle(&self, questions: &mut [Question], mut work: u64) {
        let is_proven = self.inquiry.best.proven().is_some();
        let has_switches = !self.program.columns.iter().all(|column| column.is_plain());
        let (mut growth, most) = (1, work / 8);
        while (is_proven || has_switches) && !self.inquiry.is_over() {
            let steps = (growth * FIRST_SEARCH_STEPS * items(self.inquiry.network)).min(most);
            let moves = FIRST_MOVES * (growth * GROWTH) as usize;
            let allowed = if steps < most { work / 2 } else { work };
            let spent = self.take_turns(questions, allowed, |question| match is_proven {
                true => self.searched(question, steps),
                false => self.replanned(question, moves, steps),
            });
            if spent == 0 || spent >= work || steps == most {
                break;
            }
            (work, growth) = (work - spent, growth * GROWTH);
        }
    }

    /// Takes a step on the open questions, the largest first, until this much work is spent.
    fn take_turns(
        &self,
        questions: &mut [Question],
        work: u64,
        step: impl Fn(&Question) -> Finding + Sync,
    ) -> u64 {
        let is_open = |one: &Question| {
            one.bound != Some(one.value) && !one.is_endless && one.refusal.is_none()
        };
        let stake = |one: &Question| if one.is_failure { Some(-one.value) } else { one.bound };
        questions.sort_by_key(|one| (!is_open(one), stake(one).map(Reverse)));
        let (open, mut spent) = (questions.partition_point(is_open), 0);
        for batch in questions[..open].chunks_mut(BATCH) {
            if spent >= work || self.inquiry.is_over() {
                break;
            }
            for (finding, question) in self.inquiry.ask_all(batch, &step).into_iter().zip(batch) {
                let Finding { plan, bound, refusal, work } = finding.unwrap_or_default();
                spent += work;
                question.bound = question.bound.into_iter().chain(bound).min();
                if let Some((value, levels)) = plan.filter(|plan| {
                    plan.0 > question.value || (plan.0 == question.value && question.is_failure)
                }) {
                    (question.value, question.level) = (value, levels[question.agent.index()]);
                    question.levels = Some(levels);
                }
                question.levels.take_if(|_| {
                    question.bound == Some(question.value) || self.inquiry.best.proven().is_none()
                });
                question.is_endless = matches!(refusal, Some(Unbounded::Value(_)));
                question.refusal = refusal.map(|cause| cause.to_string());
            }
        }
        spent
    }

    fn limits_without(&self, agent: AgentId) -> Vec<i64> {
        let mut limits = self.limits.clone();
        limits[agent.index()] = 0;
        limits
    }

    /// By the relaxation: its bound, and its rounded levels after so many moves of the switches.
    fn replanned(&self, question: &Question, moves: usize, work: u64) -> Finding {
        let (inquiry, agent) = (self.inquiry, question.agent);
        let mut budget = Budget::new(work, inquiry.alarm);
        budget.spend((OVERHEAD_STEPS * items(inquiry.network)) as usize);
        budget.limit += budget.spent;
        let changed = inquiry.network.with_quantities(
            [(agent, if question.is_failure { 0 } else { UNLIMITED })].into_iter(),
        );
        let limits = match question.is_failure {
            true => self.limits_without(agent),
            false => match limits(inquiry, &changed) {
                Ok(limits) => limits,
                Err(cause) => {
                    return Finding {
                        refusal: Some(cause),
                        work: budget.spent,
                        ..Finding::default()
                    };
                }
            },
        };
        let bound = Money::from_wide_micros(self.replanner.relaxed(&limits, &mut budget).bound());
        let levels = (bound > question.value)
            .then(|| self.replanner.replan(&limits, agent.index(), moves, &mut budget));
        let levels = levels.flatten().map(|levels| self.program.tidied(levels));
        let plan =
            levels.and_then(|levels| match question.is_failure && self.decides_surplus(agent) {
                true => self.search(question, &levels, 0).ok()?.plan,
                false => {
                    let outcome = Outcome::from_levels(&changed, &levels);
                    check(&changed, &outcome).ok().map(|_| (outcome.value, levels))
                }
            });
        Finding { plan, bound: Some(bound), refusal: None, work: budget.spent }
    }

    fn searched(&self, question: &Question, work: u64) -> Finding {
        let start = question.levels.as_ref().unwrap_or(&self.inquiry.levels);
        self.search(question, start, work).unwrap_or_else(|cause| {
            // Its own ceilings tell a gain without end from a level or a price beyond counting.
            let refusal = self
                .replanned(question, 0, work)
                .refusal
                .or(Some(Unbounded::Level(cause.to_string())));
            Finding { refusal, work, ..Finding::default() }
        })
    }

    /// By branch and cut on the changed network itself.
    fn search(&self, question: &Question, start: &[u32], work: u64) -> Result<Finding, SolveError> {
        let (network, agent, mut start) = (self.inquiry.network, question.agent, start.to_vec());
        let changed = if question.is_failure {
            start.remove(agent.index());
            network.without_agent(agent).map_err(|cause| SolveError::Failed(cause.to_string()))?
        } else {
            network.with_quantities([(agent, UNLIMITED)].into_iter())
        };
        let mut found = self.inquiry.solve(&changed, &start, work)?;
        if question.is_failure {
            found.levels.insert(agent.index(), 0);
        }
        Ok(Finding {
            plan: Some((found.value, found.levels)),
            bound: Some(found.bound),
            refusal: None,
            work: found.work,
        })
    }
}

/// A network's ceilings, raised to hold the plan at hand.
fn limits(inquiry: &Inquiry<'_>, network: &Network) -> Result<Vec<i64>, Unbounded> {
    let ceilings = widened(&inquiry.ceilings(network)?).into_iter();
    Ok(ceilings.zip(&inquiry.levels).map(|(ceiling, &level)| ceiling.max(level.into())).collect())
}
