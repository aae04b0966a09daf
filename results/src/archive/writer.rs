//! Starts, resumes, extends and mends an archive.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use chainsum_dataset::file::sync_folder;
use rkyv::util::AlignedVec;

use super::chunk::Header;
use super::ownership::{
    CHUNK_FOLDER, LOCK_FILE, MANIFEST_FILE, chunk_path, draft_path, entries, first_run_of,
    has_remains, is_draft,
};
use super::reader::{StoredChunk, chunk_files, last_stored_wave, map_file};
use super::{ArchiveError, Chunk, Manifest};
use crate::{Design, Shard, Span};

/// The one process that may add chunks to a folder.
#[derive(Debug)]
pub struct Writer {
    folder: PathBuf,
    /// How many of the folder and its ancestors had to be made.
    new_folders: usize,
    manifest: Manifest,
    /// Per chunk of the shard, in order, whether it was there at the start. Later ones were not.
    finished: Vec<bool>,
    stored_rows: u64,
    notices: Vec<String>,
    /// `None` where the file system has no locks.
    lock: Option<Lock>,
}

/// The system drops a lock when its process ends, however it ends.
#[derive(Debug)]
struct Lock(File);

impl Drop for Lock {
    /// Closing the file is not enough, since a forked child may hold it open too.
    fn drop(&mut self) {
        drop(self.0.unlock());
    }
}

impl Writer {
    /// Opens a folder for a sweep, keeping every sound chunk that it holds.
    ///
    /// # Errors
    /// If another process is writing there, or the folder holds anything but this same sweep with
    /// at most as many runs. Nothing is changed then.
    pub fn open(folder: &Path, design: &Design, shard: Shard) -> Result<Self, ArchiveError> {
        Self::open_as(folder, Manifest::new(design.clone(), shard))
    }

    /// [`open`](Self::open), with the manifest that a new archive gets.
    #[doc(hidden)]
    pub fn open_as(folder: &Path, fresh: Manifest) -> Result<Self, ArchiveError> {
        refuse_other_contents(folder)?;
        let new_folders = folder.ancestors().take_while(|folder| !folder.exists()).count();
        fs::create_dir_all(folder).map_err(ArchiveError::io(folder))?;
        let mut notices = Vec::new();
        let lock = lock(folder, File::try_lock, &mut notices)?;
        let (manifest, is_stored) = match Manifest::read(folder) {
            Ok(Some(stored)) => {
                refuse_other_plan(folder, &stored, &fresh)?;
                if stored.program != fresh.program {
                    notices.push(format!("this sweep was started by chainsum {}", stored.program));
                }
                let is_current = stored.design.runs == fresh.design.runs;
                (
                    Manifest { design: fresh.design, run_limit: fresh.run_limit, ..stored },
                    is_current,
                )
            }
            Ok(None) => (fresh, false),
            Err(ArchiveError::Damaged { path, .. }) => {
                refuse_other_chunks(folder, &fresh)?;
                notices.push(format!("{} was damaged, and is written again", path.display()));
                (fresh, false)
            }
            Err(error) => return Err(error),
        };
        if !is_stored {
            replace(&folder.join(MANIFEST_FILE), manifest.encode().as_bytes())?;
            // Chunks must not outlive the manifest that explains them.
            sync_folder(folder).map_err(ArchiveError::io(folder))?;
        }
        let chunks = folder.join(CHUNK_FOLDER);
        fs::create_dir_all(&chunks).map_err(ArchiveError::io(&chunks))?;
        let folder = folder.to_owned();
        let mut writer = Self {
            folder,
            new_folders,
            manifest,
            finished: Vec::new(),
            stored_rows: 0,
            notices,
            lock,
        };
        writer.take_stock()?;
        Ok(writer)
    }

    fn take_stock(&mut self) -> Result<(), ArchiveError> {
        for path in chunk_files(&self.folder)?.chain(entries(&self.folder)) {
            // Without a lock, a draft may be that of a process that is still at work.
            if self.lock.is_some() && is_draft(&path) {
                fs::remove_file(&path).map_err(ArchiveError::io(&path))?;
            }
        }
        let (design, last_stored) = (&self.manifest.design, last_stored_wave(&self.folder)?);
        for span in
            design.spans(self.manifest.shard).take_while(|span| Some(span.first_run) <= last_stored)
        {
            let is_finished = match StoredChunk::open(&self.folder, &self.manifest, span) {
                Ok(chunk) => chunk.is_some_and(|chunk| chunk.runs() == span.runs),
                Err(ArchiveError::Damaged { path, cause }) => {
                    self.notices.push(format!("{} is computed again: {cause}", path.display()));
                    false
                }
                Err(error) => return Err(error),
            };
            self.finished.push(is_finished);
            self.stored_rows += if is_finished { design.rows(span) } else { 0 };
        }
        Ok(())
    }

    /// Shows each stored chunk to `is_finished`, and counts those that it rejects as missing.
    #[doc(hidden)]
    pub fn review(
        &mut self,
        mut is_finished: impl FnMut(&Chunk<'_>) -> bool,
    ) -> Result<(), ArchiveError> {
        let design = &self.manifest.design;
        for (position, span) in design.spans(self.manifest.shard).enumerate() {
            let Some(&was_finished) = self.finished.get(position) else { break };
            if self.stored(span)?.is_some_and(|chunk| !is_finished(&chunk.records()))
                && was_finished
            {
                self.finished[position] = false;
                self.stored_rows -= design.rows(span);
            }
        }
        Ok(())
    }

    /// The sound chunk that is stored for a span, which may hold only its first runs.
    #[doc(hidden)]
    pub fn stored(&self, span: Span) -> Result<Option<StoredChunk>, ArchiveError> {
        match StoredChunk::open(&self.folder, &self.manifest, span) {
            Err(ArchiveError::Damaged { .. }) => Ok(None),
            other => other,
        }
    }

    /// What the archive is of.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// What was found damaged or odd on opening.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// The rows that were there on opening.
    pub fn stored_rows(&self) -> u64 {
        self.stored_rows
    }

    /// The rows of the shard when it is finished.
    pub fn planned_rows(&self) -> u64 {
        let design = &self.manifest.design;
        match self.manifest.shard {
            Shard::WHOLE => design.runs * design.cell_count() as u64,
            shard => design.spans(shard).map(|span| design.rows(span)).sum(),
        }
    }

    /// The chunks that were still to do on opening, wave after wave.
    pub fn missing(&self) -> impl Iterator<Item = Span> + Send + use<> {
        let finished = self.finished.clone().into_iter().chain(std::iter::repeat(false));
        let spans = self.manifest.design.spans(self.manifest.shard).zip(finished);
        spans.filter(|&(_, is_finished)| !is_finished).map(|(span, _)| span)
    }

    /// Checks the bytes of a chunk, wherever they were computed, and stores them.
    ///
    /// # Errors
    /// If they are not a sound chunk of this sweep, or the disk fails.
    pub fn store(&self, bytes: &[u8]) -> Result<Span, ArchiveError> {
        let mut aligned = AlignedVec::<16>::new();
        let bytes = if bytes.as_ptr().addr().is_multiple_of(16) {
            bytes
        } else {
            aligned.extend_from_slice(bytes);
            &aligned
        };
        let refuse =
            |cause| ArchiveError::unfit(&self.folder, format!("a chunk was refused: {cause}"));
        let span = Chunk::verify(bytes, &self.manifest).map_err(refuse)?.span();
        replace(&chunk_path(&self.folder, span), bytes)?;
        Ok(span)
    }

    /// Makes the names of the chunks, and of the folders that lead to them, outlast a power cut.
    pub(super) fn sync_names(&self) -> Result<(), ArchiveError> {
        let chunks = self.folder.join(CHUNK_FOLDER);
        let chunks = fs::canonicalize(&chunks).map_err(ArchiveError::io(&chunks))?;
        let mut folders = chunks.ancestors().take(self.new_folders.max(1) + 2);
        folders.try_for_each(|folder| sync_folder(folder).map_err(ArchiveError::io(folder)))
    }

    /// Gives a stored chunk of the same sweep a second name here. It never changes. Returns
    /// whether the file systems allow that.
    pub(super) fn link(&self, stored: &Path, span: Span) -> bool {
        let path = chunk_path(&self.folder, span);
        // A second name for a symbolic link would lead nowhere once the shard is gone.
        if stored.is_symlink() {
            return false;
        }
        // A link cannot replace a file, so that takes a draft.
        fs::hard_link(stored, &path).is_ok() || {
            let draft = draft_path(&path);
            let is_linked =
                fs::hard_link(stored, &draft).and_then(|()| fs::rename(&draft, &path)).is_ok();
            drop(fs::remove_file(&draft));
            is_linked
        }
    }
}

/// Puts a whole file in place, or leaves what was there.
fn replace(path: &Path, bytes: &[u8]) -> Result<(), ArchiveError> {
    let unfinished = draft_path(path);
    let write = || -> io::Result<()> {
        let mut file = File::create(&unfinished)?;
        if let Ok(older) = fs::metadata(path) {
            drop(file.set_permissions(older.permissions()));
        }
        file.write_all(bytes)?;
        file.sync_data()?;
        fs::rename(&unfinished, path)
    };
    write().inspect_err(|_| drop(fs::remove_file(&unfinished))).map_err(ArchiveError::io(path))
}

fn lock(
    folder: &Path,
    try_lock: impl FnOnce(&File) -> Result<(), TryLockError>,
    notices: &mut Vec<String>,
) -> Result<Option<Lock>, ArchiveError> {
    let path = folder.join(LOCK_FILE);
    let file =
        File::options().append(true).create(true).open(&path).map_err(ArchiveError::io(&path))?;
    match try_lock(&file) {
        Ok(()) => Ok(Some(Lock(file))),
        Err(TryLockError::WouldBlock) => Err(ArchiveError::Busy { path: folder.to_owned() }),
        // NFS and Lustre without locks each have an error of their own for it. Renames and
        // fingerprints still hold there.
        Err(TryLockError::Error(cause)) => {
            notices.push(format!(
                "{} cannot be locked ({cause}), so nothing keeps a second sweep out of it; going on",
                folder.display()
            ));
            Ok(None)
        }
    }
}

fn refuse_other_contents(folder: &Path) -> Result<(), ArchiveError> {
    if folder.is_file() {
        return Err(ArchiveError::unfit(folder, "this is a file, and an archive is a folder"));
    }
    if entries(folder).next().is_none() || has_remains(folder) || Manifest::read(folder)?.is_some()
    {
        return Ok(());
    }
    Err(ArchiveError::unfit(
        folder,
        "the folder holds other files and no archive; choose a new or empty one",
    ))
}

fn refuse_other_plan(
    folder: &Path,
    stored: &Manifest,
    wanted: &Manifest,
) -> Result<(), ArchiveError> {
    let (stored_runs, runs) = (stored.design.runs, wanted.design.runs);
    let difference = stored.design.difference(&wanted.design).or_else(|| {
        if stored.shard != wanted.shard {
            return Some(format!("the shard is {} there and {} here", stored.shard, wanted.shard));
        }
        (runs < stored_runs).then(|| format!("runs is {stored_runs} there and {runs} here"))
    });
    difference.map_or(Ok(()), |difference| {
        let advice = "only raising runs extends an archive, so choose another folder";
        Err(ArchiveError::unfit(
            folder,
            format!("the archive is of another plan: {difference}; {advice}"),
        ))
    })
}

/// With the manifest lost, the chunks themselves say whether they are of this sweep.
fn refuse_other_chunks(folder: &Path, wanted: &Manifest) -> Result<(), ArchiveError> {
    for path in chunk_files(folder)?.filter(|path| first_run_of(path).is_some()) {
        let Some(Ok(header)) = map_file(&path)?.map(|map| Header::verify(&map)) else { continue };
        let end = header.span.first_run.saturating_add(header.span.runs);
        if header.fingerprint != wanted.fingerprint || end > wanted.design.runs {
            let cause = "the manifest is damaged, and this chunk is of another plan or more runs; \
                         mend the archive with the plan that made it";
            return Err(ArchiveError::unfit(&path, cause));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_system_without_locks_gets_a_notice() {
        let folder = tempfile::tempdir().unwrap();
        let (no_locks, not_supported) = (37, 524);
        for code in [no_locks, not_supported] {
            let refuse = |_: &File| Err(TryLockError::Error(io::Error::from_raw_os_error(code)));
            let mut notices = Vec::new();
            assert!(lock(folder.path(), refuse, &mut notices).unwrap().is_none());
            assert!(notices[0].contains("cannot be locked"));
        }
    }
}
