//! One method on one network, checked and set beside the optimum.

mod json;
mod text;

use std::path::PathBuf;
use std::time::Duration;

use chainsum_dataset::draw::{Range, Ranges};
use chainsum_dataset::{Template, read_changes};
use chainsum_engine::{
    self as engine, Audit, Ending, Instance, Method, Money, Network, Optimum, Outcome, Random,
    Settings, SolveError, Tracer, check,
};
use chainsum_results::archive::Archive;
pub(crate) use json::{Exact, Units, trace_line};

use crate::plan::source::{has_open_terms, sweep_settings};
use crate::{Error, Plan};

/// Up to this size, a seed's draw is repeated until something can be gained, as in a sweep.
const MAX_REDRAWN_AGENTS: usize = 200;
const MAX_REDRAWS: usize = 1000;
/// By default the optimum gets about a second's work, and on a slow machine this much time.
const QUICK_WORK: u64 = 400_000_000;
const QUICK_TIME: Duration = Duration::from_secs(10);

/// What [`solve`] does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// `mediated` by default.
    pub method: Method,
    /// The method's settings.
    pub settings: Settings,
    /// Draws what the network leaves out, and orders the auctions' play.
    pub seed: Option<u64>,
    /// The range of drawn ratios. By default it is 1-2, and 1 for the auctions.
    pub ratios: Option<Range<u32>>,
    /// A file of changes during the run.
    pub changes: Option<PathBuf>,
    /// How long the optimum may take: 10 seconds by default. `None` skips it.
    pub optimum_time_limit: Option<Duration>,
    /// The optimum's [limit on work](Settings::work_limit), about a second's by default. It does
    /// not apply under a time limit above the default.
    pub optimum_work_limit: Option<u64>,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            method: Method::Mediated,
            settings: Settings::default(),
            seed: None,
            ratios: None,
            changes: None,
            optimum_time_limit: Some(QUICK_TIME),
            optimum_work_limit: Some(QUICK_WORK),
        }
    }
}

impl SolveOptions {
    /// A warning for each setting that was changed and that the method does not use.
    pub fn ignored_settings(&self) -> Vec<String> {
        let (method, set, usual) = (self.method, &self.settings, Settings::default());
        let is_lbp = matches!(method, Method::Lbp | Method::LbpD);
        let has_rounds = !method.is_auction() && method != Method::Optimum;
        let settings = [
            ("the kernel", set.kernel != usual.kernel && !is_lbp),
            ("the stop rule", set.stop != usual.stop && !is_lbp),
            ("the choice of rules", set.rules != usual.rules && !is_lbp),
            (
                "the effort",
                set.effort != usual.effort && !matches!(method, Method::Mediated | Method::Optimum),
            ),
            ("restart", set.restart && !is_lbp),
            ("the step", set.step != usual.step && !method.is_auction()),
            ("damping", set.damping.is_some() && !has_rounds),
            ("the round limit", set.max_rounds.is_some() && !has_rounds),
        ];
        let ignored = settings.into_iter().filter(|&(_, is_ignored)| is_ignored);
        ignored.map(|(setting, _)| format!("{setting} has no effect on {method}")).collect()
    }
}

/// An outcome that has passed the checker.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The method that found it.
    pub method: Method,
    /// The network, with any drawn numbers and changes.
    pub instance: Instance,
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
    let network = complete(template, options)?;
    let instance = match &options.changes {
        Some(path) => read_changes(path, network)?,
        None => Instance::new(network),
    };
    let instance = instance.with_seed(options.seed.unwrap_or(0));
    let outcome = engine::solve_traced(options.method, &instance, &options.settings, tracer)?;
    let solution = Solution::new(options.method, instance, outcome, None)?;
    let mut solution = Solution { stand_in: template.is_stand_in(), ..solution };
    if let Some(time_limit) = options.optimum_time_limit {
        let mut settings = Settings::default();
        (settings.effort, settings.time_limit) = (0, Some(time_limit));
        settings.work_limit = options.optimum_work_limit.filter(|_| time_limit <= QUICK_TIME);
        settings.monitor.clone_from(&options.settings.monitor);
        solution.seek_optimum(&settings);
        refuse_above_optimum(
            options.method,
            solution.instance.last(),
            &solution.outcome,
            solution.optimum,
        )?;
    }
    Ok(solution)
}

pub(crate) fn complete(template: &Template, options: &SolveOptions) -> Result<Network, Error> {
    let Some(seed) = options.seed.filter(|_| has_open_terms(template)) else {
        return Ok(template.complete()?);
    };
    let mut ranges = Ranges::default();
    let usual_ratios = if options.method.is_auction() { Range::only(1) } else { ranges.ratio };
    ranges.ratio = options.ratios.unwrap_or(usual_ratios);
    let mut random = Random::new(&[seed]);
    let mut draw = || ranges.draw(template, &mut random).map_err(Error::bad_input);
    let mut network = draw()?;
    for _ in 0..MAX_REDRAWS {
        if network.agent_count() > MAX_REDRAWN_AGENTS
            || Optimum::finds_gain(&network, &sweep_settings()) != Ok(false)
        {
            break;
        }
        network = draw()?;
    }
    Ok(network)
}

/// Why a search that ended so has not proven the optimum.
fn obstacle(ending: Ending) -> String {
    match ending {
        Ending::WorkLimit => "a quick search did not settle it (--optimum-time-limit allows more)",
        Ending::Interrupted => "the search was interrupted",
        _ => "the time limit came first",
    }
    .to_owned()
}

/// A method that beats the optimum is an error, never a result.
pub(crate) fn refuse_above_optimum(
    method: Method,
    network: &Network,
    outcome: &Outcome,
    optimum: Option<Money>,
) -> Result<(), SolveError> {
    let Some(optimum) = optimum.filter(|&optimum| outcome.value > optimum) else { return Ok(()) };
    let finding =
        format!("{method} found the value {}, above the optimum {optimum}", outcome.value);
    let has_dead_ends = check(network, outcome).is_ok_and(|audit| !audit.dead_ends.is_empty());
    let is_paid_to_make =
        outcome.trades.iter().any(|trade| network.price(trade.seller) < Money::ZERO);
    Err(if has_dead_ends && is_paid_to_make {
        SolveError::Refused(format!(
            "{finding}, by leaving units with a negative cost in dead ends, though nothing may be \
             thrown away; use lbp-d, samp-sb-d or mediated"
        ))
    } else {
        SolveError::Failed(format!("{finding}; one of them is wrong"))
    })
}

impl Solution {
    fn new(
        method: Method,
        instance: Instance,
        outcome: Outcome,
        optimum: Option<Money>,
    ) -> Result<Self, Error> {
        refuse_above_optimum(method, instance.last(), &outcome, optimum)?;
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
            stand_in: false,
        })
    }

    /// Sets the optimum, or why it is not proven. Whatever happens, the method's answer stands.
    fn seek_optimum(&mut self, settings: &Settings) {
        let (network, outcome) = (self.instance.last(), &self.outcome);
        let is_optimum = self.method == Method::Optimum;
        if outcome.bound == Some(outcome.value) || (is_optimum && outcome.converged()) {
            return self.optimum = Some(outcome.value);
        } else if is_optimum {
            return self.unproven = Some(obstacle(outcome.ending));
        }
        let found = match self.method {
            Method::Mediated => Optimum::find_from(network, &self.audit.levels, settings),
            _ => Optimum::find(network, settings),
        };
        match found {
            Ok(found) => {
                self.optimum = found.proven();
                self.unproven = self.optimum.is_none().then(|| obstacle(found.ending));
                self.better = Some(found.value).filter(|&value| value > outcome.value);
            }
            Err(error) => self.unproven = Some(error.to_string()),
        }
    }

    /// The value's share of the optimum, which is 1 when both are 0.
    pub fn efficiency(&self) -> Option<f64> {
        let (value, optimum) = (self.outcome.value, self.optimum?);
        let share = (optimum > Money::ZERO)
            .then(|| value.wide_micros() as f64 / optimum.wide_micros() as f64);
        if value == optimum { Some(1.0) } else { share }
    }
}

/// Runs one row of an archive again, from its plan and its id.
///
/// # Errors
/// If there is no such row, if the row's method refuses it, or if the result differs from the
/// one that is stored.
pub fn replay(archive: &Archive, id: u64) -> Result<Solution, Error> {
    let design = archive.design();
    let (cell, run) = design.locate(id).ok_or_else(|| {
        Error::bad_input(format!(
            "there is no row {id}; ids go from 0 to {}",
            archive.coverage().planned_rows - 1
        ))
    })?;
    let holds_row = |span: &&chainsum_results::Span| {
        span.group == cell.group && (span.first_run..span.first_run + span.runs).contains(&run)
    };
    let span = *archive.spans().iter().find(holds_row).ok_or_else(|| {
        Error::bad_input(format!("row {id} is not in the archive: {}", archive.coverage()))
    })?;
    let stored =
        archive.chunk(span)?.records().record(cell.solver, (run - span.first_run) as usize);

    let plan = Plan::from_manifest(archive.manifest().clone())?;
    let (method, settings) = plan.solver(cell)?;
    let drawn = plan.draw_batch(cell.group, run..run + 1)?.remove(0)?;
    let outcome = engine::solve(method, &drawn.instance, &settings)?;
    refuse_above_optimum(method, drawn.instance.last(), &outcome, drawn.optimum)?;
    if outcome.value != stored.value {
        return Err(Error::failure(format!(
            "row {id} now gives {}, and chainsum {} stored {}",
            outcome.value,
            archive.manifest().program,
            stored.value
        )));
    }
    let stand_in = design.networks[design.groups[cell.group].network].stand_in;
    let unproven = (design.optimum && drawn.optimum.is_none())
        .then(|| "the sweep's limit on work came first".to_owned());
    Ok(Solution {
        stand_in,
        unproven,
        ..Solution::new(method, drawn.instance, outcome, drawn.optimum)?
    })
}
