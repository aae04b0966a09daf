use chainsum_engine::AgentId;

use crate::{BAKERY_CSV, BAKERY_TOML, assert_mentions, bakery, read, refusal};

#[test]
fn a_table_as_people_save_it_is_the_same_network() {
    for text in [
        BAKERY_CSV.to_owned(),
        BAKERY_CSV.replace(',', "\t"),
        BAKERY_CSV.replace(',', " , "),
        format!("sep=;\n{}", BAKERY_CSV.replace(',', ";").replace('.', ",")),
        format!(
            "\"Suppliers, May\",,,\n\n,,,\n{}# checked\n",
            BAKERY_CSV.replace('\n', "\n\n,,,,,\n")
        ),
        BAKERY_CSV.replace(",10", ",10.0,").replace("0.4", "$0.40").replace("0.5", "\"$ 0,5\""),
        BAKERY_CSV.replace("0.4", "0.40000000000000002").replace("flour,,", "flour,-,"),
        BAKERY_CSV.replace("Oven,", "name,role,good,inputs,price,quantity\nOven,"),
        BAKERY_CSV.replace("flour:2", " \"flour : 2\""),
        ",Notes,QTY, Price (€) ,Inputs,Good,ROLE,Name\n\
         0,\"first,\nbest\",3,2.5,,bread,Consumer,Cafe\n\
         1,,10,.4,,flour,PRODUCER,Mill\n\
         2,,4,0.5,flour:2 |,bread,producer,Oven"
            .to_owned(),
    ] {
        let template = read(&text, "bakery.csv");
        assert_eq!(template.to_json(), bakery().to_json(), "{text}");
        assert_eq!(template.warnings(), [""; 0], "{text}");
    }
}

#[test]
fn a_missing_ratio_is_one_and_a_blank_number_is_open() {
    let template = read(BAKERY_CSV.replace("flour:2,0.5", "\"flour:2 | yeast\nsalt:3\","), "f.csv");
    assert_eq!(template.network().terms().ratios, [2, 1, 3, 1]);
    assert_eq!(template.open_terms().ratios, [false; 4]);
    assert_mentions(
        &template.complete().unwrap_err().to_string(),
        "f.csv:3: cell E3: Oven has no cost",
    );
}

#[test]
fn a_row_that_is_no_agent_is_skipped_with_a_warning() {
    let template = read(format!("{BAKERY_CSV}Total,,,,3.4,17\n"), "bakery.csv");
    assert_eq!(template.to_json(), bakery().to_json());
    assert_eq!(template.warnings(), ["bakery.csv:5: skipped a row with no role and no good"]);
}

#[test]
fn three_digits_after_a_mark_are_decimals_only_if_the_file_shows_it() {
    let table = |separator: &str, [first, second]: [&str; 2]| {
        let rows = "name;role;good;inputs;price;quantity\nA;consumer;x;;\"1st\";1\nB;consumer;x;;\"2nd\";1";
        rows.replace(';', separator).replace("1st", first).replace("2nd", second)
    };
    for (separator, prices) in
        [(",", ["1.234", "2"]), (";", ["1,234", "2,5"]), ("\t", ["1.234", "2.5"])]
    {
        let template = read(table(separator, prices), "f.csv");
        assert_eq!(template.network().price(AgentId::new(0)).micros(), 1_234_000);
    }
    for (separator, prices) in [
        (",", ["1,234", "2"]),
        (",", ["1,234", "2.5"]),
        (",", ["1.234", "2,5"]),
        (";", ["1,234", "2"]),
        (";", ["1.234", "2,5"]),
        ("\t", ["1.234", "2"]),
    ] {
        let expected = format!("f.csv:2: cell E2: the price \"{}\" is ambiguous", prices[0]);
        assert_mentions(&refusal(table(separator, prices), "f.csv"), &expected);
    }
}

#[test]
fn what_could_be_misread_is_refused_with_its_cell() {
    for (right, wrong, expected) in [
        ("0.4", "0,4", "f.csv:2: the row has more cells than the header"),
        (",10", ",1.000", "cell F2: Mill's quantity \"1.000\" is ambiguous"),
        (",10", ",$10", "cell F2: Mill's quantity \"$10\" is not"),
        ("0.4", "40%", "cell E2: Mill's price \"40%\" is not"),
        (
            "0.4,10\nOven,producer,bread,flour:2,",
            "$1,1\nO,producer,b,,€",
            "is in €, but one above is in $",
        ),
        ("inputs", "imputs", "f.csv:1: there is no \"inputs\" column; is \"imputs\" meant"),
        ("quantity", "quantity,Price", "cell G1: a second \"price\" column"),
        ("name,role", "A,producer,x,,1,1\nname,role", "f.csv:1: an agent with no header above it"),
        ("consumer", "consumr", "cell B4: unknown role \"consumr\"; did you mean \"consumer\"?"),
        ("2.5,3", ",3\nInn,consumer,bread,,2,1", "cell E4: Cafe has no price"),
        ("flour:2", "flour:2; yeast:1", "put | between inputs"),
        ("flour:2", "flour:? | yeast", "all its ratios open, or none"),
        ("flour:2", "flour:", "cell D3: Oven's ratio for \"flour\""),
        ("flour:2", "NA", "leave the cell empty"),
        ("Oven", "#REF!", "cell A3: #REF! is a spreadsheet's error"),
        (",10", ",10,\"note", "f.csv:2: a quote is not closed"),
        (
            "Cafe,consumer,bread,,2.5,3",
            "Cafe;consumer;bread;;2.5;3",
            "f.csv:4: the row's cells do not",
        ),
    ] {
        assert_mentions(&refusal(BAKERY_CSV.replace(right, wrong), "f.csv"), expected);
    }
}

#[test]
fn a_decimal_comma_is_noticed_when_it_pushes_a_number_into_the_remarks() {
    let text = "name,role,good,inputs,price,quantity,remarks\nMill,producer,flour,,0,4,10,\n";
    assert_mentions(&refusal(text, "f.csv"), "f.csv:2: the row has more cells");
}

#[test]
fn a_place_gives_both_the_line_of_the_file_and_the_row_of_the_sheet() {
    let text = BAKERY_CSV.replace("Mill", "\"Old\nMill\"").replace("\nCafe", "\n\n\nCafe");
    assert_mentions(&refusal(text.replace("2.5", "x"), "f.csv"), "f.csv:7: cell E6: Cafe's price");
}

#[test]
fn an_agent_that_looks_commented_out_gets_a_warning() {
    let template = read(BAKERY_CSV.replace("Mill", "#1 Mill"), "f.csv");
    assert_eq!(template.network().agent_name(AgentId::new(0)), "#1 Mill");
    assert_mentions(&template.warnings()[0], "f.csv:2: the row starts with #");
}

#[test]
fn a_vast_name_is_refused_in_tables_and_documents() {
    for text in [BAKERY_CSV, BAKERY_TOML] {
        assert_mentions(
            &refusal(text.replace("Mill", &"x".repeat(1001)), "f"),
            "limit of 1000 bytes",
        );
    }
}
