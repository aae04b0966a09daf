//! Anytime curves.

use chainsum::engine::Money;
use serde_json::Value;

use crate::{Desk, number};

#[test]
fn a_curve_is_the_sum_of_its_replayed_rows_traces() {
    let desk = Desk::new();
    let plan = "runs = 5\nnetworks = ['greedy-bad']\n\
                methods = ['lbp', 'lbp-r', 'mediated', 'chainme', 'samp-sb-d', 'greedy']\n\
                grid = { ratio = '1', changes = ['0', '1'] }";
    desk.write("plain.toml", plan);
    desk.write("p.toml", format!("curves = true\n{plan}"));
    desk.run("sweep plain.toml --out plain");
    desk.run("sweep p.toml --out runs");
    let (rows, summary) = (desk.rows("runs"), desk.json("summary runs --curves"));
    assert_eq!(rows, desk.rows("plain"));
    desk.says(2, "summary plain --curves", &["set curves = true"]);
    desk.says(0, "summary runs --curves", &["no curve for greedy"]);

    for group in summary["groups"].as_array().unwrap() {
        let is_in = |line: &&Value| {
            line["method"] == group["method"] && line["changes"] == group["changes"]
        };
        // For each row, its value and its best so far after each round.
        let traced = |row: &Value| {
            desk.run(&format!("replay runs {} --trace t.jsonl --save row.toml", row["id"]));
            let changes = (row["changes"] == "1").then(|| desk.read("row.changes.toml"));
            let (mut best, trace) = (f64::MIN, desk.read("t.jsonl"));
            let point = |line: &str| {
                let line: Value = serde_json::from_str(line).unwrap();
                let is_changed = changes
                    .as_ref()
                    .is_some_and(|c| c.contains(&format!("round = {},", line["round"])));
                best = number(&line["value"]).max(if is_changed { f64::MIN } else { best });
                [number(&line["value"]), best]
            };
            trace.lines().map(point).collect::<Vec<_>>()
        };
        let traces: Vec<_> = rows.iter().filter(is_in).map(traced).collect();
        let optima: f64 = rows.iter().filter(is_in).map(|row| number(&row["optimum"])).sum();
        let curve: Vec<_> = summary["curves"].as_array().unwrap().iter().filter(is_in).collect();
        assert_eq!(curve.len(), traces.iter().map(Vec::len).max().unwrap(), "{group}");
        for (round, point) in curve.iter().enumerate() {
            for (which, name) in ["efficiency", "best_so_far"].into_iter().enumerate() {
                let sum: f64 =
                    traces.iter().map(|trace| trace[round.min(trace.len() - 1)][which]).sum();
                assert!((number(&point[name]) - sum / optima).abs() < 1e-9, "{point}");
            }
        }
    }
}

#[test]
fn an_archive_does_not_grow_by_rounds_times_runs() {
    let desk = Desk::new();
    let rising = |_: &_, _: &_| {
        let curve = (1..=500).map(Money::from_micros).collect();
        Ok(chainsum::engine::Outcome::default().with_curve(curve))
    };
    let text = "runs = 1024\ncurves = true\noptimum = false\nnetworks = 'simple'\nmethods = 'mine'";
    let plan = crate::own::plan_with(text, crate::own::Custom("1", Box::new(rising))).unwrap();
    chainsum::sweep(&plan, &desk.path("runs"), chainsum::results::Shard::WHOLE, &chainsum::Silent)
        .unwrap();
    let files = std::fs::read_dir(desk.path("runs/chunks")).unwrap();
    let bytes: u64 = files.map(|file| file.unwrap().metadata().unwrap().len()).sum();
    assert!(bytes < 1024 * 500 / 5, "{bytes}");
    let last = &desk.json("summary runs --curves")["curves"][499];
    assert!(last["value"] == 0.0005 && last["efficiency"].is_null(), "{last}");
}
