"""Tables in memory, and the production model."""

import math

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import chainsum
from chainsum import ChainsumWarning, InputError, Surplus


@pytest.mark.parametrize("convert", [lambda frame: frame, pd.DataFrame.convert_dtypes, pa.table])
def test_frames_give_the_workbooks_plan(root, convert):
    agents, bom = (pd.read_csv(root / f"examples/{n}.csv") for n in ("joinery", "joinery-bom"))
    expected = chainsum.solve(root / "examples/joinery.xlsx")
    for given in (convert(bom), root / "examples/joinery-bom.csv"):
        solution = chainsum.solve(convert(agents), bom=given)
        assert (solution.value, solution.trades) == (expected.value, expected.trades)
    assert expected.no_payments is not None
    assert {trade.payment for trade in expected.trades} == {None}


@pytest.mark.parametrize("convert", [lambda frame: frame.set_index("name"), pa.table])
def test_cells_keep_what_their_types_mean(convert):
    frame = pd.DataFrame(
        {
            "name": ["Mill", "Oven", "Cafe"],
            "role": pd.Categorical(["supplier", "plant", "customer"]),
            "good": [101.0, 102.0, 102.0],
            "inputs": [None, {"101": 1.125}, None],
            "price": np.array([0.4, 0.5, 2.5], dtype=np.float32),
            "quantity": [np.inf, 4, 3],
        }
    )
    solution = chainsum.solve(convert(frame))
    assert (solution.value, solution.trades[0].units) == (4.4, 3.375)
    assert solution.surplus == (Surplus("101", 0.625),)


def test_messages_name_a_frames_cell(root):
    frame = pd.read_csv(root / "examples/bakery.csv")
    with pytest.warns(ChainsumWarning, match='"freight" is not read'):
        chainsum.solve(frame.assign(freight=1))
    with pytest.raises(InputError, match=r"network\.csv:2: cell F2: Mill has no capacity"):
        chainsum.solve(frame.assign(quantity=[np.nan, 4, 3]))


def test_an_infinite_capacity_in_a_dict_is_unlimited(bakery):
    bakery["producers"][0]["capacity"] = math.inf
    assert chainsum.solve(bakery).value == 3.6


def test_a_dict_of_frames_is_a_workbook(root):
    path = root / "examples/garden.xlsx"
    expected = chainsum.solve(path)
    copy = chainsum.solve(expected.instance)
    assert (copy.cost, copy.schedule, copy.stock) == (
        expected.cost,
        expected.schedule,
        expected.stock,
    )

    months = pd.to_datetime(["2026-01-01", "2026-02-01"])
    tables = {
        "supply": pd.DataFrame({"plant": ["Leeds", "Hull"], "capacity": [5, 5]}),
        "demand": pd.DataFrame([[2, 16]], index=["York"], columns=months),
        "lanes": pd.DataFrame({"York": [1.5, 2.0]}, index=["Leeds", "Hull"]),
        "stocks": pa.table({"place": ["York"], "holding cost": [0.25], "capacity": [4]}),
    }
    plan = chainsum.solve(tables)
    assert (plan.cost, plan.shortfall) == (28.0, 2)
    assert plan.shipments[0] == ("Leeds", "York", "goods", "2026-01-01", 5)
    assert plan.stock == (chainsum.Stock("goods", "York", "2026-01-01", 4),)
    assert [(unmet.agent, unmet.units) for unmet in plan.unmet] == [("York", 2)]
    with pytest.raises(TypeError, match=r"network\['name'\] must be a table"):
        chainsum.solve({**tables, "name": "north"})
