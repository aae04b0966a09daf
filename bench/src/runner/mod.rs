//! The one runner: from a plan to chunks, on all threads.

mod chunk;
pub(crate) mod job;
mod progress;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, OnceLock};

use chainsum_results::archive::{BackgroundWriter, Writer};
use chainsum_results::{Cell, Shard, Span};
pub use progress::{Progress, Silent};
use rayon::prelude::*;

use crate::{Error, ErrorKind, Plan};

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
    fill(&plan, writer, progress)
}

/// Computes and stores the writer's missing chunks. They are taken in order, so cells advance evenly.
pub(crate) fn fill(plan: &Plan, writer: Writer, progress: &dyn Progress) -> Result<(), Error> {
    let given_up: Vec<OnceLock<Error>> =
        plan.design().groups.iter().map(|_| OnceLock::new()).collect();
    let (mut background, failures) = (BackgroundWriter::new(writer), Mutex::new(BTreeMap::new()));
    let goes_on = |_: &Span| given_up.iter().any(|error| error.get().is_none());
    let finished =
        background.writer().missing().take_while(goes_on).par_bridge().try_for_each(|span| {
            if given_up[span.group].get().is_some() {
                return Ok(());
            }
            match plan.compute(span, progress) {
                Ok((bytes, found)) => {
                    background.store(bytes)?;
                    let mut failures =
                        failures.lock().expect("no thread panics while it holds this");
                    for (solver, found) in found.into_iter().enumerate() {
                        if let Some((count, cause)) = found {
                            failures.entry((span.group, solver)).or_insert((0, cause)).0 += count;
                        }
                    }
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
