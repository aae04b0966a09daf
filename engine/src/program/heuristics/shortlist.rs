//! The program without the hubs that its prices rule out. Of a hundred sites a plan may open six, and
//! a search among the best twenty is many times as quick.

use super::Incumbent;
use super::hubs::Hubs;
use super::volume::Appraisal;
use crate::program::Program;
use crate::program::parts::Part;

/// For each hub that the prices would open, the list has so many, and so many more in all.
const PER_OPEN: f64 = 3.0;
const SPARE: usize = 8;
/// A list is worth a search of its own if it keeps at most this share of the columns.
const WORTH_WHILE: f64 = 0.7;

pub(super) struct Shortlist {
    /// The whole program's columns that are kept.
    part: Part,
    pub program: Program,
    /// For each, how far the prices would open it.
    pub openness: Vec<f64>,
}

impl Shortlist {
    /// It holds these levels.
    pub fn of(
        whole: &Program,
        hubs: &Hubs<'_>,
        appraisal: &Appraisal,
        levels: &[i64],
    ) -> Option<Self> {
        let (roots, Appraisal { openness, earnings, .. }) = (hubs.roots(), appraisal);
        let is_hub =
            |&column: &usize| roots[column] == column && whole.columns[column].fixed_cost > 0;
        let mut ranked: Vec<_> = (0..roots.len()).filter(is_hub).collect();
        let promise = |hub: usize| {
            openness[hub] + earnings[hub].min(0.0) / whole.columns[hub].fixed_cost as f64
        };
        ranked.sort_by(|&a, &b| promise(b).total_cmp(&promise(a)));
        let open: f64 = ranked.iter().map(|&hub| openness[hub]).sum();
        let mut is_kept = vec![true; roots.len()];
        for &hub in ranked.iter().skip((PER_OPEN * open) as usize + SPARE) {
            is_kept[hub] = levels[hub] > 0;
        }
        let columns: Vec<_> = (0..roots.len()).filter(|&column| is_kept[roots[column]]).collect();
        (columns.len() as f64 <= WORTH_WHILE * roots.len() as f64).then(|| {
            let openness = columns.iter().map(|&column| openness[column]).collect();
            let part = Part::of_columns(whole, columns);
            Self { program: part.program(whole), part, openness }
        })
    }

    /// The whole program's incumbent as the list's own.
    pub fn view<'a>(&'a self, whole: &'a mut dyn Incumbent) -> impl Incumbent {
        View { columns: &self.part.columns, whole }
    }
}

struct View<'a> {
    columns: &'a [usize],
    whole: &'a mut dyn Incumbent,
}

impl Incumbent for View<'_> {
    fn levels(&self) -> Vec<i64> {
        let levels = self.whole.levels();
        self.columns.iter().map(|&column| levels[column]).collect()
    }

    fn offer(&mut self, own: Vec<i64>) {
        let mut levels = vec![0; self.whole.levels().len()];
        self.columns.iter().zip(own).for_each(|(&column, level)| levels[column] = level);
        self.whole.offer(levels);
    }

    /// It holds for the list alone.
    fn lower_bound(&mut self, _bound: i128) {}

    fn is_open(&self) -> bool {
        self.whole.is_open()
    }
}
