"""A pandas DataFrame or a pyarrow Table, written as the CSV file that would hold it."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Protocol


class _HasColumns(Protocol):
    @property
    def columns(self) -> Any: ...


Frame = _HasColumns
"""A pandas DataFrame, a pyarrow Table, or another table that pyarrow can take."""


def is_frame(given: object) -> bool:
    """Whether `csv_bytes` takes it."""
    return any(hasattr(given, name) for name in ("iloc", "to_pylist", "__arrow_c_stream__")) and (
        hasattr(given, "columns")
    )


def csv_bytes(frame: Any) -> bytes:
    """The table's file. Its header is line 1, so messages call the first row line 2."""
    names, columns = _pandas_columns(frame) if hasattr(frame, "iloc") else _arrow_columns(frame)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    writer.writerows(zip(*(map(_cell, column) for column in columns), strict=True))
    return text.getvalue().encode()


def _pandas_columns(frame: Any) -> tuple[list[str], list[Iterable[Any]]]:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    series = [frame.iloc[:, at] for at in range(frame.shape[1])]
    # The array keeps a float32 as it is, where the series would widen it.
    columns: list[Iterable[Any]] = [
        [None if is_missing else value for value, is_missing in zip(s.array, s.isna(), strict=True)]
        for s in series
    ]
    return [str(name) for name in frame.columns], columns


def _arrow_columns(frame: Any) -> tuple[list[str], list[Iterable[Any]]]:
    import pyarrow as pa

    def values(column: Any) -> Iterable[Any]:
        if pa.types.is_float32(column.type):
            column = column.cast(pa.string()).cast(pa.float64())
        found: list[Any] = column.to_pylist()
        return [row and dict(row) for row in found] if pa.types.is_map(column.type) else found

    table = frame if isinstance(frame, pa.Table | pa.RecordBatch) else pa.table(frame)
    return list(table.schema.names), [values(column) for column in table.columns]


def _cell(value: Any) -> str:
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real | Decimal):
        return _number(value)
    if isinstance(value, Mapping):
        # Arrow gives every row of a struct the fields of all rows.
        listed = [(good, amount) for good, amount in value.items() if amount is not None]
        return " | ".join(f"{_quoted(good)}:{_cell(amount)}" for good, amount in listed)
    if isinstance(value, Sequence) or getattr(value, "ndim", 0) > 0:
        return " | ".join(map(_cell, value))
    return str(value)


def _number(number: Real | Decimal) -> str:
    if math.isnan(number):
        return ""
    # A column of part numbers with a gap in it turns into floats, and 101.0 is still the part 101.
    if math.isfinite(number) and number == math.floor(number):
        return str(math.floor(number))
    # A fourth decimal shows that the point in 1.125 groups no thousands.
    return re.sub(r"(\.\d{3})$", r"\g<1>0", str(number))


def _quoted(good: object) -> str:
    return "'" + _cell(good).replace("'", "''") + "'"
