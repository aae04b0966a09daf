//! Ordinary tables of real production, each with its right result.

use crate::{Desk, repository};

pub fn desk_with_faults() -> Desk {
    let desk = Desk::new();
    for file in std::fs::read_dir(repository().join("bench/tests/faults")).unwrap().flatten() {
        std::fs::copy(file.path(), desk.0.path().join(file.file_name())).unwrap();
    }
    desk
}

#[test]
fn each_table_has_its_right_value_in_every_format() {
    let desk = desk_with_faults();
    for (file, value) in [
        ("merged-inputs.xlsx", 3.6),
        ("ratio-col.csv", 3.6),
        ("input2-col.csv", 2.9),
        ("moq.csv", 70.0),
        ("byproduct-col.csv", 60.0),
        ("batch-col.csv", 37.0),
        ("fraction.csv", 180.0),
        ("unl-inf.csv", 36.0),
        ("unl-million.csv", 746_000.0),
        ("grams.csv", 18_000.0),
        ("yen.csv", 21e9),
        ("long-blank.csv", 2.7),
        ("long-repeat.csv", 2.7),
        ("dup.csv", 39.5),
        ("synonyms.csv", 3.6),
        ("synonyms2.csv", 3.6),
        ("twoway.csv", 360.0),
        ("loop.csv", 50.0),
    ] {
        let solution = desk.json(&format!("solve {file} --draw plan.svg"));
        assert_eq!(
            (&solution["value"], &solution["optimum"]),
            (&value.into(), &value.into()),
            "{file}"
        );
        for copy in ["copy.toml", "copy.xlsx"] {
            assert_eq!(
                desk.exits(0, &format!("convert {file} --out {copy}")).stderr,
                b"",
                "{file}"
            );
            assert_eq!(desk.json(&format!("solve {copy}")), solution, "{file}");
        }
    }
}

#[test]
fn what_would_change_the_answer_in_silence_is_told() {
    let desk = desk_with_faults();
    desk.says(2, "solve formula-zero.xlsx", &["cell E2", "placeholder", "recalculate"]);
    desk.says(2, "solve unl-blank-seed.csv", &["Mill has no capacity; write \"unlimited\""]);
    desk.says(
        2,
        "solve moq.csv --method lbp",
        &["Bulk has a fixed cost", "use the method mediated"],
    );
    let warnings = ["capacity has no effect on bakery", "cost has no effect", "of one instance"];
    for line in ["sweep stated.toml --dry-run", "sweep stated.toml --out runs", "summary runs"] {
        desk.says(0, line, &warnings);
    }
    let grid = "[grid]\ndamping = [0.5]\nchange_kind = ['cost']\ncost = ['0-0.5']";
    desk.write(
        "p.toml",
        format!("runs = 5\nnetworks = ['simple']\nmethods = ['lbp', 'optimum']\n{grid}"),
    );
    let said = String::from_utf8(desk.exits(0, "sweep p.toml --dry-run").stderr).unwrap();
    assert!(
        said.contains("damping has no effect on optimum") && said.contains("change_kind has no")
    );
    assert_eq!(said.matches("has no effect").count(), 2, "{said}");
}

#[test]
fn json_has_decimal_units_surplus_and_null_payments() {
    let desk = desk_with_faults();
    desk.write("f.csv", desk.read("fraction.csv").replace(",100", ",99"));
    let solution = desk.json("solve f.csv");
    assert_eq!(
        (&solution["trades"][0]["units"], &solution["trades"][1]["units"]),
        (&24.75.into(), &99.into())
    );
    assert_eq!(solution["surplus"], serde_json::json!([{"good": "flour", "units": 0.25}]));
    assert_eq!(solution["budget_balanced"], true);

    let solution = desk.json("solve byproduct-col.csv");
    assert!(
        solution["trades"][0]["payment"].is_null() && solution["agents"][0]["utility"].is_null()
    );
    assert!(desk.run("solve byproduct-col.csv").contains("Refinery sells several goods"));
}

#[test]
fn a_network_with_no_gain_or_no_limit_says_why() {
    let desk = desk_with_faults();
    for (file, right, wrong, cause) in [
        (
            "bakery.csv",
            "Mill,producer,flour",
            "Mill,producer,meal",
            "nobody makes flour, which Oven",
        ),
        ("bakery.csv", "0.4,10", "0.4,0", "Mill has a capacity of 0"),
        ("bakery.csv", "0.4,10", "0.4,1", "needs 2 of flour, and Mill has a capacity of 1"),
        ("bakery.csv", "0.4", "1.4", "costs 3.3, and it is worth 2.5; its dearest part is flour"),
        ("moq.csv", "0.3,1000", "3,1000", "Bulk's fixed cost of 200 and minimum of 5000"),
    ] {
        desk.write("f.csv", desk.read(file).replace(right, wrong));
        let text = desk.run("solve f.csv");
        assert!(text.contains(cause), "{text}");
    }
    desk.write("f.csv", desk.read("unl-inf.csv").replace(",30", ",unlimited"));
    desk.says(2, "solve f.csv", &["the value has no limit: Mill, Oven, Cafe"]);
}

#[test]
fn a_plant_that_counts_in_rupiah_is_swept_changed_and_replayed_exactly() {
    let desk = Desk::new();
    desk.write(
        "f.csv",
        "name,role,good,inputs,price,quantity,output qty,fixed cost\n\
         Mine,producer,ore,,Rp 900000,unlimited\n\
         Smelter,producer,ingot,ore:2.5,Rp 40000000,,3,Rp 5000000000\n\
         Yard,consumer,ingot,,Rp 250000000.5,900000000",
    );
    let grid =
        "[grid]\ncapacity = ['1000000-2000000']\nchanges = ['0', '1']\nchange_kind = ['capacity']";
    desk.write(
        "p.toml",
        format!("runs = 4\nnetworks = ['f.csv']\nmethods = ['mediated', 'lbp']\n{grid}"),
    );
    desk.says(0, "sweep p.toml --out runs", &["lbp cannot take f.csv: Smelter makes"]);
    let rows = desk.rows("runs");
    assert_eq!(rows.len(), 8);
    for row in rows {
        assert!(row["value"].as_f64().unwrap() > 1e14 && row["value"] == row["optimum"], "{row}");
        assert_eq!(
            desk.json(&format!("replay runs {}", row["id"]))["value"].as_f64(),
            row["value"].as_f64()
        );
    }
    assert!(desk.run("summary runs").contains("1.000"));
}

#[test]
fn waste_that_must_be_taken_away_is_no_obstacle() {
    let desk = desk_with_faults();
    // Only its costs keep the unlimited P3 within what can be counted.
    assert_eq!(desk.json("solve waste-unlimited.json")["optimum"], 241_191_529.08);
    // Whole units of waste need P4 in lots of 50, which its supplier cannot feed.
    let stuck = desk.json("solve waste-lots.json --effort 0 --no-optimum");
    assert_eq!((&stuck["value"], &stuck["bound"]), (&0.0.into(), &0.0.into()));
}
