//! What a workbook's XML says of its cells, and calamine does not pass on.

use std::collections::{BTreeMap, HashMap};
use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;
use zip::read::ZipFile;

pub(super) type Parts<'a> = ZipArchive<Cursor<&'a [u8]>>;

const MAX_COLUMNS: usize = 16_384;

/// A workbook's settings.
#[derive(Default)]
pub(super) struct WorkbookSettings {
    /// Libraries that write formulas do not work them out. They ask a spreadsheet to do that on
    /// loading, or say nothing of calculation, and a spreadsheet that saves the file does neither.
    pub is_uncalculated: bool,
    pub is_calculated_by_hand: bool,
    /// The part that holds each sheet.
    pub sheet_parts: HashMap<String, String>,
}

impl WorkbookSettings {
    pub fn read(parts: &mut Parts<'_>) -> Option<Self> {
        let mut roots = relationships(parts, "", "")?.into_values();
        let (_, main) = roots.find(|(kind, _)| kind.ends_with("/officeDocument"))?;
        let (folder, file) = main.split_at(main.rfind('/').map_or(0, |at| at + 1));
        let targets = relationships(parts, folder, file)?;
        let mut settings = Self { is_uncalculated: true, ..Self::default() };
        let mut tags = Tags::open(parts, &main)?;
        while let Some(tag) = tags.next() {
            match tag.local_name().as_ref() {
                "calcPr" => {
                    settings.is_uncalculated = is_set(&tag, "fullCalcOnLoad");
                    settings.is_calculated_by_hand = value(&tag, "calcMode") == "manual";
                }
                "sheet" => {
                    let part = targets.get(&value(&tag, "id")).map(|(_, part)| part.clone());
                    settings.sheet_parts.extend(part.map(|part| (value(&tag, "name"), part)));
                }
                _ => {}
            }
        }
        Some(settings)
    }
}

/// By id, the kind and the part of all that a file refers to.
fn relationships(
    parts: &mut Parts<'_>,
    folder: &str,
    file: &str,
) -> Option<HashMap<String, (String, String)>> {
    let (mut tags, mut found) =
        (Tags::open(parts, &format!("{folder}_rels/{file}.rels"))?, HashMap::new());
    while let Some(tag) = tags.next() {
        let target = value(&tag, "Target");
        let part =
            target.strip_prefix('/').map_or_else(|| format!("{folder}{target}"), str::to_owned);
        found.insert(value(&tag, "Id"), (value(&tag, "Type"), part));
    }
    Some(found)
}

#[derive(Default)]
pub(super) struct CellMarks {
    pub style: usize,
    pub is_row_hidden: bool,
    pub is_column_hidden: bool,
    /// Only the first cell of an array formula shows the formula.
    pub is_in_array: bool,
}

/// Goes through a sheet's cells in step with calamine.
pub(super) struct SheetMarks<'a, 'b> {
    tags: Tags<'a, 'b>,
    /// The style of the cell whose tag was the last to be read.
    next_style: usize,
    is_row_hidden: bool,
    /// The last column of each hidden range, by its first.
    hidden_columns: BTreeMap<usize, usize>,
    /// The last row and column of each array formula, by its first column.
    arrays: BTreeMap<usize, (usize, usize)>,
}

impl<'a, 'b> SheetMarks<'a, 'b> {
    pub fn open(parts: &'a mut Parts<'b>, part: &str) -> Option<Self> {
        let (tags, hidden_columns, arrays) =
            (Tags::open(parts, part)?, BTreeMap::new(), BTreeMap::new());
        let mut marks = Self { tags, next_style: 0, is_row_hidden: false, hidden_columns, arrays };
        marks.seek_cell(0);
        Some(marks)
    }

    /// Those of the next cell, which is in this row and column, counted from 0.
    pub fn next(&mut self, row: usize, column: usize) -> CellMarks {
        let array = self.arrays.range(..=column).next_back();
        let hidden = self.hidden_columns.range(..=column).next_back();
        let marks = CellMarks {
            style: self.next_style,
            is_row_hidden: self.is_row_hidden,
            is_column_hidden: hidden.is_some_and(|(_, &last)| column <= last),
            is_in_array: array.is_some_and(|(_, last)| row <= last.0 && column <= last.1),
        };
        self.seek_cell(column);
        marks
    }

    /// Reads on from the cell in this column.
    fn seek_cell(&mut self, column: usize) {
        while let Some(tag) = self.tags.next() {
            let number = |name| value(&tag, name).parse::<usize>().unwrap_or(0);
            let is_hidden = |size| is_set(&tag, "hidden") || value(&tag, size) == "0";
            match tag.local_name().as_ref() {
                "c" => return self.next_style = number("s"),
                "row" => self.is_row_hidden = is_hidden("ht"),
                "col" if is_hidden("width") => {
                    let [first, last] = ["min", "max"].map(|end| number(end).saturating_sub(1));
                    self.hidden_columns.insert(first, last);
                }
                "f" if matches!(&*value(&tag, "t"), "array" | "dataTable") => {
                    let Some(last) = last_cell(&value(&tag, "ref")) else { continue };
                    self.arrays.extract_if(column..=last.1.max(column), |_, _| true).for_each(drop);
                    self.arrays.insert(column, last);
                }
                _ => {}
            }
        }
    }
}

/// The row and column at which a range like `E2:F9` ends.
fn last_cell(range: &str) -> Option<(usize, usize)> {
    let cell = range.rsplit(':').next()?.replace('$', "").to_ascii_uppercase();
    let (letters, digits) = cell.split_at(cell.find(|c: char| !c.is_ascii_uppercase())?);
    let column = letters
        .bytes()
        .fold(0, |column, letter| (column * 26 + usize::from(letter - b'A') + 1).min(MAX_COLUMNS));
    Some((digits.parse::<usize>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

/// The opening tags of a part. What is wrong with its XML is for calamine to tell.
struct Tags<'a, 'b> {
    reader: Reader<BufReader<ZipFile<'a, Cursor<&'b [u8]>>>>,
    buffer: Vec<u8>,
}

impl<'a, 'b> Tags<'a, 'b> {
    fn open(parts: &'a mut Parts<'b>, part: &str) -> Option<Self> {
        let is_it = |name: &str| name.replace('\\', "/").eq_ignore_ascii_case(part);
        let index = parts.index_for_name(part).or_else(|| {
            (0..parts.len())
                .find(|&at| matches!(parts.name_for_index(at), Some(Ok(name)) if is_it(&name)))
        })?;
        let mut reader = Reader::from_reader(BufReader::new(parts.by_index(index).ok()?));
        reader.config_mut().check_end_names = false;
        Some(Self { reader, buffer: Vec::new() })
    }

    fn next(&mut self) -> Option<BytesStart<'static>> {
        loop {
            self.buffer.clear();
            match self.reader.read_event_into(&mut self.buffer).ok()? {
                Event::Start(tag) | Event::Empty(tag) => return Some(tag.into_owned()),
                Event::Eof => return None,
                _ => {}
            }
        }
    }
}

/// Empty if the tag has no such attribute.
fn value(tag: &BytesStart<'_>, name: &str) -> String {
    let mut attributes = tag.attributes();
    let found =
        attributes.with_checks(false).flatten().find(|it| it.key.local_name().as_ref() == name);
    found
        .and_then(|it| Some(it.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned()))
        .unwrap_or_default()
}

fn is_set(tag: &BytesStart<'_>, name: &str) -> bool {
    matches!(&*value(tag, name), "1" | "true")
}
