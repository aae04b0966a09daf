//! Columns whose numbers are added up or compared, though their headings state different units.

use super::agent_row::{PRICES, QUANTITIES};
use super::cells::Cells;
use super::header::Header;
use super::headings::{Attribute, unit};
use super::numeral::currency_in;
use super::row::TableRow;

/// Refuses two currencies, and warns of any other two units of price or of quantity.
pub(super) fn check(row: &TableRow<'_>, header: &Header, cells: &mut Cells) {
    let stated = |columns: &[Attribute]| -> Vec<_> {
        let headings = columns.iter().filter_map(|&column| row.cell(header.position(column)));
        headings.filter_map(|cell| Some((cell, unit(cell.content.text())?))).collect()
    };
    let money = stated(&[&PRICES[..], &[Attribute::FixedCost]].concat());
    let mut currencies = money.iter().filter_map(|&(cell, unit)| Some((cell, currency_in(unit)?)));
    cells.headed_currency = currencies.clone().next().map(|(_, currency)| currency.to_owned());
    if let Some((first, one)) = currencies.next()
        && let Some((second, _)) = currencies.find(|&(_, other)| other != one)
    {
        let [first, text] = [first, second].map(|cell| cell.content.text());
        let cause = format!("{text:?} is in another currency than {first:?}");
        // A table with all the plain columns stands, whatever else is beside them.
        return match header.is_plain {
            true => cells.notes.add(second.place, format!("{cause}, and no rate is applied")),
            false => cells.problems.add(second.place, format!("{cause}; convert one of them")),
        };
    }
    for columns in [PRICES, QUANTITIES] {
        let stated = stated(&columns);
        let Some(((first, one), others)) = stated.split_first() else { continue };
        if let Some((second, _)) = others.iter().find(|(_, other)| !other.eq_ignore_ascii_case(one))
        {
            let [first, text] = [first, second].map(|cell| cell.content.text());
            let warning = format!(
                "{text:?} has another unit than {first:?}, and both are read as they stand"
            );
            cells.notes.add(second.place, warning);
        }
    }
}
