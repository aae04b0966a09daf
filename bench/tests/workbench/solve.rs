use std::process::Stdio;

use serde_json::{Value, json};

use crate::Desk;

#[test]
fn the_bakery_comes_out_as_documented() {
    let desk = Desk::new();
    let solution = desk.json("solve examples/bakery.toml --method lbp");
    let expected = json!({
        "method": "lbp", "value": 3.6, "optimum": 3.6, "converged": true, "rounds": 3, "messages": 12,
        "individually_rational": true, "budget_balanced": true,
        "trades": [
            {"seller": "Mill", "buyer": "Oven", "good": "flour", "units": 6, "payment": 2.4},
            {"seller": "Oven", "buyer": "Cafe", "good": "bread", "units": 3, "payment": 3.9},
        ],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&solution[key], value, "{key}");
    }
    let by_default = desk.json("solve examples/bakery.csv --no-optimum");
    assert_eq!((&by_default["method"], &by_default["optimum"]), (&json!("mediated"), &Value::Null));
    assert_eq!((&by_default["bound"], &by_default["trades"]), (&json!(3.6), &expected["trades"]));
}

#[test]
fn a_dash_reads_standard_input() {
    let desk = Desk::new();
    let file = std::fs::File::open(desk.path("examples/bakery.csv")).unwrap();
    let output = desk.command("solve -").stdin(file).output().unwrap();
    assert!(
        String::from_utf8(output.stdout).unwrap().contains("value 3.6, 100% of the optimum 3.6")
    );
}

#[test]
fn a_trace_has_a_line_per_round_for_every_method_with_rounds() {
    let desk = Desk::new();
    for method in ["mediated", "lbp", "lbp-d", "samp-sb", "samp-sb-d"] {
        let solution =
            desk.json(&format!("solve two-cons --seed 2 --method {method} --trace t.jsonl"));
        let trace: Vec<Value> =
            desk.read("t.jsonl").lines().map(|line| line.parse().unwrap()).collect();
        assert_eq!(solution["rounds"], trace.len(), "{method}");
        assert_eq!(trace[trace.len() - 1]["value"], solution["value"], "{method}");
    }
}

#[test]
fn changes_are_judged_against_the_last_network() {
    let desk = Desk::new();
    desk.write("c.toml", r#"changes = [{ round = 2, kind = "cost", agent = "Mill", to = 0.9 }]"#);
    for method in ["mediated", "lbp --restart", "lbp-d --restart --stop coordinator", "optimum"] {
        let solution =
            desk.json(&format!("solve examples/bakery.toml --changes c.toml --method {method}"));
        assert_eq!(
            (&solution["value"], &solution["optimum"]),
            (&json!(0.6), &json!(0.6)),
            "{method}"
        );
    }
}

#[test]
fn not_converging_is_a_finished_job() {
    let solution = Desk::new().json("solve bigger --seed 1 --method lbp --max-rounds 3");
    assert_eq!((&solution["converged"], &solution["trades"]), (&json!(false), &json!([])));
}

#[test]
fn bad_requests_exit_2_with_their_cause_and_spare_old_files() {
    let desk = Desk::new();
    desk.write("bad.toml", "producers = [\n{ name = 'P', output = 'g', cost = 1, capacity = -1 }]");
    desk.write("nobody.toml", r#"changes = [{ round = 1, kind = "cost", agent = "Mil", to = 1 }]"#);
    desk.write("old.svg", "kept");
    for (line, cause) in [
        ("bad.toml", "bad.toml:2"),
        ("biger", "did you mean the built-in network \"bigger\""),
        ("simple --draw old.svg", "--seed"),
        ("simple --seed 1 --method lpb", "lbp"),
        ("simple --seed 1 --damping 1", "damping must be at least 0 and below 1"),
        ("simple --seed 1 --damping NaN", "damping"),
        ("simple --seed 1 --max-rounds 0", "round limit"),
        ("simple --seed 1 --step 0", "step"),
        ("simple --seed 1 --time-limit -1", "--time-limit"),
        ("simple --seed 1 --threads 0", "--threads"),
        ("simple --seed 1 --draw chain.png", ".svg or .dot"),
        ("simple --seed 1 --trace no/such/t.jsonl", "no/such/t.jsonl"),
        ("examples/bakery.toml --method samp-sb", "no ratio above 1"),
        ("examples/bakery.toml --changes nobody.toml", "nobody.toml:1"),
    ] {
        desk.says(2, &format!("solve {line}"), &[cause]);
    }
    assert_eq!(desk.read("old.svg"), "kept");
}

#[test]
fn dumping_subsidised_units_in_a_dead_end_is_no_result() {
    let desk = Desk::new();
    let agents = "name,role,good,inputs,price,quantity\nBin,producer,scrap,,-1,1\n\
                  Forge,producer,bar,scrap,9,1\nShop,consumer,bar,,1,1";
    desk.write("n.csv", agents);
    desk.says(
        2,
        "solve n.csv --method samp-sb",
        &["value 1, above the optimum 0", "negative cost"],
    );
    assert_eq!(desk.json("solve n.csv --method samp-sb-d")["value"], 0.0);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let desk = Desk::new();
    desk.write("p.toml", "runs = 5000\nnetworks = ['simple']\nmethods = ['lbp']");
    desk.run("sweep p.toml --out runs");
    for line in ["export runs", "export runs --format parquet", "summary runs", "networks"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = desk.command(line).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0), "{line}");
    }
}

#[test]
fn generated_and_converted_networks_solve_alike() {
    let desk = Desk::new();
    desk.run("generate --agents 60 --seed 1 --out g.json");
    desk.run("convert g.json --out g.xlsx");
    desk.run("convert bigger --seed 4 --out b.csv");
    assert_eq!(desk.json("solve g.json"), desk.json("solve g.xlsx"));
    assert_eq!(desk.json("solve bigger --seed 4"), desk.json("solve b.csv"));
}

#[test]
fn throughput_counts_two_messages_per_link_and_round() {
    let report = Desk::new().json("throughput unbalanced --threads 2 --seconds 0");
    let results = report["results"].as_array().unwrap();
    assert_eq!(results.len(), 4 * 2);
    for result in results {
        let [rate, time] =
            ["messages_per_second", "seconds_per_round"].map(|key| result[key].as_f64().unwrap());
        assert!((rate * time - 2.0 * 23.0).abs() < 1e-6);
        assert_eq!(
            result["share_of_peak"].is_number(),
            result["ran"].as_str().unwrap().starts_with("lanes")
        );
    }
}
