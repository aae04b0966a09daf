//! A plan as its author writes it, a list of values per axis, and its expansion into cells.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use chainsum_dataset::draw::{ChangeKind, Range};
use chainsum_engine::{Algorithm, Parameter, Settings};
use chainsum_results::{CELL_COLUMNS, Column, Design, Group, Solver, StoredNetwork};

use super::axes::{AXES, Axis, apply};
use super::draws::{Draws, Topology};
use super::entries::{self, Entry};

/// Agents x runs in the largest chunk, which keeps a chunk of a large network to seconds.
const CHUNK_AGENTS: u64 = 1 << 19;

/// A label for each of some axes, by name.
type Labels<'a> = Vec<(&'a str, &'a str)>;

#[derive(Clone, Default)]
pub(crate) struct Grid {
    pub seed: u64,
    pub runs: u64,
    pub optimum: bool,
    pub timing: bool,
    pub curves: bool,
    pub run_limit: Option<f64>,
    /// Each with the words that the plan used for it.
    pub networks: Vec<(String, Topology)>,
    pub methods: Vec<Entry>,
    /// The labels of each axis that the plan sets.
    pub values: HashMap<&'static str, Vec<String>>,
    /// The values of each parameter of a user's own method that the grid sets.
    pub parameters: Vec<(String, Vec<Parameter>)>,
}

/// What the instances of a network can come to under some draws.
#[derive(Default)]
struct Extremes {
    agents: usize,
    has_ratios: bool,
    beyond_paper: Option<String>,
    has_required: bool,
    is_expanded: bool,
}

impl Grid {
    /// A cell for each combination that can run, and a notice for each reason to leave some out.
    pub fn expand(&self) -> Result<(Design, Vec<String>), String> {
        let parameters = self.parameter_columns()?;
        let solvers = self.check_size(&parameters)?;
        let mut design = Design::default();
        (design.seed, design.runs, design.optimum) = (self.seed, self.runs, self.optimum);
        (design.timing, design.curves) = (self.timing, self.curves);
        design.networks = self.stored_networks();
        let is_further =
            |axis: &&Axis| !CELL_COLUMNS.contains(&axis.name) && self.has_column(axis.name);
        design.axes =
            AXES.iter().filter(is_further).map(|axis| Column::new(axis.name, axis.kind)).collect();
        design.axes.extend(parameters.iter().cloned());

        let cells = self.methods.iter().map(|entry| self.solvers(entry, &parameters));
        let (cells, instance_axes) = (cells.collect::<Result<Vec<_>, _>>()?, self.instance_axes());
        let (mut left_out, mut most_agents) = (Vec::<(String, usize)>::new(), 1);
        for (network, (entry, topology)) in self.networks.iter().enumerate() {
            for labels in combinations(&instance_axes) {
                let mut draws = Draws::default();
                apply(labels.iter().copied(), &mut draws, &mut Settings::default())?;
                let extremes = Extremes::of(topology, &draws)
                    .map_err(|cause| format!("the grid does not fit {entry}: {cause}"))?;
                most_agents = most_agents.max(extremes.agents);
                let mut solvers = Vec::new();
                for (method, cells) in self.methods.iter().zip(&cells) {
                    match obstacle(&*method.algorithm, entry, &draws, &extremes) {
                        None => solvers.extend_from_slice(cells),
                        Some(reason) => match left_out.iter_mut().find(|known| known.0 == reason) {
                            Some((_, count)) => *count += cells.len(),
                            None => left_out.push((reason, cells.len())),
                        },
                    }
                }
                push_groups(&mut design.groups, network, &labels, &draws, solvers);
            }
        }
        let affordable =
            (CHUNK_AGENTS / most_agents as u64).min(Design::MAX_CHUNK_ROWS / solvers.max(1) as u64);
        design.chunk_runs = 1 << affordable.clamp(1, Design::MAX_CHUNK_RUNS).ilog2();

        let notice = |(reason, cells)| format!("{cells} of the cells are left out: {reason}");
        let notices: Vec<_> = left_out.into_iter().map(notice).collect();
        if design.groups.is_empty() {
            return Err(format!("no cell can run: {}", notices.join("; ")));
        }
        Ok((design, notices))
    }

    /// A column for each parameter that the grid or a variant sets, in order of name.
    fn parameter_columns(&self) -> Result<Vec<Column>, String> {
        let names: BTreeSet<_> = self.methods.iter().flat_map(Entry::parameter_names).collect();
        let column = |name: &String| {
            let in_grid = self.parameters.iter().filter(|axis| axis.0 == *name);
            let fixed = self.methods.iter().flat_map(|entry| &entry.parameters);
            let fixed = fixed.filter(|own| own.0 == *name).map(|own| &own.1);
            entries::column(name, in_grid.flat_map(|axis| &axis.1).chain(fixed)).transpose()
        };
        names.iter().filter_map(column).collect()
    }

    /// The number of cells that share their instances, unless there are too many.
    fn check_size(&self, parameters: &[Column]) -> Result<usize, String> {
        let count = |axes: Vec<(&str, Vec<String>)>| {
            axes.iter().map(|axis| axis.1.len()).fold(1, usize::saturating_mul)
        };
        let solvers = self.methods.iter().map(|entry| count(self.choices(entry, parameters)));
        let solvers = solvers.fold(0, usize::saturating_add);
        let groups = count(self.instance_axes()).saturating_mul(self.networks.len());
        let cells = groups.saturating_mul(solvers);
        let (what, count, limit) = match cells > Design::MAX_CELLS {
            true => ("the grid has", cells, Design::MAX_CELLS),
            false => ("the methods and their settings make", solvers, Design::MAX_SOLVERS),
        };
        if count > limit {
            return Err(format!("{what} {count} cells, and the limit is {limit}; split the plan"));
        }
        Ok(solvers)
    }

    /// Networks go by their names, or by the plan's words for them where names are shared.
    fn stored_networks(&self) -> Vec<StoredNetwork> {
        let mut uses = HashMap::<&str, usize>::new();
        for (entry, topology) in &self.networks {
            *uses.entry(topology.name()).or_default() += 1;
            *uses.entry(entry).or_default() += usize::from(entry != topology.name());
        }
        let store = |(entry, topology): &(String, Topology)| {
            let (mut stored, name) = (StoredNetwork::default(), topology.name());
            stored.label =
                if uses[name] == 1 && !name.is_empty() { name } else { entry }.to_owned();
            if let Some(template) = topology.template() {
                (stored.stand_in, stored.json) = (template.is_stand_in(), template.to_json());
            }
            stored
        };
        self.networks.iter().map(store).collect()
    }

    /// The labels of each axis that shapes the instances.
    fn instance_axes(&self) -> Vec<(&'static str, Vec<String>)> {
        let labels = |axis: &Axis| {
            let labels = self.values.get(axis.name).cloned();
            (axis.name, labels.unwrap_or_else(|| vec![axis.usual().to_owned()]))
        };
        AXES.iter().filter(|axis| !axis.is_setting()).map(labels).collect()
    }
}

/// Every combination of a label from each axis, with the last turning fastest.
pub(super) fn combinations<'a>(axes: &'a [(&'a str, Vec<String>)]) -> Vec<Labels<'a>> {
    axes.iter().fold(vec![Vec::new()], |so_far, (name, labels)| {
        let pairs = so_far.iter().flat_map(|earlier| labels.iter().map(move |l| (earlier, &**l)));
        pairs.map(|(earlier, label)| [&earlier[..], &[(*name, label)]].concat()).collect()
    })
}

/// The labels of the axes that are set and have no place of their own in a design.
pub(super) fn further(labels: &Labels<'_>) -> BTreeMap<String, String> {
    let further =
        labels.iter().filter(|(name, label)| !CELL_COLUMNS.contains(name) && !label.is_empty());
    further.map(|&(name, label)| (name.to_owned(), label.to_owned())).collect()
}

/// One group, or one for each set of rules where those decide the rounds of the changes.
fn push_groups(
    groups: &mut Vec<Group>,
    network: usize,
    labels: &Labels<'_>,
    draws: &Draws,
    solvers: Vec<Solver>,
) {
    let first = groups.len();
    for solver in solvers {
        let shares_instances = |group: &&mut Group| {
            !draws.has_changes() || group.solvers[0].axes.get("rules") == solver.axes.get("rules")
        };
        if let Some(group) = groups[first..].iter_mut().find(shares_instances) {
            group.solvers.push(solver);
        } else {
            let mut group = Group::default();
            (group.network, group.solvers, group.axes) = (network, vec![solver], further(labels));
            group.draws = std::array::from_fn(|axis| labels[axis].1.to_owned());
            groups.push(group);
        }
    }
}

impl Extremes {
    fn of(topology: &Topology, draws: &Draws) -> Result<Self, String> {
        let Some(template) = topology.template() else {
            draws.size.check().map_err(|error| error.to_string())?;
            let has_ratios = draws.ranges.ratio.high() > 1 && draws.size.tiers != Some(1);
            return Ok(Self { agents: draws.size.agents, has_ratios, ..Self::default() });
        };
        let largest =
            draws.ranges.largest(template).map_err(|invalid| invalid.faults[0].message.clone())?;
        Ok(Self {
            agents: largest.agent_count(),
            has_ratios: largest.terms().ratios.iter().any(|&ratio| ratio > 1),
            beyond_paper: largest.beyond_paper(),
            has_required: largest.has_required(),
            is_expanded: largest.is_expanded(),
        })
    }
}

/// Why a method cannot run a network under these draws.
fn obstacle(
    method: &dyn Algorithm,
    network: &str,
    draws: &Draws,
    extremes: &Extremes,
) -> Option<String> {
    let (name, scope) = (method.name(), method.scope());
    let range = match draws.kind {
        ChangeKind::Ratio => Some(draws.ranges.ratio),
        ChangeKind::Capacity => Some(draws.ranges.capacity),
        ChangeKind::Demand => Some(draws.ranges.demand),
        _ => None,
    };
    if extremes.has_required && !scope.required {
        Some(format!(
            "{name} cannot take {network}: it has required levels or initial stocks, which optimum takes"
        ))
    } else if extremes.is_expanded && !scope.places {
        Some(format!("{name} cannot take {network}: it has places, periods or fixed inputs"))
    } else if extremes.is_expanded && draws.has_changes() {
        Some(format!(
            "{network} has places, periods or fixed inputs, and takes no changes during a run"
        ))
    } else if let Some(feature) = extremes.beyond_paper.as_ref().filter(|_| !scope.production) {
        Some(format!("{name} cannot take {network}: {feature}"))
    } else if draws.has_changes() && range.is_some_and(Range::is_single) {
        Some(format!("a change of {} needs a range with more than one value", draws.kind.name()))
    } else if draws.has_changes() && !scope.changes {
        Some(format!("{name} takes no changes during a run"))
    } else if extremes.has_ratios && !scope.ratios {
        Some(format!(
            "{name} takes no ratio above 1 (for drawn ratios, set ratio = [\"1\"] in the grid)"
        ))
    } else {
        None
    }
}
