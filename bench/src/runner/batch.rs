//! Some runs of one group: their instances, and each method's rows.

use std::ops::Range;
use std::sync::Arc;

use chainsum_engine::{Auditor, Method, Money, Monitor, Outcome, SolveError, solve_twins};
use chainsum_results::archive::{Chunk, ChunkBuilder};
use chainsum_results::{Cell, CurveSums, Record, Span};

use super::guard::interrupted;
use super::job::{Answer, Job};
use super::progress::{Reporter, without_traceback};
use crate::plan::instances::{DrawFault, Drawn};
use crate::{Error, Plan};

/// A run's instance, or why it has none. `None` if nothing is left to compute for the run.
pub(super) type Slot = Option<Result<Drawn, SolveError>>;

/// Consecutive runs of a group: a batch, or a chunk so far.
pub(super) struct Rows {
    pub chunk: ChunkBuilder,
    /// For each solver, how many runs have no result, and why the first has none.
    pub failures: Vec<Option<(u64, SolveError)>>,
}

impl Rows {
    pub fn new(plan: &Plan, span: Span) -> Self {
        let solvers = plan.design().groups[span.group].solvers.len();
        Self { chunk: ChunkBuilder::new(plan.manifest(), span), failures: vec![None; solvers] }
    }

    /// Adds the runs that follow.
    pub fn extend(&mut self, later: Self) {
        self.chunk.extend(later.chunk);
        for (failures, later) in self.failures.iter_mut().zip(later.failures) {
            if let Some((count, cause)) = later {
                failures.get_or_insert((0, cause)).0 += count;
            }
        }
    }
}

/// What the batches of one chunk share.
pub(super) struct Batches<'a> {
    pub plan: &'a Plan,
    pub group: usize,
    pub jobs: Vec<Job>,
    pub draft: Option<Chunk<'a>>,
    pub reporter: &'a Reporter<'a>,
}

/// One batch as it is played.
struct Batch {
    first_run: u64,
    slots: Arc<Vec<Slot>>,
    rows: Rows,
    auditor: Auditor,
}

impl Batches<'_> {
    /// The monitor, if there is one, is stopped when the sweep is.
    pub fn play(&self, runs: Range<u64>, monitor: Option<&Monitor>) -> Result<Rows, Error> {
        let should_stop = || self.reporter.progress.should_stop();
        let (first_run, slots) = (runs.start, Arc::new(self.draw(runs.clone(), monitor)?));
        let span = Span { group: self.group, first_run, runs: slots.len() as u64 };
        let (rows, auditor) = (Rows::new(self.plan, span), Auditor::default());
        let mut batch = Batch { first_run, slots: Arc::clone(&slots), rows, auditor };
        for (slot, run) in slots.iter().zip(runs.clone()).filter(|_| self.plan.design().optimum) {
            batch.rows.chunk.push_optimum(match slot {
                Some(drawn) => drawn.as_ref().ok().and_then(|drawn| drawn.optimum),
                None => self.drafted_optimum(run),
            });
        }
        let mut is_done = vec![false; self.jobs.len()];
        for (solver, job) in self.jobs.iter().enumerate() {
            if std::mem::replace(&mut is_done[solver], true) {
                continue;
            } else if should_stop() {
                return Err(interrupted());
            }
            let copied = self.copied(solver, runs.clone(), &slots);
            let mut wanted: Vec<_> = (0..slots.len()).collect();
            wanted.retain(|&at| {
                let is_unknown = |drawn| {
                    job.is_timed || (known(job, drawn).is_none() && job.found(drawn).is_none())
                };
                copied.get(at).is_none_or(Option::is_none)
                    && matches!(&slots[at], Some(Ok(drawn)) if is_unknown(drawn))
            });
            if let Some((method, twin)) = self.twin_of(job, &is_done) {
                let instances = super::job::instances(&slots, &wanted);
                let [own, twins] = solve_twins(method, &instances, &job.settings_with(monitor));
                self.record(&mut batch, solver, &copied, own);
                self.record(&mut batch, twin, &copied, twins);
                is_done[twin] = true;
            } else {
                let answers = job.solve(&slots, wanted, monitor, &should_stop)?;
                self.record(&mut batch, solver, &copied, answers);
            }
        }
        // A method or an optimum that has been stopped has only given its best so far.
        if monitor.is_some_and(Monitor::is_stopped) {
            return Err(interrupted());
        }
        Ok(batch.rows)
    }

    fn draw(&self, runs: Range<u64>, monitor: Option<&Monitor>) -> Result<Vec<Slot>, Error> {
        let mut instances = self.plan.instances(self.group);
        instances.settings.monitor = monitor.cloned();
        if self.reporter.progress.should_stop() {
            return Err(interrupted());
        }
        let mut batch = Vec::with_capacity((runs.end - runs.start) as usize);
        for run in runs {
            let is_whole = |(solver, job): (usize, &Job)| {
                self.drafted(solver, run).is_some_and(|record| job.is_whole(&record))
            };
            if self.draft.is_some() && self.jobs.iter().enumerate().all(is_whole) {
                batch.push(None);
                continue;
            }
            let is_stopped = || monitor.is_some_and(Monitor::is_stopped);
            match instances.draw(run, self.drafted_optimum(run)) {
                _ if is_stopped() => return Err(interrupted()),
                Ok(drawn) => batch.push(Some(Ok(drawn))),
                Err(DrawFault::Failed(cause)) => batch.push(Some(Err(cause))),
                Err(fault) => return Err(self.plan.explain_fault(self.group, fault)),
            }
        }
        Ok(batch)
    }

    /// Where the draft stops having rows, if it has some for the first of these runs. The pace of
    /// the runs before says nothing of those after.
    pub fn end_of_like_runs(&self, runs: Range<u64>) -> u64 {
        let has_rows = |run| (0..self.jobs.len()).any(|solver| self.drafted(solver, run).is_some());
        match self.draft.is_some() && has_rows(runs.start) {
            true => runs.clone().rfind(|&run| has_rows(run)).map_or(runs.end, |last| last + 1),
            false => runs.end,
        }
    }

    fn drafted(&self, solver: usize, run: u64) -> Option<Record> {
        let draft = self.draft.as_ref()?;
        let record = draft.record(solver, (run - draft.span().first_run) as usize);
        record.status.has_result().then_some(record)
    }

    fn drafted_optimum(&self, run: u64) -> Option<Money> {
        let draft = self.draft.as_ref()?;
        draft.optimum((run - draft.span().first_run) as usize)
    }

    /// For each run, the draft's record if that will do. Empty if there is no draft.
    fn copied(&self, solver: usize, runs: Range<u64>, batch: &[Slot]) -> Vec<Option<Record>> {
        let copy = |(run, slot): (u64, &Slot)| match (self.drafted(solver, run)?, slot) {
            (record, _) if self.jobs[solver].is_whole(&record) => Some(record),
            (record, Some(Ok(drawn))) => self.jobs[solver].recount(record, drawn),
            _ => None,
        };
        self.draft.map_or_else(Vec::new, |_| runs.zip(batch).map(copy).collect())
    }

    /// A job's method, and the job that differs from it only in decommitment, if the two can share
    /// their rounds.
    fn twin_of(&self, job: &Job, is_done: &[bool]) -> Option<(Method, usize)> {
        let (method, twin) = (job.ours?, job.ours?.twin()?);
        let is_twin = |(other, &is_done): (&Job, &bool)| {
            !is_done && other.ours == Some(twin) && other.settings == job.settings
        };
        let can_share = self.draft.is_none() && !job.is_timed && !job.is_traced;
        Some((method, self.jobs.iter().zip(is_done).position(is_twin).filter(|_| can_share)?))
    }

    /// Adds a solver's rows. `answers` has one for each run that was wanted.
    fn record(
        &self,
        batch: &mut Batch,
        solver: usize,
        copied: &[Option<Record>],
        mut answers: Vec<Answer>,
    ) {
        let Batch { first_run, slots, rows, auditor } = batch;
        let (job, design) = (&self.jobs[solver], self.plan.design());
        let (mut answers, mut curve) = (answers.iter_mut(), CurveSums::default());
        for (at, slot) in slots.iter().enumerate() {
            if let (Some(Some(record)), Some(draft)) = (copied.get(at), &self.draft) {
                let run = (*first_run - draft.span().first_run) as usize + at;
                rows.chunk.copy_as(solver, record, draft, [solver, run]);
                continue;
            }
            let mut record = || {
                let drawn = slot.as_ref().expect("a run is drawn unless all its rows are copied");
                let drawn = drawn.as_ref().map_err(SolveError::clone)?;
                let mut answer = || answers.next().expect("there is an answer for each");
                let at_hand;
                let outcome = if known(job, drawn).is_some() || job.found(drawn).is_some() {
                    at_hand = outcome_at_hand(job, drawn, job.is_timed.then(answer));
                    &at_hand
                } else {
                    let outcome = answer().as_mut().map_err(|cause| cause.clone())?;
                    job.audit(design, drawn, outcome, auditor)?;
                    outcome
                };
                let chunk = &mut rows.chunk;
                job.measure(drawn, outcome, |name, reading| {
                    chunk.measure_next(solver, name, reading)
                })?;
                if job.is_traced {
                    add_curve(&mut curve, drawn, outcome);
                }
                job.code.inspect(|&code| chunk.sign(solver, code, true));
                chunk.push(solver, &Record::new(Ok(outcome)));
                Ok(())
            };
            if let Err(cause) = record() {
                self.record_failure(rows, solver, cause);
            }
        }
        rows.chunk.add_curve(solver, &curve);
        if rows.chunk.loses_figures(solver) {
            let notice = "this archive's format keeps no figures; sweep into a new folder for them";
            self.reporter.once("", || notice.to_owned());
        }
        self.reporter.progress.reuse(copied.iter().flatten().count() as u64);
        self.reporter.progress.advance(slots.len() as u64);
    }

    #[cold]
    fn record_failure(&self, rows: &mut Rows, solver: usize, cause: SolveError) {
        if let Some(code) = self.jobs[solver].code {
            self.reporter.first_failure(self.plan, Cell { group: self.group, solver }, &cause);
            rows.chunk.sign(solver, code, false);
            rows.chunk.explain_next(solver, &without_traceback(&cause));
        }
        rows.chunk.push(solver, &Record::new(Err(&cause)));
        rows.failures[solver].get_or_insert((0, cause)).0 += 1;
    }
}

fn add_curve(sums: &mut CurveSums, drawn: &Drawn, outcome: &Outcome) {
    let changes: Vec<_> = drawn.instance.changes().iter().map(|change| change.0).collect();
    match outcome.curve() {
        [] => sums.add_silent_run(outcome.rounds, outcome.value, drawn.optimum.is_some()),
        curve => sums.add_run(curve, &changes, drawn.optimum.is_some()),
    }
}

/// What the draw has found, for the method `optimum`. Its own run, if it had one, gives only the time.
fn outcome_at_hand(job: &Job, drawn: &Drawn, timed: Option<&mut Answer>) -> Outcome {
    let mut outcome =
        job.found(drawn).map(|best| best.outcome(drawn.instance.last())).unwrap_or_default();
    if let Some(value) = known(job, drawn) {
        (outcome.value, outcome.bound) = (value, Some(value));
    }
    match timed.and_then(|answer| answer.as_ref().ok()?.cpu_time()) {
        Some(time) => outcome.with_cpu_time(time),
        None => outcome,
    }
}

/// The method `optimum` need not find again what the draw has proven.
#[inline]
fn known(job: &Job, drawn: &Drawn) -> Option<Money> {
    let is_same = job.ours == Some(Method::Optimum) && drawn.reported.is_none();
    drawn.optimum.filter(|_| is_same && drawn.planned.is_none())
}

impl Plan {
    /// Why a run of a group has no instance.
    pub(crate) fn explain_fault(&self, group: usize, fault: DrawFault) -> Error {
        let finding = match fault {
            DrawFault::Failed(cause) => return cause.into(),
            DrawFault::Hopeless(1) => "its optimum is not positive".to_owned(),
            DrawFault::Hopeless(draws) => {
                format!("none of {draws} draws in a row had a positive optimum")
            }
        };
        Error::bad_input(format!(
            "{} is given up: {finding}; lower the costs, raise the values, or set optimum = false",
            self.describe(group)
        ))
    }
}
