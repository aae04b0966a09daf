//! Supply, demand, lanes, stocks and periods in tables.

use chainsum_dataset::xlsx::{Typed, workbook};
use chainsum_dataset::{ReadError, Template, load, parse_tables};

use crate::{BAKERY_CSV, assert_mentions, bakery, read, refusal};

type Tables<'a> = &'a [(&'a str, &'a str)];

fn try_tables(tables: Tables<'_>) -> Result<Template, ReadError> {
    let files: Vec<_> = tables.iter().map(|&(name, text)| (name.into(), text.into())).collect();
    parse_tables(&files, "n", None)
}

#[track_caller]
fn from_tables(tables: Tables<'_>) -> Template {
    try_tables(tables).unwrap_or_else(|error| panic!("{error}"))
}

/// The tables mean this TOML, and there is nothing to warn of.
#[track_caller]
fn assert_means(tables: Tables<'_>, toml: &str) {
    let template = from_tables(tables);
    assert_eq!(template.to_json(), read(toml, "n.toml").to_json());
    assert_eq!(template.warnings(), [""; 0]);
}

fn as_workbook(tables: Tables<'_>) -> Vec<u8> {
    let row = |line: &str| line.split(',').map(|cell| Typed::Number(cell.into())).collect();
    workbook(tables.iter().map(|&(name, text)| (name, text.lines().map(row)))).unwrap()
}

const TRANSPORT: &str = r#"
producers = [
  { name = "Leeds", output = "goods", cost = 0, capacity = 50 },
  { name = "Hull", output = "goods", cost = 0, capacity = 40 },
]
consumers = [
  { name = "York", good = "goods", demand = 30, required = true },
  { name = "Bath", good = "goods", demand = 45, required = true },
]
lanes = [
  { from = "Leeds", to = "York", cost = 1.5 },
  { from = "Leeds", to = "Bath", cost = 4 },
  { from = "Hull", to = "Bath", cost = 3 },
]"#;
const SUPPLY: (&str, &str) = ("plants", "plant,supply\nLeeds,50\nHull,40\nGoole,0");
const DEMAND: (&str, &str) = ("shops", "customer,demand\nYork,30\nBath,45");
const LANES: (&str, &str) = ("lanes", "from,to,cost\nLeeds,York,1.5\nLeeds,Bath,4\nHull,Bath,3");

#[test]
fn lanes_are_a_list_or_a_matrix() {
    for lanes in [
        LANES,
        (
            "Sheet3",
            "Freight in 2025\n\nOrigin;Destination;Rate (€)\nLeeds;York;1,5\nLeeds;Bath;4\nHull;Bath;3",
        ),
        ("costs", "plant,customer,cost\nLeeds,York,1.5\nLeeds,Bath,4\nHull,Bath,3"),
        ("costs", "customer,Leeds,Hull\nYork,1.5,\nBath,4,3"),
        ("costs", "Rates,2026\nYork,Bath,From\n1.5,4,Leeds\n,3,Hull"),
        ("costs", ",plant,York,Bath\n0,Leeds,1.5,4\n1,Hull,,3"),
        ("costs", ",Leeds,York,Bath\nLeeds,0,1.5,4\nHull,,,3"),
        ("costs", "from,York,Bath\nLeeds,1.5,4\nHull,,3"),
        ("costs", ",York,Bath,Total\nLeeds,1.5,4,5.5\nHull,-,3,3"),
        ("Sheet3", "plant,York,Bath\nLeeds,1.5,4\nHull,,3"),
    ] {
        let template = from_tables(&[SUPPLY, DEMAND, lanes]);
        assert_eq!(template.to_json(), read(TRANSPORT, "n.toml").to_json(), "{lanes:?}");
    }
    let columns = [("costs", ",York\nLeeds,1.5"), ("more costs", ",Bath\nLeeds,4\nHull,3")];
    assert_means(&[SUPPLY, DEMAND, columns[0], columns[1]], TRANSPORT);
    let tableau = ",York,Bath,Supply\nLeeds,1.5,4,50\nHull,,3,40\nDemand,30,45,";
    assert_means(&[("Sheet1", tableau)], TRANSPORT);
    let sites = "site,supply,demand\nLeeds,50,0\nHull,40,\nYork,0,30\nBath,,45";
    assert_means(&[("sites", sites), LANES], TRANSPORT);
}

#[test]
fn a_workbook_a_folder_and_a_dict_are_the_same_in_any_order() {
    let (tables, folder) = ([LANES, DEMAND, SUPPLY], tempfile::tempdir().unwrap());
    std::fs::create_dir(folder.path().join("n")).unwrap();
    for (name, text) in tables {
        std::fs::write(folder.path().join(format!("n/{name}.csv")), text).unwrap();
    }
    let expected = read(TRANSPORT, "n.toml").to_json();
    assert_eq!(load("n", folder.path()).unwrap().to_json(), expected);
    assert_eq!(read(as_workbook(&tables), "n.xlsx").to_json(), expected);
    assert_means(&tables, TRANSPORT);
}

#[test]
fn a_row_may_make_a_producer_and_a_consumer() {
    let toml = r#"
        producers = [{ name = "Leeds (supply)", place = "Leeds", output = "goods", cost = 2, capacity = 50 }]
        consumers = [
          { name = "Leeds (demand)", place = "Leeds", good = "goods", demand = 5, required = true },
          { name = "York", good = "goods", demand = 30, required = true },
        ]
        lanes = [{ from = "Leeds", to = "York" }]"#;
    let sites = "site,supply,cost,demand\nLeeds,50,2,5\nYork,0,,30";
    assert_means(&[("sites", sites), ("lanes", "from,to\nLeeds,York")], toml);
}

#[test]
fn roles_make_depots_and_resources() {
    let toml = r#"
        periods = ["Jan", "Feb"]
        resources = ["hours"]
        producers = [
          { name = "Shift", place = "Leeds", output = "hours", cost = 0, capacity = [160, 120] },
          { name = "Works", place = "Leeds", output = "pan", inputs = { hours = 0.5 }, fixed_inputs = { hours = 8 }, cost = 4, capacity = 300, time = 1 },
        ]
        consumers = [{ name = "Shop", place = "York", good = "pan", value = 9, demand = [0, 200], required = [0, 50] }]
        lanes = [{ from = "Leeds", to = "Hub", cost = [0.3, 0.4] }, { from = "Hub", to = "York", cost = 0.2, capacity = 400, required = 5 }]
        stocks = [{ good = "pan", place = "York", cost = 0.1, capacity = 100, initial = 10, final = 5 }]
        places = [{ name = "Hub", capacity = 500, fixed_cost = 100 }]"#;
    let agents =
        "name,role,place,good,inputs,fixed inputs,price,quantity,period,required,time,fixed cost
        Shift,machine,Leeds,hours,,,0,160,Jan,,,
        Shift,machine,Leeds,hours,,,0,120,Feb,,,
        Works,plant,Leeds,pan,hours:0.5,hours:8,4,300,,,1,
        Hub,depot,,,,,,500,,,,100
        Shop,customer,York,pan,,,9,200,February,50,,";
    let lanes = "from,to,month,cost,capacity,required
        Leeds,Hub,Feb,0.4,,\nLeeds,Hub,Jan,0.3,,\nHub,York,,0.2,400,5";
    let stocks = "good,place,holding cost,capacity,on hand,final\npan,York,0.1,100,10,5";
    assert_means(&[("agents", agents), ("lanes", lanes), ("stocks", stocks)], toml);
}

#[test]
fn periods_go_down_or_across_and_tables_add_to_each_other() {
    let toml = r#"
        periods = ["Nov", "Dec", "Jan"]
        producers = [{ name = "Line", output = "pan", cost = [4, 5, 4], capacity = 90, fixed_cost = 7 }]
        consumers = [{ name = "Shop", good = "pan", demand = [10, 0, 30], required = true }]
        stocks = [{ good = "pan", cost = 1 }]"#;
    let line = ("supply", "plant,product,capacity,setup cost\nLine,pan,90,7");
    let (costs, stocks) =
        (("costs", "plant,Dec,Jan,Nov\nLine,5,4,4"), ("stock", "holding cost\n1"));
    for demand in [
        "customer,product,Nov,Dec,Jan,Total\nShop,pan,10,,30,40",
        "customer,month,quantity\nShop,Dec,0\nShop,Jan,30\nShop,Nov,10",
        "customer,month,pan\nShop,Nov,10\nShop,Dec,0\nShop,Jan,30",
    ] {
        assert_means(&[line, costs, stocks, ("demand", demand)], toml);
    }
}

#[test]
fn periods_are_put_in_their_order() {
    for (rows, expected) in [
        ("10 9 11", "9 10 11"),
        ("W1 W52 W2 W51", "W51 W52 W1 W2"),
        ("Apr Feb Jan Mar", "Jan Feb Mar Apr"),
        (
            "Apr May Jun Jul Aug Sep Oct Nov Dec Jan Feb Mar",
            "Apr May Jun Jul Aug Sep Oct Nov Dec Jan Feb Mar",
        ),
        (
            "Apr Aug Dec Feb Jan Jul Jun Mar May Nov Oct Sep",
            "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
        ),
        ("Feb-26 Dec-25 Jan-26", "Dec-25 Jan-26 Feb-26"),
        ("2026-01-05 2025-12-29", "2025-12-29 2026-01-05"),
        ("1/19/2026 12/29/2025 1/5/2026", "12/29/2025 1/5/2026 1/19/2026"),
        ("01.02.2026 02.01.2026", "02.01.2026 01.02.2026"),
        ("spring summer autumn", "spring summer autumn"),
    ] {
        let rows: String = rows.split(' ').map(|period| format!("{period},5,3\n")).collect();
        let template = read(format!("period,supply,demand\n{rows}"), "n.csv");
        assert_eq!(template.expansion().unwrap().written().periods.join(" "), expected);
    }
}

#[test]
fn a_name_that_another_table_lacks_gets_the_nearest() {
    let warnings = |tables| from_tables(tables).warnings().join("\n");
    let lanes = ("lanes", "from,to,cost\nLeeds,Yrok,1\nHull,Bath,3");
    let found = warnings(&[SUPPLY, DEMAND, lanes]);
    assert_mentions(
        &found,
        r#"n[lanes]:2: cell B2: no lane leaves "Yrok", and nothing is used there; did you mean "York"?"#,
    );
    assert_mentions(
        &found,
        r#"n[shops]:2: cell A2: no lane reaches "York", which needs goods from elsewhere"#,
    );

    let supply = ("supply", "plant,good,period,capacity\nLeeds,pans,Spring,5\nLeeds,pans,Summer,5");
    let demand = ("demand", "shop,good,period,demand\nYork,pan,Spring,5\nYork,pan,Sumer,5");
    let found = from_tables(&[supply, demand]).warnings().join("\n");
    assert_mentions(&found, r#"York needs "pan", which nobody makes; did you mean "pans"?"#);
    assert_mentions(
        &found,
        r#"the period "Sumer" is not in the table "supply"; did you mean "Summer"?"#,
    );
}

#[test]
fn nothing_is_left_out_in_silence() {
    for (table, expected) in [
        (("lanes", ""), r#"the table "lanes" is not read, since it has no rows"#),
        (("orders", "Kunde,Menge\nYork,viel"), "its headings are those of no table"),
        (("more", "customer,demand"), "n[more]:1: the table has no rows"),
        (("more", "customer,week,demand\nHove,1,5\nHove,2,"), "n[more]:3: the row has no quantity"),
        (("more", "customer,demand\nHove,5\nTotal,5"), "skipped a row of totals"),
        (
            ("lanes", "from,to,time\nLeeds,York,2"),
            "\"time\" is not read, since there are no periods",
        ),
    ] {
        assert_mentions(&from_tables(&[SUPPLY, DEMAND, table]).warnings().join("\n"), expected);
    }
}

#[test]
fn what_could_be_two_things_or_is_wrong_is_refused() {
    for (table, expected) in [
        (("Sheet2", "name,Jan,Feb\nLeeds,5,6"), "could hold supply or demand"),
        (("orders", "customer,Alpha,Beta\nYork,5,6"), "could be periods or goods"),
        (
            ("lanes", "from,to,cost\nLeeds,York,cheap"),
            r#"n[lanes]:2: cell C2: the lane Leeds to York's cost "cheap""#,
        ),
        (("lanes", "from,to,cost\nLeeds,York,"), "the lane Leeds to York has no cost"),
        (("lanes", "from,to,cost\nLeeds,,1"), "needs both an origin and a destination"),
        (("more", "plant,supply\nLeeds,51"), "here, and 51 in another row"),
        (("stock", "capacity,on hand\n5,6"), "initial 6 does not fit its capacity of 5"),
    ] {
        assert_mentions(&try_tables(&[SUPPLY, DEMAND, table]).unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_whole_table_of_agents_means_what_it_does_alone() {
    let rows = BAKERY_CSV.lines().zip([
        "place,date,periods",
        "Leeds,2025-01-02,3",
        "York,2025-02-03,1",
        "Bath,2025-03-04,",
    ]);
    let agents: String = rows.map(|(row, more)| format!("{row},{more}\n")).collect();
    let tables = [
        ("agents", &*agents),
        ("forecast", "customer,demand\nCafe,99"),
        ("stock", "item,on hand\nflour,5"),
        ("trucks", "from,to,cost\nRome,Pisa,5"),
    ];
    let template = read(as_workbook(&tables), "bakery.xlsx");
    assert_eq!(template.to_json(), bakery().to_json());
    let no_roles = "name,good,price,quantity\nMill,flour,1,5\nCafe,flour,2,3";
    assert_mentions(&refusal(no_roles, "plant.csv"), "there is no \"role\" column");
    let warnings = template.warnings().join("\n");
    for unread in [
        "\"place\" is not read, since there are no lanes",
        "\"date\"",
        "\"forecast\"",
        "\"stock\"",
        "\"trucks\"",
    ] {
        assert_mentions(&warnings, unread);
    }
}

/// Cells are swapped for each other, for awkward ones and for none.
#[test]
fn mangled_tables_are_refused_or_survive_being_written() {
    let seeds: [Tables<'_>; 3] = [
        &[
            SUPPLY,
            DEMAND,
            ("costs", ",York,Bath,Supply\nLeeds,1.5,4,50\nHull,,3,40\nDemand,30,45,"),
        ],
        &[
            (
                "agents",
                "name,role,place,good,inputs,fixed inputs,price,quantity,period,required,time\nShift,machine,Leeds,hours,,,0,16,Jan,,\nWorks,plant,Leeds,pan,hours:0.5,hours:8,4,30,,,1\nHub,depot,,,,,,50,,,\nShop,customer,York,pan,,,9,20,Feb,yes,",
            ),
            (
                "lanes",
                "from,to,good,mode,month,cost,capacity,minimum\nLeeds,Hub,,,Feb,0.4,,\nHub,York,pan,rail,,0.2,40,2",
            ),
            ("stocks", "good,place,holding cost,capacity,on hand,final\npan,York,0.1,100,10,5"),
        ],
        &[
            ("periods", "week\nW52\nW1"),
            ("supply", "plant,product,cost,W52,W1\nLeeds,pan,2,5,6"),
            ("demand", "customer,date,pan\nYork,W1,3"),
            ("depots", "depot,capacity,fixed cost\nHub,9,1"),
            ("costs", "from,York,Hub\nLeeds,1.5,1\nHub,0.2,"),
        ],
    ];
    let cells = seeds.iter().copied().flatten().flat_map(|(_, text)| text.split([',', '\n']));
    let awkward =
        "0,-1,1e9,4294967295,inf,Total,W0,W99,13/2/2026,Dec-25,',\",#,\n,a|b,periods,resources";
    let cells: Vec<_> = cells.chain(awkward.split(',')).collect();
    let (mut random, mut accepted) = (chainsum_engine::Random::new(&[1]), 0);
    let runs = 400;
    for run in 0..runs {
        let mut mangle = |cell: &str| match random.below(25) {
            0 => cells[random.below(cells.len() as u64) as usize].to_owned(),
            _ => cell.to_owned(),
        };
        let mut row =
            |line: &str| line.split(',').map(&mut mangle).collect::<Vec<_>>().join(",") + "\n";
        let texts: Vec<String> =
            seeds[run % 3].iter().map(|(_, text)| text.lines().map(&mut row).collect()).collect();
        let tables: Vec<_> =
            seeds[run % 3].iter().zip(&texts).map(|(it, text)| (it.0, &**text)).collect();
        match try_tables(&tables) {
            Ok(template) => {
                accepted += 1;
                assert_eq!(
                    read(template.to_json(), "n.json").to_json(),
                    template.to_json(),
                    "{tables:?}"
                );
            }
            Err(error) => assert!(error.to_string().starts_with('n'), "{tables:?}"),
        }
    }
    assert!(accepted > runs / 10, "{accepted}");
}

fn warnings_of(tables: Tables<'_>) -> String {
    from_tables(tables).warnings().join("\n")
}

fn refusal_of(tables: Tables<'_>) -> String {
    try_tables(tables).map(|_| ()).unwrap_err().to_string()
}

#[test]
fn periods_that_run_into_a_new_year_keep_their_order() {
    let supply = ("supply", "source,capacity,cost\nR,150,10");
    for [a, b, c] in [["51", "52", "1"], ["11", "12", "1"], ["Q3", "Q4", "Q1"]] {
        let (demand, list) =
            (format!("period,demand\n{a},1\n{b},2\n{c},3"), format!("period\n{a}\n{b}\n{c}"));
        let listed = from_tables(&[supply, ("demand", &demand), ("periods", &list)]);
        assert_eq!(from_tables(&[supply, ("demand", &demand)]).to_json(), listed.to_json());
    }
    let doubtful = ("demand", "week,demand\n48,1\n50,2\n2,3");
    assert!(warnings_of(&[supply, doubtful]).contains("if a new year begins here"));
}

#[test]
fn lanes_are_costs_only_in_the_open() {
    let (matrix, right) = (",York,Bath\nLeeds,1.5,4\nHull,,3", read(TRANSPORT, "n.toml").to_json());
    assert!(refusal_of(&[SUPPLY, DEMAND, ("profit", matrix)]).contains("seems to hold gains"));
    for (lanes, warning) in [
        (("CO2", matrix), "taken for the lanes' costs"),
        (("lanes", &*LANES.1.replace("cost", "distance")), "distances were taken"),
        (("costs", ",Leeds,Hull\nYork,1.5,\nBath,4,3"), "looks transposed"),
    ] {
        assert_eq!(from_tables(&[SUPPLY, DEMAND, lanes]).to_json(), right);
        assert!(warnings_of(&[SUPPLY, DEMAND, lanes]).contains(warning));
    }
}

#[test]
fn sums_are_skipped_and_names_are_not() {
    let json = |row: &str| {
        from_tables(&[SUPPLY, ("shops", &format!("{}\n{row},75", DEMAND.1)), LANES]).to_json()
    };
    for sum in ["Total demand", "Subtotal", "TOTAL:", "Demand total"] {
        assert_eq!(json(sum), read(TRANSPORT, "n.toml").to_json());
    }
    assert!(json("Total Energies").contains("Total Energies"));
}

#[test]
fn demand_needs_a_supply() {
    let sites = ("facilities", "facility,fixed cost\nLeeds,100\nHull,120");
    assert!(refusal_of(&[sites, DEMAND, LANES]).contains("\"facilities\" was read as places"));
    let products =
        ("products", "product,setup cost,holding cost,capacity,unit cost\nP,100,1,999,2");
    let demand = ("demand", "product,W1,W2\nP,20,50");
    assert!(refusal_of(&[products, demand]).contains("no table has a producer"));
    let lots = ("lots", "period,demand,setup cost,holding cost\n1,20,100,1\n2,50,100,1");
    assert!(refusal_of(&[lots]).contains("both a supply and a demand"));
    let blank = ("plants", "plant,supply\nLeeds,50\nHull,");
    assert!(refusal_of(&[blank, DEMAND, LANES]).contains("Hull has no supply"));
}

#[test]
fn a_holding_cost_beside_the_demand_makes_a_stock() {
    let one =
        [("plan", "month,demand,capacity,cost,holding cost\nJan,100,150,10,1\nFeb,200,150,12,1")];
    let plan = ("plan", "month,demand,capacity,cost\nJan,100,150,10\nFeb,200,150,12");
    let two = from_tables(&[plan, ("stock", "holding cost\n1")]);
    assert_eq!(from_tables(&one).to_json(), two.to_json());
    assert_eq!(from_tables(&one).warnings(), two.warnings());
}
