"""`explain`, against the command line's."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import chainsum
from chainsum import InputError


def test_an_explanation_is_the_command_lines(cli, root):
    plant = root / "examples/joinery.xlsx"
    flags = ["--without=Forest", "--set=Paint shop.cost=15.5"]
    edits = {"without": "Forest", "set": {"Paint shop.cost": np.float32(15.5)}}
    found = chainsum.explain(plant, out="report.html", **edits)
    printed = json.loads(cli("explain", plant, *flags, "--format=json"))
    assert found.to_dict() == printed
    assert f"{found}\n" == cli("explain", plant, *flags).decode()
    assert found.to_html() == Path("report.html").read_text()
    # The rows keep their released length, so their ranges stand beside them.
    for name, ranges in ("bottlenecks", found.gain_ranges), ("failures", found.loss_ranges):
        assert ranges == {row["agent"]: (row.pop("low"), row.pop("high")) for row in printed[name]}
    for name in ("unserved", "bottlenecks", "failures", "prices"):
        assert pd.DataFrame(getattr(found, name)).to_dict("records") == printed[name]
    assert found.what_if.value == printed["what_if"]["value"] < found.value
    assert pickle.loads(pickle.dumps(found)) == found


def test_every_flag_of_the_command_is_an_option(cli):
    lines = cli("explain", "-h").decode().splitlines()
    flags = {line.split()[0] for line in lines if line.lstrip().startswith("--")}
    names = {flag[2:].replace("-", "_") for flag in flags}
    assert names - {"format"} == set(chainsum.explain.__annotations__) - {"network", "return"}


@pytest.mark.parametrize(
    ("options", "message"),
    [({"without": ["Mil"]}, '"Mill"'), ({"seed": -1}, "seed"), ({"time_limit": -1}, "time_limit")],
)
def test_a_bad_option_is_named(bakery, options, message):
    with pytest.raises(InputError, match=message):
        chainsum.explain(bakery, **options)
