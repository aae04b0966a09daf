//! What holds for `greedy`, `chainme` and `rb-lbp`.

use crate::common::{Recipe, bakery, cases, is_forest};
use chainsum_engine::*;

fn run(method: Method, network: &Network) -> Outcome {
    solve(method, &network.clone().into(), &Settings::default()).unwrap()
}

#[test]
fn chainme_and_rb_lbp_are_exact_on_single_unit_trees() {
    let recipe = Recipe { quantity: 1, ratio: 1, ..Recipe::WIDE };
    let networks = (0..).map(|seed| recipe.network(&mut Random::new(&[21, seed])));
    let gainful = networks
        .filter(|network| is_forest(network) && optimum_value(network).unwrap() > Money::ZERO);
    for network in gainful.take(400) {
        for method in [Method::Chainme, Method::RbLbp] {
            let outcome = run(method, &network);
            assert_eq!(outcome.value, optimum_value(&network).unwrap(), "{method}: {network:?}");
            assert!(outcome.converged());
        }
    }
}

#[test]
fn the_baselines_leave_no_dead_end_on_any_network() {
    let (mut found, mut best) = ([Money::ZERO; 3], Money::ZERO);
    for seed in 0..300 {
        let recipe = Recipe { ratio: 1, quantity: 4, tied: seed % 2 == 0, ..Recipe::WIDE };
        let network = recipe.network(&mut Random::new(&[22, seed]));
        let mut settings = Settings::default();
        settings.damping = (seed % 3 == 0).then_some(0.5);
        let optimum = optimum_value(&network).unwrap();
        for (method, found) in
            [Method::Greedy, Method::Chainme, Method::RbLbp].iter().zip(&mut found)
        {
            let outcome = solve(*method, &network.clone().into(), &settings).unwrap();
            assert!(check(&network, &outcome).unwrap().dead_ends.is_empty(), "{method} {seed}");
            assert!(outcome.value <= optimum);
            *found += outcome.value;
        }
        best += optimum;
    }
    // Doing nothing would be feasible too.
    assert!(found.iter().all(|&found| found * 2 > best), "{found:?} of {best}");
}

#[test]
fn rb_lbp_pairs_copies_that_could_be_paired_either_way() {
    let price = |text: &str| text.parse().unwrap();
    let (seller, buyer) =
        (Producer::new("P", "g", price("1"), 2), Consumer::new("C", "g", price("3"), 2));
    let network = Network::new("pairs", &[seller], &[buyer]).unwrap();
    assert_eq!(run(Method::RbLbp, &network).value, price("4"));
}

#[test]
fn greedy_is_feasible_in_the_production_model() {
    let mut gains = 0;
    for (network, _) in cases("production.jsonl") {
        let outcome = run(Method::Greedy, &network);
        check(&network, &outcome).unwrap();
        assert!(outcome.value >= Money::ZERO);
        gains += usize::from(outcome.value > Money::ZERO);
    }
    assert!(gains >= 30, "{gains}");
}

#[test]
fn greedy_takes_the_best_chain_even_where_it_blocks_two_others() {
    let price = |text: &str| text.parse().unwrap();
    let free = |name: &str, good: &str| Producer::new(name, good, Money::ZERO, 1);
    let both = free("Both", "c").with_input("a", 1).with_input("b", 1);
    let consumers = [("A", "a", "2"), ("B", "b", "2"), ("C", "c", "3")]
        .map(|(name, good, value)| Consumer::new(name, good, price(value), 1));
    let network =
        Network::new("trap", &[free("P", "a"), free("Q", "b"), both], &consumers).unwrap();
    assert_eq!(run(Method::Greedy, &network).value, price("3"));
    assert_eq!(run(Method::Chainme, &network).value, price("4"));
}

#[test]
fn on_off_methods_refuse_ratios_by_name() {
    for method in [Method::Chainme, Method::RbLbp] {
        let refusal = solve(method, &bakery().into(), &Settings::default()).unwrap_err();
        assert!(refusal.to_string().contains("Oven needs 2 of \"flour\""), "{refusal}");
    }
}

#[test]
fn every_method_is_held_to_its_scope_and_heeds_a_monitor() {
    let (plain, monitor) = (Recipe { ratio: 1, ..Recipe::WIDE }, Monitor::default());
    let mut networks = (0..100).map(|seed| plain.network(&mut Random::new(&[23, seed])));
    let is_busy = |network: &Network| run(Method::Greedy, network).rounds > 1;
    let busy = Instance::new(networks.find(is_busy).unwrap());
    let mut changing = busy.clone();
    let agent = busy.first().agent_name(AgentId::new(0)).to_owned();
    changing.add_change(1, Change::Capacity { agent, to: 1 }).unwrap();
    monitor.stop();
    let stopped = Settings::default().with_monitor(monitor);
    for &method in Method::ALL {
        let takes = |instance: &Instance| {
            let [one, many] = [
                solve(method, instance, &Settings::default()),
                solve_many(method, &[instance], &Settings::default()).remove(0),
            ];
            assert_eq!(one, many, "{method}");
            one.is_ok()
        };
        assert_eq!(takes(&changing), method.scope().changes, "{method}");
        assert_eq!(takes(&bakery().into()), method.scope().ratios, "{method}");
        // These two may have proven their answer before they first look.
        if !matches!(method, Method::Mediated | Method::Optimum) {
            assert_eq!(
                solve(method, &busy, &stopped).unwrap().ending,
                Ending::Interrupted,
                "{method}"
            );
        }
    }
}
