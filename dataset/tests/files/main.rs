//! Network and changes files, through the public API.

mod boms;
mod built_in;
mod changes;
mod conversion;
mod documents;
mod encodings;
mod exported_boms;
mod lookalikes;
mod lp_model;
mod places;
mod planning_tables;
mod production;
mod tables;
mod workbook_marks;
mod workbooks;

use chainsum_dataset::{Template, parse};

const BAKERY_TOML: &str = r#"name = "bakery"
producers = [
  { name = "Mill", output = "flour", cost = 0.4, capacity = 10 },
  { name = "Oven", output = "bread", inputs = { flour = 2 }, cost = 0.5, capacity = 4 },
]
consumers = [{ name = "Cafe", good = "bread", value = 2.5, demand = 3 }]
"#;

const BAKERY_CSV: &str = "name,role,good,inputs,price,quantity
Mill,producer,flour,,0.4,10
Oven,producer,bread,flour:2,0.5,4
Cafe,consumer,bread,,2.5,3
";

#[track_caller]
fn read(bytes: impl AsRef<[u8]>, label: &str) -> Template {
    parse(bytes.as_ref(), label).unwrap_or_else(|error| panic!("{error}"))
}

fn bakery() -> Template {
    read(BAKERY_TOML, "bakery.toml")
}

#[track_caller]
fn refusal(bytes: impl AsRef<[u8]>, label: &str) -> String {
    parse(bytes.as_ref(), label).expect_err("the file should be refused").to_string()
}

#[track_caller]
fn assert_mentions(message: &str, expected: &str) {
    assert!(message.contains(expected), "expected `{expected}` in:\n{message}");
}
