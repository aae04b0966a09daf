//! Several tables of delimited text: a folder's files, or a dict of DataFrames.

use std::path::{Path, PathBuf};

use super::{finish, note_guess, why_unreadable};
use crate::draft::file_stem;
use crate::source::text::{check_size, decode, read_file, unreadable};
use crate::source::{Place, ReadError};
use crate::table::book::{Book, MAX_SHEETS, TextTable};
use crate::{Bom, Format, Template};

/// A table's name, what messages call it, and its bytes.
type Table<'a> = (&'a str, String, &'a [u8]);

/// Reads a network from CSV tables by name, as from a workbook with these sheets.
///
/// # Errors
/// As [`parse`](crate::parse).
pub fn parse_tables(
    tables: &[(String, Vec<u8>)],
    label: &str,
    bom: Option<&Bom>,
) -> Result<Template, ReadError> {
    let tables = tables.iter().map(|(name, bytes)| (&**name, format!("{label}[{name}]"), &**bytes));
    read(&tables.collect::<Vec<_>>(), label, label.to_owned(), &[], bom)
}

pub(super) fn read_folder(
    folder: PathBuf,
    label: &str,
    bom: Option<&Bom>,
) -> Result<Template, ReadError> {
    let entries = folder.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut paths: Vec<_> =
        entries.map_err(|it| unreadable(label, &it))?.iter().map(|it| it.path()).collect();
    // Editors and spreadsheets keep their locks and copies under such names.
    paths.retain(|path| path.is_file() && !stem(path).starts_with(['.', '~']));
    paths.sort();
    let is_of = |path: &PathBuf, formats: &[Format]| {
        Format::of_path(path).is_some_and(|it| formats.contains(&it))
    };
    let workbooks: Vec<_> = paths.extract_if(.., |path| is_of(path, &[Format::Xlsx])).collect();
    paths.retain(|path| is_of(path, &[Format::Csv, Format::Tsv]));
    if paths.is_empty() {
        return Err(ReadError::new(
            label,
            "is a folder with no .csv files; name the network's own file",
        ));
    }
    let (mut files, mut size) = (Vec::new(), 0);
    for path in paths.iter().take(MAX_SHEETS + 1) {
        let bytes = read_file(path)?;
        size += bytes.len() as u64;
        check_size(size, label)?;
        files.push((stem(path), path.display().to_string(), bytes));
    }
    let tables: Vec<_> =
        files.iter().map(|(name, label, bytes)| (&**name, label.clone(), &**bytes)).collect();
    let name = folder
        .canonicalize()
        .ok()
        .and_then(|it| Some(it.file_name()?.to_string_lossy().into_owned()));
    let mut template =
        read(&tables, label, name.unwrap_or_else(|| label.to_owned()), &workbooks, bom)?;
    (template.files.network, template.files.tables) = (Some(folder), paths);
    Ok(template)
}

fn stem(path: &Path) -> String {
    file_stem(&path.to_string_lossy())
}

fn read(
    tables: &[Table<'_>],
    label: &str,
    name: String,
    unread: &[PathBuf],
    bom: Option<&Bom>,
) -> Result<Template, ReadError> {
    if tables.len() > MAX_SHEETS {
        return Err(ReadError::new(label, format!("has more than {MAX_SHEETS} tables")));
    }
    let decoded = tables.iter().map(|(_, label, bytes)| match why_unreadable(bytes, None) {
        Some(cause) => Err(ReadError::new(label, cause)),
        None => decode(bytes, label),
    });
    let decoded = decoded.collect::<Result<Vec<_>, _>>()?;
    let texts = tables.iter().zip(&decoded).map(|((name, label, _), it)| TextTable {
        name,
        label,
        text: &it.text,
    });
    let (mut draft, problems, own_bom) =
        Book::of_texts(label, &texts.collect::<Vec<_>>())?.into_network(bom)?;
    draft.name.get_or_insert(name);
    note_guess(decoded.iter().find_map(|it| it.guess), Place::default(), &mut draft.notes);
    if let Some(workbook) = unread.first().and_then(|path| path.file_name()) {
        draft.notes.add(
            Place::default(),
            format!("{workbook:?} is not read; a folder's tables are its .csv files"),
        );
    }
    finish((draft, problems, own_bom), label, bom)
}
