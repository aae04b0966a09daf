"""Why a plan is as it is."""

import html
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, Literal, NamedTuple, SupportsFloat

from chainsum import _core
from chainsum._errors import InputError
from chainsum._inputs import Bom, Network, StrPath, bom_file, checked_threads, network_file


class Unserved(NamedTuple):
    """A consumer below its demand. `missing` is `None` if that is unlimited."""

    consumer: str
    missing: int | None
    reason: Literal["no-supply", "too-dear", "scarce"]
    detail: str


class Bottleneck(NamedTuple):
    """The gain if a producer were unlimited, and its extra level. `None` if those have no limit."""

    agent: str
    gain: float | None
    extra: int | None
    proven: bool


class Failure(NamedTuple):
    """The loss if a producer fails and all others plan again."""

    agent: str
    loss: float
    proven: bool


class Range(NamedTuple):
    """Where a true gain or loss lies. `None` stands for no limit, or for none that is known."""

    low: float | None
    high: float | None


class Price(NamedTuple):
    """What a unit of a good is worth at the margin."""

    good: str
    price: float


class LevelChange(NamedTuple):
    """An agent's level in the network as it is, and in the changed one."""

    agent: str
    before: int
    after: int


class WhatIf(NamedTuple):
    """The best plan of the changed network."""

    value: float
    proven: bool
    changed: tuple[LevelChange, ...]


@dataclass(frozen=True, repr=False)
class Explanation:
    """The fields of `explain --format json`. `pandas.DataFrame` takes each list as it is.

    `print` gives the command line's text, and a notebook shows the page.
    """

    network: str
    value: float
    proven: bool
    bound: float
    unserved: tuple[Unserved, ...]
    bottlenecks: tuple[Bottleneck, ...]
    failures: tuple[Failure, ...]
    prices: tuple[Price, ...]
    what_if: WhatIf | None
    left_out: tuple[str, ...]
    """The questions that a limit left open."""
    _json: str = field(compare=False)
    _text: str = field(compare=False)
    _page: str = field(compare=False)
    gain_ranges: dict[str, Range] = field(default_factory=dict, hash=False)
    """For each bottleneck, by its agent."""
    loss_ranges: dict[str, Range] = field(default_factory=dict, hash=False)
    """For each failure, by its agent."""
    shortfall: int = 0
    """The required units that the plan leaves unmet."""
    shortfall_ended: dict[str, int] = field(default_factory=dict, hash=False)
    """For each bottleneck, if anything is required."""
    shortfall_added: dict[str, int] = field(default_factory=dict, hash=False)
    """For each failure, if anything is required."""
    what_if_shortfall: int | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `explain --format json` prints, as plain data."""
        return dict(json.loads(self._json))

    def to_html(self) -> str:
        """The self-contained page that `out="report.html"` writes."""
        return self._page

    def _repr_html_(self) -> str:
        # In a frame, the page's style does not reach the notebook's.
        return f'<iframe srcdoc="{html.escape(self._page)}" width="100%" height="640"></iframe>'

    def __str__(self) -> str:
        return self._text.rstrip("\n")

    def __repr__(self) -> str:
        return (
            f"<Explanation of {self.network!r}: value={self.value}, {len(self.unserved)} unserved, "
            f"{len(self.bottlenecks)} bottlenecks, {len(self.failures)} failures>"
        )


def explain(
    network: Network,
    *,
    bom: Bom | None = None,
    without: str | Sequence[str] = (),
    set: str | Sequence[str] | Mapping[str, SupportsFloat | str] = (),
    out: StrPath | None = None,
    seed: int | None = None,
    effort: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Explanation:
    """Finds why demand is unserved, what limits the value, and what each failure would cost.

    Args:
        network: As for `solve`.
        bom: A bill of materials, as a path or a table.
        without: What if these agents, lanes, stocks or places were not there.
        set: What if these numbers were so: `{"Mill.cost": 0.9}`, or `["Mill.cost=0.9"]`.
        out: An `.html` or `.xlsx` file for a report.
        seed: Draws the costs, quantities and ratios that the network leaves out.
        effort: How much work may go into proofs: 1 by default, and N for N times that.
        time_limit: Seconds after which the questions that are left stay open.
        threads: All cores by default. It never changes a result.

    Raises:
        InputError: If the network or an edit is refused.
        ChainsumError: If the report cannot be written.
    """
    if isinstance(set, Mapping):
        set = [f"{path}={number!s}" for path, number in set.items()]
    keywords = {
        "without": _words(without),
        "set": _words(set),
        "seed": None if seed is None else _whole("seed", seed, 64),
        "effort": 1 if effort is None else _whole("effort", effort, 32),
        "time_limit": time_limit,
        "out": out,
        "threads": checked_threads(threads),
    }
    as_json, text, page = _core.explain(network_file(network), bom_file(bom), keywords)
    data = json.loads(as_json)
    for name, ranges in ("bottlenecks", "gain_ranges"), ("failures", "loss_ranges"):
        data[ranges] = {row["agent"]: Range(row.pop("low"), row.pop("high")) for row in data[name]}
    for name, units in ("bottlenecks", "shortfall_ended"), ("failures", "shortfall_added"):
        rows = [row for row in data[name] if "shortfall" in row]
        data[units] = {row["agent"]: row.pop("shortfall") for row in rows}
    lists = {"unserved": Unserved, "bottlenecks": Bottleneck, "failures": Failure, "prices": Price}
    for name, row_type in lists.items():
        data[name] = tuple(row_type(**row) for row in data[name])
    if what_if := data.get("what_if"):
        data["what_if_shortfall"] = what_if.get("shortfall", 0)
        changed = tuple(LevelChange(**row) for row in what_if["changed"])
        what_if = WhatIf(what_if["value"], what_if["proven"], changed)
    data.update(what_if=what_if, left_out=tuple(data["left_out"]))
    return Explanation(**data, _json=as_json, _text=text, _page=page)


def _words(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else [str(word) for word in given]


def _whole(name: str, number: object, bits: int) -> int:
    if not isinstance(number, Integral) or not 0 <= int(number) < 2**bits:
        raise InputError(f"{name} must be a whole number from 0 to {2**bits - 1}, not {number}")
    return int(number)
