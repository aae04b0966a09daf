"""Methods of a user's own."""

import pickle
import runpy
import warnings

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


def test_the_example_runs(root, capsys):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        runpy.run_path(root / "examples/own_method.py", run_name="__main__")
    assert "cheapest-chain" in capsys.readouterr().out
