//! Which of several tables hold the network and its bill of materials. A workbook's sheets, a
//! folder's files and a dict of DataFrames are all such a book.

use super::delimited;
use super::headings::{COLUMNS, Heading};
use super::planning::{self, Reading};
use super::reader::{Holds, Kept, TableReader};
use crate::bom::Bom;
use crate::draft::Draft;
use crate::source::{Place, Problems, ReadError};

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
pub(crate) const MAX_SHEETS: usize = 256;

/// Tables by name, without those that are hidden.
pub(crate) struct Book<'a> {
    label: &'a str,
    sheets: Vec<(String, TableReader)>,
    /// The rows of all, if any may be more than a plain table of agents.
    kept: Vec<Kept>,
    pub(super) hidden: Vec<String>,
    /// What it holds that a workbook of the network alone would not.
    pub(super) extras: Option<&'static str>,
}

/// A table in delimited text.
#[derive(Clone, Copy)]
pub(crate) struct TextTable<'a> {
    pub name: &'a str,
    pub label: &'a str,
    pub text: &'a str,
}

impl TextTable<'_> {
    fn separator(&self) -> u8 {
        delimited::separator(self.text).unwrap_or_else(|| delimited::likeliest_separator(self.text))
    }
}

impl<'a> Book<'a> {
    pub(super) fn new(label: &'a str, sheets: Vec<(String, TableReader)>) -> Self {
        Self { label, sheets, kept: Vec::new(), hidden: Vec::new(), extras: None }
    }

    pub fn of_texts(label: &'a str, tables: &[TextTable<'_>]) -> Result<Self, ReadError> {
        let sheet = |it: &TextTable<'_>| {
            (it.name.to_owned(), delimited::read(it.text, it.separator(), it.label))
        };
        let mut book = Self::new(label, tables.iter().map(sheet).collect());
        book.keep_rows(|index| {
            let (TextTable { label, text, .. }, separator) =
                (tables[index], tables[index].separator());
            let reader = TableReader::new(label, separator == b',').keeping();
            Ok((delimited::feed(text, separator, reader), label.to_owned()))
        })?;
        Ok(book)
    }

    /// Reads the sheets again, unless there is only a plain table of agents and its bill. `read`
    /// gives a sheet's rows, and what messages call it.
    pub(super) fn keep_rows(
        &mut self,
        mut read: impl FnMut(usize) -> Result<(TableReader, String), ReadError>,
    ) -> Result<(), ReadError> {
        if self.sheets.iter().any(|(_, sheet)| sheet.may_plan()) {
            for (index, (name, sheet)) in self.sheets.iter().enumerate() {
                let ((rows, label), is_bom) =
                    (read(index)?, likeness(name, sheet) >= Some(Likeness::Doubtful));
                self.kept.push(rows.into_kept(name, label, is_bom)?);
            }
        }
        Ok(())
    }

    /// The network of a single table, which says itself what it lacks.
    pub fn into_lone_network(mut self) -> (Draft, Problems) {
        match planning::read(self.label, self.kept) {
            Some(Reading { draft, problems, .. }) => (draft, problems),
            None => self.sheets.remove(0).1.into_network(),
        }
    }

    /// The network, from the tables that then leave the book.
    fn take_network(&mut self) -> Result<(Draft, Problems), ReadError> {
        let kept = std::mem::take(&mut self.kept);
        if let Some(Reading { draft, problems, used }) = planning::read(self.label, kept) {
            self.sheets.retain(|(name, _)| !used.contains(name));
            return Ok((draft, problems));
        }
        let best = self.sheets.iter().map(|(_, sheet)| sheet.holds()).max();
        let best = best.filter(|&best| best >= Holds::BadHeader).unwrap_or(Holds::Network);
        let Some((_, network)) = self.take(|_, sheet| sheet.holds() == best, "a network")? else {
            let columns = COLUMNS.join(", ");
            let cause = format!(
                "no visible sheet has a header row naming {columns}, or both a supply and a demand"
            );
            return Err(ReadError::new(self.label, cause));
        };
        Ok(network.into_network())
    }

    /// The network, and the sheet that holds its bill of materials, if one does. `given` is a
    /// bill that comes with the workbook.
    pub fn into_network(
        mut self,
        given: Option<&Bom>,
    ) -> Result<(Draft, Problems, Option<Bom>), ReadError> {
        let (mut draft, problems) = self.take_network()?;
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
                 component and quantity, and supply, demand and stocks join a whole table of agents only \
                 where there are lanes or periods; lanes need from, to and cost"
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
