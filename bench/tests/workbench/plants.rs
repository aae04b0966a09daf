//! Plants with large quantities and thin margins: their plans, and their explanations.

use calamine::{Reader, Xlsx, open_workbook};
use serde_json::Value;

use crate::{Desk, number};

fn desk_with(file: &str) -> Desk {
    Desk::with_copy("bench/tests/plants", file)
}

fn row<'a>(list: &'a Value, agent: &str) -> &'a Value {
    list.as_array().unwrap().iter().find(|row| row["agent"] == agent).unwrap()
}

#[test]
fn plain_solve_gives_the_best_plan_that_it_found() {
    for (file, least) in [("zero-refinery.json", 9_503_273.0), ("zero-tiny.json", 6_743_711.1)] {
        let plan = desk_with(file).json(&format!("solve {file}"));
        assert!(
            number(&plan["value"]) >= least && plan.get("better").is_none(),
            "{file}: {}",
            plan["value"]
        );
        assert_eq!(plan["method"], "optimum");
        assert_eq!(plan["converged"], plan["value"] == plan["bound"], "{file}");
    }
    let named = desk_with("zero-tiny.json").json("solve zero-tiny.json --method mediated");
    assert!(named["method"] == "mediated" && named["better"] == 6_743_711.1);
}

#[test]
fn the_optimum_stops_within_its_gap() {
    for (file, gap, best_known) in [
        ("bom-500.json", 0.0001, 214_805_687.5),
        ("refinery-500.json", 0.001, 324_817_970.5),
        ("lotsizing-500.json", 0.13, 6_808_253.5),
    ] {
        let plan = desk_with(file).json(&format!("solve {file} --method optimum --gap {gap}"));
        let (value, bound) = (number(&plan["value"]), number(&plan["bound"]));
        assert!(bound >= best_known && value >= (1.0 - gap) * bound, "{file}");
        assert!(plan["ending"] == "within-gap" && plan["optimum"].is_null(), "{file}");
    }
    Desk::new().says(2, "solve examples/bakery.csv --gap 1", &["gap must be a share"]);
}

#[test]
fn waste_that_goes_only_in_whole_tonnes_is_balanced_at_little_loss() {
    let desk = desk_with("refinery-500.json");
    let mut network: Value = serde_json::from_str(&desk.read("refinery-500.json")).unwrap();
    let consumers = network["consumers"].as_array_mut().unwrap();
    consumers.retain(|consumer| !consumer["name"].as_str().unwrap().ends_with(" kg"));
    desk.write("tonnes.json", network.to_string());
    let plan = desk.json("solve tonnes.json --method optimum --gap 0.001");
    assert!(
        number(&plan["value"]) > 0.999 * 324_877_286.0
            && plan["surplus"]
                .as_array()
                .unwrap()
                .iter()
                .all(|left| !left["good"].as_str().unwrap().starts_with("sulphur"))
    );
}

#[test]
fn a_plants_losses_and_gains_are_near_those_of_its_relaxation() {
    let found = desk_with("bom-500.json").json("explain bom-500.json");
    for (row, key, relaxed) in [
        (row(&found["failures"], "mat60<supplier0"), "loss", 93_636.0),
        (row(&found["bottlenecks"], "hours6 shift"), "gain", 3_534_873.0),
    ] {
        assert!((number(&row[key]) / relaxed - 1.0).abs() < 0.02, "{row}");
        assert!(number(&row["low"]) < relaxed && relaxed < number(&row["high"]), "{row}");
    }
    assert!(number(&found["failures"][0]["high"]) < 0.5 * number(&found["value"]));
}

#[test]
fn the_worst_failure_is_not_left_out_for_being_cheap() {
    let file = "worst-failure-left-out.json";
    let text = desk_with(file).run(&format!("explain {file} --effort 0"));
    assert!(text.contains("The failure of North would cost most, 2392218.65."), "{text}");
}

#[test]
fn wastes_that_leave_in_whole_tonnes_cost_little_even_where_stages_share_them() {
    let plan = desk_with("whole-tonnes.json").json("solve whole-tonnes.json --gap 0.005");
    assert!(number(&plan["value"]) > 0.995 * 10_380_442.0, "{}", plan["value"]);
    // No rounding balances this one's rows once a capacity is lifted.
    let found = desk_with("all-exact.json").json("explain all-exact.json --effort 0");
    assert!(number(&found["value"]) > 0.0 && number(&found["bound"]) < 3567.0, "{found}");
}

#[test]
fn an_idle_limit_is_warned_of_and_a_workbook_gives_the_bound_of_an_open_plan() {
    let desk = desk_with("bom-500.json");
    let line = "solve examples/bakery.csv --method optimum --optimum-time-limit 3";
    desk.says(0, line, &["has no effect on the method optimum"]);
    desk.run("explain bom-500.json --effort 0 --time-limit 1 --out report.xlsx");
    let mut workbook: Xlsx<_> = open_workbook(desk.path("report.xlsx")).unwrap();
    assert!(workbook.worksheet_range("summary").unwrap().rows().any(|row| row[0] == "bound"));
}
