//! The one writer of workbooks, for networks, plans and explanations alike.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

/// What a cell is to hold.
pub enum Typed {
    /// Text, whatever it looks like. None leaves the cell empty.
    Text(String),
    /// Plain decimals. They stay text if the float that a workbook has for them would change them.
    Number(String),
    /// Yes or no.
    Flag(bool),
}

/// The bytes of a workbook with these sheets, each of which has a name and begins with its header.
///
/// # Errors
/// If a sheet has more rows, or a cell more letters, than a spreadsheet takes.
pub fn workbook<'a>(
    sheets: impl IntoIterator<Item = (&'a str, impl Iterator<Item = Vec<Typed>>)>,
) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // A fixed date makes the same sheets give the same bytes.
    let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
    for (name, rows) in sheets {
        let sheet = workbook.add_worksheet().set_name(name)?;
        (0..).zip(rows).try_for_each(|(row, cells)| write_row(sheet, row, cells))?;
        sheet.set_row_format(0, &Format::new().set_bold())?.set_freeze_panes(1, 0)?;
        sheet.set_autofit_max_width(600).set_autofit_max_row(1000).autofit();
    }
    workbook.save_to_buffer()
}

fn write_row(sheet: &mut Worksheet, row: u32, cells: Vec<Typed>) -> Result<(), XlsxError> {
    for (column, cell) in (0..).zip(cells) {
        let exact = |digits: &str| digits.parse().ok().filter(|it: &f64| it.to_string() == digits);
        match cell {
            Typed::Number(digits) if let Some(number) = exact(&digits) => {
                sheet.write(row, column, number)
            }
            Typed::Number(text) | Typed::Text(text) => sheet.write(row, column, text),
            Typed::Flag(flag) => sheet.write(row, column, flag),
        }?;
    }
    Ok(())
}
