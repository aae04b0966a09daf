//! Networks for tests: the reference cases and seeded random ones.

#![allow(dead_code, reason = "each test binary uses its own share")]

use chainsum_engine::{
    Amount, Change, Consumer, Instance, Money, Network, NoSurplus, Producer, Random,
};
use serde_json::Value;

pub fn money(number: &Value) -> Money {
    Money::from_micros((number.as_f64().unwrap() * 1e6).round() as i64)
}

/// Each line of a file in `tests/cases`, with its network.
pub fn cases(file: &str) -> Vec<(Network, Value)> {
    let path = format!("{}/tests/cases/{file}", env!("CARGO_MANIFEST_DIR"));
    let parse = |line| {
        let case: Value = serde_json::from_str(line).unwrap();
        (network_of(&case["network"]), case)
    };
    std::fs::read_to_string(path).unwrap().lines().map(parse).collect()
}

pub fn network_of(json: &Value) -> Network {
    let text = |agent: &Value, key: &str| agent[key].as_str().unwrap().to_owned();
    let units = |number: &Value| number.as_u64().unwrap_or(0) as u32;
    let fixed_cost = |agent: &Value| agent.get("fixed_cost").map_or(Money::ZERO, money);
    // The goods under the key for several, or else one unit of that under the key for one.
    let goods = |agent: &Value, several: &str, one: &str| {
        let listed = agent[several].as_object().into_iter().flatten();
        let listed =
            listed.map(|(good, amount)| (good.clone(), amount.to_string().parse().unwrap()));
        let single = agent[one].as_str().map(|good| (good.to_owned(), Amount::ONE));
        listed.chain(single).collect::<Vec<(String, Amount)>>().into_iter()
    };
    let producer = |p: &Value| {
        let mut outputs = goods(p, "outputs", "output");
        let (output, amount) = outputs.next().unwrap();
        let bare = Producer::new(text(p, "name"), output, money(&p["cost"]), units(&p["capacity"]))
            .with_output_amount(amount)
            .with_fixed_cost(fixed_cost(p))
            .with_minimum(units(&p["minimum"]));
        let making = outputs.fold(bare, |p, (good, amount)| p.with_by_product(good, amount));
        goods(p, "inputs", "").fold(making, |p, (good, amount)| p.with_input_amount(good, amount))
    };
    let consumer = |c: &Value| {
        let mut inputs = goods(c, "inputs", "good");
        let (good, amount) = inputs.next().unwrap();
        let bare = Consumer::new(text(c, "name"), good, money(&c["value"]), units(&c["demand"]))
            .with_amount(amount)
            .with_fixed_cost(fixed_cost(c))
            .with_minimum(units(&c["minimum"]));
        inputs.fold(bare, |c, (good, amount)| c.with_input_amount(good, amount))
    };
    let producers: Vec<_> = json["producers"].as_array().unwrap().iter().map(producer).collect();
    let consumers: Vec<_> = json["consumers"].as_array().unwrap().iter().map(consumer).collect();
    let no_surplus = match &json["no_surplus"] {
        Value::Bool(true) => NoSurplus::All,
        goods => NoSurplus::Goods(serde_json::from_value(goods.clone()).unwrap_or_default()),
    };
    let network = Network::new(&text(json, "name"), &producers, &consumers).unwrap();
    network.with_no_surplus(no_surplus).unwrap()
}

pub fn bakery() -> Network {
    let price = |text: &str| text.parse().unwrap();
    let producers = [
        Producer::new("Mill", "flour", price("0.4"), 10),
        Producer::new("Oven", "bread", price("0.5"), 4).with_input("flour", 2),
    ];
    Network::new("bakery", &producers, &[Consumer::new("Cafe", "bread", price("2.5"), 3)]).unwrap()
}

/// Whether the links form no loop.
pub fn is_forest(network: &Network) -> bool {
    let mut piece: Vec<usize> = (0..network.agent_count()).collect();
    for good in network.goods() {
        for seller in network.sellers(good) {
            for (buyer, _) in network.buyers(good) {
                let (kept, merged) = (piece[seller.index()], piece[buyer.index()]);
                if kept == merged {
                    return false;
                }
                piece.iter_mut().filter(|piece| **piece == merged).for_each(|piece| *piece = kept);
            }
        }
    }
    true
}

/// The ranges from which random networks are drawn.
#[derive(Clone, Copy)]
pub struct Recipe {
    pub producers: u32,
    pub goods: u32,
    pub quantity: u32,
    pub ratio: u32,
    /// Draw prices from a few values, so that ties are everywhere.
    pub tied: bool,
}

impl Recipe {
    pub const WIDE: Self = Self { producers: 10, goods: 5, quantity: 12, ratio: 4, tied: false };
    pub const SMALL: Self = Self { producers: 5, goods: 3, quantity: 3, ratio: 2, tied: false };

    /// A few prices are negative.
    pub fn price(self, random: &mut Random, most: i64) -> Money {
        let steps = if self.tied { 4 } else { 1_000_000 };
        let drawn = random.below(steps + steps / 10) as i64 - steps as i64 / 10;
        Money::from_micros(drawn * most * (1_000_000 / steps as i64))
    }

    pub fn producer(self, random: &mut Random, name: String) -> Producer {
        let output = random.between(0, self.goods - 1);
        let (cost, capacity) = (self.price(random, 1), random.between(0, self.quantity));
        let mut producer = Producer::new(name, format!("G{output}"), cost, capacity);
        for good in (0..output).rev() {
            if producer.inputs.len() < 3 && random.below(5) < 2 {
                producer = producer.with_input(format!("G{good}"), random.between(1, self.ratio));
            }
        }
        producer
    }

    pub fn consumer(self, random: &mut Random, name: String) -> Consumer {
        let good = format!("G{}", random.between(self.goods / 2, self.goods - 1));
        Consumer::new(name, good, self.price(random, 8), random.between(0, self.quantity))
    }

    pub fn network(self, random: &mut Random) -> Network {
        let producers: Vec<_> = (0..random.between(1, self.producers))
            .map(|index| self.producer(random, format!("P{index}")))
            .collect();
        let consumers: Vec<_> = (0..random.between(1, 3))
            .map(|index| self.consumer(random, format!("C{index}")))
            .collect();
        Network::new("random", &producers, &consumers).unwrap()
    }

    /// Each good has several sellers and several buyers, so the links form many short loops.
    pub fn loopy_network(self, random: &mut Random) -> Network {
        let producer = |index: u32| {
            let (cost, capacity) = (self.price(random, 1), random.between(1, self.quantity));
            let producer =
                Producer::new(format!("P{index}"), format!("G{}", index / 3), cost, capacity);
            let inputs = (index / 3)
                .checked_sub(1)
                .map(|good| (format!("G{good}"), random.between(1, self.ratio)));
            inputs
                .into_iter()
                .fold(producer, |producer, (good, ratio)| producer.with_input(good, ratio))
        };
        let producers: Vec<_> = (0..9).map(producer).collect();
        let consumer = |index| {
            Consumer::new(
                format!("C{index}"),
                "G2",
                self.price(random, 8),
                random.between(1, self.quantity),
            )
        };
        Network::new("loopy", &producers, &(0..4).map(consumer).collect::<Vec<_>>()).unwrap()
    }

    /// The same topology with fresh numbers.
    pub fn redraw(self, random: &mut Random, network: &Network) -> Network {
        let mut terms = network.terms().clone();
        for agent in network.agents() {
            let most = if network.is_producer(agent) { 1 } else { 8 };
            terms.prices[agent.index()] = self.price(random, most);
            terms.quantities[agent.index()] = random.between(0, self.quantity);
        }
        let inputs = terms.ratios.len() - (network.agent_count() - network.producer_count());
        terms.ratios[..inputs].fill_with(|| random.between(1, self.ratio));
        network.with_terms(terms).unwrap()
    }

    /// The network with up to `count` changes of any kind, in the first few rounds.
    pub fn with_changes(self, random: &mut Random, network: Network, count: u32) -> Instance {
        let mut instance = Instance::new(network);
        let mut round = 1;
        for index in 0..count {
            round += random.between(0, 2);
            if let Some(change) = self.change(random, instance.last(), index) {
                instance.add_change(round, change).unwrap();
            }
        }
        instance
    }

    fn change(self, random: &mut Random, network: &Network, index: u32) -> Option<Change> {
        let id = network.agents().nth(random.index(network.agent_count()))?;
        let agent = network.agent_name(id).to_owned();
        let quantity = random.between(0, self.quantity);
        Some(match (network.is_producer(id), random.below(5)) {
            (true, 0) => Change::Cost { agent, to: self.price(random, 1) },
            (true, 1) => Change::Capacity { agent, to: quantity },
            (true, 2) => Change::RemoveProducer { agent },
            (true, 3) => Change::AddProducer(self.producer(random, format!("NP{index}"))),
            (true, _) => {
                let good = network.good_name(network.inputs(id).next()?.0).to_owned();
                Change::Ratio { agent, good, to: random.between(1, self.ratio) }
            }
            (false, 0) => Change::Value { agent, to: self.price(random, 8) },
            (false, 1) => Change::RemoveConsumer { agent },
            (false, 2) => Change::AddConsumer(self.consumer(random, format!("NC{index}"))),
            (false, _) => Change::Demand { agent, to: quantity },
        })
    }
}
