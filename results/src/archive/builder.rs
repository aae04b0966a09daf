//! Makes the bytes of a chunk, from new records and from those of other chunks.

use std::ops::Range;

use chainsum_engine::Money;
use rkyv::rancor::Failure;

use super::chunk::Header;
use super::columns::{
    CellColumns, Columns, FigureColumn, FurtherColumns, NO_AMOUNT, NO_COUNT, OpenColumns,
    WiderColumns, WidestColumns,
};
use super::{Chunk, Manifest, word};
use crate::{CurveSums, Reading, Record, SECONDS, Span, Status};

const MAX_REASON_LETTERS: usize = 300;

/// Sets the entry of a run in a list that ends after the last run that has one.
#[inline]
fn push_sparse<T: Copy + PartialEq>(list: &mut Vec<T>, run: usize, entry: T, none: T) {
    if entry != none {
        if list.len() != run {
            list.resize(run, none);
        }
        list.push(entry);
    }
}

/// Adds the entries of later runs, the first of which is `run`, to such a list.
fn extend_sparse<T: Copy>(list: &mut Vec<T>, run: usize, later: &[T], none: T) {
    if !later.is_empty() {
        list.resize(run, none);
        list.extend(later);
    }
}

/// Collects the records of one [`Span`], run after run. What its format cannot hold is left out.
pub struct ChunkBuilder {
    format: u32,
    fingerprint: u64,
    span: Span,
    has_optima: bool,
    has_times: bool,
    columns: Columns,
    further: Vec<FurtherColumns>,
    open: Vec<OpenColumns>,
    /// One per solver, if the sweep keeps curves.
    curves: Vec<CurveSums>,
}

impl ChunkBuilder {
    /// An empty chunk for the sweep that `manifest` describes, in its format.
    pub fn new(manifest: &Manifest, span: Span) -> Self {
        let design = &manifest.design;
        let solvers = design.groups[span.group].solvers.len();
        let runs = span.runs.min(design.chunk_runs) as usize;
        let cell = |_| CellColumns {
            statuses: Vec::with_capacity(runs),
            values: Vec::with_capacity(runs),
            rounds: Vec::with_capacity(runs),
            messages: Vec::with_capacity(runs),
            bids: Vec::new(),
        };
        let open = |_| OpenColumns { numbers: Vec::with_capacity(runs), ..OpenColumns::default() };
        Self {
            format: manifest.format,
            fingerprint: manifest.fingerprint,
            span,
            has_optima: design.optimum,
            has_times: design.timing,
            columns: Columns { optima: Vec::new(), cells: (0..solvers).map(cell).collect() },
            further: vec![FurtherColumns::default(); solvers],
            open: (0..solvers).map(open).collect(),
            curves: vec![CurveSums::default(); if design.curves { solvers } else { 0 }],
        }
    }

    /// The runs that it holds so far.
    pub fn runs(&self) -> u64 {
        self.columns.cells[0].values.len() as u64
    }

    /// Adds the next run's optimum, if the sweep computes them. `None` if it is not proven.
    #[inline]
    pub fn push_optimum(&mut self, optimum: Option<Money>) {
        if self.has_optima {
            self.columns.optima.push(optimum.and_then(word::encode).unwrap_or(NO_AMOUNT));
        }
    }

    /// Adds the next run of one of the group's solvers.
    #[inline(always)]
    pub fn push(&mut self, solver: usize, record: &Record) {
        let (cell, further) = (&mut self.columns.cells[solver], &mut self.further[solver]);
        let (run, bound) = (cell.values.len(), record.bound.and_then(word::encode));
        push_sparse(&mut cell.bids, run, record.bids, 0);
        push_sparse(&mut further.bounds, run, bound.unwrap_or(NO_AMOUNT), NO_AMOUNT);
        push_sparse(&mut further.control_messages, run, record.control_messages.unwrap_or(0), 0);
        let numbers = record.numbers.unwrap_or(NO_COUNT);
        push_sparse(&mut self.open[solver].numbers, run, numbers, NO_COUNT);
        let value = word::encode(record.value);
        cell.statuses.push(value.map_or(Status::Refused, |_| record.status) as u8);
        cell.values.push(value.unwrap_or(0));
        cell.rounds.push(record.rounds);
        cell.messages.push(record.messages);
    }

    /// Says why the next run of a solver has no result.
    pub fn explain_next(&mut self, solver: usize, reason: &str) {
        let run = self.columns.cells[solver].values.len() as u32;
        self.further[solver].reasons.push((run, reason.chars().take(MAX_REASON_LETTERS).collect()));
    }

    /// Gives the next run of a solver a figure. All readings of one name are of one kind.
    pub fn measure_next(&mut self, solver: usize, name: &str, reading: Reading) {
        let run = self.columns.cells[solver].values.len();
        self.figure(solver, name).push(run, reading);
    }

    fn figure(&mut self, solver: usize, name: &str) -> &mut FigureColumn {
        let figures = &mut self.open[solver].figures;
        let position = figures.binary_search_by(|column| (*column.name).cmp(name));
        let position = position.unwrap_or_else(|position| {
            figures.insert(position, FigureColumn { name: name.to_owned(), ..Default::default() });
            position
        });
        &mut figures[position]
    }

    /// Adds runs to a solver's curve, if the sweep keeps curves.
    pub fn add_curve(&mut self, solver: usize, sums: &CurveSums) {
        if let Some(curve) = self.curves.get_mut(solver) {
            curve.merge(sums);
        }
    }

    /// Notes that code with this fingerprint has given a solver a result, or has failed to.
    pub fn sign(&mut self, solver: usize, code: u64, has_result: bool) {
        let OpenColumns { codes, failing_codes, .. } = &mut self.open[solver];
        let codes = if has_result { codes } else { failing_codes };
        if let Err(position) = codes.binary_search(&code) {
            codes.insert(position, code);
        }
    }

    /// Adds, as a solver's next run, all that another chunk has of a run of its solver `theirs`.
    pub fn copy(&mut self, solver: usize, chunk: &Chunk<'_>, theirs: usize, run: usize) {
        self.copy_as(solver, &chunk.record(theirs, run), chunk, [theirs, run]);
    }

    /// [`copy`](Self::copy), with another record.
    pub fn copy_as(&mut self, solver: usize, record: &Record, chunk: &Chunk<'_>, at: [usize; 2]) {
        let ([theirs, run], has_result) = (at, record.status.has_result());
        if let Some(reason) = chunk.reason(theirs, run) {
            self.explain_next(solver, reason);
        }
        for (name, reading) in chunk.figures(theirs, run) {
            if self.has_times || name != SECONDS {
                self.measure_next(solver, name, reading);
            }
        }
        chunk.codes(theirs, has_result).for_each(|code| self.sign(solver, code, has_result));
        self.push(solver, record);
    }

    /// Adds some runs of another chunk of this group. Its curves come with its first run.
    pub fn append(&mut self, chunk: &Chunk<'_>, runs: Range<usize>) {
        runs.clone().for_each(|run| self.push_optimum(chunk.optimum(run)));
        for solver in 0..self.open.len() {
            runs.clone().for_each(|run| self.copy(solver, chunk, solver, run));
            if runs.start == 0 {
                self.add_curve(solver, &chunk.curve(solver));
            }
        }
    }

    /// Adds the runs of another builder of this group, which follow its own.
    pub fn extend(&mut self, later: Self) {
        let start = self.runs() as usize;
        self.columns.optima.extend(later.columns.optima);
        self.curves.iter_mut().zip(&later.curves).for_each(|(sums, later)| sums.merge(later));
        let cells = later.columns.cells.into_iter().zip(later.further).zip(later.open);
        for (solver, ((first, second), third)) in cells.enumerate() {
            let (cell, further) = (&mut self.columns.cells[solver], &mut self.further[solver]);
            cell.statuses.extend(first.statuses);
            cell.values.extend(first.values);
            cell.rounds.extend(first.rounds);
            cell.messages.extend(first.messages);
            extend_sparse(&mut cell.bids, start, &first.bids, 0);
            extend_sparse(&mut further.bounds, start, &second.bounds, NO_AMOUNT);
            extend_sparse(&mut further.control_messages, start, &second.control_messages, 0);
            let reasons = second.reasons.into_iter();
            further.reasons.extend(reasons.map(|(run, reason)| (start as u32 + run, reason)));
            extend_sparse(&mut self.open[solver].numbers, start, &third.numbers, NO_COUNT);
            third.figures.iter().for_each(|one| self.figure(solver, &one.name).extend(start, one));
            third.codes.into_iter().for_each(|code| self.sign(solver, code, true));
            third.failing_codes.into_iter().for_each(|code| self.sign(solver, code, false));
        }
    }

    /// Whether a solver has figures that the format cannot hold.
    pub fn loses_figures(&self, solver: usize) -> bool {
        self.format < 3 && !self.open[solver].figures.is_empty()
    }

    /// The bytes of the chunk's file. It may hold fewer runs than its span.
    pub fn finish(mut self) -> Vec<u8> {
        let span = Span { runs: self.runs(), ..self.span };
        self.open.iter_mut().zip(self.curves).for_each(|(cell, sums)| cell.curve = sums.encode());
        let second = WiderColumns { first: self.columns, cells: self.further };
        let payload = match self.format {
            1 => rkyv::to_bytes::<Failure>(&second.first),
            2 => rkyv::to_bytes(&second),
            _ => rkyv::to_bytes(&WidestColumns { second, cells: self.open }),
        };
        let header = Header { fingerprint: self.fingerprint, span };
        header.seal(self.format, &payload.expect("a chunk is far below 2 GiB"))
    }
}
