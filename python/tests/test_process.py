"""The package as a guest in a Python process: the GIL, signals, forks and memory."""

import json
import multiprocessing
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import chainsum

# Only a broken test waits this long.
PATIENCE = 120


def wait_for_a_chunk(folder):
    deadline = time.monotonic() + PATIENCE
    while not any(Path(folder).glob("chunks/*.rkyv")):
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize(
    ("command", "parting_words"),
    [
        (["-c", "import chainsum; chainsum.sweep('plan.json', 'runs')"], b"KeyboardInterrupt"),
        (["-m", "chainsum", "sweep", "plan.json", "--out=runs"], b"the same command again resumes"),
    ],
)
def test_ctrl_c_stops_a_sweep_and_keeps_its_chunks(endless_plan, command, parting_words):
    Path("plan.json").write_text(json.dumps(endless_plan))
    # A job in a shell's background inherits a SIGINT that is ignored.
    process = subprocess.Popen(
        [sys.executable, *command],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_for_a_chunk("runs")
        process.send_signal(signal.SIGINT)
        assert parting_words in process.communicate(timeout=PATIENCE)[1]
    finally:
        process.kill()
    with pytest.warns(chainsum.ChainsumWarning, match="rows are missing"):
        assert chainsum.load("runs", partial=True).num_rows > 0


def test_ctrl_c_stops_a_solve():
    # A thread sends the signal once solve has read its changes, and has hours of rounds to play.
    script = """if True:
        import os, signal, threading, chainsum
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.mkfifo("pipe")
        def interrupt():
            with open("pipe", "w") as pipe:
                pipe.write('changes = [{round = 10000000, kind = "cost", agent = "P1", to = 1}]')
            os.kill(os.getpid(), signal.SIGINT)
        threading.Thread(target=interrupt).start()
        try:
            chainsum.solve("huge", "lbp", seed=1, changes="pipe", max_rounds=10000000)
        except KeyboardInterrupt:
            print("heard")
    """
    command = [sys.executable, "-c", script]
    assert subprocess.run(command, timeout=PATIENCE, capture_output=True).stdout == b"heard\n"


def test_python_runs_while_rust_does():
    # solve waits in the pipe for the main thread, which needs the GIL to write.
    script = """if True:
        import concurrent.futures, os, chainsum
        os.mkfifo("pipe")
        pool = concurrent.futures.ThreadPoolExecutor()
        solving = pool.submit(chainsum.solve, "simple", "lbp", seed=1, changes="pipe")
        with open("pipe", "w") as pipe:
            pipe.write("changes = []")
        solving.result()
    """
    subprocess.run([sys.executable, "-c", script], timeout=PATIENCE, check=True)


def solve_and_sweep(seed):
    plan = {"runs": 100, "seed": seed, "networks": "simple", "methods": "mediated"}
    chainsum.sweep(plan, f"runs-{multiprocessing.current_process().pid}-{seed}", threads=2)
    return chainsum.solve("bigger", seed=seed, threads=2)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_works_after_its_parent_has():
    expected = [solve_and_sweep(seed) for seed in range(4)]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(solve_and_sweep, range(4)).get(PATIENCE) == expected


def test_many_solves_keep_no_memory_and_no_state(cli):
    methods = ["mediated", "lbp", "lbp-d", "samp-sb", "optimum"]
    cases = [(method, seed) for method in methods for seed in range(4)]
    fresh = [
        json.loads(cli("solve", "two-cons", "--format=json", f"--method={m}", f"--seed={seed}"))
        for m, seed in cases
    ]

    def resident_after(calls):
        for call in range(calls):
            method, seed = cases[call % len(cases)]
            solution = chainsum.solve("two-cons", method, seed=seed)
            assert solution.to_dict() == fresh[call % len(cases)]
        return psutil.Process().memory_info().rss

    warm = resident_after(400)
    # A leak of 800 bytes a call would pass this mark.
    assert resident_after(1_250) - warm < 1_000_000
