"""The Slurm scripts, with a stand-in for sbatch that runs each job at once."""

import json
import os
import subprocess
from pathlib import Path

import pytest

SBATCH = """#!/bin/bash
set -e
last=0
while [[ $1 == --* ]]; do
    echo "$1" >> options
    [[ $1 != --array=0-* ]] || last=${1#--array=0-}
    [[ $1 != --dependency=* || ! -e refuse-merge ]]
    shift
done
((last < 1001))
for index in $(seq 0 "$last"); do SLURM_ARRAY_TASK_ID=$index bash "$@"; done
echo "41;site"
"""
SCANCEL = '#!/bin/bash\necho "$@" > cancelled\n'
SCONTROL = '#!/bin/bash\necho "MaxArraySize            = 1001"\n'


@pytest.fixture
def submit(cli, root, tmp_path):
    for name, script in {"sbatch": SBATCH, "scancel": SCANCEL, "scontrol": SCONTROL}.items():
        Path(name).write_text(script)
        Path(name).chmod(0o755)
    path = f"{tmp_path}:{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "CHAINSUM": str(cli.path)}

    def run(plan, *arguments):
        Path("my plan.json").write_text(json.dumps(plan))
        command = [root / "cluster/submit", "my plan.json", *arguments]
        return subprocess.run(command, env=environment, check=False).returncode

    return run


def test_the_array_and_its_merge_give_the_command_lines_export(cli, submit, plan):
    assert submit(plan, "my runs/", "3", "--time=5") == 0
    assert cli("export", "my runs") == cli.export_of(plan)
    options = Path("options").read_text().splitlines()
    assert "--dependency=afterok:41" in options
    assert options.count("--time=5") == 2
    assert not Path("cancelled").exists()


def test_an_array_that_is_too_long_is_explained(submit, plan, capfd):
    assert submit(plan, "runs", "1002") == 1
    assert "MaxArraySize allows 1001 jobs in an array, not 1002" in capfd.readouterr().err


def test_the_array_is_cancelled_if_the_merge_is_refused(submit, plan):
    Path("refuse-merge").touch()
    assert submit(plan, "runs", "2") == 1
    assert Path("cancelled").read_text() == "--clusters=site 41\n"


@pytest.mark.parametrize(("runs", "shards"), [(0, "3"), (10, "0")])
def test_a_mistake_submits_nothing(submit, plan, runs, shards):
    assert submit({**plan, "runs": runs}, "runs", shards) == 2
    assert not Path("options").exists()
