//! The one runner: from a plan to chunks, on all threads.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use chainsum_engine::probe::LANES;
use chainsum_engine::{Auditor, Method, Outcome, SolveError, solve_many};
use chainsum_results::archive::{ChunkBuilder, Writer};
use chainsum_results::{Cell, Record, Shard, Span};
use rayon::prelude::*;

use crate::plan::source::{DrawFault, Drawn};
use crate::solution::refuse_above_optimum;
use crate::{Error, ErrorKind, Plan};

/// Batches in the largest chunk. A batch keeps the lanes full, and fits in the cache.
const BATCHES_PER_CHUNK: u64 = 32;
/// Batches start at one run per lane, and grow only while they take less than this, so that a
/// request to stop is soon heard. Their size changes no result.
const QUICK_BATCH: Duration = Duration::from_millis(50);

/// Hears how a job goes, from any thread, and can stop it.
pub trait Progress: Sync {
    /// The job has `total` rows, of which `done` were stored before.
    fn start(&self, _done: u64, _total: u64) {}

    /// So many more rows have been computed.
    fn advance(&self, _rows: u64) {}

    /// Something that the user should know, which does not stop the job.
    fn notice(&self, _message: &str) {}

    /// Asked between batches of runs.
    fn should_stop(&self) -> bool {
        false
    }
}

/// Reports nothing and never stops.
#[derive(Clone, Copy, Debug)]
pub struct Silent;

impl Progress for Silent {}

/// Runs what is missing of a plan's shard on the current rayon pool, and stores it in `out`.
///
/// # Errors
/// If the folder holds something else, the disk fails, or `progress` stops the sweep. Finished
/// chunks are kept. Cells whose draws almost never have a positive optimum are given up and
/// reported at the end.
pub fn sweep(plan: &Plan, out: &Path, shard: Shard, progress: &dyn Progress) -> Result<(), Error> {
    let (plan, writer) = plan.open(out, shard)?;
    plan.notices().iter().chain(writer.notices()).for_each(|notice| progress.notice(notice));
    progress.start(writer.stored_rows(), writer.planned_rows());
    fill(&plan, &writer, progress)
}

/// Computes and stores the writer's missing chunks. They are taken in order, so cells advance evenly.
pub(crate) fn fill(plan: &Plan, writer: &Writer, progress: &dyn Progress) -> Result<(), Error> {
    let given_up: Vec<OnceLock<Error>> =
        plan.design().groups.iter().map(|_| OnceLock::new()).collect();
    let failures = Mutex::new(BTreeMap::new());
    let goes_on = |_: &Span| given_up.iter().any(|error| error.get().is_none());
    let finished = writer.missing().take_while(goes_on).par_bridge().try_for_each(|span| {
        if given_up[span.group].get().is_some() {
            return Ok(());
        }
        let note_failure = |cell: Cell, cause: &SolveError| {
            let mut failures = failures.lock().expect("no thread panics while it holds this");
            failures
                .entry((cell.group, cell.solver))
                .or_insert_with(|| (0_u64, cause.clone()))
                .0 += 1;
        };
        match plan.compute(span, progress, &note_failure) {
            Ok(bytes) => drop(writer.store(&bytes)?),
            Err(error) if error.kind() == ErrorKind::BadInput => {
                drop(given_up[span.group].set(error))
            }
            Err(error) => return Err(error),
        }
        Ok(())
    });
    for ((group, solver), (count, cause)) in failures.into_inner().unwrap_or_default() {
        let (method, cells) =
            (&plan.design().solver(Cell { group, solver }).method, plan.describe(group));
        progress.notice(&format!("{count} runs of {method} on {cells} have no result: {cause}"));
    }
    finished?;
    let hopeless: Vec<_> =
        given_up.iter().filter_map(OnceLock::get).map(Error::to_string).collect();
    if hopeless.is_empty() { Ok(()) } else { Err(Error::bad_input(hopeless.join("\n"))) }
}

impl Plan {
    /// The bytes of one chunk, computed on this thread, for [`Writer::store`] here or elsewhere.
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
        let told = vec![OnceCell::new(); design.groups[span.group].solvers.len()];
        self.compute(span, progress, &|cell, cause| {
            if told[cell.solver].set(()).is_ok() {
                let (method, cells) = (&design.solver(cell).method, self.describe(cell.group));
                progress.notice(&format!("runs of {method} on {cells} have no result: {cause}"));
            }
        })
    }

    fn compute(
        &self,
        span: Span,
        progress: &dyn Progress,
        note_failure: &dyn Fn(Cell, &SolveError),
    ) -> Result<Vec<u8>, Error> {
        let (design, end) = (self.design(), span.first_run + span.runs);
        let mut chunk = ChunkBuilder::new(self.manifest(), span);
        let largest_batch = design.chunk_runs.div_ceil(BATCHES_PER_CHUNK);
        let (mut first_run, mut batch_runs) = (span.first_run, largest_batch.min(LANES as u64));
        while first_run < end {
            let started = Instant::now();
            let batch = self.draw_batch(span.group, first_run..end.min(first_run + batch_runs))?;
            if design.optimum {
                batch.iter().for_each(|drawn| {
                    chunk.push_optimum(drawn.as_ref().ok().and_then(|d| d.optimum))
                });
            }
            for solver in 0..design.groups[span.group].solvers.len() {
                if progress.should_stop() {
                    return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
                }
                let cell = Cell { group: span.group, solver };
                for result in self.solve_batch(cell, &batch)? {
                    let result = result.inspect_err(|cause| note_failure(cell, cause));
                    chunk.push(solver, &Record::new(result.as_ref()));
                }
                progress.advance(batch.len() as u64);
            }
            first_run += batch_runs;
            if started.elapsed() < QUICK_BATCH {
                batch_runs = largest_batch.min(8 * batch_runs);
            }
        }
        Ok(chunk.finish())
    }

    pub(crate) fn draw_batch(
        &self,
        group: usize,
        runs: std::ops::Range<u64>,
    ) -> Result<Vec<Result<Drawn, SolveError>>, Error> {
        let source = self.source(group);
        let mut batch = Vec::with_capacity((runs.end - runs.start) as usize);
        for run in runs {
            batch.push(match source.draw(run) {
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

    fn solve_batch(
        &self,
        cell: Cell,
        batch: &[Result<Drawn, SolveError>],
    ) -> Result<impl Iterator<Item = Result<Outcome, SolveError>>, Error> {
        let (method, settings) = self.solver(cell)?;
        let is_known = move |drawn: &Drawn| method == Method::Optimum && drawn.optimum.is_some();
        let instances: Vec<_> =
            batch.iter().flatten().filter(|d| !is_known(d)).map(|d| &d.instance).collect();
        let mut outcomes = solve_many(method, &instances, &settings).into_iter();
        let mut auditor = Auditor::default();
        Ok(batch.iter().map(move |drawn| {
            let drawn @ &Drawn { ref instance, optimum } =
                drawn.as_ref().map_err(SolveError::clone)?;
            let solved = if is_known(drawn) { None } else { outcomes.next() };
            let Some(outcome) = solved.transpose()? else {
                let mut known = Outcome::default();
                known.value = optimum.unwrap_or_default();
                return Ok(known);
            };
            auditor.check(instance.last(), &outcome).map_err(|violation| {
                SolveError::Failed(format!("{method} gave a wrong answer: {violation}"))
            })?;
            refuse_above_optimum(method, instance.last(), &outcome, optimum).map(|()| outcome)
        }))
    }
}
