//! Methods of a user's own.

use chainsum::engine::{
    Algorithm, Instance, Method, Money, Outcome, Scope, Settings, SolveError, solve,
};
use chainsum::results::Shard;
use chainsum::results::archive::Archive;
use chainsum::{Methods, Plan, Silent, replay_with, sweep};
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
