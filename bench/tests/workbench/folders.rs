//! Other people's files are left alone, and none of ours is left behind.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use crate::Desk;

const PLAN: &str = "runs = 40\nnetworks = ['simple']\nmethods = ['lbp']";

fn contents(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        match fs::read(&path) {
            Ok(bytes) => found.push((path, bytes)),
            Err(_) => found.extend(contents(&path)),
        }
    }
    found.sort();
    found
}

#[test]
fn a_folder_that_only_looks_like_an_archive_is_not_touched() {
    for files in [
        &["chunks/upload.tmp", "archive.json"][..],
        &["chunks/000000000000-00000.rkyv"],
        &[".lock"],
        &["archive.json"],
    ] {
        let desk = Desk::new();
        desk.write("p.toml", PLAN);
        fs::create_dir_all(desk.path("theirs/chunks")).unwrap();
        files.iter().for_each(|file| desk.write(&format!("theirs/{file}"), "{\"their\": 1}"));
        let before = contents(&desk.path("theirs"));
        desk.says(2, "sweep p.toml --out theirs", &["holds other files and no archive"]);
        desk.says(2, "summary theirs", &["no sweep archive here"]);
        assert_eq!(contents(&desk.path("theirs")), before);
    }
}

#[test]
fn a_resumed_sweep_removes_only_its_own_drafts() {
    let desk = Desk::new();
    desk.write("p.toml", PLAN);
    desk.run("sweep p.toml --out runs");
    let (ours, theirs) = ("runs/chunks/000000000000-00000.77.tmp", "runs/chunks/2024-notes.tmp");
    [ours, theirs].iter().for_each(|file| desk.write(file, "x"));
    desk.write("runs/archive.json", "damaged");
    desk.says(0, "sweep p.toml --out runs", &["is written again"]);
    assert_eq!([ours, theirs].map(|file| desk.path(file).exists()), [false, true]);
}

#[test]
fn a_killed_command_leaves_no_draft_and_keeps_the_old_file() {
    let desk = Desk::new();
    fs::create_dir(desk.path("out")).unwrap();
    desk.write("out/tables.md", "old");
    let before = contents(&desk.path("out"));
    // It opens its outputs, as `export` does, and only then its archives.
    let line = "reproduce --out out --runs 1000000 --archives kept --threads 1";
    let mut child = desk.command(line).stderr(Stdio::null()).spawn().unwrap();
    while !desk.path("kept").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(contents(&desk.path("out")), before);
}
