//! `archive.json`: the plan, the networks and the program's version, under a checksum.

use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::ownership::{CHUNK_FOLDER, MANIFEST_FILE, MANIFEST_OPENING, has_remains};
use super::{ArchiveError, FORMAT_VERSION};
use crate::{Design, Shard};

/// What an archive is of.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Manifest {
    /// The version of the format.
    pub format: u32,
    /// The version of the program that started the sweep.
    pub program: String,
    /// In every chunk too, which ties it to this design. More runs leave it the same.
    pub fingerprint: u64,
    /// The part of the sweep that the folder is for.
    pub shard: Shard,
    /// The plan and its networks.
    pub design: Design,
    /// The seconds that one run of a user's own method may take. It may change on resuming.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub run_limit: Option<f64>,
}

/// The first two lines of the file. The checksum covers every byte after them.
fn heading(body: &[u8]) -> String {
    format!("{MANIFEST_OPENING}{:016x}\",\n", xxh3_64(body))
}

impl Manifest {
    /// The manifest of a new sweep.
    pub fn new(design: Design, shard: Shard) -> Self {
        let identity = serde_json::to_vec(&Design { runs: 0, ..design.clone() });
        let fingerprint = xxh3_64(&identity.expect("a design is plain data"));
        let program = env!("CARGO_PKG_VERSION").to_owned();
        Self { format: FORMAT_VERSION, program, fingerprint, shard, design, run_limit: None }
    }

    /// The text of the file.
    pub fn encode(&self) -> String {
        let json = serde_json::to_string_pretty(self).expect("a manifest is plain data") + "\n";
        let body = &json["{\n".len()..];
        heading(body.as_bytes()) + body
    }

    /// Reads the text of a manifest. `path` is for messages.
    ///
    /// # Errors
    /// If the text is damaged or comes from a later format.
    pub fn decode(bytes: &[u8], path: &Path) -> Result<Self, ArchiveError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let damaged = |cause: String| ArchiveError::damaged(path, cause);
        let parts = bytes.split_at_checked(heading(&[]).len());
        if parts.is_none_or(|(first_lines, body)| first_lines != heading(body).as_bytes()) {
            return Err(damaged("its checksum does not match".to_owned()));
        }
        let unreadable = |error: serde_json::Error| damaged(error.to_string());
        let Version { format } = serde_json::from_slice(bytes).map_err(unreadable)?;
        if !(1..=FORMAT_VERSION).contains(&format) {
            let cause = format!(
                "format {format} needs a later chainsum; this one reads up to {FORMAT_VERSION}"
            );
            return Err(ArchiveError::unfit(path, cause));
        }
        let manifest: Self = serde_json::from_slice(bytes).map_err(unreadable)?;
        if !manifest.design.is_sound() || manifest.shard.index >= manifest.shard.count {
            return Err(damaged("its plan is not a valid one".to_owned()));
        }
        Ok(manifest)
    }

    /// The folder's manifest, or `None` if there is no trace of an archive.
    pub(super) fn read(folder: &Path) -> Result<Option<Self>, ArchiveError> {
        let path = folder.join(MANIFEST_FILE);
        match std::fs::read(&path) {
            Ok(bytes) => match Self::decode(&bytes, &path) {
                Err(ArchiveError::Damaged { .. }) if !has_remains(folder) => Ok(None),
                decoded => decoded.map(Some),
            },
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                if folder.join(CHUNK_FOLDER).is_dir() && has_remains(folder) {
                    return Err(ArchiveError::damaged(&path, "the file is missing"));
                }
                Ok(None)
            }
            Err(error) => Err(ArchiveError::io(&path)(error)),
        }
    }
}
