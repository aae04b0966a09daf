"""Sets plain `solve` beside HiGHS on plants, as value against time, and prints a Markdown table.

Each has one thread. Our time is the CPU time of the whole process. HiGHS gets the mixed model, and
is charged neither for loading it nor for rounding its large levels. With no folder, plants are
generated. A value is shown as its share of the best known: that in the folder's best.csv, or else
the best found here.

    python compare/plants.py target/release/chainsum [FOLDER ...]
"""

import argparse
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random

from hard import Case, given
from plant_networks import PLANTS, SIZES
from program import run, run_peer

GAPS: tuple[list[str], ...] = (["--gap=0.01"], [])


def generated(folder: Path, seed: int) -> Iterator[Case]:
    """A plant of each kind and size, written into the folder."""
    for kind, draw in PLANTS.items():
        for size in SIZES:
            path = folder / f"{kind}-{size}.json"
            path.write_text(json.dumps(draw(Random(f"{kind} {size} {seed}"), size)))
            yield Case(kind, path)


def measure(case: Case, chainsum: Path, longer: float, model: Path) -> list[str]:
    """For each gap: our seconds, our share, and HiGHS's by then. Last comes HiGHS's in the end."""
    ours = [run(chainsum, "solve", case.path, "--format=json", "--threads=1", *gap) for gap in GAPS]
    values = [json.loads(timed.output)["value"] for timed in ours]
    run(chainsum, "convert", case.path, "--out", model)
    run_peer("model", model, 0)
    found = [(0.0, 0.0), *run_peer("highs", model, max(longer, *(timed.cpu for timed in ours)))]
    most = max(*values, *(value for _, value in found))
    best, scale = case.best or (most, most or 1)

    def share(value: float) -> str:
        return f"{1 - (best - value) / scale:.4f}"

    cells = [case.path.stem]
    for timed, value in zip(ours, values, strict=True):
        by_then = max(value for seconds, value in found if seconds <= timed.cpu)
        cells += [f"{timed.cpu:.2f}", share(value), share(by_then)]
    return [*cells, share(max(value for _, value in found))]


def main() -> None:
    """Reads the arguments and prints the table."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("chainsum", type=Path, help="the path of a release build")
    parser.add_argument("folders", type=Path, nargs="*", help="folders of network files")
    parser.add_argument("--longer", type=float, default=10, help="HiGHS's longer CPU time")
    parser.add_argument("--seed", type=int, default=1, help="of the generated plants")
    options = parser.parse_args()
    for path in (options.chainsum, *options.folders):
        if not path.exists():
            parser.error(f"{path} is missing")

    print("| Plant | Seconds | `--gap 0.01` | HiGHS | Seconds | `solve` | HiGHS | HiGHS, longer |")
    print("|---|" + "--:|" * 7)
    with tempfile.TemporaryDirectory() as name:
        scratch, chainsum = Path(name), options.chainsum.resolve()
        cases = [case for folder in options.folders for case in given(folder, "*")]
        for case in cases if options.folders else generated(scratch, options.seed):
            cells = measure(case, chainsum, options.longer, scratch / "model.lp")
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
