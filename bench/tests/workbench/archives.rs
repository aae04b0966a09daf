use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::atomic::{AtomicU64, Ordering};

use chainsum::engine::Random;
use chainsum::results::archive::{Archive, ArchiveError, Writer};
use chainsum::results::{ExportFormat, Shard, export};
use chainsum::{ErrorKind, Plan, Progress, Silent, sweep};

use crate::{Desk, repository};

const PLAN: &str = "seed = 7\nruns = 300\nnetworks = ['greedy-bad', 'two-cons']\n\
                    methods = ['lbp', 'mediated', 'samp-sb']\n[grid]\nratio = ['1', '1-2']\nchanges = ['0', '2-5']\n";

fn desk_with_sweep() -> (Desk, String) {
    let desk = Desk::new();
    desk.write("p.toml", PLAN);
    desk.run("sweep p.toml --out whole --threads 1");
    let rows = desk.run("export whole");
    (desk, rows)
}

fn files(archive: &Path) -> Vec<PathBuf> {
    let chunks = fs::read_dir(archive.join("chunks")).into_iter().flatten();
    let mut files: Vec<_> = chunks.flatten().map(|entry| entry.path()).collect();
    files.sort();
    files
}

fn exported(folder: &Path) -> Vec<u8> {
    let mut rows = Vec::new();
    export(&Archive::open(folder).unwrap(), ExportFormat::Csv, &mut rows).unwrap();
    rows
}

#[test]
fn threads_shards_kills_and_extension_give_the_same_export() {
    let (desk, expected) = desk_with_sweep();
    assert_eq!(expected.lines().count(), 1 + 18 * 300);
    desk.run("sweep p.toml --out threads --threads 3");
    (0..3).for_each(|shard| {
        _ = desk.run(&format!("sweep p.toml --out part{shard} --shard {shard}/3"))
    });
    desk.run("merge part2 part0 part1 --out merged");

    for chunks in [0, 3, 11, 25] {
        let mut child =
            desk.command("sweep p.toml --out killed").stderr(Stdio::null()).spawn().unwrap();
        while files(&desk.path("killed")).len() < chunks && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    desk.run("sweep p.toml --out killed");

    desk.write("fewer.toml", PLAN.replace("300", "100"));
    desk.run("sweep fewer.toml --out extended");
    assert!(expected.starts_with(&desk.run("export extended")));
    desk.run("sweep p.toml --out extended");
    for archive in ["threads", "merged", "killed", "extended"] {
        assert!(desk.run(&format!("export {archive}")) == expected, "{archive}");
    }
}

#[test]
fn replay_gives_each_row_again_and_saves_what_solve_needs() {
    let (desk, _) = desk_with_sweep();
    let archive = Archive::open(&desk.path("whole")).unwrap();
    let rows = desk.rows("whole");
    for row in rows.iter().step_by(7) {
        let outcome = chainsum::replay(&archive, row["id"].as_u64().unwrap()).unwrap().outcome;
        assert_eq!(
            (Some(outcome.value.to_f64()), Some(outcome.messages)),
            (row["value"].as_f64(), row["messages"].as_u64())
        );
    }
    let row = rows.iter().find(|row| row["changes"] == "2-5" && row["method"] == "lbp").unwrap();
    let replayed = desk.json(&format!("replay whole {} --save row.toml", row["id"]));
    assert_eq!(replayed, desk.json("solve row.toml --changes row.changes.toml --method lbp"));
    desk.says(2, "replay whole 5400", &["ids go from 0 to 5399"]);
}

#[test]
fn any_flipped_bit_or_cut_is_named_and_then_mended() {
    let folder = tempfile::tempdir().unwrap();
    let plan =
        Plan::parse("runs = 70\nnetworks = ['simple']\nmethods = ['lbp']", "p.toml", folder.path())
            .unwrap();
    sweep(&plan, folder.path(), Shard::WHOLE, &Silent).unwrap();
    let expected = exported(folder.path());
    let files = [files(folder.path()), vec![folder.path().join("archive.json")]].concat();
    let mut random = Random::new(&[1]);
    for trial in 0..400 {
        let file = &files[random.index(files.len())];
        let mut bytes = fs::read(file).unwrap();
        let at = random.index(if trial % 2 == 0 { bytes.len() } else { 80 });
        match trial % 5 {
            0 => bytes.truncate(at),
            _ => bytes[at] ^= 1 << random.below(8),
        }
        fs::write(file, bytes).unwrap();
        let message = Archive::open(folder.path()).unwrap_err().to_string();
        assert!(message.contains(&format!("{}: damaged", file.display())), "{message}");
        sweep(&plan, folder.path(), Shard::WHOLE, &Silent).unwrap();
        assert!(exported(folder.path()) == expected);
    }
}

struct StopAfter(AtomicU64, u64);

impl Progress for StopAfter {
    fn advance(&self, rows: u64) {
        self.0.fetch_add(rows, Ordering::Relaxed);
    }

    fn should_stop(&self) -> bool {
        self.0.load(Ordering::Relaxed) >= self.1
    }
}

#[test]
fn a_stopped_sweep_is_even_and_resumes_without_repeating_a_chunk() {
    let folder = tempfile::tempdir().unwrap();
    let plan = "runs = 2000\nnetworks = ['simple', 'two-cons', 'greedy-bad']\nmethods = ['lbp']";
    let plan = Plan::parse(plan, "p.toml", folder.path()).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let stopped =
        pool.install(|| sweep(&plan, folder.path(), Shard::WHOLE, &StopAfter(0.into(), 3 * 640)));
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Interrupted);

    let archive = Archive::open_partial(folder.path()).unwrap();
    let runs = |group| {
        archive.spans().iter().filter(|span| span.group == group).map(|span| span.runs).sum()
    };
    assert_eq!([0, 1, 2].map::<_, u64>(runs), [640; 3]);
    let rest = StopAfter(0.into(), u64::MAX);
    sweep(&plan, folder.path(), Shard::WHOLE, &rest).unwrap();
    assert_eq!(rest.0.into_inner(), 6000 - archive.coverage().rows);
}

#[test]
fn a_second_writer_is_turned_away() {
    let folder = tempfile::tempdir().unwrap();
    let plan = Plan::parse(PLAN, "p.toml", folder.path()).unwrap();
    let _first = Writer::open(folder.path(), plan.design(), Shard::WHOLE).unwrap();
    let second = Writer::open(folder.path(), plan.design(), Shard::WHOLE);
    assert!(matches!(second, Err(ArchiveError::Busy { .. })));
}

#[test]
fn another_plan_never_touches_stored_results() {
    let (desk, expected) = desk_with_sweep();
    for (old, new, difference) in [
        ("seed = 7", "seed = 8", "seed is 7 there and 8 here"),
        ("300", "299", "runs is 300 there and 299 here"),
        ("'mediated', ", "", "method is"),
        ("'2-5'", "'2-6'", "changes is"),
    ] {
        desk.write("other.toml", PLAN.replace(old, new));
        desk.says(2, "sweep other.toml --out whole", &[difference]);
    }
    desk.says(2, "sweep p.toml --out whole --shard 0/2", &["the shard is 0/1 there and 0/2 here"]);
    desk.says(2, "sweep p.toml --out examples", &["holds other files"]);
    fs::remove_file(desk.path("whole/archive.json")).unwrap();
    desk.says(2, "sweep other.toml --out whole", &["this chunk is of another plan"]);
    desk.run("sweep p.toml --out whole");
    assert!(desk.run("export whole") == expected);
}

#[test]
fn merge_reports_missing_repeated_foreign_and_unfinished_shards() {
    let desk = Desk::new();
    desk.write("p.toml", PLAN);
    desk.write("other.toml", PLAN.replace("seed = 7", "seed = 8"));
    desk.run("sweep p.toml --out a --shard 0/9");
    desk.run("sweep p.toml --out b --shard 1/9");
    desk.run("sweep other.toml --out c --shard 2/9");
    fs::remove_file(&files(&desk.path("b"))[0]).unwrap();
    let faults =
        ["0/9 is repeated", "1/9 is unfinished", "c is foreign", "missing shards: 2/9, 3/9"];
    desk.says(2, "merge a a b c --out all", &faults);
    desk.says(2, "summary a", &["this is shard 0/9"]);
    assert!(!desk.path("all").exists());
    desk.run("merge a b --out all --partial");
    desk.says(0, "sweep p.toml --out all", &["resuming"]);
    assert_eq!(desk.rows("all").len(), 18 * 300);
}

/// The fixture and its export were written by the first release, and must never be regenerated.
#[test]
fn a_version_1_archive_still_opens_and_replays() {
    let fixtures = repository().join("results/tests");
    let folder = fixtures.join("archive-v1");
    let rows = String::from_utf8(exported(&folder)).unwrap();
    // The format holds neither `bound` nor `control_messages`.
    let released = rows.replace(",bound,control_messages\n", "\n").replace(",,\n", "\n");
    assert!(released == fs::read_to_string(fixtures.join("archive-v1.csv")).unwrap());
    let archive = Archive::open(&folder).unwrap();
    for id in 0..archive.coverage().rows {
        chainsum::replay(&archive, id).unwrap();
    }
}

/// Its rows pin the draws of every axis, and each step of `mediated` at effort 1. It must never be
/// regenerated: a method that improves takes a new effort or a new name.
#[test]
fn a_version_2_archive_still_opens_replays_and_is_what_its_plan_gives() {
    let (fixtures, again) = (repository().join("results/tests"), tempfile::tempdir().unwrap());
    let archive = Archive::open(&fixtures.join("archive-v2")).unwrap();
    let rows = fs::read(fixtures.join("archive-v2.csv")).unwrap();
    assert!(exported(archive.folder()) == rows);
    chainsum::replay(&archive, archive.coverage().rows - 1).unwrap();
    let plan = Plan::from_manifest(archive.manifest().clone()).unwrap();
    sweep(&plan, again.path(), Shard::WHOLE, &Silent).unwrap();
    assert!(exported(again.path()) == rows);
}

/// It has all that the format adds: numbers, times, curves, a variant, and an own method's
/// parameter, figures and failures. It must never be regenerated.
#[test]
fn a_version_3_archive_still_opens_and_replays() {
    let (desk, fixtures) = (Desk::new(), repository().join("results/tests"));
    let archive = Archive::open(&fixtures.join("archive-v3")).unwrap();
    assert!(exported(archive.folder()) == fs::read(fixtures.join("archive-v3.csv")).unwrap());
    let folder = archive.folder().display().to_string();
    let curves = desk.command("summary --curves --format csv").arg(folder).output().unwrap().stdout;
    assert!(curves == fs::read(fixtures.join("archive-v3-curves.csv")).unwrap());
    let design = archive.design();
    let is_ours = |&id: &u64| !design.solver(design.locate(id).unwrap().0).is_own();
    for id in (0..archive.coverage().rows).filter(is_ours) {
        let ((cell, run), again) = (design.locate(id).unwrap(), chainsum::replay(&archive, id));
        let chunk = archive.chunk(archive.spans()[0]).unwrap();
        let stored = chunk.records().record(cell.solver, run as usize);
        assert_eq!(again.unwrap().outcome.numbers, stored.numbers);
    }
}
