//! Rows that are copied from another archive, and methods that are edited.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use chainsum::engine::{Instance, Settings, SolveError};
use chainsum::results::Shard;
use chainsum::results::archive::{Archive, Manifest};
use chainsum::{Plan, Silent, sweep, sweep_reusing};

use crate::own::{Custom, Listener, plan_with, wrapped_lbp};
use crate::{Desk, repository};

const OLD: &str = "runs = 70\nnetworks = ['two-cons', 'simple']\nmethods = ['lbp', 'mediated']\n\
                   grid = { damping = [0.0, 0.5] }";
const NEW: &str = "runs = 130\nnetworks = ['greedy-bad', 'two-cons']\n\
                   methods = ['lbp-d', { name = 'damped', method = 'lbp', damping = 0.5 }, 'optimum']";

#[test]
fn reuse_threads_shards_and_kills_give_the_rows_and_curves_of_a_fresh_sweep() {
    for keys in ["", "timing = true\ncurves = true\n"] {
        let desk = Desk::new();
        desk.write("old.toml", format!("{keys}{OLD}"));
        desk.write("p.toml", format!("{keys}{NEW}"));
        desk.run("sweep old.toml --out old");
        let before = desk.run("export old");
        desk.run("sweep p.toml --out fresh --threads 1");
        desk.says(0, "sweep p.toml --out reused --reuse old --threads 3", &["reused 70 rows"]);
        desk.says(0, "sweep p.toml --out copy --reuse fresh", &["reused 780 rows"]);
        assert!(
            desk.run("export copy") == desk.run("export fresh") && desk.run("export old") == before
        );
        desk.run("sweep p.toml --out part-0 --shard 0/2 --reuse old");
        desk.run("sweep p.toml --out part-1 --shard 1/2");
        desk.run("merge part-0 part-1 --out merged");
        let mut child = desk
            .command("sweep p.toml --out killed --reuse part-1")
            .stderr(std::process::Stdio::null())
            .spawn()
            .unwrap();
        while !desk.path("killed/chunks").exists() && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        desk.run("sweep p.toml --out killed");
        ["reused", "merged", "killed"]
            .iter()
            .for_each(|other| desk.assert_same_results("fresh", other));
    }
}

#[test]
fn chunks_of_another_length_give_their_rows_unless_that_would_part_a_curve() {
    let desk = Desk::new();
    let plan = |keys: &str, agents: &str| {
        let rest = "runs = 9\noptimum = false\nnetworks = 'layered'\nmethods = 'mediated'\ngrid.effort = 0";
        format!("{keys}{rest}\ngrid.max_rounds = 5\ngrid.agents = [{agents}]")
    };
    for (keys, into_short, into_long) in [("", 9, 9), ("curves = true\n", 0, 9)] {
        desk.write("long.toml", plan(keys, "12"));
        desk.write("short.toml", plan(keys, "12, 300"));
        let folder = |name: &str| format!("{name}{into_short}");
        desk.run(&format!("sweep long.toml --out {}", folder("long")));
        desk.run(&format!("sweep short.toml --out {}", folder("short")));
        for (new, old, rows) in [("short", "long", into_short), ("long", "short", into_long)] {
            let line =
                format!("sweep {new}.toml --out {}-again --reuse {}", folder(new), folder(old));
            desk.says(0, &line, &[&format!("reused {rows} rows")]);
            desk.assert_same_results(&folder(new), &format!("{}-again", folder(new)));
        }
    }
}

#[test]
fn what_cannot_be_reused_is_named() {
    let desk = Desk::new();
    let plan = "runs = 3\nnetworks = 'simple'\nmethods = 'lbp'";
    desk.write("p.toml", plan);
    desk.run("sweep p.toml --out old");
    desk.says(2, "sweep p.toml --out old --reuse ./old", &["needs a new folder"]);
    desk.says(2, "sweep p.toml --out new --reuse nowhere", &["no sweep archive here"]);
    assert!(!desk.path("new").exists());
    for (key, cause) in
        [("seed", "seed is 1 there and 2 here"), ("timing", "no times"), ("curves", "no curves")]
    {
        desk.write(
            "p.toml",
            format!("{key} = {}\n{plan}", if key == "seed" { "2" } else { "true" }),
        );
        desk.says(0, &format!("sweep p.toml --out {key} --reuse old"), &[cause, "reused 0 rows"]);
    }
}

#[test]
fn earlier_formats_are_reused_with_the_traffic_that_they_did_not_keep() {
    for version in ["archive-v1", "archive-v2"] {
        let (desk, old) = (Desk::new(), repository().join("results/tests").join(version));
        let mut design = Archive::open(&old).unwrap().design().clone();
        // `mediated` must be played again, and takes long at the effort that is pinned there.
        design
            .groups
            .iter_mut()
            .for_each(|group| group.solvers.retain(|one| one.effort != Some(1)));
        design.groups.retain(|group| !group.solvers.is_empty());
        let plan = Plan::from_manifest(Manifest::new(design, Shard::WHOLE)).unwrap();
        sweep(&plan, &desk.path("fresh"), Shard::WHOLE, &Silent).unwrap();
        let counter = Counter::default();
        sweep_reusing(&plan, &desk.path("reused"), Shard::WHOLE, &old, &counter).unwrap();
        desk.assert_same_results("fresh", "reused");
        let rows = desk.rows("fresh");
        let is_recounted =
            |row: &&serde_json::Value| row["method"] != "mediated" && row["method"] != "optimum";
        assert_eq!(counter.0.into_inner(), rows.iter().filter(is_recounted).count() as u64);
    }
}

#[derive(Default)]
struct Counter(AtomicU64);

impl chainsum::Progress for Counter {
    fn reuse(&self, rows: u64) {
        self.0.fetch_add(rows, Relaxed);
    }
}

#[test]
fn failed_rows_and_edited_methods_are_computed_again_and_a_resume_warns() {
    let (desk, calls) = (Desk::new(), Arc::new(AtomicU64::new(0)));
    let plan = |version: &'static str, fails: bool| {
        let calls = calls.clone();
        let solve = move |instance: &Instance, settings: &Settings| {
            calls.fetch_add(1, Relaxed);
            match fails && instance.seed().is_multiple_of(3) {
                true => Err(SolveError::Failed("unlucky".to_owned())),
                false => wrapped_lbp().1(instance, settings),
            }
        };
        let text = "runs = 30\nnetworks = 'two-cons'\nmethods = ['mine', 'lbp']";
        plan_with(text, Custom(version, Box::new(solve))).unwrap()
    };
    let calls_of = |plan: Plan, out: &str, old: Option<&str>, listener: &Listener| {
        let (out, before) = (desk.path(out), calls.load(Relaxed));
        match old {
            Some(old) => sweep_reusing(&plan, &out, Shard::WHOLE, &desk.path(old), listener),
            None => sweep(&plan, &out, Shard::WHOLE, listener),
        }
        .unwrap();
        calls.load(Relaxed) - before
    };
    let (unheard, listener) = (Listener::default(), Listener::default());
    calls_of(plan("1", true), "old", None, &unheard);
    let failed = desk.rows("old").iter().filter(|row| row["status"] == "failed").count() as u64;
    assert!((1..30).contains(&failed));
    assert_eq!(calls_of(plan("1", true), "old", None, &listener), 0);
    assert_eq!(calls_of(plan("1", false), "retried", Some("old"), &listener), failed);
    assert_eq!(calls_of(plan("2", false), "edited", Some("old"), &listener), 30);
    assert!(listener.0.lock().unwrap().is_empty());
    desk.assert_same_results("retried", "edited");

    assert_eq!(calls_of(plan("2", false), "old", None, &listener), failed);
    assert!(listener.0.lock().unwrap()[0].contains("mine has been edited"));
    desk.says(0, "summary old", &["2 versions of its code"]);
    assert_eq!(calls_of(plan("2", false), "unmixed", Some("old"), &unheard), 30);
}
