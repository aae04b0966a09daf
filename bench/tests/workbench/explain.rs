//! `explain`, and plans and reports for spreadsheets.

use calamine::{Data, Reader, Xlsx, open_workbook};
use chainsum::engine::Random;
use serde_json::{Value, json};

use crate::{Desk, repository};

#[test]
fn a_what_if_equals_solving_the_edited_file() {
    let desk = Desk::new();
    let cases =
        std::fs::read_to_string(repository().join("engine/tests/cases/production.jsonl")).unwrap();
    for (seed, line) in (0..).zip(cases.lines().step_by(2)) {
        let (mut network, random) = (
            serde_json::from_str::<Value>(line).unwrap()["network"].take(),
            &mut Random::new(&[seed]),
        );
        network.as_object_mut().unwrap().remove("no_surplus");
        desk.write("before.json", network.to_string());
        let producers = network["producers"].as_array_mut().unwrap();
        let gone = producers.remove(random.index(producers.len()));
        let mut flags = format!("--without {}", gone["name"].as_str().unwrap());
        for (list, fields) in [
            ("producers", ["cost", "capacity", "minimum"]),
            ("consumers", ["value", "demand", "fixed_cost"]),
        ] {
            let agents = network[list].as_array_mut().unwrap();
            let (index, field, number) =
                (random.index(agents.len()), fields[random.index(3)], random.below(9));
            agents[index][field] = number.into();
            flags +=
                &format!(" --set {}.{field}={number}", agents[index]["name"].as_str().unwrap());
        }
        desk.write("after.json", network.to_string());
        let found = desk.json(&format!("explain before.json {flags}"));
        assert_eq!(
            found["what_if"]["value"],
            desk.json("solve after.json")["optimum"],
            "{seed} {flags}"
        );
        assert_eq!(found["value"], desk.json("solve before.json")["optimum"]);
    }
}

#[test]
fn names_may_hold_dots_and_spaces_and_slips_get_a_guess() {
    let desk = Desk::new();
    let bakery = desk.read("examples/bakery.csv");
    desk.write("f.csv", bakery.replace("Mill", "J. Mill & Co.").replace("Oven", "J"));
    let mut command = desk.command("explain f.csv --format json --set J.inputs.flour=1.5 --set");
    let output = command.arg("J. Mill & Co..capacity=3").output().unwrap();
    let changed = json!([
        {"agent": "J. Mill & Co.", "before": 6, "after": 3},
        {"agent": "J", "before": 3, "after": 2},
        {"agent": "Cafe", "before": 3, "after": 2}
    ]);
    let found: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(found["what_if"], json!({"value": 2.8, "proven": true, "changed": changed}));
    for (flags, cause) in [
        ("--without Mil", "did you mean \"Mill\"?"),
        ("--without flour", "that is a good"),
        ("--set Ovn.cost=1", "did you mean \"Oven\"?"),
        ("--set Oven.capcity=1", "did you mean \"capacity\"?"),
        ("--set Cafe.cost=1", "a consumer has no field \"cost\""),
        ("--set Oven.inputs.flur=1", "did you mean \"flour\"?"),
        ("--set Oven.capacity=2.5", "not a whole number"),
        ("--set Oven=1", "write AGENT.FIELD=NUMBER"),
        ("--out report.pdf", ".html"),
    ] {
        desk.says(2, &format!("explain examples/bakery.csv {flags}"), &[cause]);
    }
}

#[test]
fn names_stay_text_and_numbers_are_numbers_in_every_report() {
    let (desk, name) = (Desk::new(), "=1+1<script>");
    desk.write(
        "f.csv",
        desk.read("examples/bakery.csv").replace("Mill", name).replace(",10", ",5"),
    );
    for line in [
        "explain f.csv --out r.xlsx",
        "explain f.csv --out r.html",
        "solve f.csv --out p.xlsx",
        "solve f.csv --out p.csv",
    ] {
        desk.run(line);
    }
    let row = |file: &str, sheet: &str| {
        let mut workbook: Xlsx<_> = open_workbook(desk.path(file)).unwrap();
        workbook.worksheet_range(sheet).unwrap().rows().nth(1).unwrap().to_vec()
    };
    let text = |text: &str| Data::String(text.into());
    let gain = Data::Float(1.2);
    assert_eq!(
        row("r.xlsx", "bottlenecks"),
        [text(name), gain.clone(), Data::Float(1.0), Data::Bool(true), gain.clone(), gain]
    );
    assert_eq!(row("p.xlsx", "trades")[2..], [text("flour"), Data::Float(4.0), Data::Float(1.6)]);
    assert_eq!(row("p.xlsx", "goods"), row("r.xlsx", "goods"));
    assert!(
        desk.read("p.csv")
            .starts_with("seller,buyer,good,units,payment\n'=1+1<script>,Oven,flour,4,1.6\n")
    );
    let page = desk.read("r.html");
    assert!(
        !page.contains("<script") && page.contains("&lt;script") && page.contains(">bottleneck<")
    );
}

#[test]
fn the_text_stays_short_and_threads_change_nothing() {
    let desk = Desk::new();
    desk.run("generate --agents 300 --seed 1 --out large.json");
    let text = desk.run("explain large.json --threads 1");
    assert!(text.lines().count() < 65 && text.contains(" more\n"), "{text}");
    assert_eq!(desk.run("explain large.json --threads 3"), text);
    assert!(desk.run("explain large.json --time-limit 0").contains("the time limit came first"));
}
