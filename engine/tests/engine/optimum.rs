//! The optimum against brute force and against HiGHS's answers for the reference cases.

use std::time::Duration;

use crate::common::{Recipe, cases, money};
use crate::hard::orders;
use chainsum_engine::{
    AgentId, Consumer, Ending, Instance, Method, Money, Monitor, Network, Optimum, Producer,
    Random, Settings, check, has_positive_optimum, optimum_value, solve,
};

/// Tries every combination of levels.
fn brute_force(network: &Network) -> Money {
    let mut levels = vec![0; network.agent_count()];
    let mut best = Money::ZERO;
    loop {
        let is_balanced = network.goods().all(|good| {
            let sold: u32 = network.sellers(good).iter().map(|seller| levels[seller.index()]).sum();
            sold == network
                .buyers(good)
                .map(|(buyer, ratio)| ratio * levels[buyer.index()])
                .sum::<u32>()
        });
        if is_balanced {
            let gains =
                network.agents().map(|agent| -network.unit_cost(agent) * levels[agent.index()]);
            best = best.max(gains.sum());
        }
        let has_room = |agent: &AgentId| levels[agent.index()] < network.quantity(*agent);
        let Some(agent) = network.agents().find(has_room) else { return best };
        levels[..agent.index()].fill(0);
        levels[agent.index()] += 1;
    }
}

const BYSTANDERS: u32 = 200;
const ONE: Money = Money::from_micros(Money::SCALE);

/// Adds a separate part worth `BYSTANDERS`, with too many agents for the quick search.
fn crowded(network: &Network) -> Network {
    let (mut producers, mut consumers) = (network.producers(), network.consumers());
    producers.push(Producer::new("Well", "water", Money::ZERO, BYSTANDERS));
    consumers.extend((0..BYSTANDERS).map(|n| Consumer::new(format!("Tap{n}"), "water", ONE, 1)));
    Network::new("crowded", &producers, &consumers).unwrap()
}

fn assert_optimum(network: &Network, expected: Money) {
    assert_eq!(optimum_value(network), Ok(expected), "{network:?}");
    assert_eq!(has_positive_optimum(network), Ok(expected > Money::ZERO), "{network:?}");
    assert_eq!(optimum_value(&crowded(network)), Ok(expected + ONE * BYSTANDERS), "{network:?}");
}

#[test]
fn the_reference_optima_come_out_exactly() {
    for (network, case) in cases("static.jsonl").into_iter().chain(cases("tied-prices.jsonl")) {
        assert_optimum(&network, money(&case["optimum"]));
    }
}

#[test]
fn the_optimum_equals_brute_force() {
    for seed in 0..600 {
        let recipe = Recipe { tied: seed % 2 == 0, producers: 6, ..Recipe::SMALL };
        let network = recipe.network(&mut Random::new(&[seed]));
        assert_optimum(&network, brute_force(&network));
    }
}

#[test]
fn the_quick_search_and_branch_and_cut_agree_beyond_the_reach_of_brute_force() {
    for seed in 0..600 {
        let recipe = Recipe { tied: seed % 2 == 0, producers: 20, ..Recipe::WIDE };
        let network = recipe.network(&mut Random::new(&[seed]));
        assert_optimum(&network, optimum_value(&network).unwrap());
    }
}

#[test]
fn a_small_gain_is_not_lost_beside_a_large_one() {
    let fortune = ONE * 1_000_000;
    for (network, case) in cases("static.jsonl") {
        let network = crowded(&network);
        let (mut producers, mut consumers) = (network.producers(), network.consumers());
        producers.push(Producer::new("Mine", "gold", Money::ZERO, 10_000));
        consumers.push(Consumer::new("Mint", "gold", fortune, 10_000));
        let expected = money(&case["optimum"]) + ONE * BYSTANDERS + fortune * 10_000;
        assert_eq!(
            optimum_value(&Network::new("rich", &producers, &consumers).unwrap()),
            Ok(expected)
        );
    }
}

#[test]
fn prices_too_far_apart_for_floats_are_still_exact() {
    let (tiny, vast) = (Money::from_micros(1), ONE * 1_000_000_000);
    let producers = [
        Producer::new("Mine", "gold", Money::ZERO, 1),
        Producer::new("Pit", "sand", Money::ZERO, 1000),
    ];
    let consumers =
        [Consumer::new("Mint", "gold", vast, 1), Consumer::new("Yard", "sand", tiny, 1000)];
    assert_optimum(&Network::new("spread", &producers, &consumers).unwrap(), vast + tiny * 1000);
}

/// Producers as name, output, inputs, cost and capacity; consumers as name, good, value and demand.
type Maker = (&'static str, &'static str, &'static [(&'static str, u32)], &'static str, u32);

fn assert_proven_quickly(makers: &[Maker], buyers: &[(&str, &str, &str, u32)], expected: &str) {
    let producer = |&(name, output, inputs, cost, capacity): &Maker| {
        let bare = Producer::new(name, output, cost.parse().unwrap(), capacity);
        inputs.iter().fold(bare, |producer, &(good, ratio)| producer.with_input(good, ratio))
    };
    let producers: Vec<_> = makers.iter().map(producer).collect();
    let consumers = buyers.iter().map(|b| Consumer::new(b.0, b.1, b.2.parse().unwrap(), b.3));
    let network = Network::new("works", &producers, &consumers.collect::<Vec<_>>()).unwrap();
    let mut settings = Settings::default();
    settings.work_limit = Some(1_000_000);
    assert_eq!(Optimum::find(&network, &settings).unwrap().proven(), expected.parse().ok());
}

#[test]
fn products_that_tie_per_unit_of_a_scarce_input_are_proven_and_not_enumerated() {
    let makers: [Maker; 4] = [
        ("Raw0", "g0", &[], "1.9", 80_000),
        ("Raw1", "g1", &[], "0.9", 90_000),
        ("Line0", "p0", &[("g0", 6), ("g1", 2)], "1", 100_000),
        ("Line1", "p1", &[("g0", 3), ("g1", 6)], "1", 100_000),
    ];
    let buyers = [("Shop0", "p0", "24", 100_000), ("Shop1", "p1", "17", 100_000)];
    assert_proven_quickly(&makers, &buyers, "130663.4");
}

#[test]
fn large_quantities_with_remainders_are_proven_and_not_enumerated() {
    let makers: [Maker; 5] = [
        ("Mill", "flour", &[], "2.47", 302_511),
        ("Dairy", "milk", &[], "3", 599_370),
        ("OvenA", "bread", &[("flour", 4), ("milk", 2)], "0.83", 986_459),
        ("OvenB", "bread", &[("milk", 10)], "7.22", 664_915),
        ("OvenC", "bread", &[("flour", 4)], "7.61", 444_851),
    ];
    assert_proven_quickly(&makers, &[("Cafe", "bread", "57.91", 159_133)], "4296939.87");
}

#[test]
fn a_gain_that_ratios_shrink_below_any_tolerance_is_found() {
    let makers: [Maker; 5] = [
        ("Mine", "gold", &[], "0", 1),
        ("Pit", "sand", &[], "0", 1_000_000),
        ("KilnA", "glass", &[("sand", 1000)], "1", 1000),
        ("KilnB", "glass", &[("sand", 1000)], "0.999999", 1000),
        ("KilnC", "brick", &[("sand", 1000)], "1", 1000),
    ];
    let buyers = [
        ("Mint", "gold", "100000", 1),
        ("Yard", "glass", "1.000001", 1000),
        ("Site", "brick", "1.000002", 1000),
    ];
    assert_proven_quickly(&makers, &buyers, "100000.002");
}

#[test]
fn at_any_limit_the_answer_is_no_worse_than_mediated_and_claims_no_proof() {
    let instance = Instance::new(orders(&mut Random::new(&[1]), 60, 5));
    let mut settings = Settings::default();
    settings.effort = 0;
    let mediated = solve(Method::Mediated, &instance, &settings).unwrap();
    let (stopped, mut late, mut tired) = (Monitor::default(), settings.clone(), settings.clone());
    stopped.stop();
    (settings.monitor, late.time_limit, tired.work_limit) =
        (Some(stopped), Some(Duration::ZERO), Some(200_000));
    let limits =
        [(settings, Ending::Interrupted), (late, Ending::TimeLimit), (tired, Ending::WorkLimit)];
    for (settings, ending) in limits {
        let outcome = solve(Method::Optimum, &instance, &settings).unwrap();
        assert_eq!(outcome.ending, ending);
        assert!(check(instance.last(), &outcome).unwrap().dead_ends.is_empty());
        assert!(outcome.bound > Some(mediated.value));
        assert!(outcome.value >= solve(Method::Mediated, &instance, &settings).unwrap().value);
    }
}

#[test]
fn costs_that_compound_beyond_64_bits_do_not_overflow() {
    // Each tier needs both goods of the one before, so a unit's cost doubles 80 times.
    for cost in [ONE, -ONE] {
        let mut producers = Vec::new();
        for (tier, side) in (0..80).flat_map(|tier| [(tier, 'a'), (tier, 'b')]) {
            let mut producer =
                Producer::new(format!("P{side}{tier}"), format!("{side}{tier}"), cost, 9);
            for input in ['a', 'b'].into_iter().filter(|_| tier > 0) {
                producer = producer.with_input(format!("{input}{}", tier - 1), 1);
            }
            producers.push(producer);
        }
        let consumers =
            [Consumer::new("Far", "a79", ONE, 1), Consumer::new("Near", "a0", ONE * 3, 2)];
        let network = Network::new("doubling", &producers, &consumers).unwrap();
        assert_eq!(optimum_value(&network), Ok((ONE * 3 - cost) * 2));
    }
}
