use chainsum_dataset::{Bom, ReadError, Template, parse_with_bom};

use crate::{assert_mentions, read, refusal};

const AGENTS: &str = "name,role,good,price,quantity,shelf
Mill,producer,flour,0.4,10,
Lab,producer,yeast,0.3,10,
OvenA,producer,bread,0.5,4,
OvenB,producer,bread,0.6,4,
Cafe,consumer,bread,2.5,3,
";

pub fn joined(agents: &str, bill: &str) -> Result<Template, ReadError> {
    parse_with_bom(agents.as_bytes(), "f.csv", Some(&Bom::parse(bill.as_bytes(), "bom.csv")?))
}

#[test]
fn a_row_goes_to_the_agent_of_that_name_or_else_to_every_producer() {
    let whole = "name,role,good,inputs,price,quantity
        Mill,producer,flour,,0.4,10
        Lab,producer,yeast,,0.3,10
        OvenA,producer,bread,flour:0.25,0.5,4
        OvenB,producer,bread,flour:0.25 | yeast:3,0.6,4
        Cafe,consumer,bread,,2.5,3";
    for bill in [
        "parent,component,quantity\nbread,flour,0.25\nOvenB,yeast,3",
        "Bill, May\n\nQty per;Child;Assembly;Notes\n0,25;flour;bread;x\n;;OvenB\n3;yeast;",
        "product\tingredient\tamount\nbread\t\t\n\tflour\t.25\nOvenB\tyeast\t3.0",
        "Item,Component,Qty\nbread,flour,0.25\nItem,Component,Qty\nOvenB,yeast,3",
    ] {
        let template = joined(AGENTS, bill).unwrap();
        assert_eq!(template.to_json(), read(whole, "f.csv").to_json(), "{bill}");
        assert_eq!(template.warnings(), [""; 0], "{bill}");
    }
}

#[test]
fn a_doubtful_row_is_refused_or_warned_of_in_the_bills_own_file() {
    for (rows, expected) in [
        ("braed,flour,2", "bom.csv:2: cell A2: the parent \"braed\" is no agent"),
        ("bread,flour,", "bom.csv:2: cell C2: bread's quantity of \"flour\" is missing"),
        ("bread,flour,\"1,500\"", "the amount \"1,500\" is ambiguous"),
        ("bread,flour,0,5", "more cells than the header"),
        ("bread,flour,2e9", "bom.csv:2: cell B2: OvenA's ratio 2000000000 for \"flour\" is too"),
        (",flour,2", "the row has no parent"),
    ] {
        let error = joined(AGENTS, &format!("parent,component,quantity\n{rows}")).unwrap_err();
        assert_mentions(&error.to_string(), expected);
    }
    for (rows, expected) in [
        ("pretzel,flour,2,", "bom.csv:2: cell A2: the parent \"pretzel\" is no agent"),
        ("bread,,,", "bom.csv: has no components"),
        ("bread,flur,2,", "bom.csv:2: cell B2: OvenA needs \"flur\", which nobody makes"),
        ("bread,flour,2,0.1", "bom.csv:1: cell D1: the column \"scrap\" is not read"),
        ("bread,flour,2,\nbread,flour,2,", "if this row is only a copy"),
        ("bread,flour,2,\nOvenA,flour,1,", "OvenA has the input \"flour\" already"),
    ] {
        let template = joined(AGENTS, &format!("parent,component,quantity,scrap\n{rows}")).unwrap();
        assert_mentions(&template.warnings().join("\n"), expected);
    }
    let shared = AGENTS.replace("Lab", "Mill");
    let error = joined(&shared, "parent,component,quantity\nMill,bread,1").unwrap_err();
    assert_mentions(&error.to_string(), "name the one, as in \"Mill (flour)\"");
}

#[test]
fn each_table_alone_says_that_it_needs_the_other() {
    assert_mentions(&refusal(AGENTS, "f.csv"), "if a bill of materials does, add --bom");
    assert_mentions(&refusal("parent,component,qty\na,b,1", "f.csv"), "is a bill of materials");
}
