use chainsum_engine::{AgentId, Consumer, Money, Network, Outcome, Producer, Random, Trade};
use roxmltree::Document;

use super::label::width;
use super::{dot, svg, svg_with_bottlenecks};

const ONE: Money = Money::from_micros(Money::SCALE);

/// An outcome with these trades, each as (seller, buyer, units), and the value that they have.
fn outcome(network: &Network, trades: impl IntoIterator<Item = (usize, usize, u32)>) -> Outcome {
    let mut outcome = Outcome::default();
    for (seller, buyer, units) in trades {
        let (seller, buyer) = (AgentId::new(seller), AgentId::new(buyer));
        outcome.trades.push(Trade::new(seller, buyer, network.output(seller).unwrap(), units));
        outcome.value -= network.price(seller) * units;
        if !network.is_producer(buyer) {
            outcome.value += network.price(buyer) * units;
        }
    }
    outcome
}

fn bakery(mill: &str) -> Network {
    let oven = Producer::new("Oven", "bread", ONE, 4).with_input("flour", 2);
    let producers = [Producer::new(mill, "flour", ONE, 10), oven];
    Network::new("bakery", &producers, &[Consumer::new("Cafe", "bread", ONE * 5, 3)]).unwrap()
}

/// Pairs of a producer and a consumer. The later the pair, the more its trade is worth.
fn pairs(count: usize) -> Network {
    let producer = |n| Producer::new(format!("P{n}"), format!("G{n}"), ONE, 1);
    let consumer = |n| Consumer::new(format!("C{n}"), format!("G{n}"), ONE * n as u32, 1);
    let (producers, consumers): (Vec<_>, Vec<_>) =
        (0..count).map(|n| (producer(n), consumer(n))).unzip();
    Network::new("pairs", &producers, &consumers).unwrap()
}

fn texts(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap_or_default().to_owned()).collect()
}

fn count(texts: &[String], wanted: &str) -> usize {
    texts.iter().filter(|text| *text == wanted).count()
}

#[test]
fn units_stand_at_both_ends_of_a_trade() {
    let network = bakery("Mill");
    let picture = svg(&network, &outcome(&network, [(0, 1, 6), (1, 2, 3)]));
    let texts = texts(&picture);
    assert_eq!([count(&texts, "6"), count(&texts, "3"), count(&texts, "Tier 2")], [2, 2, 1]);
    assert_eq!(count(&texts, "3 of 4 · cost 1"), 1);
    assert!(picture.contains("Value 6 from 2 trades.") && !picture.contains("unused"));
}

#[test]
fn a_dead_end_gives_the_units_left_over() {
    let network = bakery("Mill");
    let partly = outcome(&network, [(0, 1, 7), (1, 2, 2)]);
    assert_eq!(count(&texts(&svg(&network, &partly)), "7, 3 unused"), 1);
    let wholly = dot(&network, &outcome(&network, [(0, 1, 4)]));
    assert!(wholly.lines().any(|line| line.contains("\"4 unused\"") && line.contains("dashed")));
}

#[test]
fn names_stay_text() {
    let network = bakery("<b>&\"\\N\u{0}");
    let outcome = outcome(&network, [(0, 1, 2)]);
    assert_eq!(count(&texts(&svg(&network, &outcome)), r#"<b>&"\N\u{0}"#), 1);
    assert!(dot(&network, &outcome).contains(r#"label="<b>&amp;\"\\N\\u{0}\n"#));
}

#[test]
fn a_large_network_shows_only_its_trades() {
    let network = pairs(100);
    let texts = texts(&svg(&network, &outcome(&network, [(7, 107, 1)])));
    assert_eq!([count(&texts, "P7"), count(&texts, "C7"), count(&texts, "P8")], [1, 1, 0]);
}

#[test]
fn very_many_trades_are_cut_to_the_most_valuable() {
    let network = pairs(50_000);
    let picture = svg(&network, &outcome(&network, (0..50_000).map(|n| (n, 50_000 + n, 1))));
    assert!(picture.len() < 1 << 20 && picture.contains("50000 trades. Only 200 are shown"));
    assert_eq!([count(&texts(&picture), "C49999"), count(&texts(&picture), "C0")], [1, 0]);
}

#[test]
fn a_large_plan_with_bottlenecks_shows_their_chains() {
    let network = pairs(300);
    let outcome = outcome(&network, (0..300).map(|n| (n, 300 + n, 1)));
    let texts = texts(&svg_with_bottlenecks(&network, &outcome, &[AgentId::new(7)]));
    assert_eq!(["P7", "C7", "bottleneck", "C299"].map(|text| count(&texts, text)), [1, 1, 1, 0]);
}

#[test]
fn an_outcome_of_another_network_is_not_drawn() {
    let foreign = outcome(&pairs(100), [(7, 107, 1)]);
    assert!(svg(&bakery("Mill"), &foreign).contains("No trades are shown"));
}

/// Up to 40 producers with inputs from any earlier tier. Raw goods are bought, as dead ends.
fn tangle(seed: u64) -> (Network, Outcome) {
    let mut random = Random::new(&[seed]);
    let mut below = |bound: usize| random.index(bound);
    let words = ["Mill", "株式会社山田製粉所", "WWWWWWWWWWWW", "Хлебозавод номер", "a long name "];
    let (mut producers, mut trades) = (Vec::new(), Vec::new());
    for n in 0..3 + below(38) {
        let (name, good) = (format!("{}{n}", words[below(5)].repeat(1 + below(5))), n / 3);
        let mut producer = Producer::new(name, format!("G{good}"), ONE, 1000);
        for input in (0..good).filter(|_| below(3) == 0) {
            producer = producer.with_input(format!("G{input}"), 1);
            trades.extend((input == 0).then_some((n % 3, n, 1 + n as u32)));
        }
        producers.push(producer);
    }
    let network = Network::new("tangle", &producers, &[Consumer::new("C", "G0", ONE, 1)]).unwrap();
    let outcome = outcome(&network, trades);
    (network, outcome)
}

/// Producers with several outputs and any inputs, all at level 1, beside a maker of every good.
fn plant_with_loops(seed: u64) -> (Network, Outcome) {
    let random = &mut Random::new(&[seed]);
    let (mut goods, half) = (["a", "b", "c", "d", "e", "f"], "0.5".parse().unwrap());
    let maker =
        |good: &str| Producer::new(format!("S{good}"), good, ONE, 1).with_output_amount(20.into());
    let mut producers: Vec<_> = goods.map(maker).into();
    for n in 0..2 + random.index(6) {
        random.shuffle(&mut goods);
        let producer = Producer::new(format!("P{n}"), goods[0], ONE, 1).with_fixed_cost(ONE);
        let producer = goods[1..=random.index(4)]
            .iter()
            .fold(producer, |p, &good| p.with_by_product(good, half));
        random.shuffle(&mut goods);
        producers.push(
            goods[..=random.index(2)]
                .iter()
                .fold(producer, |p, &good| p.with_input_amount(good, half)),
        );
    }
    producers.reverse();
    let consumer = Consumer::new("C", "a", ONE, 1).with_input_amount("f", half);
    let network = Network::new("plant", &producers, &[consumer]).unwrap();
    let outcome = Outcome::from_levels(&network, &vec![1; network.agent_count()]);
    (network, outcome)
}

#[test]
fn loops_and_surplus_are_told() {
    let (network, outcome) =
        (0..).map(plant_with_loops).find(|(network, _)| network.has_loop()).unwrap();
    for picture in [svg(&network, &outcome), dot(&network, &outcome)] {
        assert!(
            ["back from tier", "left over", "fixed 1", "0.5"]
                .iter()
                .all(|part| picture.contains(part))
        );
    }
}

#[test]
fn labels_stay_apart_and_inside_the_picture() {
    for seed in 0..60 {
        let (network, outcome) = if seed < 30 { tangle(seed) } else { plant_with_loops(seed) };
        dot(&network, &outcome);
        let picture = svg(&network, &outcome);
        assert!(picture.contains("Value"), "seed {seed}");
        let document = Document::parse(&picture).unwrap();
        let number =
            |node: roxmltree::Node, name| node.attribute(name).unwrap().parse::<f64>().unwrap();
        let [wide, high] = ["width", "height"].map(|name| number(document.root_element(), name));
        let mut boxes: Vec<[f64; 4]> = Vec::new();
        for text in document.descendants().filter(|node| node.has_tag_name("text")) {
            let [x, y, size] = ["x", "y", "font-size"].map(|name| number(text, name));
            let length = width(text.text().unwrap(), size);
            let left = if text.has_attribute("text-anchor") { x } else { x - length / 2.0 };
            let new = [left, left + length, y - 0.85 * size, y + 0.2 * size];
            let touches = |old: &[f64; 4]| {
                old[0] < new[1] && new[0] < old[1] && old[2] < new[3] && new[2] < old[3]
            };
            assert!(!boxes.iter().any(touches), "seed {seed}: {:?} overlaps", text.text());
            assert!(new[0] >= 0.0 && new[1] <= wide && new[2] >= 0.0 && new[3] <= high);
            boxes.push(new);
        }
    }
}
