use super::*;
use crate::methods::optimum::{Optimum, optimum_value};
use crate::model::limits::UNLIMITED;
use crate::model::{Consumer, NoSurplus, Producer};
use crate::numbers::{Amount, Random};

fn price(text: &str) -> Money {
    text.parse().unwrap()
}

/// The best feasible levels up to `most`, by trying all.
fn brute_force(network: &Network, most: u32) -> Outcome {
    let (mut levels, mut best) = (vec![0; network.agent_count()], Outcome::default());
    let can_rise = |levels: &[u32], agent: &AgentId| {
        levels[agent.index()] < network.quantity(*agent).min(most)
    };
    while let Some(agent) = network.agents().find(|agent| can_rise(&levels, agent)) {
        levels[..agent.index()].fill(0);
        levels[agent.index()] += 1;
        let gain = |agent: AgentId| -network.unit_cost(agent) * levels[agent.index()];
        if network.agents().map(gain).sum::<Money>() > best.value {
            let outcome = Outcome::from_levels(network, &levels);
            if outcome.value > best.value && check(network, &outcome).is_ok() {
                best = outcome;
            }
        }
    }
    best
}

fn random_network(random: &mut Random) -> Network {
    let amount =
        |random: &mut Random| Amount::from_micros([2, 2, 2, 1, 4][random.index(5)] * 500_000);
    let quantity = |random: &mut Random| [UNLIMITED, UNLIMITED, 1, 3][random.index(4)];
    let money =
        |random: &mut Random, most| Money::from_micros(i64::from(random.between(0, most)) - 1);
    let good = |index: usize| format!("g{}", index % 3);
    let producer = |index| {
        let (output, cost) = (random.index(3), money(random, 6));
        let mut producer = Producer::new(format!("P{index}"), good(output), cost, quantity(random))
            .with_output_amount(amount(random))
            .with_minimum([0, 0, 0, 3][random.index(4)]);
        if random.below(4) == 0 {
            producer = producer.with_by_product(good(output + 1), amount(random));
        }
        if index > 0 && random.below(3) > 0 {
            producer = producer.with_input_amount(good(random.index(3)), amount(random));
        }
        producer
    };
    let producers: Vec<_> = (0..3).map(producer).collect();
    let consumer = |index| {
        let (wanted, value) = (good(random.index(3)), money(random, 9));
        Consumer::new(format!("C{index}"), wanted, value, quantity(random))
            .with_amount(amount(random))
    };
    let consumers: Vec<_> = (0..2).map(consumer).collect();
    let network = Network::new("random", &producers, &consumers).unwrap();
    if random.below(3) == 0 { network.with_no_surplus(NoSurplus::All).unwrap() } else { network }
}

fn fitted(network: &Network) -> Result<Fitted, SolveError> {
    let settings = Settings::default();
    Fitted::of(network, &mut ceilings::budget(&settings, Alarm::new(&settings)))
}

#[test]
fn ceilings_keep_an_optimum_and_a_gain_without_end_is_real() {
    let (mut gainful, mut endless) = (0, 0);
    for seed in 0..400 {
        let network = random_network(&mut Random::new(&[seed]));
        match fitted(&network) {
            Ok(Fitted { network: lowered, .. }) => {
                let best = brute_force(&network, 4).value;
                assert_eq!(brute_force(&lowered, 4).value, best, "seed {seed}");
                assert!(fits(&lowered), "seed {seed}");
                gainful += u32::from(best > Money::ZERO);
            }
            Err(refusal) => {
                assert!(refusal.to_string().contains("has no limit"), "seed {seed}: {refusal}");
                let [low, high] = [1_000, 100_000].map(|most| {
                    let limited = network.agents().map(|a| (a, network.quantity(a).min(most)));
                    optimum_value(&network.with_quantities(limited)).unwrap()
                });
                assert!(high > low * 10, "seed {seed}");
                endless += 1;
            }
        }
    }
    assert!(gainful > 80 && endless > 40, "{gainful} and {endless}");
}

fn spot_buying(spot_price: &str) -> Network {
    let producers = [
        Producer::new("Plant", "ore", price("2"), 3),
        Producer::new("Spot", "ore", price(spot_price), UNLIMITED),
    ];
    Network::new("spot", &producers, &[Consumer::new("Buyer", "ore", price("5"), UNLIMITED)])
        .unwrap()
}

#[test]
fn only_a_gain_without_end_is_refused() {
    let refusal = fitted(&spot_buying("4.999999")).err().unwrap().to_string();
    assert!(refusal.contains("no limit: Spot, Buyer can gain"), "{refusal}");
    for spot_price in ["5", "8"] {
        let network = spot_buying(spot_price);
        assert_eq!(brute_force(&fitted(&network).unwrap().network, 9).value, price("9"));
    }
    assert!(fitted(&spot_buying("8")).unwrap().capped.is_empty());
}

#[test]
fn large_money_is_counted_in_a_larger_unit_and_comes_back_exact() {
    let network = |cost| {
        let yard = Producer::new("Yard", "ship", price(cost), 40).with_fixed_cost(price("7e9"));
        Network::new("rupiah", &[yard], &[Consumer::new("Line", "ship", price("9e11"), 30)])
            .unwrap()
    };
    let instance = Instance::new(network("300000000000.5"));
    let outcome = solve(&instance, &Settings::default(), None, |fitted, _, _| {
        assert!(fits(fitted.last()));
        let best = brute_force(fitted.last(), 40);
        Ok(Outcome { bound: Some(best.value), ..best })
    })
    .unwrap();
    assert_eq!((outcome.value, outcome.bound), (price("17992999999985"), Some(outcome.value)));
    assert!(check(instance.last(), &outcome).unwrap().budget_balanced);

    let refusal = optimum_value(&network("0.000001")).err().unwrap().to_string();
    assert!(refusal.contains("Line's price 900000000000 x 30"), "{refusal}");
    assert!(refusal.contains("multiples of 0.001"), "{refusal}");
}

#[test]
fn a_level_beyond_counting_is_refused_by_name() {
    let producers = [
        Producer::new("Mill", "grams", price("0.001"), UNLIMITED),
        Producer::new("Oven", "bread", price("1"), UNLIMITED).with_input("grams", 500),
    ];
    let cafe = Consumer::new("Cafe", "bread", price("5"), 4_000_000);
    let network = Network::new("large", &producers, &[cafe]).unwrap();
    let refusal = fitted(&network).err().unwrap().to_string();
    assert!(refusal.contains("a best plan needs Mill above the level 1000000000"), "{refusal}");
}

#[test]
fn a_free_supplier_is_never_cut_short_in_silence() {
    let producers = [
        Producer::new("Air", "litres", Money::ZERO, UNLIMITED),
        Producer::new("Vent", "litres", Money::ZERO, UNLIMITED).with_input("stale", 1),
        Producer::new("Room", "stale", Money::ZERO, UNLIMITED).with_input("litres", 1),
    ];
    let value = |litres: u64| {
        let kiln = Consumer::new("Kiln", "litres", price("1"), 1_000_000)
            .with_amount(Amount::from_micros(litres * Amount::SCALE));
        optimum_value(&Network::new("kiln", &producers, &[kiln]).unwrap())
            .map_err(|e| e.to_string())
    };
    assert_eq!(value(1_000), Ok(price("1000000")));
    assert!(value(1_001).unwrap_err().contains("needs Air above the level 1000000000"));
}

#[test]
fn limits_too_dear_to_count_give_way_to_the_levels_that_a_plan_needs() {
    let producers = [Producer::new("Spot", "ore", price("1000.000001"), UNLIMITED).with_minimum(2)];
    let consumers = [
        Consumer::new("Trader", "ore", price("1000.000001"), UNLIMITED),
        Consumer::new("Works", "ore", price("1001.000001"), 70),
    ];
    let network = Network::new("break-even", &producers, &consumers).unwrap();
    assert_eq!(Optimum::find(&network, &Settings::default()).unwrap().proven(), Some(price("70")));
}
