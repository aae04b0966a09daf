use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::{BAKERY_CSV, assert_mentions, bakery, read, refusal};

/// The bakery from cell B3 on, below a title.
pub fn bakery_sheet() -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.write(0, 0, "Suppliers").unwrap();
    for (row, line) in (2..).zip(BAKERY_CSV.lines()) {
        for (column, text) in (1..).zip(line.split(',')) {
            match text.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, text).unwrap(),
            };
        }
    }
    sheet
}

pub fn saved(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut workbook = Workbook::new();
    sheets.into_iter().for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer().unwrap()
}

#[test]
fn the_table_is_found_among_sheets_formulas_and_far_cells() {
    let (mut sheet, mut hidden) = (bakery_sheet(), bakery_sheet());
    sheet.write(3, 5, 0.7 - 0.3).unwrap();
    sheet.write(4, 5, Formula::new("1/2").set_result("0.5")).unwrap();
    sheet.write(1_048_575, 16_383, "the far corner").unwrap();
    hidden.set_hidden(true);
    let bytes = saved([Worksheet::new(), sheet, hidden]);
    assert_eq!(read(bytes, "bakery").to_json(), bakery().to_json());
}

#[test]
fn two_tables_are_not_chosen_between() {
    let error = refusal(saved([bakery_sheet(), bakery_sheet()]), "f.xlsx");
    assert_mentions(&error, "\"Sheet1\" and \"Sheet2\" both hold a network");
}

#[test]
fn a_price_that_became_a_date_is_refused() {
    let mut sheet = bakery_sheet();
    sheet.write_with_format(5, 5, 45_779, &Format::new().set_num_format("d-mmm")).unwrap();
    assert_mentions(&refusal(saved([sheet]), "f.xlsx"), "f.xlsx:6: cell F6: the cell holds a date");
}

#[test]
fn a_cut_workbook_is_refused() {
    let bytes = saved([bakery_sheet()]);
    assert_mentions(&refusal(&bytes[..bytes.len() / 2], "f.xlsx"), "is damaged");
}

#[test]
fn a_part_is_held_to_the_limit_and_to_its_declared_size() {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("xl/sharedStrings.xml", SimpleFileOptions::default()).unwrap();
    archive.write_all(&[b' '; 100_000]).unwrap();
    let mut bytes = archive.finish().unwrap().into_inner();
    let size_field = bytes.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap() + 24;
    for (declared, expected) in [(1_u32 << 30, "unpacks to more than"), (10, "is damaged")] {
        bytes[size_field..size_field + 4].copy_from_slice(&declared.to_le_bytes());
        assert_mentions(&refusal(&bytes, "f.xlsx"), expected);
    }
}

#[test]
fn one_long_string_in_many_cells_counts_each_time() {
    let (mut sheet, long) = (Worksheet::new(), "x".repeat(32_000));
    for row in 0..17_000 {
        sheet.write(row, 0, &long).unwrap();
    }
    assert_mentions(&refusal(saved([sheet]), "f.xlsx"), "unpacks to more than");
}

pub fn sheet_of(table: &str) -> Worksheet {
    let mut sheet = Worksheet::new();
    for (row, line) in (0..).zip(table.lines()) {
        for (column, text) in (0..).zip(line.split(',')).filter(|(_, text)| !text.is_empty()) {
            match text.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, text).unwrap(),
            };
        }
    }
    sheet
}

/// Merges each column's rows, which keep the text of the first.
pub fn merged(table: &str, regions: &[(u16, u32, u32)]) -> Worksheet {
    let mut sheet = sheet_of(table);
    for &(column, first, last) in regions {
        let text =
            table.lines().nth(first as usize).unwrap().split(',').nth(column.into()).unwrap();
        sheet.merge_range(first, column, last, column, text, &Format::new()).unwrap();
    }
    sheet
}

#[test]
fn a_merged_cell_gives_its_value_to_each_row_and_to_each_agent_once() {
    let table = "name,role,good,inputs,price,quantity,by-product
        ,,,,EUR,,
        Mill,producer,flour,,0.4,10,
        A,,bread,flour:2,0.5,4,
        B,,,,0.6,,crumbs
        ,,,,,,heat
        C,producer,cake,flour,1,2,
        ,,,crumbs:3,,,";
    let heading = (0..4).map(|column| (column, 0, 1));
    let shared = [(1, 2, 5), (2, 3, 5), (3, 3, 5), (5, 3, 5), (0, 4, 5), (0, 6, 7), (4, 6, 7)];
    let regions: Vec<_> = heading.chain(shared).collect();
    let plain = "name,role,good,inputs,price,quantity,by-product
        Mill,producer,flour,,0.4,10,
        A,producer,bread,flour:2,0.5,4,
        B,producer,bread,flour:2,0.6,4,crumbs | heat
        C,producer,cake,flour | crumbs:3,1,2,";
    let template = read(saved([merged(table, &regions)]), "f.xlsx");
    assert_eq!(template.to_json(), read(plain, "f.csv").to_json());
}

#[test]
fn a_formula_that_nobody_worked_out_is_refused() {
    let mut sheet = bakery_sheet();
    sheet.write(4, 5, Formula::new("1/2")).unwrap();
    let error = refusal(saved([sheet]), "f.xlsx");
    assert_mentions(&error, "cell F5: the formula has no saved result, or only a script's");
    assert_mentions(&error, "recalculate");
}

#[test]
fn a_second_sheet_is_the_bill_of_materials_and_any_other_gets_a_warning() {
    let agents = || sheet_of(&BAKERY_CSV.replace("flour:2", ""));
    let bill = |quantity: &str| {
        let mut sheet = sheet_of(&format!("Parent,Component,Qty\nbread,flour,{quantity}"));
        sheet.set_name("BOM").unwrap();
        sheet
    };
    let prices = sheet_of("Supplier,Item,Cost,Qty\nMill,flour,0.3,5");
    let template = read(saved([bill("2"), agents(), prices]), "bakery.xlsx");
    assert_eq!(template.to_json(), bakery().to_json());
    assert_mentions(&template.warnings().concat(), "the sheet \"Sheet3\" is not read");
    let error = refusal(saved([agents(), bill("two")]), "f.xlsx");
    assert_mentions(&error, "f.xlsx[BOM]:2: cell C2: bread's quantity of \"flour\"");
}
