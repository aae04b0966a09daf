"""Reading and joining the archives of sweeps."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from chainsum import _core
from chainsum._errors import InputError
from chainsum._inputs import StrPath, checked_threads
from chainsum._methods import Method, wrapped
from chainsum._network import NamedNetwork
from chainsum._solution import Solution, from_views

# pyarrow is imported on first use, so that the command and Dask's workers start quickly.
if TYPE_CHECKING:
    import pyarrow


def load(folder: StrPath, *, partial: bool = False) -> "pyarrow.Table":
    """A sweep as a row per run and method, with the columns and the order of `chainsum export`.

    Args:
        folder: The sweep's archive.
        partial: Read what is there of an unfinished or damaged archive, with a warning.

    Raises:
        InputError: If the archive is unfinished or damaged. The message says what is missing.
    """
    import pyarrow.parquet

    file = pyarrow.BufferReader(_core.parquet(folder, partial))
    return pyarrow.parquet.ParquetFile(file).read()


def summary(
    folder: StrPath,
    by: str | Sequence[str] | None = None,
    *,
    paired: bool = False,
    percentiles: Sequence[float] | None = None,
    typed: bool = False,
    partial: bool = False,
    threads: int | None = None,
) -> "pyarrow.Table":
    """Efficiency with its 95% interval, classes, rounds and messages, in a row per group.

    It reads the archive in place, so it also serves a sweep that is too large to `load`.

    Args:
        folder: The sweep's archive.
        by: The columns to group by: by default the network, the method and all that vary.
        paired: Give the differences between methods on the same instances instead.
        percentiles: Those to give beside the median: by default 5, 25, 75 and 95.
        typed: Give the columns of `by` the types that they have in `load`, so that the two can
            be joined and numbers sort as numbers. Otherwise they are text.
        partial: As in `load`.
        threads: All cores by default.
    """
    import pyarrow

    columns = None if by is None else list(dict.fromkeys([by] if isinstance(by, str) else by))
    wanted = None if percentiles is None else list(percentiles)
    tables = json.loads(_core.summary(folder, columns, wanted, partial, checked_threads(threads)))
    table = pyarrow.Table.from_pylist(tables["differences" if paired else "groups"])
    return _with_types(table, tables["types"]) if typed else table


def _with_types(table: "pyarrow.Table", kinds: Mapping[str, str]) -> "pyarrow.Table":
    import pyarrow

    types = {"whole": pyarrow.int64(), "number": pyarrow.float64(), "flag": pyarrow.bool_()}
    for position, name in enumerate(table.column_names):
        if kinds.get(name) in types:
            # An empty label is a default, which `load` gives as null.
            labels = pyarrow.array([label or None for label in table[name].to_pylist()], "string")
            table = table.set_column(position, name, labels.cast(types[kinds[name]]))
    return table


def replay(
    folder: StrPath,
    id: int,
    *,
    partial: bool = False,
    methods: Mapping[str, Method] | None = None,
) -> Solution:
    """Runs the row with this `id` again, and gives all that `solve` would.

    Args:
        folder: The sweep's archive.
        id: The row's id in `load`.
        partial: As in `load`.
        methods: As in `sweep`, for a row of a method of your own.

    Raises:
        InputError: If the archive has no such row, or its method is not given.
        ChainsumError: If the value differs from the one that is stored.
    """
    if id < 0:
        raise InputError(f"there is no row {id}; ids go from 0")
    solution = from_views(_core.replay(folder, id, partial, wrapped(methods)))
    return replace(solution, network=NamedNetwork(solution.network, solution.instance))


def merge(shards: Iterable[StrPath], out: StrPath, *, partial: bool = False) -> None:
    """Joins the shards of a sweep into one archive.

    Args:
        shards: The shards' archives.
        out: The joined archive's folder.
        partial: Join what is there. Running the sweep on `out` then does the rest.

    Raises:
        InputError: Lists every missing, repeated, foreign or unfinished shard.
    """
    _core.merge([shards] if isinstance(shards, str) else list(shards), out, partial)
