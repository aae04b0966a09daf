"""The result of `solve` and `replay`."""

import json
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple

from chainsum import _core


class Trade(NamedTuple):
    """Units of a good that change hands, and the payment for all of them."""

    seller: str
    buyer: str
    good: str
    units: float
    """An `int` where it is whole."""
    payment: float | None
    """`None` where `Solution.no_payments` says why."""


class Surplus(NamedTuple):
    """What is made of a good and not sold."""

    good: str
    units: float


class DeadEnd(NamedTuple):
    """Units of an input that an agent bought and cannot use."""

    agent: str
    good: str
    units: int


class Agent(NamedTuple):
    """The units that an agent makes or consumes, and what it gains."""

    name: str
    level: int
    utility: float | None


class Level(NamedTuple):
    """What an agent makes or takes in a period."""

    agent: str
    place: str | None
    period: str | None
    level: int


class Shipment(NamedTuple):
    """Units of a good that leave on a lane in a period. The JSON has `from` and `to`."""

    origin: str
    destination: str
    good: str
    period: str | None
    units: int


class Stock(NamedTuple):
    """Units of a good that are held at the end of a period."""

    good: str
    place: str | None
    period: str | None
    units: int


class Unmet(NamedTuple):
    """Required units that an agent, a lane or a stock lacks."""

    agent: str
    place: str | None
    period: str | None
    required: int
    units: int
    why: str


class _CopiedViews(NamedTuple):
    """Stands in for the native views, which cannot be pickled."""

    json: str
    text: str
    svg: str
    dot: str
    instance: str


@dataclass(frozen=True, repr=False)
class Solution:
    """An allocation that has passed the checker, with the fields of `solve --format json`.

    `print` gives the command line's text, and a notebook shows the picture.
    """

    network: str
    """Its name. From `replay` it also reads as the dict of `instance`."""
    method: str
    value: float
    """What consumers gain, less what producers spend."""
    optimum: float | None
    """`None` if it was skipped or not proven in time."""
    efficiency: float | None
    """The value's share of the optimum."""
    bound: float | None
    """No allocation is worth more. `None` if the method gives no bound."""
    converged: bool
    ending: Literal[
        "converged",
        "round-limit",
        "time-limit",
        "diverged",
        "work-limit",
        "interrupted",
        "within-gap",
    ]
    rounds: int
    messages: int
    control_messages: int
    bids: int | None
    """`None` except for the auctions, as is `quotes`."""
    quotes: int | None
    individually_rational: bool | None
    budget_balanced: bool | None
    trades: tuple[Trade, ...]
    dead_ends: tuple[DeadEnd, ...]
    agents: tuple[Agent, ...]
    _views: _core.Views | _CopiedViews = field(compare=False)
    better: float | None = None
    """The value of a better plan, if the search for the optimum found one."""
    surplus: tuple[Surplus, ...] = ()
    no_payments: str | None = None
    """Why payments, utilities and the two findings about them are `None`, if they are."""
    no_plan: list[str] | None = field(default=None, hash=False)
    """What stops the consumers, if no plan has a positive value."""
    numbers: int | None = None
    """The numbers that the messages carried, if they were counted."""
    figures: dict[str, float] | None = field(default=None, hash=False)
    """Those that a method of your own gave."""
    cost: float = 0.0
    """All that the plan spends."""
    shortfall: int = 0
    """The required units that are not met."""
    least_shortfall: int | None = None
    """No plan has less. It equals `shortfall` where that is proven least."""
    unmet: tuple[Unmet, ...] = ()
    schedule: tuple[Level, ...] = ()
    shipments: tuple[Shipment, ...] = ()
    stock: tuple[Stock, ...] = ()

    @property
    def instance(self) -> dict[str, Any]:
        """The network that was solved, drawn and changed, with the keys of a network file."""
        return dict(json.loads(self._views.instance))

    def to_dict(self) -> dict[str, Any]:
        """What `solve --format json` prints, as plain data."""
        return dict(json.loads(self._views.json))

    def to_svg(self) -> str:
        """The network and its trades, or its flows between places, as an SVG image."""
        return self._views.svg

    def to_dot(self) -> str:
        """The same picture in Graphviz's language."""
        return self._views.dot

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __str__(self) -> str:
        return self._views.text.rstrip("\n")

    def __repr__(self) -> str:
        return (
            f"<Solution of {self.network!r} by {self.method}: value={self.value}, "
            f"optimum={self.optimum}, ending={self.ending!r}, {len(self.trades)} trades>"
        )

    def __getstate__(self) -> dict[str, Any]:
        views = _CopiedViews(*(getattr(self._views, name) for name in _CopiedViews._fields))
        return {**vars(self), "_views": views}


def from_views(views: _core.Views) -> Solution:
    """Reads the JSON, so that Python and the command line cannot disagree."""
    data = json.loads(views.json)
    row_types = {"trades": Trade, "dead_ends": DeadEnd, "agents": Agent, "surplus": Surplus}
    for name, row_type in row_types.items():
        data[name] = tuple(row_type(**row) for row in data[name])
    plan_types = {"unmet": Unmet, "schedule": Level, "shipments": Shipment, "stock": Stock}
    for name, plan_type in plan_types.items():
        data[name] = tuple(plan_type(*row.values()) for row in data[name])
    data["_views"] = views
    return Solution(**{entry.name: data.get(entry.name) for entry in fields(Solution)})
