//! Each figure of the tables, and the experiment that it comes from.

use std::sync::Arc;

use chainsum_dataset::draw::ChangeKind;
use chainsum_dataset::{BUILT_IN_NAMES, built_in, published};
use chainsum_engine::{Algorithm, Method, Rules, Setting};
use chainsum_results::tables::Figure;
use chainsum_results::{Class, Estimate, Tally};

use crate::plan::grid::Grid;
use crate::{Error, Methods, Plan};

/// The key of the table that sets `mediated` beside the paper's methods.
pub(super) const OWN_TABLE: &str = "mediated";

const BASELINES: [Method; 3] = [Method::Greedy, Method::Chainme, Method::RbLbp];

/// A way to draw instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Experiment {
    NoRatios,
    Static,
    OneChange,
    FewChanges,
    ManyChanges,
}

/// Where a cell's figure comes from.
pub(super) struct Setup {
    pub experiment: Experiment,
    pub method: Method,
    pub kind: ChangeKind,
}

/// Each experiment is a plan for each of these. Every figure is a line in the summary of one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Stated,
    Inferred,
    Baselines,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Stated, Self::Inferred, Self::Baselines];

    /// What follows the experiment's name in that of its archive.
    pub fn suffix(self) -> &'static str {
        ["", "-inferred", "-baselines"][self as usize]
    }

    pub fn has(self, cell: &Wanted) -> bool {
        let is_baseline = BASELINES.contains(&cell.setup.method);
        match self {
            Self::Stated => !is_baseline,
            Self::Inferred => {
                cell.table != OWN_TABLE && cell.setup.method.scope().reads(Setting::Rules)
            }
            Self::Baselines => is_baseline,
        }
    }
}

impl Setup {
    fn of_published_row(row: &str) -> Self {
        let kind = ChangeKind::ALL.iter().copied().find(|kind| kind.name() == row);
        let (experiment, method) = match row {
            "lbp-no-ratios" => (Experiment::NoRatios, Method::Lbp),
            "samp-sb" => (Experiment::NoRatios, Method::SampSb),
            "samp-sb-d" => (Experiment::NoRatios, Method::SampSbD),
            "2-5-changes" => (Experiment::FewChanges, Method::Lbp),
            "6-10-changes" => (Experiment::ManyChanges, Method::Lbp),
            _ if kind.is_some() => (Experiment::OneChange, Method::Lbp),
            _ => (Experiment::Static, Method::Lbp),
        };
        Self { experiment, method, kind: kind.unwrap_or(ChangeKind::Any) }
    }
}

impl Experiment {
    pub const ALL: [Self; 5] =
        [Self::NoRatios, Self::Static, Self::OneChange, Self::FewChanges, Self::ManyChanges];

    pub fn name(self) -> &'static str {
        ["no-ratios", "static", "one-change", "2-5-changes", "6-10-changes"][self as usize]
    }

    /// The plan for those of the cells that come from this part of this experiment, if any do.
    pub fn plan(
        self,
        part: Part,
        cells: &[Wanted],
        [seed, runs]: [u64; 2],
    ) -> Result<Option<Plan>, Error> {
        let cells: Vec<_> =
            cells.iter().filter(|cell| cell.setup.experiment == self && part.has(cell)).collect();
        let mut grid = Grid { seed, runs, optimum: true, ..Grid::default() };
        let networks = BUILT_IN_NAMES
            .into_iter()
            .filter(|name| cells.iter().any(|cell| cell.figure.network == *name));
        grid.networks =
            networks.filter_map(|name| Some((name.to_owned(), built_in(name)?.into()))).collect();
        let methods = Method::ALL
            .iter()
            .filter(|&&method| cells.iter().any(|cell| cell.setup.method == method));
        grid.methods = methods.map(|&method| Arc::new(method) as Arc<dyn Algorithm>).collect();
        let kinds = ChangeKind::ALL
            .iter()
            .filter(|&&kind| cells.iter().any(|cell| cell.setup.kind == kind));
        grid.values.insert("change_kind", kinds.map(|kind| kind.name().to_owned()).collect());
        let mut set = |axis, label: &str| grid.values.insert(axis, vec![label.to_owned()]);
        set("changes", ["0", "0", "1", "2-5", "6-10"][self as usize]);
        if self == Self::NoRatios {
            set("ratio", "1");
        }
        if part == Part::Inferred {
            set("rules", Rules::Inferred.name());
        }
        (!cells.is_empty()).then(|| Plan::from_grid(grid, &Methods::default())).transpose()
    }
}

pub(super) struct Wanted {
    pub table: String,
    pub figure: Figure,
    pub setup: Setup,
}

impl Wanted {
    fn new(table: &str, [network, row, measure]: [&str; 3], setup: Setup) -> Self {
        let mut figure = Figure::default();
        figure.stand_in = built_in(network).is_some_and(|template| template.is_stand_in());
        (figure.network, figure.row, figure.measure) = (network.into(), row.into(), measure.into());
        Self { table: table.to_owned(), figure, setup }
    }

    pub fn measure(&self, tally: &Tally) -> Option<Estimate> {
        let class = Class::ALL.into_iter().find(|class| class.name() == self.figure.measure);
        match (self.figure.measure.as_str(), class) {
            (_, Some(class)) => Some(tally.share(class)?.rescaled(100.0, 0.0)),
            ("efficiency", _) => tally.efficiency(),
            ("bids", _) => tally.bids(),
            _ if self.table == OWN_TABLE => tally.messages(),
            _ => tally.converged_messages(),
        }
    }
}

pub(super) fn all_cells() -> Vec<Wanted> {
    let mut cells = Vec::new();
    for cell in published() {
        let setup = Setup::of_published_row(&cell.row);
        let mut wanted = Wanted::new(&cell.table, [&cell.network, &cell.row, &cell.measure], setup);
        // The rules were picked on the static results and on greedy-bad's rows of Table V.
        wanted.figure.fitted = Part::Inferred.has(&wanted)
            && (matches!(&*cell.table, "II" | "III")
                || (cell.table == "V" && cell.network == "greedy-bad"));
        wanted.figure.published = cell.text;
        cells.push(wanted);
    }
    // Some methods take neither ratios nor changes, so they meet the others without ratios.
    let methods =
        [&[Method::Mediated, Method::Lbp, Method::LbpD, Method::SampSbD][..], &BASELINES].concat();
    for network in BUILT_IN_NAMES {
        for experiment in [Experiment::NoRatios, Experiment::Static, Experiment::ManyChanges] {
            for method in methods
                .iter()
                .copied()
                .filter(|m| m.scope().ratios || experiment == Experiment::NoRatios)
            {
                let row = format!("{method}/{}", experiment.name());
                for measure in ["efficiency", "optimal", "messages"] {
                    let setup = Setup { experiment, method, kind: ChangeKind::Any };
                    cells.push(Wanted::new(OWN_TABLE, [network, &row, measure], setup));
                }
            }
        }
    }
    cells
}
