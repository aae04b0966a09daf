//! `mediated` and `optimum` on the production model, and the improvement phase on hard networks.

use crate::common::{cases, money};
use crate::hard::{Works, bids, depots, orders};
use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{
    AgentId, Amount, Change, Consumer, Ending, Instance, Method, Money, Monitor, Network, Optimum,
    Outcome, Producer, Random, RoundTrace, Settings, check, has_positive_optimum, optimum_value,
    solve, solve_traced,
};

const TINY: Works = Works { producers: 4, goods: 3, quantity: 4, amounts: Works::FRACTIONS };
const MIDDLING: Works = Works { producers: 12, goods: 6, quantity: 30, amounts: Works::FRACTIONS };

fn effort(effort: u32) -> Settings {
    let mut settings = Settings::default();
    settings.effort = effort;
    settings
}

fn audited(method: Method, instance: &Instance, settings: &Settings) -> Outcome {
    let outcome = solve(method, instance, settings).unwrap();
    assert_eq!(check(instance.last(), &outcome).unwrap().dead_ends, []);
    outcome
}

/// Checks `mediated` against the optimum, and returns its value.
fn assert_bracketed(instance: &Instance, settings: &Settings, optimum: Money) -> Money {
    let outcome = audited(Method::Mediated, instance, settings);
    let is_sound =
        (Money::ZERO..=optimum).contains(&outcome.value) && outcome.bound >= Some(optimum);
    assert!(is_sound, "{optimum} {outcome:?} {instance:?}");
    outcome.value
}

/// Tries every combination of levels.
fn brute_force(network: &Network) -> Money {
    let (mut levels, mut best) = (vec![0; network.agent_count()], Money::ZERO);
    loop {
        let units =
            |(agent, amount): (AgentId, Amount)| amount.micros() * u64::from(levels[agent.index()]);
        let balances = |good| {
            let made: u64 = network.seller_amounts(good).map(units).sum();
            let used: u64 = network.buyer_amounts(good).map(units).sum();
            made == used || (made > used && network.allows_surplus(good))
        };
        let on = || network.agents().filter(|agent| levels[agent.index()] > 0);
        if on().all(|agent| levels[agent.index()] >= network.minimum(agent))
            && network.goods().all(balances)
        {
            let cost = |agent| {
                network.unit_cost(agent) * levels[agent.index()] + network.fixed_cost(agent)
            };
            best = best.max(-on().map(cost).sum::<Money>());
        }
        let has_room = |agent: &AgentId| levels[agent.index()] < network.quantity(*agent);
        let Some(agent) = network.agents().find(has_room) else { return best };
        levels[..agent.index()].fill(0);
        levels[agent.index()] += 1;
    }
}

#[test]
fn the_reference_cases_are_exact_for_the_optimum_and_nearly_so_for_mediated() {
    let (mut values, mut optima) = (Money::ZERO, Money::ZERO);
    for (network, case) in cases("production.jsonl") {
        let (instance, optimum) = (Instance::new(network), money(&case["optimum"]));
        let best = audited(Method::Optimum, &instance, &Settings::default());
        assert_eq!((best.value, best.ending), (optimum, Ending::Converged));
        values += assert_bracketed(&instance, &Settings::default(), optimum);
        optima += optimum;
    }
    assert!(values.to_f64() >= 0.999 * optima.to_f64(), "{values} of {optima}");
}

#[test]
fn both_agree_with_brute_force_under_ties_high_ratios_and_margins_of_a_millionth() {
    let mut gainful = 0;
    for seed in 0..2_000 {
        let amounts = if seed % 3 == 0 { Works::HIGH_RATIOS } else { Works::FRACTIONS };
        let random = &mut Random::new(&[seed]);
        let network = Works { amounts, ..TINY }.network(random);
        let optimum = brute_force(&network);
        gainful += u32::from(optimum > Money::ZERO);
        assert_eq!(optimum_value(&network), Ok(optimum), "{network:?}");
        assert_eq!(has_positive_optimum(&network), Ok(optimum > Money::ZERO));
        let start: Vec<_> = network.agents().map(|_| random.between(0, 9)).collect();
        let found = Optimum::find_from(&network, &start, &Settings::default()).unwrap();
        assert_eq!(found.proven(), Some(optimum), "{network:?}");
        assert_bracketed(&network.into(), &effort(seed as u32 % 2), optimum);
    }
    assert!(gainful > 500, "{gainful}");
}

#[test]
fn each_one_s_bound_holds_for_the_other_s_value_at_any_size_of_number() {
    let mut settings = effort(0);
    settings.work_limit = Some(3_000_000);
    let mut proven = 0;
    for seed in 0..150 {
        let quantity = [30, 5_000, 1_000_000_000][seed as usize % 3];
        let amounts = if seed % 4 == 0 { Works::HIGH_RATIOS } else { Works::FRACTIONS };
        let network = Works { quantity, amounts, ..MIDDLING }.network(&mut Random::new(&[seed]));
        let found =
            Optimum::find_from(&network, &vec![0; network.agent_count()], &settings).unwrap();
        assert_eq!(check(&network, &found.outcome(&network)).map(drop), Ok(()));
        let mediated = audited(Method::Mediated, &network.into(), &settings);
        assert!(mediated.value <= found.bound && Some(found.value) <= mediated.bound, "{seed}");
        proven += u32::from(found.proven().is_some());
    }
    assert!(proven >= 135, "{proven}");
}

#[test]
fn changes_may_come_at_any_round_and_every_round_is_traced() {
    for seed in 0..60 {
        let random = &mut Random::new(&[seed]);
        let mut instance = Instance::new(if seed % 4 == 0 {
            crate::common::bakery()
        } else {
            MIDDLING.network(random)
        });
        let agent = || instance.first().agent_name(AgentId::new(0)).to_owned();
        let good = instance.first().good_name(instance.first().goods().next().unwrap());
        let newcomer = Producer::new("New", good, Money::ZERO, 9).with_minimum(3);
        let changes = [
            Change::Cost { agent: agent(), to: Money::ZERO },
            Change::AddProducer(newcomer),
            Change::RemoveProducer { agent: agent() },
        ];
        let mut round = 1;
        for change in changes {
            round += random.between(0, 40);
            instance.add_change(round, change).unwrap();
        }
        assert_bracketed(&instance, &effort(0), optimum_value(instance.last()).unwrap());
        let mut trace = Vec::<RoundTrace>::new();
        let outcome = solve_traced(
            Method::Mediated,
            &instance,
            &effort(0),
            Some(&mut |round| trace.push(round)),
        );
        let outcome = outcome.unwrap();
        assert_eq!(outcome, audited(Method::Mediated, &instance, &effort(0)));
        assert!(trace.iter().map(|round| round.round).eq(1..=outcome.rounds), "{seed}");
    }
}

fn lanes(cost: &str, demand: u32) -> Network {
    let (cost, value) = (cost.parse().unwrap(), "9".parse().unwrap());
    let producers = [
        Producer::new("Well", "north", "2".parse().unwrap(), UNLIMITED),
        Producer::new("Down", "south", cost, UNLIMITED).with_input("north", 1),
        Producer::new("Up", "north", cost, UNLIMITED).with_input("south", 1),
    ];
    Network::new("lanes", &producers, &[Consumer::new("Town", "south", value, demand)]).unwrap()
}

#[test]
fn unlimited_lanes_carry_no_more_than_is_needed() {
    for (cost, value) in [("1", "240"), ("0", "280")] {
        for method in [Method::Mediated, Method::Optimum] {
            let network = lanes(cost, 40);
            let outcome = audited(method, &network.clone().into(), &Settings::default());
            assert_eq!(outcome.value.to_string(), value);
            assert_eq!(check(&network, &outcome).unwrap().levels, [40, 40, 0, 40], "{method}");
        }
    }
}

#[test]
fn a_value_without_limit_is_an_error_that_names_the_agents() {
    for method in [Method::Mediated, Method::Optimum] {
        let error = solve(method, &lanes("1", UNLIMITED).into(), &Settings::default()).unwrap_err();
        assert!(error.to_string().contains("no limit: Well, Down, Town"), "{error}");
    }
}

fn hard_networks() -> [Network; 3] {
    let random = &mut Random::new(&[3]);
    [orders(random, 24, 3), bids(random, 90, 24), depots(random, 6, 9)]
}

#[test]
fn effort_finds_the_optimum_where_the_relaxation_is_loose() {
    let mut gains = 0;
    for network in hard_networks() {
        let (optimum, instance) = (optimum_value(&network).unwrap(), network.into());
        gains += u32::from(assert_bracketed(&instance, &effort(0), optimum) < optimum);
        assert_eq!(assert_bracketed(&instance, &effort(1), optimum), optimum);
    }
    assert!(gains > 0);
}

#[test]
fn effort_gives_the_same_outcome_on_any_threads() {
    // Large enough for price rounds to be shared out, and cut short to be quick.
    let mut instance = Instance::new(orders(&mut Random::new(&[1]), 700, 30));
    let mut settings = effort(1);
    let lumpy = Producer::new("Lumpy", "g0", Money::ZERO, 9).with_minimum(3);
    instance.add_change(1, Change::AddProducer(lumpy)).unwrap();
    settings.max_rounds = Some(60);
    let [one, two] = [1, 2].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| audited(Method::Mediated, &instance, &settings))
    });
    assert_eq!(one, two);
}

#[test]
fn a_monitor_hears_of_progress_and_ends_a_run_with_the_best_so_far() {
    let instance = orders(&mut Random::new(&[1]), 80, 8).into();
    let without = audited(Method::Mediated, &instance, &effort(0));
    let (mut settings, monitor) = (effort(1_000), Monitor::default());
    settings.monitor = Some(monitor.clone());
    let mut tracer = |round: RoundTrace| {
        if round.value > without.value {
            monitor.stop();
        }
    };
    let outcome = solve_traced(Method::Mediated, &instance, &settings, Some(&mut tracer)).unwrap();
    assert_eq!(outcome.ending, Ending::Interrupted);
    assert!(outcome.value > without.value && outcome.messages > without.messages);
    assert!(check(instance.last(), &outcome).is_ok());
    assert!(monitor.standing().is_some_and(|standing| (0.0..0.1).contains(&standing.gap)));
}
