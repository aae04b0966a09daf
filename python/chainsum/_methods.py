"""A user's own functions as methods of a sweep."""

import inspect
import json
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple

_MAX_LEVEL = 2**32 - 1
_MAX_MESSAGES = 2**63 - 1


class Answer(NamedTuple):
    """What a method of your own may return in place of bare levels, to have its traffic kept."""

    levels: Mapping[str, int]
    """By agent. Those left out are 0."""
    rounds: int = 0
    messages: int = 0
    converged: bool = True


Method = Callable[..., Mapping[str, int] | Answer]


class _BadAnswerError(Exception):
    """The rest of a sentence that begins with the method's name."""


class Wrapped:
    """A function as the native side calls it. It gives a sound answer, or why there is none."""

    def __init__(self, function: Method) -> None:
        self._function = function
        try:
            self._takes_seed = "seed" in inspect.signature(function).parameters
        except ValueError:
            self._takes_seed = False

    def __call__(self, network: str, seed: int) -> Answer | str:
        keywords = {"seed": seed} if self._takes_seed else {}
        try:
            return _checked(self._function(json.loads(network), **keywords))
        except _BadAnswerError as error:
            return str(error)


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
    return {name: Wrapped(function) for name, function in methods.items()}


def _checked(returned: Any) -> Answer:
    answer = returned if isinstance(returned, Answer) else Answer(returned)
    if not hasattr(answer.levels, "items"):
        raise _BadAnswerError(f"returned {type(answer.levels).__name__}, not levels by name")
    levels = {
        str(name): _whole(level, f"the level of {name}", _MAX_LEVEL)
        for name, level in answer.levels.items()
    }
    rounds = _whole(answer.rounds, "its rounds", _MAX_LEVEL)
    messages = _whole(answer.messages, "its messages", _MAX_MESSAGES)
    return Answer(levels, rounds, messages, bool(answer.converged))


def _whole(number: Any, what: str, most: int) -> int:
    # An LP solver's 3.0 is fine. Its 2.9999999 is for the method to round.
    value: Any = number
    if isinstance(number, int | Real) and 0 <= value <= most and value == int(value):
        return int(value)
    raise _BadAnswerError(f"gave {number!r} as {what}, which must be whole, from 0 to {most}")
