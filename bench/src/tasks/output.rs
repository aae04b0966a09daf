//! Output files, which take the place of no input.

use std::fs::File;
use std::path::{Path, PathBuf};

use chainsum_dataset::file::{PendingFile, is_same_file};
use chainsum_results::archive::Archive;

use crate::Error;

/// A [`PendingFile`] whose errors name it.
pub(crate) struct OutputFile {
    path: PathBuf,
    pending: PendingFile,
}

impl OutputFile {
    pub fn create(path: &Path) -> Result<Self, Error> {
        if Archive::owns(path) {
            let cause = "that would overwrite a file of a sweep's archive; choose another name";
            return Err(Error::bad_input(format!("{}: {cause}", path.display())));
        }
        let pending = PendingFile::create(path).map_err(Error::output(path))?;
        Ok(Self { path: path.to_owned(), pending })
    }

    /// The file of a flag that takes only these extensions, with the one that it has.
    pub fn of_kind(
        flag: &str,
        path: &Path,
        kinds: &[&'static str],
    ) -> Result<(Self, &'static str), Error> {
        let extension = path.extension().unwrap_or_default();
        let Some(kind) = kinds.iter().find(|kind| extension.eq_ignore_ascii_case(kind)) else {
            let (path, kinds) = (path.display(), kinds.join(" or ."));
            return Err(Error::bad_input(format!("{flag} {path}: the name must end in .{kinds}")));
        };
        Ok((Self::create(path)?, kind))
    }

    pub fn file(&self) -> &File {
        self.pending.file()
    }

    pub fn finish(self) -> Result<(), Error> {
        self.pending.finish().map_err(Error::output(&self.path))
    }

    pub fn finish_with(self, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        self.pending.finish_with(contents.as_ref()).map_err(Error::output(&self.path))
    }
}

/// Refuses an output that would take the place of an input, or of another output. Each file comes
/// with what messages call it.
pub(super) fn refuse_overwriting(
    inputs: &[(&str, Option<&Path>)],
    outputs: &[(&str, Option<&Path>)],
) -> Result<(), Error> {
    for (index, &(flag, path)) in outputs.iter().enumerate() {
        let Some(path) = path else { continue };
        let mut others = inputs.iter().chain(&outputs[..index]);
        if let Some((other, _)) = others.find(|(_, it)| it.is_some_and(|it| is_same_file(it, path)))
        {
            let cause = format!("that would overwrite the file of {other}; choose another name");
            return Err(Error::bad_input(format!("{flag} {}: {cause}", path.display())));
        }
    }
    Ok(())
}
