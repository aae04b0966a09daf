//! Seeded networks that are awkward for solvers.

use chainsum_engine::{Amount, Consumer, Money, Network, NoSurplus, Producer, Random};

fn whole(units: u32) -> Money {
    Money::from_micros(Money::SCALE) * units
}

/// An assembler with a customer of its own.
fn order(number: usize, needs: &[(usize, u32)], value: u32) -> (Producer, Consumer) {
    let bare = Producer::new(format!("A{number}"), format!("kit{number}"), Money::ZERO, 1);
    (
        needs
            .iter()
            .fold(bare, |maker, (good, ratio)| maker.with_input(format!("g{good}"), *ratio)),
        Consumer::new(format!("C{number}"), format!("kit{number}"), whole(value), 1),
    )
}

fn with_stock(orders: Vec<(Producer, Consumer)>, goods: usize, units: u32) -> Network {
    let (mut producers, consumers): (Vec<_>, Vec<_>) = orders.into_iter().unzip();
    let stock = |good| Producer::new(format!("S{good}"), format!("g{good}"), Money::ZERO, units);
    producers.extend((0..goods).map(stock));
    Network::new("orders", &producers, &consumers).unwrap()
}

/// A knapsack: each order takes some of every good, and there is enough for a quarter of them.
pub fn orders(random: &mut Random, count: usize, goods: usize) -> Network {
    let draw = |number| {
        let needs: Vec<_> = (0..goods).map(|good| (good, random.between(1, 100))).collect();
        let size: u32 = needs.iter().map(|need| need.1).sum();
        order(number, &needs, size + random.between(0, 200))
    };
    with_stock((0..count).map(draw).collect(), goods, 12 * count as u32)
}

/// An auction: bundles compete for single units.
pub fn bids(random: &mut Random, count: usize, goods: usize) -> Network {
    let mut items: Vec<_> = (0..goods).map(|good| (good, 1)).collect();
    let draw = |number| {
        random.shuffle(&mut items);
        let size = random.between(2, 5);
        order(number, &items[..size as usize], size * random.between(80, 120))
    };
    with_stock((0..count).map(draw).collect(), goods, 1)
}

/// Depots with fixed costs, and a lane from each to each town.
pub fn depots(random: &mut Random, depots: u32, towns: u32) -> Network {
    let mut producers = Vec::new();
    for depot in 0..depots {
        let stock =
            Producer::new(format!("D{depot}"), format!("d{depot}"), Money::ZERO, 20 * towns);
        producers.push(stock.with_fixed_cost(whole(random.between(500, 900))));
        producers.extend((0..towns).map(|town| {
            let cost = whole(random.between(1, 20));
            Producer::new(format!("L{depot}-{town}"), format!("t{town}"), cost, 90)
                .with_input(format!("d{depot}"), 1)
        }));
    }
    let town = |town| {
        Consumer::new(format!("T{town}"), format!("t{town}"), whole(25), random.between(20, 90))
    };
    Network::new("depots", &producers, &(0..towns).map(town).collect::<Vec<_>>()).unwrap()
}

/// The ranges from which networks with every feature of the production model are drawn.
#[derive(Clone, Copy)]
pub struct Works {
    pub producers: u32,
    pub goods: u32,
    pub quantity: u32,
    /// Amounts in millionths.
    pub amounts: &'static [u64],
}

impl Works {
    pub const FRACTIONS: &[u64] =
        &[250_000, 500_000, 1_000_000, 1_000_000, 1_000_000, 2_000_000, 2_500_000, 3_000_000];
    pub const HIGH_RATIOS: &[u64] =
        &[1_000_000, 1_000_000, 1_000_000_000, 999_000_000, 333_333, 7_000_000];

    /// Prices are tied but for a millionth now and then, and a few are negative.
    fn price(random: &mut Random, most: u32) -> Money {
        whole(random.between(0, most + 1)) - whole(random.between(0, 1))
            + Money::from_micros(random.below(5) as i64 / 3)
    }

    /// A few different goods, each with an amount.
    fn bundle(self, random: &mut Random, least: u32, most: u32) -> Vec<(String, Amount)> {
        let mut goods: Vec<_> = (0..self.goods).collect();
        random.shuffle(&mut goods);
        goods.truncate(random.between(least, most) as usize);
        let mut amount = || Amount::from_micros(self.amounts[random.index(self.amounts.len())]);
        goods.into_iter().map(|good| (format!("G{good}"), amount())).collect()
    }

    /// A fixed cost and a minimum, each more often 0 than not.
    fn hurdles(self, random: &mut Random) -> (Money, u32) {
        let [has_cost, has_minimum] = [(); 2].map(|()| u32::from(random.below(4) == 0));
        (
            whole(has_cost * random.between(1, self.quantity)),
            has_minimum * random.between(0, self.quantity),
        )
    }

    pub fn network(self, random: &mut Random) -> Network {
        let mut producers = Vec::new();
        for index in 0..random.between(2, self.producers) {
            let (outputs, (fixed_cost, minimum)) =
                (self.bundle(random, 1, 2), self.hurdles(random));
            let (cost, capacity) = (Self::price(random, 2), random.between(minimum, self.quantity));
            let mut producer = Producer::new(format!("P{index}"), &*outputs[0].0, cost, capacity)
                .with_output_amount(outputs[0].1)
                .with_fixed_cost(fixed_cost)
                .with_minimum(minimum);
            for (good, amount) in outputs.into_iter().skip(1) {
                producer = producer.with_by_product(good, amount);
            }
            let inputs = self.bundle(random, 0, 2).into_iter();
            producers
                .push(inputs.fold(producer, |p, (good, amount)| p.with_input_amount(good, amount)));
        }
        let mut consumers = Vec::new();
        for index in 0..random.between(1, 1 + self.producers / 2) {
            let (inputs, (fixed_cost, minimum)) = (self.bundle(random, 1, 2), self.hurdles(random));
            let (value, demand) = (Self::price(random, 9), random.between(minimum, self.quantity));
            let consumer = Consumer::new(format!("C{index}"), &*inputs[0].0, value, demand)
                .with_amount(inputs[0].1)
                .with_fixed_cost(fixed_cost)
                .with_minimum(minimum);
            let others = inputs.into_iter().skip(1);
            consumers
                .push(others.fold(consumer, |c, (good, amount)| c.with_input_amount(good, amount)));
        }
        let network = Network::new("works", &producers, &consumers).unwrap();
        if random.below(4) == 0 {
            network.with_no_surplus(NoSurplus::All).unwrap()
        } else {
            network
        }
    }
}
