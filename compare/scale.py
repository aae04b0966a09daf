"""Times `mediated` beside HiGHS on generated networks, and prints a Markdown table.

Our figures are for a whole process, reading the network included. HiGHS's seconds are the CPU time
in which it found its best value on the textbook model. Needs highspy and GNU time.

    python compare/scale.py target/release/chainsum
"""

import argparse
import json
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from program import run, run_peer


@dataclass(frozen=True)
class Measurement:
    """One solver's result, beside our bound."""

    seconds: float
    megabytes: float | None
    value: float
    bound: float

    def row(self, agents: int, solver: str) -> str:
        """This measurement as a row of the table."""
        memory = "-" if self.megabytes is None else f"{self.megabytes:.0f}"
        share = self.value / self.bound if self.bound else 1
        cells = [f"{agents:,}", solver, f"{self.seconds:.2f}", memory, f"{self.value:,.2f}"]
        return f"| {' | '.join(cells)} | {share:.4f} |"


def measure(command: list[str | Path], folder: Path) -> Measurement:
    """Runs `chainsum solve`."""
    # A child of Python would report Python's own memory as its peak, so GNU time starts it.
    usage = folder / "usage.txt"
    timed = run("time", "--quiet", "--format=%M", f"--output={usage}", *command)
    result = json.loads(timed.output)
    megabytes = int(usage.read_text()) * 1024 / 1e6
    return Measurement(timed.wall, megabytes, result["value"], result["bound"])


def compare(options: argparse.Namespace, agents: int, folder: Path) -> None:
    """Prints the rows for one size of network."""
    chainsum, network, model = options.chainsum, folder / "network.json", folder / "network.lp"
    size = [f"--agents={agents}", f"--seed={options.seed}"]
    subprocess.run([chainsum, "generate", *size, "--out", network], check=True)
    for threads in options.threads:
        solve = [chainsum, "solve", network, "--format=json", "--no-optimum"]
        solve.append(f"--effort={options.effort}")
        runs = [measure([*solve, f"--threads={threads}"], folder) for _ in range(options.repeats)]
        fastest = min(runs, key=lambda measured: measured.seconds)
        print(fastest.row(agents, f"`mediated --threads {threads}`"), flush=True)
    if options.time_limit > 0:
        subprocess.run([chainsum, "convert", network, "--out", model], check=True)
        run_peer("model", model, 0)
        found = run_peer("highs", model, options.time_limit) or [(options.time_limit, 0)]
        seconds, value = max(found, key=lambda pair: round(pair[1], 6))
        print(Measurement(seconds, None, value, fastest.bound).row(agents, "HiGHS"), flush=True)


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
        "--time-limit", type=float, default=60, help="CPU seconds for HiGHS; 0 leaves it out"
    )
    options = parser.parse_args()
    if not options.chainsum.is_file():
        parser.error(f"{options.chainsum} is missing; build it with `cargo build --release`")
    if shutil.which("time") is None:
        parser.error("GNU time is missing; on Debian, install the package `time`")
    options.chainsum = options.chainsum.resolve()

    print("| Agents | Solver | Seconds | Peak MB | Value | Value / our bound |")
    print("|--:|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for agents in options.agents:
            compare(options, agents, Path(folder))


if __name__ == "__main__":
    main()
