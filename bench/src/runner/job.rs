//! One cell's method at work on instances, and the audit of what it answers.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use chainsum_engine::{
    Algorithm, Auditor, Instance, Method, Money, Network, Outcome, Settings, SolveError, Violation,
    check,
};
use chainsum_results::Cell;

use crate::plan::instances::Drawn;
use crate::{Error, Plan};

pub(crate) type Answer = Result<Outcome, SolveError>;

/// A method with its settings.
pub(crate) struct Job {
    pub algorithm: Arc<dyn Algorithm>,
    /// `None` for a user's own.
    pub ours: Option<Method>,
    pub settings: Settings,
}

impl Job {
    pub fn new(plan: &Plan, cell: Cell) -> Result<Self, Error> {
        let name = &plan.design().solver(cell).method;
        let algorithm = plan.methods().find(name).ok_or_else(|| {
            Error::bad_input(format!(
                "{name:?} is none of chainsum's methods, and an archive holds only its results; pass \
                 the method itself, as methods={{{name:?}: function}} in Python or in `Methods` in Rust"
            ))
        })?;
        Ok(Self { algorithm, ours: name.parse().ok(), settings: plan.settings(cell)? })
    }

    /// An answer for each instance. A user's method that panics fails only where it does.
    pub fn solve(&self, instances: &[&Instance]) -> Vec<Answer> {
        if self.ours.is_some() {
            return self.algorithm.solve_many(instances, &self.settings);
        }
        let all =
            catch_unwind(AssertUnwindSafe(|| self.algorithm.solve_many(instances, &self.settings)));
        all.ok().filter(|answers| answers.len() == instances.len()).unwrap_or_else(|| {
            instances.iter().map(|instance| self.solve_guarded(instance)).collect()
        })
    }

    fn solve_guarded(&self, instance: &Instance) -> Answer {
        let answer =
            catch_unwind(AssertUnwindSafe(|| self.algorithm.solve(instance, &self.settings)));
        answer.unwrap_or_else(|panic| {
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

    /// Checks an outcome on the instance that the method saw, and sets its value to the true one.
    #[inline]
    pub fn audit(
        &self,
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
        match drawn.optimum {
            Some(optimum) if outcome.value > optimum => {
                Err(above_optimum(self.algorithm.name(), truth, outcome, optimum))
            }
            _ => Ok(()),
        }
    }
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
