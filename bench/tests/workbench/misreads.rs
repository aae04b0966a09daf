//! Files that look like one thing and mean another, and bills as other programs export them.

use serde_json::Value;

use crate::faults::desk_with_faults;

/// Solves each, and checks its value and that each warning has its part, in order.
fn assert_solved(cases: &[(&str, f64, &[&str])]) {
    let desk = desk_with_faults();
    for (file, value, parts) in cases {
        let agents = if file.starts_with("bom-") { "dough-agents.csv --bom" } else { "" };
        let output = desk.exits(0, &format!("solve {agents} {file} --format json"));
        let solution: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(solution["value"].as_f64(), Some(*value), "{file}");
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(said.lines().count(), parts.len(), "{file}: {said}");
        assert!(said.lines().zip(*parts).all(|(line, part)| line.contains(part)), "{file}: {said}");
    }
}

#[test]
fn what_may_be_meant_otherwise_gets_a_warning() {
    assert_solved(&[
        ("stock-sheet.xlsx", 210.0, &["the sheet \"Stock\" is not read"]),
        ("manual-calculation.xlsx", 80.0, &["cell E2: the workbook is set to manual calculation"]),
        ("hidden-row.xlsx", 80.0, &["cell A2: the row is hidden"]),
        ("merged-capacity.xlsx", 800.0, &["give each the input \"Plant capacity\""]),
        ("shared-line-doubled.csv", 800.0, &["give each the input \"Line 1 capacity\""]),
        ("unit-price-per-batch.csv", 39_999.2, &["counts for a whole batch of 1000 screw"]),
        ("minimum-is-not-must-serve.csv", 0.0, &["must get in a \"required\" column"]),
        ("bom-repeat-no-warning.csv", 30.0, &["amounts were added up", "nobody uses"]),
        ("code-prefix.csv", 0.0, &["did you mean \"flour\"?", "did you mean \"[F01] flour\"?"]),
    ]);
}

#[test]
fn the_warnings_advice_gives_what_was_meant() {
    let desk = desk_with_faults();
    desk.write(
        "shared.csv",
        "name,role,item,input,price,capacity
         Line 1,plant,ale,Line 1 capacity,1,unlimited
         Line 1,plant,stout,Line 1 capacity,1,unlimited
         Line,plant,Line 1 capacity,,0,100
         Bar,customer,ale,,5,100
         Pub,customer,stout,,5,100",
    );
    assert_eq!(desk.json("solve shared.csv")["value"], 400.0);
    assert_eq!(desk.exits(0, "solve shared.csv").stderr, b"");
    let table = desk.read("minimum-is-not-must-serve.csv");
    desk.write("served.csv", table.replace(",min", ",required"));
    assert_eq!(desk.json("solve served.csv")["trades"][0]["units"], 50);
}

#[test]
fn what_cannot_be_read_rightly_is_refused() {
    let desk = desk_with_faults();
    desk.says(2, "solve currency-formats.xlsx", &["Bonn's price is in €, but one above is in ¥"]);
    desk.says(2, "solve array-formula.xlsx", &["cell F2", "placeholder"]);
    desk.says(2, "solve spaced-table.txt", &["is in no known format"]);
}

#[test]
fn exported_bills_and_long_decimals_are_read() {
    assert_solved(&[
        ("bom-odoo-headings.csv", 50.0, &[]),
        ("bom-wrong-quantity-column.csv", 30.0, &[]),
        ("bom-base-quantity.csv", 50.0, &["taken to be for 10 of the parent"]),
        ("bom-indented.csv", 50.0, &[]),
        ("bom-alternatives-summed.csv", 60.0, &["\"Plant\" is not read"]),
        ("bom-seven-decimals.csv", 66.0, &["0.0555556 was rounded to six decimals, 0.055556"]),
        ("a-third.xlsx", 56.66667, &["rounded to six decimals, 3.333333"]),
    ]);
}

#[test]
fn recipes_are_mixed_within_one_capacity() {
    let desk = desk_with_faults();
    let agents = desk.read("dough-agents.csv").replace("dough,0,100", "dough,0,8");
    desk.write("a.csv", agents.replace("butter,4,unlimited", "butter,1,2"));
    // Butter suffices for four at 3.5 each, and the mixer for four more at 4.
    assert_eq!(desk.json("solve a.csv --bom bom-alternatives-summed.csv")["optimum"], 50.0);
}
