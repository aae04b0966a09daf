//! Which files and folders are provably an archive's. No other is written over or removed.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::Span;

pub(super) const MANIFEST_FILE: &str = "archive.json";
pub(super) const CHUNK_FOLDER: &str = "chunks";
pub(super) const LOCK_FILE: &str = ".lock";
pub(super) const CHUNK_MAGIC: [u8; 8] = *b"chainsum";
pub(super) const MANIFEST_OPENING: &str = "{\n  \"checksum\": \"";

pub(super) fn chunk_path(folder: &Path, span: Span) -> PathBuf {
    folder.join(CHUNK_FOLDER).join(format!("{:012}-{:05}.rkyv", span.first_run, span.group))
}

/// Where this process writes a file before it is whole.
pub(super) fn draft_path(path: &Path) -> PathBuf {
    path.with_extension(format!("{}.tmp", std::process::id()))
}

fn is_digits(text: &str, length: Option<usize>) -> bool {
    text.len() == length.unwrap_or(text.len().max(1)) && text.bytes().all(|b| b.is_ascii_digit())
}

fn first_run_in(stem: &str) -> Option<u64> {
    let (first_run, group) = stem.split_once('-')?;
    (is_digits(first_run, Some(12)) && is_digits(group, Some(5))).then(|| first_run.parse().ok())?
}

/// The first run of a file that is named as a chunk.
pub(super) fn first_run_of(path: &Path) -> Option<u64> {
    first_run_in(path.file_name()?.to_str()?.strip_suffix(".rkyv")?)
}

/// Whether this is named as the draft of a chunk or of a manifest.
pub(super) fn is_draft(path: &Path) -> bool {
    let parts = || path.file_name()?.to_str()?.strip_suffix(".tmp")?.split_once('.');
    parts().is_some_and(|(stem, process)| {
        is_digits(process, None) && (stem == "archive" || first_run_in(stem).is_some())
    })
}

/// The first bytes of a plain file.
fn start_of(path: &Path, length: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    path.is_file().then_some(())?;
    File::open(path).ok()?.take(length as u64).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

fn is_chunk(path: &Path) -> bool {
    first_run_of(path).is_some() && start_of(path, 8).is_some_and(|start| start == CHUNK_MAGIC)
}

pub(super) fn is_archive_file(path: &Path) -> bool {
    let Ok(path) = fs::canonicalize(path) else { return false };
    let opens_a_manifest = |start: Vec<u8>| start == MANIFEST_OPENING.as_bytes();
    is_chunk(&path)
        || path.ends_with(MANIFEST_FILE)
            && start_of(&path, MANIFEST_OPENING.len()).is_some_and(opens_a_manifest)
}

pub(super) fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// Whether a folder with no sound manifest is what is left of an archive: it has one of our chunks,
/// or our lock and nothing that we would not have written.
pub(super) fn has_remains(folder: &Path) -> bool {
    let is_ours = |path: PathBuf| match path.file_name().and_then(|name| name.to_str()) {
        Some(LOCK_FILE) => start_of(&path, 1).is_some_and(|start| start.is_empty()),
        Some(MANIFEST_FILE) => start_of(&path, MANIFEST_OPENING.len())
            .is_some_and(|start| MANIFEST_OPENING.as_bytes().starts_with(&start)),
        Some(CHUNK_FOLDER) => {
            path.is_dir()
                && entries(&path).all(|path| is_draft(&path) || first_run_of(&path).is_some())
        }
        _ => is_draft(&path),
    };
    entries(&folder.join(CHUNK_FOLDER)).any(|path| is_chunk(&path))
        || folder.join(LOCK_FILE).exists() && entries(folder).all(is_ours)
}
