"""Measures chainsum beside PGMax and HiGHS, and on one and two threads.

Usage: peers.py RELEASE_FOLDER. Each ratio comes from measurements taken in turns, in one run.
"""

import json
import os
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
os.environ["JAX_PLATFORMS"] = "cpu"

import highspy

import pgmax_peer
from program import Chainsum, Grid, Network

ROUNDS = 25
#: Instances whose quantities and ratios PGMax is compiled for.
SHAPES = 4
BATCHES = (1, 8, 64)
BELIEF_TOLERANCE = 1e-6
TURNS = 5
#: On networks this small, its presolve and its first heuristic take five sixths of HiGHS's time.
HIGHS_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "presolve": "off",
    "mip_heuristic_run_feasibility_jump": False,
}
#: PGMax lists every state, which puts larger ranges on the larger networks beyond it.
GRIDS: list[tuple[str, Grid]] = [
    ("bigger", {}),
    ("huge", {}),
    ("unbalanced", {}),
    ("bigger", {"capacity": ["4-9"]}),
    ("bigger", {"ratio": ["1-3"]}),
    ("bigger", {"cost": ["0-100"]}),
    ("bigger", {"damping": [0.5]}),
    ("unbalanced", {"capacity": ["16-20"], "demand": ["8-10"]}),
]


def against_pgmax(chainsum: Chainsum, name: str, grid: Grid) -> None:
    sweep = chainsum.sweep(name, max(BATCHES), optimum=False, grid=grid)
    files = [chainsum.instance(sweep, row)[0] for row in range(sweep.runs)]
    networks = [json.loads(file.read_text()) for file in files]
    ours, theirs, gap = [], [], 0.0
    for file, network in list(zip(files, networks, strict=True))[:SHAPES]:
        # Beliefs are compared undamped, since we round damped messages to millionths.
        gap = max(gap, pgmax_peer.belief_gap(network, ROUNDS, chainsum.messages(file, ROUNDS)))
        model = pgmax_peer.build(network, ROUNDS, grid.get("damping", [0.0])[0])
        theirs.append(min(model.cpu_seconds(networks[:n]) / n / ROUNDS for n in BATCHES))
        sweeps = [chainsum.sweep(name, 20_000, optimum=False, grid=grid) for _ in range(3)]
        ours.append(min(sweep.time.cpu / sweep.rounds for sweep in sweeps))
    if gap > BELIEF_TOLERANCE:
        raise SystemExit(f"PGMax's beliefs on {name} differ from ours by {gap}")
    our_time, their_time = statistics.mean(ours) * 1e6, statistics.mean(theirs) * 1e6
    title = " ".join([name, *(f"{axis} {values[0]}" for axis, values in grid.items())])
    print(
        f"{title}: whole sweep {our_time:.3f} µs per instance and round, PGMax {their_time:.1f} µs,"
        f" ratio {their_time / our_time:.0f}; beliefs agree within {gap:.0e}"
    )


def highs_optimum(network: Network) -> tuple[float, float]:
    """The optimum, and the CPU time of solving alone."""
    highs = highspy.Highs()
    for option, setting in HIGHS_OPTIONS.items():
        highs.setOptionValue(option, setting)
    balances: dict[str, list[highspy.highs_linear_expression]] = {}
    for producer in network["producers"]:
        level = highs.addIntegral(0, producer["capacity"], producer["cost"])
        balances.setdefault(producer["output"], []).append(1 * level)
        for good, ratio in producer.get("inputs", {}).items():
            balances.setdefault(good, []).append(-ratio * level)
    for consumer in network["consumers"]:
        level = highs.addIntegral(0, consumer["demand"], -consumer["value"])
        balances.setdefault(consumer["good"], []).append(-1 * level)
    for terms in balances.values():
        highs.addConstr(highs.qsum(terms) == 0)
    started = time.process_time()
    highs.run()
    return -highs.getObjectiveValue(), time.process_time() - started


def against_highs(chainsum: Chainsum, name: str) -> None:
    sweep = chainsum.sweep(name, 50_000, optimum=True)
    times = []
    for row in range(200):
        file, solution = chainsum.instance(sweep, row)
        optimum, seconds = highs_optimum(json.loads(file.read_text()))
        if abs(optimum - solution["optimum"]) > 1e-6:
            raise SystemExit(
                f"row {row} of {name}: HiGHS finds {optimum}, and we {solution['optimum']}"
            )
        times.append(seconds)
    our_time, their_time = sweep.time.cpu / sweep.runs * 1e6, statistics.mean(times) * 1e6
    print(
        f"{name}: whole run with optimum and discarded draws {our_time:.1f} µs,"
        f" HiGHS's optimum alone {their_time:.0f} µs, ratio {their_time / our_time:.0f}"
    )


def on_two_threads(title: str, wall_seconds: Callable[[int], float]) -> None:
    turns = [(wall_seconds(1), wall_seconds(2)) for _ in range(TURNS)]
    one, two = (min(times) for times in zip(*turns, strict=True))
    print(f"{title}: {one:.2f} s on one thread, {two:.2f} s on two, ratio {one / two:.2f}")


def threads(chainsum: Chainsum) -> None:
    on_two_threads(
        "sweep", lambda n: chainsum.sweep("bigger", 60_000, optimum=True, threads=n).time.wall
    )
    large = chainsum.scratch / "large.json"
    chainsum("generate", "--agents", 30_000, "--seed", 1, "--out", large)
    solve = ("solve", large, "--no-optimum", "--format", "json", "--threads")
    on_two_threads("lbp", lambda n: chainsum(*solve, n, "--method", "lbp", "--max-rounds", 50).wall)
    on_two_threads("mediated", lambda n: chainsum(*solve, n).wall)
    first_round = json.loads(chainsum(*solve, 1, "--method", "lbp", "--max-rounds", 1).output)
    print(f"(the generated network has {first_round['messages'] // 2} links)")


def main() -> None:
    with TemporaryDirectory() as scratch:
        chainsum = Chainsum(Path(sys.argv[1]), Path(scratch))
        for name, grid in GRIDS:
            against_pgmax(chainsum, name, grid)
        for name in ("bigger", "huge", "unbalanced"):
            against_highs(chainsum, name)
        threads(chainsum)


if __name__ == "__main__":
    main()
