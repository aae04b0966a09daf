//! An archive as one row per run and method, for pandas, R or DuckDB.

mod lines;
mod parquet;

use std::io::{self, Write};

use chainsum_engine::Money;

use crate::archive::{Archive, ArchiveError};
use crate::{CELL_COLUMNS, Class, Column, ColumnKind, Design, Reading, Record};

/// The file format of an export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// With a header row.
    Csv,
    /// A JSON object per line.
    JsonLines,
    /// With typed columns.
    Parquet,
}

/// Why an export stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The archive changed under the reader.
    #[error(transparent)]
    Archive(#[from] ArchiveError),
    /// The output could not be written.
    #[error(transparent)]
    Output(#[from] io::Error),
}

/// Writes all rows in order of id: run after run, and within a run the cells in the plan's order.
///
/// # Errors
/// If the output fails, or a chunk has changed since the archive was opened.
pub fn export(
    archive: &Archive,
    format: ExportFormat,
    out: impl Write + Send,
) -> Result<(), ExportError> {
    match format {
        ExportFormat::Csv => lines::write_csv(archive, out),
        ExportFormat::JsonLines => lines::write_json(archive, out),
        ExportFormat::Parquet => parquet::write(archive, out),
    }
}

const NUMBERS: &str = "numbers";
const RESULT_COLUMNS: [&str; 7] =
    ["value", "optimum", "class", "converged", "rounds", "messages", "status"];

fn column_names(archive: &Archive) -> Vec<String> {
    let design = archive.design();
    let (cells, axes) = (CELL_COLUMNS, &design.columns()[CELL_COLUMNS.len()..]);
    let reason = &["reason"][..has_reasons(design).into()];
    let last = ["bound", "control_messages"];
    let names = [&["id"], &cells[..2], &["run"], &cells[2..], &RESULT_COLUMNS, axes, &last, reason]
        .concat();
    let figures = figure_columns(archive).into_iter().map(|column| column.name);
    names.into_iter().map(str::to_owned).chain(figures).collect()
}

/// The last columns: `numbers`, which earlier formats lack, and the archive's further figures.
fn figure_columns(archive: &Archive) -> Vec<Column> {
    let numbers = (archive.manifest().format >= 3).then(|| Column::new(NUMBERS, ColumnKind::Whole));
    numbers.into_iter().chain(archive.figures()).collect()
}

/// Whether the sweep has a user's own method, whose failed runs keep their reasons.
fn has_reasons(design: &Design) -> bool {
    design.cells().any(|cell| design.solver(cell).is_own())
}

/// The type of one of the design's [columns](Design::columns).
pub(crate) fn kind_of(design: &Design, column: usize) -> ColumnKind {
    match CELL_COLUMNS.get(column) {
        Some(&"damping") => ColumnKind::Number,
        Some(&"max_rounds") => ColumnKind::Whole,
        Some(_) => ColumnKind::Text,
        None => design.axes[column - CELL_COLUMNS.len()].kind,
    }
}

#[derive(Clone)]
struct ExportRow {
    id: u64,
    /// A position in [`Design::cells`](crate::Design::cells).
    cell: usize,
    run: u64,
    optimum: Option<Money>,
    record: Record,
    reason: Option<Box<str>>,
}

impl ExportRow {
    fn result(&self) -> Option<&Record> {
        Some(&self.record).filter(|record| record.status.has_result())
    }

    fn class(&self) -> Option<&'static str> {
        Some(Class::of(self.result()?.value, self.optimum?).name())
    }
}

/// Each row comes with its readings in the [`figure_columns`].
fn each_row(
    archive: &Archive,
    mut visit: impl FnMut(&ExportRow, &[Option<Reading>]) -> io::Result<()>,
) -> Result<(), ExportError> {
    let design = archive.design();
    let first_cells: Vec<usize> = design
        .cells()
        .enumerate()
        .filter(|(_, cell)| cell.solver == 0)
        .map(|(index, _)| index)
        .collect();
    let cell_count = design.cell_count() as u64;
    let (figures, mut readings) = (figure_columns(archive), Vec::new());
    for wave in archive.spans().chunk_by(|a, b| a.first_run == b.first_run) {
        let stored = wave.iter().map(|&span| archive.chunk(span)).collect::<Result<Vec<_>, _>>()?;
        let chunks: Vec<_> = stored.iter().map(|chunk| chunk.records()).collect();
        for offset in 0..wave.iter().map(|span| span.runs).max().unwrap_or(0) {
            for chunk in chunks.iter().filter(|chunk| offset < chunk.span().runs) {
                let (group, run) = (chunk.span().group, chunk.span().first_run + offset);
                let optimum = chunk.optimum(offset as usize);
                for solver in 0..design.groups[group].solvers.len() {
                    let (cell, record) =
                        (first_cells[group] + solver, chunk.record(solver, offset as usize));
                    let reason = (!record.status.has_result())
                        .then(|| chunk.reason(solver, offset as usize).map(Box::from));
                    let (id, reason) = (run * cell_count + cell as u64, reason.flatten());
                    readings.clear();
                    readings.extend(figures.iter().map(|column| match &*column.name {
                        NUMBERS => record.numbers.map(Reading::Whole),
                        name => chunk.figure(solver, offset as usize, name),
                    }));
                    visit(&ExportRow { id, cell, run, optimum, record, reason }, &readings)?;
                }
            }
        }
    }
    Ok(())
}
