//! What an archive's chunks tell that its plan does not: the figures, and who computed the rows.

use std::collections::{BTreeMap, BTreeSet};

use super::Chunk;
use crate::figure::OURS;
use crate::{Column, ColumnKind, Design, SECONDS};

/// A method that names a figure anew in each run must not make a table without end.
const MAX_FIGURES: usize = 100;

#[derive(Debug, Default)]
pub(super) struct Contents {
    /// By their place among ours, and then by name.
    figures: BTreeMap<(usize, String), ColumnKind>,
    has_more_figures: bool,
    /// By method, the fingerprints of its code.
    codes: BTreeMap<String, BTreeSet<u64>>,
}

impl Contents {
    pub fn new(design: &Design) -> Self {
        let mut contents = Self::default();
        if design.timing {
            contents.add_figure(SECONDS, ColumnKind::Number);
        }
        contents
    }

    pub fn add(&mut self, design: &Design, chunk: &Chunk<'_>) {
        for (position, solver) in design.groups[chunk.span().group].solvers.iter().enumerate() {
            let kinds = chunk.figure_kinds(position);
            for (name, kind) in kinds {
                if OURS.contains(&name) || design.check_new_column(name).is_ok() {
                    self.add_figure(name, kind);
                }
            }
            for code in chunk.codes(position, true) {
                self.codes.entry(solver.algorithm().to_owned()).or_default().insert(code);
            }
        }
    }

    fn add_figure(&mut self, name: &str, kind: ColumnKind) {
        let place = OURS.iter().position(|&ours| ours == name).unwrap_or(OURS.len());
        self.figures.insert((place, name.to_owned()), kind);
        if self.figures.len() > MAX_FIGURES {
            self.has_more_figures = self.figures.pop_last().is_some();
        }
    }

    pub fn figures(&self) -> Vec<Column> {
        self.figures.iter().map(|((_, name), &kind)| Column::new(name, kind)).collect()
    }

    pub fn notices(&self) -> Vec<String> {
        let mixed = self.codes.iter().filter(|(_, codes)| codes.len() > 1).map(|(name, codes)| {
            format!(
                "the rows of {name} come from {} versions of its code; a sweep into a new folder \
                 with --reuse computes those of other versions again",
                codes.len()
            )
        });
        let too_many = self.has_more_figures.then(|| {
            format!("the methods name over {MAX_FIGURES} figures; only the first have columns")
        });
        mixed.chain(too_many).collect()
    }
}
