//! Random topologies, variations, settings as axes, percentiles and curves.

use std::process::Stdio;

use serde_json::Value;

use crate::Desk;

const EVERY_AXIS: &str = r#"
seed = 5
runs = 40
networks = ["layered", "examples/bakery.toml"]
methods = ["lbp-d", "greedy"]
[grid]
agents = [15, 30]
tiers = [3]
changes = ["0", "1-2"]
rules = ["stated", "inferred"]
stop = ["coordinator"]
restart = [true]
cost_scale = ["0.8-1.2"]
capacity_scale = ["1-2"]
demand_scale = ["0.5-1.5"]
value_scale = ["1.1"]
failure = [0.05]
markup = ["0-0.3"]
"#;

fn rows_of(desk: &Desk, name: &str, plan: &str) -> Vec<Value> {
    desk.write("p.toml", plan);
    desk.run(&format!("sweep p.toml --out {name}"));
    desk.rows(name)
}

fn numbers(rows: &[Value], column: &str, keep: impl Fn(&Value) -> bool) -> Vec<f64> {
    rows.iter().filter(|row| keep(row)).map(|row| row[column].as_f64().unwrap()).collect()
}

#[test]
fn every_axis_gives_one_export_on_any_threads_shards_and_kills_and_replays() {
    let desk = Desk::new();
    let rows = rows_of(&desk, "whole", EVERY_AXIS);
    assert!(rows.iter().all(|row| row["status"] == "ok"));
    desk.run("sweep p.toml --out threads --threads 3");
    (0..2).for_each(|part| _ = desk.run(&format!("sweep p.toml --out p{part} --shard {part}/2")));
    desk.run("merge p1 p0 --out merged");
    let mut child =
        desk.command("sweep p.toml --out killed").stderr(Stdio::null()).spawn().unwrap();
    let stored = || std::fs::read_dir(desk.path("killed/chunks")).map_or(0, Iterator::count);
    while stored() < 3 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    desk.run("sweep p.toml --out killed");
    for archive in ["threads", "merged", "killed"] {
        assert!(desk.rows(archive) == rows, "{archive}");
    }

    let archive = chainsum::results::archive::Archive::open(&desk.path("whole")).unwrap();
    for row in rows.iter().step_by(11) {
        let outcome = chainsum::replay(&archive, row["id"].as_u64().unwrap()).unwrap().outcome;
        assert_eq!(Some(outcome.control_messages), row["control_messages"].as_u64());
    }
}

#[test]
fn layered_is_a_new_topology_for_every_run_and_the_same_for_every_method() {
    let desk = Desk::new();
    let plan = "runs = 6\nnetworks = ['layered']\nmethods = ['greedy', 'mediated']\n\
                [grid]\nagents = [30]\ngoods = [7]\n";
    let rows = rows_of(&desk, "runs", plan);
    let [greedy, mediated] = ["greedy", "mediated"]
        .map(|method| numbers(&rows, "optimum", |row| row["method"] == method));
    assert_eq!(greedy, mediated);
    let outputs = [0, 2].map(|id| {
        desk.run(&format!("replay runs {id} --save row.json"));
        let network: Value = serde_json::from_str(&desk.read("row.json")).unwrap();
        let [producers, consumers] =
            ["producers", "consumers"].map(|key| network[key].as_array().unwrap());
        assert_eq!(producers.len() + consumers.len(), 30);
        let inputs = |agent: &Value| {
            agent["inputs"].as_object().map(|all| all.keys().cloned().collect::<Vec<_>>())
        };
        producers.iter().map(|agent| (agent["output"].clone(), inputs(agent))).collect::<Vec<_>>()
    });
    assert_ne!(outputs[0], outputs[1]);
}

#[test]
fn scales_multiply_stated_numbers_and_a_markup_misleads_only_the_method() {
    let desk = Desk::new();
    let start = "runs = 1\nnetworks = ['examples/bakery.toml']\nmethods = ['mediated']\n[grid]\n";
    // Three loaves at 2.50 cost 1.30 each.
    for (index, (axis, value, optimum)) in [
        ("cost_scale = ['1.5']", 1.65, 1.65),
        ("value_scale = ['2']", 11.1, 11.1),
        ("capacity_scale = ['0.4']", 2.4, 2.4),
        ("demand_scale = ['0.34']", 1.2, 1.2),
        ("markup = ['0.5']", 3.6, 3.6),
        ("markup = ['1']", 0.0, 3.6),
    ]
    .into_iter()
    .enumerate()
    {
        let row = &rows_of(&desk, &format!("runs{index}"), &format!("{start}{axis}"))[0];
        assert_eq!(
            [&row["value"], &row["optimum"]].map(Value::as_f64),
            [value, optimum].map(Some),
            "{axis}"
        );
    }
}

#[test]
fn producers_fail_at_the_stated_rate() {
    let desk = Desk::new();
    let plan = "runs = 2000\noptimum = false\nnetworks = ['examples/bakery.toml']\n\
                methods = ['greedy']\n[grid]\nfailure = [0.2]";
    let values = numbers(&rows_of(&desk, "runs", plan), "value", |_| true);
    // Both producers are needed.
    let share = values.iter().filter(|&&value| value > 0.0).count() as f64 / 2000.0;
    assert!((share - 0.64).abs() < 0.04, "{share}");
}

#[test]
fn both_rules_see_the_same_instances_and_the_inferred_ones_stop_sooner() {
    let desk = Desk::new();
    let start = "runs = 200\nnetworks = ['bigger']\nmethods = ['lbp']\n";
    let both = rows_of(&desk, "both", &format!("{start}[grid]\nrules = ['stated', 'inferred']"));
    let of = |rules: &str, column| numbers(&both, column, |row| row["rules"] == rules);
    assert_eq!(of("stated", "optimum"), of("inferred", "optimum"));
    assert_eq!(
        of("stated", "messages"),
        numbers(&rows_of(&desk, "usual", start), "messages", |_| true)
    );
    let [stated, inferred] =
        ["stated", "inferred"].map(|rules| of(rules, "rounds").iter().sum::<f64>());
    assert!(inferred < stated, "{inferred} {stated}");
}

#[test]
fn damping_is_warned_of_unless_the_run_waits_until_it_is_settled() {
    let desk = Desk::new();
    let plan = "runs = 100\nnetworks = ['simple']\nmethods = ['lbp']\n[grid]\ndamping = [0.9]\n";
    desk.write("p.toml", plan);
    desk.says(0, "sweep p.toml --dry-run", &["still moving", "settled"]);
    desk.says(0, "solve simple --seed 1 --method lbp --damping 0.9", &["--stop settled"]);
    let rows = rows_of(&desk, "runs", &format!("{plan}stop = ['settled']"));
    assert!(rows.iter().all(|row| row["value"] == row["optimum"] && row["converged"] == true));
    assert!(desk.exits(0, "sweep p.toml --dry-run").stderr.is_empty());
}

#[test]
fn percentiles_are_those_of_the_export_whatever_the_shards() {
    let desk = Desk::new();
    let rows = rows_of(&desk, "runs", "runs = 501\nnetworks = ['greedy-bad']\nmethods = ['lbp']");
    let summary = desk.json("summary runs --percentiles 10,90");
    for column in ["rounds", "messages", "efficiency"] {
        let mut sorted =
            numbers(&rows, if column == "efficiency" { "value" } else { column }, |_| true);
        if column == "efficiency" {
            let optima = numbers(&rows, "optimum", |_| true);
            sorted.iter_mut().zip(optima).for_each(|(value, optimum)| *value /= optimum);
        }
        sorted.sort_by(f64::total_cmp);
        for (name, rank) in [("p10", 50), ("median", 250), ("p90", 450)] {
            let given = summary["groups"][0][format!("{column}_{name}")].as_f64().unwrap();
            assert!(
                (given - sorted[rank]).abs() <= 1e-9 * sorted[rank].abs(),
                "{column} {name}: {given}"
            );
        }
    }
    (0..3).for_each(|part| _ = desk.run(&format!("sweep p.toml --out p{part} --shard {part}/3")));
    desk.run("merge p2 p0 p1 --out merged");
    assert_eq!(desk.json("summary merged --percentiles 10,90"), summary);
    desk.says(2, "summary runs --percentiles 101", &["from 0 to 100"]);
}

#[test]
fn the_example_plans_run_and_a_numeric_axis_gets_a_line_for_each_method() {
    let desk = Desk::new();
    for (name, methods) in [("sizes", 6), ("failure", 3)] {
        let plan = desk.read(&format!("examples/{name}.toml"));
        let short = plan.replace("runs = 1000", "runs = 4").replace("runs = 100", "runs = 2");
        let rows = rows_of(&desk, name, &short.replace(", 350, 500", ""));
        assert!(rows.iter().all(|row| row["status"] == "ok"));
        desk.run(&format!("report {name} --out page.html"));
        assert!(desk.read("page.html").matches("<polyline").count() >= 2 * methods, "{name}");
    }
    assert!(desk.run("sweep examples/markup.toml --dry-run").ends_with("12000 rows\n"));
}

#[test]
fn bad_values_of_the_further_axes_name_their_line() {
    let desk = Desk::new();
    for (axis, cause) in [
        ("agents = [1]", "agents"),
        ("agents = [10]\ngoods = [400]", "goods"),
        ("failure = [1.5]", "p.toml:5"),
        ("markup = ['20%']", "no percent sign"),
        ("cost_scale = ['-1']", "from 0 to"),
        ("rules = ['infered']", "did you mean \"inferred\""),
        ("step = [0]", "step"),
    ] {
        let start = "runs = 5\nnetworks = ['layered']\nmethods = ['lbp']\n[grid]\n";
        desk.write("p.toml", format!("{start}{axis}"));
        desk.says(2, "sweep p.toml --out runs", &["p.toml", cause]);
    }
}
