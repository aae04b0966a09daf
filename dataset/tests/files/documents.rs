use chainsum_engine::{AgentId, Money};

use crate::{BAKERY_TOML, assert_mentions, bakery, read, refusal};

#[test]
fn each_mistake_is_told_with_its_line_and_cause() {
    for (right, wrong, expected) in [
        ("cost = 0.4", "cost = ", "f.toml:3: invalid TOML"),
        ("\"Mill\"", "\"Mill", "f.toml:3: invalid TOML"),
        ("cost = 0.5", "cost = 0.5, cost = 1", "f.toml:4: invalid TOML: duplicate key"),
        ("flour = 2 }", "flour = 2", "f.toml:5: invalid TOML"),
        ("cost = 0.4", "cost = 0,4", "decimal point"),
        (
            "cost = 0.4",
            "cots = 0.4",
            "f.toml:3: unknown key \"cots\" in Mill; did you mean \"cost\"?",
        ),
        ("cost = 0.4", "cost = nan", "f.toml:3: Mill's cost nan is not a finite"),
        ("cost = 0.4", "cost = -inf", "f.toml:3: Mill's cost -inf is not a finite"),
        ("cost = 0.4", "cost = 0.1234567", "more than six decimals"),
        ("cost = 0.4", "cost = 1e13", "f.toml:3: Mill's cost 10000000000000 is too large"),
        ("cost = 0.4", "cost = 1e300", "f.toml:3: Mill's cost 1e300 is too large"),
        ("cost = 0.4", "cost = true", "Mill's cost must be a number, not true"),
        ("capacity = 4", "capacity = -4", "f.toml:4: Oven's capacity -4 is negative"),
        ("capacity = 4", "capacity = 4.5", "f.toml:4: Oven's capacity 4.5 is not a whole number"),
        (
            "capacity = 4",
            "capacity = 4294967296",
            "f.toml:4: Oven's capacity 4294967296 is too large",
        ),
        ("flour = 2", "flour = 0", "f.toml:4: Oven's ratio 0 for \"flour\" must be above 0"),
        ("\"Cafe\"", "\"Mill\"", "f.toml:6: the name \"Mill\" is repeated"),
        (", value = 2.5", "", "f.toml:6: Cafe has no \"value\""),
    ] {
        assert_mentions(&refusal(BAKERY_TOML.replace(right, wrong), "f.toml"), expected);
    }
}

#[test]
fn mistakes_of_form_and_of_meaning_come_out_together_in_file_order() {
    let json = r#"{"consumers": [{"name": "A", "good": "x", "value": 1, "value": 2}],
        "producers": [
            {"name": "B", "output": "x", "inputs": {"y": 0}},
            {"name": "C", "output": "y", "capacity": "many"}]}"#;
    assert_eq!(
        refusal(json, "f.json"),
        "f.json:1: the key \"value\" is repeated in A\n\
         f.json:3: B's ratio 0 for \"y\" must be above 0\n\
         f.json:4: C's capacity \"many\" is not a finite whole number"
    );
}

#[test]
fn other_spellings_give_the_same_network() {
    let toml = "name = 'bakery'\n\
        [[consumers]]\nname = 'Cafe'\ngood = 'bread'\nvalue = '2.50'\ndemand = 3.0\n\
        [[producers]]\nname = 'Mill'\noutput = 'flour'\ncost = 4e-1\ncapacity = 1_0\ninputs = []\n\
        [[producers]]\nname = 'Oven'\noutput = 'bread'\ncost = +0.5\ncapacity = 4\ninputs.flour = 2";
    assert_eq!(read(toml, "stdin").to_json(), bakery().to_json());
    assert_eq!(read(bakery().to_json(), "stdin").to_json(), bakery().to_json());
}

#[test]
fn numbers_keep_their_digits_as_prices_and_as_names() {
    let json =
        r#"{"producers": [{"name": 7, "output": 1.10, "inputs": [3], "cost": 999999999.999999}]}"#;
    let (template, agent) = (read(json, "f.json"), AgentId::new(0));
    let network = template.network();
    assert_eq!(network.price(agent), Money::from_micros(999_999_999_999_999));
    assert_eq!(network.good_name(network.output(agent).unwrap()), "1.10");
}

#[test]
fn what_is_left_out_stays_open_and_is_named() {
    let toml =
        BAKERY_TOML.replace("{ flour = 2 }, cost = 0.5", "['flour']").replace(", demand = 3", "");
    let template = read(toml, "f.toml");
    let open = template.open_terms();
    assert_eq!(open.prices, [false, true, false]);
    assert_eq!(open.quantities, [false, false, true]);
    assert_eq!(open.ratios, [true, false]);
    let error = template.complete().unwrap_err().to_string();
    for expected in
        ["f.toml:4: Oven has no cost, no ratios", "f.toml:6: Cafe has no demand", "--seed"]
    {
        assert_mentions(&error, expected);
    }
}

#[test]
fn deep_nesting_is_refused() {
    for depth in [20, 100_000] {
        let nest = format!("{}{}", "[".repeat(depth), "]".repeat(depth));
        assert_mentions(&refusal(format!("{{\"name\": {nest}}}"), "f.json"), "nest deeper");
        let error = refusal(format!("name = {nest}"), "f.toml");
        assert!(error.contains("nest deeper") || error.contains("recurs"), "{error}");
        let error = refusal(format!("{}a = 1", "a.".repeat(depth)), "f.toml");
        assert!(error.contains("nest deeper") || error.contains("recurs"), "{error}");
    }
}

#[test]
fn stray_goods_get_a_bounded_list_of_warnings() {
    assert_eq!(bakery().warnings(), [""; 0]);
    let producers = (0..500).map(|n| format!("[[producers]]\nname = 'P{n}'\noutput = 'G{n}'\n"));
    let warnings = read(producers.collect::<String>(), "f.toml").warnings();
    assert_eq!(warnings[1], "f.toml:6: P1 makes \"G1\", which nobody uses");
    assert_eq!(warnings[10..], ["f.toml: and 490 more goods that nobody makes or nobody uses"]);
}

#[test]
fn braces_in_names_and_comments_are_not_tables() {
    let toml = BAKERY_TOML.replace("\"Mill\"", "'}{ {'").replace("[\n", "[ # {\n");
    assert_eq!(read(toml, "f.toml").to_json(), bakery().to_json().replace("Mill", "}{ {"));
}
