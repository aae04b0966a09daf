//! One row of an archive, run again.

use chainsum_dataset::Template;
use chainsum_engine::{Auditor, Instance, Method, Monitor, Tracer};
use chainsum_results::archive::Archive;
use chainsum_results::{Cell, Span};

use super::Solution;
use crate::plan::instances::Drawn;
use crate::runner::job::Job;
use crate::{Error, Methods, Plan};

/// Runs one row of an archive again, from its plan and its id.
///
/// # Errors
/// If there is no such row, if the row's method refuses it or is a user's own, or if the result
/// differs from the one that is stored.
pub fn replay(archive: &Archive, id: u64) -> Result<Solution, Error> {
    replay_with(archive, id, &Methods::default())
}

/// [`replay`], for an archive with a user's own methods.
///
/// # Errors
/// As [`replay`].
pub fn replay_with(archive: &Archive, id: u64, methods: &Methods) -> Result<Solution, Error> {
    replay_traced(archive, id, methods, &Monitor::default(), None)
}

/// [`replay_with`], which the monitor can stop and the tracer hears.
pub(crate) fn replay_traced(
    archive: &Archive,
    id: u64,
    methods: &Methods,
    monitor: &Monitor,
    tracer: Tracer<'_>,
) -> Result<Solution, Error> {
    let design = archive.design();
    let (cell, run) = locate(archive, id)?;
    let holds_row = |span: &&Span| {
        span.group == cell.group && (span.first_run..span.first_run + span.runs).contains(&run)
    };
    let span = *archive.spans().iter().find(holds_row).ok_or_else(|| {
        Error::bad_input(format!("row {id} is not in the archive: {}", archive.coverage()))
    })?;
    let chunk = archive.chunk(span)?;
    let stored = chunk.records().record(cell.solver, (run - span.first_run) as usize);

    let plan = Plan::from_manifest_with(archive.manifest().clone(), methods)?;
    let job = Job::new(&plan, cell)?;
    let drawn = draw(&plan, cell, run)?;
    let settings = job.settings.clone().with_monitor(monitor.clone());
    let mut outcome = job.play(drawn.seen(), &settings, tracer)?;
    job.audit(design, &drawn, &mut outcome, &mut Auditor::default())?;
    if outcome.value != stored.value {
        let is_edited = chunk.records().codes(cell.solver, true).any(|code| Some(code) != job.code);
        let cause = if is_edited { "; the method has been edited since" } else { "" };
        return Err(Error::failure(format!(
            "row {id} now gives {}, and chainsum {} stored {}{cause}",
            outcome.value,
            archive.manifest().program,
            stored.value
        )));
    }
    let (method, expansion) = (job.ours.unwrap_or(Method::Own), drawn.expansion().cloned());
    Solution {
        own_method: job.ours.is_none().then(|| job.algorithm.name().to_owned()),
        stand_in: design.networks[design.groups[cell.group].network].stand_in,
        unproven: (design.optimum && drawn.optimum.is_none())
            .then(|| "the sweep's limit on work came first".to_owned()),
        reported: drawn.reported.map(|reported| *reported),
        ..Solution::new(method, drawn.instance, outcome, drawn.optimum)?
    }
    .folded_by(expansion.as_ref())
}

/// A row's instance with its first network as it was written, whatever its method made of it.
pub(crate) fn instance_of(archive: &Archive, id: u64) -> Result<(Template, Instance), Error> {
    let ((cell, run), plan) =
        (locate(archive, id)?, Plan::from_manifest(archive.manifest().clone())?);
    let drawn = draw(&plan, cell, run)?;
    Ok((drawn.as_written(), drawn.instance))
}

fn draw(plan: &Plan, cell: Cell, run: u64) -> Result<Drawn, Error> {
    let drawn = plan.instances(cell.group).draw(run, None);
    drawn.map_err(|fault| plan.explain_fault(cell.group, fault))
}

fn locate(archive: &Archive, id: u64) -> Result<(Cell, u64), Error> {
    archive.design().locate(id).ok_or_else(|| {
        let last = archive.coverage().planned_rows - 1;
        Error::bad_input(format!("there is no row {id}; ids go from 0 to {last}"))
    })
}
