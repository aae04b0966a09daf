//! What the network would be worth if one subject failed, or had no limit.
//!
//! Each **question** has a best plan so far and a bound, and the truth lies between them. A first
//! look, which all get, takes a pass over the network. An estimate solves the relaxation again from
//! its last basis, and rounds it. What work is left then closes the gaps. At each step the questions
//! that could be the largest come first.

use std::cmp::Reverse;

use super::inquiry::{Inquiry, items};
use super::model::Model;
use super::outline::{Subject, freed};
use super::worth::Worth;
use crate::check::check;
use crate::model::{AgentId, Network};
use crate::numbers::Money;
use crate::program::ceilings::Unbounded;
use crate::program::heuristics::Replanner;
use crate::run::budget::Budget;
use crate::run::{Outcome, SolveError};

/// The steps for each agent and input that a first look takes, and that ceilings and a check take.
const LOOK_STEPS: u64 = 10;
const OVERHEAD_STEPS: u64 = 250;
/// Questions are taken up so many at a time, whatever the threads.
const BATCH: usize = 16;
/// An estimate makes so many moves of the switches near its subject.
const FIRST_MOVES: usize = 4;
/// Each round of closing gaps gives a question this many times the moves or the work of the last.
const GROWTH: u64 = 6;
/// A first search gets so many steps for each agent and input.
const FIRST_SEARCH_STEPS: u64 = 10_000;

pub(super) struct Question {
    pub subject: usize,
    /// Whether it asks about the subject's failure, or else about no limit to its capacity.
    is_failure: bool,
    /// Of the best plan so far, with how far that is above the subject's capacity.
    pub best: Worth,
    pub extra: u32,
    /// That plan, while a search may start from it.
    levels: Option<Vec<u32>>,
    pub bound: Option<Worth>,
    /// Whether it has had more than a first look.
    pub is_estimated: bool,
    pub is_endless: bool,
    pub refusal: Option<String>,
}

/// What a step has found out, and the work that it took.
#[derive(Default)]
struct Finding {
    plan: Option<(Worth, Vec<u32>)>,
    bound: Option<Worth>,
    refusal: Option<Unbounded>,
    work: u64,
}

pub(super) struct Questions<'a> {
    pub inquiry: &'a Inquiry<'a>,
    model: &'a Model,
    replanner: Replanner<'a>,
    /// For each good, how many agents let it be left over.
    surplus_causes: Vec<u32>,
}

impl<'a> Questions<'a> {
    pub fn new(inquiry: &'a Inquiry<'a>, model: &'a Model) -> Self {
        let network = inquiry.network;
        // The plan at hand has taken a relaxation, and this is no harder.
        let work =
            (inquiry.work / 2).max(if network.is_planned() { 2 * inquiry.best.work } else { 0 });
        let mut budget = Budget::new(work, inquiry.alarm.halved());
        let replanner = Replanner::new(&model.program, &model.limits, &model.plan, &mut budget);
        let mut surplus_causes = vec![0; network.good_count()];
        for good in network.agents().flat_map(|agent| network.goods_in_lots(agent)) {
            surplus_causes[good.index()] += 1;
        }
        Self { inquiry, model, replanner, surplus_causes }
    }

    pub fn subject(&self, subject: usize) -> &'a Subject {
        &self.inquiry.outline.subjects[subject]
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

    /// The required units of those who fail, which lapse with them.
    pub fn lapsing(&self, subject: usize) -> u64 {
        let failing = self.subject(subject).failing.iter();
        failing.map(|&agent| u64::from(self.inquiry.network.required(agent))).sum()
    }

    /// A first look at a failure: the plan, with all that leans on the subject cut back.
    pub fn failure(&self, subject: usize) -> Question {
        let Model { planning, program, .. } = self.model;
        let (mut levels, idle) =
            (self.replanner.mended(&self.limits_without(subject)), vec![0; self.model.plan.len()]);
        planning.count_met(&mut levels);
        let holds = !self.decides_surplus(self.subject(subject).first()) && program.allows(&levels);
        let worth = |levels: &[i64]| Worth {
            shortfall: planning.shortfall(levels) - self.lapsing(subject),
            value: Money::from_wide_micros(planning.value(levels)),
        };
        let best = worth(if holds { &levels } else { &idle }).max(worth(&idle));
        // Without it no plan is better, but one that leaves more unmet may well cost less.
        let is_bounded =
            self.lapsing(subject) == 0 && best.shortfall <= self.inquiry.best.shortfall;
        let bound = is_bounded.then(|| Worth::bound_of(&self.inquiry.best));
        Question { is_failure: true, best, ..self.question(subject, bound) }
    }

    /// A first look at each subject that could use more capacity: what its margin would come to.
    pub fn capacities(&self) -> Vec<Question> {
        let Inquiry { network, work, alarm, outline, ref best, ref levels, .. } = *self.inquiry;
        let limited = |subject: usize| self.subject(subject).limited(network);
        let mut asked: Vec<_> =
            (0..outline.subjects.len()).filter(|&at| limited(at).next().is_some()).collect();
        let Some(ceilings) = &self.model.freed_limits else {
            asked.sort_by_key(|&at| {
                limited(at).all(|agent| levels[agent.index()] < network.quantity(agent))
            });
            return asked.into_iter().map(|subject| self.question(subject, None)).collect();
        };
        asked.retain(|&at| {
            limited(at).any(|agent| ceilings[agent.index()] > network.quantity(agent).into())
        });
        let mut stated = ceilings.clone();
        for (limit, agent) in stated.iter_mut().zip(network.agents()) {
            *limit = i64::from(network.quantity(agent)).min(*limit);
        }
        let relaxed = self.replanner.relaxed(&stated, &mut Budget::new(work / 4, alarm.halved()));
        let raised = asked
            .iter()
            .map(|&at| limited(at).map(|agent| (agent.index(), ceilings[agent.index()])).collect());
        let bounds = relaxed.bounds_if_raised(&raised.collect::<Vec<_>>()).1;
        let question = |(subject, bound)| {
            let value = self.model.money_bound(bound, best.shortfall);
            self.question(subject, Some(Worth { shortfall: 0, value }))
        };
        asked.into_iter().zip(bounds).map(question).collect()
    }

    fn question(&self, subject: usize, bound: Option<Worth>) -> Question {
        Question {
            subject,
            is_failure: false,
            best: Worth::of(&self.inquiry.best),
            extra: 0,
            levels: None,
            bound,
            is_estimated: false,
            is_endless: false,
            refusal: None,
        }
    }

    /// Gives the questions an estimate, for about this much work in all.
    pub fn estimate(&self, questions: &mut [Question], work: u64) {
        // Whole levels of a planned network take a good part of what its first plan did.
        let least = if self.inquiry.network.is_planned() { self.inquiry.best.work / 4 } else { 0 };
        self.take_turns(questions, work, |question| {
            self.replanned(question, FIRST_MOVES, least.max(work / 16))
        });
    }

    /// Closes their gaps, for about this much work in all. Only a proven plan can lead to proven
    /// figures, so otherwise the work goes into better plans.
    pub fn settle(&self, questions: &mut [Question], mut work: u64) {
        let (is_proven, program) = (self.inquiry.best.proven().is_some(), &self.model.program);
        let has_switches = (0..program.columns.len()).any(|column| program.is_switch(column));
        let (mut growth, most) = (1, work / 8);
        if program.is_planned()
            && OVERHEAD_STEPS * items(self.inquiry.network) * BATCH as u64 > most
        {
            // It could only look again at a handful.
            return;
        }
        while (is_proven || has_switches) && !self.inquiry.is_over() {
            let steps = (growth * FIRST_SEARCH_STEPS * items(self.inquiry.network)).min(most);
            let moves = FIRST_MOVES * (growth * GROWTH) as usize;
            let allowed = if steps < most { work / 2 } else { work };
            // A search starts from nothing, so it needs at least what the first one took.
            let can_search = is_proven && !(program.is_planned() && self.inquiry.best.work > most);
            let spent = self.take_turns(questions, allowed, |question| match can_search {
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
            one.bound != Some(one.best) && !one.is_endless && one.refusal.is_none()
        };
        let stake = |one: &Question| match one.is_failure {
            true if self.inquiry.network.has_required() && !one.is_estimated => {
                Some((self.traffic(one.subject), Money::ZERO))
            }
            true => Some((one.best.shortfall, -one.best.value)),
            false => one.bound.map(|bound| (0, bound.value)),
        };
        questions.sort_by_key(|one| (!is_open(one), stake(one).map(Reverse)));
        let (open, mut spent) = (questions.partition_point(is_open), 0);
        for batch in questions[..open].chunks_mut(BATCH) {
            if spent >= work || self.inquiry.is_over() {
                break;
            }
            for (finding, question) in self.inquiry.ask_all(batch, &step).into_iter().zip(batch) {
                let Finding { plan, bound, refusal, work } = finding.unwrap_or_default();
                spent += work;
                question.bound = question.bound.into_iter().chain(bound).reduce(Worth::and);
                question.is_estimated |= plan.is_some() || question.bound == Some(question.best);
                if let Some((worth, levels)) = plan.filter(|plan| {
                    plan.0 > question.best || (plan.0 == question.best && question.is_failure)
                }) {
                    question.best = worth;
                    question.extra =
                        self.subject(question.subject).extra(self.inquiry.network, &levels);
                    question.levels = Some(levels);
                }
                question.levels.take_if(|_| {
                    question.bound == Some(question.best) || self.inquiry.best.proven().is_none()
                });
                question.is_endless = matches!(refusal, Some(Unbounded::Value(_)));
                question.refusal = refusal.map(|cause| cause.to_string());
            }
        }
        spent
    }

    /// The units that a subject makes or carries in the plan at hand.
    fn traffic(&self, subject: usize) -> u64 {
        self.subject(subject)
            .failing
            .iter()
            .map(|agent| u64::from(self.inquiry.levels[agent.index()]))
            .sum()
    }

    fn limits_without(&self, subject: usize) -> Vec<i64> {
        let mut limits = self.model.limits.clone();
        self.subject(subject).failing.iter().for_each(|agent| limits[agent.index()] = 0);
        limits
    }

    /// The network that a question is about, with all its agents still there.
    fn changed(&self, question: &Question) -> Network {
        let (network, subject) = (self.inquiry.network, self.subject(question.subject));
        if !question.is_failure {
            return freed(network, [subject].into_iter());
        }
        let idle = subject.failing.iter().map(|&agent| (agent, 0));
        let changed = network.with_quantities(idle.clone());
        if self.lapsing(question.subject) > 0 { changed.with_required(idle) } else { changed }
    }

    /// By the relaxation: its bound, and its rounded levels after so many moves of the switches.
    fn replanned(&self, question: &Question, moves: usize, work: u64) -> Finding {
        let (inquiry, model, subject) = (self.inquiry, self.model, self.subject(question.subject));
        let mut budget = Budget::new(work, inquiry.alarm);
        budget.spend((OVERHEAD_STEPS * items(inquiry.network)) as usize);
        budget.limit += budget.spent;
        let changed = self.changed(question);
        let (limits, lapsing) = match question.is_failure {
            true => (self.limits_without(question.subject), self.lapsing(question.subject)),
            false => match model.limits_of(inquiry, &changed) {
                Ok(limits) => (limits, 0),
                Err(cause) => {
                    return Finding {
                        refusal: Some(cause),
                        work: budget.spent,
                        ..Finding::default()
                    };
                }
            },
        };
        let relaxed = self.replanner.relaxed(&limits, &mut budget);
        let least = ((model.planning.required - relaxed.most_met()) as u64).saturating_sub(lapsing);
        let ceiling = relaxed.bound();
        let bound = |best: Worth| Worth {
            shortfall: least,
            value: model.money_bound(ceiling, best.shortfall + lapsing),
        };
        let busiest = subject
            .failing
            .iter()
            .chain(&subject.limiting)
            .max_by_key(|agent| inquiry.levels[agent.index()]);
        let levels = (bound(question.best) > question.best)
            .then(|| self.replanner.replan(&limits, busiest?.index(), moves, &mut budget));
        let levels =
            levels.flatten().map(|levels| model.planning.narrowed(model.program.tidied(levels)));
        let plan = levels.and_then(|levels| {
            match question.is_failure && self.decides_surplus(subject.first()) {
                true => self.search(question, &levels, 0).ok()?.plan,
                false => {
                    let outcome = Outcome::from_levels(&changed, &levels);
                    let shortfall = check(&changed, &outcome).ok()?.shortfall;
                    Some((Worth { shortfall, value: outcome.value }, levels))
                }
            }
        });
        let best = plan.as_ref().map_or(question.best, |plan| plan.0.max(question.best));
        Finding { plan, bound: Some(bound(best)), refusal: None, work: budget.spent }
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
        let (network, mut start) = (self.inquiry.network, start.to_vec());
        // A producer that is gone is no longer a cause of any surplus.
        let gone = Some(self.subject(question.subject).first()).filter(|&agent| {
            question.is_failure && (!network.is_planned() || self.decides_surplus(agent))
        });
        let changed = match gone {
            Some(agent) => {
                start.remove(agent.index());
                network
                    .without_agent(agent)
                    .map_err(|cause| SolveError::Failed(cause.to_string()))?
            }
            None => self.changed(question),
        };
        let mut found = self.inquiry.solve(&changed, &start, work)?;
        gone.inspect(|agent| found.levels.insert(agent.index(), 0));
        Ok(Finding {
            plan: Some((found.worth, found.levels)),
            bound: Some(found.bound),
            refusal: None,
            work: found.work,
        })
    }
}
