//! Rows from an .xlsx workbook.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::headings::{COLUMNS, Heading};
use super::merged::Merged;
use super::row::{Content, Row};
use super::sheet::{Holds, Sheet};
use crate::bom::Bom;
use crate::draft::Draft;
use crate::source::{MAX_FILE_BYTES, Place, Problems, ReadError};

/// Sheets may share one part of the archive, which would then be unpacked once for each.
const MAX_SHEETS: usize = 256;

/// A workbook's visible sheets, by name.
pub(crate) struct Workbook<'a> {
    label: &'a str,
    sheets: Vec<(String, Sheet)>,
    hidden: Vec<String>,
    /// What it holds that a workbook of the network alone would not.
    extras: Option<&'static str>,
}

impl Workbook<'_> {
    /// The one sheet that holds a network, and any that holds its bill of materials.
    pub fn into_network(mut self) -> Result<(Draft, Problems, Option<Bom>), ReadError> {
        let best = self.sheets.iter().map(|(_, sheet)| sheet.holds()).max();
        let best = best.filter(|&best| best >= Holds::BadHeader).unwrap_or(Holds::Network);
        let Some(network) = self.take(best, "a network")? else {
            let cause = format!("no visible sheet has a header row naming {}", COLUMNS.join(", "));
            return Err(ReadError::new(self.label, cause));
        };
        let (mut draft, problems) = network.into_network();
        draft.notes.extras = self.extras.or(draft.notes.extras);
        let bom = self.take(Holds::Bom, "a bill of materials")?.map(Sheet::into_bom).transpose()?;
        for (name, sheet) in &self.sheets {
            if sheet.holds() > Holds::Words && !Heading::new(name).is_over_remarks() {
                let warning = format!(
                    "the sheet {name:?} is not read; a bill of materials needs the columns parent, \
                     component and quantity, and all agents must be on one sheet"
                );
                draft.notes.add(Place::default(), warning);
            }
        }
        Ok((Draft { hidden_sheets: self.hidden, ..draft }, problems, bom))
    }

    pub fn into_bom(mut self) -> Result<Bom, ReadError> {
        let sheet = self.take(Holds::Bom, "a bill of materials")?;
        sheet.unwrap_or_else(|| Sheet::new(self.label, false)).into_bom()
    }

    fn take(&mut self, kind: Holds, what: &str) -> Result<Option<Sheet>, ReadError> {
        let mut found = self.sheets.extract_if(.., |(_, sheet)| sheet.holds() == kind);
        match (found.next(), found.next()) {
            (Some((first, _)), Some((second, _))) => {
                let cause = format!(
                    "the sheets {first:?} and {second:?} both hold {what}; if they are parts of \
                     one, paste one below the other, and if they are versions, hide all but one"
                );
                Err(ReadError::new(self.label, cause))
            }
            (first, _) => Ok(first.map(|(_, sheet)| sheet)),
        }
    }
}

pub(crate) fn read<'a>(bytes: &[u8], label: &'a str) -> Result<Workbook<'a>, ReadError> {
    check_unpacked_size(bytes, label)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(label, error))?;
    let names = |are_visible: bool| -> Vec<_> {
        let all =
            workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let some = all.filter(|sheet| (sheet.visible == SheetVisible::Visible) == are_visible);
        some.map(|sheet| sheet.name.clone()).collect()
    };
    let (sheets, hidden) = (names(true), names(false));
    if sheets.len() > MAX_SHEETS {
        return Err(ReadError::new(label, format!("has more than {MAX_SHEETS} sheets")));
    }

    let mut size_limit = SizeLimit { bytes_left: MAX_FILE_BYTES, label };
    let is_uncalculated = is_uncalculated(bytes);
    let extras = (workbook.sheets_metadata().len() > 1).then_some("other sheets");
    let read = |name: String| {
        read_sheet(&mut workbook, &name, is_uncalculated, &mut size_limit)
            .map(|sheet| (name, sheet))
    };
    Ok(Workbook { label, hidden, extras, sheets: sheets.into_iter().map(read).collect::<Result<_, _>>()? })
}

/// Libraries that write formulas do not work them out. They ask a spreadsheet to do that on
/// loading, or say nothing of calculation, and a spreadsheet that saves the file does neither.
fn is_uncalculated(bytes: &[u8]) -> bool {
    let settings = || {
        let mut text = String::new();
        let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
        archive.by_name("xl/workbook.xml").ok()?.read_to_string(&mut text).ok()?;
        Some(text)
    };
    settings().is_some_and(|text| {
        let Some((_, after)) = text.split_once("calcPr") else { return true };
        let flag = after.split_once("fullCalcOnLoad").map_or("", |(_, flag)| flag);
        flag.trim_start_matches(['=', '"', '\'', ' ']).starts_with(['1', 't'])
    })
}

fn damaged(label: &str, error: impl Display) -> ReadError {
    ReadError::new(label, format!("is damaged or is not an .xlsx workbook ({error})"))
}

/// Bounds what a small file can grow into.
struct SizeLimit<'a> {
    bytes_left: u64,
    label: &'a str,
}

impl SizeLimit<'_> {
    fn spend(&mut self, bytes: u64) -> Result<(), ReadError> {
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or_else(|| {
            let limit = MAX_FILE_BYTES >> 20;
            ReadError::new(self.label, format!("unpacks to more than the limit of {limit} MiB"))
        })?;
        Ok(())
    }
}

/// Holds each part to the size that it declares, before the workbook's parser keeps any of it.
fn check_unpacked_size(bytes: &[u8], label: &str) -> Result<(), ReadError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(label, error))?;
    let mut size_limit = SizeLimit { bytes_left: MAX_FILE_BYTES, label };
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(label, error))?;
        let declared = part.size();
        size_limit.spend(declared)?;
        let unpacked = io::copy(&mut part.take(declared + 1), &mut io::sink());
        if unpacked.map_err(|error| damaged(label, error))? > declared {
            return Err(damaged(label, "a part is larger than it declares"));
        }
    }
    Ok(())
}

/// Streams the cells that exist, so a sheet's far corner costs nothing.
fn read_sheet(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    is_uncalculated: bool,
    size_limit: &mut SizeLimit<'_>,
) -> Result<Sheet, ReadError> {
    const SMALLEST_CELL_BYTES: u64 = 4;
    let label = size_limit.label;
    let regions =
        workbook.merge_cells_by_sheet_name(name).map_err(|error| damaged(label, error))?;
    let mut cells = workbook.worksheet_cells_reader(name).map_err(|error| damaged(label, error))?;
    let (mut sheet, mut merged) = (Sheet::new(label, false), Merged::new(&regions));
    // Any number of cells may show one long shared string, or one merged cell.
    let size = |content: &Content<'_>| match content {
        Content::Text(text) => SMALLEST_CELL_BYTES + text.len() as u64,
        _ => SMALLEST_CELL_BYTES,
    };
    let (mut row, mut has_header) = (Row::default(), false);
    loop {
        let cell =
            cells.next_cell_with_formula_metadata().map_err(|error| damaged(label, error))?;
        let number = cell.as_ref().map_or(usize::MAX, |cell| cell.pos.0 as usize + 1);
        if number != row.number {
            row.cells.sort_by_key(|(column, _)| *column);
            merged.fill(&mut row);
            let inherited = row.inherited.iter().filter_map(|&column| row.cell(Some(column)));
            size_limit.spend(inherited.map(|cell| size(cell.content)).sum())?;
            if sheet.push(&row) {
                merged.close();
                if !std::mem::replace(&mut has_header, true) {
                    sheet.name_if_bom(name);
                }
            }
            row = Row { line: number, number, ..Row::default() };
        }
        let Some(cell) = cell else { return Ok(sheet) };
        let content = content(cell.value, cell.formula.is_some(), is_uncalculated);
        size_limit.spend(size(&content))?;
        if !content.is_blank() {
            row.cells.push((cell.pos.1 as usize, content));
        }
    }
}

fn content(value: DataRef<'_>, is_formula: bool, is_uncalculated: bool) -> Content<'_> {
    let is_placeholder = match &value {
        DataRef::Empty => true,
        DataRef::Int(0) | DataRef::Float(0.0) => is_uncalculated,
        DataRef::String(text) => is_uncalculated && matches!(&**text, "" | "0"),
        _ => false,
    };
    match value {
        // LibreOffice would save the placeholder as the result, unless it is told to recalculate.
        _ if is_formula && is_placeholder => Content::Unusable(
            "the formula has no saved result, or only a script's placeholder; open the workbook, \
             recalculate it (in LibreOffice, Ctrl+Shift+F9) and save it again, or have the script \
             write values",
        ),
        DataRef::Empty => Content::Text("".into()),
        DataRef::String(text) => Content::Text(text.into()),
        DataRef::SharedString(text) => Content::Text(text.into()),
        DataRef::Bool(flag) => Content::Text(if flag { "TRUE" } else { "FALSE" }.into()),
        DataRef::Int(number) => Content::Number(number.to_string()),
        // The shortest decimal that gives this float is the one that was typed.
        DataRef::Float(number) => Content::Number(number.to_string()),
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
            Content::Unusable(
                "the cell holds a date or a time; format it as text and type it again",
            )
        }
        DataRef::Error(_) => Content::Unusable("the cell holds a spreadsheet's error"),
    }
}
