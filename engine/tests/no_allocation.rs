//! A round allocates nothing.

mod common;

use chainsum_engine::{Auditor, Instance, Kernel, Method, Network, Settings, probe, solve};

#[test]
fn more_rounds_allocate_nothing_more() {
    let cases = common::cases("static.jsonl");
    let (network, _) = cases.iter().find(|(_, case)| case["lbp"]["converged"] == false).unwrap();
    let instances = [Instance::new(network.clone())];
    for kernel in [Kernel::Auto, Kernel::Masks, Kernel::Factored, Kernel::Lanes] {
        let mut settings = Settings::default();
        settings.kernel = kernel;
        let bare_rounds = |probe: &mut probe::Probe<'_>| {
            allocation_counter::measure(|| (0..20).for_each(|_| probe.step())).count_total
        };
        assert_eq!(probe::with_probe(&instances, &settings, bare_rounds), Ok(0), "{kernel:?}");

        // Whole runs choose states and ask the stop rule too. The first fills the graph's caches.
        let [_, short, long] = [1, 1, 50].map(|rounds| {
            settings.max_rounds = Some(rounds);
            let run =
                || assert_eq!(solve(Method::Lbp, &instances[0], &settings).unwrap().rounds, rounds);
            allocation_counter::measure(run).count_total
        });
        assert!(short > 0 && short == long, "{kernel:?}: {short} and {long}");
    }
}

#[test]
fn the_audit_of_a_sweep_allocates_nothing() {
    let solved = |(network, _): (Network, _)| {
        let outcome = solve(Method::Lbp, &network.clone().into(), &Settings::default()).unwrap();
        (network, outcome)
    };
    let runs: Vec<_> = common::cases("static.jsonl").into_iter().map(solved).collect();
    let mut auditor = Auditor::default();
    let mut audit_all =
        || runs.iter().for_each(|(network, outcome)| auditor.check(network, outcome).unwrap());
    audit_all();
    assert_eq!(allocation_counter::measure(audit_all).count_total, 0);
}
