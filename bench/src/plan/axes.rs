//! A plan as its author writes it: a list of values per axis, and their expansion into cells.

use std::collections::HashMap;

use chainsum_dataset::Template;
use chainsum_dataset::draw::{ChangeKind, Range, Ranges};
use chainsum_engine::limits::MAX_QUANTITY;
use chainsum_engine::{Method, Money, Settings};
use chainsum_results::{Design, Group, Solver, StoredNetwork};

use super::file::choose;

const MAX_CHANGES: u32 = 1000;
/// Agents x runs in the largest chunk, which keeps a chunk of a large network to seconds.
const CHUNK_AGENTS: u64 = 1 << 19;

pub(crate) struct Axes {
    pub seed: u64,
    pub runs: u64,
    pub optimum: bool,
    /// Each with the words that the plan used for it.
    pub networks: Vec<(String, Template)>,
    pub methods: Vec<Method>,
    pub costs: Vec<Range<Money>>,
    pub capacities: Vec<Range<u32>>,
    pub demands: Vec<Range<u32>>,
    pub ratios: Vec<Range<u32>>,
    pub changes: Vec<Range<u32>>,
    pub change_kinds: Vec<ChangeKind>,
    pub dampings: Vec<Option<f64>>,
    pub round_limits: Vec<Option<u32>>,
}

impl Default for Axes {
    fn default() -> Self {
        let paper = Ranges::default();
        Self {
            seed: 1,
            runs: 1,
            optimum: true,
            networks: Vec::new(),
            methods: Vec::new(),
            costs: vec![paper.cost],
            capacities: vec![paper.capacity],
            demands: vec![paper.demand],
            ratios: vec![paper.ratio],
            changes: vec![Range::only(0)],
            change_kinds: vec![ChangeKind::Any],
            dampings: vec![None],
            round_limits: vec![None],
        }
    }
}

pub(crate) fn method(text: &str) -> Result<Method, String> {
    choose("method", text, Method::ALL, Method::name)
}

pub(super) fn change_kind(text: &str) -> Result<ChangeKind, String> {
    choose("kind of change", text, ChangeKind::ALL, ChangeKind::name)
}

pub(crate) fn cost(text: &str) -> Result<Range<Money>, String> {
    Range::parse_prices(text)
}

pub(crate) fn quantity(text: &str) -> Result<Range<u32>, String> {
    Range::parse_whole(text, 0, MAX_QUANTITY)
}

pub(crate) fn ratio(text: &str) -> Result<Range<u32>, String> {
    Range::parse_whole(text, 1, MAX_QUANTITY)
}

pub(super) fn changes(text: &str) -> Result<Range<u32>, String> {
    Range::parse_whole(text, 0, MAX_CHANGES)
}

/// How the instances of one group are drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Draws {
    pub ranges: Ranges,
    pub changes: Range<u32>,
    pub kind: ChangeKind,
}

impl Draws {
    fn labels(&self) -> [String; 6] {
        let Ranges { cost, capacity, demand, ratio, .. } = self.ranges;
        let [capacity, demand, ratio, changes] =
            [capacity, demand, ratio, self.changes].map(|r| r.to_string());
        [cost.to_string(), capacity, demand, ratio, changes, self.kind.name().to_owned()]
    }

    pub fn from_labels(labels: &[String; 6]) -> Result<Self, String> {
        let mut ranges = Ranges::default();
        (ranges.cost, ranges.ratio) = (cost(&labels[0])?, ratio(&labels[3])?);
        (ranges.capacity, ranges.demand) = (quantity(&labels[1])?, quantity(&labels[2])?);
        Ok(Self { ranges, changes: changes(&labels[4])?, kind: change_kind(&labels[5])? })
    }

    /// Why a method cannot run these draws.
    fn obstacle(&self, method: Method, has_ratios: bool) -> Option<String> {
        let has_changes = self.changes.high() > 0;
        let range = match self.kind {
            ChangeKind::Ratio => Some(self.ranges.ratio),
            ChangeKind::Capacity => Some(self.ranges.capacity),
            ChangeKind::Demand => Some(self.ranges.demand),
            _ => None,
        };
        if has_changes && range.is_some_and(Range::is_single) {
            Some(format!("a change of {} needs a range with more than one value", self.kind.name()))
        } else if method.is_auction() && has_changes {
            Some(format!("{method} takes no changes during a run"))
        } else if method.is_auction() && has_ratios {
            Some(format!(
                "{method} takes no ratio above 1 (for drawn ratios, set ratio = [\"1\"] in the grid)"
            ))
        } else {
            None
        }
    }
}

impl Axes {
    /// A cell for each combination that can run, and a notice for each reason to leave some out.
    pub fn expand(&self) -> Result<(Design, Vec<String>), String> {
        let lengths =
            [self.networks.len(), self.methods.len(), self.dampings.len(), self.round_limits.len()];
        let cells =
            lengths.into_iter().chain(self.draw_axis_lengths()).fold(1, usize::saturating_mul);
        if cells > Design::MAX_CELLS {
            return Err(format!(
                "the grid has {cells} cells, and the limit is {}; split the plan",
                Design::MAX_CELLS
            ));
        }
        let solvers = self.methods.len() * self.dampings.len() * self.round_limits.len();
        if solvers > Design::MAX_SOLVERS {
            return Err(format!(
                "methods x damping x max_rounds is {solvers}, and the limit is {}; split the plan",
                Design::MAX_SOLVERS
            ));
        }
        let mut design = Design::default();
        (design.seed, design.runs, design.optimum) = (self.seed, self.runs, self.optimum);
        design.networks = self.stored_networks();
        let agents =
            self.networks.iter().map(|(_, template)| template.network().agent_count()).max();
        let affordable = CHUNK_AGENTS / agents.unwrap_or(1).max(1) as u64;
        let affordable = affordable.min(Design::MAX_CHUNK_ROWS / solvers.max(1) as u64);
        design.chunk_runs = 1 << affordable.clamp(1, Design::MAX_CHUNK_RUNS).ilog2();

        let mut left_out: Vec<(String, usize)> = Vec::new();
        for (network, (entry, template)) in self.networks.iter().enumerate() {
            for draws in self.draws() {
                let largest = draws.ranges.largest(template).map_err(|invalid| {
                    format!("the grid's ranges do not fit {entry}: {}", invalid.faults[0].message)
                })?;
                let has_ratios = largest.terms().ratios.iter().any(|&ratio| ratio > 1);
                let beyond_paper = largest.beyond_paper();
                let mut group = Group::default();
                (group.network, group.draws) = (network, draws.labels());
                for &method in &self.methods {
                    let unfit = beyond_paper.as_ref().filter(|_| !method.takes_production());
                    let unfit =
                        unfit.map(|feature| format!("{method} cannot take {entry}: {feature}"));
                    match unfit.or_else(|| draws.obstacle(method, has_ratios)) {
                        None => group.solvers.extend(self.solvers(method)),
                        Some(reason) => match left_out.iter_mut().find(|known| known.0 == reason) {
                            Some((_, cells)) => *cells += self.solvers(method).count(),
                            None => left_out.push((reason, self.solvers(method).count())),
                        },
                    }
                }
                design.groups.extend((!group.solvers.is_empty()).then_some(group));
            }
        }
        let notice = |(reason, cells)| format!("{cells} of the cells are left out: {reason}");
        let notices: Vec<_> = left_out.into_iter().map(notice).collect();
        if design.groups.is_empty() {
            return Err(format!("no cell can run: {}", notices.join("; ")));
        }
        Ok((design, notices))
    }

    /// Networks go by their names, or by the plan's words for them where names are shared.
    fn stored_networks(&self) -> Vec<StoredNetwork> {
        let mut uses = HashMap::<&str, usize>::new();
        for (entry, template) in &self.networks {
            let name = template.network().name();
            *uses.entry(name).or_default() += 1;
            *uses.entry(entry).or_default() += usize::from(entry != name);
        }
        let store = |(entry, template): &(String, Template)| {
            let (mut stored, name) = (StoredNetwork::default(), template.network().name());
            stored.label =
                if uses[name] == 1 && !name.is_empty() { name } else { entry }.to_owned();
            (stored.stand_in, stored.json) = (template.is_stand_in(), template.to_json());
            stored
        };
        self.networks.iter().map(store).collect()
    }

    fn draw_axis_lengths(&self) -> [usize; 6] {
        let [capacities, demands, ratios, changes] =
            [&self.capacities, &self.demands, &self.ratios, &self.changes].map(Vec::len);
        [self.costs.len(), capacities, demands, ratios, changes, self.change_kinds.len()]
    }

    /// Every combination, with the last axis turning fastest.
    fn draws(&self) -> impl Iterator<Item = Draws> {
        let lengths = self.draw_axis_lengths();
        (0..lengths.iter().product()).map(move |combination: usize| {
            let at = |axis: usize| {
                combination / lengths[axis + 1..].iter().product::<usize>() % lengths[axis]
            };
            let mut ranges = Ranges::default();
            (ranges.cost, ranges.capacity) = (self.costs[at(0)], self.capacities[at(1)]);
            (ranges.demand, ranges.ratio) = (self.demands[at(2)], self.ratios[at(3)]);
            Draws { ranges, changes: self.changes[at(4)], kind: self.change_kinds[at(5)] }
        })
    }

    fn solvers(&self, method: Method) -> impl Iterator<Item = Solver> {
        self.dampings.iter().flat_map(move |&damping| {
            self.round_limits.iter().map(move |&max_rounds| {
                let mut solver = Solver::default();
                (solver.method, solver.damping, solver.max_rounds) =
                    (method.name().to_owned(), damping, max_rounds);
                solver.effort = (method == Method::Mediated).then(|| Settings::default().effort);
                solver
            })
        })
    }
}
