//! Networks as TOML and JSON, an agent to a line.

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{Money, Network, NoSurplus};

use crate::source::Syntax;
use crate::stated::{Role, StatedAgent, quantity_text};

const LISTS: [(&str, Role); 2] = [("producers", Role::Producer), ("consumers", Role::Consumer)];

pub(crate) fn toml<'a>(network: &Network, agents: impl Iterator<Item = StatedAgent<'a>>) -> String {
    let mut text = format!("name = {}\n", quoted(network.name()));
    text.extend(no_surplus(network).map(|goods| format!("no_surplus = {goods}\n")));
    let mut agents = agents.peekable();
    for (key, role) in LISTS {
        text += &format!("\n{key} = [\n");
        while let Some(agent) = agents.next_if(|agent| agent.role == role) {
            text += &format!("  {},\n", inline(Syntax::Toml, entries(Syntax::Toml, &agent)));
        }
        text += "]\n";
    }
    text
}

pub(crate) fn json<'a>(network: &Network, agents: impl Iterator<Item = StatedAgent<'a>>) -> String {
    let mut text = format!("{{\n  \"name\": {}", quoted(network.name()));
    text.extend(no_surplus(network).map(|goods| format!(",\n  \"no_surplus\": {goods}")));
    let mut agents = agents.peekable();
    for (key, role) in LISTS {
        text += &format!(",\n  \"{key}\": [");
        let mut separator = "\n    ";
        while let Some(agent) = agents.next_if(|agent| agent.role == role) {
            text += std::mem::replace(&mut separator, ",\n    ");
            text += &inline(Syntax::Json, entries(Syntax::Json, &agent));
        }
        text += "\n  ]";
    }
    text + "\n}\n"
}

fn no_surplus(network: &Network) -> Option<String> {
    match network.no_surplus() {
        NoSurplus::All => Some("true".to_owned()),
        NoSurplus::Goods(goods) if goods.is_empty() => None,
        NoSurplus::Goods(goods) => Some(list(goods.iter().map(String::as_str))),
    }
}

/// An agent's keys, each with its value already written out.
pub(crate) fn entries(syntax: Syntax, agent: &StatedAgent<'_>) -> Vec<(&'static str, String)> {
    let [good_key, price_key, quantity_key] = agent.role.keys();
    let mut entries = vec![("name", quoted(agent.name))];
    if let Some(good) = agent.single_good() {
        entries.push((good_key, quoted(good)));
    } else if agent.role == Role::Producer {
        let amounts = agent.outputs.iter().map(|&(good, amount)| (good, amount.to_string()));
        entries.push(("outputs", inline(syntax, amounts)));
    }
    let inputs = agent.listed_inputs();
    if agent.has_open_ratios() {
        entries.push(("inputs", list(inputs.iter().map(|&(good, _)| good))));
    } else if !inputs.is_empty() {
        let ratios = inputs.iter().filter_map(|&(good, ratio)| Some((good, ratio?.to_string())));
        entries.push(("inputs", inline(syntax, ratios)));
    }
    entries.extend(agent.price.map(|price| (price_key, price.to_string())));
    entries.extend(agent.quantity.map(|limit| (quantity_key, quantity(limit))));
    if agent.fixed_cost != Money::ZERO {
        entries.push(("fixed_cost", agent.fixed_cost.to_string()));
    }
    if agent.minimum > 0 {
        entries.push(("minimum", agent.minimum.to_string()));
    }
    entries
}

pub(crate) fn quantity(quantity: u32) -> String {
    let text = quantity_text(quantity);
    if quantity == UNLIMITED { quoted(&text) } else { text }
}

fn list<'a>(names: impl Iterator<Item = &'a str>) -> String {
    format!("[{}]", names.map(quoted).collect::<Vec<_>>().join(", "))
}

/// Keys and their values on one line.
pub(crate) fn inline<'a>(
    syntax: Syntax,
    entries: impl IntoIterator<Item = (&'a str, String)>,
) -> String {
    let is_bare =
        |key: &str| key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    let entry = |(key, value): (&str, String)| match syntax {
        Syntax::Toml if is_bare(key) => format!("{key} = {value}"),
        Syntax::Toml => format!("{} = {value}", quoted(key)),
        Syntax::Json => format!("{}: {value}", quoted(key)),
    };
    format!("{{ {} }}", entries.into_iter().map(entry).collect::<Vec<_>>().join(", "))
}

/// A string for both syntaxes: TOML reads every escape that JSON writes, and also forbids DEL.
pub(crate) fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7F}', "\\u007f")
}
