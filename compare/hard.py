"""Sets `mediated` beside HiGHS and OR-Tools CP-SAT at equal time, and prints a Markdown table.

Each has one thread. Our time is the CPU time of the whole process, reading the file included. The
peers get as much for the textbook model, not counting their start and its loading, and then some
longer. With no folder, hard networks are generated. A value is shown as its share of the best
known: that in the folder's best.csv (columns network, best_known and optionally scale), or else the
best found here.

    python compare/hard.py target/release/chainsum [FOLDER ...]
"""

import argparse
import csv
import json
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random
from statistics import mean

from hard_networks import FAMILIES
from program import run, run_peer

NETWORK_SUFFIXES = {".json", ".toml", ".csv", ".tsv", ".xlsx"}
PEERS = ("highs", "cp-sat")


@dataclass(frozen=True)
class Case:
    """A network, the set that it counts in, and its best known value and scale if there are any."""

    group: str
    path: Path
    best: tuple[float, float] | None = None


def generated(folder: Path, count: int) -> Iterator[Case]:
    """So many networks of each family, written into the folder."""
    for family, draw in FAMILIES.items():
        for seed in range(count):
            path = folder / f"{family}-{seed}.json"
            path.write_text(json.dumps(draw(Random(f"{family} {seed}"))))
            yield Case(family, path)


def given(folder: Path, pattern: str) -> Iterator[Case]:
    """A folder's networks, in sets by the first word of their names."""
    table, known = folder / "best.csv", {}
    if table.exists():
        for row in csv.DictReader(table.read_text().splitlines()):
            best = float(row["best_known"])
            known[row["network"]] = (best, float(row.get("scale") or best))
    for path in sorted(folder.glob(pattern)):
        if path.suffix in NETWORK_SUFFIXES and path != table:
            yield Case(f"{folder.name}/{path.stem.split('-')[0]}", path, known.get(path.stem))


def measure(case: Case, options: argparse.Namespace, scratch: Path) -> list[list[float]]:
    """For each effort: the seconds, our share, and each peer's share after as many seconds.

    A last row gives the peers their longer time, beside our last effort.
    """
    solve = [options.chainsum, "solve", case.path, "--format=json", "--no-optimum", "--threads=1"]
    ours = [run(*solve, f"--effort={effort}") for effort in options.efforts]
    rows = [[timed.cpu, json.loads(timed.output)["value"]] for timed in ours]
    if not options.alone:
        model = scratch / "model.lp"
        run(options.chainsum, "convert", case.path, "--out", model)
        run_peer("model", model, 0)
        rows.append([max(0.01, options.longer, *(row[0] for row in rows)), rows[-1][1]])
        for peer in PEERS:
            found = run_peer(peer, model, rows[-1][0])
            for row in rows:
                row.append(max([0, *(value for seconds, value in found if seconds <= row[0])]))
    most = max(value for row in rows for value in row[1:])
    best, scale = case.best or (most, most or 1)
    return [[row[0], *(1 - (best - value) / scale for value in row[1:])] for row in rows]


def main() -> None:
    """Reads the arguments and prints the table. Each network's figures go to standard error."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("chainsum", type=Path, help="the path of a release build")
    parser.add_argument("folders", type=Path, nargs="*", help="folders of network files")
    parser.add_argument("--efforts", type=int, nargs="+", default=[0, 1])
    parser.add_argument("--longer", type=float, default=5, help="the peers' longer CPU time")
    parser.add_argument("--count", type=int, default=3, help="generated networks of each family")
    parser.add_argument("--only", default="*", help="a pattern for the folders' file names")
    parser.add_argument("--alone", action="store_true", help="leave out the peers")
    options = parser.parse_args()
    for path in (options.chainsum, *options.folders):
        if not path.exists():
            parser.error(f"{path} is missing")
    options.chainsum = options.chainsum.resolve()

    results = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        cases = [case for folder in options.folders for case in given(folder, options.only)]
        for case in cases if options.folders else generated(Path(scratch), options.count):
            rows = measure(case, options, Path(scratch))
            for effort, row in zip([*options.efforts, "peers longer"], rows, strict=False):
                print(case.path.stem, effort, *(f"{x:.4f}" for x in row), file=sys.stderr)
                results[case.group, effort].append(row)

    solvers = ["`mediated`"] if options.alone else ["`mediated`", "HiGHS", "CP-SAT"]
    print(f"| Set | Networks | Effort | Seconds (most) | {' (worst) | '.join(solvers)} (worst) |")
    print("|---|" + "--:|" * (3 + len(solvers)))
    for (group, effort), rows in results.items():
        seconds, *shares = zip(*rows, strict=True)
        cells = [group, len(rows), effort, f"{mean(seconds):.2f} ({max(seconds):.2f})"]
        cells += [f"{mean(share):.4f} ({min(share):.3f})" for share in shares]
        print(f"| {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    main()
