//! The parts of a program that share no row, and can each be solved alone.

use super::planning::Rewards;
use super::{Program, ProgramBuilder, Term};
use crate::numbers::union_find::UnionFind;

/// Some columns of a program, and their rows.
#[derive(Default)]
pub(crate) struct Part {
    pub columns: Vec<usize>,
    rows: Vec<usize>,
}

impl Part {
    /// The parts, smallest first.
    pub fn all(program: &Program) -> Vec<Self> {
        let mut regions = UnionFind::new(program.columns.len());
        program.rows().for_each(|(terms, _)| regions.join(terms.iter().map(|term| term.index())));
        let (mut parts, mut numbers) = (Vec::<Self>::new(), vec![None; program.columns.len()]);
        for column in 0..program.columns.len() {
            let number = *numbers[regions.root(column)].get_or_insert_with(|| {
                parts.push(Self::default());
                parts.len() - 1
            });
            parts[number].columns.push(column);
        }
        for (row, (terms, _)) in program.rows().enumerate() {
            if let Some(number) = terms.first().and_then(|t| numbers[regions.root(t.index())]) {
                parts[number].rows.push(row);
            }
        }
        parts.sort_by_key(|part| part.columns.len());
        parts
    }

    /// These columns, which are in order, with all others at 0.
    pub fn of_columns(program: &Program, columns: Vec<usize>) -> Self {
        Self { columns, rows: (0..program.intervals.len()).collect() }
    }

    pub fn program(&self, whole: &Program) -> Program {
        let mut builder =
            ProgramBuilder::new(self.columns.iter().map(|&old| whole.columns[old]).collect());
        let renumbered = |old: usize| self.columns.binary_search(&old).ok();
        for &row in &self.rows {
            let terms = whole.row(row).iter();
            let terms =
                terms.filter_map(|term| Some(Term::new(renumbered(term.index())?, term.amount)));
            builder.add_row(terms, whole.intervals[row]);
        }
        let columns = whole.rewards.columns.iter().filter_map(|&old| renumbered(old)).collect();
        Program { rewards: Rewards { columns, ..whole.rewards }, ..builder.finish() }
    }
}
