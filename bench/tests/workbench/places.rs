//! Required levels, places and periods, from the file to the plan.

use std::sync::Arc;

use calamine::{Data, Reader, Xlsx, open_workbook};
use chainsum::results::folded::{Decisions, FoldedPlan, Shipment};
use chainsum::{SolveOptions, dataset};
use serde_json::{Value, json};

use crate::{Desk, number};

const PANS: &str = r#"
periods = ["Jan", "Feb"]
resources = ["hours"]
producers = [
  { name = "Shift", place = "Leeds", output = "hours", cost = 0, capacity = 28 },
  { name = "Works", place = "Leeds", output = "pan", inputs = { hours = 0.5 }, fixed_inputs = { hours = 8 }, cost = 4, capacity = 300, minimum = 2 },
]
consumers = [{ name = "Shop", place = "York", good = "pan", demand = [4, 50], required = true }]
lanes = [{ from = "Leeds", to = "York", cost = 0.5, capacity = 60, time = 1 }]
stocks = [{ good = "pan", place = "York", cost = 0.1, capacity = 20, initial = 10 }]
places = [{ name = "Leeds", capacity = 55, fixed_cost = 100 }]
"#;

fn desk_with(toml: &str) -> Desk {
    let desk = Desk::new();
    desk.write("pans.toml", toml);
    desk
}

#[test]
fn plain_solve_finds_the_least_shortfall_and_the_optimum_of_each_case() {
    for line in include_str!("../places.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let template = dataset::parse(case["network"].to_string().as_bytes(), "case.json").unwrap();
        let solution =
            chainsum::solve(&template, &SolveOptions::default().with_takes_best(true), None)
                .unwrap();
        let found = (solution.shortfall(), solution.optimum.map(|value| value.to_f64()));
        let name = &case["network"]["name"];
        assert_eq!(
            found,
            (case["shortfall"].as_u64().unwrap(), case["optimum"].as_f64()),
            "{name}"
        );
        let workbook = dataset::to_bytes(&template, dataset::Format::Xlsx);
        assert_eq!(
            dataset::parse(&workbook.unwrap(), "copy.xlsx").unwrap().to_json(),
            template.to_json()
        );
    }
}

#[test]
fn the_plan_is_in_the_users_terms() {
    let desk = desk_with(PANS);
    let plan = desk.json("solve pans.toml");
    assert_eq!(
        [&plan["cost"], &plan["value"], &plan["shortfall"]].map(number),
        [280.6, -280.6, 4.0]
    );
    assert_eq!(
        plan["schedule"][1],
        json!({"agent": "Works", "place": "Leeds", "period": "Jan", "level": 40})
    );
    assert_eq!(
        plan["shipments"],
        json!([{"from": "Leeds", "to": "York", "good": "pan", "period": "Jan", "units": 40}])
    );
    assert_eq!(
        plan["stock"],
        json!([{"good": "pan", "place": "York", "period": "Jan", "units": 6}])
    );
    assert_eq!(plan["agents"][2], json!({"name": "Shop", "level": 50, "utility": null}));
    let text = desk.run("solve pans.toml");
    for line in [
        "Shop in Feb lacks 4 of 50: Shift (28 in Jan) is at its limit",
        "cost 280.6, which is the least possible",
    ] {
        assert!(text.contains(line), "{text}");
    }
    desk.run("solve pans.toml --save again.xlsx");
    assert_eq!(desk.json("solve again.xlsx"), plan);
    desk.says(2, "solve pans.toml --method lbp", &["lbp"]);
    desk.says(2, "solve pans.toml --changes examples/bakery-changes.toml", &["--changes"]);
}

#[test]
fn each_obstacle_is_named() {
    for (old, new, why) in [
        ("capacity = 60", "capacity = 30", "Leeds to York (30 in Jan) is at its limit"),
        ("capacity = 55", "capacity = 30", "Leeds (30 in Jan) is at its limit"),
        ("required = true", "required = 5", "its own limit is 4"),
        ("time = 1", "time = 1, required = 1", "it would arrive after the last period"),
        ("good = \"pan\", demand", "good = \"pot\", demand", "nobody makes pot"),
        ("place = \"York\", good", "place = \"Bath\", good", "no pan can be had at Bath in Jan"),
    ] {
        let unmet = &desk_with(&PANS.replace(old, new)).json("solve pans.toml")["unmet"];
        assert!(unmet.to_string().contains(why), "{unmet}");
    }
}

#[test]
fn the_checker_refuses_a_plan_that_breaks_any_rule() {
    let template = dataset::parse(PANS.as_bytes(), "pans.toml").unwrap();
    let audit = |change: &dyn Fn(&mut Decisions)| {
        let mut decisions = Decisions {
            levels: vec![vec![28, 0], vec![40, 0], vec![4, 46]],
            shipments: vec![Shipment { period: 0, lane: 0, good: 1, units: 40 }],
            held: vec![vec![6, 0]],
        };
        change(&mut decisions);
        FoldedPlan::audited(Arc::clone(template.expansion().unwrap().written()), decisions, false)
    };
    assert_eq!(audit(&|_| ()).unwrap().accounts.cost.to_string(), "280.6");
    type Change<'a> = &'a dyn Fn(&mut Decisions);
    let breaches: [(Change<'_>, &str); 9] = [
        (&|it| it.levels[0][0] = 29, "Shift in Jan has 29 units, above its limit of 28"),
        (&|it| it.levels[0][0] = 27, "hours at Leeds in Jan is out of balance by -1"),
        (&|it| it.levels[1][1] = 1, "below its minimum of 2"),
        (&|it| it.shipments[0].good = 0, "may not carry hours"),
        (&|it| it.shipments[0].period = 1, "would arrive after the last period"),
        (&|it| it.shipments[0].units = 61, "Leeds to York in Jan has 61 units"),
        (&|it| it.shipments[0].units = 56, "Leeds in Jan has 56 units"),
        (&|it| it.held[0][0] = 21, "stock of pan at York in Jan has 21 units"),
        (&|it| it.held[0][0] = 7, "pan at York in Jan is out of balance by -1"),
    ];
    for (change, expected) in breaches {
        let cause = audit(change).unwrap_err();
        assert!(cause.contains(expected), "{cause}");
    }
}

#[test]
fn names_stay_text_in_every_output() {
    let desk = desk_with(
        &PANS.replace("York", "=A1<script>&").replace("Jan", "@<b>").replace("Works", "+W\\u001b"),
    );
    for file in ["plan.html", "plan.csv", "plan.xlsx"] {
        assert!(
            !desk.run(&format!("solve pans.toml --out {file} --draw plan.svg")).contains('\u{1b}')
        );
    }
    for markup in ["plan.html", "plan.svg"].map(|file| desk.read(file)) {
        assert!(
            markup.contains("=A1&lt;script&gt;&amp;")
                && !markup.contains("<script")
                && !markup.contains("<b>")
        );
    }
    let page = desk.read("plan.html");
    assert!(
        ["Flows between places", "Production", "Stock"]
            .iter()
            .all(|it| page.contains(&format!("<h2>{it}</h2>")))
    );
    assert!(desk.read("plan.csv").contains("shipments,,pan,,Leeds,'=A1<script>&,'@<b>,40"));
    let mut workbook: Xlsx<_> = open_workbook(desk.path("plan.xlsx")).unwrap();
    assert_eq!(
        workbook.sheet_names(),
        ["schedule", "shipments", "stock", "surplus", "unmet", "costs"]
    );
    let stock = workbook.worksheet_range("stock").unwrap();
    let texts = ["=A1<script>&", "@<b>"].map(|text| Data::String(text.into()));
    assert_eq!(
        [&stock[(1, 1)], &stock[(0, 2)], &stock[(1, 2)]],
        [&texts[0], &texts[1], &Data::Float(6.0)]
    );
}

#[test]
fn an_lp_file_allows_the_least_shortfall_and_ties_a_set_up_tightly() {
    let desk = desk_with(PANS);
    desk.run("convert pans.toml --out pans.lp");
    let model = desk.read("pans.lp");
    let shortfall = model.split(" least_shortfall:\n").nth(1).unwrap();
    assert!(
        shortfall.lines().nth(2) == Some("  <= 4") && !model.contains(" 1000000000 "),
        "{model}"
    );
}

#[test]
fn no_output_takes_the_place_of_a_folders_table() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("data")).unwrap();
    desk.write("data/sites.csv", "site,supply,demand\nLeeds,5,0\nYork,0,3\n");
    assert_eq!(
        desk.json("solve data")["schedule"][1],
        json!({"agent": "York", "place": null, "period": null, "level": 3})
    );
    for command in ["solve", "convert"] {
        desk.says(2, &format!("{command} data --out data/sites.csv"), &["would overwrite"]);
    }
}
