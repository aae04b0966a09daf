use chainsum_dataset::{Format, Template, changes_to_toml, parse_changes, to_bytes};
use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{Amount, Consumer, Money, Network, NoSurplus, Producer, Random};

use crate::conversion::assert_survives_every_format;
use crate::{BAKERY_CSV, assert_mentions, bakery, read, refusal};

const REFINERY: &str = r#"
producers = [
  { name = "Well", output = "crude", cost = 1, capacity = "unlimited" },
  { name = "Refinery", outputs = { petrol = 2, tar = 0.5 }, inputs = { crude = 3.5 }, cost = 2, capacity = 20, fixed_cost = 10, minimum = 5 },
]
consumers = [{ name = "Site", inputs = { petrol = 1, tar = 0.25 }, value = 30, demand = 12 }]
"#;

#[track_caller]
fn assert_same(table: &str, expected: &Template) {
    let template = read(table, "f.csv");
    let network = template.network();
    assert_eq!(network.producers(), expected.network().producers(), "{table}");
    assert_eq!(network.consumers(), expected.network().consumers(), "{table}");
    assert_eq!(template.warnings(), expected.warnings(), "{table}");
}

#[test]
fn every_form_of_a_table_gives_the_same_plant() {
    for table in [
        "name,role,good,inputs,outputs,price,quantity,fixed_cost,minimum
         Well,producer,crude,,,1,unlimited,,
         Refinery,producer,,crude:3.5,petrol:2 | tar:0.5,2,20,10,5
         Site,consumer,,petrol | tar:0.25,,30,12,,",
        "Company;Type;Product;Output qty;By-product;By-product qty;Component;Qty per;Unit cost (€);Value;Capacity;Demand;Setup cost;MOQ
         Well;Supplier;crude;1;;0;;;1;;INF;;0;-
         Refinery;Plant;petrol;2;tar;0,5;crude;3,5;2;;20;;10 €;5
         Site;Customers;petrol;;;;;;;30;;12;;
         ;;;;;;tar;0,25;;;;;;",
        "name,role,good,input,qty,input 2,qty 2,outputs,price,capacity,demand,min order,fixed cost
         Well,producer,crude,,,,,,1,∞,,,
         Refinery,producer,petrol,crude,3,crude,0.5,petrol:2 | tar:0.5,2,20,,5,10
         Site,consumer,,petrol,,tar,0.25,,30,,12,,",
        "name,role,good,inputs,price,quantity,batch size,byproducts,minimum,fixed_cost
         Site,consumer,,petrol,30,12,,,,
         Well,producer,crude,,1,inf,,,,
         Refinery,producer,petrol,3 x crude,2,20,2,,5,
         Refinery,producer,petrol,crude x 0.5,2,,,tar:0.5,,10
         Site,,,tar:0.25,,,,,,",
    ] {
        assert_same(table, &read(REFINERY, "f.toml"));
    }
}

#[test]
fn one_name_for_several_goods_is_an_agent_for_each() {
    let table = "name,role,good,inputs,price,quantity
        Acme,producer,flour,,0.4,10
        Acme,producer,bread,flour,0.5,4
        Cafe,consumer,bread,,2.5,3
        Acme,producer,flour,bread,,
        ,,,flour:0.5,,";
    let apart = "name,role,good,inputs,price,quantity
        Acme (flour),producer,flour,bread | flour:0.5,0.4,10
        Acme (bread),producer,bread,flour,0.5,4
        Cafe,consumer,bread,,2.5,3";
    assert_same(table, &read(apart, "f.csv"));
}

#[test]
fn a_multiple_is_a_name_if_somebody_makes_it_or_it_is_quoted() {
    for (made, cell, good) in
        [("2 x 4", "2 x 4", "2 x 4"), ("salt", "'2 x 4'", "2 x 4"), ("salt", "2 x 4", "4")]
    {
        let rows = format!("A,producer,4,,1,1\nB,producer,{made},,1,1\nC,producer,c,{cell},1,1");
        let template = read(format!("name,role,good,inputs,price,quantity\n{rows}"), "f.csv");
        assert_eq!(template.network().producers()[2].inputs[0].good, good);
        assert_survives_every_format(&template);
    }
}

/// The bakery with further columns, and the oven's cells in them.
fn bakery_with(headings: &str, cells: &str) -> String {
    BAKERY_CSV
        .replace("quantity", &format!("quantity,{headings}"))
        .replace(",4\n", &format!(",4,{cells}\n"))
}

#[test]
fn data_that_is_not_read_gets_a_warning_and_remarks_get_none() {
    for (headings, cells, expected) in [
        ("scrap rate", "0.1", "f.csv:1: cell G1: the column \"scrap rate\" is not read"),
        ("Freight", "by air", "the column \"Freight\" is not read"),
        ("item", "X-1", "\"item\" is not read, since \"good\" is read in its place"),
        ("cost", "0.7", "Oven's cost is not read, since its price"),
        ("unit cost,purchase price", ",7", "\"purchase price\" is not read"),
        ("ratio 2", "3", "the column \"ratio 2\" is not read"),
        (",notes", "3,", "cell G3: this column has numbers and no heading"),
        ("Notes,Buyer's comments,Description,ID,Freight", "a,b,3,17,", ""),
    ] {
        let template = read(bakery_with(headings, cells), "f.csv");
        assert_eq!(template.network().producers(), bakery().network().producers());
        assert_eq!(template.warnings().len(), usize::from(!expected.is_empty()), "{headings}");
        assert_mentions(&template.warnings().concat(), expected);
    }
    let scaled = read(BAKERY_CSV.replace("price", "price (per 100)"), "f.csv");
    assert_mentions(&scaled.warnings()[0], "\"per 100\" scales nothing");
    let idle = read(bakery_with("minimum", "9"), "f.csv");
    assert_mentions(&idle.warnings()[0], "Oven's minimum 9 is above its limit of 4");
}

#[test]
fn a_table_that_could_mean_two_things_says_which() {
    let with_row = |row: &str| format!("{BAKERY_CSV}{row}");
    for (table, expected) in [
        (
            with_row("Mill,producer,flour,,0.3,10"),
            "another price, 0.3 after 0.4; if this is a second",
        ),
        (with_row("Mill,producer,flour,,0.4,10"), "is repeated, with no further input"),
        (with_row("Total,,,,1,1\n,,,yeast,,"), "goes on from no agent above"),
        (with_row("Shop,retailer,bread,,1,1"), "producer if it sells a good on, or consumer"),
        (bakery_with("ratio", "3"), "Oven has two amounts for \"flour\""),
        (
            bakery_with("ratio", "3").replace("flour:2", "flour | yeast"),
            "for each or for the first",
        ),
        (bakery_with("ratio", "3").replace("flour:2", ""), "either a good is missing, or"),
        (bakery_with("no_surplus", "yes"), "this row's good or about every good"),
        (bakery_with("no_surplus", "braed"), "did you mean \"bread\"?"),
        (bakery_with("product", "").replace("good", "item"), "\"product\" could mean the same"),
        (
            bakery_with("capacity", "9").replace("inputs", "component").replace("flour:2", "flour"),
            "quantity 4 could be its capacity or the amount of its input",
        ),
        (BAKERY_CSV.replace("flour:2", "flour:0.0000003"), "for a larger batch"),
        (BAKERY_CSV.replace(",10", ",5000000000"), "Mill's quantity \"5000000000\" is too large"),
    ] {
        assert_mentions(&refusal(table, "f.csv"), expected);
    }
}

#[test]
fn a_blank_capacity_is_told_of_unlimited_before_the_seed() {
    let advice = read(BAKERY_CSV.replace(",10", ","), "f.csv").complete().unwrap_err().to_string();
    assert!(advice.find("unlimited").unwrap() < advice.find("--seed invents").unwrap(), "{advice}");
}

#[test]
fn documents_refuse_what_the_model_lacks() {
    for (right, wrong, expected) in [
        ("outputs =", "output = \"x\", outputs =", "f.toml:4: Refinery has both"),
        ("tar = 0.5", "tar = 0", "Refinery's amount 0 of \"tar\" must be above 0"),
        ("crude = 3.5", "crude = -1", "what is given off is an output"),
        ("fixed_cost = 10", "fixed_cost = -1", "f.toml:4: Refinery's fixed_cost -1 must be from 0"),
        ("demand = 12", "demand = 4294967295", "Site's demand 4294967295 is too large"),
        ("inputs = { petrol = 1, tar = 0.25 }", "inputs = {}", "Site has no \"good\""),
    ] {
        assert_mentions(&refusal(REFINERY.replace(right, wrong), "f.toml"), expected);
    }
}

fn random_network(random: &mut Random) -> Network {
    let goods = ["a", "2 x a", "*", "no", "b|c", "1.5", "true"];
    let amount = |random: &mut Random| {
        let step = [1, 1000, 1_000_000][random.index(3)];
        Amount::from_micros([Amount::SCALE, (1 + random.below(5000)) * step][random.index(2)])
    };
    let money = |random: &mut Random| {
        let most = [1, 10_000, 1_000_000_000_000_000][random.index(3)];
        Money::from_micros(random.below(most) as i64 * [1, 1000][random.index(2)])
    };
    let quantity = |random: &mut Random| [0, 7, 1_000_000_000, UNLIMITED][random.index(4)];
    let (mut producers, mut consumers, mut goods) = (Vec::new(), Vec::new(), goods);
    for index in 0..3 {
        random.shuffle(&mut goods);
        let mut producer =
            Producer::new(format!("P{index}"), goods[0], -money(random), quantity(random))
                .with_output_amount(amount(random))
                .with_minimum(random.between(0, 2));
        let mut consumer =
            Consumer::new(format!("C{index}"), goods[0], money(random), quantity(random))
                .with_amount(amount(random))
                .with_fixed_cost(money(random));
        for good in &goods[1..=random.index(3)] {
            producer = producer.with_by_product(*good, amount(random));
        }
        for good in &goods[1..=random.index(3)] {
            producer = producer.with_input_amount(*good, amount(random));
            consumer = consumer.with_input_amount(*good, amount(random));
        }
        producers.push(producer);
        consumers.push(consumer);
    }
    let no_surplus = match random.below(3) {
        0 => NoSurplus::All,
        count => NoSurplus::Goods(goods[..count as usize - 1].iter().map(|&g| g.into()).collect()),
    };
    Network::new("random", &producers, &consumers).unwrap().with_no_surplus(no_surplus).unwrap()
}

#[test]
fn every_format_reads_back_the_same_plant() {
    for seed in 0..150 {
        let network = random_network(&mut Random::new(&[seed]));
        let template = Template::from(network.clone());
        assert_survives_every_format(&template);
        let copy = read(template.to_json(), "f.json").complete().unwrap();
        assert_eq!(
            (copy.producers(), copy.consumers()),
            (network.producers(), network.consumers())
        );
    }
}

#[test]
fn the_lp_switches_an_agent_on_within_what_it_can_need() {
    let template =
        read(REFINERY.replace("= 20", "= \"unlimited\"").replace("= 1, cap", "= 0, cap"), "f.toml");
    let lp = String::from_utf8(to_bytes(&template, Format::Lp).unwrap()).unwrap();
    assert_eq!(
        lp.lines().skip(1).map(str::trim).collect::<Vec<_>>().join(" "),
        "Maximize value: + 0 x1_Well - 2 x2_Refinery + 30 x3_Site - 10 y2_Refinery Subject To \
         g1_crude: + 2 x1_Well - 7 x2_Refinery >= 0 g2_petrol: + 2 x2_Refinery - 1 x3_Site >= 0 \
         g3_tar: + 2 x2_Refinery - 1 x3_Site >= 0 \
         most_x2_Refinery: x2_Refinery - 6 y2_Refinery <= 0 \
         least_x2_Refinery: x2_Refinery - 5 y2_Refinery >= 0 \
         Bounds x1_Well >= 0 x2_Refinery >= 0 0 <= x3_Site <= 12 \
         General x1_Well x2_Refinery x3_Site Binary y2_Refinery End"
    );
}

#[test]
fn changes_take_the_whole_model_and_are_written_back() {
    let changes = r#"changes = [
  { round = 1, kind = "ratio", agent = "Refinery", good = "crude", to = 2.25 },
  { round = 1, kind = "ratio", agent = "Site", good = "tar", to = 2 },
  { round = 2, kind = "capacity", agent = "Refinery", to = "unlimited" },
  { round = 3, kind = "add-producer", name = "Cracker", outputs = { petrol = 1.5 }, inputs = { tar = 1 }, cost = 1, capacity = 5, fixed_cost = 2 },
  { round = 3, kind = "add-consumer", name = "Road", inputs = { tar = 0.5 }, value = 1, demand = 9, minimum = 3 },
]
"#;
    let network = read(REFINERY, "f.toml").complete().unwrap();
    let instance = parse_changes(changes.as_bytes(), "c.toml", network).unwrap();
    assert_eq!(instance.last().producers()[1].inputs[0].amount().to_string(), "2.25");
    assert_eq!(changes_to_toml(&instance), changes);
}

#[test]
fn headings_in_different_units_are_refused_or_warned_of() {
    let table = |units: [&str; 4]| {
        let [cost, value, capacity, demand] = units;
        format!(
            "name,role,good,cost ({cost}),value ({value}),capacity ({capacity}),demand ({demand})\n\
             Mill,producer,flour,1,,9,\nBaker,consumer,flour,,2,,3\n"
        )
    };
    assert!(read(table(["€", "€", "t", "T"]), "t.csv").warnings().is_empty());
    let refused = refusal(table(["USD", "EUR per t", "t", "t"]), "t.csv");
    assert_mentions(&refused, r#"cell E1: "value (EUR per t)" is in another currency"#);
    for units in [["per kg", "per t", "t", "t"], ["$", "$", "per day", "per week"]] {
        assert_mentions(&read(table(units), "t.csv").warnings()[0], "has another unit");
    }
}

#[test]
fn an_amount_of_zero_is_refused_in_its_own_cell() {
    let table = "name,role,good,price,quantity,output qty\nMill,producer,flour,1,9,0\n";
    assert_mentions(&refusal(table, "t.csv"), "cell F2: Mill's amount 0");
}

#[test]
fn a_hidden_sheet_is_named_if_nobody_has_inputs() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let rows =
        [["name", "role", "good", "price", "quantity"], ["Mill", "producer", "flour", "1", "9"]];
    workbook.add_worksheet().write_row_matrix(0, 0, rows).unwrap();
    workbook.add_worksheet().set_name("recipes").unwrap().set_hidden(true);
    let warnings = read(workbook.save_to_buffer().unwrap(), "t.xlsx").warnings();
    assert_mentions(&warnings[0], r#"if "recipes" has the bill of materials"#);
}
