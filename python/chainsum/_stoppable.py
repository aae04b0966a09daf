"""Runs a user's code on a thread that can be interrupted, and left behind if that fails.

The thread is one of Python's own, with no native frames below the code, so the interpreter can end
while it still runs.
"""

import ctypes
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

_T = TypeVar("_T")

_POLL_SECONDS = 0.02
# Code that does not end in this time sits in a native call, or swallows every exception.
_PATIENCE_SECONDS = 0.15
_MIB = 2**20
# What Python's threads have on macOS. Linux gives them the main thread's limit.
_LEAST_STACK = 16 * _MIB
# A thread's stack is set aside at its start, so it cannot be unlimited.
_IN_PLACE_OF_UNLIMITED = 256 * _MIB

# The size of a new thread's stack is one setting for the whole process.
_starting = threading.Lock()


class Stopped(BaseException):
    """Raised inside a method at Ctrl-C, or when it has passed its `run_limit`."""


def run_stoppably(work: Callable[[], list[_T]], is_stopped: Callable[[], bool]) -> list[_T]:
    """What the work returns, or nothing if it is stopped first."""
    results: list[_T] = []
    has_ended = threading.Event()

    def serve() -> None:
        with suppress(Stopped):
            results.extend(work())
            has_ended.set()

    thread = threading.Thread(target=serve, name="chainsum-method", daemon=True)
    _start(thread)
    while not has_ended.wait(_POLL_SECONDS) and thread.is_alive():
        if is_stopped():
            _interrupt(thread)
            return []
    return [] if is_stopped() else results


def _interrupt(thread: threading.Thread) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while thread.is_alive() and time.monotonic() < deadline:
        ident = ctypes.c_ulong(thread.ident or 0)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(Stopped))
        # Its `finally` blocks get some time before it is interrupted again.
        thread.join(_PATIENCE_SECONDS / 2)


def _start(thread: threading.Thread) -> None:
    """With enough stack for any recursion that works on the main thread or on a new one."""
    with _starting:
        chosen = threading.stack_size()
        threading.stack_size(max(chosen, _main_thread_bytes(), _LEAST_STACK))
        try:
            thread.start()
        finally:
            threading.stack_size(chosen)


def _main_thread_bytes() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_STACK)
    return _IN_PLACE_OF_UNLIMITED if limit == resource.RLIM_INFINITY else min(limit, 1024 * _MIB)
