use chainsum_dataset::{ReadError, changes_to_toml, parse_changes};
use chainsum_engine::Instance;

use crate::{assert_mentions, bakery};

const EVERY_KIND: &str = r#"changes = [
  { round = 1, kind = "cost", agent = "Mill", to = -0.9 },
  { round = 2, kind = "ratio", agent = "Oven", good = "flour", to = 3 },
  { round = 2, kind = "capacity", agent = "Oven", to = 0 },
  { round = 3, kind = "value", agent = "Cafe", to = 2.75 },
  { round = 4, kind = "demand", agent = "Cafe", to = 7 },
  { round = 5, kind = "add-producer", name = "Kiln", output = "bread", inputs = { flour = 1 }, cost = 1, capacity = 2 },
  { round = 6, kind = "add-consumer", name = "Hotel", good = "bread", value = 4, demand = 1 },
  { round = 7, kind = "remove-producer", agent = "Oven" },
  { round = 8, kind = "remove-consumer", agent = "Cafe" },
]
"#;

fn changes(text: &str) -> Result<Instance, ReadError> {
    parse_changes(text.as_bytes(), "c", bakery().complete().unwrap())
}

#[test]
fn every_kind_is_read_and_written_back() {
    let instance = changes(EVERY_KIND).unwrap();
    assert_eq!(changes_to_toml(&instance), EVERY_KIND);
    assert_eq!(instance.last().terms().quantities, [10, 2, 1]);
}

#[test]
fn changes_happen_by_round_and_then_in_file_order() {
    let json = r#"{"changes": [{"round": 9, "kind": "demand", "agent": "Cafe", "to": 5},
        {"round": 9, "kind": "demand", "agent": "Cafe", "to": 6},
        {"round": 1, "kind": "demand", "agent": "Cafe", "to": 7}]}"#;
    assert_eq!(changes(json).unwrap().last().terms().quantities, [10, 4, 6]);
}

#[test]
fn a_change_that_cannot_happen_is_refused_at_its_line() {
    for (right, wrong, expected) in [
        (
            "\"Mill\"",
            "\"Mil\"",
            "c:2: there is no producer named \"Mil\" at that round; did you mean \"Mill\"?",
        ),
        ("\"Mill\"", "\"Cafe\"", "it is a consumer"),
        ("round = 1", "round = 0", "c:2: round 0 must be from 1"),
        ("round = 1,", "", "c:2: the change has no \"round\""),
        (
            "\"flour\", to",
            "\"flor\", to",
            "c:3: Oven has no input \"flor\"; did you mean \"flour\"?",
        ),
        ("to = 7", "to = 7.5", "c:6: Cafe's new demand 7.5 is not a whole number"),
        ("to = 7", "good = 7", "c:6: unknown key \"good\" in the demand change"),
        ("add-consumer", "add_consumer", "c:8: unknown kind \"add_consumer\"; did you mean"),
        (", capacity = 2", "", "c:7: Kiln has no \"capacity\""),
        ("{ flour = 1 }", "[\"flour\"]", "c:7: Kiln has no ratios"),
        (
            "6, kind = \"add-consumer\", name = \"Hotel\"",
            "9, kind = \"add-consumer\", name = \"Cafe\"",
            "c:8: Cafe has left",
        ),
    ] {
        assert_mentions(
            &changes(&EVERY_KIND.replace(right, wrong)).unwrap_err().to_string(),
            expected,
        );
    }
}
