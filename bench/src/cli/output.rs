//! Standard output, standard error and output files, none of which may panic.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use chainsum_results::text::printable;
use tempfile::Builder;

use crate::{Error, Progress};

pub(super) fn print(text: &str) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
    written.map_err(Error::output("to standard output".as_ref()))
}

/// A message on standard error. If that is closed there is nobody left to tell.
pub(super) fn tell(message: &str) {
    let lines: String = message.lines().map(|line| printable(line) + "\n").collect();
    drop(io::stderr().write_all(lines.as_bytes()));
}

pub(super) fn warn(message: &str) {
    tell(&format!("warning: {message}"));
}

/// Prints each notice as a warning.
pub(super) struct Warnings;

impl Progress for Warnings {
    fn notice(&self, message: &str) {
        warn(message);
    }
}

/// A file that is opened before the work begins, and takes the place of an older one only when
/// it is whole. Until then it has no name, so nothing is left behind however the program ends.
pub(super) struct OutputFile {
    path: PathBuf,
    pub file: File,
    /// Not so for a device, a pipe or a link, which is written directly.
    is_draft: bool,
}

impl OutputFile {
    pub fn create(path: &Path) -> Result<Self, Error> {
        let is_draft = !fs::symlink_metadata(path).is_ok_and(|found| !found.is_file());
        let file = if is_draft { nameless_file(folder_of(path)) } else { File::create(path) };
        Ok(Self { path: path.to_owned(), file: file.map_err(Error::output(path))?, is_draft })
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

    pub fn finish(self) -> Result<(), Error> {
        if !self.is_draft {
            return Ok(());
        }
        // Only a rename replaces a file at once, so the draft needs a name for a moment.
        let named = Builder::new().prefix(".chainsum-").make_in(folder_of(&self.path), |name| {
            link(&self.file, name).or_else(|_| copy(&self.file, name))
        });
        let persisted =
            named.and_then(|named| named.persist(&self.path).map_err(|failed| failed.error));
        persisted.map_err(Error::output(&self.path))
    }

    pub fn finish_with(mut self, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        self.file.write_all(contents.as_ref()).map_err(Error::output(&self.path))?;
        self.finish()
    }
}

/// Refuses an output that would take the place of an input, or of another output. Each file comes
/// with what messages call it.
pub(super) fn refuse_overwriting(
    inputs: &[(&str, Option<&Path>)],
    outputs: &[(&str, Option<&Path>)],
) -> Result<(), Error> {
    let all: Vec<_> =
        inputs.iter().chain(outputs).map(|&(name, path)| (name, path.and_then(identity))).collect();
    for (index, &(flag, path)) in (inputs.len()..).zip(outputs) {
        let (Some(path), Some(own)) = (path, &all[index].1) else { continue };
        if let Some((other, _)) = all[..index].iter().find(|other| other.1.as_ref() == Some(own)) {
            let cause = format!("that would overwrite the file of {other}; choose another name");
            return Err(Error::bad_input(format!("{flag} {}: {cause}", path.display())));
        }
    }
    Ok(())
}

/// The one path of a plain file, or of one that is yet to be written.
fn identity(path: &Path) -> Option<PathBuf> {
    match fs::canonicalize(path) {
        Ok(found) => found.is_file().then_some(found),
        Err(_) => Some(fs::canonicalize(folder_of(path)).ok()?.join(path.file_name()?)),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn nameless_file(folder: &Path) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{Mode, OFlags, open};
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        if let Ok(file) = open(folder, flags, Mode::from_raw_mode(0o666)) {
            return Ok(file.into());
        }
    }
    // Its error would name a random file, so the folder is looked at first.
    fs::metadata(folder).and_then(|_| tempfile::tempfile_in(folder))
}

#[cfg(target_os = "linux")]
fn link(file: &File, name: &Path) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};
    let own = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(linkat(CWD, own, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// For systems that cannot give a name to a file that has none.
fn copy(mut file: &File, name: &Path) -> io::Result<()> {
    file.rewind()?;
    let copied = io::copy(&mut file, &mut File::create_new(name)?);
    copied.map(drop).inspect_err(|_| drop(fs::remove_file(name)))
}
