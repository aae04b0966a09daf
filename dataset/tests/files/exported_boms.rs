//! Bills of materials as other programs export them.

use chainsum_dataset::Template;

use crate::boms::joined;
use crate::conversion::assert_survives_every_format;
use crate::workbooks::{saved, sheet_of};
use crate::{assert_mentions, read};

const AGENTS: &str = "name,role,good,price,quantity,output qty
Mill,producer,flour,1,99,
Dairy,producer,butter,4,99,
Mixer,producer,dough,0,99,
Oven,producer,pie,1,9,
Shop,consumer,pie,50,9,";

/// Each producer that has inputs, as in `Oven: dough 2, butter 0.5`.
fn recipes(template: &Template) -> String {
    let producers = template.network().producers();
    let lines = producers.iter().filter(|producer| !producer.inputs.is_empty()).map(|producer| {
        let inputs =
            producer.inputs.iter().map(|input| format!("{} {}", input.good, input.amount()));
        format!("{}: {}", producer.name, inputs.collect::<Vec<_>>().join(", "))
    });
    lines.collect::<Vec<_>>().join("; ")
}

#[test]
fn every_form_gives_the_same_recipes_in_text_and_in_a_workbook() {
    for bill in [
        "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity
         dough,2,flour,6\n,,butter,1\npie,1,dough,2",
        "product_tmpl_id,product_qty,bom_line_ids/product_id,bom_line_ids/product_qty
         dough,10,flour,30\n,,butter,5\npie,1,dough,2",
        "Material,Base quantity,Component,Quantity\ndough,100,flour,300\ndough,100,butter,50\npie,,dough,2",
        "Component,Qty,Parent,Base qty\nflour,1.5,dough,0.5\nbutter,0.25,dough,\ndough,2,pie,1",
        "Product,Quantity,Component,Quantity.1\ndough,1,flour,3\ndough,1,butter,0.5\npie,1,dough,2",
        "Product,Batch size,Ingredient,Amount\ndough,4,,\n,,flour,12\n,,butter,2\npie,,dough,2",
        "BoM Lines/Quantity,BoM Lines/Component,Quantity,Product\n6,flour,2,dough\n1,butter,,\n2,dough,1,pie",
        "Level,Product,Item,Qty\n1,pie,dough,2\n2,dough,flour,3\n2,dough,butter,0.5",
        "Level,Item,Qty\n0,pie,\n1,dough,2\n2,flour,3\n2,butter,0.5",
        "Level,Part,Qty\n1,pie,1\n2,dough,2\n3,flour,3\n3,butter,0.5",
        "Explosion level,Component,Qty\n0,pie,1\n.1,dough,2\n..2,flour,3\n..2,butter,0.5",
        "BOM level,Part number,Qty\n1,pie,1\n1.1,dough,2\n1.1.1,flour,3\n1.1.2,butter,0.5",
        "Level,Item,Qty\n0,dough,1\n1,flour,3\n1,butter,0.5\n0,pie,1\n1,dough,2",
        "Level,Item,Qty\n0,pie,1\n1,dough,2\n2,flour,3\n2,butter,0.5\n0,dough,1\n1,butter,0.5\n1,flour,3",
        "Level,Parent,Child,Qty\n0,dough,,\n1,dough,flour,3\n1,dough,butter,0.5
         1,pie,dough,2\n2,dough,flour,3\n2,dough,butter,0.5",
        "Parent,Alternative,Component,Qty\ndough,1,flour,3\n,,butter,0.5\npie,2,dough,2",
    ] {
        let mut sheet = sheet_of(bill);
        sheet.set_name("BOM").unwrap();
        let workbook = read(saved([sheet_of(AGENTS), sheet]), "f.xlsx");
        for template in [joined(AGENTS, bill).unwrap(), workbook] {
            assert_eq!(recipes(&template), "Mixer: flour 3, butter 0.5; Oven: dough 2", "{bill}");
            assert_eq!(template.warnings(), [""; 0], "{bill}");
        }
    }
}

#[test]
fn a_base_quantity_is_scaled_to_the_agents_batch() {
    let agents = AGENTS.replace("dough,0,99,", "dough,0,99,20");
    for (row, expected) in [
        ("dough,10,flour,30", "Mixer: flour 60"),
        ("dough,20,flour,30", "Mixer: flour 30"),
        ("Mixer,20,flour,30", "Mixer: flour 30"),
        ("Mixer,1,flour,30", "Mixer: flour 30"),
        ("pie,3,flour,2", "Oven: flour 0.666667"),
    ] {
        let template = joined(&agents, &format!("parent,base qty,component,qty\n{row}")).unwrap();
        assert_eq!(recipes(&template), expected);
        let warnings = template.warnings().concat();
        assert_eq!(warnings.contains("was rounded"), row.starts_with("pie"), "{warnings}");
        assert!(!warnings.contains("in batches"), "{warnings}");
    }
}

#[test]
fn a_second_quantity_that_is_no_base_changes_nothing() {
    for bill in [
        "Parent,Quantity,Component,Qty per\ndough,10,flour,3",
        "Parent,Component,Component qty,Quantity\ndough,flour,3,30",
        "Parent,Quantity,Component,Amount\ndough,3,flour,30",
    ] {
        let template = joined(AGENTS, bill).unwrap();
        assert_eq!(recipes(&template), "Mixer: flour 3");
        assert_mentions(&template.warnings()[0], "is not read");
    }
}

#[test]
fn each_recipe_is_a_free_supplier_of_the_agent() {
    for bill in [
        "Parent,Alt BOM,Component,Qty\ndough,1,flour,3\ndough,2,flour,4\ndough,1,butter,0.5",
        "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity
         dough,1,flour,3\n,,butter,0.5\ndough,10,flour,40",
    ] {
        let template = joined(AGENTS, bill).unwrap();
        assert_eq!(
            recipes(&template),
            "Mixer: dough recipe of Mixer 1; Mixer (dough recipe 1): flour 3, butter 0.5; \
             Mixer (dough recipe 2): flour 4"
        );
        assert!(!template.warnings().concat().contains("added up"));
        assert_survives_every_format(&template);
    }
    for [first, second] in [["", "margarine"], ["N", "Y"]] {
        let rows = format!("dough,flour,3,{first}\ndough,butter,1,{second}");
        let template =
            joined(AGENTS, &format!("Parent,Component,Qty,Alternative\n{rows}")).unwrap();
        assert_eq!(recipes(&template), "Mixer: flour 3, butter 1");
        assert_mentions(&template.warnings()[0], "were taken for one recipe");
    }
}

#[test]
fn a_bill_that_does_not_add_up_is_refused_or_warned_of() {
    let (by_level, with_base) = ("level,item,qty", "parent,base qty,component,qty");
    for (header, rows, expected) in [
        (by_level, "0,pie,1\n2,flour,3", "bom.csv:3: flour is at level 2, straight below level 0"),
        (by_level, "1,flour,3\n1,butter,1", "flour has no parent; add a row of level 0"),
        (by_level, "0,pie,1\ntop,flour,3", "the level \"top\" is not like"),
        (by_level, "0,pie,1\n1,flour,", "cell C3: pie's quantity of \"flour\" is missing"),
        (by_level, "0,pie,1\n1,dough,2\n2,flour,6\n0,dough,1\n1,flour,3", "is listed above with"),
        (with_base, "dough,0,flour,3", "cell B2: the base quantity is 0"),
        (with_base, "dough,10,flour,3\ndough,5,butter,1", "has another base quantity"),
        (with_base, "dough,1e9,flour,0.01", "less than a millionth of \"flour\""),
        (with_base, "dough,0.000001,flour,1e12", "is too"),
    ] {
        let error = joined(AGENTS, &format!("{header}\n{rows}")).unwrap_err();
        assert_mentions(&error.to_string(), expected);
    }
    for (header, rows, expected) in [
        (by_level, "0,dough,10\n1,flour,30", "were taken to be for 10 of it"),
        (with_base, "[D01] dough,1,flour,3", "its rows are not used; did you mean \"dough\"?"),
    ] {
        let template = joined(AGENTS, &format!("{header}\n{rows}")).unwrap();
        assert_mentions(&template.warnings()[0], expected);
    }
}
