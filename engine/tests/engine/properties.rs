//! What holds for `lbp` and the auctions on any network.

#![expect(deprecated, reason = "released programs read and write `Trade::units`")]

use crate::common::{Recipe, bakery, is_forest};
use chainsum_engine::*;

fn price(text: &str) -> Money {
    text.parse().unwrap()
}

fn run(method: Method, instance: &Instance) -> Outcome {
    solve(method, instance, &Settings::default()).unwrap()
}

/// Random instances that end as trees with something to gain.
fn trees(key: u64, changes: u32) -> impl Iterator<Item = (Instance, Money)> {
    let draw = move |seed| {
        let random = &mut Random::new(&[key, seed]);
        let network = Recipe::WIDE.network(random);
        Some(Recipe::WIDE.with_changes(random, network, changes)).filter(|i| is_forest(i.last()))
    };
    let with_optimum = |instance: Instance| {
        let optimum = optimum_value(instance.last()).unwrap();
        (optimum > Money::ZERO).then_some((instance, optimum))
    };
    (0..).filter_map(draw).filter_map(with_optimum).take(300)
}

#[test]
fn on_trees_lbp_is_optimal_under_both_stop_rules() {
    let mut coordinated = Settings::default();
    coordinated.stop = StopRule::Coordinator;
    for (instance, optimum) in trees(1, 0) {
        let outcome = run(Method::Lbp, &instance);
        assert_eq!(outcome.value, optimum);
        assert_eq!(solve(Method::Lbp, &instance, &coordinated).unwrap().trades, outcome.trades);
    }
}

#[test]
fn a_damped_tree_that_settles_is_optimal_but_for_rounding() {
    let mut settings = Settings::default();
    settings.stop = StopRule::Settled;
    for ((instance, optimum), damping) in trees(6, 0).zip([0.1, 0.5, 0.9].into_iter().cycle()) {
        settings.damping = Some(damping);
        let outcome = solve(Method::Lbp, &instance, &settings).unwrap();
        assert!(outcome.converged() && optimum - outcome.value <= price("0.0001"), "{damping}");
    }
}

#[test]
fn with_restart_changes_that_leave_a_tree_end_at_the_new_optimum() {
    let mut settings = Settings::default();
    settings.restart = true;
    for (instance, optimum) in trees(2, 5) {
        assert_eq!(solve(Method::Lbp, &instance, &settings).unwrap().value, optimum);
    }
}

#[test]
fn a_change_that_alters_nothing_alters_no_message() {
    for seed in 0..100 {
        let network = Recipe::WIDE.network(&mut Random::new(&[3, seed]));
        let [producer, consumer] = [&network.producers()[0].name, &network.consumers()[0].name];
        let (first, last) = (&network.producers()[0], &network.consumers()[0]);
        let mut changed = Instance::new(network.clone());
        let mut idle_changes = vec![
            Change::Cost { agent: producer.clone(), to: first.cost },
            Change::Capacity { agent: producer.clone(), to: first.capacity },
            Change::Value { agent: consumer.clone(), to: last.value },
            Change::Demand { agent: consumer.clone(), to: last.demand },
        ];
        idle_changes.extend(first.inputs.first().map(|input| Change::Ratio {
            agent: producer.clone(),
            good: input.good.clone(),
            to: input.ratio,
        }));
        (2..)
            .zip(idle_changes)
            .for_each(|(round, change)| changed.add_change(round, change).unwrap());
        let [with, without] = [changed, Instance::new(network)].map(|instance| {
            let rounds = |probe: &mut probe::Probe<'_>| {
                let step = |_| (probe.step(), probe.messages(0).unwrap());
                (0..8).map(step).collect::<Vec<_>>()
            };
            probe::with_probe(&[instance], &Settings::default(), rounds).unwrap()
        });
        assert_eq!(with, without);
    }
}

#[test]
fn decommitment_leaves_no_dead_end_and_consumers_pay_the_costs() {
    let mut repaired = 0;
    for seed in 0..600 {
        let random = &mut Random::new(&[4, seed]);
        let recipe = Recipe { tied: seed % 2 == 0, ..Recipe::WIDE };
        let network = recipe.network(random);
        let instance = recipe.with_changes(random, network, seed as u32 % 3);
        let network = instance.last();
        repaired += check(network, &run(Method::Lbp, &instance)).unwrap().dead_ends.len();
        let outcome = run(Method::LbpD, &instance);
        let audit = check(network, &outcome).unwrap();
        assert!(audit.dead_ends.is_empty() && audit.budget_balanced, "seed {seed}");
        let trades = outcome.trades.iter();
        let costs: Money =
            trades.clone().map(|trade| network.price(trade.seller) * trade.units).sum();
        let final_trades = trades.filter(|trade| !network.is_producer(trade.buyer));
        assert_eq!(final_trades.map(|trade| trade.payment).sum::<Money>(), costs, "seed {seed}");
    }
    assert!(repaired > 20, "{repaired}");
}

#[test]
fn auctions_end_and_decommitment_leaves_no_dead_end() {
    let mut repaired = 0;
    for seed in 0..300 {
        let recipe = Recipe { ratio: 1, quantity: 5, tied: seed % 2 == 0, ..Recipe::WIDE };
        let network = recipe.network(&mut Random::new(&[5, seed]));
        let instance = Instance::new(network.clone()).with_seed(seed);
        let [plain, decommitted] = [Method::SampSb, Method::SampSbD].map(|m| run(m, &instance));
        assert!(plain.converged() && plain.bids == decommitted.bids);
        repaired += check(&network, &plain).unwrap().dead_ends.len();
        let audit = check(&network, &decommitted).unwrap();
        assert!(audit.dead_ends.is_empty() && audit.budget_balanced, "seed {seed}");
        assert!(decommitted.value <= optimum_value(&network).unwrap());

        let mut cut_short = Settings::default();
        cut_short.time_limit = Some(std::time::Duration::ZERO);
        check(&network, &solve(Method::SampSb, &instance, &cut_short).unwrap()).unwrap();
    }
    assert!(repaired > 20, "{repaired}");
}

#[test]
fn a_single_auction_clears_at_the_highest_losing_offer() {
    let producers = [Producer::new("P", "g", price("0.1"), 1)];
    let consumers =
        [("High", "1"), ("Low", "0.5")].map(|(n, v)| Consumer::new(n, "g", price(v), 1));
    let network = Network::new("one", &producers, &consumers).unwrap();
    let outcome = run(Method::SampSb, &network.clone().into());
    assert_eq!(network.agent_name(outcome.trades[0].buyer), "High");
    assert!((price("0.5")..=price("0.51")).contains(&outcome.trades[0].payment));
    // Only the two opening offers reach fewer than all three bidders.
    let bids = outcome.bids.unwrap();
    assert!((bids + 3 * bids - 5..=bids + 3 * bids - 3).contains(&outcome.messages));
}

#[test]
fn auctions_refuse_ratios_and_changes() {
    let refusal = solve(Method::SampSb, &bakery().into(), &Settings::default()).unwrap_err();
    assert!(refusal.to_string().contains("Oven needs 2 of \"flour\""), "{refusal}");
    let mut instance = Instance::new(bakery());
    instance.add_change(1, Change::RemoveProducer { agent: "Oven".into() }).unwrap();
    assert!(matches!(
        solve(Method::SampSbD, &instance, &Settings::default()),
        Err(SolveError::Refused(_))
    ));
}

#[test]
fn the_bakery_counts_its_messages_and_traces_its_rounds() {
    let mut rounds = Vec::new();
    let mut tracer = |trace: RoundTrace| rounds.push((trace.changed.len(), trace.value));
    let instance = bakery().into();
    let outcome =
        solve_traced(Method::Lbp, &instance, &Settings::default(), Some(&mut tracer)).unwrap();
    assert_eq!((outcome.value, outcome.rounds, outcome.messages), (price("3.6"), 3, 12));
    assert_eq!(rounds, [(2, Money::ZERO), (1, price("3.6")), (0, price("3.6"))]);
    // Two offers of the token, two returns and two notices of D, then three reports a round.
    assert_eq!(outcome.control_messages, 6 + 9);
    let mut coordinated = Settings::default();
    coordinated.stop = StopRule::Coordinator;
    assert_eq!(solve(Method::Lbp, &instance, &coordinated).unwrap().control_messages, 6 + 4);
}

#[test]
fn a_run_waits_for_a_late_change_and_counts_the_links_of_each_round() {
    let mut instance = Instance::new(bakery());
    instance
        .add_change(7, Change::AddConsumer(Consumer::new("Hotel", "bread", price("4"), 1)))
        .unwrap();
    let mut settings = Settings::default();
    settings.stop = StopRule::Coordinator;
    let outcome = solve(Method::Lbp, &instance, &settings).unwrap();
    // D is 2, so the polls are at odd rounds. The news reaches the mill in round 8.
    assert_eq!((outcome.rounds, outcome.messages, outcome.value), (9, 6 * 4 + 3 * 6, price("6.3")));
}

#[test]
fn impossible_changes_are_refused() {
    let mut instance = Instance::new(bakery());
    instance.add_change(2, Change::RemoveConsumer { agent: "Cafe".into() }).unwrap();
    let bin = Producer::new("Bin", "flour", Money::ZERO, 1).with_fixed_cost(price("-1"));
    for (round, change, cause) in [
        (3, Change::AddConsumer(Consumer::new("Cafe", "bread", price("1"), 1)), "cannot rejoin"),
        (3, Change::Demand { agent: "Cafe".into(), to: 1 }, "no consumer named \"Cafe\""),
        (3, Change::Value { agent: "Mill".into(), to: price("1") }, "no consumer named \"Mill\""),
        (3, Change::AddProducer(bin), "Bin's fixed_cost -1 must be from 0"),
        (3, Change::Ratio { agent: "Oven".into(), good: "flour".into(), to: 0 }, "above 0"),
        (1, Change::Capacity { agent: "Mill".into(), to: 1 }, "round 1 must be from 2"),
    ] {
        let refusal = instance.add_change(round, change).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
    assert_eq!(instance.changes().len(), 1);
}

#[test]
fn lonely_agents_and_hopeless_networks_are_solved() {
    let producers =
        [Producer::new("Idle", "x", price("-1"), 3), Producer::new("Dear", "y", price("9"), 3)];
    let consumers = [("Poor", "y"), ("Lost", "z")].map(|(n, g)| Consumer::new(n, g, price("1"), 2));
    for (producers, consumers) in [(&producers[..], &consumers[..]), (&producers, &[]), (&[], &[])]
    {
        let instance = Network::new("none", producers, consumers).unwrap().into();
        for &method in Method::ALL {
            let outcome = run(method, &instance);
            assert!(outcome.converged() && outcome.trades.is_empty(), "{method}");
        }
    }
}
