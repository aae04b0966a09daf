"""Measures what docs/clusters.md builds its estimate on: the cost of a run, and of the driver.

It needs a release build of the package, with Dask and numpy. Archives go to the working directory
and are removed, so run it on the disk that the sweep will use.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from shutil import copytree
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from distributed import Client

import chainsum


class Cost(NamedTuple):
    """Seconds of this process, on all its threads, and seconds on the clock."""

    cpu: float
    wall: float


def cost_of(work: Callable[..., object], *arguments: object, **options: object) -> Cost:
    cpu, wall = time.process_time(), time.perf_counter()
    work(*arguments, **options)
    return Cost(time.process_time() - cpu, time.perf_counter() - wall)


def chunk_sizes(archive: Path) -> list[int]:
    return [path.stat().st_size for path in archive.glob("chunks/*")]


def measure_runs(scratch: Path, share: float) -> None:
    for method, optimum, all_runs in [
        ("lbp", False, 200_000),
        ("lbp", True, 50_000),
        ("mediated", True, 10_000),
    ]:
        runs = round(share * all_runs)
        plan = {"runs": runs, "networks": "bigger", "methods": method, "optimum": optimum}
        archive = scratch / f"{method}-{optimum}"
        cpu = cost_of(chainsum.sweep, plan, archive, threads=1).cpu
        print(
            f"bigger, {method}, optimum {optimum}: {1e6 * cpu / runs:.1f} us and "
            f"{sum(chunk_sizes(archive)) / runs:.1f} bytes a run"
        )


def load_on_driver(client: Client, plan: dict[str, Any], archive: Path) -> tuple[list[float], Cost]:
    """A sweep's tasks, chunks and megabytes, and what they cost here."""
    reports: list[int] = []
    cost = cost_of(
        chainsum.sweep, plan, archive, client=client, progress=lambda done, _: reports.append(done)
    )
    sizes = chunk_sizes(archive)
    # There is one report at the start, and one after each task.
    return [len(reports) - 1, len(sizes), sum(sizes) / 1e6], cost


def measure_driver(scratch: Path, share: float) -> None:
    """Solves for three costs from three sweeps, each of which is heavy in one of them."""
    quick = {"networks": "simple", "methods": "lbp", "optimum": False}
    costs = [f"0-{high}" for high in range(1, round(1000 * share) + 1)]
    plans = {
        "tasks": {**quick, "runs": 1, "grid": {"cost": costs}},
        "chunks": {**quick, "runs": 1024, "grid": {"cost": costs[: len(costs) // 5]}},
        "bytes": {**quick, "runs": round(10_000_000 * share**2)},
    }
    # The scheduler lives in this process, so its time is counted with the driver's.
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        load_on_driver(client, {**quick, "runs": 1000}, scratch / "warm-up")
        idle = cost_of(time.sleep, 5 * share)
        loads = [load_on_driver(client, plan, scratch / name) for name, plan in plans.items()]
    busy = [cost.cpu - cost.wall * idle.cpu / idle.wall for _, cost in loads]
    task, chunk, megabyte = 1e3 * np.linalg.solve([counts for counts, _ in loads], busy)
    print(f"driver: {task:.2f} ms a task, {chunk:.2f} ms a chunk, {megabyte:.2f} ms a megabyte")


def measure_merge(archive: Path, out: Path) -> None:
    """A merge links chunks. From another file system it stores them as the driver does."""
    cost, sizes = cost_of(chainsum.merge, [archive], out), chunk_sizes(archive)
    cpu, wall = (1e3 * seconds / len(sizes) for seconds in cost)
    print(
        f"merge of {len(sizes)} chunks, {sum(sizes) / 1e6:.0f} MB: "
        f"{cpu:.2f} ms of CPU and {wall:.2f} ms on the clock a chunk"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=1, help="below 1, for a quick and rough try")
    share = parser.parse_args().share
    with TemporaryDirectory(dir=".") as folder:
        scratch = Path(folder)
        measure_runs(scratch, share)
        measure_driver(scratch, share)
        measure_merge(scratch / "chunks", scratch / "linked")
        with TemporaryDirectory(dir="/dev/shm") as memory:
            measure_merge(copytree(scratch / "chunks", Path(memory, "chunks")), scratch / "copied")


if __name__ == "__main__":
    main()
