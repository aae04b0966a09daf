"""How much stack the native threads get."""

import sys
import threading

_MIB = 2**20
# What Python's threads have on macOS. Linux gives them the main thread's limit.
_LEAST = 16 * _MIB
# A thread's stack is set aside at its start, so it cannot be unlimited.
_IN_PLACE_OF_UNLIMITED = 256 * _MIB
# For the frames of the sweep, below a user's function.
_NATIVE = 2 * _MIB


def stack_bytes() -> int:
    """Enough for any recursion that works on the main thread or on a new one of Python's."""
    # Asking also resets it.
    chosen = threading.stack_size()
    if chosen:
        threading.stack_size(chosen)
    return max(chosen, _main_thread_bytes(), _LEAST) + _NATIVE


def _main_thread_bytes() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_STACK)
    return _IN_PLACE_OF_UNLIMITED if limit == resource.RLIM_INFINITY else min(limit, 1024 * _MIB)
