//! Effort, and optima that are hard to prove.

use chainsum::engine::{Money, Outcome, Random};
use chainsum::results::archive::{ChunkBuilder, Manifest};
use chainsum::results::{Record, Shard};
use chainsum::{Plan, Silent, sweep};

use crate::Desk;

/// Orders that each take some of every good, of which there is enough for a quarter.
fn knapsack(orders: u32, goods: u32) -> String {
    let (mut random, mut table) =
        (Random::new(&[2]), "name,role,good,inputs,price,quantity\n".to_owned());
    for good in 0..goods {
        table += &format!("S{good},producer,g{good},,0,{}\n", 125 * orders);
    }
    for order in 0..orders {
        let needs: Vec<_> = (0..goods).map(|_| random.between(1, 1000)).collect();
        let value = needs.iter().sum::<u32>() + random.between(0, 2000);
        let inputs: Vec<_> =
            (0..).zip(needs).map(|(good, need)| format!("g{good}:{need}")).collect();
        table += &format!("A{order},producer,kit{order},{},0,1\n", inputs.join(" | "));
        table += &format!("C{order},consumer,kit{order},,{value},1\n");
    }
    table
}

#[test]
fn solve_tells_of_a_better_plan_and_effort_finds_it() {
    let desk = Desk::new();
    desk.write("k.csv", knapsack(28, 4));
    let plain = desk.json("solve k.csv --effort 0");
    assert!(
        plain["value"].as_f64() < plain["better"].as_f64() && plain["better"] == plain["optimum"]
    );
    assert!(desk.run("solve k.csv --effort 0").contains("a better plan exists: --method optimum"));
    assert_eq!(desk.json("solve k.csv --method optimum")["value"], plain["better"]);
    let improved = desk.json("solve k.csv --threads 1");
    assert_eq!((&improved["value"], improved.get("better")), (&plain["better"], None));
    assert_eq!(improved, desk.json("solve k.csv --threads 2"));
    assert_eq!(improved["trades"], desk.json("solve k.csv --effort 1")["trades"]);
    desk.says(
        0,
        "solve simple --seed 1 --method lbp --effort 3",
        &["the effort has no effect on lbp"],
    );
}

#[test]
fn an_optimum_that_is_out_of_reach_does_not_fail_the_solve() {
    let desk = Desk::new();
    desk.write("k.csv", knapsack(60, 6));
    let line = "solve k.csv --effort 0 --max-rounds 30 --optimum-time-limit 0";
    assert!(desk.run(line).contains("the optimum is not proven: the time limit came first"));
    let cut_short = desk.json("solve k.csv --method optimum --time-limit 0");
    assert!(
        cut_short["optimum"].is_null() && cut_short["bound"].as_f64() > cut_short["value"].as_f64()
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_best_plan_so_far() {
    use std::io::Read;
    use std::process::{Command, Stdio};

    // A child inherits an ignored signal, as in a background job, but not a handler.
    drop(ctrlc::set_handler(|| std::process::exit(130)));
    let desk = Desk::new();
    desk.write("k.csv", knapsack(200, 10));
    let mut command = desk.command("solve k.csv --effort 100 --format json --trace /dev/stderr");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The trace begins once Ctrl-C is caught.
    child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let solution: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success() && solution["ending"] == "interrupted");
    assert!(solution["value"].as_f64() > Some(0.0));
}

#[test]
fn sweeps_over_ties_and_large_quantities_prove_every_optimum() {
    let desk = Desk::new();
    desk.write(
        "mix.csv",
        "name,role,good,inputs,price,quantity\nRaw0,producer,g0,,1.9,80000\n\
         Raw1,producer,g1,,0.9,90000\nLine0,producer,p0,g0:6 | g1:2,1,100000\n\
         Shop0,consumer,p0,,24,100000\nLine1,producer,p1,g0:3 | g1:6,1,100000\n\
         Shop1,consumer,p1,,17,100000\n",
    );
    desk.write("mix.toml", "runs = 4\nnetworks = ['mix.csv']\nmethods = ['mediated']\n");
    desk.run("sweep mix.toml --out mix");
    assert!(
        desk.rows("mix").iter().all(|row| row["optimum"] == 130_663.4 && row["value"] == 130_663.4)
    );
    desk.write(
        "large.toml",
        "runs = 200\nnetworks = ['two-cons']\nmethods = ['optimum']\n[grid]\n\
         capacity = ['50000-100000']\ndemand = ['20000-50000']\nratio = ['1-6']\n",
    );
    desk.run("sweep large.toml --out large");
    let group = &desk.json("summary large")["groups"][0];
    assert!(group["runs"] == 200 && group["unproven"] == 0 && group["converged"] == 1.0);
}

#[test]
fn a_run_whose_optimum_is_not_proven_is_counted_apart() {
    let desk = Desk::new();
    desk.write("p.toml", "runs = 2\nnetworks = ['simple']\nmethods = ['mediated']\n");
    let (plan, writer) =
        Plan::load(&desk.path("p.toml")).unwrap().open(&desk.path("runs"), Shard::WHOLE).unwrap();
    let mut chunk = ChunkBuilder::new(plan.manifest(), writer.missing().next().unwrap());
    for (value, optimum) in [(3, Some(4)), (1, None)] {
        let mut outcome = Outcome::default();
        outcome.value = Money::from_micros(value);
        chunk.push_optimum(optimum.map(Money::from_micros));
        chunk.push(0, &Record::new(Ok(&outcome)));
    }
    writer.store(&chunk.finish()).unwrap();
    drop(writer);
    let group = &desk.json("summary runs")["groups"][0];
    assert!(group["runs"] == 2 && group["unproven"] == 1 && group["efficiency"] == 0.75);
    assert!(desk.run("summary runs").contains("leave out the unproven runs"));
    assert!(desk.rows("runs")[1]["optimum"].is_null());
}

#[test]
fn an_archive_keeps_the_effort_that_it_was_begun_with() {
    let desk = Desk::new();
    desk.write("k.csv", knapsack(28, 4));
    let plan = |runs| format!("runs = {runs}\nnetworks = ['k.csv']\nmethods = ['mediated']\n");
    desk.write("p.toml", plan(1));
    let mut design = Plan::load(&desk.path("p.toml")).unwrap().design().clone();
    design.groups[0].solvers[0].effort = None;
    let earlier = Plan::from_manifest(Manifest::new(design, Shard::WHOLE)).unwrap();
    sweep(&earlier, &desk.path("old"), Shard::WHOLE, &Silent).unwrap();
    assert!(!desk.read("old/archive.json").contains("effort"));

    desk.run("sweep p.toml --out new");
    desk.write("p.toml", plan(2));
    desk.says(0, "sweep p.toml --out old", &["goes on at effort 0"]);
    let [plain, improved] =
        [0, 1].map(|effort| desk.json(&format!("solve k.csv --effort {effort}")));
    assert_ne!(plain["value"], improved["value"]);
    assert_eq!(desk.rows("old")[1]["value"].as_f64(), plain["value"].as_f64());
    assert_eq!(desk.json("replay old 1")["messages"], plain["messages"]);
    assert_eq!(desk.json("replay new 0")["value"], improved["value"]);
}
