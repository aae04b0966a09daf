//! Rows from one sheet of a workbook.

use std::io::Cursor;

use calamine::{DataRef, Style, Xlsx};

use super::markup::{CellMarks, Parts, SheetMarks, WorkbookSettings};
use super::merged::Merged;
use super::numeral::Unit;
use super::reader::TableReader;
use super::row::{Caveat, Content, NO_DATE, TableRow};
use super::workbook::{SizeLimit, damaged};
use crate::source::{Place, ReadError};

/// Reads a workbook's sheets.
pub(super) struct Worksheets<'a> {
    pub workbook: Xlsx<Cursor<&'a [u8]>>,
    pub parts: Parts<'a>,
    pub settings: WorkbookSettings,
    pub size_limit: SizeLimit<'a>,
    pub has_formulas: bool,
}

/// What matters of a cell's style.
#[derive(Default)]
struct Look {
    unit: Unit,
    is_struck_out: bool,
}

impl Look {
    fn of(style: &Style) -> Self {
        let unit = style.number_format.as_ref().map(|format| Unit::of_format(&format.format_code));
        let is_struck_out = style.font.as_ref().is_some_and(|font| font.strikethrough);
        Self { unit: unit.unwrap_or_default(), is_struck_out }
    }
}

impl Worksheets<'_> {
    /// Streams the cells that exist, so a sheet's far corner costs nothing.
    pub fn read(&mut self, name: &str, mut sheet: TableReader) -> Result<TableReader, ReadError> {
        let Self { workbook, parts, settings, size_limit, has_formulas } = self;
        let label = size_limit.label;
        let regions = workbook.merge_cells_by_sheet_name(name).map_err(|e| damaged(label, e))?;
        let mut cells = workbook.worksheet_cells_reader(name).map_err(|e| damaged(label, e))?;
        let (looks, plain): (Vec<_>, _) =
            (cells.styles().iter().map(Look::of).collect(), Look::default());
        let mut marks =
            settings.sheet_parts.get(name).and_then(|part| SheetMarks::open(parts, part));
        let mut merged = Merged::new(&regions);
        if marks.is_none() {
            let warning = "is laid out so oddly that its hidden rows and currencies cannot be seen";
            sheet.warn(Place::default(), warning);
        }
        let (mut row, mut has_header) = (TableRow::default(), false);
        loop {
            let cell = cells.next_cell_with_formula_metadata().map_err(|e| damaged(label, e))?;
            let number = cell.as_ref().map_or(usize::MAX, |cell| cell.pos.0 as usize + 1);
            if number != row.number {
                row.cells.sort_by_key(|(column, _)| *column);
                row.caveats.sort_by_key(|(column, _)| *column);
                merged.fill(&mut row);
                let inherited = row.inherited.iter().filter_map(|&column| row.cell(Some(column)));
                size_limit.spend(inherited.map(|cell| size(cell.content)).sum())?;
                if sheet.push(&row) {
                    merged.close();
                    if !std::mem::replace(&mut has_header, true) {
                        sheet.name_if_bom(name);
                    }
                }
                row = TableRow { line: number, number, ..TableRow::default() };
            }
            let Some(cell) = cell else { return Ok(sheet) };
            let column = cell.pos.1 as usize;
            let marks =
                marks.as_mut().map_or_else(CellMarks::default, |it| it.next(number - 1, column));
            let look = looks.get(marks.style).unwrap_or(&plain);
            let is_formula = cell.formula.is_some() || marks.is_in_array;
            *has_formulas |= is_formula;
            let content = if is_formula && is_placeholder(&cell.value, settings.is_uncalculated) {
                // LibreOffice would save the placeholder as the result, unless it is told to recalculate.
                Content::Unusable(
                    "the formula has no saved result, or only a script's placeholder; open the \
                     workbook, recalculate it (in LibreOffice, Ctrl+Shift+F9) and save it again, or \
                     have the script write values",
                )
            } else {
                content(cell.value, &look.unit)
            };
            size_limit.spend(size(&content))?;
            if !content.is_blank() {
                row.cells.push((column, content));
                let caveats = [
                    (marks.is_row_hidden, Caveat::HiddenRow),
                    (look.is_struck_out, Caveat::StruckOut),
                    (is_formula && settings.is_calculated_by_hand, Caveat::Stale),
                    (marks.is_column_hidden, Caveat::HiddenColumn),
                ];
                row.caveats
                    .extend(caveats.iter().find(|(holds, _)| *holds).map(|&(_, it)| (column, it)));
            }
        }
    }
}

/// Any number of cells may show one long shared string, or one merged cell.
fn size(content: &Content<'_>) -> u64 {
    const SMALLEST_CELL_BYTES: u64 = 4;
    match content {
        Content::Text(text) => SMALLEST_CELL_BYTES + text.len() as u64,
        _ => SMALLEST_CELL_BYTES,
    }
}

fn is_placeholder(result: &DataRef<'_>, is_uncalculated: bool) -> bool {
    match result {
        DataRef::Empty => true,
        DataRef::Int(0) | DataRef::Float(0.0) => is_uncalculated,
        DataRef::String(text) => is_uncalculated && matches!(&**text, "" | "0"),
        _ => false,
    }
}

fn content<'a>(value: DataRef<'a>, unit: &Unit) -> Content<'a> {
    match value {
        DataRef::Empty => Content::Text("".into()),
        DataRef::String(text) => Content::Text(text.into()),
        DataRef::SharedString(text) => Content::Text(text.into()),
        DataRef::Bool(flag) => Content::Text(if flag { "TRUE" } else { "FALSE" }.into()),
        DataRef::Int(number) => Content::Number(number.to_string(), unit.clone()),
        // The shortest decimal that gives this float is the one that was typed.
        DataRef::Float(number) => Content::Number(number.to_string(), unit.clone()),
        DataRef::DateTime(date) if date.is_datetime() && (1.0..3e6).contains(&date.as_f64()) => {
            let (year, month, day, hour, minute, ..) = date.to_ymd_hms_milli();
            let time = if hour + minute > 0 {
                format!(" {hour:02}:{minute:02}:00")
            } else {
                String::new()
            };
            Content::Date(format!("{year}-{month:02}-{day:02}{time}"))
        }
        DataRef::DateTimeIso(date) => Content::Date(date),
        DataRef::DateTime(_) | DataRef::DurationIso(_) => Content::Unusable(NO_DATE),
        DataRef::Error(_) => Content::Unusable("the cell holds a spreadsheet's error"),
    }
}
