//! Networks in TOML and JSON.

use chainsum_engine::{Amount, Money, NoSurplus};

use super::layout::{self, Numbers};
use crate::draft::{Draft, DraftAgent, Item, name_fits};
use crate::origin::AgentPlaces;
use crate::source::{Fields, Node, Problems, Value};
use crate::stated::Role;
use crate::written::draft::Situation;
use crate::written::{PeriodTerms, Series};

pub(super) const KEYS: [&str; 9] = [
    "name",
    "producers",
    "consumers",
    "no_surplus",
    "periods",
    "lanes",
    "stocks",
    "places",
    "resources",
];

pub(super) fn read(root: &Node<'_>, problems: &mut Problems) -> Draft {
    let mut draft = Draft::default();
    let Some(fields) = root.fields("the network", &KEYS, problems) else {
        return draft;
    };
    let name = fields.get("name").and_then(|name| name.text("the network's name", problems));
    draft.name = name.map(str::to_owned);
    for (key, role) in [("producers", Role::Producer), ("consumers", Role::Consumer)] {
        let nodes = fields.get(key).and_then(|list| list.list(key, problems)).unwrap_or_default();
        let keys = [keys(role), planning_keys(role)].concat();
        draft.agents.extend(nodes.iter().filter_map(|node| agent(node, role, &keys, problems)));
    }
    if let Some(node) = fields.get("no_surplus") {
        (draft.no_surplus, draft.no_surplus_at) = (no_surplus(node, problems), node.place);
    }
    Draft { layout: layout::read(fields, problems), ..draft }
}

fn no_surplus(node: &Node<'_>, problems: &mut Problems) -> NoSurplus {
    match &node.value {
        Value::Flag(true) => NoSurplus::All,
        Value::Flag(false) => NoSurplus::default(),
        Value::List(goods) => {
            let names = goods.iter().filter_map(|good| good.text("a good in no_surplus", problems));
            NoSurplus::Goods(names.map(str::to_owned).collect())
        }
        _ => node.mismatch("no_surplus", "a list of goods, or true", problems).unwrap_or_default(),
    }
}

pub(crate) fn keys(role: Role) -> &'static [&'static str] {
    match role {
        Role::Producer => {
            &["name", "output", "outputs", "inputs", "cost", "capacity", "fixed_cost", "minimum"]
        }
        Role::Consumer => &["name", "good", "inputs", "value", "demand", "fixed_cost", "minimum"],
    }
}

/// The further keys, which an agent that joins during a run does not have.
fn planning_keys(role: Role) -> &'static [&'static str] {
    let keys = &["required", "place", "fixed_inputs", "time"];
    if role == Role::Producer { keys } else { &keys[..3] }
}

/// Reads an agent from a node that may have these `keys`.
pub(crate) fn agent(
    node: &Node<'_>,
    role: Role,
    keys: &[&str],
    problems: &mut Problems,
) -> Option<DraftAgent> {
    let unnamed = if role == Role::Producer { "a producer" } else { "a consumer" };
    let stated_name = node.unchecked_fields(unnamed, problems)?.get("name").and_then(Node::as_text);
    let who = stated_name.filter(|name| !name.trim().is_empty()).unwrap_or(unnamed);
    if !name_fits(who, node.place, problems) {
        return None;
    }
    let fields = node.fields(who, keys, problems)?;
    let [good_key, price_key, quantity_key] = role.keys();

    let name = fields.require("name", who, problems);
    let name = name.and_then(|name| name.text(format_args!("{who}'s name"), problems));
    let (outputs, inputs) = match role {
        Role::Producer => {
            let inputs = fields.get("inputs").map(|inputs| items(inputs, who, "inputs", problems));
            (
                own_goods(fields, [good_key, "outputs"], who, problems),
                Some(inputs.unwrap_or_default()),
            )
        }
        Role::Consumer => {
            (Some(Vec::new()), own_goods(fields, [good_key, "inputs"], who, problems))
        }
    };
    let fixed_inputs =
        fields.get("fixed_inputs").map(|it| items(it, who, "fixed_inputs", problems));
    let mut numbers = Numbers { fields, who, problems };
    let (mut price, quantity) = (numbers.money(price_key), numbers.quantity(quantity_key));
    let (fixed_cost, minimum) = (numbers.money("fixed_cost"), numbers.minimum());
    let required = numbers.required();
    let mut situation = Situation {
        place: numbers.name("place"),
        time: numbers.whole("time"),
        fixed_inputs: fixed_inputs.unwrap_or_default(),
        terms: None,
    };
    if role == Role::Consumer && fields.get(price_key).is_none() {
        if required.as_ref().is_none_or(|levels| *levels == Series::Same(0)) {
            fields.require(price_key, who, problems);
        }
        price = Some(Series::Same(Money::ZERO));
    }
    if [&price, &fixed_cost].into_iter().any(is_list)
        || [&quantity, &minimum, &required].into_iter().any(is_list)
    {
        let usual = PeriodTerms::default();
        situation.terms = Some(PeriodTerms {
            price: price.clone().unwrap_or(usual.price),
            quantity: quantity.clone().unwrap_or(Series::Same(0)),
            fixed_cost: fixed_cost.clone().unwrap_or(usual.fixed_cost),
            minimum: minimum.clone().unwrap_or(usual.minimum),
            required: required.clone().unwrap_or(usual.required),
        });
    }

    let place = |key| fields.get(key).unwrap_or(node).place;
    let places = AgentPlaces {
        name: place("name"),
        good: place(good_key),
        price: place(price_key),
        quantity: place(quantity_key),
        fixed_cost: place("fixed_cost"),
        minimum: place("minimum"),
        required: place("required"),
        ..AgentPlaces::default()
    };
    Some(DraftAgent {
        role,
        name: name?.to_owned(),
        outputs: outputs?,
        inputs: inputs?,
        price: first(price),
        quantity: first(quantity),
        fixed_cost: first(fixed_cost),
        minimum: first(minimum),
        required: first(required),
        situation: situation.unless_plain(),
        places,
    })
}

fn is_list<T>(numbers: &Option<Series<T>>) -> bool {
    matches!(numbers, Some(Series::Each(_)))
}

fn first<T: Copy + PartialEq + Default>(numbers: Option<Series<T>>) -> Option<T> {
    Some(numbers?.stated().first().copied().unwrap_or_default())
}

/// What a producer makes or a consumer takes, under the key for one good or that for several.
fn own_goods(
    fields: Fields<'_>,
    [one, several]: [&str; 2],
    who: &str,
    problems: &mut Problems,
) -> Option<Vec<Item>> {
    let listed = fields.get(several).map(|node| (node, items(node, who, several, problems)));
    match (fields.get(one), listed.filter(|(_, items)| !items.is_empty())) {
        (None, Some((_, items))) => Some(items),
        (Some(_), Some((node, _))) => {
            let cause = format!(
                "{who} has both {one:?} and {several:?}; list all its goods in {several:?}"
            );
            problems.add(node.place, cause);
            None
        }
        (_, None) => {
            let node = fields.require(one, who, problems)?;
            let good = node.text(format_args!("{who}'s {one}"), problems)?;
            Some(vec![Item::new(good, Some(Amount::ONE), node.place)])
        }
    }
}

/// A list gives no amounts: those of inputs are then left open, and those of outputs are 1.
fn items(node: &Node<'_>, who: &str, key: &str, problems: &mut Problems) -> Vec<Item> {
    let (noun, amount_of, unstated) = match key {
        "inputs" => ("input", "ratio for", None),
        "fixed_inputs" => ("input", "fixed input", Some(Amount::ONE)),
        _ => ("output", "amount of", Some(Amount::ONE)),
    };
    match &node.value {
        Value::List(goods) => {
            let item = |good: &Node<'_>| {
                let name = good.text(format_args!("an {noun} of {who}"), problems)?;
                Some(Item::new(name, unstated, good.place))
            };
            goods.iter().filter_map(item).collect()
        }
        Value::Table(amounts) => amounts
            .iter()
            .map(|(good, node)| {
                let amount = node.amount(format_args!("{who}'s {amount_of} {good:?}"), problems);
                Item::new(&**good, amount.or(Some(Amount::ONE)), node.place)
            })
            .collect(),
        _ => {
            let expected = "a table of goods and ratios, or a list of goods";
            node.mismatch(format_args!("{who}'s {key}"), expected, problems).unwrap_or_default()
        }
    }
}
