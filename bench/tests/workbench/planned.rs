//! Explanations and sweeps of networks with required levels, places and periods.

use serde_json::{Value, json};

use crate::{Desk, number};

/// Leeds is cheap and too small in February, when Hull makes up for it at 5 more a unit.
const NETWORK: &str = r#"
periods = ["Jan", "Feb"]
producers = [
  { name = "Leeds", output = "pan", cost = 4, capacity = 50 },
  { name = "Hull", output = "pan", cost = 9, capacity = 30 },
]
consumers = [{ name = "York", good = "pan", demand = [40, 70], required = true }]
lanes = [{ from = "Leeds", to = "Hub", cost = 1 }, { from = "Hull", to = "Hub", cost = 1 }, { from = "Hub", to = "York", cost = 0, capacity = 80 }]
stocks = [{ good = "pan", place = "York", cost = 1, capacity = 6, initial = 2 }]
"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("pans.toml", NETWORK);
    desk
}

fn ranked(list: &Value, money: &str) -> Vec<(String, f64, f64)> {
    let rows = list.as_array().unwrap().iter().inspect(|row| assert_eq!(row["proven"], true));
    rows.map(|row| {
        (row["agent"].as_str().unwrap().to_owned(), number(&row["shortfall"]), number(&row[money]))
    })
    .collect()
}

#[test]
fn explain_ranks_sites_lanes_and_agents_with_shortfall_before_money() {
    let desk = desk();
    let found = desk.json("explain pans.toml");
    assert_eq!([&found["value"], &found["shortfall"]].map(number), [-616.0, 0.0]);
    let own = |(name, units, money): (&str, f64, f64)| (name.to_owned(), units, money);
    assert_eq!(
        ranked(&found["bottlenecks"], "gain"),
        [("Leeds", 0.0, 76.0), ("stock of pan at York", 0.0, 24.0)].map(own)
    );
    let failures = ranked(&found["failures"], "loss");
    let expected = [
        ("Hub to York", 108.0, -616.0),
        ("Hub", 108.0, -616.0),
        ("Leeds", 48.0, -16.0),
        ("Leeds to Hub", 48.0, -16.0),
        ("Hull", 14.0, -140.0),
        ("Hull to Hub", 14.0, -140.0),
    ];
    assert_eq!(failures, expected.map(own));
    for (name, units, loss) in failures {
        let mut command = desk.command("explain pans.toml --format json --without");
        let after: Value =
            serde_json::from_slice(&command.arg(&name).output().unwrap().stdout).unwrap();
        assert_eq!(
            [&after["what_if"]["shortfall"], &after["what_if"]["value"]].map(number),
            [units, -616.0 - loss],
            "{name}"
        );
    }
}

#[test]
fn explain_speaks_in_the_users_terms() {
    let desk = desk();
    let line = "explain examples/garden.xlsx --set Rugby.capacity.May=900";
    let outputs = [
        desk.run(&format!("{line} --format json")),
        desk.run(&format!("{line} --out page.html")),
        desk.read("page.html"),
    ];
    for made_up in [
        "permit",
        "drawing on",
        "the load of",
        "the capacity of",
        "the final",
        "the initial",
        "opening ",
    ] {
        assert!(outputs.iter().all(|text| !text.contains(made_up)), "{made_up}");
    }
    assert!(outputs[2].contains("Flows between places"));

    let found = desk.json("explain pans.toml --set Hull.capacity.Feb=10");
    assert_eq!(found["what_if"]["shortfall"], 4);
    assert_eq!(
        found["what_if"]["changed"][0],
        json!({"agent": "Hub to York in Feb", "before": 64, "after": 60})
    );
    desk.write("pans.toml", NETWORK.replace("capacity = 30", "capacity = 10"));
    let text = desk.run("explain pans.toml");
    assert!(
        text.starts_with(
            "The best plan for pans costs 576 and leaves 4 required units unmet (proven)."
        ),
        "{text}"
    );
    assert!(
        text.contains("York in Feb  4        scarce  Leeds (50 in Feb), Hull (10 in Feb)"),
        "{text}"
    );
}

#[test]
fn a_sweep_reports_cost_and_shortfall_and_each_row_replays() {
    let desk = desk();
    let plan = "runs = 12\nnetworks = ['pans.toml']\nmethods = ['optimum', 'mediated']\n[grid]\ndemand_scale = ['0.8-1.2']\nfailure = [0.0, 0.5]";
    desk.write("plan.toml", plan);
    desk.says(
        0,
        "sweep plan.toml --out runs",
        &["mediated cannot take pans.toml: it has required levels"],
    );
    desk.run("sweep plan.toml --out alone --threads 1");
    desk.assert_same_results("runs", "alone");
    let rows = desk.rows("runs");
    let (whole, failing): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row["failure"] == 0.0);
    assert!(whole.iter().all(|row| row["shortfall"] == 0));
    assert!(failing.iter().any(|row| row["shortfall"] != 0));
    assert!(whole.iter().any(|row| row["total_cost"] != whole[0]["total_cost"]));
    for row in rows.iter().step_by(5) {
        desk.run(&format!("replay runs {} --save row.toml", row["id"]));
        let solved = desk.json("solve row.toml");
        assert_eq!(
            [&solved["cost"], &solved["shortfall"]].map(number),
            [&row["total_cost"], &row["shortfall"]].map(number)
        );
    }
    let summary = desk.run("summary runs");
    assert!(summary.contains("shortfall") && summary.contains("cost"), "{summary}");
}

#[test]
fn what_a_consumer_requires_follows_its_scaled_demand() {
    let desk = desk();
    let flat = "producers = [{ name = 'Works', output = 'pan', cost = 2, capacity = 99 }]\nconsumers = [{ name = 'Shop', good = 'pan', demand = 50, required = 40 }]";
    desk.write("flat.toml", flat);
    desk.write("twice.toml", format!("periods = 2\n{flat}"));
    desk.write("plan.toml", "runs = 1\nnetworks = ['flat.toml', 'twice.toml']\nmethods = ['optimum']\n[grid]\ndemand_scale = ['0.5']");
    desk.run("sweep plan.toml --out runs");
    let figures = desk
        .rows("runs")
        .into_iter()
        .map(|row| [&row["total_cost"], &row["shortfall"]].map(number));
    assert_eq!(figures.collect::<Vec<_>>(), [[40.0, 0.0], [80.0, 0.0]]);
}
