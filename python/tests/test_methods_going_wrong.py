"""Methods that hang, fail or are edited."""

import functools
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import pytest

import chainsum
from chainsum import ChainsumError, ChainsumWarning
from chainsum._fingerprint import Fingerprint

PLAN = {"runs": 6, "networks": ["simple"], "methods": ["mine"]}

# Its third run presses Ctrl-C, and then hangs in the given way.
STOPPED = """
import os, signal, time, chainsum
signal.signal(signal.SIGINT, signal.default_int_handler)
calls = []

def deaf():
    try:
        time.sleep(0.01)
    except BaseException:
        pass

def mine(network):
    calls.append(time.sleep(0.03))
    if len(calls) == 3:
        os.kill(os.getpid(), signal.SIGINT)
        while True:
            {hang}
    return {{}}

try:
    chainsum.sweep({plan}, "runs", methods={{"mine": mine}}, threads=1)
except KeyboardInterrupt:
    print(chainsum.load("runs", partial=True).num_rows)
chainsum.sweep({plan}, "runs", methods={{"mine": mine}}, threads=1)
print(len(calls))
"""


@pytest.mark.parametrize("hang", ["pass", "time.sleep(1000)", "deaf()"])
def test_ctrl_c_ends_a_method_that_hangs_and_keeps_the_runs_before(hang):
    script = STOPPED.format(hang=hang, plan=PLAN)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert (done.returncode, done.stdout.split()) == (0, [b"2", b"7"]), done.stderr
    assert b"edited" not in done.stderr


def test_a_run_past_its_limit_fails_and_is_ended():
    def mine(network, patience):
        while patience:
            pass
        return {}

    plan = {**PLAN, "runs": 1, "run_limit": 1, "grid": {"patience": [True, False]}}
    with pytest.warns(ChainsumWarning, match="no result"):
        chainsum.sweep(plan, "runs", methods={"mine": mine}, threads=1)
    reasons = chainsum.load("runs")["reason"].to_pylist()
    assert reasons == ["mine passed the run_limit of 1 s", None]
    for thread in threading.enumerate():
        if thread.name == "chainsum-method":
            thread.join()


def test_a_run_that_is_slow_only_in_company_does_not_fail():
    running, together = [], threading.Barrier(2)

    def mine(network, seed):
        running.append(seed)
        if len(running) <= 2:
            together.wait()
            while True:
                time.sleep(0.01)
        return {}

    plan = {**PLAN, "runs": 2, "run_limit": 1}
    chainsum.sweep(plan, "runs", methods={"mine": mine}, threads=2)
    assert (len(running), chainsum.summary("runs")["failed"][0].as_py()) == (4, 0)


def test_the_first_failure_is_told_at_once_with_its_line_and_a_fix_mends_the_rows():
    calls = []

    def mine(network):
        calls.append(network)
        return {one["name"]: one["capacty"] for one in network["producers"]}

    plan = {**PLAN, "runs": 100}
    with pytest.raises(ChainsumWarning, match=r'(?s)KeyError.*in mine.*one\["capacty"\]'):
        chainsum.sweep(plan, "runs", methods={"mine": mine}, threads=1)
    assert len(calls) == 1
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with pytest.raises(ChainsumError, match="in mine"):
            chainsum.replay("runs", 0, methods={"mine": mine}, partial=True)
    with pytest.warns(ChainsumWarning, match="its failed rows are computed again"):
        chainsum.sweep(plan, "runs", methods={"mine": lambda network: {}})
    assert chainsum.summary("runs")["failed"][0].as_py() == 0


def test_resuming_with_an_edited_method_warns_before_any_work():
    chainsum.sweep(PLAN, "runs", methods={"mine": lambda network: {}})
    with pytest.raises(ChainsumWarning, match="mine has been edited"):
        chainsum.sweep({**PLAN, "runs": 9}, "runs", methods={"mine": lambda network: {"P1": 0}})
    chainsum.sweep({**PLAN, "runs": 9}, "runs", methods={"mine": lambda network: {}})
    assert chainsum.load("runs").num_rows == 9


MODULE = """
import functools
import helper
LIMIT = 3
WEIGHTS = {"cost": 1}
calls, log = 0, []

class Search:
    def __init__(self, depth):
        self.depth, self.visits = depth, 0
    def __call__(self):
        self.visits += 1
        return self.depth + 10

search = Search(2)

@functools.cache
def inner(x):
    return x + 20

def mine(network, scale=40):
    global calls
    import late
    calls += 1
    log.append(calls in {"a", "b"})
    return inner(LIMIT) + search() + helper.help() + WEIGHTS["cost"] + late.NUMBER  # a comment
"""


@pytest.mark.parametrize(
    ("old", "new", "is_edit"),
    [
        ("  # a comment", "", False),
        ("import functools", "\n\nimport functools\ndef unused(): pass", False),
        ("LIMIT = 3", "LIMIT = 4", True),
        ('"cost": 1', '"cost": 2', True),
        ("Search(2)", "Search(3)", True),
        ("+ 10", "+ 11", True),
        ("+ 20", "+ 21", True),
        ("scale=40", "scale=41", True),
        ("return 50", "return 51", True),
        ("NUMBER = 60", "NUMBER = 61", True),
    ],
)
def test_a_fingerprint_follows_the_code_and_not_its_state(monkeypatch, old, new, is_edit):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def digests(edit):
        files = {"ours": MODULE, "helper": "def help(): return 50", "late": "NUMBER = 60"}
        for name, text in files.items():
            Path(f"{name}.py").write_text(edit(text))
        try:
            mine = __import__("ours").mine
            before = Fingerprint(mine).digest
            mine({})
            return {before, Fingerprint(mine).digest}
        finally:
            for name in files:
                sys.modules.pop(name, None)

    first, second = digests(str), digests(lambda text: text.replace(old, new))
    assert (len(first), len(second), first != second) == (1, 1, is_edit)


def test_a_fingerprint_has_the_values_that_are_bound_and_any_version():
    def make(depth):
        return lambda network, width=0: depth + width

    marked = make(1)
    marked.version = 2
    bound = (functools.partial(make(1), width=width) for width in (1, 2))
    methods = [make(1), make(2), marked, *bound, make([1]), make([2]), make(1), make([2])]
    assert len({Fingerprint(method).digest for method in methods}) == 7


def test_a_fingerprint_has_a_dict_that_is_only_read_and_not_one_that_is_filled():
    weights, counts, logs = {"cost": 1}, {"calls": 0}, {"all": []}

    def mine(network, cache={}):  # noqa: B006
        counts["calls"] += 1
        logs["all"].append(network)
        cache[len(cache)] = weights["cost"]

    before = Fingerprint(mine).digest
    mine({})
    assert Fingerprint(mine).digest == before
    weights["cost"] = 2
    assert Fingerprint(mine).digest != before
