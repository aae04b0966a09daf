//! Every kernel computes the messages of equations 2 and 3, bit for bit.

use std::collections::BTreeMap;

use crate::common::Recipe;
use crate::literal::Literal;
use chainsum_engine::probe::{Message, census, reinforced, with_probe};
use chainsum_engine::*;

const KERNELS: [Kernel; 4] = [Kernel::Auto, Kernel::Masks, Kernel::Lanes, Kernel::BaselineLanes];
const PAPER: Recipe = Recipe { quantity: 5, ratio: 2, ..Recipe::WIDE };

fn settings(kernel: Kernel, damping: f64) -> Settings {
    let mut settings = Settings::default();
    (settings.kernel, settings.damping) = (kernel, Some(damping));
    settings
}

/// One round of some instances.
#[derive(Debug)]
struct Round {
    messages: Vec<Vec<Message>>,
    lane_bits: Option<u32>,
}

/// Ten rounds, or `None` if the kernel refuses the instances.
fn history(instances: &[Instance], settings: &Settings) -> Option<Vec<Round>> {
    history_of(10, instances, settings)
}

fn history_of(rounds: u32, instances: &[Instance], settings: &Settings) -> Option<Vec<Round>> {
    let record = |probe: &mut probe::Probe<'_>| {
        let round = |_| {
            probe.step();
            let messages = (0..instances.len()).map(|index| probe.messages(index).unwrap());
            Round { messages: messages.collect(), lane_bits: probe.lane_bits() }
        };
        (0..rounds).map(round).collect()
    };
    with_probe(instances, settings, record).ok()
}

fn assert_same(found: &[Round], expected: &[Round], case: &str) {
    for (round, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert_eq!(found.messages, expected.messages, "{case}, round {}", round + 1);
    }
}

fn with_prices(network: Network, price: impl Fn(i64) -> i64) -> Network {
    let mut terms = network.terms().clone();
    terms.prices.iter_mut().for_each(|old| *old = Money::from_micros(price(old.micros())));
    network.with_terms(terms).unwrap()
}

/// Prices on the grid of drawn ones, which lanes can scale down.
fn on_grid(network: Network) -> Network {
    with_prices(network, |micros| micros / 1000 * 10)
}

/// About the highest prices with which a run starts on narrow lanes.
fn at_the_brim(network: Network) -> Network {
    let scaled = |factor: i64| with_prices(network.clone(), |micros| micros * factor / 256 + 1);
    let is_narrow = |network: &Network| {
        let bits = with_probe(&[network.clone().into()], &Settings::default(), |p| p.lane_bits());
        bits == Ok(Some(32))
    };
    let factors = std::iter::successors(Some(4096), |factor| Some(factor * 3 / 4));
    factors.map(scaled).find(is_narrow).unwrap()
}

/// Shapes that are unrolled, short, of several tiles, and with few or many ratios.
const RECIPES: [Recipe; 9] = [
    Recipe { producers: 6, ..Recipe::WIDE },
    Recipe { producers: 8, tied: true, ..PAPER },
    Recipe { producers: 8, ..PAPER },
    Recipe { producers: 6, quantity: 3, ..PAPER },
    Recipe { producers: 6, quantity: 9, ..PAPER },
    Recipe { producers: 9, quantity: 7, ratio: 4, ..PAPER },
    Recipe { producers: 7, goods: 3, quantity: 70, ..PAPER },
    Recipe { producers: 7, goods: 3, quantity: 30, ratio: 7, tied: true },
    Recipe { producers: 7, goods: 3, quantity: 90, ratio: 30, tied: false },
];

/// Draws of one topology, or of several. Their prices suit narrow lanes, come near their limit,
/// or need wide ones.
fn case(random: &mut Random, recipe: Recipe, count: usize, is_mixed: bool) -> Vec<Instance> {
    let (network, size) = (recipe.network(random), random.index(5));
    let draw = |_| {
        let network =
            if is_mixed { recipe.network(random) } else { recipe.redraw(random, &network) };
        let network = match size {
            0 | 1 => on_grid(network),
            2 | 3 => at_the_brim(network),
            _ => with_prices(network, |micros| micros * 1000 + 1),
        };
        let changes = if is_mixed { random.between(0, 3) } else { 0 };
        recipe.with_changes(random, network, changes)
    };
    (0..count).map(draw).collect()
}

#[test]
fn kernels_agree_round_by_round_on_every_path() {
    let mut reached = BTreeMap::<_, u32>::new();
    for seed in 0..400 {
        let random = &mut Random::new(&[1, seed]);
        let (recipe, is_mixed) = (RECIPES[seed as usize % 9], seed / 9 % 2 == 1);
        let count = [8, 8, 5, 1][random.index(4)];
        let instances = case(random, recipe, count, is_mixed);
        let mut settings = settings(Kernel::Factored, [0.0, 0.0, 0.3, 0.9][random.index(4)]);
        settings.rules = Rules::ALL[random.index(2)];
        settings.loss = if seed % 4 == 3 { 0.3 } else { 0.0 };
        let expected = history(&instances, &settings).unwrap();
        for kernel in KERNELS.into_iter().filter(|&k| k != Kernel::Masks || recipe.quantity < 13) {
            settings.kernel = kernel;
            let Some(found) = history(&instances, &settings) else { continue };
            assert_same(&found, &expected, &format!("seed {seed} on {kernel:?}"));

            let (first, last) = (found[0].lane_bits, found[9].lane_bits);
            let messages = || found[9].messages.iter().flatten();
            let has_high_ratio = |instance: &Instance| {
                let network = instance.last();
                let is_used =
                    |agent| messages().any(|m| m.from == network.agent_name(agent) && m.chosen > 9);
                network
                    .agents()
                    .any(|agent| network.inputs(agent).any(|i| i.1 > 9) && is_used(agent))
            };
            let paths = [
                ("any", true),
                ("long curves", messages().any(|m| m.costs.iter().flatten().count() > 64)),
                ("high ratios", instances.iter().any(has_high_ratio)),
                ("mixed graphs", is_mixed && count > 1),
                ("one network", count == 1),
                ("overflow in mid-run", first != last),
            ];
            for (path, _) in paths.into_iter().filter(|path| path.1) {
                *reached.entry((format!("{kernel:?}"), last, path)).or_default() += 1;
            }
        }
    }
    println!("{reached:#?}");
    let times = |kernel: &str, bits, path| reached.get(&(kernel.to_owned(), bits, path)).copied();
    assert!(times("Masks", None, "any") > Some(100));
    for kernel in ["Auto", "Lanes", "BaselineLanes"] {
        assert_eq!(times(kernel, None, "any"), None, "{kernel} left the vector path");
        assert!(times(kernel, Some(64), "overflow in mid-run") >= Some(3), "{kernel}");
        for path in ["long curves", "high ratios", "mixed graphs", "one network"] {
            for bits in [32, 64] {
                assert!(
                    times(kernel, Some(bits), path) >= Some(3),
                    "{kernel}, {bits} bits, {path}"
                );
            }
        }
    }
}

#[test]
fn kernels_agree_on_pulled_messages() {
    for seed in 0..48 {
        let random = &mut Random::new(&[5, seed]);
        let (recipe, is_mixed) = (RECIPES[seed as usize % 8], seed / 8 % 2 == 1);
        let mut instances = case(random, recipe, [8, 5, 1][seed as usize % 3], is_mixed);
        if is_mixed && recipe.quantity < 13 {
            instances[0] = recipe.loopy_network(random).into();
        }
        let instances: Vec<_> =
            instances.into_iter().map(|one| one.with_seed(random.word())).collect();
        let mut settings = reinforced(&settings(Kernel::Factored, [0.25, 0.0][random.index(2)]));
        settings.loss = [0.0, 0.3][random.index(2)];
        let expected = history_of(60, &instances, &settings).unwrap();
        for kernel in KERNELS.into_iter().filter(|&k| k != Kernel::Masks || recipe.quantity < 6) {
            settings.kernel = kernel;
            let Some(found) = history_of(60, &instances, &settings) else { continue };
            assert_same(&found, &expected, &format!("seed {seed} on {kernel:?}"));
            assert_eq!(found[59].lane_bits.is_some(), kernel != Kernel::Masks, "seed {seed}");
        }
    }
}

#[test]
fn packs_give_the_outcomes_of_single_runs_of_lbp_r() {
    let mut reached = [0; 5];
    for seed in 0..18 {
        let random = &mut Random::new(&[6, seed]);
        let recipe = RECIPES[seed as usize % 6];
        let network = recipe.loopy_network(random);
        let mut instances: Vec<_> =
            (0..14).map(|_| recipe.redraw(random, &network).into()).collect();
        instances
            .extend((0..4).map(|changes| recipe.with_changes(random, network.clone(), changes)));
        instances.extend(case(random, recipe, 4, true));
        let instances: Vec<_> =
            instances.into_iter().map(|one| one.with_seed(random.word())).collect();
        let instances: Vec<_> = instances.iter().collect();
        // Under heavy loss runs last long, and their pulls outgrow narrow lanes.
        let mut settings = Settings::default().with_loss([0.0, 0.3, 0.97][seed as usize / 6]);
        settings.max_rounds = (seed % 4 == 0).then_some(45);
        let ways = census(&instances, &reinforced(&settings)).unwrap();
        assert_eq!(ways.alone + ways.resting + ways.circling, 0, "seed {seed}");
        let ways = [ways.narrow, ways.wide, ways.pooled, ways.widened, ways.regrouped];
        reached = std::array::from_fn(|way| reached[way] + ways[way]);
        for (instance, outcome) in
            instances.iter().zip(solve_many(Method::LbpR, &instances, &settings))
        {
            for kernel in [Kernel::Factored, Kernel::Lanes] {
                let alone = solve(Method::LbpR, instance, &settings.clone().with_kernel(kernel));
                assert_eq!(outcome, alone, "seed {seed}, {kernel:?}");
            }
            assert!(check(instance.last(), &outcome.unwrap()).unwrap().dead_ends.is_empty());
        }
    }
    assert!(reached.iter().all(|&runs| runs > 3), "{reached:?}");
}

#[test]
fn long_curves_agree_with_masks() {
    let recipe = Recipe { producers: 4, goods: 3, quantity: 70, ratio: 2, tied: false };
    for seed in 0..20 {
        let instances = [recipe.network(&mut Random::new(&[4, seed])).into()];
        let [factored, masks] =
            [Kernel::Factored, Kernel::Masks].map(|k| history(&instances, &settings(k, 0.0)));
        assert_same(&factored.unwrap(), &masks.unwrap(), &format!("seed {seed}"));
    }
}

#[test]
fn kernels_agree_with_the_literal_equations_through_changes() {
    let mut compared = 0;
    for seed in 0..150 {
        let random = &mut Random::new(&[2, seed]);
        let recipe = match seed % 3 {
            0 => Recipe { producers: 4, goods: 3, ..Recipe::WIDE },
            _ => Recipe { tied: seed % 3 == 1, ..Recipe::SMALL },
        };
        let network = on_grid(recipe.network(random));
        let instance = recipe.with_changes(random, network, seed as u32 % 5);
        let damping = [0.0, 0.5][seed as usize % 2];
        let kernels = [Kernel::Factored, Kernel::Masks, Kernel::Lanes];
        let rules = Rules::ALL[seed as usize / 75];
        let histories = kernels.map(|kernel| {
            let mut settings = settings(kernel, damping);
            settings.rules = rules;
            history(std::slice::from_ref(&instance), &settings)
        });

        let mut literal = Literal::default();
        let mut so_far = Instance::new(instance.first().clone());
        for round in 1..=10 {
            for (_, change) in instance.changes().iter().filter(|change| change.0 == round) {
                so_far.add_change(round, change.clone()).unwrap();
            }
            literal.set_network(so_far.last(), rules);
            literal.step(damping);
            let choices = literal.choices();
            for messages in histories.iter().flatten().map(|h| &h[round as usize - 1].messages[0]) {
                let mut present = 0;
                for Message { from, to, costs, chosen, .. } in messages {
                    let costs: Vec<_> = costs.iter().map(|cost| cost.map(Money::micros)).collect();
                    let key = (from.clone(), to.clone());
                    present += usize::from(literal.messages.contains_key(&key));
                    let expected = literal.messages.get(&key).cloned().unwrap_or(vec![Some(0)]);
                    assert_eq!(costs, expected, "seed {seed}, round {round}, {key:?}");
                    assert_eq!(*chosen, choices.get(&key).copied().unwrap_or(0), "seed {seed}");
                }
                assert_eq!(present, literal.messages.len());
                compared += 1;
            }
        }
    }
    assert!(compared > 3800, "{compared}");
}

#[test]
fn packs_give_the_outcomes_of_single_runs_on_every_path() {
    let (mut unconverged, mut reached) = (0, [0; 7]);
    for seed in 0..160 {
        let random = &mut Random::new(&[3, seed]);
        let recipe = RECIPES[seed as usize % 9];
        let count = if recipe.quantity < 13 { 20 } else { 6 };
        let mut instances = case(random, recipe, count, false);
        // Some share the graph of those, and some gain or lose agents.
        for index in 0..count / 2 {
            let changes = random.between(1, 3);
            instances.push(recipe.with_changes(random, instances[index].first().clone(), changes));
        }
        instances.extend(case(random, recipe, count / 2, true));
        let instances: Vec<_> =
            instances.into_iter().map(|one| one.with_seed(random.word())).collect();

        let mut settings = settings(Kernel::Auto, if seed % 5 == 0 { 0.4 } else { 0.0 });
        (settings.stop, settings.rules) =
            (StopRule::ALL[random.index(3)], Rules::ALL[random.index(2)]);
        (settings.restart, settings.max_rounds) = (random.below(3) == 0, Some(60));
        settings.loss = if seed % 6 == 1 { 0.25 } else { 0.0 };
        let method = if seed % 7 < 4 { Method::Lbp } else { Method::LbpD };
        let instances: Vec<_> = instances.iter().collect();
        let together = solve_many(method, &instances, &settings);
        let ways = census(&instances, &settings).unwrap();
        assert_eq!(ways.alone, 0, "seed {seed}");
        let ways = [
            ways.narrow,
            ways.wide,
            ways.pooled,
            ways.widened,
            ways.regrouped,
            ways.circling,
            ways.resting,
        ];
        reached = std::array::from_fn(|way| reached[way] + ways[way]);

        for (instance, outcome) in instances.iter().zip(together) {
            for kernel in [Kernel::Factored, Kernel::Lanes] {
                settings.kernel = kernel;
                assert_eq!(outcome, solve(method, instance, &settings), "seed {seed}, {kernel:?}");
            }
            unconverged += u32::from(!outcome.unwrap().converged());
        }
    }
    println!("narrow, wide, pooled, widened, regrouped, circling, resting: {reached:?}");
    assert!(unconverged > 10 && reached.iter().all(|&runs| runs > 5), "{unconverged} {reached:?}");
}

#[test]
fn a_run_that_goes_round_in_circles_ends_as_if_it_had_gone_on() {
    let cases = crate::common::cases("static.jsonl");
    let restless = cases.iter().filter(|(_, case)| case["lbp"]["converged"] == false);
    let draw = |((network, _), run): (&(Network, _), i64)| {
        let nudged = with_prices(network.clone(), |micros| micros + micros % 997 * run * 10);
        Instance::new(nudged).with_seed(run as u64 + 1)
    };
    let instances: Vec<_> = restless.cycle().zip(0..60).map(draw).collect();
    let instances: Vec<_> = instances.iter().collect();
    for (&stop, &rules) in StopRule::ALL
        .iter()
        .zip(Rules::ALL.iter().cycle())
        .chain([(&StopRule::Detector, &Rules::Inferred)])
    {
        let mut settings = Settings::default();
        (settings.stop, settings.rules, settings.max_rounds) = (stop, rules, Some(120));
        let circling = census(&instances, &settings).unwrap().circling;
        assert_eq!(circling > 0, stop != StopRule::Coordinator, "{stop:?}");
        for (instance, outcome) in
            instances.iter().zip(solve_many(Method::Lbp, &instances, &settings))
        {
            assert_eq!(outcome, solve(Method::Lbp, instance, &settings), "{stop:?}, {rules:?}");
        }
    }
}

/// Each tier needs the tier below twice over, so messages double as they travel.
fn doubling_chain(tiers: usize, cost: Money) -> Instance {
    let mut producers = vec![Producer::new("P0", "G0", cost, 2)];
    for tier in 1..=tiers {
        let below = format!("G{}", tier - 1);
        for half in ["A", "B"] {
            let part = Producer::new(format!("P{half}{tier}"), format!("{half}{tier}"), cost, 1);
            producers.push(part.with_input(&below, 1));
        }
        let whole = Producer::new(format!("P{tier}"), format!("G{tier}"), cost, 2);
        producers.push(whole.with_input(format!("A{tier}"), 1).with_input(format!("B{tier}"), 1));
    }
    let consumer = Consumer::new("C", format!("G{tiers}"), cost, 1);
    Network::new("doubling", &producers, &[consumer]).unwrap().into()
}

#[test]
fn a_run_goes_on_in_wider_numbers_as_its_messages_grow() {
    let instances = [doubling_chain(34, Money::from_micros(1_000_001))];
    let lanes = settings(Kernel::Lanes, 0.0);
    let step = |probe: &mut probe::Probe<'_>| {
        let round = |_| {
            probe.step();
            probe.lane_bits()
        };
        (0..80).map(round).collect::<Vec<_>>()
    };
    let mut bits = with_probe(&instances, &lanes, step).unwrap();
    bits.dedup();
    assert_eq!(bits, [Some(32), Some(64), None]);

    let traced = |settings: &Settings| {
        let mut rounds = Vec::new();
        let mut tracer = |round| rounds.push(round);
        (solve_traced(Method::Lbp, &instances[0], settings, Some(&mut tracer)).unwrap(), rounds)
    };
    let expected = traced(&settings(Kernel::Factored, 0.0));
    assert!(expected.0.converged());
    assert_eq!(traced(&lanes), expected);
    assert_eq!(solve_many(Method::Lbp, &[&instances[0]], &lanes), [Ok(expected.0)]);
}

#[test]
fn messages_beyond_64_bits_end_the_run_as_diverged() {
    let instance = doubling_chain(60, Money::from_micros(1_000_001));
    for kernel in KERNELS {
        let outcome = solve(Method::Lbp, &instance, &settings(kernel, 0.0)).unwrap();
        assert_eq!((outcome.ending, outcome.trades.len()), (Ending::Diverged, 0));
    }
}

fn suppliers(count: i64, buyers: i64) -> Instance {
    let supplier =
        |index| Producer::new(format!("S{index}"), "part", Money::from_micros(1000 + index), 5);
    let producers: Vec<_> = (0..count).map(supplier).collect();
    let buyer = |index| {
        Consumer::new(format!("Plant{index}"), "part", Money::from_micros(1_000_000 - index), 20)
    };
    let consumers: Vec<_> = (0..buyers).map(buyer).collect();
    Network::new("wide", &producers, &consumers).unwrap().into()
}

#[test]
fn auto_solves_200_suppliers_and_masks_gives_their_states() {
    let outcome = solve(Method::Lbp, &suppliers(200, 1), &Settings::default()).unwrap();
    assert_eq!(outcome.value.micros(), 20 * 1_000_000 - 5 * (1000 + 1001 + 1002 + 1003));
    let refusal =
        solve(Method::Lbp, &suppliers(200, 1), &settings(Kernel::Masks, 0.0)).unwrap_err();
    assert!(refusal.to_string().starts_with("Plant0 has about 1.19e28 states"), "{refusal}");
}

#[test]
fn threads_change_no_message_of_a_large_network() {
    let instances = [suppliers(100, 40)];
    let on_threads = |threads, kernel, is_pulled| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let plain = settings(kernel, 0.5);
        let pulled = reinforced(&plain.clone().with_loss(0.2));
        let (rounds, settings) = if is_pulled { (34, pulled) } else { (10, plain) };
        pool.install(|| history_of(rounds, &instances, &settings).unwrap())
    };
    for is_pulled in [false, true] {
        let expected = on_threads(1, Kernel::Factored, is_pulled);
        for kernel in [Kernel::Factored, Kernel::Lanes] {
            assert_same(&on_threads(3, kernel, is_pulled), &expected, &format!("{kernel:?}"));
        }
    }
}
