"""A pandas DataFrame or a pyarrow Table, written as the CSV file that would hold it."""

import csv
import io
import math
import re
import struct
from collections.abc import Mapping, Sequence, Set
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
    words = {
        cell
        for column in columns
        if not any(map(_is_several, column))
        for cell in column
        if isinstance(cell, str)
    }
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([_cell(value, words) for value in row] for row in zip(*columns, strict=True))
    return text.getvalue().encode()


def with_row_names(frame: Any) -> Any:
    """A matrix of costs often has its origins in an index with no name, which is then a column."""
    index: Any = getattr(frame, "index", None)
    if not hasattr(frame, "iloc") or any(name is not None for name in index.names):
        return frame
    is_square = index.equals(frame.columns) and len(index) > 1
    if index.nlevels == 1 and (index.inferred_type != "integer" or is_square):
        is_time = index.inferred_type in ("datetime64", "date", "period")
        return frame.rename_axis("period" if is_time else "").reset_index(allow_duplicates=True)
    return frame


def _pandas_columns(frame: Any) -> tuple[list[str], list[list[Any]]]:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)

    def values(series: Any) -> list[Any]:
        if hasattr(series.dtype, "pyarrow_dtype"):
            return _arrow_values(series.array.__arrow_array__())
        # The array keeps a float32 as it is, where the series would widen it.
        is_category = hasattr(series.dtype, "categories")
        found = series.to_numpy() if is_category else series.array
        return [None if gap else value for value, gap in zip(found, series.isna(), strict=True)]

    columns = [values(frame.iloc[:, at]) for at in range(frame.shape[1])]
    return [str(name) for name in frame.columns], columns


def _arrow_columns(frame: Any) -> tuple[list[str], list[list[Any]]]:
    import pyarrow as pa

    table = frame if isinstance(frame, pa.Table | pa.RecordBatch) else pa.table(frame)
    return list(table.schema.names), [_arrow_values(column) for column in table.columns]


def _arrow_values(column: Any) -> list[Any]:
    found: list[Any] = column.to_pylist()
    # Arrow calls a float32 "float", however deep in a column's type it is.
    has_float32 = re.search(r"\bfloat\b", str(column.type))
    return [_narrowed(value) for value in found] if has_float32 else found


def _narrowed(value: Any) -> Any:
    """With each float32 as the 0.4 that was meant, and not as 0.4000000059604645."""
    if isinstance(value, dict):
        return {key: _narrowed(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_narrowed(item) for item in value]
    if not isinstance(value, float) or not abs(value) < 1e38:
        return value
    shorter = (float(f"{value:.{digits}g}") for digits in range(6, 10))
    return next(
        (it for it in shorter if struct.unpack("f", struct.pack("f", it))[0] == value), value
    )


def _is_several(value: Any) -> bool:
    if value is None or isinstance(value, str | bytes | int | float):
        return False
    return isinstance(value, Mapping | Sequence | Set) or getattr(value, "ndim", 0) > 0


def _cell(value: Any, words: Set[str] = frozenset()) -> str:
    """`words` are the table's plain texts, among which are the names of its goods."""
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real | Decimal):
        return _number(value)
    if isinstance(value, Mapping):
        # Arrow gives every row of a struct the fields of all rows.
        listed = [(good, amount) for good, amount in value.items() if amount is not None]
        return " | ".join(f"{_quoted(good)}:{_cell(amount)}" for good, amount in listed)
    if _is_several(value):
        items = [_item(item, words) for item in value]
        return " | ".join(sorted(items) if isinstance(value, Set) else items)
    return str(value)


def _item(item: Any, words: Set[str]) -> str:
    """One entry of a list: a good, a good with its amount, or text as in a file."""
    if isinstance(item, str):
        # The reader tells `M8:20` from `flour:2` by what is made.
        is_plain = re.fullmatch(r"'.*|[^:|\n]*(:[\d., ?]+)?", item)
        is_name = item in words and not is_plain
        return _quoted(item.strip()) if is_name else item
    if _is_several(item) and len(item) == 2:
        # A map comes as pairs, or as structs of a key and a value.
        good, amount = item.values() if isinstance(item, Mapping) else item
        is_struct_of_amounts = isinstance(item, Mapping) and not isinstance(good, str)
        if not is_struct_of_amounts and (amount is None or isinstance(amount, Real | Decimal)):
            return f"{_quoted(good)}:{_cell(amount)}"
    return _cell(item, words)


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
