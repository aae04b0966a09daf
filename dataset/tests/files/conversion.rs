use chainsum_dataset::{BUILT_IN_NAMES, Format, Template, built_in, to_bytes, write};
use chainsum_engine::{Consumer, Money, Network, Producer, Random};
use serde_json::{Value, json};

use crate::{BAKERY_TOML, assert_mentions, bakery, read};

const READABLE: [Format; 5] = [Format::Toml, Format::Json, Format::Csv, Format::Tsv, Format::Xlsx];

pub fn assert_survives_every_format(template: &Template) {
    for format in READABLE {
        let bytes =
            to_bytes(template, format).unwrap_or_else(|e| panic!("{e}\n{}", template.to_json()));
        assert_eq!(read(bytes, "other").to_json(), template.to_json(), "{format:?}");
    }
}

/// A chain of two producers and a consumer, which uses each of the seven names.
fn chain(names: &[String], price: Money) -> Template {
    let producers = [
        Producer::new(&names[1], &names[4], price, 1),
        Producer::new(&names[2], &names[5], -price, 0)
            .with_input(&names[4], 1)
            .with_input(&names[6], 1000),
    ];
    let consumer = Consumer::new(&names[3], &names[5], Money::from_micros(1_216_000), 1000);
    Network::new(&names[0], &producers, &[consumer]).unwrap().into()
}

fn text(template: &Template, format: Format) -> String {
    String::from_utf8(to_bytes(template, format).unwrap()).unwrap()
}

#[test]
fn open_fields_stay_open() {
    BUILT_IN_NAMES.iter().for_each(|name| assert_survives_every_format(&built_in(name).unwrap()));
}

#[test]
fn awkward_names_and_extreme_prices_survive() {
    let pieces = [
        "a", "007", "1.10", " ", ",", ";", "\t", "\n", "\"", "'", "|", ":", "?", "=", "-", "#",
        "\\", "é", "小麦", "NA", "name", "#N/A", "\u{7F}", "\u{A0}", "<&",
    ];
    let mut random = Random::new(&[7]);
    for _ in 0..150 {
        let mut names = Vec::new();
        while names.len() < 7 {
            let name: String =
                (0..=random.index(3)).map(|_| pieces[random.index(pieces.len())]).collect();
            if !name.trim().is_empty() && !names.contains(&name) {
                names.push(name);
            }
        }
        let price = Money::from_micros(random.below(1_000_000_000_000_000) as i64);
        assert_survives_every_format(&chain(&names, price));
    }
}

#[test]
fn a_spreadsheet_finds_no_formula_number_or_date_among_the_names() {
    let names = ["@net", "=1+1", "007", "Mar-1", "+x", "true", "-y"].map(String::from);
    assert_eq!(
        text(&chain(&names, Money::ZERO), Format::Csv),
        "name,role,good,inputs,price,quantity,network_name\n\
         '=1+1',producer,'+x',,0,1,'@net'\n\
         '007',producer,'true','+x' | '-y':1000,0,0,\n\
         'Mar-1',consumer,'true',,1.216,1000,\n"
    );
}

#[test]
fn a_name_that_a_table_cannot_hold_is_refused_and_no_file_is_left() {
    let folder = tempfile::tempdir().unwrap();
    let template = read(BAKERY_TOML.replace("Mill", "Mi\\rll"), "f.toml");
    for (file, expected) in
        [("f.csv", "use .toml or .json"), ("f.yaml", "must end in one of .toml")]
    {
        let error = write(&template, &folder.path().join(file)).unwrap_err();
        assert!(error.is_bad_input());
        assert_mentions(&error.to_string(), expected);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    assert!(!write(&template, &folder.path().join("absent/f.toml")).unwrap_err().is_bad_input());
}

#[test]
fn the_lp_has_a_level_per_agent_and_a_balance_per_good() {
    let lp = text(&bakery(), Format::Lp);
    assert_eq!(
        lp.lines().skip(1).map(str::trim).collect::<Vec<_>>().join(" "),
        "Maximize value: - 0.4 x1_Mill - 0.5 x2_Oven + 2.5 x3_Cafe Subject To \
         g1_flour: + 1 x1_Mill - 2 x2_Oven = 0 g2_bread: + 1 x2_Oven - 1 x3_Cafe = 0 \
         Bounds 0 <= x1_Mill <= 10 0 <= x2_Oven <= 4 0 <= x3_Cafe <= 3 \
         General x2_Oven End"
    );
}

#[test]
fn the_least_cost_of_the_cfn_is_minus_the_optimum() {
    let cfn: Value = serde_json::from_str(&text(&bakery(), Format::Cfn)).unwrap();
    assert_eq!(cfn["variables"], json!({"x1_Mill": 11, "x2_Oven": 5, "x3_Cafe": 4}));
    let functions: Vec<_> = cfn["functions"].as_object().unwrap().values().collect();
    let (costs, balances) = functions.split_at(3);
    let holds = |balance: &Value, levels: [usize; 3]| {
        let weights = balance["params"]["weightedvalues"].as_array().unwrap().iter();
        let chosen =
            weights.filter(|entry| entry[1] == levels[entry[0].as_u64().unwrap() as usize]);
        chosen.map(|entry| entry[2].as_i64().unwrap()).sum::<i64>() >= 0
    };
    let cost = |levels: [usize; 3]| -> f64 {
        costs.iter().zip(levels).map(|(table, level)| table["costs"][level].as_f64().unwrap()).sum()
    };
    let all_levels = (0..11 * 5 * 4).map(|n| [n / 20, n / 4 % 5, n % 4]);
    let feasible: Vec<_> =
        all_levels.filter(|&levels| balances.iter().all(|b| holds(b, levels))).collect();
    assert_eq!(feasible, [[0, 0, 0], [2, 1, 1], [4, 2, 2], [6, 3, 3]]);
    assert!((cost([6, 3, 3]) + 3.6).abs() < 1e-9);
}

#[test]
fn solvers_get_only_complete_networks_of_a_size_that_they_can_read() {
    let error = to_bytes(&built_in("simple").unwrap(), Format::Lp).unwrap_err();
    assert_mentions(&error.to_string(), "--seed");
    let vast =
        BAKERY_TOML.replace("= 10 ", "= 1e6 ").replace("= 4 ", "= 1e6 ").replace("= 3 ", "= 1e6 ");
    let error = to_bytes(&read(vast, "f.toml"), Format::Cfn).unwrap_err();
    assert_mentions(&error.to_string(), "use larger lots or write .lp");
}
