//! Files that list what happens to a network during a run.

use std::path::Path;

use chainsum_engine::{Amount, Change, ChangeError, Instance, Network};

use crate::draft::DraftAgent;
use crate::read::document;
use crate::source::text::read_file;
use crate::source::{
    Node, Place, Problems, ReadError, Syntax, Value, decode_text, nearest, suggestion,
};
use crate::stated::Role;
use crate::write::document::{entries, inline, quantity, quoted};

const KINDS: [&str; 9] = [
    "cost",
    "ratio",
    "value",
    "capacity",
    "demand",
    "add-producer",
    "add-consumer",
    "remove-producer",
    "remove-consumer",
];

/// Each change is checked on a copy of the network, so changes x (agents + inputs) is bounded.
const MAX_CHECKED_ENTRIES: usize = 500_000_000;
/// One refused change can cause the refusal of many after it.
const MAX_REFUSALS: usize = 10;

/// Reads a changes file for `network`.
///
/// # Errors
/// If the file cannot be read, or as [`parse_changes`].
pub fn read_changes(path: &Path, network: Network) -> Result<Instance, ReadError> {
    parse_changes(&read_file(path)?, &path.display().to_string(), network)
}

/// Reads changes in TOML or JSON. They happen by round, and within a round in file order.
///
/// # Errors
/// Lists each change that is malformed, or else each that cannot happen, with its line.
pub fn parse_changes(bytes: &[u8], label: &str, network: Network) -> Result<Instance, ReadError> {
    let text = decode_text(bytes, label)?;
    let root = Node::parse(&text, label)?;
    let mut problems = Problems::new(label);
    let mut changes = listed_changes(&root, &mut problems).unwrap_or_default();
    problems.finish()?;
    check_work(changes.len(), &network, label)?;
    changes.sort_by_key(|&(round, ..)| round);

    let (mut instance, mut problems) = (Instance::new(network), Problems::new(label));
    let refusals = changes.into_iter().filter_map(|(round, change, place)| {
        let change = as_the_papers(change, instance.last());
        let error = instance.add_change(round, change).err()?;
        Some((place, explain(&error, instance.last())))
    });
    refusals.take(MAX_REFUSALS).for_each(|(place, cause)| problems.add(place, cause));
    problems.finish().map(|()| instance)
}

/// A producer's new amount is the paper's change of ratio, if it is whole.
fn as_the_papers(change: Change, network: &Network) -> Change {
    let Change::Amount { agent, good, to } = change else { return change };
    let is_consumer = network.find_agent(&agent).is_some_and(|id| !network.is_producer(id));
    match u32::try_from(to.micros() / Amount::SCALE) {
        Ok(whole) if Amount::from(whole) == to && !is_consumer => {
            Change::Ratio { agent, good, to: whole }
        }
        _ => Change::Amount { agent, good, to },
    }
}

fn check_work(changes: usize, network: &Network, label: &str) -> Result<(), ReadError> {
    // Any of the changes may add an agent.
    let entries = network.agent_count() + network.terms().ratios.len() + changes;
    if changes.saturating_mul(entries) <= MAX_CHECKED_ENTRIES {
        return Ok(());
    }
    let cause = format!(
        "has too many changes ({changes}); changes x (agents + inputs + changes) may be at most \
         {MAX_CHECKED_ENTRIES}"
    );
    Err(ReadError::new(label, cause))
}

fn listed_changes(root: &Node<'_>, problems: &mut Problems) -> Option<Vec<(u32, Change, Place)>> {
    let fields = root.fields("the file", &["changes"], problems)?;
    let nodes = fields.require("changes", "the file", problems)?.list("changes", problems)?;
    let timed_change = |node: &Node<'_>| {
        let fields = node.unchecked_fields("a change", problems)?;
        let round = fields.require("round", "the change", problems);
        let round = round.and_then(|round| round.whole("the round", problems));
        let kind = fields.require("kind", "the change", problems)?.text("the kind", problems)?;
        let change = change(node, kind, problems)?;
        Some((round?, change, node.place))
    };
    Some(nodes.iter().filter_map(timed_change).collect())
}

fn change(node: &Node<'_>, kind: &str, problems: &mut Problems) -> Option<Change> {
    let keys: &[&str] = match kind {
        "add-producer" => {
            return Some(Change::AddProducer(
                newcomer(node, Role::Producer, problems)?.to_producer()?,
            ));
        }
        "add-consumer" => {
            return Some(Change::AddConsumer(
                newcomer(node, Role::Consumer, problems)?.to_consumer()?,
            ));
        }
        "remove-producer" | "remove-consumer" => &["round", "kind", "agent"],
        "cost" | "value" | "capacity" | "demand" => &["round", "kind", "agent", "to"],
        "ratio" => &["round", "kind", "agent", "good", "to"],
        _ => {
            problems
                .add(node.place, format!("unknown kind {kind:?}; {}", suggestion(kind, &KINDS)));
            return None;
        }
    };
    let what = format!("the {kind} change");
    let fields = node.fields(&what, keys, problems)?;
    let name = |key, problems: &mut Problems| {
        Some(fields.require(key, &what, problems)?.text(key, problems)?.to_owned())
    };
    let agent = name("agent", problems)?;
    let new = format!("{agent}'s new {kind}");
    let money = |problems: &mut _| fields.require("to", &what, problems)?.money(&new, problems);
    let whole = |problems: &mut _| fields.require("to", &what, problems)?.quantity(&new, problems);
    Some(match kind {
        "cost" => Change::Cost { agent, to: money(problems)? },
        "value" => Change::Value { agent, to: money(problems)? },
        "capacity" => Change::Capacity { agent, to: whole(problems)? },
        "demand" => Change::Demand { agent, to: whole(problems)? },
        "ratio" => {
            let good = name("good", problems)?;
            let to = fields.require("to", &what, problems)?.amount(&new, problems)?;
            Change::Amount { agent, good, to }
        }
        "remove-producer" => Change::RemoveProducer { agent },
        _ => Change::RemoveConsumer { agent },
    })
}

/// Nothing is drawn for an agent that joins, so it must state all its numbers.
fn newcomer(node: &Node<'_>, role: Role, problems: &mut Problems) -> Option<DraftAgent> {
    let keys = [&["round", "kind"], document::keys(role)].concat();
    let agent = document::agent(node, role, &keys, problems)?;
    let fields = node.unchecked_fields("a change", problems)?;
    if agent.situation.as_ref().is_some_and(|situation| situation.terms.is_some()) {
        problems.add(
            node.place,
            format_args!("each of {}'s terms must be a number, not a list", agent.name),
        );
    }
    let required: &[_] = if role == Role::Producer { &["cost", "capacity"] } else { &["demand"] };
    for key in required {
        fields.require(key, &agent.name, problems);
    }
    if let Some(Node { place, value: Value::List(goods) }) = fields.get("inputs")
        && !goods.is_empty()
    {
        let cause = format!("{} has no ratios; write its inputs as {{ good = 1 }}", agent.name);
        problems.add(*place, cause);
    }
    Some(agent)
}

/// Adds what the user may have meant to the engine's reason.
fn explain(error: &ChangeError, network: &Network) -> String {
    let meant = match error {
        ChangeError::Nobody { agent, .. } => match network.find_agent(agent) {
            Some(id) if network.is_producer(id) => return format!("{error}; it is a producer"),
            Some(_) => return format!("{error}; it is a consumer"),
            None => nearest(agent, network.agents().map(|id| network.agent_name(id))),
        },
        ChangeError::NoSuchInput { agent, good } => network.find_agent(agent).and_then(|id| {
            nearest(good, network.inputs(id).map(|(input, _)| network.good_name(input)))
        }),
        _ => None,
    };
    let reason = error.to_string().replace('\n', "; ");
    meant.map_or_else(|| reason.clone(), |meant| format!("{reason}; did you mean {meant:?}?"))
}

/// An instance's changes as a file that [`read_changes`] reads back.
pub fn changes_to_toml(instance: &Instance) -> String {
    let line = |(round, change): &(u32, Change)| {
        let (kind, details) = describe(change);
        let when = [("round", round.to_string()), ("kind", quoted(kind))];
        format!("  {},\n", inline(Syntax::Toml, when.into_iter().chain(details)))
    };
    format!("changes = [\n{}]\n", instance.changes().iter().map(line).collect::<String>())
}

fn describe(change: &Change) -> (&'static str, Vec<(&'static str, String)>) {
    let set =
        |agent: &str, to: &dyn ToString| vec![("agent", quoted(agent)), ("to", to.to_string())];
    let ratio = |agent: &str, good: &str, to: &dyn ToString| {
        ("ratio", vec![("agent", quoted(agent)), ("good", quoted(good)), ("to", to.to_string())])
    };
    match change {
        Change::Cost { agent, to } => ("cost", set(agent, to)),
        Change::Value { agent, to } => ("value", set(agent, to)),
        Change::Capacity { agent, to } => ("capacity", set(agent, &quantity(*to))),
        Change::Demand { agent, to } => ("demand", set(agent, &quantity(*to))),
        Change::Ratio { agent, good, to } => ratio(agent, good, to),
        Change::Amount { agent, good, to } => ratio(agent, good, to),
        Change::AddProducer(new) => ("add-producer", entries(Syntax::Toml, &new.into())),
        Change::AddConsumer(new) => ("add-consumer", entries(Syntax::Toml, &new.into())),
        Change::RemoveProducer { agent } => ("remove-producer", vec![("agent", quoted(agent))]),
        Change::RemoveConsumer { agent } => ("remove-consumer", vec![("agent", quoted(agent))]),
        _ => unreachable!("a new kind of change needs a form in files: {change:?}"),
    }
}
