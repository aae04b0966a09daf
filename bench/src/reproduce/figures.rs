//! Each figure of the tables, and the experiment that it comes from.

use std::collections::BTreeSet;
use std::sync::Arc;

use chainsum_dataset::draw::ChangeKind;
use chainsum_dataset::{BUILT_IN_NAMES, built_in, published};
use chainsum_engine::{Algorithm, Method, Money, Rules, Setting};
use chainsum_results::tables::Figure;
use chainsum_results::{Class, Estimate, Record, Status, Tally};

use crate::plan::entries::Entry;
use crate::plan::grid::Grid;

/// Settings for one method alone, each an axis with its label.
type Tuning = &'static [(&'static str, &'static str)];

/// The key of the table that sets `mediated` beside the paper's methods.
pub(super) const OWN_TABLE: &str = "mediated";

/// The methods of our own table, each with the suffix of its archives and with its good settings
/// where those are not its defaults. A new one takes a new suffix, so that earlier archives resume.
const CONTENDERS: &[(Method, &str, Tuning)] = &[
    // Above effort 0 it is mostly a central search, which is no peer of the others.
    (Method::Mediated, "", &[("effort", "0")]),
    (Method::Lbp, "", &[]),
    (Method::LbpD, "", &[]),
    (Method::LbpR, "-reinforced", &[]),
    (Method::SampSbD, "", &[]),
    (Method::Greedy, "-baselines", &[]),
    (Method::Chainme, "-baselines", &[("damping", "0.3")]),
    (Method::RbLbp, "-baselines", &[("damping", "0.1")]),
];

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
    suffix: &'static str,
    tuning: Tuning,
}

/// Each experiment is a plan for each of these. Every figure is a line in the summary of one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    /// The methods whose archives have this suffix.
    Stated(&'static str),
    Inferred,
}

impl Part {
    pub fn all() -> Vec<Self> {
        let suffixes: BTreeSet<_> = CONTENDERS.iter().map(|contender| contender.1).collect();
        suffixes.into_iter().map(Self::Stated).chain([Self::Inferred]).collect()
    }

    /// What follows the experiment's name in that of its archive.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Stated(suffix) => suffix,
            Self::Inferred => "-inferred",
        }
    }

    pub fn has(self, cell: &Wanted) -> bool {
        match self {
            Self::Stated(suffix) => cell.setup.suffix == suffix,
            Self::Inferred => {
                cell.table != OWN_TABLE && cell.setup.method.scope().reads(Setting::Rules)
            }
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
        Self { experiment, method, kind: kind.unwrap_or(ChangeKind::Any), suffix: "", tuning: &[] }
    }
}

impl Experiment {
    pub const ALL: [Self; 5] =
        [Self::NoRatios, Self::Static, Self::OneChange, Self::FewChanges, Self::ManyChanges];

    pub fn name(self) -> &'static str {
        ["no-ratios", "static", "one-change", "2-5-changes", "6-10-changes"][self as usize]
    }

    /// The grid for those of the cells that come from this part of this experiment, if any do.
    pub fn grid(self, part: Part, cells: &[Wanted], [seed, runs]: [u64; 2]) -> Option<Grid> {
        let cells: Vec<_> =
            cells.iter().filter(|cell| cell.setup.experiment == self && part.has(cell)).collect();
        let mut grid = Grid { seed, runs, optimum: true, ..Grid::default() };
        let networks = BUILT_IN_NAMES
            .into_iter()
            .filter(|name| cells.iter().any(|cell| cell.figure.network == *name));
        grid.networks =
            networks.filter_map(|name| Some((name.to_owned(), built_in(name)?.into()))).collect();
        let entry = |&method: &Method| {
            let tuning = cells.iter().rfind(|cell| cell.setup.method == method)?.setup.tuning;
            let settings = tuning.iter().map(|&(axis, label)| (axis, label.to_owned())).collect();
            Some(Entry { settings, ..Entry::new(Arc::new(method)) })
        };
        grid.methods = Method::ALL.iter().filter_map(entry).collect();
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
        (!cells.is_empty()).then_some(grid)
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

    fn class(&self) -> Option<Class> {
        Class::ALL.into_iter().find(|class| class.name() == self.figure.measure)
    }

    pub fn measure(&self, tally: &Tally) -> Option<Estimate> {
        match (self.figure.measure.as_str(), self.class()) {
            (_, Some(class)) => Some(tally.share(class)?.rescaled(100.0, 0.0)),
            ("efficiency", _) => tally.efficiency(),
            ("bids", _) => tally.bids(),
            ("control_messages", _) => tally.control_messages(),
            _ if self.table == OWN_TABLE => tally.messages(),
            _ => tally.converged_messages(),
        }
    }

    /// What a run adds to the numerator and the denominator of a published [measure](Self::measure).
    pub fn terms(&self, record: &Record, optimum: Money) -> [f64; 2] {
        match (self.figure.measure.as_str(), self.class()) {
            (_, Some(class)) if class == Class::of(record.value, optimum) => [100.0, 1.0],
            (_, Some(_)) => [0.0, 1.0],
            ("efficiency", _) => [record.value.to_f64(), optimum.to_f64()],
            ("bids", _) => [record.bids as f64, 1.0],
            _ if record.status == Status::Converged => [record.messages as f64, 1.0],
            _ => [0.0, 0.0],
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
    for network in BUILT_IN_NAMES {
        for experiment in [Experiment::NoRatios, Experiment::Static, Experiment::ManyChanges] {
            for &(method, suffix, tuning) in CONTENDERS {
                let scope = method.scope();
                if experiment != Experiment::NoRatios && !(scope.ratios && scope.changes) {
                    continue;
                }
                let row = format!("{method}/{}", experiment.name());
                for measure in ["efficiency", "optimal", "messages", "control_messages"] {
                    let setup = Setup { experiment, method, kind: ChangeKind::Any, suffix, tuning };
                    cells.push(Wanted::new(OWN_TABLE, [network, &row, measure], setup));
                }
            }
        }
    }
    cells
}
