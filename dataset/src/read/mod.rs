//! Finding a network and choosing its reader.

pub(crate) mod document;
mod layout;
mod tables;

use std::io::stdin;
use std::path::Path;

pub use tables::parse_tables;

use crate::bom::Bom;
use crate::built_in::{BUILT_IN_NAMES, built_in_file};
use crate::draft::{Draft, file_stem};
use crate::origin::Notes;
use crate::source::text::{Decoded, decode, read_bounded, read_file};
use crate::source::{Node, Place, Problems, ReadError, nearest};
use crate::table::book::{Book, TextTable};
use crate::table::{delimited, workbook};
use crate::{Format, Template};

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";

/// The benchmark network of this name. Only its topology and consumers' values are stated.
pub fn built_in(name: &str) -> Option<Template> {
    let (text, is_stand_in) = built_in_file(name)?;
    let template = parse(text.as_bytes(), name).expect("tests read each built-in network");
    Some(template.marked_as_stand_in(is_stand_in))
}

/// Loads a built-in network by name, a file or a folder of CSV files by its path from `base`, or standard input for `-`.
///
/// A built-in name wins over a file of that name; `./simple` names the file.
///
/// # Errors
/// If there is no such network, or as [`parse`].
pub fn load(name_or_path: &str, base: &Path) -> Result<Template, ReadError> {
    load_with_bom(name_or_path, base, None)
}

/// [`load`], with further inputs from a bill of materials.
///
/// # Errors
/// As [`load`], and if the bill does not fit the network.
pub fn load_with_bom(
    name_or_path: &str,
    base: &Path,
    bom: Option<&Bom>,
) -> Result<Template, ReadError> {
    if let Some((text, is_stand_in)) = built_in_file(name_or_path) {
        return Ok(
            parse_with_bom(text.as_bytes(), name_or_path, bom)?.marked_as_stand_in(is_stand_in)
        );
    }
    if name_or_path == "-" {
        let mut template = parse_with_bom(&read_bounded(stdin().lock(), "stdin")?, "stdin", bom)?;
        // Where a file is redirected, this leads to it.
        template.files.network = Some("/dev/stdin".into());
        return Ok(template);
    }
    let path = if base == Path::new(".") { name_or_path.into() } else { base.join(name_or_path) };
    let label = path.display().to_string();
    if matches!(path.try_exists(), Ok(false)) {
        let advice = match nearest(name_or_path, BUILT_IN_NAMES) {
            Some(meant) => format!("; did you mean the built-in network {meant:?}?"),
            None if path.extension().is_some() => String::new(),
            None => format!("; the built-in networks are {}", BUILT_IN_NAMES.join(", ")),
        };
        return Err(ReadError::new(&label, format!("there is no such file{advice}")));
    }
    if path.is_dir() {
        return tables::read_folder(path, &label, bom);
    }
    let mut template = parse_with_bom(&read_file(&path)?, &label, bom)?;
    template.files.network = Some(path);
    Ok(template)
}

/// Reads a network in the format that the extension of `label` names, or else that it looks like.
///
/// Messages call the file `label`, and a network with no name of its own takes the label's stem.
///
/// # Errors
/// Lists what is wrong with the file, each problem with its place.
pub fn parse(bytes: &[u8], label: &str) -> Result<Template, ReadError> {
    parse_with_bom(bytes, label, None)
}

/// [`parse`], with further inputs from a bill of materials.
///
/// # Errors
/// As [`parse`], and if the bill does not fit the network.
pub fn parse_with_bom(bytes: &[u8], label: &str, bom: Option<&Bom>) -> Result<Template, ReadError> {
    let format = Format::of_path(Path::new(label));
    if let Some(cause) = why_unreadable(bytes, format) {
        return Err(ReadError::new(label, cause));
    }
    let found = if bytes.starts_with(ZIP_SIGNATURE) {
        workbook::read(bytes, label)?.into_network(bom)?
    } else {
        let (draft, problems) = read_text(bytes, label, format)?;
        (draft, problems, None)
    };
    finish(found, label, bom)
}

/// Joins a network to its own bill of materials, or to the one that is given, and validates it.
fn finish(
    (mut draft, mut problems, own_bom): (Draft, Problems, Option<Bom>),
    label: &str,
    bom: Option<&Bom>,
) -> Result<Template, ReadError> {
    match (&own_bom, bom) {
        (Some(own), Some(other)) => {
            let (own, other) = (&own.label, &other.label);
            let cause = format!(
                "has two bills of materials, {own} and {other}; to use both, paste one below the \
                 other, and to use only the second, hide the sheet"
            );
            return Err(ReadError::new(label, cause));
        }
        // An agent that could not be read would be taken for an unknown parent.
        (_, Some(bom)) | (Some(bom), _) if problems.is_empty() => {
            bom.apply(&mut draft, &mut problems)
        }
        (None, None) => {}
        _ => return Err(problems.into_error()),
    }
    let extras = draft.notes.extras;
    let mut template = draft.finish(problems)?;
    (template.files.bom, template.files.extras) = (bom.and_then(|bom| bom.file.clone()), extras);
    Ok(template)
}

impl Bom {
    /// Reads a bill of materials from a CSV, TSV or .xlsx file.
    ///
    /// # Errors
    /// If the file cannot be read, or as [`parse`](Self::parse).
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        let bom = Self::parse(&read_file(path)?, &path.display().to_string())?;
        Ok(Self { file: Some(path.to_owned()), ..bom })
    }

    /// Reads a bill of materials that messages call `label`.
    ///
    /// # Errors
    /// Lists what is wrong with the table, each problem with its cell.
    pub fn parse(bytes: &[u8], label: &str) -> Result<Self, ReadError> {
        if let Some(cause) = why_unreadable(bytes, None) {
            return Err(ReadError::new(label, cause));
        } else if bytes.starts_with(ZIP_SIGNATURE) {
            return workbook::read(bytes, label)?.into_bom();
        }
        let Decoded { text, guess } = decode(bytes, label)?;
        let separator = delimited::separator(&text).unwrap_or(b',');
        let mut bom = delimited::read(&text, separator, label).into_bom()?;
        note_guess(guess, Place::default().in_bom(), &mut bom.notes);
        Ok(bom)
    }
}

fn note_guess(code_page: Option<&str>, place: Place, notes: &mut Notes) {
    if let Some(code_page) = code_page {
        notes.add(place, format!("was read as {code_page}; if names look wrong, save it as UTF-8"));
    }
}

fn why_unreadable(bytes: &[u8], format: Option<Format>) -> Option<&'static str> {
    if matches!(format, Some(Format::Lp | Format::Cfn)) {
        Some("is in a format that is only written; networks are read from TOML, JSON or a table")
    } else if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        Some("is an old .xls workbook or has a password; save it as plain .xlsx or CSV")
    } else if bytes.starts_with(b"\x1F\x8B") {
        Some("is compressed; unpack it first")
    } else {
        None
    }
}

fn read_text(
    bytes: &[u8],
    label: &str,
    format: Option<Format>,
) -> Result<(Draft, Problems), ReadError> {
    let Decoded { text, guess } = decode(bytes, label)?;
    let is_table = match format {
        Some(Format::Toml | Format::Json) => false,
        // A table is sometimes saved as text under a workbook's name.
        Some(Format::Csv | Format::Tsv | Format::Xlsx) => true,
        Some(Format::Lp | Format::Cfn) => unreachable!("`why_unreadable` has refused these"),
        None if opens_like_a_document(&text) => false,
        None if delimited::separator(&text).is_some() => true,
        None if may_be_toml(&text) => false,
        None if delimited::heads_planning(&text) => true,
        None => {
            let cause = "is in no known format: not TOML, not JSON, and no table with commas, \
                         semicolons or tabs between the headings name, role, good, inputs, \
                         price and quantity";
            return Err(ReadError::new(label, cause));
        }
    };
    let (mut draft, problems) = match is_table {
        true => {
            let table = TextTable { name: &file_stem(label), label, text: &text };
            Book::of_texts(label, &[table])?.into_lone_network()
        }
        false => {
            let mut problems = Problems::new(label);
            (document::read(&Node::parse(&text, label)?, &mut problems), problems)
        }
    };
    note_guess(guess, Place::default(), &mut draft.notes);
    Ok((draft, problems))
}

/// Names in TOML or JSON may happen to look like a table's header, so the first line decides.
fn opens_like_a_document(text: &str) -> bool {
    let first = first_line(text);
    let has_key =
        first.split_once('=').is_some_and(|(key, _)| document::KEYS.contains(&key.trim()));
    has_key || first.starts_with('{') || first.starts_with("[[")
}

fn may_be_toml(text: &str) -> bool {
    let first = first_line(text);
    first.is_empty() || first.starts_with('[') || first.contains('=')
}

fn first_line(text: &str) -> &str {
    let mut lines = text.lines().map(str::trim);
    lines.find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or_default()
}
