//! `mediated` is always feasible, never above the optimum or below its bound, and nearly optimal.

use std::time::Duration;

use crate::common::{Recipe, bakery, cases, money};
use chainsum_engine::{
    Change, Consumer, Ending, Instance, Method, Money, Network, Outcome, Producer, Random,
    RoundTrace, Settings, SolveError, check, optimum_value, solve, solve_traced,
};

const ONE: Money = Money::from_micros(Money::SCALE);
/// Large enough that the opening round seldom settles it.
const TANGLED: Recipe = Recipe { producers: 40, goods: 9, ..Recipe::WIDE };

fn settings(adjust: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    adjust(&mut settings);
    settings
}

/// Solves, and checks all that must hold of any outcome.
fn audited(instance: &Instance, settings: &Settings) -> Outcome {
    let outcome = solve(Method::Mediated, instance, settings).unwrap();
    let audit = check(instance.last(), &outcome).unwrap();
    assert!(audit.dead_ends.is_empty() && audit.budget_balanced, "{instance:?}");
    assert!(outcome.value >= Money::ZERO && outcome.bound.is_some(), "{instance:?}");
    outcome
}

/// The sum of values over the sum of optima, with value <= optimum <= bound checked for each.
fn efficiency(instances: impl Iterator<Item = (Instance, Money)>, settings: &Settings) -> f64 {
    let (mut values, mut optima) = (0.0, 0.0);
    for (instance, optimum) in instances {
        let outcome = audited(&instance, settings);
        assert!(outcome.value <= optimum && Some(optimum) <= outcome.bound, "{instance:?}");
        values += outcome.value.to_f64();
        optima += optimum.to_f64();
    }
    values / optima
}

fn drawn(recipe: Recipe, changes: u32, count: u64) -> impl Iterator<Item = (Instance, Money)> {
    (0..count).map(move |seed| {
        let (recipe, mut random) = (Recipe { tied: seed % 2 == 0, ..recipe }, Random::new(&[seed]));
        let network = recipe.network(&mut random);
        let instance = recipe.with_changes(&mut random, network, changes);
        let optimum = optimum_value(instance.last()).unwrap();
        (instance, optimum)
    })
}

/// The networks side by side, sharing nothing.
fn side_by_side(networks: &[Network]) -> Network {
    let (mut producers, mut consumers) = (Vec::new(), Vec::new());
    for (copy, network) in networks.iter().enumerate() {
        let rename = |name: &mut String| name.push_str(&format!("/{copy}"));
        for mut producer in network.producers() {
            rename(&mut producer.name);
            rename(&mut producer.output);
            producer.inputs.iter_mut().for_each(|input| rename(&mut input.good));
            producers.push(producer);
        }
        for mut consumer in network.consumers() {
            rename(&mut consumer.name);
            rename(&mut consumer.good);
            consumers.push(consumer);
        }
    }
    Network::new("side by side", &producers, &consumers).unwrap()
}

/// An instance whose run gets as far as max-sum and is never proven.
fn stubborn() -> Instance {
    let networks: Vec<_> = cases("static.jsonl").into_iter().map(|case| case.0).collect();
    side_by_side(&networks).into()
}

fn traced(instance: &Instance, settings: &Settings) -> (Outcome, Vec<RoundTrace>) {
    let mut trace = Vec::new();
    let mut tracer = |round| trace.push(round);
    let outcome = solve_traced(Method::Mediated, instance, settings, Some(&mut tracer)).unwrap();
    (outcome, trace)
}

#[test]
fn the_reference_cases_are_solved_with_and_without_ties() {
    for file in ["static.jsonl", "tied-prices.jsonl"] {
        let instances =
            cases(file).into_iter().map(|(n, case)| (n.into(), money(&case["optimum"])));
        assert!(efficiency(instances, &Settings::default()) >= 0.999, "{file}");
    }
}

/// The paper's draws, with costs of 1 to `choices` times `step`.
fn paper_draw(
    network: &Network,
    step: i64,
    choices: u64,
    random: &mut Random,
) -> (Instance, Money) {
    let (producers, mut terms) = (network.producer_count(), network.terms().clone());
    let inputs = terms.ratios.len() - (network.agent_count() - producers);
    loop {
        terms.prices[..producers]
            .fill_with(|| Money::from_micros(step * (1 + random.below(choices) as i64)));
        terms.quantities[..producers].fill_with(|| random.between(4, 5));
        terms.quantities[producers..].fill_with(|| random.between(2, 3));
        terms.ratios[..inputs].fill_with(|| random.between(1, 2));
        let network = network.with_terms(terms.clone()).unwrap();
        let optimum = optimum_value(&network).unwrap();
        if optimum > Money::ZERO {
            return (network.into(), optimum);
        }
    }
}

#[test]
fn the_benchmark_networks_are_solved_however_many_costs_are_equal() {
    let mut networks: Vec<_> = cases("static.jsonl").into_iter().map(|case| case.0).collect();
    networks.sort_by(|a, b| a.name().cmp(b.name()));
    networks.dedup_by(|a, b| a.name() == b.name());
    assert_eq!(networks.len(), 8);
    for (step, choices) in [(10, 100_000), (250_000, 3), (250_000, 2)] {
        for network in &networks {
            let draws =
                (0..2_000).map(|run| paper_draw(network, step, choices, &mut Random::new(&[run])));
            let efficiency = efficiency(draws, &Settings::default());
            println!("{} with {choices} costs: {efficiency:.5}", network.name());
            assert!(efficiency >= 0.999);
        }
    }
}

#[test]
fn random_networks_are_solved_with_and_without_changes() {
    let bulky = Recipe { producers: 14, quantity: 400, ratio: 9, ..Recipe::WIDE };
    for recipe in [Recipe::SMALL, Recipe::WIDE, TANGLED, bulky] {
        for changes in [0, 8] {
            assert!(efficiency(drawn(recipe, changes, 400), &Settings::default()) >= 0.999);
        }
    }
}

#[test]
fn any_damping_and_round_limit_give_a_sound_outcome() {
    for (damping, rounds) in [(0.0, 1), (0.5, 2), (0.0, 30), (0.999_999, 200)] {
        let limited = settings(|s| (s.damping, s.max_rounds) = (Some(damping), Some(rounds)));
        assert!(efficiency(drawn(TANGLED, 3, 100), &limited) > 0.5);
    }
}

#[test]
fn separate_parts_do_not_hold_each_other_back() {
    let optimum = cases("static.jsonl").iter().map(|(_, case)| money(&case["optimum"])).sum();
    assert!(efficiency([(stubborn(), optimum)].into_iter(), &Settings::default()) >= 0.999);
}

#[test]
fn a_run_stops_once_its_value_meets_its_bound() {
    let outcome = audited(&bakery().into(), &Settings::default());
    let optimum = "3.6".parse().unwrap();
    assert_eq!((outcome.value, outcome.bound, outcome.rounds), (optimum, Some(optimum), 1));
    assert!(outcome.converged());
}

#[test]
fn limits_end_a_run_with_the_best_so_far() {
    let instance = stubborn();
    let by_rounds = audited(&instance, &settings(|s| s.max_rounds = Some(20)));
    assert_eq!((by_rounds.ending, by_rounds.rounds), (Ending::RoundLimit, 20));
    let by_time = audited(&instance, &settings(|s| s.time_limit = Some(Duration::ZERO)));
    assert_eq!((by_time.ending, by_time.rounds), (Ending::TimeLimit, 1));
    assert!(Money::ZERO < by_time.value && by_time.value < by_rounds.value);
}

#[test]
fn a_run_never_ends_before_its_last_change() {
    let mut instance = Instance::new(bakery());
    instance.add_change(5_000_000, Change::Demand { agent: "Cafe".into(), to: 1 }).unwrap();
    for settings in [Settings::default(), settings(|s| s.max_rounds = Some(3))] {
        let outcome = audited(&instance, &settings);
        assert_eq!((outcome.value.micros(), outcome.rounds), (1_200_000, 5_000_000));
        assert!(outcome.messages < 100, "nobody speaks while there is nothing to settle");
    }
}

#[test]
fn a_change_at_any_moment_keeps_what_was_found() {
    let instance = stubborn();
    for round in [2, 20, 150, 400] {
        let mut changed = instance.clone();
        let idler = Producer::new("Idler", "nothing wanted", ONE, 1);
        changed.add_change(round, Change::AddProducer(idler)).unwrap();
        let (outcome, trace) = traced(&changed, &settings(|s| s.max_rounds = Some(round + 20)));
        check(changed.last(), &outcome).unwrap();
        assert!(trace.is_sorted_by_key(|line| line.value), "the value fell after round {round}");
    }
}

#[test]
fn the_trace_has_every_round_and_changes_nothing() {
    for (instance, _) in drawn(TANGLED, 4, 100) {
        let (outcome, trace) = traced(&instance, &Settings::default());
        assert_eq!(outcome, audited(&instance, &Settings::default()));
        assert!(trace.iter().map(|line| line.round).eq(1..=outcome.rounds));
        assert_eq!(trace.last().unwrap().value, outcome.value);
    }
}

#[test]
fn threads_change_nothing() {
    let networks: Vec<_> =
        (0..2_500).map(|seed| TANGLED.network(&mut Random::new(&[seed]))).collect();
    let instance = side_by_side(&networks).into();
    let limited = settings(|s| s.max_rounds = Some(24));
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| audited(&instance, &limited))
    };
    let alone = on(1);
    assert_eq!(alone, on(3));
    // A traced run never works ahead.
    assert_eq!(alone, traced(&instance, &limited).0);
}

#[test]
fn the_largest_numbers_neither_overflow_nor_hang() {
    for seed in 0..150 {
        let mut random = Random::new(&[seed]);
        let network = TANGLED.network(&mut random);
        let mut terms = network.terms().clone();
        let (quantity, ratio) = [(1_000_000, 1_000), (1_000, 1_000_000), (2, 2)][seed as usize % 3];
        for (price, units) in terms.prices.iter_mut().zip(&mut terms.quantities) {
            *units = (quantity >> random.below(3)).max(1);
            let scale = (125_000_000 / quantity) >> (10 * random.below(3));
            *price = *price * scale.max(1);
        }
        let inputs = terms.ratios.len() - network.consumers().len();
        terms.ratios[..inputs].fill_with(|| (ratio >> random.below(24)).max(1));
        audited(&network.with_terms(terms).unwrap().into(), &Settings::default());
    }
}

#[test]
fn a_chain_of_any_length_is_crossed_in_one_round() {
    let link = |n: u32| Producer::new(format!("P{n}"), format!("G{n}"), ONE, 3);
    let mut producers = vec![link(0)];
    producers.extend((1..20_000).map(|n| link(n).with_input(format!("G{}", n - 1), 1)));
    let consumers = [Consumer::new("C", "G19999", ONE * 20_001, 5)];
    let network = Network::new("chain", &producers, &consumers).unwrap();
    let outcome = audited(&network.into(), &Settings::default());
    assert_eq!((outcome.value, outcome.rounds), (ONE * 3, 1));
}

#[test]
fn too_many_inputs_are_refused_with_advice() {
    let mut assembler = Producer::new("", "kit", ONE, 1);
    for part in 0..2_000 {
        assembler = assembler.with_input(format!("part {part}"), 1);
    }
    let copy = |n| {
        let mut producer = assembler.clone();
        producer.name = format!("P{n}");
        producer
    };
    let network = Network::new("vast", &(0..3_000).map(copy).collect::<Vec<_>>(), &[]).unwrap();
    let result = solve(Method::Mediated, &network.into(), &Settings::default());
    assert!(matches!(result, Err(SolveError::Refused(advice)) if advice.contains("split")));
}
