"""A user's own functions as methods."""

import inspect
import json
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from typing import Any, NamedTuple

from chainsum import _core
from chainsum._answer import Answer, Checked, checked
from chainsum._errors import InputError, warn
from chainsum._fingerprint import Fingerprint
from chainsum._stoppable import Stopped, run_stoppably

Method = Callable[..., Mapping[str, int] | Answer]
# The last network as JSON, the seed, and any first network with the file of its changes.
_Run = tuple[str, int, tuple[str, dict[str, Any]] | None]

# A function that takes one of these gets `None` where it is not set, unless it has a default.
_SETTINGS = ("damping", "max_rounds", "loss", "rules", "stop", "restart", "step", "effort")
_OF_THE_RUN = ("seed", "rng", "history")
_TRACEBACK_FRAMES = 20


class History(NamedTuple):
    """How a run's network came about: `solve(network, changes=changes)` plays it again."""

    network: dict[str, Any]
    """The first network."""
    changes: list[dict[str, Any]]
    """In order, each with its `round` and its `kind`."""


class Wrapped:
    """A function as the native side calls it. Each run gets an answer, or why it has none."""

    def __init__(self, function: Method, fingerprint: Fingerprint | None = None) -> None:
        self._function = function
        is_required = _keywords(function)
        self._of_the_run = [name for name in _OF_THE_RUN if name in is_required]
        self.parameters = [name for name in is_required if name not in _OF_THE_RUN]
        required = [name for name in self.parameters if is_required[name]]
        self.needs = [name for name in required if name not in _SETTINGS]
        self.values: dict[str, Any] = {name: None for name in required if name in _SETTINGS}
        self.takes_history = "history" in is_required
        self.version = fingerprint.digest if fingerprint else ""
        self.modules = fingerprint.modules if fingerprint else []
        if "rng" in is_required and find_spec("numpy") is None:
            raise InputError("a method's parameter rng is a numpy Generator; install numpy")

    def __call__(
        self, runs: Sequence[_Run], values: Mapping[str, Any], is_stopped: Callable[[], bool]
    ) -> list[Checked | str]:
        """The replies of a sweep's runs, or none once it is stopped."""
        taken = {name: value for name, value in values.items() if name in self.parameters}

        def reply(run: _Run) -> Checked | str:
            try:
                return self._reply(run, taken)
            except Stopped:
                raise
            except BaseException as error:
                return _described(error)

        return run_stoppably(lambda: [reply(run) for run in runs if not is_stopped()], is_stopped)

    def here(self, runs: Sequence[_Run]) -> list[Checked | str]:
        """The replies on this thread, with any exception left to the caller."""
        return [self._reply(run, {}) for run in runs]

    def _reply(self, run: _Run, values: Mapping[str, Any]) -> Checked | str:
        network, keywords = json.loads(run[0]), {**self.values, **values}
        keywords.update((name, _of_the_run(name, run)) for name in self._of_the_run)
        started = _cpu_seconds()
        returned = self._function(network, **keywords)
        return checked(returned, _cpu_seconds() - started)


def _keywords(function: Method) -> dict[str, bool]:
    """The parameters after the network, each with whether it lacks a default."""
    try:
        parameters = list(inspect.signature(function).parameters.values())[1:]
    except ValueError:
        return {}
    named = (one for one in parameters if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY))
    return {parameter.name: parameter.default is parameter.empty for parameter in named}


def _of_the_run(name: str, run: _Run) -> object:
    _, seed, history = run
    if name == "rng":
        import numpy

        return numpy.random.default_rng(seed)
    if name == "history" and history:
        return History(json.loads(history[0]), history[1]["changes"])
    return seed


def _cpu_seconds() -> float:
    return time.thread_time() + _core.delegated_seconds()


def _described(error: BaseException) -> str:
    frames = [one for one in traceback.extract_tb(error.__traceback__) if one.filename != __file__]
    try:
        message = str(error)
    except Exception:
        message = "<exception str() failed>"
    lines = traceback.format_list(frames[-_TRACEBACK_FRAMES:])
    if "Seed must be between" in message:
        lines.append("A run's seed has 64 bits. A parameter `rng` gets a Generator made from it.")
    heading = f"raised {type(error).__qualname__}: {message}\nTraceback (most recent call last):\n"
    return (heading + "".join(lines).rstrip()).encode(errors="replace").decode()


def wrapped(methods: Mapping[str, Method] | None) -> dict[str, Wrapped]:
    """The `methods` of `sweep` and `replay`, for the native side."""
    if methods is None:
        return {}
    if not isinstance(methods, Mapping):
        raise TypeError(f"methods must be a dict of functions, not {type(methods).__name__}")
    for name, function in methods.items():
        if not isinstance(name, str) or not callable(function):
            kind = type(function).__name__
            raise TypeError(f"methods must map names to functions, not {name!r} to {kind}")
    return {name: Wrapped(function, Fingerprint(function)) for name, function in methods.items()}


def for_solve(
    method: object, options: dict[str, Any], parameters: Mapping[str, Any]
) -> tuple[str, Wrapped] | None:
    """The name and function, if `method` is one. The settings that it reads leave `options`."""
    own = Wrapped(method) if callable(method) else None
    for name in parameters:
        if own is None or name not in own.parameters:
            raise TypeError(f"solve() got an unexpected keyword argument {name!r}")
    if own is None:
        return None
    for name in own.parameters:
        value = options.get(name)
        if name in (*_SETTINGS, "gap", "time_limit") and value is not None and value is not False:
            own.values[name] = float(value) if name == "step" else value
            options[name] = False if name == "restart" else None
    if options["time_limit"] is not None:
        warn("time_limit does not stop a method of your own, unless that has such a parameter")
    own.values.update(parameters)
    options["method"] = None
    return getattr(method, "__name__", "own"), own
