//! Tables that are legal, and are likely to be meant as something else.

use crate::boms::joined;
use crate::workbooks::{merged, saved};
use crate::{BAKERY_CSV, BAKERY_TOML, assert_mentions, read, refusal};

/// An empty `expected` stands for no warning.
#[track_caller]
fn assert_warns(table: impl AsRef<[u8]>, expected: &str) {
    let mut warnings = read(table, "f.csv").warnings();
    warnings.retain(|warning| !warning.contains("which nobody"));
    assert_eq!(warnings.len(), usize::from(!expected.is_empty()), "{warnings:?}");
    assert_mentions(&warnings.concat(), expected);
}

#[test]
fn a_capacity_that_may_be_shared_gets_a_warning() {
    let table = |role: &str, [first, second]: [&str; 2]| {
        format!("name,role,good,price,quantity\nL,{role},ale,1,{first}\nL,{role},stout,1,{second}")
    };
    assert_warns(
        table("producer", ["9", "9"]),
        "cell E3: L has a capacity of 9 in this row, on top",
    );
    assert_warns(table("producer", ["9", "8"]), "");
    assert_warns(table("producer", ["inf", "inf"]), "");
    assert_warns(table("consumer", ["9", "9"]), "");
    assert_warns(saved([merged(&table("consumer", ["9", ""]), &[(4, 1, 2)])]), "a demand of 9");
    let two = "name,role,good,price,quantity,setup cost\nA,producer,x,1,9,50\nB,producer,x,2,8,";
    assert_warns(saved([merged(two, &[(4, 1, 2)])]), "B has a capacity of 9");
    assert_warns(saved([merged(two, &[(5, 1, 2)])]), "B pays the merged fixed cost in full");
}

#[test]
fn a_heading_for_a_unit_on_a_batch_gets_a_warning() {
    for (headings, cells, expected) in [
        ("unit cost,outputs", "producer,,0.1,screw:100", "\"unit cost\" counts for a whole batch"),
        ("price (€/unit),batch size", "producer,screw,0.1,100", "batch of 100 screw"),
        ("price each,inputs", "consumer,,0.1,screw:100", "batch of 100 screw"),
        ("price,batch size,input,qty per unit", "producer,screw,1,9,wire,2", "\"qty per unit\""),
        ("unit price,batch size", "producer,screw,0.1,1", ""),
        ("unit price (per batch),batch size", "producer,screw,0.1,100", ""),
        ("price,batch size", "producer,screw,0.1,100", ""),
        ("unit price,outputs", "producer,,0.1,screw:100 | swarf", ""),
    ] {
        assert_warns(format!("name,quantity,role,good,{headings}\nA,5,{cells}"), expected);
    }
}

#[test]
fn consumers_minimums_get_one_warning() {
    let table = "name,role,good,price,quantity,moq\nA,producer,x,1,9,5\nB,consumer,x,1,9,0";
    assert_warns(table, "");
    assert_warns(format!("{table}\nC,consumer,x,1,9,2\nD,consumer,x,1,9,2"), "C may get nothing");
}

#[test]
fn an_input_in_two_rows_gets_a_warning() {
    assert_warns(BAKERY_CSV.replace("Cafe", ",,,flour:3,,\nCafe"), "were added up");
}

#[test]
fn all_long_decimals_share_one_warning_which_names_the_roughest() {
    let agents =
        "name;role;good;price;quantity\nA;producer;x;3,33333333;9\nB;producer;y;0,1234567;9";
    let template = joined(agents, "parent,component,qty\ny,x,1.23456e-3").unwrap();
    assert_eq!(template.network().producers()[1].cost.to_string(), "0.123457");
    let expected =
        "bom.csv:2: cell C2: 0.00123456 was rounded to six decimals, 0.001235, and 2 more";
    assert_mentions(&template.warnings()[0], expected);
    assert!(!template.warnings()[1].contains("rounded"));
    assert_mentions(&refusal(BAKERY_TOML.replace("0.4", "0.4000001"), "f.toml"), "decimals");
}

#[test]
fn a_name_with_a_code_is_suggested_for_the_name_or_the_code() {
    for (made, needed) in [
        ("flour", "[F01] Flour"),
        ("[F01] flour", "F01"),
        ("flour (F01)", "flour"),
        ("F01 - flour", "flour"),
        ("100234 flour", "flour"),
    ] {
        let table = BAKERY_CSV
            .replace("flour,", &format!("{made},"))
            .replace("flour:", &format!("{needed}:"));
        assert_mentions(&read(table, "f.csv").warnings()[1], &format!("did you mean {made:?}?"));
    }
}

#[test]
fn a_colon_is_part_of_a_name_that_somebody_makes() {
    let table = BAKERY_CSV.replace("flour:2", "M8:20 | M8:20").replace("flour", "M8:20");
    let oven = &read(table, "f.csv").network().producers()[1];
    assert_eq!((&*oven.inputs[0].good, oven.inputs[0].amount()), ("M8:20", 2.into()));
}

#[test]
fn text_in_no_format_is_not_blamed_for_its_toml() {
    for text in ["a b c\n1 2 3", "plant,month\nA,1", "<network/>", "# list\nproducers:\n  - Mill"] {
        assert_mentions(&refusal(text, "stdin"), "is in no known format");
    }
    assert_mentions(&refusal("producer = [", "f.txt"), "TOML");
}
