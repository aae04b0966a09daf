//! Networks with places and periods: their documents, their expansion and their what-ifs.

use chainsum_dataset::draw::{Range, Variations};
use chainsum_dataset::{Format, Template, to_bytes};

use crate::{assert_mentions, read, refusal};

const PANS: &str = r#"
periods = ["Jan", "Feb", "Mar"]
resources = ["hours"]
producers = [
  { name = "Shift", place = "Leeds", output = "hours", cost = 0, capacity = [160, 160, 120] },
  { name = "Works", place = "Leeds", output = "pan", inputs = { hours = 0.5 }, cost = [4, 4, 5], capacity = 300, fixed_cost = 50, fixed_inputs = { hours = 8 } },
]
consumers = [{ name = "Shop", place = "York", good = "pan", demand = [0, 200, 350], required = true }]
lanes = [
  { from = "Leeds", to = "Hub", cost = 0.3 },
  { from = "Hub", to = "York", cost = 0.2, capacity = 400, time = 1 },
  { from = "Hub", to = "York", cost = [1, 2, 3], minimum = 9 },
]
stocks = [{ good = "pan", place = "York", cost = [0.1, 0.1, 0.2], capacity = 100, initial = 10, final = 5 }]
places = [{ name = "Hub", capacity = 500, fixed_cost = 100 }]
"#;

fn json(toml: &str) -> String {
    read(toml, "pans.toml").to_json()
}

#[test]
fn every_format_keeps_all_of_it_or_refuses() {
    let odd = PANS.replace("Hub", "=1+1").replace("Feb", "a|b: 'c'").replace("York", "Total");
    let no_lanes = PANS.split("lanes").next().unwrap();
    for (toml, format) in [
        (PANS, Format::Toml),
        (PANS, Format::Json),
        (PANS, Format::Xlsx),
        (&odd, Format::Xlsx),
        (no_lanes, Format::Csv),
        (no_lanes, Format::Tsv),
    ] {
        let bytes = to_bytes(&read(toml, "pans.toml"), format).unwrap();
        assert_eq!(read(bytes, &format!("copy.{}", format.extension())).to_json(), json(toml));
    }
    for (format, expected) in
        [(Format::Csv, "the lanes need their own"), (Format::Cfn, "no required levels")]
    {
        assert_mentions(
            &to_bytes(&read(PANS, "pans.toml"), format).unwrap_err().to_string(),
            expected,
        );
    }
}

#[test]
fn wrong_numbers_and_names_are_refused_with_their_lines() {
    for (old, new, expected) in [
        (
            "[160, 160, 120]",
            "[160, 160]",
            ":5: Shift's capacity has 2 numbers, and there are 3 periods",
        ),
        ("[4, 4, 5]", "[4, 4, 1e13]", ":6: Works's cost 10000000000000 is too large"),
        (", capacity = 300", "", ":6: Works has no capacity"),
        ("hours = 8", "hours = 0", ":6: Works's fixed input \"hours\" needs an amount above 0"),
        (
            "[0, 200, 350]",
            "\"unlimited\"",
            ":8: Shop's whole demand is required, and it has no limit",
        ),
        (", required = true", "", ":8: Shop has no \"value\""),
        ("to = \"Hub\"", "to = \"Leeds\"", ":10: the lane Leeds to Leeds ends where it starts"),
        ("time = 1", "tme = 1", "did you mean \"time\"?"),
        ("place = \"York\", cost", "cost", ":14: the stock of pan has no place"),
        ("\"Mar\"]", "\"Jan\"]", ":2: the period \"Jan\" is repeated"),
        ("[\"Jan\", \"Feb\", \"Mar\"]", "4000000000", "the limit is 10000"),
    ] {
        assert_mentions(&refusal(PANS.replace(old, new), "pans.toml"), expected);
    }
}

#[test]
fn too_large_an_expansion_is_refused() {
    let network = |goods: usize, lanes: usize| {
        let each = |count, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
        format!(
            "periods = 1000\nproducers = [{}]\nconsumers = [{}]\nlanes = [{}]",
            each(goods, &|it| format!("{{name='p{it}',place=0,output={it},cost=1,capacity=1}},")),
            each(goods, &|it| format!("{{name='c{it}',place=1,good={it},value=1,demand=1}},")),
            each(lanes, &|_| "{from=0,to=1},".to_owned()),
        )
    };
    for (goods, lanes) in [(1, 3000), (3, 900)] {
        assert_mentions(
            &refusal(network(goods, lanes), "n.toml"),
            "pass the limit of 2000000 levels",
        );
    }
}

#[test]
fn no_two_flat_agents_or_goods_share_a_name() {
    let clash = PANS
        .replace("\"Shift\"", "\"pan from Leeds to Hub\"")
        .replace("hours", "\"pan at Leeds\"")
        .replace("\"\"", "\"");
    let [plain, clash] = [PANS, &clash].map(|toml| read(toml, "n.toml").complete().unwrap());
    assert_eq!(
        (clash.agent_count(), clash.good_count()),
        (plain.agent_count(), plain.good_count())
    );
    assert!(plain.find_agent("Works in Feb").is_some());
}

#[test]
fn a_what_if_is_the_edited_file() {
    let template = read(PANS, "pans.toml");
    let edited = |edit: &str| {
        let (edit, expansion) = ([edit.to_owned()], template.expansion().unwrap());
        let (without, set) =
            if edit[0].contains('=') { (&[][..], &edit[..]) } else { (&edit[..], &[][..]) };
        expansion.edited(without, set).map(|it| Template::from(std::sync::Arc::new(it)).to_json())
    };
    for (edit, old, new) in [
        ("Shift.capacity=99", "[160, 160, 120]", "99"),
        ("Works.capacity.Feb=7", "capacity = 300", "capacity = [300, 7, 300]"),
        ("Works in Mar", "capacity = 300", "capacity = [300, 300, 0]"),
        ("Works.fixed_inputs.hours=2", "hours = 8", "hours = 2"),
        ("Leeds->Hub.cost=1", "cost = 0.3", "cost = 1"),
        ("Hub to York.time=0", ", time = 1", ""),
        ("Hub to York (2)", "minimum = 9", "minimum = 9, capacity = 0"),
        ("Hub", "capacity = 500", "capacity = 0"),
        ("Hub.fixed_cost=3", "fixed_cost = 100", "fixed_cost = 3"),
        ("stock of pan at York.final=0", ", final = 5", ""),
    ] {
        assert_eq!(edited(edit).unwrap(), json(&PANS.replace(old, new)), "{edit}");
    }
    for (edit, expected) in [
        ("Hub to Yrok", "did you mean \"Hub to York\"?"),
        ("Works.capacity.Fbe=1", "did you mean \"Feb\"?"),
        ("Hub.cost=1", "a place has no field \"cost\""),
        ("stock of pan at York.capacity=9", "initial 10 does not fit"),
    ] {
        assert_mentions(&edited(edit).unwrap_err(), expected);
    }
}

#[test]
fn a_scale_reaches_every_period_and_what_is_required() {
    let (template, mut variations) = (read(PANS, "pans.toml"), Variations::default());
    variations.demand_scale = Some(Range::only("1.2".parse().unwrap()));
    let varied = variations.varied(template.expansion().unwrap().written(), 1);
    assert_eq!([0, 1, 2].map(|period| varied.agents[2].terms.required_at(period)), [0, 240, 420]);
}
