//! Nothing is overwritten, dropped or made up in silence.

use crate::Desk;

#[test]
fn no_output_takes_the_place_of_an_input_or_another_output() {
    let desk = Desk::new();
    let before = desk.read("examples/joinery.csv");
    let joinery = "examples/joinery.csv --bom examples/joinery-bom.csv";
    for (line, victim) in [
        (format!("solve {joinery} --out ./examples/../examples/joinery.csv"), "the network"),
        (format!("solve {joinery} --trace examples/joinery.csv"), "the network"),
        (format!("solve {joinery} --save examples/joinery-bom.csv"), "--bom"),
        (format!("solve {joinery} --out new.csv --save new.csv"), "--out"),
        ("explain examples/joinery.xlsx --out examples/joinery.xlsx".to_owned(), "the network"),
    ] {
        desk.says(2, &line, &[&format!("would overwrite the file of {victim}")]);
    }
    assert_eq!(desk.read("examples/joinery.csv"), before);
    desk.run("solve examples/bakery.toml --save examples/bakery.toml");
}

#[test]
fn a_flag_that_can_do_nothing_gets_a_warning() {
    let desk = Desk::new();
    desk.says(0, "solve examples/bakery.toml --seed 1 --ratio 3-4", &["states them all"]);
    desk.says(0, "solve examples/bakery.toml --method lbp --restart", &["without changes"]);
    desk.says(0, "solve examples/joinery.xlsx --damping 0.9", &["damping has no effect"]);
    assert!(desk.exits(0, "solve simple --seed 1 --ratio 3-4 --damping 0.9").stderr.is_empty());
}

#[test]
fn explain_tells_of_side_effects_and_of_what_it_does_not_know() {
    let (desk, joinery) = (Desk::new(), "explain examples/joinery.xlsx");
    desk.says(0, &format!("{joinery} --set Fasteners.capacity=100"), &["minimum 2000 is above"]);
    desk.says(0, "explain examples/bakery.toml --set Mill.minimum=2", &["may be left over"]);
    desk.says(0, "explain simple --seed 1", &["drawn at random"]);
    desk.says(2, &format!("{joinery} --set Forest.cost=5 --set Forest.cost=6"), &["set twice"]);
    let hurried = desk.run(&format!("{joinery} --time-limit 0 --without Forest"));
    assert!(
        hurried.contains("which may be") && hurried.contains("towards the prices"),
        "{hurried}"
    );
    assert!(!hurried.contains("does not pay"), "{hurried}");
}

#[test]
fn changes_drawn_for_a_stated_network_get_a_warning() {
    let desk = Desk::new();
    let plan =
        "runs = 2\nnetworks = 'examples/joinery.xlsx'\nmethods = 'greedy'\n[grid]\nchanges = '1'";
    desk.write("p.toml", plan);
    desk.says(0, "sweep p.toml --out runs", &["changes to joinery draw their numbers"]);
    desk.says(0, "summary runs --paired --format csv", &["nothing to pair"]);
    desk.says(0, "export runs --out runs.xlsx", &["the file holds CSV"]);
}

#[test]
fn a_row_with_no_result_can_still_be_saved() {
    let desk = Desk::new();
    let grid = "[grid]\ncapacity = '1000000'\ndemand = '1000000'\nratio = '1'";
    desk.write("p.toml", format!("runs = 1\nnetworks = 'simple'\nmethods = 'samp-sb'\n{grid}"));
    desk.run("sweep p.toml --out runs");
    assert_eq!(desk.rows("runs")[0]["status"], "refused");
    desk.says(2, "replay runs 0 --save row.toml", &["wrote the row's network", "single-unit"]);
    let stored = desk.rows("runs")[0]["optimum"].as_f64().unwrap();
    assert_eq!(desk.json("solve row.toml")["optimum"].as_f64(), Some(stored));
}

#[test]
fn a_refusal_gives_the_amount_with_its_fraction() {
    Desk::new().says(2, "solve examples/refinery.toml --method chainme", &["needs 3.5 of"]);
}

#[test]
fn a_quantity_that_is_scaled_beyond_32_bits_is_not_misquoted() {
    let desk = Desk::new();
    desk.write("big.toml", desk.read("examples/bakery.toml").replace("= 10", "= 900000000"));
    let plan = "runs = 1\nnetworks = ['big.toml']\nmethods = ['mediated']";
    desk.write("plan.toml", format!("{plan}\n[grid]\ncapacity_scale = ['1000']"));
    desk.says(0, "sweep plan.toml --out runs", &["capacity 4294967294 or more is too large"]);
}

#[test]
fn an_empty_trace_and_a_format_that_cannot_be_saved_are_explained() {
    let desk = Desk::new();
    desk.says(0, "solve examples/bakery.toml --method greedy --trace t.jsonl", &["trace is empty"]);
    desk.says(2, "solve examples/bakery.toml --save n.yaml", &["--save n.yaml", ".xlsx, .lp"]);
}
