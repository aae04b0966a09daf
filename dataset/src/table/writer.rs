//! A network as a table.

use chainsum_engine::{Amount, Money, NoSurplus};

use super::headings::COLUMNS;
use super::names::{is_fragile, is_fragile_input, quoted_if, tempts_spreadsheet};
use super::network_reader::EVERY_GOOD;
use super::numeral::{Mark, Numeral};
use crate::stated::quantity_text;
use crate::write::xlsx::{Typed, workbook};
use crate::{Format, Template};

/// These follow [`COLUMNS`], where a network has anything for them.
const FURTHER: [&str; 5] = ["outputs", "fixed_cost", "minimum", "no_surplus", "network_name"];
const NUMBERS: [&str; 4] = ["price", "quantity", "fixed_cost", "minimum"];

/// Writes the table and reads it back, so that a name which it cannot hold is refused, not lost.
pub(crate) fn write(template: &Template, format: Format) -> Result<Vec<u8>, String> {
    let label = format!("network.{}", format.extension());
    let refuse = |cause: &dyn std::fmt::Display| {
        let extension = format.extension();
        format!(".{extension} cannot hold this network ({cause}); use .toml or .json")
    };
    let bytes = match format {
        Format::Xlsx => workbook([("network", typed(rows(template, format)))])
            .map_err(|error| refuse(&error))?,
        _ => delimited(rows(template, format), format).map_err(|error| refuse(&error))?,
    };
    let copy = crate::parse(&bytes, &label).map_err(|error| refuse(&error))?;
    let mut copied = copy.stated_agents();
    if let Some(agent) =
        template.stated_agents().find(|agent| copied.next().as_ref() != Some(agent))
    {
        return Err(refuse(&format_args!("a name in the row of {:?} would change", agent.name)));
    }
    let (copy, network) = (copy.network(), template.network());
    if (copy.name(), copy.no_surplus()) != (network.name(), network.no_surplus()) {
        return Err(refuse(&"its own name, or one in no_surplus, would change"));
    }
    Ok(bytes)
}

fn rows(template: &Template, format: Format) -> impl Iterator<Item = Vec<String>> {
    let network = template.network();
    let any = |has: &dyn Fn(_) -> bool| network.agents().any(has);
    let has_further = [
        any(&|agent| {
            network.outputs(agent).enumerate().any(|(at, o)| at > 0 || o.1 != Amount::ONE)
        }),
        any(&|agent| network.fixed_cost(agent) != Money::ZERO),
        any(&|agent| network.minimum(agent) > 0),
        *network.no_surplus() != NoSurplus::default(),
        true,
    ];
    let row = move |plain: [String; 6], further: [String; 5]| {
        let further =
            further.into_iter().zip(has_further).filter_map(|(cell, has)| has.then_some(cell));
        plain.into_iter().chain(further).collect()
    };
    let agents = template.stated_agents().enumerate().map(move |(index, agent)| {
        let name = |name| quoted_if(needs_quotes(name, format), name).into_owned();
        let money = |money: Money| unambiguous(money.to_string(), format == Format::Tsv);
        let good = agent.single_good();
        let outputs = agent.outputs.iter().filter(|_| good.is_none());
        let cell = |is_filled: bool, text: &dyn Fn() -> String| {
            if is_filled { text() } else { String::new() }
        };
        let plain = [
            name(agent.name),
            agent.role.word().to_owned(),
            good.map(name).unwrap_or_default(),
            list(agent.listed_inputs().iter().copied(), format),
            agent.price.map(money).unwrap_or_default(),
            agent.quantity.map(quantity_text).unwrap_or_default(),
        ];
        let further = [
            list(outputs.map(|&(good, amount)| (good, Some(amount))), format),
            cell(agent.fixed_cost != Money::ZERO, &|| money(agent.fixed_cost)),
            cell(agent.minimum > 0, &|| agent.minimum.to_string()),
            cell(index == 0, &|| no_surplus(network.no_surplus())),
            cell(index == 0, &|| name(network.name())),
        ];
        row(plain, further)
    });
    std::iter::once(row(COLUMNS.map(str::to_owned), FURTHER.map(str::to_owned))).chain(agents)
}

/// A worksheet's cells have types, so only delimited text is open to a spreadsheet's guesses.
fn needs_quotes(name: &str, format: Format) -> bool {
    name.is_empty() || is_fragile(name) || format != Format::Xlsx && tempts_spreadsheet(name)
}

fn list<'a>(items: impl Iterator<Item = (&'a str, Option<Amount>)>, format: Format) -> String {
    let item = |(good, amount): (&str, Option<Amount>)| {
        let good = quoted_if(needs_quotes(good, format) || is_fragile_input(good), good);
        match amount {
            None => format!("{good}:?"),
            Some(Amount::ONE) => good.into_owned(),
            Some(amount) => {
                format!("{good}:{}", unambiguous(amount.to_string(), format != Format::Csv))
            }
        }
    };
    items.map(item).collect::<Vec<_>>().join(" | ")
}

fn no_surplus(no_surplus: &NoSurplus) -> String {
    let NoSurplus::Goods(goods) = no_surplus else { return EVERY_GOOD.to_owned() };
    let is_word = |good: &str| ["yes", "no"].iter().any(|word| word.eq_ignore_ascii_case(good));
    let is_odd = |good| needs_quotes(good, Format::Csv) || is_fragile_input(good) || is_word(good);
    goods.iter().map(|good| quoted_if(is_odd(good), good)).collect::<Vec<_>>().join(" | ")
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
            is_number = cells.iter().map(|heading| NUMBERS.contains(&&**heading)).collect();
        }
        let typed =
            |(text, &is_number)| if is_number { Typed::Number(text) } else { Typed::Text(text) };
        cells.into_iter().zip(&is_number).map(typed).collect()
    })
}
