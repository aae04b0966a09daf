//! Networks in TOML and JSON.

use chainsum_engine::{Amount, NoSurplus};

use crate::draft::{Draft, DraftAgent, Item, name_fits};
use crate::origin::AgentPlaces;
use crate::source::{Fields, Node, Problems, Value};
use crate::stated::Role;

pub(super) const KEYS: [&str; 4] = ["name", "producers", "consumers", "no_surplus"];

pub(super) fn read(root: &Node<'_>, problems: &mut Problems) -> Draft {
    let mut draft = Draft::default();
    let Some(fields) = root.fields("the network", &KEYS, problems) else {
        return draft;
    };
    let name = fields.get("name").and_then(|name| name.text("the network's name", problems));
    draft.name = name.map(str::to_owned);
    for (key, role) in [("producers", Role::Producer), ("consumers", Role::Consumer)] {
        let nodes = fields.get(key).and_then(|list| list.list(key, problems)).unwrap_or_default();
        draft
            .agents
            .extend(nodes.iter().filter_map(|node| agent(node, role, keys(role), problems)));
    }
    if let Some(node) = fields.get("no_surplus") {
        (draft.no_surplus, draft.no_surplus_at) = (no_surplus(node, problems), node.place);
    }
    draft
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
    let price = match role {
        Role::Producer => fields.get(price_key),
        Role::Consumer => fields.require(price_key, who, problems),
    };
    let price = price.and_then(|price| price.money(format_args!("{who}'s {price_key}"), problems));
    let quantity = fields
        .get(quantity_key)
        .and_then(|quantity| quantity.quantity(format_args!("{who}'s {quantity_key}"), problems));
    let fixed_cost = fields.get("fixed_cost");
    let fixed_cost =
        fixed_cost.and_then(|cost| cost.money(format_args!("{who}'s fixed_cost"), problems));
    let minimum = fields.get("minimum");
    let minimum = minimum.and_then(|least| least.whole(format_args!("{who}'s minimum"), problems));

    let place = |key| fields.get(key).unwrap_or(node).place;
    let places = AgentPlaces {
        name: place("name"),
        good: place(good_key),
        price: place(price_key),
        quantity: place(quantity_key),
        fixed_cost: place("fixed_cost"),
        minimum: place("minimum"),
        ..AgentPlaces::default()
    };
    let (name, outputs, inputs) = (name?.to_owned(), outputs?, inputs?);
    Some(DraftAgent { role, name, outputs, inputs, price, quantity, fixed_cost, minimum, places })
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
