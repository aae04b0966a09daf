//! One method on one network, checked and set beside the optimum.

mod folded_text;
mod json;
mod options;
mod own;
mod replay;
mod text;
mod views;

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Duration;

use chainsum_dataset::draw::{Range, Ranges};
use chainsum_dataset::{Expansion, Template, read_changes};
use chainsum_engine::{
    Audit, Ending, Instance, Method, Money, Monitor, Network, Optimum, Outcome, Random, Settings,
    Tracer, check,
};
use chainsum_results::folded::FoldedPlan;
pub(crate) use json::{Exact, Units, trace_line};
pub use options::SolveOptions;
pub(crate) use replay::{instance_of, replay_traced};
pub use replay::{replay, replay_with};

use crate::Error;
use crate::deadline::Deadline;
use crate::plan::draws::has_open_terms;
use crate::plan::instances::sweep_settings;
use crate::runner::job::above_optimum;

/// Up to this size, a seed's draw is repeated until something can be gained, as in a sweep.
const MAX_REDRAWN_AGENTS: usize = 200;
const MAX_REDRAWS: usize = 1000;
/// An outcome that has passed the checker.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The method that found it.
    pub method: Method,
    /// Its name, if it is a user's [own](Method::Own).
    pub own_method: Option<String>,
    /// The network, with any drawn numbers and changes.
    pub instance: Instance,
    /// What the method saw in its place, in a sweep whose producers misreport their costs.
    /// Payments follow the reported costs, and all else the true ones.
    pub reported: Option<Instance>,
    /// The trades and the traffic.
    pub outcome: Outcome,
    /// Levels, utilities and dead ends.
    pub audit: Audit,
    /// `None` if it was skipped or not proven in time.
    pub optimum: Option<Money>,
    /// Why an optimum that was asked for is missing.
    pub unproven: Option<String>,
    /// The value of a better plan than the method's, if the search for the optimum found one.
    pub better: Option<Money>,
    /// Whether the network is a stand-in for one of the paper's.
    pub stand_in: bool,
    /// How the network was written and the plan in those terms, if `instance` is an expansion.
    folded: Option<(Arc<Expansion>, FoldedPlan)>,
}

/// Solves a network, drawing what it leaves out if there is a seed.
///
/// # Errors
/// Bad input if a number is missing, a change is impossible or the method refuses the network.
/// A failure if an answer does not pass its check.
pub fn solve(
    template: &Template,
    options: &SolveOptions,
    tracer: Tracer<'_>,
) -> Result<Solution, Error> {
    let options = &options.chosen_for(template);
    let deadline = Deadline::after(options.settings.time_limit);
    let method = options.algorithm();
    if template.expansion().is_some() && !method.scope().places {
        return Err(Error::bad_input(format!(
            "{} cannot take places, periods or fixed inputs; use the method optimum",
            method.name()
        )));
    }
    let network = complete(template, options)?;
    let instance = match &options.changes {
        Some(_) if template.expansion().is_some() => {
            return Err(Error::bad_input(
                "--changes takes no network with places, periods or fixed inputs; give its numbers \
                 period by period, or ask explain --set",
            ));
        }
        Some(path) => read_changes(path, network)?,
        None => Instance::new(network),
    };
    let instance = instance.with_seed(options.seed.unwrap_or(0));
    let settings = options.method_settings(instance.last(), deadline.left());
    let outcome = method.solve_traced(&instance, &settings, tracer)?;
    let solution = Solution::new(options.method, instance, outcome, None)?;
    let mut solution = Solution { stand_in: template.is_stand_in(), ..solution };
    solution.own_method =
        (options.method == Method::Own).then(|| options.algorithm().name().into());
    if let Some(settings) = options.optimum_settings(solution.instance.last(), deadline.left()) {
        if let Some(found) = solution.seek_optimum(&settings).filter(|_| options.seeks_best()) {
            solution = solution.with_best(&found)?;
        }
        if let Some(optimum) = solution.optimum.filter(|&optimum| solution.outcome.value > optimum)
        {
            let (method, network) = (solution.method_name(), solution.instance.last());
            return Err(above_optimum(method, network, &solution.outcome, optimum).into());
        }
    }
    solution.folded_by(template.expansion())
}

pub(crate) fn complete(template: &Template, options: &SolveOptions) -> Result<Network, Error> {
    let Some(seed) = options.seed.filter(|_| has_open_terms(template)) else {
        return Ok(template.complete()?);
    };
    let mut ranges = Ranges::default();
    let usual_ratios =
        if options.algorithm().scope().ratios { ranges.ratio } else { Range::only(1) };
    ranges.ratio = options.ratios.unwrap_or(usual_ratios);
    let mut random = Random::new(&[seed]);
    let mut draw = || ranges.draw(template, &mut random).map_err(Error::bad_input);
    let mut network = draw()?;
    let (deadline, mut settings) = (Deadline::after(options.settings.time_limit), sweep_settings());
    settings.monitor.clone_from(&options.settings.monitor);
    for _ in 0..MAX_REDRAWS {
        settings.time_limit = deadline.left_with_grace();
        if network.agent_count() > MAX_REDRAWN_AGENTS
            || network.has_required()
            || Optimum::finds_gain(&network, &settings) != Ok(false)
        {
            break;
        } else if deadline.left_with_grace() == Some(Duration::ZERO) {
            return Err(Deadline::missed("drawn"));
        } else if settings.monitor.as_ref().is_some_and(Monitor::is_stopped) {
            return Err(Error::failure("interrupted before the network was drawn"));
        }
        network = draw()?;
    }
    Ok(network)
}

/// Why a search that ended so has not proven the optimum.
fn obstacle(ending: Ending) -> String {
    match ending {
        Ending::WorkLimit => "a quick search did not settle it (--optimum-time-limit allows more)",
        Ending::WithinGap => "the search ended within --gap",
        Ending::Interrupted => "the search was interrupted",
        _ => "the time limit came first",
    }
    .to_owned()
}

impl Solution {
    fn new(
        method: Method,
        instance: Instance,
        outcome: Outcome,
        optimum: Option<Money>,
    ) -> Result<Self, Error> {
        let audit = check(instance.last(), &outcome).map_err(|violation| {
            Error::failure(format!("{method} gave a wrong answer: {violation}"))
        })?;
        Ok(Self {
            method,
            instance,
            outcome,
            audit,
            optimum,
            unproven: None,
            better: None,
            own_method: None,
            reported: None,
            stand_in: false,
            folded: None,
        })
    }

    /// The same with its plan folded back and audited again, if its network is this expansion.
    pub(crate) fn folded_by(self, expansion: Option<&Arc<Expansion>>) -> Result<Self, Error> {
        let Some(expansion) = expansion else { return Ok(self) };
        let plan =
            FoldedPlan::new(expansion, &self.audit, self.outcome.value).map_err(|cause| {
                Error::failure(format!("{} gave a wrong answer: {cause}", self.method_name()))
            })?;
        Ok(Self { folded: Some((expansion.clone(), self.judged(plan))), ..self })
    }

    /// The plan in the terms in which its network was written.
    #[doc(hidden)]
    pub fn plan(&self) -> Cow<'_, FoldedPlan> {
        match &self.folded {
            Some((_, plan)) => Cow::Borrowed(plan),
            None => Cow::Owned(self.judged(FoldedPlan::of_flat(self.instance.last(), &self.audit))),
        }
    }

    fn judged(&self, mut plan: FoldedPlan) -> FoldedPlan {
        plan.may_meet_more = plan.accounts.shortfall > self.outcome.least_shortfall.unwrap_or(0);
        plan
    }

    /// Whether `instance` is the expansion of a network with places, periods or fixed inputs.
    pub(crate) fn is_expanded(&self) -> bool {
        self.folded.is_some()
    }

    /// One of the instance's networks, in the form in which it was written.
    #[doc(hidden)]
    pub fn as_written(&self, network: &Network) -> Template {
        self.folded.as_ref().map_or_else(|| network.clone().into(), |(it, _)| it.clone().into())
    }

    /// All that the plan spends.
    pub fn cost(&self) -> Money {
        self.plan().accounts.cost
    }

    /// The required units that the plan does not meet.
    pub fn shortfall(&self) -> u64 {
        self.plan().accounts.shortfall
    }

    /// The name of the method that found it.
    pub fn method_name(&self) -> &str {
        self.own_method.as_deref().unwrap_or(self.method.name())
    }

    /// Sets the optimum, or why it is not proven, and returns what a search has found, if one was
    /// needed. Whatever happens, the method's answer stands.
    fn seek_optimum(&mut self, settings: &Settings) -> Option<Optimum> {
        let (network, outcome) = (self.instance.last(), &self.outcome);
        let is_optimum = self.method == Method::Optimum;
        if outcome.bound == Some(outcome.value) || (is_optimum && outcome.converged()) {
            self.optimum = Some(outcome.value);
            return None;
        } else if is_optimum {
            self.unproven = Some(obstacle(outcome.ending));
            return None;
        }
        let found = match self.method {
            Method::Mediated => Optimum::find_from(network, &self.audit.levels, settings),
            _ => Optimum::find(network, settings),
        };
        let found = found.inspect_err(|error| self.unproven = Some(error.to_string())).ok()?;
        if self.audit.shortfall > found.shortfall {
            let least = found.shortfall;
            self.unproven = Some(format!("this plan has more shortfall than one with {least}"));
            return None;
        }
        self.optimum = found.proven();
        self.unproven = self.optimum.is_none().then(|| obstacle(found.ending));
        self.better = Some(found.value).filter(|&value| value > outcome.value);
        Some(found)
    }

    /// The better of its own plan and the one found, with the lower of the two bounds. It has
    /// converged only if that is proven.
    fn with_best(mut self, found: &Optimum) -> Result<Self, Error> {
        let bound = self.outcome.bound.map_or(found.bound, |own| own.min(found.bound));
        if self.better.is_some() {
            let outcome = found.outcome(self.instance.last());
            let best = Self::new(Method::Optimum, self.instance, outcome, self.optimum)?;
            self = Self { unproven: self.unproven, stand_in: self.stand_in, ..best };
        }
        if self.outcome.value == bound {
            (self.optimum, self.unproven) = (Some(bound), None);
        }
        self.outcome.ending = if self.optimum.is_some() { Ending::Converged } else { found.ending };
        self.outcome.bound = Some(bound);
        Ok(self)
    }

    /// The value's share of the optimum, which is 1 when both are 0.
    pub fn efficiency(&self) -> Option<f64> {
        let (value, optimum) = (self.outcome.value, self.optimum?);
        let share = (optimum > Money::ZERO)
            .then(|| value.wide_micros() as f64 / optimum.wide_micros() as f64);
        if value == optimum { Some(1.0) } else { share }
    }
}
