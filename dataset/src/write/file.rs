//! The one way in which an output is written.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::Builder;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// A file that is opened before the work begins, and takes the place of an older one only when it
/// is whole and on the disk. Until then it has no name, so nothing is left behind however the
/// program ends. A link stays a link, and the older file's permissions stay too.
#[derive(Debug)]
pub struct PendingFile {
    file: File,
    /// What it will replace. A device or a pipe is written directly.
    target: Option<PathBuf>,
}

impl PendingFile {
    /// # Errors
    /// If the file could not be written.
    pub fn create(path: &Path) -> io::Result<Self> {
        let Some(target) = plain_target(path) else {
            return Ok(Self { file: File::options().append(true).open(path)?, target: None });
        };
        // A rename would replace even a file that is protected from writing.
        let exists = match File::options().write(true).open(&target) {
            Err(error) if error.kind() == ErrorKind::NotFound => false,
            opened => opened.map(|_| true)?,
        };
        let file = match nameless_file(folder_of(&target)) {
            Err(error) if exists && is_forbidden(&error) => tempfile::tempfile(),
            created => created,
        };
        Ok(Self { file: file?, target: Some(target) })
    }

    /// Where the contents go.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Gives the file its name.
    ///
    /// # Errors
    /// If the disk fails.
    pub fn finish(self) -> io::Result<()> {
        let Some(target) = &self.target else { return Ok(()) };
        let (folder, older) = (folder_of(target), fs::metadata(target).ok());
        seal(&self.file, older.as_ref())?;
        // Only a rename replaces a file at once, so the draft needs a name for a moment.
        let named = Builder::new().prefix(".chainsum-").make_in(folder, |name| {
            link(&self.file, name).or_else(|_| {
                let copied = copy(&self.file, File::create_new(name)?, older.as_ref());
                copied.inspect_err(|_| drop(fs::remove_file(name)))
            })
        });
        match named.and_then(|named| named.persist(target).map_err(|failed| failed.error)) {
            // A file in somebody else's folder, or mounted in a container, can only be rewritten.
            Err(error) if older.is_some() && is_forbidden(&error) => {
                copy(&self.file, File::create(target)?, None)
            }
            renamed => renamed.and_then(|()| sync_folder(folder)),
        }
    }

    /// Writes all the contents, and [finishes](Self::finish).
    ///
    /// # Errors
    /// If the disk fails.
    pub fn finish_with(mut self, contents: &[u8]) -> io::Result<()> {
        self.file.write_all(contents)?;
        self.finish()
    }
}

/// Whether writing to one path would replace the other, which need not exist yet.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| match fs::canonicalize(path) {
        Ok(found) => found.is_file().then_some(found),
        Err(_) => {
            let target = plain_target(path)?;
            Some(fs::canonicalize(folder_of(&target)).ok()?.join(target.file_name()?))
        }
    };
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

/// Makes the names in a folder outlast a power cut, where the system has a way to.
///
/// # Errors
/// If the disk fails.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    let Ok(folder) = File::open(folder) else { return Ok(()) };
    folder.sync_all().or_else(|error| match error.kind() {
        ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
        _ if is_forbidden(&error) => Ok(()),
        _ => Err(error),
    })
}

/// Where a path's links end, if that is a plain file or nothing yet.
fn plain_target(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        // `/dev/stdout` stands for a file that is open already, whatever its name may be.
        let folder = fs::canonicalize(folder_of(&path)).unwrap_or_default();
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return None;
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return fs::metadata(&path).map_or(true, |it| it.is_file()).then_some(path),
        }
    }
    None
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn is_forbidden(error: &io::Error) -> bool {
    use ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy)
}

/// Gives a file the owner and permissions of the one that it replaces, and syncs it.
fn seal(file: &File, older: Option<&Metadata>) -> io::Result<()> {
    if let Some(older) = older {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away, but any member may give it to a group.
            let give = |owner| fchown(file, owner, Some(older.gid()));
            drop(give(Some(older.uid())).or_else(|_| give(None)));
        }
        // Some file systems have no permissions to keep.
        drop(file.set_permissions(older.permissions()));
    }
    file.sync_all()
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
    Err(ErrorKind::Unsupported.into())
}

/// For where a file that has no name cannot be given one.
fn copy(mut from: &File, mut to: File, older: Option<&Metadata>) -> io::Result<()> {
    // First, so that a private file's contents are never open to others.
    seal(&to, older)?;
    from.rewind()?;
    io::copy(&mut from, &mut to)?;
    to.sync_all()
}
