//! The sheets of an .xlsx workbook.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{Reader, SheetType, SheetVisible, Xlsx};

use super::book::{Book, MAX_SHEETS};
use super::markup::{Parts, WorkbookSettings};
use super::reader::TableReader;
use super::worksheet::Worksheets;
use crate::source::{MAX_FILE_BYTES, ReadError};

pub(crate) fn read<'a>(bytes: &[u8], label: &'a str) -> Result<Book<'a>, ReadError> {
    let mut parts = Parts::new(Cursor::new(bytes)).map_err(|error| damaged(label, error))?;
    check_unpacked_size(&mut parts, label)?;
    let workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(label, error))?;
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

    let size_limit = SizeLimit { bytes_left: MAX_FILE_BYTES, label };
    let other_sheets = (workbook.sheets_metadata().len() > 1).then_some("other sheets");
    let settings = WorkbookSettings::read(&mut parts).unwrap_or_default();
    let mut reader = Worksheets { workbook, parts, settings, size_limit, has_formulas: false };
    let mut read =
        |name: &String| Ok((name.clone(), reader.read(name, TableReader::new(label, false))?));
    let mut book =
        Book::new(label, sheets.iter().map(&mut read).collect::<Result<_, ReadError>>()?);
    (book.hidden, book.extras) =
        (hidden, other_sheets.or(reader.has_formulas.then_some("formulas")));
    reader.size_limit.bytes_left = MAX_FILE_BYTES;
    book.keep_rows(|index| {
        let sheet = reader.read(&sheets[index], TableReader::new(label, false).keeping())?;
        Ok((sheet, format!("{label}[{}]", sheets[index])))
    })?;
    Ok(book)
}

pub(super) fn damaged(label: &str, error: impl Display) -> ReadError {
    ReadError::new(label, format!("is damaged or is not an .xlsx workbook ({error})"))
}

/// Bounds what a small file can grow into.
pub(super) struct SizeLimit<'a> {
    bytes_left: u64,
    pub label: &'a str,
}

impl SizeLimit<'_> {
    pub fn spend(&mut self, bytes: u64) -> Result<(), ReadError> {
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or_else(|| {
            let limit = MAX_FILE_BYTES >> 20;
            ReadError::new(self.label, format!("unpacks to more than the limit of {limit} MiB"))
        })?;
        Ok(())
    }
}

/// Holds each part to the size that it declares, before the workbook's parser keeps any of it.
fn check_unpacked_size(archive: &mut Parts<'_>, label: &str) -> Result<(), ReadError> {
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
