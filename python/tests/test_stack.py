"""Users' functions run on new threads, whose stack must do for them what the caller's would."""

import subprocess
import sys

import pytest

# The cache is C code, so each level takes room on the native stack. Some Pythons limit that
# depth themselves, and raise.
SCRIPT = """
import functools, sys, threading
import chainsum

def deep(network):
    count = functools.cache(lambda k: k and 1 + count(k - 1))
    try:
        count({depth})
    except RecursionError:
        pass
    return {{}}

sys.setrecursionlimit(1_000_000)
threading.stack_size({stack})
plan = {{"runs": 2, "networks": ["simple"], "methods": ["deep"]}}
chainsum.sweep(plan, "runs", methods={{"deep": deep}})
print(chainsum.replay("runs", 0, methods={{"deep": deep}}).value)
assert threading.stack_size() == {stack}
"""


@pytest.mark.parametrize(("depth", "stack"), [(8000, 0), (100_000, 2**27)])
def test_a_recursion_that_works_on_pythons_threads_works_in_a_sweep(depth: int, stack: int) -> None:
    script = SCRIPT.format(depth=depth, stack=stack)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert float(done.stdout) == 0
