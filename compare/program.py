"""Runs the chainsum program and times it."""

import json
import resource
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

Network = dict[str, Any]
Grid = dict[str, list[Any]]


@dataclass(frozen=True)
class Timed:
    """What a process printed, and the seconds that it took."""

    output: str
    cpu: float
    wall: float


@dataclass(frozen=True)
class Sweep:
    """A finished sweep of one cell."""

    folder: Path
    runs: int
    rounds: float
    time: Timed


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(*command: object) -> Timed:
    """Runs a command to its end."""
    cpu, wall = _children_cpu(), time.perf_counter()
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"{command} failed: {done.stderr}")
    return Timed(done.stdout, _children_cpu() - cpu, time.perf_counter() - wall)


def run_peer(job: str, model: Path, seconds: float) -> list[tuple[float, float]]:
    """The CPU times and values that a job of milp_peers.py printed before its time was up."""
    script = Path(__file__).with_name("milp_peers.py")
    command = [sys.executable, str(script), job, str(model), str(seconds)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in (0, -signal.SIGPROF):
        raise SystemExit(f"{job} failed on {model}: {done.stderr}")
    return [(found[0], found[1]) for found in map(json.loads, done.stdout.splitlines())]


@dataclass(frozen=True)
class Chainsum:
    """The release build, with a folder for its files."""

    build: Path
    scratch: Path

    def __call__(self, *arguments: object) -> Timed:
        return run(self.build / "chainsum", *arguments)

    def sweep(
        self, network: str, runs: int, *, optimum: bool, threads: int = 1, grid: Grid | None = None
    ) -> Sweep:
        """Sweeps `lbp` over a built-in network, as a whole process."""
        folder = Path(mkdtemp(dir=self.scratch))
        plan = {"runs": runs, "networks": [network], "methods": ["lbp"], "optimum": optimum}
        (folder / "plan.json").write_text(json.dumps({**plan, "grid": grid or {}}))
        timed = self("sweep", folder / "plan.json", "--out", folder / "runs", "--threads", threads)
        summary = json.loads(self("summary", folder / "runs", "--format", "json").output)
        return Sweep(folder / "runs", runs, runs * summary["groups"][0]["rounds"], timed)

    def instance(self, sweep: Sweep, row: int) -> tuple[Path, dict[str, Any]]:
        """A row's network as a JSON file, and its solution."""
        path = sweep.folder.with_name(f"row-{row}.json")
        solution = self("replay", sweep.folder, row, "--save", path, "--format", "json")
        return path, json.loads(solution.output)

    def messages(self, network: Path, rounds: int) -> dict[tuple[str, str], list[float | None]]:
        """The costs that each agent sends to each partner after some rounds."""
        lines = run(self.build / "examples" / "messages", network, rounds).output.splitlines()
        return {(sent["from"], sent["to"]): sent["costs"] for sent in map(json.loads, lines)}
