//! Which sheets of an .xlsx workbook hold the network and its bill of materials.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{Reader, SheetType, SheetVisible, Xlsx};

use super::headings::{COLUMNS, Heading};
use super::markup::{Parts, WorkbookSettings};
use super::reader::{Holds, TableReader};
use super::worksheet::Worksheets;
use crate::bom::Bom;
use crate::draft::Draft;
use crate::source::{MAX_FILE_BYTES, Place, Problems, ReadError};

/// How the words in a sheet's name begin, if it is a bill of materials, and if it is another list.
const BILLS: &str =
    "bom bill recipe formula component ingredient structure stückliste nomenclature";
const OTHER_LISTS: &str = "stock inventor onhand hand order demand forecast sales purchas receipt \
                           deliver shipment price warehouse lager bestand";

/// How surely a sheet with the headings of a bill of materials is one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    NamedOtherwise,
    Doubtful,
    /// Named as a bill and listed by level, which may be a second view of another sheet.
    ByLevel,
    Evident,
}

fn likeness(name: &str, sheet: &TableReader) -> Option<Likeness> {
    let (columns, name) = (sheet.bom_columns()?, name.to_lowercase());
    let is_named = |starts: &str| {
        let mut words = name.split(|c: char| !c.is_alphabetic());
        words.any(|word| starts.split(' ').any(|start| word.starts_with(start)))
    };
    Some(match columns.parent {
        None if is_named(BILLS) => Likeness::ByLevel,
        _ if columns.is_certain || is_named(BILLS) => Likeness::Evident,
        _ if is_named(OTHER_LISTS) => Likeness::NamedOtherwise,
        _ if columns.is_doubtful => Likeness::Doubtful,
        _ => Likeness::Evident,
    })
}

/// Sheets may share one part of the archive, which would then be unpacked once for each.
const MAX_SHEETS: usize = 256;

/// A workbook's visible sheets, by name.
pub(crate) struct Workbook<'a> {
    label: &'a str,
    sheets: Vec<(String, TableReader)>,
    hidden: Vec<String>,
    /// What it holds that a workbook of the network alone would not.
    extras: Option<&'static str>,
}

impl Workbook<'_> {
    /// The one sheet that holds a network, and any that holds its bill of materials. `given` is a
    /// bill that comes with the workbook.
    pub fn into_network(
        mut self,
        given: Option<&Bom>,
    ) -> Result<(Draft, Problems, Option<Bom>), ReadError> {
        let best = self.sheets.iter().map(|(_, sheet)| sheet.holds()).max();
        let best = best.filter(|&best| best >= Holds::BadHeader).unwrap_or(Holds::Network);
        let Some((_, network)) = self.take(|_, sheet| sheet.holds() == best, "a network")? else {
            let cause = format!("no visible sheet has a header row naming {}", COLUMNS.join(", "));
            return Err(ReadError::new(self.label, cause));
        };
        let (mut draft, problems) = network.into_network();
        draft.notes.extras = self.extras.or(draft.notes.extras);
        self.sheets.retain(|(_, sheet)| given.is_none_or(|given| given.label != sheet.label));
        let least = match given {
            Some(_) => Likeness::Evident,
            None if draft.has_recipes() => Likeness::ByLevel,
            None => Likeness::Doubtful,
        };
        let (mut bom, mut unread) = (None, Vec::new());
        match self.take_bom(least)? {
            Some((Likeness::Doubtful, name, sheet)) => match sheet.into_bom() {
                Ok(found) => {
                    let warning = format!(
                        "the sheet {name:?} was taken for the bill of materials; name it \"BOM\" if \
                         it is, and hide it if not"
                    );
                    draft.notes.add(Place::default(), warning);
                    bom = Some(found);
                }
                Err(_) => unread.push(name),
            },
            Some((.., sheet)) => bom = Some(sheet.into_bom()?),
            None => {}
        }
        let has_data = |(name, sheet): &(String, TableReader)| {
            sheet.holds() > Holds::Words && !Heading::new(name).is_over_remarks()
        };
        for name in self.sheets.into_iter().filter(has_data).map(|(name, _)| name).chain(unread) {
            let warning = format!(
                "the sheet {name:?} is not read; a bill of materials needs the columns parent, \
                 component and quantity, and all agents must be on one sheet"
            );
            draft.notes.add(Place::default(), warning);
        }
        Ok((Draft { hidden_sheets: self.hidden, ..draft }, problems, bom))
    }

    pub fn into_bom(mut self) -> Result<Bom, ReadError> {
        let sheet = self.take_bom(Likeness::NamedOtherwise)?.map(|(.., sheet)| sheet);
        sheet.unwrap_or_else(|| TableReader::new(self.label, false)).into_bom()
    }

    fn take_bom(
        &mut self,
        least: Likeness,
    ) -> Result<Option<(Likeness, String, TableReader)>, ReadError> {
        let best = self.sheets.iter().filter_map(|(name, sheet)| likeness(name, sheet)).max();
        let Some(best) = best.filter(|&best| best >= least) else { return Ok(None) };
        let found =
            self.take(|name, sheet| likeness(name, sheet) == Some(best), "a bill of materials")?;
        Ok(found.map(|(name, sheet)| (best, name, sheet)))
    }

    fn take(
        &mut self,
        is_it: impl Fn(&str, &TableReader) -> bool,
        what: &str,
    ) -> Result<Option<(String, TableReader)>, ReadError> {
        let mut found = self.sheets.extract_if(.., |(name, sheet)| is_it(name, sheet));
        match (found.next(), found.next()) {
            (Some((first, _)), Some((second, _))) => {
                let cause = format!(
                    "the sheets {first:?} and {second:?} both hold {what}; if they are parts of \
                     one, paste one below the other, and if they are versions, hide all but one"
                );
                Err(ReadError::new(self.label, cause))
            }
            (first, _) => Ok(first),
        }
    }
}

pub(crate) fn read<'a>(bytes: &[u8], label: &'a str) -> Result<Workbook<'a>, ReadError> {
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
    let sheets = sheets.into_iter().map(|name| reader.read(&name).map(|sheet| (name, sheet)));
    let sheets = sheets.collect::<Result<_, _>>()?;
    let extras = other_sheets.or(reader.has_formulas.then_some("formulas"));
    Ok(Workbook { label, sheets, hidden, extras })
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
