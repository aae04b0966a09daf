//! Figures that would mislead a researcher who published them.

use std::collections::HashSet;

use chainsum::engine::{Algorithm, Instance, Method, Outcome, Settings, SolveError, solve};
use chainsum::results::Shard;
use chainsum::{Methods, Plan, Silent, sweep};

use crate::Desk;

const SINGLE_UNITS: &str = "capacity = ['1']\ndemand = ['1']\nratio = ['1']";

/// Sweeps `layered` into `runs`.
fn sweep_layered(desk: &Desk, runs: u32, methods: &str, grid: &str) {
    let plan =
        format!("runs = {runs}\nnetworks = ['layered']\nmethods = [{methods}]\n[grid]\n{grid}");
    desk.write("p.toml", plan);
    desk.run("sweep p.toml --out runs");
}

fn report(desk: &Desk) -> String {
    desk.run("report runs --out page.html");
    desk.read("page.html")
}

fn warnings(desk: &Desk, line: &str) -> String {
    String::from_utf8(desk.exits(0, line).stderr).unwrap()
}

/// `lbp-d`, except that it fails wherever that gains nothing.
struct Survivor;

impl Algorithm for Survivor {
    fn name(&self) -> &str {
        "survivor"
    }

    fn solve(&self, instance: &Instance, settings: &Settings) -> Result<Outcome, SolveError> {
        let outcome = solve(Method::LbpD, instance, settings)?;
        if outcome.trades.is_empty() { Err(SolveError::Failed("none".into())) } else { Ok(outcome) }
    }
}

#[test]
fn a_method_gains_nothing_by_failing_where_it_does_badly() {
    let (desk, methods) = (Desk::new(), Methods::default().with(Survivor));
    let text = "runs = 100\nnetworks = ['layered']\nmethods = ['lbp-d', 'survivor']\n\
                [grid]\nagents = [20]";
    let plan = Plan::parse_with(text, "p.toml", ".".as_ref(), &methods).unwrap();
    sweep(&plan, &desk.path("runs"), Shard::WHOLE, &Silent).unwrap();
    let summary = desk.json("summary runs");
    let (honest, survivor) = (&summary["groups"][0], &summary["groups"][1]);
    let failed = survivor["failed"].as_u64().unwrap();
    assert!((20..90).contains(&failed), "{failed}");
    for figure in ["efficiency", "low", "high", "zero", "optimal", "value", "efficiency_median"] {
        assert_eq!(survivor[figure], honest[figure], "{figure}");
    }
    assert_eq!(summary["differences"][0]["runs"], 100);
    assert!(desk.run("summary runs").contains("counts as value 0"));
    let page = report(&desk);
    assert!(page.contains(&format!("survivor ({failed} failed)")));
    let captions = page.matches(&format!("({failed} failed)\n</text>")).count();
    assert_eq!(captions, page.matches("<svg").count());
}

#[test]
fn groups_that_pool_different_cells_get_a_notice() {
    let desk = Desk::new();
    sweep_layered(&desk, 3, "'samp-sb-d', 'greedy'", "agents = [12]\nratio = ['1', '1-3']");
    let cause = "\"greedy\" has cells with ratio 1-3, and \"samp-sb-d\" has none";
    desk.says(0, "summary runs --by method", &["pool different cells", cause]);
    desk.says(0, "summary runs --by ratio", &["pool different cells"]);
    assert_eq!(warnings(&desk, "summary runs"), "");
    let page = report(&desk);
    assert!(page.contains("pool different cells") && page.contains("cannot run: 1 of the cells"));
}

#[test]
fn a_report_has_a_line_for_each_setting_and_the_plan_with_its_warnings() {
    let desk = Desk::new();
    let grid = format!("agents = [12, 20]\ndamping = [0.0, 0.5]\n{SINGLE_UNITS}");
    sweep_layered(&desk, 3, "'lbp-d', 'chainme', 'mediated'", &grid);
    let page = report(&desk);
    let by_agents = page.split("<h2>").find(|part| part.starts_with("By agents")).unwrap();
    assert_eq!(by_agents.matches("class=\"key\"").count(), 6);
    assert!(
        by_agents.contains("chainme, damping 0.0") && by_agents.contains("chainme, damping 0.5")
    );
    assert!(
        page.contains(">capacity</td><td class=\"label\">1<") && page.contains("1, for mediated")
    );
    assert!(page.contains("lbp-d can stop while its messages are still moving"));
}

#[test]
fn no_two_lines_of_a_plot_have_the_same_mark() {
    let desk = Desk::new();
    let limits: Vec<_> = (1..=26).collect();
    sweep_layered(&desk, 2, "'lbp', 'lbp-d'", &format!("agents = [12]\nmax_rounds = {limits:?}"));
    let page = report(&desk);
    let by_network = page.split("<h2>").find(|part| part.starts_with("By network")).unwrap();
    let distinct_marks = |key: &str| {
        let marks = key.split("<b style").skip(1).map(|mark| mark.split_once("</b>").unwrap().0);
        marks.collect::<HashSet<_>>().len()
    };
    let keys = by_network.lines().filter(|line| line.contains("class=\"key\""));
    assert_eq!(keys.map(distinct_marks).collect::<Vec<_>>(), [50, 2]);
    assert!(by_network.contains("<circle") && by_network.contains("<polygon"));
}

#[test]
fn replay_gives_the_command_that_solves_a_saved_row_alike() {
    let single = format!("agents = [80]\ndamping = [0.1]\n{SINGLE_UNITS}");
    let changing = "agents = [12]\nchanges = ['2']\nrules = ['inferred']\nrestart = [true]\n\
                    effort = [0]\nmax_rounds = [40]";
    for (methods, grid) in [("'rb-lbp', 'samp-sb-d'", &*single), ("'lbp', 'mediated'", changing)] {
        let desk = Desk::new();
        sweep_layered(&desk, 2, methods, grid);
        for row in desk.rows("runs") {
            let said = warnings(&desk, &format!("replay runs {} --save row.toml", row["id"]));
            let command = said.split_once("to solve it again: chainsum ").unwrap().1;
            let again = desk.json(command.trim());
            assert_eq!(again["value"].as_f64(), row["value"].as_f64(), "{command}");
            assert_eq!(again["messages"], row["messages"], "{command}");
        }
    }
    let line = "solve two-cons --seed 7 --method rb-lbp --save drawn.toml";
    Desk::new().says(0, line, &["add --seed 7"]);
}

#[test]
fn an_undamped_baseline_that_does_not_converge_gets_a_hint() {
    let desk = Desk::new();
    let line = "solve many-cons --seed 1 --method chainme";
    desk.says(0, line, &["did not converge without damping", "--damping 0.3"]);
    assert_eq!(warnings(&desk, &format!("{line} --damping 0.3")), "");
    assert_eq!(warnings(&desk, "solve simple --seed 1 --method chainme"), "");
    sweep_layered(&desk, 3, "'chainme'", "agents = [40]\nratio = ['1']");
    desk.says(0, "summary runs", &["chainme did not converge", "damping = [0.3]"]);
}

#[test]
fn our_own_table_runs_each_method_at_the_settings_that_it_names() {
    let desk = Desk::new();
    desk.run("reproduce --tables mediated --runs 10 --out tables --archives kept");
    let table = desk.read("tables/mediated.csv");
    let cell = |key: &str| {
        let line = table.lines().find_map(|line| line.strip_prefix(&format!("mediated,{key},")));
        let fields: Vec<_> = line.unwrap().split(',').collect();
        (fields[0].parse::<f64>().unwrap(), fields[7])
    };
    let (efficiency, settings) = cell("many-cons,chainme/no-ratios,efficiency");
    assert!(efficiency > 0.8 && settings == "damping 0.3", "{efficiency}");
    let (control_messages, settings) = cell("bigger,mediated/static,control_messages");
    assert!(control_messages > 0.0 && settings == "effort 0");
    assert!(desk.read("kept/static/archive.json").contains("\"effort\": 0"));
}

#[test]
fn an_archive_of_our_own_table_at_the_defaults_goes_on_and_says_so() {
    let desk = Desk::new();
    let networks = chainsum::dataset::BUILT_IN_NAMES;
    desk.write(
        "p.toml",
        format!(
            "runs = 1\nnetworks = {networks:?}\nmethods = ['greedy', 'chainme', 'rb-lbp']\n\
             [grid]\nratio = ['1']"
        ),
    );
    desk.run("sweep p.toml --out kept/no-ratios-baselines");
    let line = "reproduce --tables mediated --runs 2 --out tables --archives kept";
    desk.says(0, line, &["no-ratios-baselines goes on with the settings"]);
    assert!(!desk.read("tables/mediated.csv").contains("damping"));
}
