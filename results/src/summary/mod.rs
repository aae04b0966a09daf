//! Statistics of an archive, by any of its cells' columns.

mod curves;
mod data;
mod distribution;
mod figures;
mod notices;
mod paper;
mod render;
mod tally;

use std::collections::HashMap;

pub use distribution::Measure;
use rayon::prelude::*;
pub use render::{SummaryTable, TableFormat};
use tally::Wanted;
pub use tally::{PairedTally, Tally};

use crate::archive::{Archive, ArchiveError};
use crate::export::kind_of;
use crate::{Cell, ColumnKind, Design};

const METHOD: usize = 1;
/// Chunks tallied side by side before their sums are added up in order.
const CHUNKS_AT_ONCE: usize = 64;
/// Percentiles count in so many classes of 16 bytes for each measure over all lines, and within
/// these limits for each line.
const ALL_CLASSES: usize = 1 << 20;
const CLASSES_PER_LINE: (usize, usize) = (64, 16_384);

/// The statistics of the rows that share some labels.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Line<T> {
    /// One per column of the summary. In a difference, the method is the one that is ahead if
    /// the difference is positive, and one more label names the other.
    pub labels: Vec<String>,
    /// The statistics.
    pub tally: T,
}

/// An archive's rows, grouped.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The names of the columns that tell lines apart.
    pub columns: Vec<&'static str>,
    /// In the order of the plan.
    pub lines: Vec<Line<Tally>>,
    /// Paired differences between methods, if `method` is a column.
    pub differences: Vec<Line<PairedTally>>,
    /// The type of each column in an export.
    kinds: Vec<ColumnKind>,
    /// The names of the archive's further figures.
    pub(crate) figures: Vec<String>,
    has_curves: bool,
    /// The columns that only some users' methods have a value for.
    parameters: Vec<&'static str>,
    notices: Vec<String>,
    stand_ins: Vec<String>,
    has_inferred_rules: bool,
    /// In order.
    percentiles: Vec<f64>,
}

/// Which solvers of each group feed which line.
struct Feeds<T, Member> {
    lines: Vec<Line<T>>,
    positions: HashMap<Vec<String>, usize>,
    by_group: Vec<Vec<(usize, Vec<Member>)>>,
}

impl<T: Default, Member: Clone> Feeds<T, Member> {
    fn new(groups: usize) -> Self {
        Self { lines: Vec::new(), positions: HashMap::new(), by_group: vec![Vec::new(); groups] }
    }

    fn add(&mut self, labels: Vec<String>, group: usize, member: Member) {
        let line = *self.positions.entry(labels.clone()).or_insert_with(|| {
            self.lines.push(Line { labels, tally: T::default() });
            self.lines.len() - 1
        });
        match self.by_group[group].iter_mut().find(|feed| feed.0 == line) {
            Some((_, members)) => members.push(member),
            None => self.by_group[group].push((line, vec![member])),
        }
    }
}

impl Summary {
    /// The network, the method and every other column that varies in a design.
    pub fn default_columns(design: &Design) -> Vec<&'static str> {
        let columns = design.columns().into_iter().enumerate();
        let telling = columns.filter(|&(column, _)| column <= METHOD || design.varies(column));
        telling.map(|(_, name)| name).collect()
    }

    /// Groups an archive's rows by those of [its columns](Design::columns) that are named in `by`, in that order.
    /// The result does not depend on the number of threads.
    ///
    /// # Errors
    /// If a column is unknown or repeated, or a chunk has changed since the archive was opened.
    pub fn new(archive: &Archive, by: &[&str]) -> Result<Self, ArchiveError> {
        Self::with_percentiles(archive, by, &[])
    }

    /// The percentiles that `chainsum summary` gives by default.
    pub const USUAL_PERCENTILES: &[f64] = &[5.0, 25.0, 50.0, 75.0, 95.0];

    /// [`new`](Self::new), and if any percentiles are named, the median and those of each
    /// [`Measure`]. [`Tally::percentile`] then gives any other too.
    ///
    /// # Errors
    /// As [`new`](Self::new), or if a percentile is not from 0 to 100.
    pub fn with_percentiles(
        archive: &Archive,
        by: &[&str],
        percentiles: &[f64],
    ) -> Result<Self, ArchiveError> {
        let (design, names) = (archive.design(), archive.design().columns());
        let columns = match percentiles.iter().find(|percent| !(0.0..=100.0).contains(*percent)) {
            Some(percent) => Err(format!("a percentile must be from 0 to 100, not {percent}")),
            None => positions(by, &names),
        };
        let mut percentiles = [percentiles, &[50.0][..percentiles.len().min(1)]].concat();
        percentiles.sort_by(f64::total_cmp);
        percentiles.dedup();
        let columns = columns
            .map_err(|cause| ArchiveError::Unfit { path: archive.folder().to_owned(), cause })?;
        let (mut single, mut paired) = feeds(design, &columns);
        let classes = (!percentiles.is_empty()).then(|| {
            (ALL_CLASSES / single.lines.len()).clamp(CLASSES_PER_LINE.0, CLASSES_PER_LINE.1)
        });
        let figures = archive.figures().into_iter().map(|column| column.name).collect();
        let wanted = Wanted { classes, figures, curves: design.curves };
        for spans in archive.spans().chunks(CHUNKS_AT_ONCE) {
            let tally = |span: &crate::Span| {
                let stored = archive.chunk(*span)?;
                let chunk = stored.records();
                let singles = single.by_group[span.group].iter();
                let pairs = paired.by_group[span.group].iter();
                Ok((
                    singles
                        .map(|(line, solvers)| (*line, Tally::of(&chunk, solvers, &wanted)))
                        .collect(),
                    pairs.map(|(line, pairs)| (*line, PairedTally::of(&chunk, pairs))).collect(),
                ))
            };
            let tallies: Vec<Result<(Vec<_>, Vec<_>), ArchiveError>> =
                spans.par_iter().map(tally).collect();
            for tallies in tallies {
                let (singles, pairs) = tallies?;
                singles.iter().for_each(|(line, tally)| single.lines[*line].tally.merge(tally));
                pairs.iter().for_each(|(line, tally)| paired.lines[*line].tally.merge(tally));
            }
        }
        let stand_ins = design.networks.iter().filter(|network| network.stand_in);
        Ok(Self {
            columns: columns.iter().map(|&column| names[column]).collect(),
            kinds: columns.iter().map(|&column| kind_of(design, column)).collect(),
            notices: notices::notices(design, &columns, &single.lines),
            figures: wanted.figures,
            has_curves: design.curves,
            parameters: names.iter().copied().filter(|name| design.is_parameter(name)).collect(),
            percentiles,
            lines: single.lines,
            differences: paired.lines,
            has_inferred_rules: design.has_inferred_rules(),
            stand_ins: stand_ins.map(|network| network.label.clone()).collect(),
        })
    }

    /// Warnings of lines that pool different cells, and of baselines that lack their damping.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// The statistics of the line with these labels.
    pub fn find(&self, labels: &[&str]) -> Option<&Tally> {
        self.lines.iter().find(|line| line.labels == labels).map(|line| &line.tally)
    }
}

fn positions(names: &[&str], columns: &[&str]) -> Result<Vec<usize>, String> {
    let mut positions = Vec::new();
    for name in names {
        match columns.iter().position(|column| column == name) {
            Some(position) if !positions.contains(&position) => positions.push(position),
            Some(_) => return Err(format!("the column {name:?} is named twice")),
            None => {
                return Err(format!(
                    "unknown column {name:?}; expected one of {}",
                    columns.join(", ")
                ));
            }
        }
    }
    Ok(positions)
}

fn feeds(
    design: &Design,
    columns: &[usize],
) -> (Feeds<Tally, usize>, Feeds<PairedTally, [usize; 2]>) {
    let (mut single, mut paired) =
        (Feeds::new(design.groups.len()), Feeds::new(design.groups.len()));
    let names = design.columns();
    let settings: Vec<_> = (0..names.len()).filter(|&at| design.is_setting(names[at])).collect();
    let varies: Vec<_> = columns.iter().map(|&column| design.varies(column)).collect();
    // For each cell of the group so far, its labels where they come from the grid.
    let mut grid_labels = Vec::<Vec<Option<String>>>::new();
    for cell in design.cells() {
        let all_labels = design.all_labels(cell);
        let labels: Vec<_> = columns.iter().map(|&column| all_labels[column].clone()).collect();
        let from_grid = |(column, label)| design.follows_grid(cell, column).then_some(label);
        let own: Vec<_> = all_labels.into_iter().enumerate().map(from_grid).collect();
        grid_labels.truncate(cell.solver);
        for (earlier, other) in grid_labels.iter().enumerate().filter(|_| columns.contains(&METHOD))
        {
            let agree =
                |&at: &usize| own[at].is_none() || other[at].is_none() || own[at] == other[at];
            if settings.iter().all(agree) {
                // Where only the baseline follows the grid, its value tells the pairs apart.
                let label = |(place, &column): (usize, &usize)| {
                    let theirs = other[column].as_ref().filter(|_| varies[place]);
                    own[column].as_ref().or(theirs).unwrap_or(&labels[place]).clone()
                };
                let baseline = design.solver(Cell { solver: earlier, ..cell }).method.clone();
                let labels = columns.iter().enumerate().map(label).chain([baseline]).collect();
                paired.add(labels, cell.group, [cell.solver, earlier]);
            }
        }
        grid_labels.push(own);
        single.add(labels, cell.group, cell.solver);
    }
    (single, paired)
}
