//! Unlimited agents, levels beyond counting, and the time limit.

use std::process::Stdio;

use crate::{Desk, number};

fn desk_with(file: &str) -> Desk {
    Desk::with_copy("bench/tests/limits", file)
}

#[test]
fn a_network_whose_best_plan_can_be_counted_is_solved_and_explained() {
    for (file, value) in [
        ("false-no-limit.csv", 9_350.0),
        ("false-no-limit-lanes.json", 20_000.0),
        ("break-even.json", 5.0),
        ("could-reach.json", 279_997_000.0),
    ] {
        let desk = desk_with(file);
        for command in ["solve", "solve --method optimum", "explain"] {
            let found = desk.json(&format!("{command} {file}"));
            assert_eq!(number(&found["value"]), value, "{command} {file}");
        }
    }
}

#[test]
fn those_who_only_break_even_do_not_run_to_a_billion() {
    let plan = desk_with("break-even.json").json("solve break-even.json --method optimum");
    let trades = plan["trades"].as_array().unwrap();
    assert!(trades.iter().all(|trade| number(&trade["units"]) < 100.0), "{trades:?}");
}

#[test]
fn a_free_lane_back_is_no_bottleneck() {
    let found = desk_with("false-endless-gain.json").json("explain false-endless-gain.json");
    let names = found["bottlenecks"].as_array().unwrap().iter().map(|one| &one["agent"]);
    assert_eq!(names.collect::<Vec<_>>(), ["Supplier"]);
}

#[test]
fn plants_with_unlimited_agents_get_a_plan_and_a_bound_around_their_optimum() {
    for (file, least, most) in
        [("hang.json", 491_529_737.0, 491_553_494.0), ("screws.json", 32_220_814.0, 45_221_139.0)]
    {
        let line = format!("solve {file} --effort 0 --max-rounds 600 --no-optimum");
        let plan = desk_with(file).json(&line);
        assert!(number(&plan["value"]) <= most && number(&plan["bound"]) >= least, "{file}");
    }
}

#[test]
fn a_large_network_with_a_spot_market_is_refused_only_if_the_spot_market_gains() {
    let desk = Desk::new();
    desk.run("generate --agents 10000 --seed 1 --out plain.csv");
    let solve = |cost: &str| {
        let spot = format!("Spot,producer,G1,,{cost},unlimited\nDump,consumer,G1,,0.5,unlimited\n");
        let table = desk.read("plain.csv");
        let (heading, rows) = table.split_once('\n').unwrap();
        desk.write("spot.csv", format!("{heading}\n{spot}{rows}"));
        "solve spot.csv --effort 0 --max-rounds 20 --no-optimum"
    };
    assert!(number(&desk.json(solve("0.6"))["value"]) > 0.0);
    desk.says(2, solve("0.499999"), &["no limit: Spot, Dump can gain"]);
}

#[test]
fn the_time_limit_covers_reading() {
    let desk = Desk::new();
    let waiting = ["solve", "explain"].map(|command| {
        let mut command = desk.command(&format!("{command} - --time-limit 0"));
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        (child.stdin.take(), child)
    });
    for (_open_input, child) in waiting {
        let output = child.wait_with_output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(message.contains("time limit came before the network was read"), "{message}");
        assert_eq!(output.status.code(), Some(1));
    }
}

#[test]
fn mediated_keeps_the_rounds_and_bounds_that_archives_hold_for_free_loops() {
    for (file, rounds, bound) in [
        ("free-loop-1.json", 239, 9.75),
        ("free-loop-2.json", 172, 72_000_008.0),
        ("free-loop-3.json", 7169, 835_167_422.35),
    ] {
        let line = format!("solve {file} --method mediated --effort 0 --no-optimum");
        let plan = desk_with(file).json(&line);
        assert!(plan["rounds"] == rounds && plan["bound"] == bound, "{file}: {plan}");
    }
}
