//! Rows from CSV and TSV text.

use csv::{ReaderBuilder, StringRecord};

use super::bom_columns::BomColumns;
use super::headings::{Attribute, Heading, head_a_network};
use super::reader::TableReader;
use super::roles::hides_an_agent;
use super::row::{Content, TableRow};
use crate::source::Place;

/// A header is looked for this far into the text, which leaves room for any title.
const HEADER_WITHIN_BYTES: usize = 1 << 16;

/// The separator that splits one of the first lines into a header.
pub(crate) fn separator(text: &str) -> Option<u8> {
    text[..text.floor_char_boundary(HEADER_WITHIN_BYTES)].lines().find_map(|line| {
        b",;\t|".iter().copied().find(|&separator| {
            let cells = line.split(char::from(separator));
            head_a_network(cells.clone()) || BomColumns::find(cells.enumerate()).is_some()
        })
    })
}

/// The separator that most of the first lines have, for a table whose header tells none.
pub(crate) fn likeliest_separator(text: &str) -> u8 {
    let lines = |separator: &u8| {
        text.lines().take(20).filter(|line| line.contains(char::from(*separator))).count()
    };
    b",;\t".iter().copied().max_by_key(lines).filter(|it| lines(it) > 0).unwrap_or(b',')
}

/// Whether text with no header of agents has one of supply or demand.
pub(crate) fn heads_planning(text: &str) -> bool {
    let separator = char::from(likeliest_separator(text));
    let is_limit = |text| {
        matches!(Heading::new(text).column(), Some((Attribute::Capacity | Attribute::Demand, _)))
    };
    text.lines()
        .take(20)
        .any(|line| line.contains(separator) && line.split(separator).any(is_limit))
}

pub(crate) fn read(text: &str, separator: u8, label: &str) -> TableReader {
    feed(text, separator, TableReader::new(label, separator == b','))
}

pub(super) fn feed(text: &str, separator: u8, mut table: TableReader) -> TableReader {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    let mut records = builder.from_reader(text.as_bytes());
    let mut record = StringRecord::new();
    let mut breaks_in_cells = 0;
    while records.read_record(&mut record).expect("UTF-8 in memory, with rows of any length") {
        // A record's position is that of the empty lines before it.
        let line = record.position().map_or(1, |start| {
            let from_start = text.as_bytes()[start.byte() as usize..].iter();
            start.line() as usize + from_start.take_while(|&&byte| byte == b'\n').count()
        });
        let cells = record.iter().map(|field| Content::Text(unquoted(field).into())).enumerate();
        let cells = cells.filter(|(_, cell)| !cell.is_blank()).collect();
        let (number, width) = (line - breaks_in_cells, Some(record.len()));
        let row = TableRow { line, number, cells, width, ..TableRow::default() };

        let breaks = record.as_slice().matches('\n').count();
        breaks_in_cells += breaks;
        if breaks > 0 && record.iter().any(|field| field.lines().skip(1).any(hides_an_agent)) {
            table.refuse(Place::line(line), "a quote is not closed, and takes in the rows below");
        } else {
            table.push(&row);
        }
    }
    table
}

/// In `a, "b"` the space keeps the CSV parser from seeing the quotes.
fn unquoted(field: &str) -> &str {
    let inside = || field.strip_prefix(' ')?.trim().strip_prefix('"')?.strip_suffix('"');
    inside().filter(|inside| !inside.contains('"')).unwrap_or(field)
}
