//! Networks as TOML and JSON, an agent to a line.

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{Money, Network, NoSurplus};

use crate::source::Syntax;
use crate::stated::{Role, StatedAgent, quantity_text};

/// Keys, each with its value already written out.
pub(crate) type Entries = Vec<(&'static str, String)>;

/// A document that is being written. Its plain keys come before its lists.
pub(super) struct Document {
    syntax: Syntax,
    text: String,
}

impl Document {
    pub fn new(syntax: Syntax, name: &str) -> Self {
        let text = match syntax {
            Syntax::Toml => format!("name = {}\n", quoted(name)),
            Syntax::Json => format!("{{\n  \"name\": {}", quoted(name)),
        };
        Self { syntax, text }
    }

    pub fn key(&mut self, key: &str, value: Option<String>) {
        self.text.extend(value.map(|value| match self.syntax {
            Syntax::Toml => format!("{key} = {value}\n"),
            Syntax::Json => format!(",\n  \"{key}\": {value}"),
        }));
    }

    pub fn list(&mut self, key: &str, items: impl Iterator<Item = Entries>) {
        let Self { syntax, text } = self;
        let lines = items.map(|entries| inline(*syntax, entries));
        if *syntax == Syntax::Toml {
            *text += &format!("\n{key} = [\n");
            text.extend(lines.map(|line| format!("  {line},\n")));
            *text += "]\n";
        } else {
            *text += &format!(",\n  \"{key}\": [");
            for (index, line) in lines.enumerate() {
                text.extend([if index == 0 { "\n    " } else { ",\n    " }, &line]);
            }
            *text += "\n  ]";
        }
    }

    pub fn finish(self) -> String {
        if self.syntax == Syntax::Toml { self.text } else { self.text + "\n}\n" }
    }
}

pub(crate) fn flat<'a>(
    network: &Network,
    agents: impl Iterator<Item = StatedAgent<'a>>,
    syntax: Syntax,
) -> String {
    let (mut document, mut agents) = (Document::new(syntax, network.name()), agents.peekable());
    document.key("no_surplus", no_surplus(network.no_surplus()));
    for (key, role) in [("producers", Role::Producer), ("consumers", Role::Consumer)] {
        let of_role = std::iter::from_fn(|| agents.next_if(|agent| agent.role == role));
        document.list(key, of_role.map(|agent| entries(syntax, &agent)));
    }
    document.finish()
}

pub(super) fn no_surplus(no_surplus: &NoSurplus) -> Option<String> {
    match no_surplus {
        NoSurplus::All => Some("true".to_owned()),
        NoSurplus::Goods(goods) if goods.is_empty() => None,
        NoSurplus::Goods(goods) => Some(list(goods.iter().map(String::as_str))),
    }
}

/// What an agent makes and uses.
pub(super) fn goods(syntax: Syntax, agent: &StatedAgent<'_>) -> Entries {
    let ([good_key, ..], mut entries) = (agent.role.keys(), Vec::new());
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
    entries
}

pub(crate) fn entries(syntax: Syntax, agent: &StatedAgent<'_>) -> Entries {
    let [_, price_key, quantity_key] = agent.role.keys();
    let mut entries = vec![("name", quoted(agent.name))];
    entries.extend(goods(syntax, agent));
    entries.extend(agent.price.map(|price| (price_key, price.to_string())));
    entries.extend(agent.quantity.map(|limit| (quantity_key, quantity(limit))));
    if agent.fixed_cost != Money::ZERO {
        entries.push(("fixed_cost", agent.fixed_cost.to_string()));
    }
    if agent.minimum > 0 {
        entries.push(("minimum", agent.minimum.to_string()));
    }
    if agent.required > 0 {
        entries.push(("required", required(agent.required)));
    }
    entries
}

pub(crate) fn required(level: u32) -> String {
    if level == UNLIMITED { "true".to_owned() } else { level.to_string() }
}

pub(crate) fn quantity(quantity: u32) -> String {
    let text = quantity_text(quantity);
    if quantity == UNLIMITED { quoted(&text) } else { text }
}

pub(super) fn list<'a>(names: impl Iterator<Item = &'a str>) -> String {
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
