//! Opens an archive and maps its chunks.

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use memmap2::Mmap;

use super::contents::Contents;
use super::ownership::{CHUNK_FOLDER, chunk_path, first_run_of};
use super::{ArchiveError, Chunk, Manifest};
use crate::{Column, Design, Shard, Span};

/// Missing or damaged chunks named in one message.
const FAULTS_SHOWN: usize = 5;

/// A chunk file, mapped and verified.
pub struct StoredChunk {
    map: Mmap,
    span: Span,
}

impl StoredChunk {
    /// The chunk for a span, if its file is there. It may hold fewer runs than the span, if it
    /// was the last before `runs` was raised.
    pub(super) fn open(
        folder: &Path,
        manifest: &Manifest,
        span: Span,
    ) -> Result<Option<Self>, ArchiveError> {
        let path = chunk_path(folder, span);
        let Some(map) = map_file(&path)? else { return Ok(None) };
        let found = Chunk::verify(&map, manifest)
            .map_err(|cause| ArchiveError::damaged(&path, cause))?
            .span();
        if (found.group, found.first_run) != (span.group, span.first_run) || found.runs > span.runs
        {
            return Err(ArchiveError::damaged(&path, "it holds other runs than its name says"));
        }
        Ok(Some(Self { map, span: found }))
    }

    /// Its records, read in place.
    pub fn records(&self) -> Chunk<'_> {
        Chunk::view(&self.map, self.span).expect("the chunk was verified when it was opened")
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.map
    }

    pub(super) fn runs(&self) -> u64 {
        self.span.runs
    }
}

#[allow(unsafe_code, reason = "chunks are read in place from a memory map")]
pub(super) fn map_file(path: &Path) -> Result<Option<Mmap>, ArchiveError> {
    let file = match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        other => other.map_err(ArchiveError::io(path))?,
    };
    // SAFETY: a mapped file must not change. Writers replace chunk files by rename and never
    // write to one in place, so the map keeps the bytes that were verified.
    unsafe { Mmap::map(&file) }.map(Some).map_err(ArchiveError::io(path))
}

/// How much of a sweep an archive holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// Rows that are stored and sound.
    pub rows: u64,
    /// Rows that the plan asks for.
    pub planned_rows: u64,
    /// The first few damaged files, each with its fault.
    pub damaged: Vec<String>,
    /// The first few missing files.
    pub missing: Vec<String>,
}

impl std::fmt::Display for Coverage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { rows, planned_rows, damaged, missing } = self;
        write!(formatter, "{} of {planned_rows} rows are missing", planned_rows - rows)?;
        damaged.iter().chain(missing).try_for_each(|fault| write!(formatter, "\n  {fault}"))
    }
}

/// An archive opened for reading.
#[derive(Debug)]
pub struct Archive {
    folder: PathBuf,
    manifest: Manifest,
    /// The chunks that were found sound, wave after wave.
    spans: Vec<Span>,
    coverage: Coverage,
    contents: Contents,
}

impl Archive {
    /// Opens a finished archive, after checking every chunk.
    ///
    /// # Errors
    /// If it is unfinished or damaged. The message names the files.
    pub fn open(folder: &Path) -> Result<Self, ArchiveError> {
        let archive = Self::open_partial(folder)?;
        let advice = match archive.manifest.shard {
            _ if archive.is_complete() => return Ok(archive),
            Shard::WHOLE => "run the sweep again to finish or mend it".to_owned(),
            shard => format!("this is shard {shard}, so merge it with the others"),
        };
        let cause = format!("{}\n{advice}, or read what is there with --partial", archive.coverage);
        Err(ArchiveError::unfit(folder, cause))
    }

    /// Opens whatever is sound in an archive.
    ///
    /// # Errors
    /// If there is no readable manifest.
    pub fn open_partial(folder: &Path) -> Result<Self, ArchiveError> {
        let manifest = Manifest::read(folder)?
            .ok_or_else(|| ArchiveError::unfit(folder, "there is no sweep archive here"))?;
        let design = &manifest.design;
        let planned_rows = design.runs * design.cell_count() as u64;
        let mut coverage = Coverage { planned_rows, ..Coverage::default() };
        let (mut spans, mut contents) = (Vec::new(), Contents::new(design));
        let last_stored = last_stored_wave(folder)?;
        for span in design.spans(Shard::WHOLE) {
            // A huge plan that has barely begun is not walked to its end.
            if Some(span.first_run) > last_stored && coverage.missing.len() == FAULTS_SHOWN {
                break;
            }
            let stored_runs = match StoredChunk::open(folder, &manifest, span) {
                Ok(chunk) => chunk.map_or(0, |chunk| {
                    contents.add(design, &chunk.records());
                    chunk.runs()
                }),
                Err(ArchiveError::Damaged { path, cause }) => {
                    note(&mut coverage.damaged, || format!("{}: damaged: {cause}", path.display()));
                    continue;
                }
                Err(error) => return Err(error),
            };
            if stored_runs > 0 {
                spans.push(Span { runs: stored_runs, ..span });
                coverage.rows += design.rows(Span { runs: stored_runs, ..span });
            }
            if stored_runs < span.runs {
                let (first, last) = (span.first_run + stored_runs, span.first_run + span.runs - 1);
                let path = chunk_path(folder, span);
                note(&mut coverage.missing, || {
                    format!("{}: runs {first} to {last} are missing", path.display())
                });
            }
        }
        Ok(Self { folder: folder.to_owned(), manifest, spans, coverage, contents })
    }

    /// Where it is.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Whether this is the manifest or a chunk of some archive, or a link to one.
    #[doc(hidden)]
    pub fn owns(path: &Path) -> bool {
        super::ownership::is_archive_file(path)
    }

    /// What the archive is of.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// The plan.
    pub fn design(&self) -> &Design {
        &self.manifest.design
    }

    /// How much is there.
    pub fn coverage(&self) -> &Coverage {
        &self.coverage
    }

    /// The figures that only some sweeps have: ours, then those of users' own methods by name.
    pub fn figures(&self) -> Vec<Column> {
        self.contents.figures()
    }

    /// What a reader must know of its rows, such as that a method was edited between them.
    pub fn notices(&self) -> Vec<String> {
        self.contents.notices()
    }

    /// Whether every row of the plan is there.
    pub fn is_complete(&self) -> bool {
        self.coverage.rows == self.coverage.planned_rows
    }

    /// The sound chunks, ordered by first run and then by group.
    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// Maps one of [`spans`](Self::spans).
    ///
    /// # Errors
    /// If its file has changed since the archive was opened.
    pub fn chunk(&self, span: Span) -> Result<StoredChunk, ArchiveError> {
        let chunk = StoredChunk::open(&self.folder, &self.manifest, span)?;
        chunk.filter(|chunk| chunk.runs() == span.runs).ok_or_else(|| {
            ArchiveError::damaged(&chunk_path(&self.folder, span), "it changed while it was read")
        })
    }
}

fn note(faults: &mut Vec<String>, fault: impl FnOnce() -> String) {
    if faults.len() < FAULTS_SHOWN {
        faults.push(fault());
    }
}

/// The files in an archive's chunk folder.
pub(super) fn chunk_files(
    folder: &Path,
) -> Result<impl Iterator<Item = PathBuf> + use<>, ArchiveError> {
    let folder = folder.join(CHUNK_FOLDER);
    let entries = match std::fs::read_dir(&folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        other => Some(other.map_err(ArchiveError::io(&folder))?),
    };
    Ok(entries.into_iter().flatten().flatten().map(|entry| entry.path()))
}

/// The highest first run in the name of any chunk file.
pub(super) fn last_stored_wave(folder: &Path) -> Result<Option<u64>, ArchiveError> {
    Ok(chunk_files(folder)?.filter_map(|path| first_run_of(&path)).max())
}
