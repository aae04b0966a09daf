//! The one runner: from a plan to chunks, on all threads.

mod batch;
mod chunk;
mod guard;
pub(crate) mod job;
mod progress;
pub(crate) mod reuse;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, OnceLock};

use batch::Rows;
use chainsum_results::archive::{BackgroundWriter, Writer};
use chainsum_results::{Cell, Shard, Span};
use progress::Reporter;
pub use progress::{Progress, Silent};
use rayon::prelude::*;
use reuse::Reuse;

use crate::{Error, ErrorKind, Plan};

/// Runs what is missing of a plan's shard on the current rayon pool, and stores it in `out`.
///
/// # Errors
/// If the folder holds something else, the disk fails, or `progress` stops the sweep. Finished
/// runs are kept. Cells whose draws almost never have a positive optimum are given up and
/// reported at the end.
pub fn sweep(plan: &Plan, out: &Path, shard: Shard, progress: &dyn Progress) -> Result<(), Error> {
    let (plan, writer, reuse) = begin(plan, out, shard, None, progress)?;
    fill(&plan, writer, &reuse, progress)
}

/// [`sweep`], which copies the rows that the archive `old` has for the same instance, method and
/// settings. Failed rows and those of edited methods are computed again, and `old` is only read.
///
/// # Errors
/// As [`sweep`], or if `old` is no archive.
pub fn sweep_reusing(
    plan: &Plan,
    out: &Path,
    shard: Shard,
    old: &Path,
    progress: &dyn Progress,
) -> Result<(), Error> {
    let (plan, writer, reuse) = begin(plan, out, shard, Some(old), progress)?;
    fill(&plan, writer, &reuse, progress)
}

/// Opens a sweep's archives, and tells `progress` what there is to know before the work.
pub fn begin(
    plan: &Plan,
    out: &Path,
    shard: Shard,
    old: Option<&Path>,
    progress: &dyn Progress,
) -> Result<(Plan, Writer, Reuse), Error> {
    let old = old.map(|old| Reuse::open(old, out)).transpose()?;
    let (plan, writer) = plan.open(out, shard)?;
    let reuse = old.map(|old| Reuse::new(&plan, old)).transpose()?.unwrap_or_default();
    let notices = plan.notices().iter().chain(writer.notices()).chain(reuse.notices());
    notices.for_each(|notice| progress.notice(notice));
    progress.start(writer.stored_rows(), writer.planned_rows());
    Ok((plan, writer, reuse))
}

/// Computes and stores the writer's missing chunks. They are taken in order, so cells advance evenly.
pub(crate) fn fill(
    plan: &Plan,
    writer: Writer,
    reuse: &Reuse,
    progress: &dyn Progress,
) -> Result<(), Error> {
    let reporter = Reporter::new(progress);
    let given_up: Vec<OnceLock<Error>> =
        plan.design().groups.iter().map(|_| OnceLock::new()).collect();
    let (mut background, failures) = (BackgroundWriter::new(writer), Mutex::new(BTreeMap::new()));
    let goes_on = |_: &Span| given_up.iter().any(|error| error.get().is_none());
    let finished =
        background.writer().missing().take_while(goes_on).par_bridge().try_for_each(|span| {
            if given_up[span.group].get().is_some() {
                return Ok(());
            }
            let draft = reuse.draft(plan, background.writer(), span)?;
            match plan.compute(span, draft.as_ref().map(|draft| draft.chunk.records()), &reporter) {
                Ok((Rows { chunk, failures: found }, stop)) => {
                    if chunk.runs() >= draft.map_or(1, |draft| draft.least_runs.max(1)) {
                        background.store(chunk.finish())?;
                    }
                    let mut failures =
                        failures.lock().expect("no thread panics while it holds this");
                    for (solver, found) in found.into_iter().enumerate() {
                        if let Some((count, cause)) = found {
                            failures.entry((span.group, solver)).or_insert((0, cause)).0 += count;
                        }
                    }
                    stop.map_or(Ok(()), Err)?;
                }
                Err(error) if error.kind() == ErrorKind::BadInput => {
                    drop(given_up[span.group].set(error))
                }
                Err(error) => return Err(error),
            }
            Ok(())
        });
    for ((group, solver), (count, cause)) in failures.into_inner().unwrap_or_default() {
        progress
            .notice(&format!("{count} {}", plan.describe_failure(Cell { group, solver }, &cause)));
    }
    background.finish()?;
    finished?;
    let hopeless: Vec<_> =
        given_up.iter().filter_map(OnceLock::get).map(Error::to_string).collect();
    if hopeless.is_empty() { Ok(()) } else { Err(Error::bad_input(hopeless.join("\n"))) }
}
