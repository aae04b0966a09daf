import json
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import chainsum
from chainsum import ChainsumWarning, InputError, Trade


def test_a_dict_and_its_files_give_the_bakerys_trades(bakery, root):
    solution = chainsum.solve(bakery, "lbp")
    assert (solution.value, solution.optimum, solution.converged) == (3.6, 3.6, True)
    assert solution.trades == (
        Trade("Mill", "Oven", "flour", 6, 2.4),
        Trade("Oven", "Cafe", "bread", 3, 3.9),
    )
    assert chainsum.solve(root / "examples/bakery.toml", "lbp") == solution
    assert chainsum.solve(str(root / "examples/bakery.csv"), "lbp") == solution


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, ""),
        ({"method": "optimum"}, "--method optimum"),
        ({"method": "samp-sb", "step": 0.05}, "--method samp-sb --step 0.05"),
        ({"method": "lbp", "optimum": False}, "--method lbp --no-optimum"),
        ({"method": "lbp", "max_rounds": 2}, "--method lbp --max-rounds 2"),
        (
            {"method": "lbp", "damping": np.float32(0.3), "stop": "settled"},
            "--method lbp --damping 0.3 --stop settled",
        ),
        ({"method": "lbp", "stop": "coordinator"}, "--method lbp --stop coordinator"),
        ({"method": "lbp", "ratio": 1, "threads": 2}, "--method lbp --ratio 1"),
        ({"time_limit": 0, "optimum": False}, "--time-limit 0 --no-optimum"),
    ],
)
def test_a_solution_has_every_field_of_the_command_lines_json(cli, options, flags):
    printed = cli("solve", "bigger", "--seed=1", "--format=json", *flags.split())
    solution = chainsum.solve("bigger", seed=np.int64(1), **options)
    assert solution.to_dict() == json.loads(printed)
    for name, expected in json.loads(printed).items():
        found = getattr(solution, name)
        assert ([row._asdict() for row in found] if isinstance(found, tuple) else found) == expected


def test_every_flag_of_the_command_is_an_option(cli):
    lines = cli("solve", "-h").decode().splitlines()
    flags = {line.split()[0] for line in lines if line.lstrip().startswith("--")}
    names = {flag[2:].removeprefix("no-").replace("-", "_") for flag in flags}
    others = {"network", "parameters", "return"}
    assert names - {"format"} == set(chainsum.solve.__annotations__) - others


def test_changes_are_a_file_or_a_list(bakery):
    changes = [{"round": 2, "kind": "cost", "agent": "Mill", "to": 0.9}]
    Path("changes.json").write_text(json.dumps({"changes": changes}))
    solution = chainsum.solve(bakery, "lbp", changes=changes, restart=True)
    assert solution.value == 0.6
    assert solution == chainsum.solve(bakery, "lbp", changes="changes.json", restart=True)
    with pytest.raises(InputError, match=r"^changes:1: .*Mil\b"):
        chainsum.solve(bakery, "lbp", changes=[{**changes[0], "agent": "Mil"}])


def test_files_and_views_are_the_command_lines(cli):
    files = {"trace": "trace.jsonl", "draw": "picture.svg", "save": "network.toml"}
    flags = [f"--{flag}=cli-{name}" for flag, name in files.items()]
    text = cli("solve", "two-cons", "--seed=2", "--method=lbp", *flags)
    solution = chainsum.solve("two-cons", "lbp", seed=2, **{k: Path(v) for k, v in files.items()})
    for name in files.values():
        assert Path(name).read_bytes() == Path(f"cli-{name}").read_bytes()
    assert f"{solution}\n" == text.decode()
    assert solution._repr_svg_() == Path("picture.svg").read_text()
    assert ElementTree.fromstring(solution._repr_svg_()).tag.endswith("svg")
    assert solution.to_dot().startswith("digraph")


def test_a_pickled_solution_keeps_its_picture(bakery):
    solution = chainsum.solve(bakery)
    copy = pickle.loads(pickle.dumps(solution))
    assert copy == solution
    assert (copy.to_svg(), str(copy)) == (solution.to_svg(), str(solution))


@pytest.mark.parametrize(
    "cost",
    [0.1 + 0.3, 0.7 - 0.3, np.float32(0.4), np.array(0.4), Decimal("0.40"), Fraction(2, 5), "0.4"],
)
@pytest.mark.parametrize("capacity", [np.uint8(10), np.float64(10)])
def test_numbers_are_read_as_meant(bakery, cost, capacity):
    bakery["producers"][0].update(name=np.str_("Mill"), cost=cost, capacity=capacity)
    bakery["consumers"] = np.array(bakery["consumers"])
    assert chainsum.solve(bakery).value == 3.6


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("cost", float("nan"), r"network\['producers'\]\[0\]\['cost'\] is nan"),
        ("cost", np.float32("inf"), "is inf, which is not a finite number"),
        ("name", np.nan, r"\['name'\] is nan"),
        ("cost", 1 / 3, "0.3333333333333333"),
        ("cost", True, "cost"),
        ("capacity", np.float64(2.5), "not a whole number"),
        ("inputs", {"yeast"}, "of type set"),
        ("cots", 1, 'did you mean "cost"'),
    ],
)
def test_a_bad_value_in_a_dict_is_named(bakery, key, value, message):
    bakery["producers"][0][key] = value
    with pytest.raises(InputError, match=message):
        chainsum.solve(bakery)


def test_a_dict_that_holds_itself_is_refused(bakery):
    bakery["producers"].append(bakery)
    with pytest.raises(InputError, match="nested too deeply"):
        chainsum.solve(bakery)


@pytest.mark.parametrize(
    ("network", "options"),
    [
        ("biger", {}),
        ("bigger", {}),
        ("bigger", {"seed": 1, "damping": 1.5}),
        ("bigger", {"seed": 1, "draw": "picture.png"}),
    ],
)
def test_bad_input_raises_the_command_lines_message(cli, network, options):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    with pytest.raises(InputError) as caught:
        chainsum.solve(network, **options)
    assert str(caught.value) == cli.refusal("solve", network, *flags)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed": -1}, "seed must be a whole number"),
        ({"max_rounds": 2**32}, "max_rounds must be a whole number"),
        ({"damping": "much"}, "damping must be a number"),
        ({"method": "lpb"}, 'method="lpb": unknown value; did you mean'),
        ({"kernel": "fast"}, 'kernel="fast": unknown value'),
        ({"time_limit": float("nan")}, "time_limit=NaN: give a number of seconds"),
        ({"ratio": "1-3"}, "it needs a seed"),
    ],
)
def test_a_bad_option_is_named_by_its_keyword(bakery, options, message):
    with pytest.raises(InputError, match=message):
        chainsum.solve(bakery, **options)


def test_a_path_is_never_a_built_in_name(bakery):
    Path("simple").write_text(json.dumps(bakery))
    assert chainsum.solve(Path("simple")).network == "bakery"
    assert chainsum.solve("simple", seed=1).network == "simple"


def test_warnings_point_at_the_caller(bakery):
    bakery["consumers"][0]["good"] = "braed"
    with pytest.warns(ChainsumWarning) as caught:
        chainsum.solve(bakery, "lbp", step=0.5)
    messages = [str(warning.message) for warning in caught]
    assert any('did you mean "bread"' in message for message in messages)
    assert "the step has no effect on lbp" in messages
    assert {warning.filename for warning in caught} == {__file__}


def test_names_and_version_are_the_command_lines(cli):
    listed = [line.split()[0].rstrip("*") for line in cli("networks").decode().splitlines()[1:9]]
    assert chainsum.networks() == listed
    assert cli("--version").decode().split() == ["chainsum", chainsum.__version__]


def test_with_no_method_the_best_plan_comes_back_and_a_gap_ends_the_search(root):
    plant = root / "bench/tests/plants/refinery-500.json"
    with pytest.warns(UserWarning, match="not proven"):
        plan = chainsum.solve(plant, gap=0.001)
    assert (plan.method, plan.ending) == ("optimum", "within-gap")
    assert 0.999 * plan.bound <= plan.value < plan.bound


def test_lbp_r_loses_the_command_lines_messages(cli):
    flags = ["--seed=3", "--method=lbp-r", "--format=json"]
    lossy = chainsum.solve("huge", seed=3, method="lbp-r", loss=0.6).to_dict()
    assert lossy == json.loads(cli("solve", "huge", *flags, "--loss=0.6"))
    assert lossy != json.loads(cli("solve", "huge", *flags))
