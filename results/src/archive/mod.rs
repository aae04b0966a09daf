//! A folder that holds a sweep: a manifest, and a checksummed chunk file per [`Span`](crate::Span).
//!
//! Files appear only by rename, whole and synced, and never change in place. So a crash can lose
//! only the chunks being computed, and a reader can map a file while a writer is at work.

mod background;
mod builder;
mod chunk;
mod columns;
mod contents;
mod manifest;
mod merge;
mod ownership;
mod reader;
mod word;
mod writer;

use std::io;
use std::path::{Path, PathBuf};

pub use chunk::Chunk;
pub use manifest::Manifest;
pub use merge::merge;
pub use reader::{Archive, Coverage, StoredChunk};
pub use writer::Writer;
#[doc(hidden)]
pub use {background::BackgroundWriter, builder::ChunkBuilder, chunk::HeldChunk};

/// The version of the archive format in which this program begins an archive. One that was
/// begun in an earlier format goes on in that.
pub const FORMAT_VERSION: u32 = 3;

/// Why an archive cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum ArchiveError {
    #[error("{}: {source}", path.display())]
    Io { path: PathBuf, source: io::Error },
    #[error("{}: damaged: {cause}; running the sweep again mends it", path.display())]
    Damaged { path: PathBuf, cause: String },
    /// The folder is not what the command needs: no archive, another plan, or unfinished.
    #[error("{}: {cause}", path.display())]
    Unfit { path: PathBuf, cause: String },
    #[error("{}: another process is writing to this archive", path.display())]
    Busy { path: PathBuf },
}

impl ArchiveError {
    /// Whether the fault lies in what the user gave, and not in the machine.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Damaged { .. } | Self::Unfit { .. })
    }

    fn io(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { path: path.to_owned(), source }
    }

    fn damaged(path: &Path, cause: impl Into<String>) -> Self {
        Self::Damaged { path: path.to_owned(), cause: cause.into() }
    }

    fn unfit(path: &Path, cause: impl Into<String>) -> Self {
        Self::Unfit { path: path.to_owned(), cause: cause.into() }
    }
}
