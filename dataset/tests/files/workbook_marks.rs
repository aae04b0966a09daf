//! What a workbook says beside its cells' values.

use rust_xlsxwriter::{Format, Formula, Worksheet};

use crate::workbooks::{bakery_sheet, saved, sheet_of};
use crate::{BAKERY_CSV, assert_mentions, bakery, read, refusal};

/// The bakery with a format for each of its prices.
fn priced_in(formats: [&str; 3]) -> Worksheet {
    let mut sheet = bakery_sheet();
    for (row, format) in (3..).zip(formats) {
        sheet.set_cell_format(row, 5, &Format::new().set_num_format(format)).unwrap();
    }
    sheet
}

#[track_caller]
fn warnings_of_bakery(sheets: impl IntoIterator<Item = Worksheet>) -> String {
    let template = read(saved(sheets), "bakery.xlsx");
    assert_eq!(template.to_json(), bakery().to_json());
    template.warnings().join("\n")
}

#[test]
fn a_format_gives_a_price_its_currency() {
    assert_eq!(warnings_of_bakery([priced_in(["[$€-407]0.00", "0.00 \"EUR\"", "0.00"])]), "");
    let error = refusal(saved([priced_in(["0.00", "£0.00", "[$USD] 0.00"])]), "f.xlsx");
    assert_mentions(&error, "cell F6: Cafe's price is in $, but one above is in £");

    let mut typed = priced_in(["[$€-407]0.00"; 3]);
    typed.write(5, 5, "$2.50").unwrap();
    assert_mentions(&refusal(saved([typed]), "f.xlsx"), "is in $, but one above is in €");
    let mut headed = priced_in(["$0.00"; 3]);
    headed.write(2, 5, "price (EUR)").unwrap();
    assert_mentions(&warnings_of_bakery([headed]), "is in $, but a heading says €");
    assert_mentions(&warnings_of_bakery([priced_in(["0%", "0", "0"])]), "and was read as 0.4");
}

#[test]
fn every_cell_of_an_array_formula_is_a_formula() {
    let mut sheet = sheet_of(
        &BAKERY_CSV.replace("inputs,", "inputs,notes,").replace(",,", ",,,").replace(":2", ":2,"),
    );
    sheet.write_dynamic_array_formula(1, 4, 2, 5, Formula::new("H1:I2")).unwrap();
    let error = refusal(saved([sheet]), "f.xlsx");
    assert!(
        error.contains("cell F2: the formula") && error.contains("cell F3: the formula"),
        "{error}"
    );

    let mut beside = sheet_of("name,role,good,notes,price,quantity\nA,producer,x,,0,0");
    beside.write_array_formula(1, 3, 1, 3, Formula::new("H1")).unwrap();
    assert_eq!(read(saved([beside]), "f.xlsx").network().agent_count(), 1);
}

#[test]
fn what_is_hidden_or_struck_through_counts_with_a_warning() {
    let mut sheet = bakery_sheet();
    sheet.write(2, 8, "notes").unwrap().write(5, 8, "old").unwrap();
    sheet.set_row_hidden(0).unwrap().set_column_hidden(8).unwrap();
    assert_eq!(warnings_of_bakery([sheet]), "");

    let mut sheet = bakery_sheet();
    sheet.set_row_hidden(3).unwrap().set_row_hidden(4).unwrap().set_column_hidden(6).unwrap();
    sheet.set_cell_format(5, 1, &Format::new().set_font_strikethrough()).unwrap();
    let warnings = warnings_of_bakery([sheet]);
    assert_mentions(
        &warnings,
        "cell B4: the row is hidden, but it counts; delete it to leave it out (and 1 more",
    );
    assert_mentions(&warnings, "cell G6: the column is hidden");
    assert_mentions(&warnings, "cell B6: the cell is struck through");

    let mut bill = sheet_of("parent,component,qty\nbread,flour,2");
    bill.set_row_hidden(1).unwrap();
    let warnings = warnings_of_bakery([sheet_of(&BAKERY_CSV.replace("flour:2", "")), bill]);
    assert_mentions(&warnings, "bakery.xlsx[Sheet2]:2: cell A2: the row is hidden");
}

#[test]
fn a_list_is_the_bill_of_materials_only_if_something_says_so() {
    let named = |name: &str, table: &str| {
        let mut sheet = sheet_of(table);
        sheet.set_name(name).unwrap();
        sheet
    };
    let bare = || sheet_of(&BAKERY_CSV.replace("flour:2", ""));
    let list = "Name,Item,Quantity\nOven,flour,2";
    for (name, table) in [
        ("Lists", list),
        ("Open orders", "Product,Material,Qty\nbread,flour,7"),
        ("Inventory", "Name,Ingredient,Qty\nOven,flour,7"),
        ("Bins", "Item,Level,Qty\nflour,3,70"),
    ] {
        let warnings = warnings_of_bakery([bakery_sheet(), named(name, table)]);
        assert_mentions(&warnings, &format!("the sheet {name:?} is not read"));
    }
    assert_eq!(warnings_of_bakery([bare(), named("Recipes", list)]), "");
    assert_eq!(warnings_of_bakery([bare(), named("A", "Product,Part,Qty\nbread,flour,2")]), "");
    assert_mentions(&warnings_of_bakery([bare(), named("A", list)]), "was taken for the bill");
    let both = [bare(), named("A", list), named("B", "parent,child,qty\nbread,flour,2")];
    assert_mentions(&warnings_of_bakery(both), "the sheet \"A\" is not read");
}
