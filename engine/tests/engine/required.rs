//! Required levels, against brute force, and the searches that planning problems lean on.

use std::cmp::Reverse;

use chainsum_engine::limits::{MAX_QUANTITY, UNLIMITED};
use chainsum_engine::{
    Amount, Consumer, Method, Money, Network, Optimum, Outcome, Producer, Random, Settings, check,
    explain, solve,
};

/// Brute force takes an unlimited agent this far, which is more than any of these networks can need.
const FAR: u32 = 7;

fn money(units: u32) -> Money {
    Money::from_micros(Money::SCALE) * units
}

/// Two sources and two customers of three goods, with lanes that may form loops.
fn small(random: &mut Random) -> Network {
    let goods = ["a", "b", "c"];
    let mut producers = Vec::new();
    for index in 0..5 {
        let (from, to) = (random.index(3), 1 + random.index(2));
        let capacity = if index > 2 { UNLIMITED } else { random.between(1, 3) };
        let mut producer = Producer::new(
            format!("P{index}"),
            goods[(from + to) % 3],
            money(random.between(0, 2)),
            capacity,
        );
        if index > 1 {
            producer = producer.with_input(goods[from], 1);
        }
        producer.fixed_cost = money(random.between(0, 6).saturating_sub(3));
        producer.minimum = if random.index(6) == 0 { 2 } else { 0 };
        producer.required = u32::from(random.index(5) == 0);
        producers.push(producer);
    }
    let consumers = [0, 1].map(|index| {
        Consumer::new(format!("C{index}"), goods[random.index(3)], money(random.between(0, 4)), 2)
            .with_required([0, 1, 3, UNLIMITED][random.index(4)])
    });
    let network = Network::new("small", &producers, &consumers).unwrap();
    let spare = random.index(6);
    network.with_surplus(|good| good.index() == spare)
}

/// The least shortfall, and then the greatest value.
fn brute_force(network: &Network) -> (u64, Money) {
    let (mut levels, mut best) = (vec![0; network.agent_count()], (Reverse(u64::MAX), Money::ZERO));
    loop {
        let balances = network.goods().all(|good| {
            let made: u32 = network.sellers(good).iter().map(|seller| levels[seller.index()]).sum();
            let used: u32 = network.buyers(good).map(|(buyer, _)| levels[buyer.index()]).sum();
            made == used || (made > used && network.allows_surplus(good))
        });
        if balances {
            let outcome = Outcome::from_levels(network, &levels);
            if let Ok(audit) = check(network, &outcome) {
                best = best.max((Reverse(audit.shortfall), outcome.value));
            }
        }
        let has_room = |at: &usize| levels[*at] < network.terms().quantities[*at].min(FAR);
        let Some(at) = (0..levels.len()).find(has_room) else { return (best.0.0, best.1) };
        levels[..at].fill(0);
        levels[at] += 1;
    }
}

fn best(network: &Network, work: u64) -> Optimum {
    let found = Optimum::find(network, &Settings::default().with_work_limit(work)).unwrap();
    assert_eq!(check(network, &found.outcome(network)).unwrap().shortfall, found.shortfall);
    found
}

#[test]
fn the_least_shortfall_and_then_the_value_equal_brute_force() {
    let mut short = 0;
    for seed in 0..250 {
        let network = small(&mut Random::new(&[seed]));
        let found = best(&network, u64::MAX);
        assert_eq!((found.shortfall, found.proven().unwrap()), brute_force(&network), "{seed}");
        short += usize::from(found.shortfall > 0);
    }
    assert!((50..200).contains(&short), "{short}");
}

#[test]
fn each_failure_and_bottleneck_equals_brute_force() {
    for seed in 0..25 {
        let network = small(&mut Random::new(&[seed]));
        let (found, (shortfall, value)) = (
            explain(&network, None, &Settings::default(), &|_, _| ()).unwrap(),
            brute_force(&network),
        );
        for failure in &found.failures {
            let mut terms = network.terms().clone();
            terms.quantities[failure.agent.index()] = 0;
            let without =
                network.with_terms(terms).unwrap().with_required([(failure.agent, 0)].into_iter());
            let (unmet, left) = brute_force(&without);
            let truth = (unmet as i64 - shortfall as i64, value - left, true);
            assert_eq!((failure.shortfall, failure.loss, failure.proven), truth, "{seed}");
        }
        for agent in network.agents().take(3) {
            let mut terms = network.terms().clone();
            terms.quantities[agent.index()] = UNLIMITED;
            let (unmet, more) = brute_force(&network.with_terms(terms).unwrap());
            let listed = found.bottlenecks.iter().find(|it| it.agent == agent);
            let listed = listed.map_or((0, Some(Money::ZERO)), |it| (it.shortfall, it.gain));
            assert_eq!(listed, (shortfall - unmet, Some(more - value)), "{seed}");
        }
    }
}

#[test]
fn a_required_unit_is_met_however_much_it_costs() {
    let producers = [
        Producer::new("Cheap", "ore", money(1), 1),
        Producer::new("Dear", "ore", money(900), UNLIMITED),
        Producer::new("Works", "bar", Money::ZERO, 1).with_input("ore", 50_000_000),
    ];
    let order = Consumer::new("Order", "bar", Money::ZERO, 1).with_required(UNLIMITED);
    let network = Network::new("dear", &producers, &[order]).unwrap();
    let found = best(&network, u64::MAX);
    assert_eq!(
        (found.shortfall, found.proven()),
        (0, Some(-money(900) * 49_999_999_u32 - money(1)))
    );
    let refusal = solve(Method::Mediated, &network.into(), &Settings::default()).unwrap_err();
    assert!(refusal.to_string().contains("required levels, and Order has one"), "{refusal}");
}

/// Sites with fixed costs, each with a lane to every customer.
#[test]
fn sites_get_a_bound_near_their_plan_with_no_tree_search() {
    let mut random = Random::new(&[1]);
    let mut spot = || (random.between(0, 100), random.between(0, 100));
    let (sites, customers) = ([(); 30].map(|()| spot()), [(); 40].map(|()| spot()));
    let (mut producers, mut consumers) = (Vec::new(), Vec::new());
    for (site, from) in sites.iter().enumerate() {
        producers.push(
            Producer::new(format!("S{site}"), format!("s{site}"), Money::ZERO, 400)
                .with_fixed_cost(money(2_500)),
        );
        for (customer, to) in customers.iter().enumerate() {
            let cost = money(from.0.abs_diff(to.0) + from.1.abs_diff(to.1));
            let lane = Producer::new(
                format!("L{site}-{customer}"),
                format!("c{customer}"),
                cost,
                UNLIMITED,
            );
            producers.push(lane.with_input(format!("s{site}"), 1));
        }
    }
    for customer in 0..customers.len() {
        consumers.push(
            Consumer::new(format!("C{customer}"), format!("c{customer}"), Money::ZERO, 10)
                .with_required(10),
        );
    }
    let network = Network::new("sites", &producers, &consumers).unwrap();
    let found = Optimum::find(&network, &Settings::default().with_gap(0.02)).unwrap();
    assert_eq!(found.shortfall, 0);
    assert!(found.bound.to_f64() < 0.98 * found.value.to_f64(), "{found:?}");
    assert!(best(&network, 3_000_000).bound.to_f64() < 0.95 * found.value.to_f64());
}

/// Three items share a machine over eight periods, and each set-up takes some of it.
#[test]
fn lots_with_set_up_times_are_proven() {
    let (mut random, mut producers, mut consumers) = (Random::new(&[2]), Vec::new(), Vec::new());
    for period in 0..8 {
        let hours = format!("hours {period}");
        producers.push(Producer::new(&hours, &hours, Money::ZERO, 330));
        for item in 0..3 {
            let [good, next, permit] = [("good", period), ("good", period + 1), ("permit", period)]
                .map(|(kind, at)| format!("{kind} {item} {at}"));
            let make = Producer::new(format!("make {good}"), &good, Money::ZERO, UNLIMITED)
                .with_fixed_cost(money(400));
            let set_up = Producer::new(&permit, &permit, Money::ZERO, 1)
                .with_output_amount(Amount::from(MAX_QUANTITY));
            producers.extend([
                make.with_input(&hours, 1).with_input(&permit, 1),
                set_up.with_input(&hours, 20),
                Producer::new(format!("hold {good}"), next, money(1 + item), UNLIMITED)
                    .with_input(&good, 1),
            ]);
            consumers.extend([
                Consumer::new(format!("spare {permit}"), &permit, Money::ZERO, MAX_QUANTITY - 1),
                Consumer::new(format!("sell {good}"), &good, Money::ZERO, random.between(40, 90))
                    .with_required(UNLIMITED),
            ]);
        }
    }
    let network = Network::new("lots", &producers, &consumers).unwrap().with_surplus(|_| false);
    let found = best(&network, 20_000_000);
    assert_eq!((found.shortfall, found.proven().is_some()), (0, true), "{found:?}");
}
