//! Methods of a user's own.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use chainsum::engine::{
    AgentId, Algorithm, Instance, Method, Money, Outcome, Parameter, Scope, Settings, SolveError,
    Trade, solve,
};
use chainsum::results::Shard;
use chainsum::results::archive::Archive;
use chainsum::{ErrorKind, Methods, Plan, Progress, Silent, SolveOptions, replay_with, sweep};
use serde_json::Value;

use crate::Desk;

const PLAN: &str =
    "runs = 60\nnetworks = ['layered']\nmethods = ['mine', 'greedy']\n[grid]\nagents = [20]";

/// `greedy`, with something done to its answer.
struct Mine(fn(&Instance, &mut Outcome));

impl Algorithm for Mine {
    fn name(&self) -> &str {
        "mine"
    }

    fn scope(&self) -> Scope {
        Scope::ANY.without_changes()
    }

    fn solve(&self, instance: &Instance, settings: &Settings) -> Result<Outcome, SolveError> {
        let mut outcome = solve(Method::Greedy, instance, settings)?;
        self.0(instance, &mut outcome);
        Ok(outcome)
    }
}

/// The rows of `mine`, and those of `greedy`.
fn rows_of(desk: &Desk, mine: Mine) -> (Vec<Value>, Vec<Value>) {
    let methods = Methods::default().with(mine);
    let plan = Plan::parse_with(PLAN, "p.toml", ".".as_ref(), &methods).unwrap();
    sweep(&plan, &desk.path("runs"), Shard::WHOLE, &Silent).unwrap();
    desk.rows("runs").into_iter().partition(|row| row["method"] == "mine")
}

#[test]
fn it_gets_the_same_instances_and_its_archive_opens_without_it() {
    let desk = Desk::new();
    let (mine, greedy) = rows_of(&desk, Mine(|_, _| ()));
    assert_eq!(mine.len(), 60);
    assert!(mine.iter().zip(&greedy).all(|(a, b)| a["value"] == b["value"] && a["status"] == "ok"));
    assert!(desk.run("summary runs").contains("mine"));
    desk.run("report runs --out page.html");
    desk.run(&format!("replay runs {}", greedy[3]["id"]));
    desk.says(2, &format!("replay runs {}", mine[3]["id"]), &["\"mine\"", "Methods"]);
    let (archive, id) = (Archive::open(&desk.path("runs")).unwrap(), mine[3]["id"].as_u64());
    let again = replay_with(&archive, id.unwrap(), &Methods::default().with(Mine(|_, _| ())));
    assert_eq!(again.unwrap().method_name(), "mine");
}

#[test]
fn a_cheat_is_caught_in_every_row() {
    let cheats: [fn(&Instance, &mut Outcome); 4] = [
        |_, outcome| outcome.value += Money::from_micros(1),
        |_, outcome| outcome.bound = Some(outcome.value - Money::from_micros(1)),
        |instance, outcome| {
            let network = instance.last();
            let served =
                |agent| if network.is_producer(agent) { 0 } else { network.quantity(agent) };
            *outcome =
                Outcome::from_levels(network, &network.agents().map(served).collect::<Vec<_>>());
        },
        |instance, outcome| {
            let network = instance.last();
            *outcome = Outcome::from_levels(network, &vec![u32::MAX; network.agent_count()]);
        },
    ];
    for cheat in cheats {
        let (mine, greedy) = rows_of(&Desk::new(), Mine(cheat));
        let is_caught =
            |row: &Value| row["reason"].as_str().is_some_and(|text| text.contains("wrong answer"));
        assert!(mine.iter().all(|row| row["status"] == "failed" && is_caught(row)), "{}", mine[0]);
        assert!(greedy.iter().all(|row| row["status"] == "ok"));
    }
}

#[test]
fn a_panic_fails_only_its_own_row() {
    let (mine, _) =
        rows_of(&Desk::new(), Mine(|instance, _| assert!(instance.seed() % 4 > 0, "unlucky")));
    let failed = mine.iter().filter(|row| row["reason"] == "mine panicked: unlucky").count();
    assert!((5..30).contains(&failed), "{failed}");
    assert_eq!(mine.iter().filter(|row| row["status"] == "ok").count(), 60 - failed);
}

#[test]
fn cells_beyond_its_scope_are_left_out() {
    let methods = Methods::default().with(Mine(|_, _| ()));
    let text = format!("{PLAN}\nchanges = ['0', '1']");
    let plan = Plan::parse_with(&text, "p.toml", ".".as_ref(), &methods).unwrap();
    assert!(plan.notices().iter().any(|notice| notice.contains("mine takes no changes")));
}

type Solve = dyn Fn(&Instance, &Settings) -> Result<Outcome, SolveError> + Send + Sync;

/// A method `mine` with the parameter `noise`, and a version.
pub struct Custom(pub &'static str, pub Box<Solve>);

impl Algorithm for Custom {
    fn name(&self) -> &str {
        "mine"
    }

    fn parameters(&self) -> Vec<String> {
        vec!["noise".to_owned(), "damping".to_owned()]
    }

    fn version(&self) -> Option<String> {
        Some(self.0.to_owned())
    }

    fn solve(&self, instance: &Instance, settings: &Settings) -> Result<Outcome, SolveError> {
        self.1(instance, settings)
    }
}

pub fn plan_with(text: &str, mine: Custom) -> Result<Plan, chainsum::Error> {
    Plan::parse_with(text, "p.toml", ".".as_ref(), &Methods::default().with(mine))
}

/// `lbp`, told only by its trades, and with its parameter as a figure.
pub fn wrapped_lbp() -> Custom {
    Custom(
        "1",
        Box::new(|instance, settings| {
            let mut trades = solve(Method::Lbp, instance, settings)?.trades;
            trades.reverse();
            let noise = settings.parameter("noise")?.unwrap_or(f64::NAN);
            Ok(Outcome::from_trades(instance.last(), &trades).with_figure("heard noise", noise))
        }),
    )
}

/// Keeps the notices, and stops the sweep once a flag is set.
#[derive(Default)]
pub struct Listener(pub Mutex<Vec<String>>, pub std::sync::Arc<AtomicBool>);

impl Progress for Listener {
    fn notice(&self, message: &str) {
        self.0.lock().unwrap().push(message.to_owned());
    }

    fn should_stop(&self) -> bool {
        self.1.load(Relaxed)
    }
}

#[test]
fn lbp_told_by_its_trades_has_its_value_in_every_row_dead_ends_and_all() {
    let text = "runs = 60\nnetworks = ['greedy-bad', 'layered']\nmethods = ['lbp', 'mine']\n\
                [grid]\nagents = [20]\nchanges = ['0', '2']\ndamping = [0.0, 0.5]";
    let desk = Desk::new();
    sweep(&plan_with(text, wrapped_lbp()).unwrap(), &desk.path("runs"), Shard::WHOLE, &Silent)
        .unwrap();
    let (mine, lbp): (Vec<_>, Vec<_>) =
        desk.rows("runs").into_iter().partition(|row| row["method"] == "mine");
    assert!(mine.iter().zip(&lbp).all(|(a, b)| a["value"] == b["value"] && a["status"] == "ok"));
    assert!(mine.iter().any(|row| row["class"] == "negative"));
}

#[test]
fn trades_are_joined_paid_and_checked_in_any_network() {
    let load = |name: &str| {
        chainsum::dataset::load(name, crate::repository()).unwrap().complete().unwrap()
    };
    for network in ["examples/bakery.toml", "examples/refinery.toml"].map(load) {
        let best = solve(Method::Optimum, &network.clone().into(), &Settings::default()).unwrap();
        let halves = best.trades.iter().flat_map(|trade| {
            let one = 1.into();
            let rest = chainsum::engine::Amount::from_micros(trade.amount().micros() - 1_000_000);
            [one, rest].map(|part| Trade::of_amount(trade.seller, trade.buyer, trade.good, part))
        });
        let again = Outcome::from_trades(&network, &halves.collect::<Vec<_>>());
        assert_eq!((&again.trades, again.value), (&best.trades, best.value));
        let Trade { seller, buyer, good, .. } = best.trades[0];
        for (from, to) in
            [(seller, buyer), (buyer, seller), (AgentId::new(network.agent_count() - 1), seller)]
        {
            let absurd = Outcome::from_trades(&network, &[Trade::new(from, to, good, u32::MAX)]);
            assert!(chainsum::engine::check(&network, &absurd).is_err());
        }
    }
}

#[test]
fn its_parameters_are_axes_and_its_figures_are_columns() {
    let text = "runs = 20\nnetworks = ['two-cons']\n\
                methods = ['mine', 'lbp', { name = 'calm', method = 'mine', noise = 0 }]\n\
                grid = { noise = [0.25, 1] }";
    let desk = Desk::new();
    sweep(&plan_with(text, wrapped_lbp()).unwrap(), &desk.path("runs"), Shard::WHOLE, &Silent)
        .unwrap();
    let rows = desk.rows("runs");
    let noises: Vec<_> = rows[..4].iter().map(|row| row["noise"].as_f64()).collect();
    assert_eq!((rows.len(), noises), (80, vec![Some(0.25), Some(1.0), None, Some(0.0)]));
    assert!(rows.iter().all(|row| row["heard noise"] == row["noise"]));
    let summary = desk.json("summary runs");
    let first = &summary["groups"][0];
    assert!(first["heard noise"] == 0.25 && first["heard noise_median"] == 0.25, "{first}");
    let pair = |line: &Value| format!("{} {} {}", line["method"], line["noise"], line["baseline"]);
    let pairs: Vec<_> = summary["differences"].as_array().unwrap().iter().map(pair).collect();
    assert_eq!(
        pairs.join(", ").replace('"', ""),
        "lbp 0.25 mine, lbp 1.0 mine, calm 0.25 mine, calm 1.0 mine, calm 0.0 lbp"
    );
    desk.run("export runs --out runs.parquet");
    desk.run("report runs --figures figures");
    assert!(desk.read("figures/heard-noise-by-noise.svg").contains("mean heard noise"));

    for (old, new, cause) in [
        ("noise = [", "nois = [", "did you mean \"noise\""),
        ("0.25, 1", "1.0, 1", "noise has \"1\" twice"),
        ("0.25, 1", "0.25, 'low'", "all numbers, all text or all flags"),
        ("0.25, 1", "inf", "finite"),
        ("method = 'mine'", "method = 'lbp'", "unknown key \"noise\" in a variant of lbp"),
    ] {
        let refusal = plan_with(&text.replace(old, new), wrapped_lbp()).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_figure_that_would_hide_a_column_or_has_no_end_fails_its_row() {
    for (name, figure, reason) in
        [("value", 1.0, "already have a column"), ("gap", f64::INFINITY, "give NaN")]
    {
        let mine =
            Custom("1", Box::new(move |_, _| Ok(Outcome::default().with_figure(name, figure))));
        let (desk, plan) =
            (Desk::new(), plan_with("runs = 1\nnetworks = 'simple'\nmethods = 'mine'", mine));
        sweep(&plan.unwrap(), &desk.path("runs"), Shard::WHOLE, &Silent).unwrap();
        assert!(desk.rows("runs")[0]["reason"].as_str().unwrap().contains(reason));
    }
}

#[test]
fn solve_runs_it_directly() {
    let template = chainsum::dataset::load("simple", ".".as_ref()).unwrap();
    let settings = Settings::default().with_parameter("noise", Parameter::Number(0.5));
    let options =
        SolveOptions::default().with_seed(1).with_settings(settings).with_own_method(wrapped_lbp());
    let solution = chainsum::solve(&template, &options, None).unwrap();
    assert_eq!((solution.method_name(), solution.efficiency()), ("mine", Some(1.0)));
    assert_eq!(Vec::from_iter(solution.outcome.figures()), [("heard noise", 0.5)]);
}

/// Waits to be stopped.
fn hang(settings: &Settings) {
    while !settings.monitor.as_ref().unwrap().is_stopped() {
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn a_run_that_passes_its_limit_fails_and_is_reported_at_once() {
    let hangs_at_noise_1 = |_: &Instance, settings: &Settings| {
        (settings.parameter("noise")? == Some(1)).then(|| hang(settings));
        Ok(Outcome::default())
    };
    let text =
        "runs = 1\nrun_limit = 1\nnetworks = 'simple'\nmethods = 'mine'\ngrid.noise = [1, 0]";
    let (desk, listener) = (Desk::new(), Listener::default());
    let plan = plan_with(text, Custom("1", Box::new(hangs_at_noise_1))).unwrap();
    sweep(&plan, &desk.path("runs"), Shard::WHOLE, &listener).unwrap();
    let rows = desk.rows("runs");
    assert!(rows[0]["reason"] == "mine passed the run_limit of 1 s" && rows[1]["status"] == "ok");
    assert!(listener.0.lock().unwrap()[0].contains("the sweep goes on: mine passed"));
}

#[test]
fn a_stop_leaves_a_deaf_method_behind_and_keeps_the_runs_that_were_finished() {
    let (desk, listener) = (Desk::new(), Listener::default());
    let (stop, calls) = (listener.1.clone(), std::sync::Arc::new(Mutex::new(0)));
    let counted = calls.clone();
    let deaf_in_its_fourth_run = move |instance: &Instance, settings: &Settings| {
        *counted.lock().unwrap() += 1;
        if *counted.lock().unwrap() == 4 {
            stop.store(true, Relaxed);
            std::thread::sleep(Duration::MAX);
        }
        // So slow that each run is a batch.
        std::thread::sleep(Duration::from_millis(26));
        Ok(wrapped_lbp().1(instance, settings)?.with_curve(vec![Money::from_micros(7)]))
    };
    let text = "runs = 6\ncurves = true\nnetworks = 'simple'\nmethods = ['mine', 'lbp']";
    let plan = plan_with(text, Custom("1", Box::new(deaf_in_its_fourth_run))).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let stopped = pool.install(|| sweep(&plan, &desk.path("runs"), Shard::WHOLE, &listener));
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(desk.rows("runs --partial").len(), 2 * 3);
    sweep(&plan, &desk.path("runs"), Shard::WHOLE, &Silent).unwrap();
    assert_eq!(*calls.lock().unwrap(), 4 + 3);
    sweep(&plan, &desk.path("fresh"), Shard::WHOLE, &Silent).unwrap();
    desk.assert_same_results("runs", "fresh");
}
