//! Joins the shards of a sweep into one archive.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use super::background::SYNCS_AT_ONCE;
use super::ownership::chunk_path;
use super::reader::StoredChunk;
use super::{Archive, ArchiveError, BackgroundWriter, Manifest, Writer};
use crate::Shard;

/// Links the chunks of all shards into `out`, or copies them where that cannot be done, and opens
/// the result. That is on the disk by then, so the shards may go. With `partial`, shards may be
/// missing or unfinished, and running the sweep on `out` then does the rest.
///
/// # Errors
/// Lists every missing, repeated, foreign or unfinished shard, before anything is written.
pub fn merge(folders: &[PathBuf], out: &Path, partial: bool) -> Result<Archive, ArchiveError> {
    let shards = folders.iter().map(|folder| Archive::open_partial(folder));
    let shards = shards.collect::<Result<Vec<_>, _>>()?;
    let first =
        shards.first().ok_or_else(|| ArchiveError::unfit(out, "there is nothing to merge"))?;
    let faults = faults(folders, &shards, partial);
    if !faults.is_empty() {
        return Err(ArchiveError::unfit(out, format!("cannot merge:\n  {}", faults.join("\n  "))));
    }
    let format = shards.iter().map(|shard| shard.manifest().format).min().unwrap_or(1);
    let manifest = Manifest { format, ..Manifest::new(first.design().clone(), Shard::WHOLE) };
    let mut background = BackgroundWriter::new(Writer::open_as(out, manifest)?);
    let (writer, mut unwritten) = (background.writer(), Vec::new());
    for shard in &shards {
        for &span in shard.spans() {
            // A resumed merge keeps what is there, which may also hold more runs.
            let whole = crate::Span { runs: u64::MAX, ..span };
            let kept = StoredChunk::open(out, writer.manifest(), whole).ok().flatten();
            if kept.is_some_and(|kept| kept.runs() >= span.runs)
                || writer.link(&chunk_path(shard.folder(), span), span)
            {
                unwritten.push(chunk_path(out, span));
            } else {
                background.store(shard.chunk(span)?.bytes().to_vec())?;
            }
        }
    }
    sync_files(&unwritten)?;
    background.finish()?;
    Archive::open_partial(out)
}

/// Shards may have been copied by a program that syncs nothing.
fn sync_files(paths: &[PathBuf]) -> Result<(), ArchiveError> {
    let sync = |path: &PathBuf| {
        // Windows syncs only files that are open for writing.
        let file = File::options().read(true).write(cfg!(windows)).open(path);
        file.and_then(|file| file.sync_all()).map_err(ArchiveError::io(path))
    };
    let in_parallel = |pool: &ThreadPool| pool.install(|| paths.par_iter().try_for_each(sync));
    let builder = ThreadPoolBuilder::new().num_threads(SYNCS_AT_ONCE);
    let synced = builder.build_scoped(ThreadBuilder::run, in_parallel);
    synced.unwrap_or_else(|_| paths.iter().try_for_each(sync))
}

fn faults(folders: &[PathBuf], shards: &[Archive], partial: bool) -> Vec<String> {
    let (first, first_name) = (shards[0].manifest(), folders[0].display());
    let mut faults = Vec::new();
    let mut seen = BTreeMap::new();
    for (folder, archive) in folders.iter().zip(shards) {
        let (name, manifest) = (folder.display(), archive.manifest());
        let (design, shard) = (&manifest.design, manifest.shard);
        let difference = first.design.difference(design).or_else(|| {
            let [there, here] = [first, manifest].map(|m| {
                format!(
                    "{} runs in {} shards by chainsum {}",
                    m.design.runs, m.shard.count, m.program
                )
            });
            (there != here).then(|| format!("it is {there} there and {here} here"))
        });
        if let Some(difference) = difference {
            faults.push(format!(
                "{name} is foreign, of another sweep than {first_name}: {difference}"
            ));
        } else if let Some(earlier) = seen.insert(shard.index, folder) {
            faults.push(format!("shard {shard} is repeated, in {} and {name}", earlier.display()));
        } else if !partial {
            let is_stored = |span: &crate::Span| {
                let key = |span: &crate::Span| (span.first_run, span.group, span.runs);
                archive.spans().binary_search_by_key(&key(span), key).is_ok()
            };
            if let Some(span) = design.spans(shard).find(|span| !is_stored(span)) {
                let path = chunk_path(folder, span);
                let path = path.display();
                faults.push(format!("shard {shard} is unfinished: {path} is missing or damaged"));
            }
        }
    }
    let absent = first.shard.count - seen.len() as u64;
    if absent > 0 && !partial {
        let missing = (0..first.shard.count).filter(|index| !seen.contains_key(index)).take(20);
        let missing: Vec<_> =
            missing.map(|index| Shard { index, ..first.shard }.to_string()).collect();
        let more = if absent > 20 { format!(" and {} more", absent - 20) } else { String::new() };
        faults.push(format!("missing shards: {}{more}", missing.join(", ")));
    }
    faults
}
