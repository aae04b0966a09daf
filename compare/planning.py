"""Times plain `solve` on generated planning problems, and prints a Markdown table.

The time is the CPU time of the whole process. The gap is the plan's cost above the bound that the
same run proves, as a share of the cost.

    python compare/planning.py target/release/chainsum
"""

import argparse
import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from random import Random

from planning_networks import distribution, lots, sites
from program import Network, run

Draw = Callable[..., Network]

SHAPES: dict[Draw, str] = {
    distribution: "{} goods, {} places, {} lanes, {} periods",
    sites: "{} sites with fixed costs, {} customers",
    lots: "{} items with set-up times, {} periods",
}
USUAL: list[tuple[Draw, tuple[int, ...]]] = [
    (distribution, (5, 30, 120, 6)),
    (distribution, (20, 50, 300, 12)),
    (sites, (30, 100)),
    (sites, (100, 1000)),
    (lots, (6, 15)),
    (lots, (24, 30)),
]
SMALL: list[tuple[Draw, tuple[int, ...]]] = [
    (distribution, (2, 10, 30, 3)),
    (sites, (5, 12)),
    (lots, (2, 4)),
]


def main() -> None:
    """Reads the arguments and prints the table."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("chainsum", type=Path, help="the path of a release build")
    parser.add_argument("--seed", type=int, default=1, help="of the generated problems")
    parser.add_argument("--small", action="store_true", help="take a tiny problem of each kind")
    options = parser.parse_args()
    if not options.chainsum.exists():
        parser.error(f"{options.chainsum} is missing")

    print("| Problem | Seconds | Shortfall | Gap |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.json"
        for draw, sizes in SMALL if options.small else USUAL:
            name = SHAPES[draw].format(*sizes)
            path.write_text(json.dumps(draw(Random(f"{name} {options.seed}"), *sizes)))
            timed = run(options.chainsum.resolve(), "solve", path, "--format=json", "--threads=1")
            plan = json.loads(timed.output)
            gap = (plan.get("bound", plan["value"]) - plan["value"]) / plan["cost"]
            print(f"| {name} | {timed.cpu:.1f} | {plan['shortfall']} | {gap:.2%} |", flush=True)


if __name__ == "__main__":
    main()
