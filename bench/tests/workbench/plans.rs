use serde_json::{Value, json};

use crate::Desk;

const START: &str = "runs = 50\nnetworks = ['greedy-bad']\nmethods = ['lbp']\n";

#[test]
fn bad_plans_are_refused_before_any_work() {
    let desk = Desk::new();
    for (plan, cause) in [
        (format!("{START}[grid]\ncapacity = []"), "p.toml:5: capacity is empty"),
        (format!("{START}[grid]\ncapacity = ['5-4']"), "reversed; write \"4-5\""),
        (format!("{START}[grid]\ncapacty = ['4']"), "did you mean \"capacity\""),
        (format!("{START}[grid]\nratio = ['0-2']"), "from 1 to"),
        (format!("{START}[grid]\ndemand = ['1-99999999999']"), "not a whole number from 0 to"),
        (format!("{START}[grid]\ncost = ['0-1e9']\ncapacity = ['1000']"), "cannot take greedy-bad"),
        (format!("{START}[grid]\ncost = ['0-0.000001']"), "multiple of 0.00001"),
        (format!("{START}[grid]\ndamping = [0.5, 0.50]"), "twice"),
        (format!("{START}[grid]\ndamping = [nan]"), "damping"),
        (format!("{START}[grid]\nchange_kind = ['costs']"), "did you mean \"cost\""),
        (START.replace("lbp", "mediatd"), "did you mean \"mediated\""),
        (START.replace("lbp", "samp-sb"), "no cell can run"),
        (START.replace("greedy-bad", "plant.toml"), "plant.toml: there is no such file"),
        (START.replace("50", "0"), "runs must be from 1"),
        ("seed = 1".to_owned(), "runs"),
    ] {
        desk.write("p.toml", plan);
        desk.says(2, "sweep p.toml --out runs", &["p.toml", cause]);
        assert!(!desk.path("runs").exists());
    }
}

#[test]
fn combinations_that_cannot_run_are_left_out_with_a_notice() {
    let desk = Desk::new();
    let grid = "[grid]\nratio = [1, '1-2']\nchanges = ['0', '1']";
    desk.write("p.toml", START.replace("'lbp'", "'lbp', 'samp-sb'") + grid);
    desk.says(0, "sweep p.toml --dry-run", &["samp-sb takes no changes", "samp-sb takes no ratio"]);
    assert!(desk.run("sweep p.toml --dry-run").ends_with("5 cells x 50 runs = 250 rows\n"));
}

#[test]
fn a_hopeless_cell_is_given_up_and_the_others_finish() {
    let desk = Desk::new();
    desk.write("p.toml", format!("{START}[grid]\ncost = ['5-6', '0-1']"));
    desk.says(2, "sweep p.toml --out runs", &["cost 5-6", "had a positive optimum"]);
    desk.says(2, "summary runs", &["50 of 100 rows are missing", "--partial"]);
    assert_eq!(desk.rows("runs --partial").len(), 50);

    desk.write("p.toml", format!("optimum = false\n{START}[grid]\ncost = ['5-6']"));
    desk.run("sweep p.toml --out all");
    assert!(desk.rows("all").iter().all(|row| row["value"] == 0 && row["optimum"].is_null()));
}

#[test]
fn instances_are_paired_and_other_cells_change_nothing() {
    let desk = Desk::new();
    desk.write("small.toml", START);
    let larger = START
        .replace("'greedy-bad'", "'simple', 'greedy-bad'")
        .replace("'lbp'", "'optimum', 'lbp'");
    desk.write("large.toml", larger + "[grid]\ncapacity = ['2-8', '4-5']");
    desk.run("sweep small.toml --out small");
    desk.run("sweep large.toml --out large");
    let cell = |archive: &str, method: &str| {
        let mut rows = desk.rows(archive);
        rows.retain(|row| {
            row["network"] == "greedy-bad" && row["capacity"] == "4-5" && row["method"] == method
        });
        rows.iter_mut().for_each(|row| row["id"] = Value::Null);
        rows
    };
    assert_eq!(cell("small", "lbp").len(), 50);
    assert_eq!(cell("small", "lbp"), cell("large", "lbp"));
    for (lbp, optimum) in cell("small", "lbp").iter().zip(cell("large", "optimum")) {
        assert_eq!(lbp["optimum"], optimum["value"]);
    }
}

#[test]
fn a_refused_run_is_recorded_and_the_rest_go_on() {
    let desk = Desk::new();
    let network = "producers = [{ name = 'P', output = 'g', cost = 1, capacity = 999999 }]\n\
                   consumers = [{ name = 'C', good = 'g', value = 2, demand = 999999 }]";
    desk.write("lots.toml", network);
    desk.write("p.toml", "runs = 2\nnetworks = ['lots.toml']\nmethods = ['samp-sb', 'optimum']");
    desk.says(0, "sweep p.toml --out runs", &["2 runs of samp-sb", "larger lots"]);
    let outcomes: Vec<_> =
        desk.rows("runs").iter().map(|row| json!([row["status"], row["value"]])).collect();
    assert_eq!(outcomes[..2], [json!(["refused", null]), json!(["ok", 999_999])]);
    assert_eq!(desk.json("summary runs")["groups"][0]["failed"], 2);
}

#[test]
fn the_summary_agrees_with_the_export() {
    let desk = Desk::new();
    desk.write("p.toml", START.replace("50", "400").replace("'lbp'", "'lbp', 'lbp-d'"));
    desk.run("sweep p.toml --out runs");
    let (rows, summary) = (desk.rows("runs"), desk.json("summary runs"));
    let sum = |method: &str, column: &str| {
        rows.iter()
            .filter(|row| row["method"] == method)
            .map(|row| row[column].as_f64().unwrap())
            .sum::<f64>()
    };
    let efficiency = |method| sum(method, "value") / sum(method, "optimum");
    let optimal =
        rows.iter().filter(|row| row["method"] == "lbp" && row["class"] == "optimal").count();
    for (found, expected) in [
        (&summary["groups"][0]["efficiency"], efficiency("lbp")),
        (&summary["groups"][0]["optimal"], optimal as f64 / 400.0),
        (&summary["groups"][1]["messages"], sum("lbp-d", "messages") / 400.0),
        (&summary["differences"][0]["efficiency"], efficiency("lbp-d") - efficiency("lbp")),
    ] {
        assert!((found.as_f64().unwrap() - expected).abs() < 1e-9, "{found} and {expected}");
    }
    desk.says(2, "summary runs --by method,method", &["\"method\" is named twice"]);
    // Pairing makes the interval of a difference narrower than that of either method.
    let width = |line: &Value| line["high"].as_f64().unwrap() - line["low"].as_f64().unwrap();
    assert!(width(&summary["differences"][0]) < width(&summary["groups"][0]));
}

#[test]
fn users_names_stay_text() {
    let desk = Desk::new();
    desk.write("n.toml", desk.read("examples/bakery.toml").replace("\"bakery\"", "'=A1,<script>'"));
    desk.write("p.toml", START.replace("greedy-bad", "n.toml"));
    desk.run("sweep p.toml --out runs");
    desk.run("report runs --out r.html");
    assert!(
        desk.read("r.html").contains("=A1,&lt;script&gt;")
            && !desk.read("r.html").contains("<script")
    );
    assert!(desk.run("export runs").contains("0,\"'=A1,<script>\",lbp,0,"));
    assert!(desk.run("summary runs --format csv").contains("\n\"'=A1,<script>\",lbp,50,"));
    assert_eq!(desk.rows("runs")[0]["network"], "=A1,<script>");
}

#[test]
fn a_plan_reads_alike_in_utf16_with_windows_line_ends() {
    let desk = Desk::new();
    desk.write("p.toml", START);
    let saved = format!("\u{feff}{}", START.replace('\n', "\r\n"));
    desk.write("q.toml", saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(desk.run("sweep p.toml --dry-run"), desk.run("sweep q.toml --dry-run"));
}
