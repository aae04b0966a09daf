"""Runs a plan, here or on a cluster."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from chainsum import _core
from chainsum._errors import InputError
from chainsum._inputs import StrPath, checked_threads, path_or_json
from chainsum._methods import Method, wrapped

if TYPE_CHECKING:
    from distributed import Client


def sweep(
    plan: StrPath | Mapping[str, Any],
    out: StrPath,
    *,
    methods: Mapping[str, Method] | None = None,
    reuse: StrPath | None = None,
    shard: tuple[int, int] | str = (0, 1),
    threads: int | None = None,
    client: "Client | None" = None,
    progress: Callable[[int, int], object] | None = None,
) -> None:
    """Runs a plan into an archive. Ctrl-C stops it, and the same call again resumes.

    Neither `threads` nor `client` changes a result.

    Args:
        plan: A plan file, or a dict with its keys. A dict's network paths are relative to the
            working directory.
        out: The archive's folder.
        methods: Functions of your own, by the names that the plan gives them. Each takes a dict
            with the keys of a network file, and returns levels by agent or an `Answer`. It may
            also take `rng`, `seed`, `history`, settings such as `damping`, and parameters of its
            own that the plan sets. An exception or an infeasible answer makes a failed row.
        reuse: Another archive, whose rows are copied where they have the same instance, method
            and settings. Failed rows and edited methods are computed again.
        shard: Do only part I of N, counted from 0: `(I, N)` or `"I/N"`.
        threads: All cores by default.
        client: A Dask client, whose workers then do the runs. They need the same version of
            chainsum, and none of the files.
        progress: Called now and then, on the calling thread, with the rows done and the rows
            planned. An exception from it stops the sweep.

    Raises:
        InputError: If the plan is refused, or `out` holds something else. Also, once all other
            cells are finished, if a cell's draws almost never have a positive optimum.
        ChainsumError: If the disk fails, or another process is writing to `out`.
    """
    if client is not None and threads is not None:
        raise InputError(
            "threads is for a sweep on this machine; a cluster's workers set their own"
        )
    functions = wrapped(methods)
    checked_plan = _core.Plan(path_or_json(plan, "plan"), functions)
    part = shard if isinstance(shard, str) else "/".join(map(str, shard))
    if client is None:
        checked_plan.sweep(out, part, reuse, checked_threads(threads), progress)
    else:
        from chainsum._dask import driver

        driver.sweep(client, checked_plan, functions, out, part, reuse, progress)
