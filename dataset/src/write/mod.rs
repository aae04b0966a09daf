//! Writing a network in any [`Format`].

pub(crate) mod document;
pub mod file;
pub(crate) mod layout;
mod lp;
mod solvers;
pub mod xlsx;

use std::io;
use std::path::{Path, PathBuf};

use file::PendingFile;

use crate::source::Syntax;
use crate::{Format, ReadError, Template};

/// Why a network was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The format is unknown, or cannot hold this network. The text says what would work.
    #[error("{0}")]
    Refused(String),
    /// The format needs numbers that the template leaves out.
    #[error(transparent)]
    Incomplete(#[from] ReadError),
    /// The file system failed.
    #[error("{}: cannot be written: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

impl WriteError {
    /// Whether the request was at fault, and not the system.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Io { .. })
    }
}

impl Format {
    /// [`of_path`](Self::of_path), or an error that lists the extensions.
    #[doc(hidden)]
    pub fn for_writing(path: &Path) -> Result<Self, WriteError> {
        Self::of_path(path).ok_or_else(|| {
            let known = Self::ALL.map(Self::extension).join(", .");
            WriteError::Refused(format!("{}: the name must end in one of .{known}", path.display()))
        })
    }
}

/// Writes a network in the format that the extension of `path` names. An older file is replaced
/// only by a whole one, and keeps its permissions.
///
/// # Errors
/// If the extension is unknown, if [`to_bytes`] refuses, or if the file cannot be written. Also if
/// it is the template's own bill of materials, or its own file and holds more than the network.
pub fn write(template: &Template, path: &Path) -> Result<(), WriteError> {
    let format = Format::for_writing(path)?;
    template.files().check_rewriting(path).map_err(WriteError::Refused)?;
    let bytes = to_bytes(template, format)?;
    let written = PendingFile::create(path).and_then(|file| file.finish_with(&bytes));
    written.map_err(|cause| WriteError::Io { path: path.to_owned(), cause })
}

/// The contents of a network's file. An `.lp` file asks that every required level is met.
///
/// # Errors
/// If the format would lose something, or is another solver's and numbers are left out.
pub fn to_bytes(template: &Template, format: Format) -> Result<Vec<u8>, WriteError> {
    let written = match format {
        Format::Toml => Ok(template.to_document(Syntax::Toml).into()),
        Format::Json => Ok(template.to_json().into()),
        Format::Csv | Format::Tsv | Format::Xlsx => crate::table::writer::write(template, format),
        Format::Lp => return lp_bytes(template, 0),
        Format::Cfn => solvers::cfn(&template.complete()?).map(String::into),
    };
    written.map_err(WriteError::Refused)
}

/// An `.lp` file of the plans with at most this shortfall, which it takes a solver to find.
///
/// # Errors
/// As [`to_bytes`].
pub fn lp_bytes(template: &Template, shortfall: u64) -> Result<Vec<u8>, WriteError> {
    let parts = template.expansion().map_or(&[][..], |expansion| expansion.parts());
    lp::lp(&template.complete()?, parts, shortfall).map(String::into).map_err(WriteError::Refused)
}
