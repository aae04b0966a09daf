//! Some runs of one group: their instances, and each method's rows.

use std::ops::Range;
use std::sync::Arc;

use chainsum_engine::{Auditor, Method, Money, Monitor, Outcome, SolveError, solve_twins};
use chainsum_results::archive::Chunk;
use chainsum_results::{Cell, CurveSums, Reading, Record};

use super::guard::interrupted;
use super::job::{Answer, Job};
use super::progress::Reporter;
use crate::plan::instances::{DrawFault, Drawn, Instances};
use crate::{Error, Plan};

/// A run's instance, or why it has none. `None` if nothing is left to compute for the run.
pub(super) type Slot = Option<Result<Drawn, SolveError>>;

pub(super) enum Row {
    New(Record),
    /// The draft has the rest of it.
    Copied(Record),
    Failed(SolveError),
}

/// One solver's part of a batch.
#[derive(Default)]
pub(super) struct Rows {
    pub rows: Vec<Row>,
    /// Each with the position of its row, in order.
    pub figures: Vec<(usize, String, Reading)>,
    pub curve: CurveSums,
}

pub(super) struct Batch {
    pub optima: Vec<Option<Money>>,
    pub cells: Vec<Rows>,
}

/// What the batches of one chunk share.
pub(super) struct Table<'a> {
    pub plan: &'a Plan,
    pub group: usize,
    pub jobs: Vec<Job>,
    pub draft: Option<Chunk<'a>>,
    pub reporter: &'a Reporter<'a>,
}

impl Table<'_> {
    /// The monitor, if there is one, is stopped when the sweep is.
    pub fn play(&self, runs: Range<u64>, monitor: Option<&Monitor>) -> Result<Batch, Error> {
        let should_stop = || self.reporter.progress.should_stop();
        let batch = Arc::new(self.draw(runs.clone(), monitor)?);
        let optimum = |(slot, run): (&Slot, u64)| match slot {
            Some(drawn) => drawn.as_ref().ok()?.optimum,
            None => self.drafted_optimum(run),
        };
        let optima = batch.iter().zip(runs.clone()).map(optimum).collect();
        let mut cells: Vec<_> = self.jobs.iter().map(|_| Rows::default()).collect();
        let mut auditor = Auditor::default();
        for (solver, job) in self.jobs.iter().enumerate() {
            if !cells[solver].rows.is_empty() {
                continue;
            } else if should_stop() {
                return Err(interrupted());
            }
            let copied = self.copied(solver, runs.clone(), &batch);
            self.reporter.progress.reuse(copied.iter().flatten().count() as u64);
            let is_wanted = |&at: &usize| {
                let is_unknown = |drawn| {
                    job.is_timed || (known(job, drawn).is_none() && job.found(drawn).is_none())
                };
                copied.get(at).is_none_or(Option::is_none)
                    && matches!(&batch[at], Some(Ok(drawn)) if is_unknown(drawn))
            };
            let wanted: Vec<_> = (0..batch.len()).filter(is_wanted).collect();
            let mut record = |solver: usize, answers| {
                cells[solver] = self.rows(solver, &batch, &copied, answers, &mut auditor);
                self.reporter.progress.advance(batch.len() as u64);
            };
            match self.twin_of(job) {
                Some((method, twin)) => {
                    let instances = super::job::instances(&batch, &wanted);
                    let [own, twins] = solve_twins(method, &instances, &job.settings_with(monitor));
                    record(solver, own);
                    record(twin, twins);
                }
                None => record(solver, job.solve(&batch, wanted, monitor, &should_stop)?),
            }
        }
        // A method or an optimum that has been stopped has only given its best so far.
        if monitor.is_some_and(Monitor::is_stopped) {
            return Err(interrupted());
        }
        Ok(Batch { optima, cells })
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
            let drawn = self.plan.draw(self.group, &instances, run, self.drafted_optimum(run));
            if monitor.is_some_and(Monitor::is_stopped) {
                return Err(interrupted());
            }
            batch.push(Some(drawn?));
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
    fn twin_of(&self, job: &Job) -> Option<(Method, usize)> {
        let (method, twin) = (job.ours?, job.ours?.twin()?);
        let is_twin = |other: &Job| other.ours == Some(twin) && other.settings == job.settings;
        let can_share = self.draft.is_none() && !job.is_timed && !job.is_traced;
        Some((method, self.jobs.iter().position(is_twin).filter(|_| can_share)?))
    }

    /// `answers` has one for each run that was wanted.
    fn rows(
        &self,
        solver: usize,
        batch: &[Slot],
        copied: &[Option<Record>],
        mut answers: Vec<Answer>,
        auditor: &mut Auditor,
    ) -> Rows {
        let (job, mut answers) = (&self.jobs[solver], answers.iter_mut());
        let mut cell = Rows { rows: Vec::with_capacity(batch.len()), ..Rows::default() };
        for (at, slot) in batch.iter().enumerate() {
            if let Some(&Some(record)) = copied.get(at) {
                cell.rows.push(Row::Copied(record));
                continue;
            }
            let mut record = || {
                let drawn = slot.as_ref().expect("a run is drawn unless all its rows are copied");
                let drawn = drawn.as_ref().map_err(SolveError::clone)?;
                let mut proven;
                let outcome = if let Some(value) = known(job, drawn) {
                    let timed = job.is_timed.then(|| answers.next()?.as_ref().ok()?.cpu_time());
                    proven = Outcome::default();
                    (proven.value, proven.bound) = (value, Some(value));
                    if let Some(time) = timed.flatten() {
                        proven = proven.with_cpu_time(time);
                    }
                    &proven
                } else if let Some(best) = job.found(drawn).filter(|_| !job.is_timed) {
                    proven = best.outcome(drawn.instance.last());
                    &proven
                } else {
                    let answer = answers.next().expect("there is an answer for each");
                    let outcome = answer.as_mut().map_err(|error| error.clone())?;
                    job.audit(self.plan.design(), drawn, outcome, auditor)?;
                    outcome
                };
                job.measure(drawn, outcome, |name, reading| {
                    cell.figures.push((at, name.into(), reading))
                })?;
                if job.is_traced {
                    add_curve(&mut cell.curve, drawn, outcome);
                }
                Ok(Record::new(Ok(outcome)))
            };
            let row = record().map_or_else(Row::Failed, Row::New);
            if let (Row::Failed(cause), None) = (&row, job.ours) {
                self.reporter.first_failure(self.plan, Cell { group: self.group, solver }, cause);
            }
            cell.rows.push(row);
        }
        cell
    }
}

fn add_curve(sums: &mut CurveSums, drawn: &Drawn, outcome: &Outcome) {
    let changes: Vec<_> = drawn.instance.changes().iter().map(|change| change.0).collect();
    match outcome.curve() {
        [] => sums.add_silent_run(outcome.rounds, outcome.value, drawn.optimum.is_some()),
        curve => sums.add_run(curve, &changes, drawn.optimum.is_some()),
    }
}

/// The method `optimum` need not find again what the draw has proven.
#[inline]
fn known(job: &Job, drawn: &Drawn) -> Option<Money> {
    let is_same = job.ours == Some(Method::Optimum) && drawn.reported.is_none();
    drawn.optimum.filter(|_| is_same && drawn.planned.is_none())
}

impl Plan {
    /// One run of a group. It fails as a whole if the group's draws are hopeless.
    #[inline]
    pub(crate) fn draw(
        &self,
        group: usize,
        instances: &Instances<'_>,
        run: u64,
        optimum: Option<Money>,
    ) -> Result<Result<Drawn, SolveError>, Error> {
        let finding = match instances.draw(run, optimum) {
            Ok(drawn) => return Ok(Ok(drawn)),
            Err(DrawFault::Failed(error)) => return Ok(Err(error)),
            Err(DrawFault::Hopeless(1)) => "its optimum is not positive".to_owned(),
            Err(DrawFault::Hopeless(draws)) => {
                format!("none of {draws} draws in a row had a positive optimum")
            }
        };
        Err(Error::bad_input(format!(
            "{} is given up: {finding}; lower the costs, raise the values, or set optimum = false",
            self.describe(group)
        )))
    }
}
