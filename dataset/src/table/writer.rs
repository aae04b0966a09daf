//! A network as tables.

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{Amount, Money, NoSurplus};

use super::headings::COLUMNS;
use super::names::{is_fragile, is_fragile_input, is_total, quoted_if, tempts_spreadsheet};
use super::network_reader::EVERY_GOOD;
use super::numeral::{Mark, Numeral};
use super::planning;
use crate::stated::{StatedAgent, quantity_text};
use crate::write::xlsx::{Typed, workbook};
use crate::{Format, Template};

/// The columns that hold numbers.
const NUMBERS: &str =
    "price quantity fixed_cost minimum required time cost capacity holding_cost on_hand final";

/// A row's cells, each with its heading. A further column is left out if all its cells are empty.
pub(super) type Cells = Vec<(&'static str, String)>;

/// Writes the tables and reads them back, so that a name which they cannot hold is refused, not lost.
pub(crate) fn write(template: &Template, format: Format) -> Result<Vec<u8>, String> {
    let (label, spelling) = (format!("network.{}", format.extension()), Spelling(format));
    let refuse = |cause: &dyn std::fmt::Display| {
        let extension = format.extension();
        format!(".{extension} cannot hold this network ({cause}); use .toml or .json")
    };
    let tables = match template.expansion() {
        Some(expansion) => planning::writer::tables(expansion.written(), spelling),
        None => vec![("network", flat(template, spelling))],
    };
    if let Some((name, _)) = tables.get(1).filter(|_| format != Format::Xlsx) {
        let extension = format.extension();
        return Err(format!(
            ".{extension} holds one table, and the {name} need their own; use .xlsx, .toml or .json"
        ));
    }
    let mut tables = tables.into_iter().map(|(name, rows)| (name, under_header(name, rows)));
    let bytes = match format {
        Format::Xlsx => workbook(tables.map(|(name, rows)| (name, typed(rows))))
            .map_err(|error| refuse(&error))?,
        _ => delimited(tables.next().into_iter().flat_map(|(_, rows)| rows), format)
            .map_err(|error| refuse(&error))?,
    };
    let copy = crate::parse(&bytes, &label).map_err(|error| refuse(&error))?;
    match difference(template, &copy) {
        Some(cause) => Err(refuse(&cause)),
        None => Ok(bytes),
    }
}

fn difference(template: &Template, copy: &Template) -> Option<String> {
    if template.expansion().is_some() {
        let (text, copied) = (template.to_json(), copy.to_json());
        let changed = text.lines().zip(copied.lines()).find(|(line, copied)| line != copied);
        return changed
            .map(|(line, _)| format!("{} would change", line.trim().trim_end_matches(',')));
    }
    let mut copied = copy.stated_agents();
    if let Some(agent) =
        template.stated_agents().find(|agent| copied.next().as_ref() != Some(agent))
    {
        return Some(format!("a name in the row of {:?} would change", agent.name));
    }
    let (copy, network) = (copy.network(), template.network());
    ((copy.name(), copy.no_surplus()) != (network.name(), network.no_surplus()))
        .then(|| "its own name, or one in no_surplus, would change".to_owned())
}

fn flat(template: &Template, spelling: Spelling) -> Vec<Cells> {
    let network = template.network();
    let mut rows: Vec<_> = template.stated_agents().map(|agent| spelling.agent(&agent)).collect();
    if let Some(first) = rows.first_mut() {
        first.extend(spelling.network(network.name(), network.no_surplus()));
    }
    rows
}

/// The first row has every heading.
fn under_header(name: &str, rows: Vec<Cells>) -> impl Iterator<Item = Vec<String>> + use<> {
    let is_used = |heading: &&str| {
        let is_filled = |(key, text): &(&str, String)| key == heading && !text.is_empty();
        name == "network" && COLUMNS.contains(heading) || rows.iter().flatten().any(is_filled)
    };
    let first =
        rows.first().map_or(COLUMNS.to_vec(), |row| row.iter().map(|cell| cell.0).collect());
    let headings: Vec<_> = first.into_iter().filter(is_used).collect();
    let header = headings.iter().map(|&heading| heading.to_owned()).collect();
    std::iter::once(header).chain(rows.into_iter().map(move |mut row| {
        let mut take = |heading| {
            row.iter_mut().find(|cell| cell.0 == heading).map(|cell| std::mem::take(&mut cell.1))
        };
        headings.iter().map(|&heading| take(heading).unwrap_or_default()).collect()
    }))
}

pub(super) fn required(level: u32) -> String {
    match level {
        0 => String::new(),
        UNLIMITED => "yes".to_owned(),
        level => level.to_string(),
    }
}

/// How a format writes names and numbers, so that they are read back as they were.
#[derive(Clone, Copy)]
pub(super) struct Spelling(Format);

impl Spelling {
    pub fn name(self, name: &str) -> String {
        quoted_if(needs_quotes(name, self.0), name).into_owned()
    }

    pub fn money(self, money: Money) -> String {
        unambiguous(money.to_string(), self.0 == Format::Tsv)
    }

    pub fn fixed_cost(self, cost: Money) -> String {
        if cost == Money::ZERO { String::new() } else { self.money(cost) }
    }

    pub fn agent(self, agent: &StatedAgent<'_>) -> Cells {
        let good = agent.single_good();
        let outputs = agent.outputs.iter().filter(|_| good.is_none());
        vec![
            ("name", self.name(agent.name)),
            ("role", agent.role.word().to_owned()),
            ("good", good.map(|good| self.name(good)).unwrap_or_default()),
            ("inputs", self.list(agent.listed_inputs().iter().copied())),
            ("price", agent.price.map(|price| self.money(price)).unwrap_or_default()),
            ("quantity", agent.quantity.map(quantity_text).unwrap_or_default()),
            ("outputs", self.list(outputs.map(|&(good, amount)| (good, Some(amount))))),
            ("fixed_cost", self.fixed_cost(agent.fixed_cost)),
            ("minimum", if agent.minimum > 0 { agent.minimum.to_string() } else { String::new() }),
            ("required", required(agent.required)),
        ]
    }

    /// The cells that only the first row has.
    pub fn network(self, name: &str, no_surplus: &NoSurplus) -> Cells {
        let goods = match no_surplus {
            NoSurplus::All => EVERY_GOOD.to_owned(),
            NoSurplus::Goods(goods) => self.names(goods.iter().map(String::as_str)),
        };
        vec![("no_surplus", goods), ("network_name", self.name(name))]
    }

    pub fn list<'a>(self, items: impl Iterator<Item = (&'a str, Option<Amount>)>) -> String {
        let item = |(good, amount): (&str, Option<Amount>)| {
            let good = quoted_if(needs_quotes(good, self.0) || is_fragile_input(good), good);
            match amount {
                None => format!("{good}:?"),
                Some(Amount::ONE) => good.into_owned(),
                Some(amount) => {
                    format!("{good}:{}", unambiguous(amount.to_string(), self.0 != Format::Csv))
                }
            }
        };
        items.map(item).collect::<Vec<_>>().join(" | ")
    }

    /// A list with no amounts.
    pub fn names<'a>(self, names: impl Iterator<Item = &'a str>) -> String {
        let is_word = |name: &str| ["yes", "no"].iter().any(|word| word.eq_ignore_ascii_case(name));
        let is_odd =
            |name| needs_quotes(name, Format::Csv) || is_fragile_input(name) || is_word(name);
        names.map(|name| quoted_if(is_odd(name), name)).collect::<Vec<_>>().join(" | ")
    }
}

/// A worksheet's cells have types, so only delimited text is open to a spreadsheet's guesses.
fn needs_quotes(name: &str, format: Format) -> bool {
    name.is_empty()
        || is_fragile(name)
        || is_total(name)
        || format != Format::Xlsx && tempts_spreadsheet(name)
}

/// Only commas between cells tell that the point in `1.216` is decimal. So does a fourth decimal.
fn unambiguous(number: String, is_needed: bool) -> String {
    let is_doubtful =
        || Numeral::read(&number).is_some_and(|read| read.mark == Mark::Doubtful('.'));
    if is_needed && is_doubtful() { number + "0" } else { number }
}

fn delimited(rows: impl Iterator<Item = Vec<String>>, format: Format) -> csv::Result<Vec<u8>> {
    let separator = if format == Format::Tsv { b'\t' } else { b',' };
    let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row)?;
    }
    let text = writer.into_inner().map_err(csv::IntoInnerError::into_error)?;
    // Without a byte-order mark, Excel takes UTF-8 for its own code page.
    Ok(if text.is_ascii() { text } else { ["\u{FEFF}".as_bytes(), &text].concat() })
}

fn typed(rows: impl Iterator<Item = Vec<String>>) -> impl Iterator<Item = Vec<Typed>> {
    let mut is_number = Vec::new();
    rows.map(move |cells| {
        if is_number.is_empty() {
            is_number =
                cells.iter().map(|heading| NUMBERS.split(' ').any(|it| it == heading)).collect();
        }
        let typed =
            |(text, &is_number)| if is_number { Typed::Number(text) } else { Typed::Text(text) };
        cells.into_iter().zip(&is_number).map(typed).collect()
    })
}
