"""What a method of a user's own returns, and its check."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

_MAX_LEVEL = 2**32 - 1
_MAX_COUNT = 2**63 - 1
_MAX_UNITS = 10**12
_MAX_SECONDS = 10**9
_MICROS = 10**6
# Not `None`, which is what a function gives that forgets to return.
_NO_LEVELS: Mapping[str, int] = {}


class _Fields(NamedTuple):
    levels: Mapping[str, int]
    rounds: int = 0
    messages: int = 0
    converged: bool = True


class Answer(_Fields):
    """What a method of your own may return in place of bare levels.

    It unpacks as `(levels, rounds, messages, converged)`, and the rest are attributes.

    Args:
        levels: By agent. Those left out are 0.
        rounds: By default the length of `curve`.
        messages: Between agents.
        converged: Whether the method's own stop rule ended the run.
        trades: In place of levels, `(seller, buyer, good, units)` for each trade, or a `Solution`'s
            trades. In the paper's model they may hold dead ends.
        curve: The value that stopping after each round would have given.
        figures: Numbers of your own by name. Each gets a column. `None` or NaN is no figure.
        numbers: The numbers that the messages carried.
        seconds: The CPU time, for a method that works on other threads or in other processes.
    """

    # An answer that `_make` gives, or that an earlier release has pickled, has only these.
    trades: Iterable[Sequence[Any]] | None = None
    curve: Iterable[float] | None = None
    figures: Mapping[str, float | None] | None = None
    numbers: int | None = None
    seconds: float | None = None

    def __new__(
        cls,
        levels: Mapping[str, int] = _NO_LEVELS,
        rounds: int = 0,
        messages: int = 0,
        converged: bool = True,
        *,
        trades: Iterable[Sequence[Any]] | None = None,
        curve: Iterable[float] | None = None,
        figures: Mapping[str, float | None] | None = None,
        numbers: int | None = None,
        seconds: float | None = None,
    ) -> "Answer":
        levels = {} if levels is _NO_LEVELS else levels
        self = super().__new__(cls, levels, rounds, messages, converged)
        self.trades, self.curve, self.figures = trades, curve, figures
        self.numbers, self.seconds = numbers, seconds
        return self

    def _replace(self, **changes: Any) -> "Answer":
        return Answer(**{**self._asdict(), **vars(self), **changes})

    __replace__ = _replace

    def __repr__(self) -> str:
        rest = (f", {name}={value!r}" for name, value in vars(self).items() if value is not None)
        return f"{super().__repr__()[:-1]}{''.join(rest)})"


class Checked(NamedTuple):
    """An answer in the types that the native side reads. Amounts are in millionths."""

    levels: list[tuple[str, int]]
    trades: list[tuple[str, str, str, int]] | None
    rounds: int
    messages: int
    numbers: int | None
    converged: bool
    curve: list[float]
    figures: list[tuple[str, float]]
    seconds: float


class _BadAnswerError(Exception):
    """The rest of a sentence that begins with the method's name."""


def checked(returned: Any, seconds: float) -> Checked | str:
    """A sound answer, or why there is none. It took `seconds`, unless it says otherwise."""
    answer = returned if isinstance(returned, Answer) else Answer(returned)
    try:
        return _checked(answer, seconds if answer.seconds is None else answer.seconds)
    except _BadAnswerError as error:
        return str(error)


def _checked(answer: Answer, seconds: float) -> Checked:
    if not hasattr(answer.levels, "items"):
        raise _BadAnswerError(f"returned {type(answer.levels).__name__}, not levels by name")
    if answer.figures is not None and not hasattr(answer.figures, "items"):
        raise _BadAnswerError(f"gave {type(answer.figures).__name__}, not figures by name")
    curve = [_real(value, "a value of its curve") for value in _items(answer.curve, "its curve")]
    figures = () if answer.figures is None else answer.figures.items()
    numbers, trades = answer.numbers, answer.trades
    return Checked(
        [
            (str(name), _whole(level, f"the level of {name}", _MAX_LEVEL))
            for name, level in answer.levels.items()
        ],
        None if trades is None else [_trade(trade) for trade in _items(trades, "its trades")],
        _whole(answer.rounds, "its rounds", _MAX_LEVEL) or len(curve),
        _whole(answer.messages, "its messages", _MAX_COUNT),
        None if numbers is None else _whole(numbers, "its numbers", _MAX_COUNT),
        bool(answer.converged),
        curve,
        [(str(name), _figure(name, figure)) for name, figure in figures if figure is not None],
        _real(seconds, "its seconds", 0, _MAX_SECONDS),
    )


def _items(given: Any, what: str) -> Iterable[Any]:
    if given is None:
        return ()
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise _BadAnswerError(f"gave {type(given).__name__} as {what}, which must be a list")
    return given


def _trade(trade: Any) -> tuple[str, str, str, int]:
    parts = tuple(_items(trade, "a trade"))
    # A fifth is the payment, which follows from the rest.
    if len(parts) not in (4, 5):
        raise _BadAnswerError(f"gave {trade!r} as a trade, not (seller, buyer, good, units)")
    seller, buyer, good = map(str, parts[:3])
    units = _real(parts[3], f"the units from {seller} to {buyer}", 0, _MAX_UNITS)
    exact = int(units) if units.is_integer() else Decimal(repr(units))
    return seller, buyer, good, round(exact * _MICROS)


def _figure(name: object, figure: Any) -> float:
    # numpy's flags are no `Real`, but have a dtype.
    if isinstance(figure, Real | Decimal) or getattr(figure, "dtype", None) == "bool":
        return float(figure)
    raise _BadAnswerError(f"gave {figure!r} as the figure {name!r}, which must be a number")


def _real(number: Any, what: str, least: float = -math.inf, most: float = math.inf) -> float:
    if not isinstance(number, float | int | Real | Decimal) or not math.isfinite(number):
        raise _BadAnswerError(f"gave {number!r} as {what}, which must be a finite number")
    if not least <= float(number) <= most:
        raise _BadAnswerError(f"gave {number!r} as {what}, which must be from {least} to {most}")
    return float(number)


def _whole(number: Any, what: str, most: int) -> int:
    # An LP solver's 3.0 is fine. Its 2.9999999 is for the method to round.
    value: Any = number
    if isinstance(number, int | Real) and 0 <= value <= most and value == int(value):
        return int(value)
    raise _BadAnswerError(f"gave {number!r} as {what}, which must be whole, from 0 to {most}")
