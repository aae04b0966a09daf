"""Methods of a user's own."""

import copy
import json
import pickle
import runpy
import traceback
import warnings
from pathlib import Path

import pytest

import chainsum
from chainsum import Answer, ChainsumWarning, InputError

PLAN = {"runs": 40, "networks": ["layered"], "methods": ["mine", "lbp-d"], "grid": {"agents": [20]}}


def borrowed(network):
    solution = chainsum.solve(network, "greedy", optimum=False)
    return {agent.name: agent.level for agent in solution.agents}


def rows_of(function, **options):
    chainsum.sweep(PLAN, "runs", methods={"mine": function}, **options)
    return [row for row in chainsum.load("runs").to_pylist() if row["method"] == "mine"]


def test_a_function_gets_the_instances_of_the_other_methods():
    plan = {**PLAN, "methods": ["mine", "greedy"]}
    chainsum.sweep(plan, "runs", methods={"mine": borrowed})
    rows = chainsum.load("runs").to_pylist()
    values = {
        name: [row["value"] for row in rows if row["method"] == name] for name in plan["methods"]
    }
    assert values["mine"] == values["greedy"]
    assert sum(values["mine"]) > 0


def test_traffic_and_seeds_are_kept():
    rows = rows_of(
        lambda network, seed: Answer({}, rounds=3, messages=seed % 1000, converged=False)
    )
    assert {(row["rounds"], row["converged"]) for row in rows} == {(3, False)}
    assert len({row["messages"] for row in rows}) > 30


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda network: {network["consumers"][0]["name"]: 1}, "mine gave a wrong answer"),
        (lambda network: 1 / 0, "mine raised ZeroDivisionError"),
        (lambda network: [1, 2], "mine returned list, not levels by name"),
        (lambda network: {"Nobody": 1}, 'a level to "Nobody", which is no agent'),
        (lambda network: {"P1": 0.5}, "gave 0.5 as the level of P1"),
        (lambda network: None, "mine returned NoneType, not levels by name"),
        (lambda network: Answer(trades=[("P1", "P2")]), "not (seller, buyer, good, units)"),
        (lambda network: Answer(trades=[("P1", "P1", "tin", 1)]), "but P1 does not make it"),
        (lambda network: Answer(trades=[("P1", "P2", "tin", -1)]), "must be from 0"),
        (lambda network: Answer(curve=[float("nan")]), "nan as a value of its curve"),
        (lambda network: Answer(figures={"size": "large"}), "must be a number"),
        (lambda network: Answer(figures={"agents": 1}), 'already have a column "agents"'),
        (lambda network: {"P1": -1}, "gave -1 as the level of P1"),
        (lambda network: {"P1": float("nan")}, "gave nan as the level of P1"),
    ],
)
def test_a_bad_answer_is_a_failed_row_with_its_reason(function, reason):
    with pytest.warns(ChainsumWarning, match="no result"):
        rows = rows_of(function)
    assert len(rows) == PLAN["runs"]
    assert all(row["status"] == "failed" and reason in row["reason"] for row in rows)


def test_an_archive_opens_without_the_function_and_replay_asks_for_it(cli):
    row = rows_of(borrowed)[7]
    assert "mine" in cli("summary", "runs").decode()
    with pytest.raises(InputError, match="methods="):
        chainsum.replay("runs", row["id"])
    again = chainsum.replay("runs", row["id"], methods={"mine": borrowed})
    assert (again.method, again.value) == ("mine", row["value"])


def test_a_replayed_network_is_its_name_and_its_dict():
    chainsum.sweep({"runs": 9, "networks": ["bigger"], "methods": ["lbp"]}, "runs")
    row = pickle.loads(pickle.dumps(chainsum.replay("runs", 7)))
    assert row.network == "bigger"
    assert dict(row.network) == row.instance
    assert row.network["producers"] == row.instance["producers"]
    assert chainsum.solve(row.network, "lbp").value == row.value


def test_a_built_in_name_is_not_free():
    with pytest.raises(InputError, match="already a method"):
        chainsum.sweep(PLAN, "runs", methods={"lbp": borrowed, "mine": borrowed})


def wrapped_lbp(network, history, seed, damping, stop):
    first, changes = history
    found = chainsum.solve(
        first, "lbp", changes=changes, seed=seed, damping=damping, stop=stop, optimum=False
    )
    assert found.instance == network
    traffic = found.rounds, found.messages, found.converged
    return Answer({}, *traffic, trades=found.trades, numbers=found.numbers)


def test_lbp_wrapped_as_an_own_method_gives_its_rows():
    grid = {"changes": ["0", "3"], "damping": [0.0, 0.5], "stop": "settled"}
    plan = {"runs": 15, "networks": ["greedy-bad"], "methods": ["lbp", "mine"], "grid": grid}
    chainsum.sweep(plan, "runs", methods={"mine": wrapped_lbp})
    rows = chainsum.load("runs").to_pandas().groupby("method")
    columns = ["value", "rounds", "messages", "numbers", "converged", "status"]
    ours, mine = (rows.get_group(name)[columns].to_numpy().tolist() for name in plan["methods"])
    assert ours == mine
    assert min(mine)[0] < 0


def test_a_function_gets_a_generator_its_settings_and_its_parameters_with_their_types():
    seen, draws = set(), set()

    def mine(network, rng, noise, depth, loss, mode="plain", damping=0.25, max_rounds=7):
        seen.add((noise, type(noise), depth, type(depth), mode, loss, damping, max_rounds))
        draws.add(rng.random())
        return {}

    grid = {"noise": [1, 0.5], "depth": 2, "mode": "bold", "damping": 0.1}
    plan = {"runs": 5, "networks": ["simple"], "methods": ["mine"], "grid": grid}
    chainsum.sweep(plan, "runs", methods={"mine": mine})
    assert seen == {(noise, float, 2, int, "bold", None, 0.1, 7) for noise in (1, 0.5)}
    assert len(draws) == 5
    types = chainsum.load("runs").select(["noise", "depth", "mode"]).schema.types
    assert [str(kind) for kind in types] == ["double", "int64", "string"]
    del grid["depth"]
    with pytest.raises(InputError, match="mine gets no value for its parameter depth"):
        chainsum.sweep(plan, "other", methods={"mine": mine})


def test_solve_runs_a_function_on_this_thread_and_keeps_its_traceback(bakery):
    def mine(network, sacks, damping):
        trades = [("Mill", "Oven", "flour", 6 / sacks), ("Oven", "Cafe", "bread", 2)]
        return Answer(trades=trades, curve=[0, 1.6], figures={"damping seen": damping})

    found = chainsum.solve(bakery, mine, sacks=1, damping=0.5, trace="trace.jsonl")
    assert (found.method, found.value, found.optimum, found.rounds) == ("mine", 1.6, 3.6, 2)
    assert (found.dead_ends, found.figures) == ((("Oven", "flour", 2),), {"damping seen": 0.5})
    assert len(Path("trace.jsonl").read_text().splitlines()) == 2
    with pytest.raises(ZeroDivisionError) as caught:
        chainsum.solve(bakery, mine, sacks=0)
    assert traceback.extract_tb(caught.tb)[-1].name == "mine"
    with pytest.raises(chainsum.ChainsumError, match="Oven needs 4 of flour and has 3"):
        chainsum.solve(bakery, mine, sacks=2)
    for method in (mine, "lbp"):
        with pytest.raises(TypeError, match="sack"):
            chainsum.solve(bakery, method, sack=1)


def test_an_answer_is_still_a_tuple_of_four():
    answer = Answer({"Mill": 1}, 2, curve=[1.5])
    assert (tuple(answer), answer._fields[-1]) == (({"Mill": 1}, 2, 0, True), "converged")
    for same in (pickle.loads(pickle.dumps(answer)), copy.copy(answer), answer._replace(rounds=2)):
        assert (same, same.curve, type(same)) == (answer, [1.5], Answer)
    assert Answer._make([{}, 1, 2, False]).trades is None


def test_the_example_makes_a_papers_figures_and_tables(root, capsys):
    example = runpy.run_path(root / "examples/own_method.py")
    plan = example["PLAN"]
    example["main"]({**plan, "runs": 2, "grid": {**plan["grid"], "agents": [10, 14]}})
    assert "| damped chainme | 0.2 | cheapest-chain |" in capsys.readouterr().out
    assert "seconds [95\\%]" in Path("table.tex").read_text()
    figures = {path.stem for path in Path("figures").iterdir()}
    assert {"seconds-by-agents", "best_round-by-noise", "anytime-layered-agents-14"} <= figures


def test_a_function_takes_required_levels_and_no_places(root):
    def idle(network):
        return {}

    network = {
        "producers": [{"name": "Works", "output": "pan", "cost": 2, "capacity": 9}],
        "consumers": [{"name": "Shop", "good": "pan", "demand": 5, "required": True}],
    }
    with pytest.warns(ChainsumWarning, match="this plan has more shortfall"):
        found = chainsum.solve(network, method=idle)
    assert (found.shortfall, found.efficiency) == (5, None)
    with pytest.raises(chainsum.InputError, match="idle cannot take places, periods"):
        chainsum.solve(root / "examples/pans.toml", method=idle)
    assert found.unmet[0].why == "no limit is reached, so a better plan may meet it"


def test_a_crash_and_an_unmet_demand_lose_to_a_dear_plan():
    network = {
        "producers": [
            {"name": name, "output": "pan", "cost": cost, "capacity": 9}
            for name, cost in [("Cheap", 2), ("Dear", 6)]
        ],
        "consumers": [{"name": "Shop", "good": "pan", "demand": 4, "required": True}],
    }
    Path("pans.json").write_text(json.dumps(network))
    methods = {
        "dear": lambda network: {"Dear": 4, "Shop": 4},
        "idle": lambda network: {},
        "crash": lambda network: 1 / 0,
    }
    plan = {"runs": 3, "networks": ["pans.json"], "methods": [*methods], "optimum": False}
    with pytest.warns(ChainsumWarning):
        chainsum.sweep(plan, out="runs", methods=methods)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pairs = chainsum.summary("runs", paired=True).to_pylist()
    assert pairs
    assert all((pair["wins"], pair["losses"]) == (0, 3) for pair in pairs)
