"""Reading and joining the archives of sweeps."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal, overload

from chainsum import _core
from chainsum._errors import InputError
from chainsum._inputs import StrPath, checked_threads
from chainsum._methods import Method, wrapped
from chainsum._network import NamedNetwork
from chainsum._solution import Solution, from_views

# pyarrow is imported on first use, so that the command and Dask's workers start quickly.
if TYPE_CHECKING:
    import pyarrow

_Names = str | Sequence[str]
_Format = Literal["text", "csv", "json", "markdown", "latex"]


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


@overload
def summary(
    folder: StrPath,
    by: _Names | None = None,
    *,
    paired: bool = False,
    curves: bool = False,
    percentiles: Sequence[float] | None = None,
    typed: bool = False,
    partial: bool = False,
    threads: int | None = None,
) -> "pyarrow.Table": ...


@overload
def summary(
    folder: StrPath,
    by: _Names | None = None,
    *,
    format: _Format,
    show: _Names = (),
    paired: bool = False,
    curves: bool = False,
    percentiles: Sequence[float] | None = None,
    partial: bool = False,
    threads: int | None = None,
) -> str: ...


def summary(
    folder: StrPath,
    by: _Names | None = None,
    *,
    format: _Format | None = None,
    show: _Names = (),
    paired: bool = False,
    curves: bool = False,
    percentiles: Sequence[float] | None = None,
    typed: bool = False,
    partial: bool = False,
    threads: int | None = None,
) -> "pyarrow.Table | str":
    """Efficiency with its 95% interval, classes, traffic and further figures, in a row per group.

    It reads the archive in place, so it also serves a sweep that is too large to `load`.

    Args:
        folder: The sweep's archive.
        by: The columns to group by: by default the network, the method and all that vary.
        format: Give the text that `chainsum summary` prints, in place of a table.
        show: The figures of a text, Markdown or LaTeX table, such as `["efficiency", "seconds"]`.
        paired: Give the differences between methods on the same instances instead.
        curves: Give a row for each group and round instead, from a plan with `curves`.
        percentiles: Those to give beside the median: by default 5, 25, 75 and 95.
        typed: Give the columns of `by` the types that they have in `load`, so that the two can
            be joined and numbers sort as numbers. Otherwise they are text.
        partial: As in `load`.
        threads: All cores by default.
    """
    keywords = {
        "by": None if by is None else _listed(by),
        "format": format or "json",
        "show": _listed(show),
        "paired": bool(paired),
        "curves": bool(curves),
        "percentiles": None if percentiles is None else list(percentiles),
        "partial": bool(partial),
    }
    text = _core.summary(folder, keywords, checked_threads(threads))
    if format is not None:
        return text
    import pyarrow

    tables = json.loads(text)
    rows = tables["curves" if curves else "differences" if paired else "groups"]
    table = pyarrow.Table.from_pylist(rows)
    return _with_types(table, tables["types"]) if typed else table


def _listed(names: _Names) -> list[str]:
    return list(dict.fromkeys([names] if isinstance(names, str) else names))


def _with_types(table: "pyarrow.Table", kinds: Mapping[str, str]) -> "pyarrow.Table":
    import pyarrow

    types = {"whole": pyarrow.int64(), "number": pyarrow.float64(), "flag": pyarrow.bool_()}
    for position, name in enumerate(table.column_names):
        if kinds.get(name) in types:
            # An empty label is a default, which `load` gives as null.
            labels = pyarrow.array([label or None for label in table[name].to_pylist()], "string")
            table = table.set_column(position, name, labels.cast(types[kinds[name]]))
    return table


def report(
    folder: StrPath,
    out: StrPath | None = None,
    *,
    figures: StrPath | None = None,
    partial: bool = False,
) -> list[Path]:
    """Plots a sweep, and returns the paths of the figures.

    Args:
        folder: The sweep's archive.
        out: An HTML page with all plots and tables.
        figures: A folder for each plot as an SVG that stands alone.
        partial: As in `load`.
    """
    if out is None and figures is None:
        raise InputError("a report needs out, figures or both")
    return [Path(path) for path in _core.report(folder, out, figures, partial)]


def replay(
    folder: StrPath,
    id: int,
    *,
    partial: bool = False,
    methods: Mapping[str, Method] | None = None,
    trace: StrPath | None = None,
) -> Solution:
    """Runs the row with this `id` again, and gives all that `solve` would.

    Args:
        folder: The sweep's archive.
        id: The row's id in `load`.
        partial: As in `load`.
        methods: As in `sweep`, for a row of a method of your own.
        trace: A file for a JSON line per round.

    Raises:
        InputError: If the archive has no such row, or its method is not given.
        ChainsumError: If the value differs from the one that is stored.
    """
    if id < 0:
        raise InputError(f"there is no row {id}; ids go from 0")
    solution = from_views(_core.replay(folder, id, partial, wrapped(methods), trace))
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
