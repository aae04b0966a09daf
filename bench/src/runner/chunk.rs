//! One chunk, batch by batch. Threads with no chunk of their own take some of the batches.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use chainsum_engine::probe::LANES;
use chainsum_engine::{Monitor, SolveError};
use chainsum_results::archive::{Chunk, ChunkBuilder, HeldChunk};
use chainsum_results::{Cell, Span};
use rayon::prelude::*;

use super::batch::{Batches, Rows};
use super::job::Job;
use super::progress::{Progress, Reporter, without_traceback};
use crate::tasks::watch;
use crate::{Error, ErrorKind, Plan};

/// Batches in the largest chunk. A batch keeps the lanes full, and fits in the cache.
const BATCHES_PER_CHUNK: u64 = 32;
/// Slow runs come in smaller batches of about this long, so that threads finish together and a
/// request to stop is soon heard. Their size changes no result.
const BATCH_TIME: Duration = Duration::from_millis(25);
const BATCHES_PER_THREAD: u64 = 4;
/// Chunks of no more runs are of networks so large that even a first batch may be slow.
const SHORT_CHUNK: u64 = 2048;

impl Plan {
    /// The bytes of one chunk, for [`Writer::store`](chainsum_results::archive::Writer::store) here
    /// or elsewhere. It uses the current rayon pool.
    ///
    /// # Errors
    /// Bad input if the span is not in the plan or its draws almost never have a positive optimum.
    /// A run that fails is no error: it is recorded with its status, and `progress` hears of the
    /// first in each cell.
    pub fn compute_chunk(&self, span: Span, progress: &dyn Progress) -> Result<Vec<u8>, Error> {
        self.complete_chunk(span, None, progress)
    }

    /// [`compute_chunk`](Self::compute_chunk), with the rows that a draft of the span has.
    #[doc(hidden)]
    pub fn complete_chunk(
        &self,
        span: Span,
        draft: Option<&[u8]>,
        progress: &dyn Progress,
    ) -> Result<Vec<u8>, Error> {
        let (design, draft) = (self.design(), draft.map(|bytes| self.hold(bytes)).transpose()?);
        let draft = draft.as_ref().map(HeldChunk::records);
        let fits = span.group < design.groups.len()
            && (1..=design.chunk_runs).contains(&span.runs)
            && span.first_run.saturating_add(span.runs) <= design.runs
            && draft.is_none_or(|draft| draft.span() == span);
        if !fits {
            return Err(Error::bad_input(format!("{span:?} is not a chunk of this plan")));
        }
        let reporter = Reporter::new(progress);
        let (Rows { chunk, failures }, stop) = self.compute(span, draft, &reporter)?;
        for (solver, failures) in failures.into_iter().enumerate() {
            let cell = Cell { group: span.group, solver };
            if let Some((_, cause)) = failures.filter(|_| !design.solver(cell).is_own()) {
                progress.notice(&self.describe_failure(cell, &cause));
            }
        }
        stop.map_or_else(|| Ok(chunk.finish()), Err)
    }

    /// One chunk from those of its consecutive pieces.
    #[doc(hidden)]
    pub fn join_pieces(&self, first: &[u8], others: &[&[u8]]) -> Result<Vec<u8>, Error> {
        let span = self.hold(first)?.records().span();
        let mut joined = ChunkBuilder::new(self.manifest(), span);
        for bytes in [first].iter().chain(others) {
            let piece = self.hold(bytes)?;
            let Span { group, first_run, runs } = piece.records().span();
            if (group, first_run) != (span.group, span.first_run + joined.runs()) {
                return Err(Error::failure("the pieces of a chunk do not follow each other"));
            }
            joined.append(&piece.records(), 0..runs as usize);
        }
        Ok(joined.finish())
    }

    fn hold(&self, bytes: &[u8]) -> Result<HeldChunk, Error> {
        let refuse = |cause| Error::failure(format!("a piece of a chunk was refused: {cause}"));
        HeldChunk::new(bytes, self.manifest()).map_err(refuse)
    }

    pub(super) fn describe_failure(&self, cell: Cell, cause: &SolveError) -> String {
        let (method, cells) = (&self.design().solver(cell).method, self.describe(cell.group));
        format!("runs of {method} on {cells} have no result: {}", without_traceback(cause))
    }

    /// A chunk, or else its first runs and what has stopped it.
    pub(super) fn compute(
        &self,
        span: Span,
        draft: Option<Chunk<'_>>,
        reporter: &Reporter<'_>,
    ) -> Result<(Rows, Option<Error>), Error> {
        let (design, end) = (self.design(), span.first_run + span.runs);
        let cells = (0..design.groups[span.group].solvers.len())
            .map(|solver| Cell { group: span.group, solver });
        let jobs = cells.map(|cell| Job::new(self, cell)).collect::<Result<Vec<_>, _>>()?;
        let mut rows = Rows::new(self, span);
        if let Some(draft) = &draft {
            (0..jobs.len()).for_each(|solver| rows.chunk.add_curve(solver, &draft.curve(solver)));
        }
        // Only our own methods gain by having all the lanes filled.
        let least = if jobs.iter().any(|job| job.ours.is_none()) { 1 } else { LANES as u64 };
        let batches = Batches { plan: self, group: span.group, jobs, draft, reporter };
        // Runs that are copied say nothing of how long those of another chunk will take.
        let own_pace = AtomicU64::new(0);
        let pace = if draft.is_some() { &own_pace } else { self.pace(span.group) };
        let largest = design.chunk_runs.div_ceil(BATCHES_PER_CHUNK);
        let mut first_run = span.first_run;
        while first_run < end {
            let (affordable, lanes) = (pace.load(Relaxed), LANES as u64);
            let is_slow =
                affordable < lanes && (affordable > 0 || design.chunk_runs <= SHORT_CHUNK);
            let step = if affordable < lanes { least } else { lanes };
            let length = affordable.max(1).next_multiple_of(step).min(largest);
            let end = batches.end_of_like_runs(first_run..end);
            let count = (BATCHES_PER_THREAD * rayon::current_num_threads() as u64)
                .min((end - first_run).div_ceil(length));
            let play = |index: u64| {
                let (started, start) = (Instant::now(), first_run + index * length);
                let runs = start..end.min(start + length);
                let batch = match is_slow.then(Monitor::default) {
                    Some(monitor) => {
                        let should_stop = || reporter.progress.should_stop();
                        watch(&monitor, false, should_stop, || {
                            batches.play(runs.clone(), Some(&monitor))
                        })
                    }
                    None => batches.play(runs.clone(), None),
                };
                let affordable =
                    BATCH_TIME.div_duration_f64(started.elapsed()) * (runs.end - start) as f64;
                pace.store((affordable as u64).clamp(1, largest), Relaxed);
                batch
            };
            for batch in (0..count).into_par_iter().map(play).collect::<Vec<_>>() {
                match batch {
                    Ok(batch) => rows.extend(batch),
                    Err(error) if error.kind() == ErrorKind::BadInput => return Err(error),
                    Err(error) => return Ok((rows, Some(error))),
                }
            }
            if first_run + count * length >= end && end < span.first_run + span.runs {
                own_pace.store(0, Relaxed);
            }
            first_run = end.min(first_run + count * length);
        }
        Ok((rows, None))
    }
}
