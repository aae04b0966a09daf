//! Every figure of an explanation, against solving the changed network from nothing.

use crate::common::Recipe;
use crate::hard::Works;
use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{
    AgentId, Consumer, Explanation, Money, Monitor, Network, NoSurplus, Outcome, Producer, Random,
    Reason, Settings, check, explain, optimum_value,
};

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
        crate::common::cases("production.jsonl").into_iter().step_by(3).map(|(network, _)| network);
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

/// By trying all levels.
fn brute_force(network: &Network) -> Money {
    let (mut levels, mut best) = (vec![0; network.agent_count()], Money::ZERO);
    while let Some(agent) =
        network.agents().find(|&agent| levels[agent.index()] < network.quantity(agent))
    {
        levels[..agent.index()].fill(0);
        levels[agent.index()] += 1;
        if network
            .agents()
            .map(|agent| -network.unit_cost(agent) * levels[agent.index()])
            .sum::<Money>()
            > best
        {
            let outcome = Outcome::from_levels(network, &levels);
            best = if check(network, &outcome).is_ok() { best.max(outcome.value) } else { best };
        }
    }
    best
}

#[test]
fn each_range_holds_the_truth_wherever_the_inquiry_is_stopped() {
    let works = Works { producers: 4, goods: 3, quantity: 4, amounts: Works::FRACTIONS };
    let (mut open, mut gains) = (0, 0);
    for seed in 0..300 {
        let network = works.network(&mut Random::new(&[seed]));
        let monitor = Monitor::default();
        let stop = |answered, _| _ = (answered > seed % 12).then(|| monitor.stop());
        let found =
            explain(&network, None, &Settings::default().with_monitor(monitor.clone()), &stop)
                .unwrap();
        let (value, producers, consumers) =
            (brute_force(&network), network.producers(), network.consumers());
        for agent in network.agents().take(producers.len()) {
            let mut others = producers.clone();
            others.remove(agent.index());
            let rest = Network::new("rest", &others, &consumers).unwrap();
            let loss =
                value - brute_force(&rest.with_no_surplus(network.no_surplus().clone()).unwrap());
            match found.failures.iter().find(|failure| failure.agent == agent) {
                Some(failure) => {
                    assert!(
                        (failure.low..=failure.high).contains(&loss),
                        "seed {seed}: {failure:?}, {loss}"
                    );
                    assert!((failure.low..=failure.high).contains(&failure.loss), "seed {seed}");
                    open += u32::from(failure.low < failure.high);
                }
                None => assert!(
                    found.levels[agent.index()] == 0 || loss <= found.unlisted_loss,
                    "seed {seed}"
                ),
            }
            let mut terms = network.terms().clone();
            terms.quantities[agent.index()] = UNLIMITED;
            let gain =
                optimum_value(&network.with_terms(terms).unwrap()).ok().map(|freed| freed - value);
            let bottleneck = found.bottlenecks.iter().find(|bottleneck| bottleneck.agent == agent);
            let (low, high) = bottleneck
                .map_or((Some(Money::ZERO), found.unlisted_gain), |one| (one.low, one.high));
            assert!(gain.is_none() || (low.is_some() && low <= gain), "seed {seed}");
            assert!(high.is_none() || (gain.is_some() && gain <= high), "seed {seed}");
            gains += u32::from(bottleneck.is_some());
        }
    }
    assert!(open > 15 && gains > 15, "{open} and {gains}");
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
