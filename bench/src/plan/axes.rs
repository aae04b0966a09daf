//! Every axis of a plan's grid. A new axis is one more entry in [`AXES`].

use std::fmt::Display;

use chainsum_dataset::OpenTerms;
use chainsum_dataset::draw::{ChangeKind, Range};
use chainsum_engine::{Rules, Setting, Settings, StopRule};
use chainsum_results::ColumnKind::{self, Flag, Number, Text, Whole};

use super::draws::{Draws, Topology};
use super::values::{self, chance, choose, factors, fraction, number};

const MAX_CHANGES: u32 = 1000;

/// Reads a value into its place, and gives its label: the one way to write it.
type Set<T> = fn(&mut T, &str) -> Result<String, String>;

/// Why an axis has no effect on a network under these draws, if it has none.
type Idle = fn(&Topology, &Draws) -> Option<&'static str>;

pub(crate) struct Axis {
    pub name: &'static str,
    pub kind: ColumnKind,
    pub target: Target,
}

pub(crate) enum Target {
    /// It shapes the instances. The text is its label in a plan that does not set it.
    Draws(&'static str, Set<Draws>, Idle),
    /// It is a setting of the methods, which see the same instances for all its values.
    Settings(Setting, Set<Settings>),
}

/// One of the six axes that every cell has a label for. Those labels key its random stream.
const fn keyed(
    name: &'static str,
    kind: ColumnKind,
    usual: &'static str,
    set: Set<Draws>,
    idle: Idle,
) -> Axis {
    Axis { name, kind, target: Target::Draws(usual, set, idle) }
}

/// An axis that leaves no mark on a plan that does not set it, so that earlier archives resume.
const fn draws(name: &'static str, kind: ColumnKind, set: Set<Draws>, idle: Idle) -> Axis {
    keyed(name, kind, "", set, idle)
}

const fn setting(
    name: &'static str,
    kind: ColumnKind,
    setting: Setting,
    set: Set<Settings>,
) -> Axis {
    Axis { name, kind, target: Target::Settings(setting, set) }
}

/// In the order of an export's columns. The last turns fastest among a plan's cells.
#[rustfmt::skip]
pub(crate) const AXES: &[Axis] = &[
    keyed("cost", Text, "0-1",
        |draws, text| put(&mut draws.ranges.cost, values::cost(text)?),
        |topology, draws| {
            let kinds = [ChangeKind::Cost, ChangeKind::AddProducer];
            draws_nothing(topology, draws, kinds, |open, _| &open.prices).then_some(
                "which states every cost; cost_scale varies the costs that a network states")
        }),
    keyed("capacity", Text, "4-5",
        |draws, text| put(&mut draws.ranges.capacity, values::quantity(text)?),
        |topology, draws| {
            let kinds = [ChangeKind::Capacity, ChangeKind::AddProducer];
            draws_nothing(topology, draws, kinds, |open, sellers| &open.quantities[..sellers]).then_some(
                "which states every capacity; capacity_scale varies the capacities that a network states")
        }),
    keyed("demand", Text, "2-3",
        |draws, text| put(&mut draws.ranges.demand, values::quantity(text)?),
        |topology, draws| {
            let kinds = [ChangeKind::Demand, ChangeKind::AddConsumer];
            draws_nothing(topology, draws, kinds, |open, sellers| &open.quantities[sellers..]).then_some(
                "which states every demand; demand_scale varies the demands that a network states")
        }),
    keyed("ratio", Text, "1-2",
        |draws, text| put(&mut draws.ranges.ratio, values::ratio(text)?),
        |topology, draws| {
            let kinds = [ChangeKind::Ratio, ChangeKind::AddProducer];
            draws_nothing(topology, draws, kinds, |open, _| &open.ratios).then_some(
                "which states every ratio; an axis draws only the numbers that a network leaves out")
        }),
    keyed("changes", Text, "0",
        |draws, text| put(&mut draws.changes, Range::parse_whole(text, 0, MAX_CHANGES)?),
        never),
    keyed("change_kind", Text, "any",
        |draws, text| put_named(&mut draws.kind, text, "kind of change", ChangeKind::ALL, ChangeKind::name),
        |_, draws| (!draws.has_changes()).then_some("since the axis changes is 0")),
    setting("damping", Number, Setting::Damping,
        |settings, text| Ok(format!("{:?}", settings.damping.insert(fraction(text)?)))),
    setting("max_rounds", Whole, Setting::MaxRounds,
        |settings, text| put_some(&mut settings.max_rounds, number(text)?)),

    draws("agents", Whole, |draws, text| put(&mut draws.size.agents, number(text)?), is_stated),
    draws("goods", Whole, |draws, text| put_some(&mut draws.size.goods, number(text)?), is_stated),
    draws("tiers", Whole, |draws, text| put_some(&mut draws.size.tiers, number(text)?), is_stated),
    setting("rules", Text, Setting::Rules,
        |settings, text| put_named(&mut settings.rules, text, "rules", Rules::ALL, Rules::name)),
    setting("stop", Text, Setting::Stop,
        |settings, text| put_named(&mut settings.stop, text, "stop rule", StopRule::ALL, StopRule::name)),
    setting("restart", Flag, Setting::Restart,
        |settings, text| put(&mut settings.restart, text.parse().map_err(|_| "write true or false")?)),
    setting("step", Number, Setting::Step,
        |settings, text| put(&mut settings.step, values::money(text)?)),
    setting("effort", Whole, Setting::Effort, |settings, text| put(&mut settings.effort, number(text)?)),
    draws("cost_scale", Text,
        |draws, text| put_some(&mut draws.variations.cost_scale, factors(text, 0)?), never),
    draws("capacity_scale", Text,
        |draws, text| put_some(&mut draws.variations.capacity_scale, factors(text, 0)?), never),
    draws("demand_scale", Text,
        |draws, text| put_some(&mut draws.variations.demand_scale, factors(text, 0)?), never),
    draws("value_scale", Text,
        |draws, text| put_some(&mut draws.variations.value_scale, factors(text, 0)?), never),
    draws("failure", Number,
        |draws, text| chance(text).inspect(|&chance| draws.variations.failure = chance).map(|c| format!("{c:?}")),
        never),
    draws("markup", Text,
        |draws, text| put_some(&mut draws.variations.markup, factors(text, -1)?), never),
    setting("loss", Number, Setting::Loss,
        |settings, text| fraction(text).inspect(|&loss| settings.loss = loss).map(|loss| format!("{loss:?}"))),
];

impl Axis {
    /// Its label in a plan that does not set it. That is empty for a default.
    pub fn usual(&self) -> &'static str {
        match self.target {
            Target::Draws(usual, ..) => usual,
            Target::Settings(..) => "",
        }
    }

    pub fn is_setting(&self) -> bool {
        matches!(self.target, Target::Settings(..))
    }

    /// Sets a value in whichever of the two it belongs to, and gives its label.
    pub fn set(
        &self,
        text: &str,
        draws: &mut Draws,
        settings: &mut Settings,
    ) -> Result<String, String> {
        match self.target {
            Target::Draws(_, set, _) => set(draws, text),
            Target::Settings(_, set) => {
                let label = set(settings, text)?;
                settings.validate().map(|()| label).map_err(|error| error.to_string())
            }
        }
    }
}

/// Applies labels by the names of their axes. An empty one leaves the default.
pub(super) fn apply<'a>(
    labels: impl IntoIterator<Item = (&'a str, &'a str)>,
    draws: &mut Draws,
    settings: &mut Settings,
) -> Result<(), String> {
    labels.into_iter().filter(|(_, label)| !label.is_empty()).try_for_each(|(name, label)| {
        let axis = AXES.iter().find(|axis| axis.name == name);
        let axis = axis.ok_or_else(|| format!("the axis {name} needs a later chainsum"))?;
        axis.set(label, draws, settings).map(drop)
    })
}

fn put<T: Display>(place: &mut T, value: T) -> Result<String, String> {
    *place = value;
    Ok(place.to_string())
}

fn put_some<T: Display>(place: &mut Option<T>, value: T) -> Result<String, String> {
    Ok(place.insert(value).to_string())
}

fn put_named<T: Copy>(
    place: &mut T,
    text: &str,
    what: &str,
    all: &[T],
    name: fn(T) -> &'static str,
) -> Result<String, String> {
    *place = choose(what, text, all, name)?;
    Ok(name(*place).to_owned())
}

fn never(_: &Topology, _: &Draws) -> Option<&'static str> {
    None
}

fn is_stated(topology: &Topology, _: &Draws) -> Option<&'static str> {
    topology.template().map(|_| "whose agents are given; it shapes the network \"layered\"")
}

/// Whether a network states all of some numbers, and no change of these kinds draws one.
fn draws_nothing(
    topology: &Topology,
    draws: &Draws,
    kinds: [ChangeKind; 2],
    numbers: fn(&OpenTerms, usize) -> &[bool],
) -> bool {
    let is_changed =
        draws.has_changes() && (draws.kind == ChangeKind::Any || kinds.contains(&draws.kind));
    let states_all = |template: &chainsum_dataset::Template| {
        !numbers(template.open_terms(), template.network().producer_count()).contains(&true)
    };
    topology.template().is_some_and(states_all) && !is_changed
}
