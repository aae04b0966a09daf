//! Every figure of an explanation, against solving the changed network from nothing.

mod common;

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{
    AgentId, Consumer, Explanation, Money, Monitor, Network, NoSurplus, Producer, Random, Reason,
    Settings, explain, optimum_value,
};
use common::Recipe;

fn price(text: &str) -> Money {
    text.parse().unwrap()
}

fn explained(network: &Network) -> Explanation {
    explain(network, None, &Settings::default(), &|_, _| ()).unwrap()
}

fn optimum_with(network: &Network, agent: AgentId, quantity: u32) -> Money {
    let mut terms = network.terms().clone();
    terms.quantities[agent.index()] = quantity;
    optimum_value(&network.with_terms(terms).unwrap()).unwrap()
}

#[test]
fn each_gain_and_loss_is_exact_and_none_is_missing() {
    let cases =
        common::cases("production.jsonl").into_iter().step_by(3).map(|(network, _)| network);
    let random = (0..150).map(|seed| Recipe::WIDE.network(&mut Random::new(&[seed])));
    let (mut gains, mut below_capacity, mut losses) = (0, 0, 0);
    for network in cases.chain(random) {
        let found = explained(&network);
        let value = optimum_value(&network).unwrap();
        assert_eq!((found.outcome.value, found.proven, &*found.left_out), (value, true, &[][..]));
        for agent in network.agents().take(network.producer_count()) {
            let gain = optimum_with(&network, agent, UNLIMITED) - value;
            let bottleneck = found.bottlenecks.iter().find(|found| found.agent == agent);
            assert_eq!(
                bottleneck.map(|b| (b.gain, b.proven)),
                (gain > Money::ZERO).then_some((Some(gain), true))
            );
            if let Some(extra) = bottleneck.and_then(|found| found.extra) {
                assert_eq!(
                    optimum_with(&network, agent, network.quantity(agent) + extra),
                    value + gain
                );
                gains += 1;
                below_capacity += u32::from(found.levels[agent.index()] < network.quantity(agent));
            }
            let loss = value - optimum_with(&network, agent, 0);
            let failure = found.failures.iter().find(|found| found.agent == agent);
            assert_eq!(failure.is_some(), found.levels[agent.index()] > 0);
            assert_eq!(
                failure.map_or((Money::ZERO, true), |found| (found.loss, found.proven)),
                (loss, true)
            );
            losses += u32::from(loss > Money::ZERO);
        }
        assert!(found.failures.is_sorted_by(|one, next| one.loss >= next.loss));
        assert!(found.bottlenecks.is_sorted_by(|one, next| one.gain >= next.gain));
    }
    assert!(gains > 50 && below_capacity > 5 && losses > 100, "{gains} {below_capacity} {losses}");
}

#[test]
fn the_prices_of_a_market_prove_its_value() {
    // With ratios of 1 and no inputs, fractional levels gain nothing.
    let recipe = Recipe { goods: 1, ..Recipe::WIDE };
    for seed in 0..50 {
        let network = recipe.network(&mut Random::new(&[seed]));
        let found = explained(&network);
        let gain = |agent: AgentId| {
            let income =
                if network.is_producer(agent) { found.prices[0] } else { -found.prices[0] };
            (income - network.unit_cost(agent)).max(Money::ZERO) * network.quantity(agent)
        };
        assert_eq!(network.agents().map(gain).sum::<Money>(), found.outcome.value, "seed {seed}");
    }
}

/// Three tiers from ore to a cart, and slag as a by-product of the second.
fn works(edit: impl FnOnce(&mut Vec<Producer>, &mut Vec<Consumer>)) -> Network {
    let mut producers = vec![
        Producer::new("Mine", "ore", price("1"), 100),
        Producer::new("Furnace", "iron", price("2"), 50).with_input("ore", 2),
        Producer::new("Smith", "cart", price("3"), 50).with_input("iron", 1),
    ];
    let mut consumers = vec![Consumer::new("Farm", "cart", price("10"), 8)];
    edit(&mut producers, &mut consumers);
    Network::new("works", &producers, &consumers).unwrap()
}

fn with_slag(value: &str, edit: impl FnOnce(&mut Vec<Producer>)) -> Network {
    works(|producers, consumers| {
        producers[1] = producers[1].clone().with_by_product("slag", 2.into());
        consumers.push(Consumer::new("Road", "slag", price(value), 20));
        edit(producers);
    })
}

#[test]
fn each_reason_names_its_cause_tiers_away_and_through_a_by_product() {
    use Reason::{NoSupply, Scarce, TooDear};
    let batches = works(|producers, _| producers[2].output_amount = 3.into());
    for (network, consumer, missing, reason, detail) in [
        (
            works(|p, _| p[0].output = "coal".into()),
            "Farm",
            8,
            NoSupply,
            "nobody makes ore, which Furnace needs",
        ),
        (works(|p, _| p[0].capacity = 0), "Farm", 8, NoSupply, "Mine has a capacity of 0"),
        (
            works(|p, _| p[0].cost = price("2.5")),
            "Farm",
            8,
            TooDear,
            "costs 10, and it is worth 10; its dearest part is ore from Mine",
        ),
        (
            works(|p, _| p[0].capacity = 10),
            "Farm",
            3,
            Scarce,
            "ore is short: Mine is at its capacity of 10",
        ),
        (
            works(|p, _| p[0].capacity = 11),
            "Farm",
            3,
            Scarce,
            "Mine has 1 left of its capacity of 11",
        ),
        (
            works(|p, _| p[1].fixed_cost = price("24")),
            "Farm",
            8,
            TooDear,
            "Furnace's fixed cost of 24",
        ),
        (
            batches.with_no_surplus(NoSurplus::All).unwrap(),
            "Farm",
            2,
            NoSupply,
            "Smith's batches with 3 of cart",
        ),
        (with_slag("1", |p| p[0].capacity = 0), "Road", 20, NoSupply, "ore, which Furnace needs"),
        (with_slag("1", |_| ()), "Road", 4, TooDear, "slag"),
        (with_slag("1", |p| p[0].capacity = 10), "Road", 10, Scarce, "ore is short: Mine"),
    ] {
        let found = explained(&network).unserved;
        let found =
            found.iter().find(|found| network.agent_name(found.consumer) == consumer).unwrap();
        assert_eq!((found.missing, found.reason), (Some(missing), reason), "{}", found.detail);
        assert!(found.detail.contains(detail), "{}", found.detail);
    }
}

#[test]
fn a_gain_without_end_comes_first() {
    let network = works(|producers, consumers| {
        (producers[0].capacity, producers[2].capacity, consumers[0].demand) =
            (UNLIMITED, UNLIMITED, UNLIMITED);
    });
    let found = explained(&network);
    assert_eq!((found.bottlenecks[0].agent.index(), found.bottlenecks[0].gain), (1, None));
    assert_eq!((found.unserved[0].missing, found.unserved[0].reason), (None, Reason::Scarce));
    assert_eq!(found.prices, [price("1"), price("7"), price("10")]);
}

#[test]
fn a_stopped_inquiry_says_what_it_left_out() {
    let mut settings = Settings::default();
    let monitor = settings.monitor.insert(Monitor::default()).clone();
    let network = works(|producers, _| producers[0].capacity = 10);
    let found = explain(&network, None, &settings, &|_, _| monitor.stop()).unwrap();
    assert!(found.failures.is_empty());
    assert!(
        found
            .left_out
            .concat()
            .contains("the failures of 3 of 3 producers: the run was interrupted")
    );
}
