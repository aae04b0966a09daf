//! One chunk, batch by batch. Threads with no chunk of their own take some of the batches.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use chainsum_engine::probe::LANES;
use chainsum_engine::{Auditor, Method, Money, Outcome, SolveError, solve_twins};
use chainsum_results::archive::ChunkBuilder;
use chainsum_results::{Cell, Record, Span};
use rayon::prelude::*;

use super::job::{Answer, Job};
use super::progress::Progress;
use crate::plan::instances::{DrawFault, Drawn};
use crate::{Error, ErrorKind, Plan};

/// Batches in the largest chunk. A batch keeps the lanes full, and fits in the cache.
const BATCHES_PER_CHUNK: u64 = 32;
/// Slow runs come in smaller batches of about this long, so that threads finish together and a
/// request to stop is soon heard. Their size changes no result.
const BATCH_TIME: Duration = Duration::from_millis(25);
const BATCHES_PER_THREAD: u64 = 4;

/// The runs of one cell that have no result: how many, and why the first has none.
pub(super) type Failures = Option<(u64, SolveError)>;

/// The results of some runs.
struct Batch {
    optima: Vec<Option<Money>>,
    /// Per solver.
    rows: Vec<Vec<Result<Record, SolveError>>>,
}

impl Plan {
    /// The bytes of one chunk, for [`Writer::store`](chainsum_results::archive::Writer::store) here
    /// or elsewhere. It uses the current rayon pool.
    ///
    /// # Errors
    /// Bad input if the span is not in the plan or its draws almost never have a positive optimum.
    /// A run that fails is no error: it is recorded with its status, and `progress` hears of the
    /// first in each cell.
    pub fn compute_chunk(&self, span: Span, progress: &dyn Progress) -> Result<Vec<u8>, Error> {
        let design = self.design();
        let fits = span.group < design.groups.len()
            && (1..=design.chunk_runs).contains(&span.runs)
            && span.first_run.saturating_add(span.runs) <= design.runs;
        if !fits {
            return Err(Error::bad_input(format!("{span:?} is not a chunk of this plan")));
        }
        let (bytes, failures) = self.compute(span, progress)?;
        for (solver, failures) in failures.into_iter().enumerate() {
            if let Some((_, cause)) = failures {
                progress.notice(&self.describe_failure(Cell { group: span.group, solver }, &cause));
            }
        }
        Ok(bytes)
    }

    pub(super) fn describe_failure(&self, cell: Cell, cause: &SolveError) -> String {
        let (method, cells) = (&self.design().solver(cell).method, self.describe(cell.group));
        format!("runs of {method} on {cells} have no result: {cause}")
    }

    /// The bytes of a chunk, and each solver's failures.
    pub(super) fn compute(
        &self,
        span: Span,
        progress: &dyn Progress,
    ) -> Result<(Vec<u8>, Vec<Failures>), Error> {
        let (design, end) = (self.design(), span.first_run + span.runs);
        let cells = (0..design.groups[span.group].solvers.len())
            .map(|solver| Cell { group: span.group, solver });
        let jobs = cells.map(|cell| Job::new(self, cell)).collect::<Result<Vec<_>, _>>()?;
        let (mut chunk, mut failures) =
            (ChunkBuilder::new(self.manifest(), span), vec![None; jobs.len()]);
        let (largest, pace) =
            (design.chunk_runs.div_ceil(BATCHES_PER_CHUNK), self.pace(span.group));
        let mut first_run = span.first_run;
        while first_run < end {
            let length = pace.load(Relaxed).max(1).next_multiple_of(LANES as u64).min(largest);
            let count = (BATCHES_PER_THREAD * rayon::current_num_threads() as u64)
                .min((end - first_run).div_ceil(length));
            let play = |index: u64| {
                let (started, start) = (Instant::now(), first_run + index * length);
                let runs = start..end.min(start + length);
                let batch = self.play_batch(span.group, runs.clone(), &jobs, progress);
                let affordable =
                    BATCH_TIME.div_duration_f64(started.elapsed()) * (runs.end - start) as f64;
                pace.store((affordable as u64).min(largest), Relaxed);
                batch
            };
            for batch in (0..count).into_par_iter().map(play).collect::<Vec<_>>() {
                let Batch { optima, rows } = batch?;
                optima.into_iter().for_each(|optimum| chunk.push_optimum(optimum));
                for (solver, rows) in rows.into_iter().enumerate() {
                    for row in rows {
                        let record = row.unwrap_or_else(|cause| {
                            if jobs[solver].ours.is_none() {
                                chunk.explain_next(solver, &cause.to_string());
                            }
                            let record = Record::new(Err(&cause));
                            failures[solver].get_or_insert((0, cause)).0 += 1;
                            record
                        });
                        chunk.push(solver, &record);
                    }
                }
            }
            first_run += count * length;
        }
        Ok((chunk.finish(), failures))
    }

    fn play_batch(
        &self,
        group: usize,
        runs: Range<u64>,
        jobs: &[Job],
        progress: &dyn Progress,
    ) -> Result<Batch, Error> {
        let go_on = || match progress.should_stop() {
            true => Err(Error::new(ErrorKind::Interrupted, "interrupted")),
            false => Ok(()),
        };
        go_on()?;
        let batch = self.draw_batch(group, runs)?;
        let optima = batch
            .iter()
            .filter(|_| self.design().optimum)
            .map(|drawn| drawn.as_ref().ok()?.optimum)
            .collect();
        let (mut rows, mut auditor) = (vec![Vec::new(); jobs.len()], Auditor::default());
        for (solver, job) in jobs.iter().enumerate() {
            if !rows[solver].is_empty() {
                continue;
            }
            go_on()?;
            let wanted = batch.iter().flatten().filter(|drawn| known(job, drawn).is_none());
            let instances: Vec<_> = wanted.map(Drawn::seen).collect();
            let mut record = |solver: usize, answers| {
                rows[solver] = records(&jobs[solver], &batch, answers, &mut auditor);
                progress.advance(batch.len() as u64);
            };
            match twin_of(job, jobs) {
                Some((method, twin)) => {
                    let [own, twins] = solve_twins(method, &instances, &job.settings);
                    record(solver, own);
                    record(twin, twins);
                }
                None => record(solver, job.solve(&instances)),
            }
        }
        Ok(Batch { optima, rows })
    }

    pub(crate) fn draw_batch(
        &self,
        group: usize,
        runs: Range<u64>,
    ) -> Result<Vec<Result<Drawn, SolveError>>, Error> {
        let instances = self.instances(group);
        let mut batch = Vec::with_capacity((runs.end - runs.start) as usize);
        for run in runs {
            batch.push(match instances.draw(run) {
                Ok(drawn) => Ok(drawn),
                Err(DrawFault::Failed(error)) => Err(error),
                Err(DrawFault::Hopeless(draws)) => {
                    let finding = match draws {
                        1 => "its optimum is not positive".to_owned(),
                        _ => format!("none of {draws} draws in a row had a positive optimum"),
                    };
                    return Err(Error::bad_input(format!(
                        "{} is given up: {finding}; lower the costs, raise the values, or set optimum = false",
                        self.describe(group)
                    )));
                }
            });
        }
        Ok(batch)
    }
}

/// A job's method, and the job that differs from it only in decommitment, if there is one.
fn twin_of(job: &Job, jobs: &[Job]) -> Option<(Method, usize)> {
    let (method, twin) = (job.ours?, job.ours?.twin()?);
    Some((
        method,
        jobs.iter().position(|other| other.ours == Some(twin) && other.settings == job.settings)?,
    ))
}

/// The method `optimum` need not find again what the draw has proven.
#[inline]
fn known(job: &Job, drawn: &Drawn) -> Option<Money> {
    drawn.optimum.filter(|_| job.ours == Some(Method::Optimum) && drawn.reported.is_none())
}

/// `answers` has one for each run that was drawn and is not [`known`].
fn records(
    job: &Job,
    batch: &[Result<Drawn, SolveError>],
    mut answers: Vec<Answer>,
    auditor: &mut Auditor,
) -> Vec<Result<Record, SolveError>> {
    let mut answers = answers.iter_mut();
    let record = |drawn: &Result<Drawn, SolveError>| {
        let drawn = drawn.as_ref().map_err(SolveError::clone)?;
        if let Some(value) = known(job, drawn) {
            let mut outcome = Outcome::default();
            (outcome.value, outcome.bound) = (value, Some(value));
            return Ok(Record::new(Ok(&outcome)));
        }
        let outcome = answers
            .next()
            .expect("there is an answer for each")
            .as_mut()
            .map_err(|error| error.clone())?;
        job.audit(drawn, outcome, auditor).map(|()| Record::new(Ok(outcome)))
    };
    batch.iter().map(record).collect()
}
