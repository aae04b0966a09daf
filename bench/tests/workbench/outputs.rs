//! How files are written, and what a signal does to a process that ignores it.
#![cfg(unix)]

use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};

use crate::Desk;

fn desk_with_runs() -> Desk {
    let desk = Desk::new();
    desk.write("p.toml", "runs = 2\nnetworks = ['simple']\nmethods = ['lbp']");
    desk.run("sweep p.toml --out runs");
    desk
}

#[test]
fn a_command_that_fails_leaves_what_a_link_leads_to() {
    let desk = Desk::new();
    let before = desk.read("examples/refinery.toml");
    symlink("examples/refinery.toml", desk.path("link.toml")).unwrap();
    desk.exits(2, "solve link.toml --method lbp --save link.toml");
    desk.exits(2, "solve examples/joinery.xlsx --method lbp --trace link.toml");
    desk.exits(2, "generate --agents 0 --seed 1 --out link.toml");
    assert_eq!(desk.read("examples/refinery.toml"), before);
}

#[test]
fn every_command_follows_links_and_keeps_the_mode() {
    let desk = desk_with_runs();
    fs::create_dir(desk.path("kept")).unwrap();
    for (line, name) in [
        ("solve examples/bakery.toml --out", "a.csv"),
        ("solve examples/bakery.toml --save", "b.toml"),
        ("solve examples/bakery.toml --draw", "c.svg"),
        ("solve examples/bakery.toml --method lbp --trace", "d.jsonl"),
        ("explain examples/bakery.toml --out", "e.html"),
        ("convert examples/bakery.toml --out", "f.json"),
        ("generate --agents 10 --seed 1 --out", "g.csv"),
        ("export runs --out", "h.csv"),
        ("report runs --out", "i.html"),
        ("replay runs 0 --save", "j.json"),
    ] {
        let (line, target) = (format!("{line} {name}"), format!("kept/{name}"));
        symlink(&target, desk.path(name)).unwrap();
        desk.run(&line);
        let written = desk.read(&target);
        desk.write(&target, "older");
        fs::set_permissions(desk.path(&target), Permissions::from_mode(0o600)).unwrap();
        desk.run(&line);
        assert!(desk.path(name).is_symlink() && desk.read(&target) == written, "{line}");
        let mode = fs::metadata(desk.path(&target)).unwrap().permissions().mode();
        assert_eq!(mode & 0o777, 0o600, "{line}");
    }
    assert_eq!(fs::read_dir(desk.path("kept")).unwrap().count(), 10);
}

#[test]
fn a_network_is_written_over_its_own_file_only_if_nothing_is_lost() {
    let desk = desk_with_runs();
    desk.write("noted.csv", "name,role,good,price,quantity,notes\nA,producer,x,1,1,call Friday");
    symlink("examples/joinery-bom.csv", desk.path("link.csv")).unwrap();
    let joinery = "convert examples/joinery.csv --bom examples/joinery-bom.csv --out";
    let chunk = "runs/chunks/000000000000-00000.rkyv";
    for (line, victim, cause) in [
        (joinery, "examples/joinery-bom.csv", "the file of --bom"),
        (joinery, "link.csv", "the file of --bom"),
        ("convert examples/joinery.xlsx --out", "examples/joinery.xlsx", "its other sheets"),
        ("convert examples/joinery.xlsx --seed 1 --out", "examples/joinery.xlsx", "other sheets"),
        ("solve examples/joinery.xlsx --save", "examples/joinery.xlsx", "its other sheets"),
        ("convert noted.csv --out", "noted.csv", "its other columns"),
        ("replay runs 0 --save", "runs/archive.json", "a sweep's archive"),
        ("export runs --out", chunk, "a sweep's archive"),
    ] {
        let before = fs::read(desk.path(victim)).unwrap();
        desk.says(2, &format!("{line} {victim}"), &["would overwrite", cause]);
        assert_eq!(fs::read(desk.path(victim)).unwrap(), before, "{line}");
    }
    desk.run("convert examples/bakery.csv --out examples/bakery.csv");
    assert_eq!(desk.json("solve examples/bakery.csv")["value"], 3.6);

    let workbook = desk.path("examples/joinery.xlsx");
    let template = chainsum::dataset::load("examples/joinery.xlsx", desk.0.path()).unwrap();
    assert!(chainsum::dataset::write(&template, &workbook).unwrap_err().is_bad_input());
}

#[test]
fn standard_output_is_written_where_it_stands() {
    let desk = desk_with_runs();
    desk.write("log", "first\n");
    let log = File::options().append(true).open(desk.path("log")).unwrap();
    assert!(desk.command("export runs --out /dev/stdout").stdout(log).status().unwrap().success());
    assert_eq!(desk.read("log"), format!("first\n{}", desk.run("export runs --out /dev/stdout")));
}

#[test]
fn a_merge_outlives_shards_whose_chunks_are_links() {
    let desk = desk_with_runs();
    let (rows, chunk) = (desk.rows("runs"), desk.path("runs/chunks/000000000000-00000.rkyv"));
    fs::rename(&chunk, desk.path("runs/moved")).unwrap();
    symlink("../moved", &chunk).unwrap();
    desk.run("merge runs --out new/whole");
    fs::remove_dir_all(desk.path("runs")).unwrap();
    assert_eq!(desk.rows("new/whole"), rows);
}

#[test]
fn an_interrupt_that_was_ignored_at_the_start_stays_ignored() {
    let desk = Desk::new();
    // The idle axis gives a warning, which comes once signals are being caught.
    let plan = "runs = 20000\nnetworks = ['simple']\nmethods = ['lbp']";
    desk.write("p.toml", format!("{plan}\n[grid]\nchange_kind = ['cost']"));
    let script = "trap '' INT; exec \"$0\" sweep p.toml --out runs --threads 1";
    let mut child = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_chainsum")])
        .current_dir(desk.0.path())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut said = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(said.next().unwrap().unwrap().contains("has no effect"));
    let kill = format!("kill -INT {0}; kill -INT {0}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert!(said.last().unwrap().unwrap().contains("is finished"));
    assert!(child.wait().unwrap().success());
}

#[test]
fn no_workbook_rounds_a_long_number() {
    use calamine::{Data, Reader, Xlsx};

    let desk = Desk::new();
    let sheet = |file: &str, name: &str| {
        let mut workbook: Xlsx<_> = calamine::open_workbook(desk.path(file)).unwrap();
        workbook.worksheet_range(name).unwrap()
    };
    let header = "name,role,good,price,quantity,outputs,inputs";
    desk.write(
        "f.csv",
        format!("{header}\nA,producer,x,1234567890.123456,1\nB,consumer,x,99999999999.999999,1"),
    );
    desk.run("convert f.csv --out copy.xlsx");
    let network = sheet("copy.xlsx", "network");
    assert_eq!(network[(1, 4)], Data::Float(1_234_567_890.123_456));
    assert_eq!(network[(2, 4)], Data::String("99999999999.999999".into()));

    desk.write(
        "f.csv",
        format!("{header}\nA,producer,,1,101,x:999999999.999999\nB,consumer,,5,100,,x:1e9"),
    );
    desk.run("solve f.csv --out plan.xlsx");
    let goods = sheet("plan.xlsx", "goods");
    assert_eq!(goods[(1, 1)], Data::String("100999999999.999899".into()));
    assert_eq!(goods[(1, 2)], Data::Float(1e11));
}
