//! One cell's method at work on instances, and the audit of what it answers.

use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use chainsum_engine::limits::MAX_ROUNDS;
use chainsum_engine::{
    Algorithm, Auditor, Instance, Method, Money, Monitor, Network, Optimum, Outcome, RoundTrace,
    Setting, Settings, SolveError, Tracer, Violation, check, recount, tree_diameter,
};
use chainsum_results::folded::{Accounts, FoldedPlan};
use chainsum_results::{Cell, Design, Reading, Record, SECONDS, SHORTFALL, TOTAL_COST};
use cpu_time::ThreadTime;

use super::batch::Slot;
use super::guard;
use crate::plan::instances::{Drawn, sweep_settings};
use crate::plan::values;
use crate::{Error, Plan};

/// Sums of many values of a curve, each of fewer bits, stay exact.
const MAX_CURVE_BITS: u32 = 94;
const MAX_FIGURES: usize = 100;

pub(crate) type Answer = Result<Outcome, SolveError>;

/// A method with its settings.
#[derive(Clone)]
pub(crate) struct Job {
    pub algorithm: Arc<dyn Algorithm>,
    /// `None` for a user's own.
    pub ours: Option<Method>,
    pub settings: Settings,
    /// The fingerprint of a user's own.
    pub code: Option<u64>,
    pub is_timed: bool,
    pub is_traced: bool,
    run_limit: Option<Duration>,
}

/// What the methods see of some of a batch's runs.
pub(super) fn instances<'a>(batch: &'a [Slot], wanted: &[usize]) -> Vec<&'a Instance> {
    let seen = |&at: &usize| Some(batch[at].as_ref()?.as_ref().ok()?.seen());
    wanted.iter().map(|at| seen(at).expect("only runs that were drawn are wanted")).collect()
}

impl Job {
    pub fn new(plan: &Plan, cell: Cell) -> Result<Self, Error> {
        let (design, name) = (plan.design(), plan.design().solver(cell).algorithm());
        let algorithm = plan.methods().find(name).ok_or_else(|| {
            Error::bad_input(format!(
                "{name:?} is none of chainsum's methods, and an archive holds only its results; pass \
                 the method itself, as methods={{{name:?}: function}} in Python or in `Methods` in Rust"
            ))
        })?;
        let (ours, code) = (name.parse().ok(), plan.methods().code(name));
        let run_limit = plan.manifest().run_limit.filter(|_| ours.is_none()).map(values::seconds);
        Ok(Self {
            algorithm,
            ours,
            settings: plan.settings(cell)?,
            code,
            is_timed: design.timing,
            is_traced: design.curves,
            run_limit: run_limit.transpose().map_err(Error::bad_input)?,
        })
    }

    /// A monitor would keep `lbp` off its lanes, and its batches are short anyway.
    pub fn settings_with(&self, monitor: Option<&Monitor>) -> Cow<'_, Settings> {
        let takes_lanes = !self.is_traced && self.algorithm.scope().reads(Setting::Kernel);
        match monitor.filter(|_| !takes_lanes) {
            Some(monitor) => Cow::Owned(self.settings.clone().with_monitor(monitor.clone())),
            None => Cow::Borrowed(&self.settings),
        }
    }

    /// An answer for each of the batch's runs that is wanted, with its time and its curve if the
    /// sweep keeps them.
    pub(super) fn solve(
        &self,
        batch: &Arc<Vec<Slot>>,
        wanted: Vec<usize>,
        monitor: Option<&Monitor>,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Vec<Answer>, Error> {
        if wanted.is_empty() {
            return Ok(Vec::new());
        } else if self.ours.is_some() && !self.is_timed {
            return Ok(self.solve_all(&instances(batch, &wanted), &self.settings_with(monitor)));
        }
        let work = |wanted: Vec<usize>| {
            let (job, batch) = (self.clone(), Arc::clone(batch));
            move |monitor| {
                job.solve_all(
                    &instances(&batch, &wanted),
                    &job.settings.clone().with_monitor(monitor),
                )
            }
        };
        let Some(limit) = self.run_limit else {
            return Ok(guard::run(work(wanted), None, should_stop)?.unwrap_or_default());
        };
        let one = |at: usize| {
            let answer = guard::run_within(work(vec![at]), limit, should_stop)?;
            let (name, seconds) = (self.algorithm.name(), limit.as_secs_f64());
            let overrun =
                || SolveError::Failed(format!("{name} passed the run_limit of {seconds} s"));
            Ok(answer.and_then(|mut answers| answers.pop()).unwrap_or_else(|| Err(overrun())))
        };
        wanted.into_iter().map(one).collect()
    }

    /// A user's method that panics fails only where it does.
    fn solve_all(&self, instances: &[&Instance], settings: &Settings) -> Vec<Answer> {
        let together = || self.algorithm.solve_many(instances, settings);
        let all = match self.ours {
            _ if self.is_timed => None,
            Some(_) => (!self.is_traced).then(together),
            None => catch_unwind(AssertUnwindSafe(together)).ok(),
        };
        all.filter(|answers| answers.len() == instances.len()).unwrap_or_else(|| {
            instances.iter().map(|instance| self.solve_alone(instance, settings)).collect()
        })
    }

    /// A timed run shares no lanes, so its time does not depend on its company. Nor is it traced,
    /// which would take far longer: for a curve, it is played again.
    fn solve_alone(&self, instance: &Instance, settings: &Settings) -> Answer {
        let is_traced = self.is_traced && self.ours.is_some();
        if !self.is_timed {
            return if is_traced {
                self.trace(instance, settings)
            } else {
                self.play(instance, settings, None)
            };
        }
        if self.ours.is_some() && self.algorithm.scope().reads(Setting::Kernel) {
            // A network keeps its links and its tree, so only the first method would pay for them.
            drop(tree_diameter(instance.first()));
        }
        let started = ThreadTime::now();
        let outcome = self.play(instance, settings, None)?;
        let time = outcome.cpu_time().unwrap_or_else(|| started.elapsed());
        Ok(if is_traced { self.trace(instance, settings)? } else { outcome }.with_cpu_time(time))
    }

    /// The outcome, with the values of its trace as its curve.
    fn trace(&self, instance: &Instance, settings: &Settings) -> Answer {
        let mut curve = Vec::new();
        let mut tracer = |trace: RoundTrace| {
            let before = curve.last().copied().unwrap_or_default();
            curve.resize(trace.round.saturating_sub(1) as usize, before);
            curve.push(trace.value);
        };
        Ok(self.play(instance, settings, Some(&mut tracer))?.with_curve(curve))
    }

    /// One run. A user's method may panic in it.
    pub fn play(&self, instance: &Instance, settings: &Settings, tracer: Tracer<'_>) -> Answer {
        let solve = || match tracer {
            None => self.algorithm.solve(instance, settings),
            tracer => self.algorithm.solve_traced(instance, settings, tracer),
        };
        if self.ours.is_some() {
            return solve();
        }
        catch_unwind(AssertUnwindSafe(solve)).unwrap_or_else(|panic| {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref().copied());
            Err(SolveError::Failed(format!(
                "{} panicked: {}",
                self.algorithm.name(),
                text.unwrap_or("no message")
            )))
        })
    }

    /// Whether a stored record has all that a new one would. Earlier formats kept less.
    pub fn is_whole(&self, record: &Record) -> bool {
        self.ours.is_none() || record.numbers.is_some()
    }

    /// The whole record, if it follows from the stored one without playing the run again.
    pub fn recount(&self, mut record: Record, drawn: &Drawn) -> Option<Record> {
        let mut outcome = Outcome::default();
        (outcome.rounds, outcome.messages) = (record.rounds, record.messages);
        outcome.control_messages = record.control_messages.unwrap_or(0);
        recount(self.ours?, drawn.seen(), &self.settings, &mut outcome);
        record.control_messages = Some(outcome.control_messages);
        record.numbers = Some(outcome.numbers?);
        Some(record)
    }

    /// The plan that the draw has found, if this job would find it again.
    #[inline]
    pub fn found<'a>(&self, drawn: &'a Drawn) -> Option<&'a Optimum> {
        let is_same = || {
            self.ours == Some(Method::Optimum)
                && drawn.reported.is_none()
                && self.settings == sweep_settings()
        };
        drawn.planned.as_ref()?.best.as_ref().filter(|_| is_same())
    }

    /// Hands over each further figure of a run that has passed its audit.
    #[inline]
    pub fn measure(
        &self,
        drawn: &Drawn,
        outcome: &Outcome,
        mut keep: impl FnMut(&str, Reading),
    ) -> Result<(), SolveError> {
        if drawn.planned.is_some() {
            let Accounts { cost, shortfall, .. } = accounts(drawn, outcome).map_err(|cause| {
                SolveError::Failed(format!(
                    "{} gave a wrong answer: {cause}",
                    self.algorithm.name()
                ))
            })?;
            keep(TOTAL_COST, Reading::Money(cost));
            keep(SHORTFALL, Reading::Whole(shortfall as _));
        }
        if self.is_timed
            && let Some(time) = outcome.cpu_time()
        {
            keep(SECONDS, Reading::Real(time.as_nanos() as f64 / 1e9));
        }
        if self.ours.is_none() {
            let known = outcome.figures().filter(|figure| !figure.1.is_nan());
            known.for_each(|(name, figure)| keep(name, Reading::Real(figure)));
        }
        Ok(())
    }

    /// Checks an outcome on the instance that the method saw, and sets its value to the true one.
    #[inline(always)]
    pub fn audit(
        &self,
        design: &Design,
        drawn: &Drawn,
        outcome: &mut Outcome,
        auditor: &mut Auditor,
    ) -> Result<(), SolveError> {
        let wrong = |violation: Violation| {
            SolveError::Failed(format!(
                "{} gave a wrong answer: {violation}",
                self.algorithm.name()
            ))
        };
        if self.ours.is_none() {
            let refuse = |cause| SolveError::Failed(format!("{} {cause}", self.algorithm.name()));
            check_notes(design, outcome).map_err(refuse)?;
        }
        let truth = drawn.instance.last();
        match drawn.reported.as_deref().map(Instance::last) {
            None => auditor.check(truth, outcome).map_err(wrong)?,
            Some(reported) => {
                let levels = check(reported, outcome).map_err(wrong)?.levels;
                for (agent, level) in truth.agents().zip(levels) {
                    outcome.value += (reported.unit_cost(agent) - truth.unit_cost(agent)) * level;
                }
                // It held for the costs that were reported.
                outcome.bound = None;
            }
        }
        if let Some(best) = drawn.planned.as_ref().and_then(|planned| planned.best.as_ref())
            && drawn.optimum.is_some()
            && let shortfall = accounts(drawn, outcome).map_or(0, |accounts| accounts.shortfall)
            && shortfall > best.shortfall
        {
            return Err(SolveError::Failed(format!(
                "{} has a shortfall of {shortfall} where {} is the least, so its value cannot be set \
                 beside the optimum; with optimum = false, such a run keeps its cost and shortfall",
                self.algorithm.name(),
                best.shortfall
            )));
        }
        match drawn.optimum {
            Some(optimum) if outcome.value > optimum => {
                Err(above_optimum(self.algorithm.name(), truth, outcome, optimum))
            }
            _ => Ok(()),
        }
    }
}

/// The true books of a run, from a plan that is audited against its network as that was written.
#[cold]
fn accounts(drawn: &Drawn, outcome: &Outcome) -> Result<Accounts, String> {
    let truth = drawn.instance.last();
    let audit = check(truth, outcome).map_err(|violation| violation.to_string())?;
    Ok(match drawn.expansion() {
        Some(expansion) => FoldedPlan::new(expansion, &audit, outcome.value)?.accounts,
        None => FoldedPlan::of_flat(truth, &audit).accounts,
    })
}

/// Whether an archive can keep an own method's figures and curve.
fn check_notes(design: &Design, outcome: &Outcome) -> Result<(), String> {
    for (count, (name, figure)) in outcome.figures().enumerate() {
        design
            .check_new_column(name)
            .map_err(|cause| format!("gave the figure {name:?}: {cause}"))?;
        if figure.is_infinite() {
            return Err(format!("gave {figure} as the figure {name:?}; give NaN for none"));
        } else if count == MAX_FIGURES {
            return Err(format!("gave over {MAX_FIGURES} figures"));
        }
    }
    let is_vast = |value: &Money| value.wide_micros().unsigned_abs() >> MAX_CURVE_BITS > 0;
    if outcome.curve().len() > MAX_ROUNDS as usize || outcome.curve().iter().any(is_vast) {
        return Err(format!(
            "gave a curve of over {MAX_ROUNDS} rounds, or with values beyond 1e22"
        ));
    }
    Ok(())
}

/// A method that beats the optimum is an error, never a result.
pub(crate) fn above_optimum(
    method: &str,
    network: &Network,
    outcome: &Outcome,
    optimum: Money,
) -> SolveError {
    let finding =
        format!("{method} found the value {}, above the optimum {optimum}", outcome.value);
    let has_dead_ends = check(network, outcome).is_ok_and(|audit| !audit.dead_ends.is_empty());
    let is_paid_to_make =
        outcome.trades.iter().any(|trade| network.price(trade.seller) < Money::ZERO);
    if has_dead_ends && is_paid_to_make {
        SolveError::Refused(format!(
            "{finding}, by leaving units with a negative cost in dead ends, though nothing may be \
             thrown away; use lbp-d, samp-sb-d or mediated"
        ))
    } else {
        SolveError::Failed(format!("{finding}; one of them is wrong"))
    }
}
