//! One solve, with its warnings and its files.

use std::io::{BufWriter, Write};
use std::path::Path;

use chainsum_dataset::Template;
use chainsum_engine::{Ending, RoundTrace, Tracer};
use chainsum_results::text::damping_hint;

use super::output::OutputFile;
use super::solution_files::{SolutionFiles, SolutionOutputs};
use super::watch::watch;
use crate::console::tell;
use crate::solution::trace_line;
use crate::{Error, Progress, Solution, SolveOptions};

/// With `shows_standing`, a terminal gets a line that says how the search stands.
pub fn solve_to_files(
    template: &Template,
    mut options: SolveOptions,
    trace: Option<&Path>,
    files: &SolutionFiles,
    shows_standing: bool,
    progress: &dyn Progress,
) -> Result<Solution, Error> {
    options.settings.validate()?;
    options.warnings(template).iter().for_each(|warning| progress.notice(warning));
    let monitor = options.settings.monitor.get_or_insert_default().clone();
    files.refuse_overwriting(template.files(), options.changes.as_deref(), trace)?;
    let outputs = SolutionOutputs::open(files)?;
    let work = || with_trace(trace, progress, |tracer| crate::solve(template, &options, tracer));
    let solution = watch(&monitor, shows_standing, || progress.should_stop(), work)?;
    outputs.write(&solution, options.changes.is_none())?;
    if let Some(seed) = options.seed.filter(|_| files.save.is_some() && options.follows_seed()) {
        tell(&format!(
            "{} makes random choices; to repeat them, add --seed {seed}",
            options.method
        ));
    }
    if solution.outcome.ending == Ending::RoundLimit && options.settings.damping.is_none() {
        damping_hint(options.method.name(), "try --damping 0.3")
            .inspect(|hint| progress.notice(hint));
    }
    Ok(solution)
}

/// Solves, and writes the rounds to a file if there is a path.
pub(super) fn with_trace(
    path: Option<&Path>,
    progress: &dyn Progress,
    solve: impl FnOnce(Tracer<'_>) -> Result<Solution, Error>,
) -> Result<Solution, Error> {
    let Some(path) = path else { return solve(None) };
    let output = OutputFile::create(path)?;
    let (mut lines, mut written, mut is_empty) = (BufWriter::new(output.file()), Ok(()), true);
    let mut tracer = |trace: RoundTrace| {
        is_empty = false;
        if written.is_ok() {
            written = lines.write_all(trace_line(&trace).as_bytes());
        }
    };
    let solution = solve(Some(&mut tracer))?;
    written.and_then(|()| lines.flush()).map_err(Error::output(path))?;
    drop(lines);
    if is_empty {
        progress.notice(&format!(
            "the trace is empty, since {} reported no round",
            solution.method_name()
        ));
    }
    output.finish().map(|()| solution)
}
