//! The `.lp` is a model that solvers take, and do well on.

use chainsum_dataset::{Format, to_bytes};

use crate::{assert_mentions, read};

fn lp(network: &str) -> String {
    let bytes = to_bytes(&read(network, "f.toml"), Format::Lp).unwrap();
    String::from_utf8(bytes).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn no_coefficient_is_too_large_for_highs() {
    let lp = lp(r#"producers = [
  { name = "Mine", outputs = { ore = 1000000000 }, cost = 1, capacity = 2 },
  { name = "Lab", output = "assay", inputs = { ore = 0.000001 }, cost = 1, capacity = 5 },
]
consumers = [{ name = "Client", good = "assay", value = 3, demand = 5 }]"#);
    assert_mentions(&lp, "g1_ore: + 1000000000000 x1_Mine - 0.001 x2_Lab >= 0");
}

#[test]
fn a_buyer_is_tied_to_the_switch_of_its_only_seller() {
    let lp = lp(r#"producers = [
  { name = "Depot", output = "stock", cost = 0, capacity = 100, fixed_cost = 9 },
  { name = "North", output = "sold", inputs = { stock = 1 }, cost = 1, capacity = 10, fixed_cost = 1 },
  { name = "South", output = "sold", inputs = { stock = 1 }, cost = 2, capacity = 20 },
]
consumers = [{ name = "Town", good = "sold", value = 5, demand = 30 }, { name = "Inn", good = "sold", value = 6, demand = 1 }]"#);
    assert_mentions(&lp, "x2_North - 10 y1_Depot <= 0");
    assert_mentions(&lp, "x3_South - 20 y1_Depot <= 0");
    // The inn can buy from the south too.
    assert_eq!(lp.matches("needs_").count(), 2, "{lp}");
    // One trader of each good is whole because the others are.
    assert_mentions(&lp, "General x2_North x3_South x5_Inn Binary");
}
