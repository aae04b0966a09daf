//! An archive of each version with one file replaced. Checksums are made right, so that the fuzzer gets past them.
#![no_main]

use std::fs;
use std::path::Path;

use chainsum::Plan;
use chainsum::results::archive::Archive;
use chainsum::results::{ExportFormat, Summary, SummaryTable, TableFormat, export};
use xxhash_rust::xxh3::xxh3_64;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../results/tests");
const FIRST_CHUNK: &str = "chunks/000000000000-00000.rkyv";
const MANIFEST_HEADING: usize = "{\n  \"checksum\": \"0123456789abcdef\",\n".len();

fn resealed(bytes: &[u8]) -> (&'static str, Vec<u8>) {
    let mut bytes = bytes.to_vec();
    if bytes.starts_with(b"{") {
        if let Some((heading, body)) = bytes.split_at_mut_checked(MANIFEST_HEADING) {
            let text = format!("{{\n  \"checksum\": \"{:016x}\",\n", xxh3_64(body));
            heading.copy_from_slice(text.as_bytes());
        }
        return ("archive.json", bytes);
    }
    if let Some(length) = bytes.len().checked_sub(64) {
        bytes[24..32].copy_from_slice(&(length as u64).to_le_bytes());
        let checksum = xxh3_64(&bytes[16..]);
        bytes[8..16].copy_from_slice(&checksum.to_le_bytes());
    }
    (FIRST_CHUNK, bytes)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for version in ["archive-v1", "archive-v2", "archive-v3"] {
        read_with(&Path::new(FIXTURES).join(version), bytes);
    }
});

fn read_with(fixture: &Path, bytes: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("chunks")).unwrap();
    for file in ["archive.json", FIRST_CHUNK] {
        fs::copy(fixture.join(file), folder.path().join(file)).unwrap();
    }
    let (file, contents) = resealed(bytes);
    fs::write(folder.path().join(file), contents).unwrap();

    let Ok(archive) = Archive::open_partial(folder.path()) else { return };
    drop(Plan::from_manifest(archive.manifest().clone()));
    let summary = Summary::new(&archive, &Summary::default_columns(archive.design())).unwrap();
    drop((summary.to_text(), summary.to_csv(), summary.to_json()));
    drop(summary.render(SummaryTable::Curves, TableFormat::Csv, &[]));
    let mut lines = Vec::new();
    export(&archive, ExportFormat::JsonLines, &mut lines).unwrap();
    assert_eq!(lines.iter().filter(|&&byte| byte == b'\n').count() as u64, archive.coverage().rows);
}
