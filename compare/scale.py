"""Times `mediated` beside HiGHS on generated networks, and prints a Markdown table.

Each figure is for a whole process, reading the network included. Needs highspy and GNU time.

    python compare/scale.py target/release/chainsum
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

# HiGHS looks at its clock only between steps, and on large models one step can take minutes.
HIGHS_OVERRUN = 2
TIMEOUT_STATUS = 124


@dataclass(frozen=True)
class Measurement:
    """One process. It has no value or bound if it was stopped before it found them."""

    seconds: float
    megabytes: float
    value: float | None
    bound: float | None

    def row(self, agents: int, solver: str) -> str:
        """This measurement as a row of the table."""
        share = self.value / self.bound if self.value is not None and self.bound else None
        cells = [
            f"{agents:,}",
            solver,
            f"{self.seconds:.2f}",
            f"{self.megabytes:.0f}",
            shown(self.value, ",.2f"),
            shown(self.bound, ",.2f"),
            shown(share, ".4f"),
        ]
        return f"| {' | '.join(cells)} |"


def shown(number: float | None, style: str) -> str:
    """A table cell for a number that may be missing."""
    return "none" if number is None else format(number, style)


def measure(command: list[str | Path], folder: Path) -> Measurement:
    """Runs a command that prints JSON with a value and a bound."""
    # A child of Python would report Python's own memory as its peak, so GNU time starts it.
    usage, output = folder / "usage.txt", folder / "output.json"
    with output.open("wb") as sink:
        start = time.perf_counter()
        process = subprocess.run(
            ["time", "--quiet", "--format=%M", f"--output={usage}", *command],
            stdout=sink,
            check=False,
        )
        seconds = time.perf_counter() - start
    megabytes = int(usage.read_text()) * 1024 / 1e6
    if process.returncode == TIMEOUT_STATUS:
        return Measurement(seconds, megabytes, None, None)
    process.check_returncode()
    result = json.loads(output.read_bytes())
    return Measurement(seconds, megabytes, result["value"], result["bound"])


def solve_with_highs(model: Path, time_limit: float) -> None:
    """Prints the best value and bound that HiGHS finds on one thread, with no gap allowed."""
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", time_limit)
    highs.readModel(str(model))
    highs.run()
    info = highs.getInfo()
    found = {"value": info.objective_function_value, "bound": info.mip_dual_bound}
    finite = {key: x if abs(x) < highspy.kHighsInf else None for key, x in found.items()}
    print(json.dumps(finite))


def compare(options: argparse.Namespace, agents: int, folder: Path) -> None:
    """Prints the rows for one size of network."""
    chainsum, network, model = options.chainsum, folder / "network.json", folder / "network.lp"
    size = [f"--agents={agents}", f"--seed={options.seed}"]
    subprocess.run([chainsum, "generate", *size, "--out", network], check=True)
    for threads in options.threads:
        solve = [chainsum, "solve", network, "--format=json", "--no-optimum"]
        solve.append(f"--effort={options.effort}")
        runs = [measure([*solve, f"--threads={threads}"], folder) for _ in range(options.repeats)]
        fastest = min(runs, key=lambda run: run.seconds)
        print(fastest.row(agents, f"`mediated --threads {threads}`"), flush=True)
    if options.time_limit > 0:
        subprocess.run([chainsum, "convert", network, "--out", model], check=True)
        patience = ["timeout", str(HIGHS_OVERRUN * options.time_limit)]
        again = [sys.executable, __file__, chainsum, f"--time-limit={options.time_limit}"]
        highs = measure([*patience, *again, f"--highs-model={model}"], folder)
        print(highs.row(agents, "HiGHS"), flush=True)


def main() -> None:
    """Reads the arguments and prints the table."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("chainsum", type=Path, help="the path of a release build")
    parser.add_argument("--agents", type=int, nargs="+", default=[1_000, 10_000, 100_000])
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--effort", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run is shown")
    parser.add_argument(
        "--time-limit", type=float, default=60, help="seconds for HiGHS; 0 leaves it out"
    )
    parser.add_argument("--highs-model", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.highs_model:
        solve_with_highs(options.highs_model, options.time_limit)
        return
    if not options.chainsum.is_file():
        parser.error(f"{options.chainsum} is missing; build it with `cargo build --release`")
    if shutil.which("time") is None:
        parser.error("GNU time is missing; on Debian, install the package `time`")
    options.chainsum = options.chainsum.resolve()

    print("| Agents | Solver | Seconds | Peak MB | Value | Bound | Value / bound |")
    print("|--:|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for agents in options.agents:
            compare(options, agents, Path(folder))


if __name__ == "__main__":
    main()
