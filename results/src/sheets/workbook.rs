//! Sheets as an .xlsx workbook.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::sheet::{Field, Sheet};

/// The bytes of a workbook with these sheets. Numbers are numbers, and names are text.
///
/// # Errors
/// If a sheet has more rows, or a name more letters, than a spreadsheet takes.
pub fn workbook(sheets: &[Sheet]) -> Result<Vec<u8>, String> {
    let write = || {
        let mut workbook = Workbook::new();
        // A fixed date makes the same plan give the same bytes.
        let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
        workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
        sheets.iter().try_for_each(|sheet| fill(workbook.add_worksheet(), sheet))?;
        workbook.save_to_buffer()
    };
    write().map_err(|cause| format!("a workbook cannot hold this ({cause}); use --format json"))
}

fn fill(worksheet: &mut Worksheet, sheet: &Sheet) -> Result<(), XlsxError> {
    let bold = Format::new().set_bold();
    worksheet.set_name(sheet.name)?.write_row_with_format(
        0,
        0,
        sheet.columns.iter().copied(),
        &bold,
    )?;
    for (row, fields) in (1..).zip(&sheet.rows) {
        for (column, field) in (0..).zip(fields) {
            match field {
                Field::Money(money) => worksheet.write_number(row, column, money.to_f64())?,
                Field::Amount(amount) => worksheet.write_number(row, column, amount.to_f64())?,
                Field::Flag(flag) => worksheet.write_boolean(row, column, *flag)?,
                Field::Empty => worksheet,
                text => worksheet.write_string(row, column, text.to_string())?,
            };
        }
    }
    worksheet.set_freeze_panes(1, 0)?.set_autofit_max_width(600).autofit();
    Ok(())
}
