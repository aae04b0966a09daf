"""How the cost of `lbp` grows with capacities and ratios, beside its arithmetic.

Each step is timed in turns with the one before it.
"""

import argparse
import json
import statistics
from pathlib import Path
from tempfile import TemporaryDirectory

from program import Chainsum, Grid, Network, Sweep

NETWORK = "bigger"
SAMPLED_INSTANCES = 24
TURNS = 3
SECONDS_PER_SWEEP = 0.15


def pairs(network: Network) -> int:
    """The pairs of entries that one round's convolutions must add, at each message's own length."""
    agents = [(p, p["capacity"], p.get("inputs", {})) for p in network["producers"]]
    agents += [(c, c["demand"], {c["good"]: 1}) for c in network["consumers"]]
    sides: dict[tuple[str, str], tuple[int, list[int]]] = {}
    for seller in network["producers"]:
        good, capacity = seller["output"], seller["capacity"]
        for buyer, most, ratios in agents:
            if good in ratios:
                width = min(capacity, ratios[good] * most)
                sides.setdefault((seller["name"], good), (capacity, []))[1].append(width)
                sides.setdefault((buyer["name"], good), (ratios[good] * most, []))[1].append(width)
    total = 0
    for limit, widths in sides.values():
        reach = 0
        for width in widths:
            # A link is folded in forwards and backwards, and then answered.
            total += 3 * sum(min(width, limit - units) + 1 for units in range(reach + 1))
            reach = min(limit, reach + width)
    return total


def mean_pairs(chainsum: Chainsum, sweep: Sweep) -> float:
    files = (chainsum.instance(sweep, row)[0] for row in range(SAMPLED_INSTANCES))
    return statistics.mean(pairs(json.loads(file.read_text())) for file in files)


def measure(chainsum: Chainsum, axis: str, ranges: list[str], runs: int) -> None:
    print(f"| {axis} | µs per run and round | Pairs per round | Step in time | Step in pairs |")
    print("|---|--:|--:|--:|--:|")
    earlier_pairs = 0.0
    for index, text in enumerate(ranges):
        grids: list[Grid] = [{axis: [ranges[max(0, index - 1)]]}, {axis: [text]}]
        turns = [
            [chainsum.sweep(NETWORK, runs, optimum=False, grid=grid) for grid in grids]
            for _ in range(TURNS)
        ]
        before, now = (
            min(sweep.time.cpu / sweep.rounds for sweep in sweeps)
            for sweeps in zip(*turns, strict=True)
        )
        sweep = turns[0][1]
        its_pairs = mean_pairs(chainsum, sweep)
        steps = f"{now / before:.2f} | {its_pairs / earlier_pairs:.2f}" if index else " | "
        print(f"| {text} | {now * 1e6:.2f} | {its_pairs:,.0f} | {steps} |", flush=True)
        runs = max(min(runs, 256), int(runs * SECONDS_PER_SWEEP / sweep.time.cpu))
        earlier_pairs = its_pairs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder of a release build")
    parser.add_argument("--capacity", type=int, default=100, help="the highest capacity")
    parser.add_argument("--ratio", type=int, default=6, help="the highest ratio")
    parser.add_argument("--runs", type=int, default=10_000, help="the runs of each first step")
    options = parser.parse_args()
    capacities = [f"4-{top}" for top in range(5, options.capacity + 1)]
    ratios = [f"1-{top}" for top in range(2, options.ratio + 1)]
    with TemporaryDirectory() as scratch:
        chainsum = Chainsum(options.build, Path(scratch))
        measure(chainsum, "capacity", capacities, options.runs)
        measure(chainsum, "ratio", ratios, options.runs)


if __name__ == "__main__":
    main()
