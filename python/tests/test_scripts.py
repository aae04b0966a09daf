"""The scripts that the manual names run to their end, on small jobs."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def script(root):
    def run(name, *arguments):
        command = [sys.executable, root / name, *map(str, arguments)]
        return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout

    return run


def last_cells(table):
    return [line.strip("| ").split(" | ")[-1] for line in table.splitlines()[2:]]


def test_growth(script, cli):
    table = script("compare/growth.py", cli.path.parent, "--capacity=6", "--ratio=1", "--runs=24")
    assert float(last_cells(table)[1]) > 1


def test_hard_networks_beside_both_peers(script, cli, root):
    # Thirty orders for five resources. Effort 0 finds 290 of the 298 that both peers reach.
    table = script("compare/hard.py", cli.path, root / "python/tests/hard", "--efforts", 0, 1)
    assert "CP-SAT" in table
    rows = [line.strip("| ").split(" | ")[4:] for line in table.splitlines()[2:]]
    assert [row[0] for row in rows] == ["0.9732 (0.973)", *["1.0000 (1.000)"] * 2]
    assert rows[-1] == ["1.0000 (1.000)"] * 3


def test_plants_beside_highs(script, cli, root):
    table = script("compare/plants.py", cli.path, root / "python/tests/hard")
    [cells] = [line.strip("| ").split(" | ") for line in table.splitlines()[2:]]
    assert cells[5] == cells[7] == "1.0000"
    assert float(cells[2]) >= 0.99


def test_planning_problems(script, cli):
    assert last_cells(script("compare/planning.py", cli.path, "--small")) == ["0.00%"] * 3


def test_the_peers_model_has_our_optimum(script, cli):
    depot = {"name": "Depot", "output": "stock", "cost": 1, "capacity": 9, "fixed_cost": 7}
    lane = {"inputs": {"stock": 2}, "cost": 1, "capacity": 3}
    network = {
        "producers": [depot, *({"name": f"To {town}", "output": town, **lane} for town in "AB")],
        "consumers": [{"name": town, "good": town, "value": 8, "demand": 3} for town in "AB"],
    }
    Path("depot.json").write_text(json.dumps(network))
    cli("convert", "depot.json", "--out", "depot.lp")
    script("compare/milp_peers.py", "model", "depot.lp", 0)
    for peer in ("highs", "cp-sat"):
        last = script("compare/milp_peers.py", peer, "depot.lp", 60).splitlines()[-1]
        # Four whole deliveries gain 5 each, and the depot costs 7.
        assert json.loads(last)[1] == pytest.approx(13)


@pytest.mark.skipif(not shutil.which("time"), reason="it needs GNU time")
def test_scale(script, cli):
    table = script("compare/scale.py", cli.path, "--agents=20", "--threads=1", "--repeats=1")
    ours, highs = (line.split(" | ")[4] for line in table.splitlines()[2:])
    assert ours == highs


def test_cluster_costs(script):
    lines = script("cluster/measure.py", "--share=0.005").splitlines()
    assert [line.split()[0] for line in lines] == ["bigger,"] * 3 + ["driver:"] + ["merge"] * 2


def test_each_fuzz_target_has_its_first_inputs(root, tmp_path):
    # A stand-in for cargo, since the real one needs nightly Rust and minutes.
    Path("cargo").write_text("#!/bin/sh\n")
    Path("cargo").chmod(0o755)
    environment = {**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    for target in (root / "fuzz/fuzz_targets").iterdir():
        subprocess.run([root / "fuzz/run", target.stem, "1"], env=environment, check=True)
        assert any((root / "fuzz/corpus" / target.stem).iterdir())
