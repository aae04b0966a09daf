"""Cells that hold maps, lists and narrow floats, in each form that a table can take."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import pyarrow as pa
import pytest

import chainsum

Convert = Callable[[pa.Table], Any]
FORMS: list[Convert] = [
    lambda table: table,
    lambda table: table.to_pandas(),
    lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
]


def bakery(inputs: Any, kind: pa.DataType | None = None, flour: str = "flour") -> pa.Table:
    return pa.table(
        {
            "name": ["Mill", "Oven", "Cafe"],
            "role": ["producer", "producer", "consumer"],
            "good": [flour, "bread", "bread"],
            "inputs": pa.array([None, inputs, None], kind),
            "price": pa.array([0.4, 0.5, 2.5], pa.float32()),
            "quantity": [10, 4, 3],
        }
    )


@pytest.mark.parametrize("convert", FORMS)
@pytest.mark.parametrize(
    "table",
    [
        bakery("flour:2"),
        bakery([("flour", 2)], pa.map_(pa.string(), pa.int64())),
        bakery([("a|b", 2)], pa.map_(pa.string(), pa.float32()), "a|b"),
        bakery([{"good": "flour", "amount": 2}]),
        bakery({"flour": 2}),
        bakery(["flour:2"]),
        bakery(["M8:20", "M8:20"], flour="M8:20"),
        bakery(["a:b|c", "a:b|c"], flour="a:b|c"),
        bakery([b"flour", b"flour"]),
    ],
)
def test_each_is_the_bakery(table: pa.Table, convert: Convert) -> None:
    assert chainsum.solve(convert(table)).value == 3.6


def test_a_bill_by_level_with_long_decimals() -> None:
    bom = pd.DataFrame({"Level": [0.0, 1.0], "Item": ["bread", "flour"], "Qty": [None, 1 / 3]})
    with pytest.warns(chainsum.ChainsumWarning, match="rounded to six decimals, 0.333333"):
        assert chainsum.solve(bakery(None), bom=bom).value == 5.6
