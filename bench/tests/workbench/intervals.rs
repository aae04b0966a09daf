//! The 95% intervals hold the truth, over many seeded experiments.

use chainsum::results::archive::Archive;
use chainsum::results::{Estimate, Shard, Summary};
use chainsum::{Plan, Silent, sweep};

const EXPERIMENTS: u64 = 75;

/// On `bigger`, `lbp` rarely loses, but then much. On `layered` it rarely gains. For each: its
/// efficiency, and its paired differences to the optimum in efficiency and in value.
fn experiment(network: &str, seed: u64, runs: u64) -> [Estimate; 3] {
    let text = format!(
        "seed = {seed}\nruns = {runs}\nnetworks = ['{network}']\nmethods = ['lbp', 'optimum']\n\
         [grid]\nagents = [24]"
    );
    let (plan, folder) = (Plan::parse(&text, "p.toml", ".".as_ref()), tempfile::tempdir().unwrap());
    sweep(&plan.unwrap(), folder.path(), Shard::WHOLE, &Silent).unwrap();
    let summary = Summary::new(&Archive::open(folder.path()).unwrap(), &["method"]).unwrap();
    let paired = &summary.differences[0].tally;
    [summary.lines[0].tally.efficiency(), paired.efficiency(), paired.value()].map(Option::unwrap)
}

fn assert_cover(network: &str, runs: u64, runs_for_truth: u64) {
    let (truths, mut covered) = (experiment(network, 0, runs_for_truth), [0; 3]);
    for seed in 1..=EXPERIMENTS {
        for (figure, estimate) in experiment(network, seed, runs).into_iter().enumerate() {
            let (low, high) = estimate.interval.unwrap();
            assert!(low < high, "{estimate:?}");
            covered[figure] += u64::from((low..=high).contains(&truths[figure].value));
        }
    }
    assert!(covered.iter().all(|covered| 100 * covered >= 92 * EXPERIMENTS), "{covered:?}");
}

#[test]
fn they_cover_rare_large_losses() {
    assert_cover("bigger", 100, 8000);
}

#[test]
fn they_cover_in_small_samples() {
    assert_cover("two-cons", 30, 8000);
}

#[test]
fn they_cover_rare_gains() {
    assert_cover("layered", 20, 1000);
}

#[test]
fn with_many_runs_they_are_little_wider_than_the_normal_curves() {
    for Estimate { interval, error, .. } in experiment("bigger", 1, 4000) {
        let (low, high) = interval.unwrap();
        assert!(
            (1.0..1.3).contains(&((high - low) / (2.0 * 1.96 * error))),
            "{low} {high} {error}"
        );
    }
}
