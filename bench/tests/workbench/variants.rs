//! Variants of a method, running times, and the numbers that messages carry.

use crate::{Desk, number};

fn swept(plan: &str) -> Desk {
    let desk = Desk::new();
    desk.write("p.toml", plan);
    desk.run("sweep p.toml --out runs");
    desk
}

#[test]
fn a_variant_is_its_method_under_its_settings_and_pairs_with_the_plain_one() {
    let head = "runs = 40\nnetworks = ['greedy-bad']\n";
    let variant = "{ name = 'damped', method = 'lbp', damping = 0.5, stop = 'settled' }";
    let desk = swept(&format!("{head}methods = ['lbp', {variant}]"));
    let by_grid =
        swept(&format!("{head}methods = 'lbp'\ngrid = {{ damping = 0.5, stop = 'settled' }}"));
    let (plain, mut damped): (Vec<_>, Vec<_>) =
        desk.rows("runs").into_iter().partition(|row| row["method"] == "lbp");
    let ahead = |sign: f64| {
        let gains =
            damped.iter().zip(&plain).map(|(a, b)| number(&a["value"]) - number(&b["value"]));
        gains.filter(|gain| sign * gain > 0.0).count()
    };
    let summary = desk.json("summary runs");
    let pair = &summary["differences"][0];
    assert!(pair["method"] == "damped" && pair["baseline"] == "lbp" && pair["damping"].is_null());
    assert!(pair["wins"] == ahead(1.0) && pair["losses"] == ahead(-1.0) && ahead(1.0) > 0);
    assert_eq!(pair["ties"], 40 - ahead(1.0) - ahead(-1.0));
    desk.says(
        0,
        "replay runs 1 --save row.toml",
        &["--method lbp", "--damping 0.5 --stop settled"],
    );
    for (row, expected) in damped.iter_mut().zip(by_grid.rows("runs")) {
        (row["id"], row["method"]) = (expected["id"].clone(), "lbp".into());
        assert_eq!(*row, expected);
    }
}

#[test]
fn a_variant_has_one_cell_on_an_axis_that_it_sets_and_meets_each_value_of_it() {
    let desk = swept(
        "runs = 3\nnetworks = ['simple']\nmethods = ['lbp-r', { name = 'fixed', method = 'lbp-r', loss = 0.5 }]\n\
         grid = { loss = [0.0, 0.1], max_rounds = [30, 60] }",
    );
    let summary = desk.json("summary runs");
    let counts = ["groups", "differences"].map(|list| summary[list].as_array().unwrap().len());
    assert_eq!(counts, [6, 4]);
    desk.run("report runs --out page.html");
    let page = desk.read("page.html");
    assert!(page.contains("lbp-r, loss 0.5") && !page.contains("Left out"));
}

#[test]
fn two_names_for_one_method_can_both_stand_beside_its_twin() {
    let methods = "['lbp', { name = 'same', method = 'lbp' }, 'lbp-d']";
    let rows =
        swept(&format!("runs = 9\nnetworks = 'greedy-bad'\nmethods = {methods}")).rows("runs");
    assert!(rows.len() == 27 && rows.chunks(3).all(|run| run[0]["value"] == run[1]["value"]));
}

#[test]
fn a_bad_variant_or_limit_is_refused_with_its_line() {
    let desk = Desk::new();
    for (line, cause) in [
        ("methods = ['lbp', { method = 'lbp', damping = 0.5 }]", "a name of its own"),
        ("methods = [{ name = 'greedy', method = 'lbp' }]", "already a method named"),
        ("methods = [{ name = 'x', method = 'lbp', agents = 5 }]", "put it in the grid"),
        ("methods = [{ name = 'x', method = 'lbp', dampng = 0.5 }]", "did you mean \"damping\""),
        ("methods = [{ name = 'x', method = 'lbp', damping = 2 }]", "below 1"),
        ("methods = [{ damping = 0.5 }]", "has no \"method\""),
        ("run_limit = 0\nmethods = 'lbp'", "run_limit must be above 0"),
        ("timing = 1\nmethods = 'lbp'", "true or false"),
    ] {
        desk.write("p.toml", format!("runs = 1\nnetworks = 'simple'\n{line}"));
        desk.says(2, "sweep p.toml --dry-run", &["p.toml:3", cause]);
    }
    let idle = "methods = [{ name = 'x', method = 'greedy', loss = 0.1 }]\nrun_limit = 1";
    desk.write("p.toml", format!("runs = 1\nnetworks = 'simple'\n{idle}"));
    desk.says(0, "sweep p.toml --dry-run", &["loss has no effect on x", "run_limit has no effect"]);
}

#[test]
fn timing_adds_a_time_to_each_row_and_changes_nothing_else() {
    let plan = "runs = 12\nnetworks = ['bigger']\n\
                methods = ['lbp', 'lbp-d', 'lbp-r', 'mediated', 'optimum', 'samp-sb', 'chainme']\n\
                grid = { ratio = '1', changes = ['0', '2'] }";
    let desk = swept(plan);
    desk.write("timed.toml", format!("timing = true\n{plan}"));
    desk.run("sweep timed.toml --out timed");
    desk.assert_same_results("runs", "timed");
    assert!(desk.rows("timed").iter().all(|row| row["seconds"].is_f64()));
    assert!(!desk.run("export runs").contains("seconds"));
    let group = &desk.json("summary timed")["groups"][0];
    assert!(
        number(&group["seconds_low"]) <= number(&group["seconds"])
            && group["seconds_median"].is_f64()
    );
    desk.says(2, "sweep timed.toml --out runs", &["timing is false there and true here"]);
}

#[test]
fn numbers_count_what_the_messages_carry() {
    let desk = Desk::new();
    let traffic = |line: &str| {
        let solution = desk.json(&format!("solve {line}"));
        ["rounds", "messages", "numbers"].map(|key| solution[key].as_u64().unwrap())
    };
    // The bakery's two links carry up to 8 sacks of flour and 3 loaves.
    let [rounds, _, numbers] = traffic("examples/bakery.toml --method lbp");
    assert_eq!(numbers, rounds * 2 * (8 + 3));
    let [rounds, messages, numbers] = traffic("examples/bakery.toml --method lbp-r");
    assert_eq!(numbers, rounds * 2 * (8 + 3) + messages);
    desk.write("c.toml", "changes = [{ round = 3, kind = 'capacity', agent = 'Oven', to = 1 }]");
    let [rounds, _, numbers] = traffic("examples/bakery.toml --method lbp --changes c.toml");
    assert_eq!(numbers, 2 * 2 * (8 + 3) + (rounds - 2) * 2 * (2 + 1));
    for method in ["chainme", "rb-lbp", "samp-sb", "greedy"] {
        let [_, messages, numbers] =
            traffic(&format!("two-cons --seed 1 --ratio 1 --method {method}"));
        assert_eq!(numbers, messages, "{method}");
    }
    let rows = swept("runs = 40\nnetworks = 'huge'\nmethods = 'mediated'").rows("runs");
    let further = |row: &serde_json::Value| number(&row["numbers"]) - number(&row["messages"]);
    assert!(
        rows.iter().all(|row| further(row) >= 0.0) && rows.iter().any(|row| further(row) > 0.0)
    );
}
