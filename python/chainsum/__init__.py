"""Supply chain formation by max-sum belief propagation.

`solve` runs one method on one network and gives a `Solution`, and `explain` says why its best plan
is as it is. `sweep` runs a plan into an archive, on this machine or on a Dask cluster, and
`load`, `summary`, `report` and `replay` read the archive.

>>> import chainsum
>>> solution = chainsum.solve("simple", method="lbp", seed=1)
>>> solution.value == solution.optimum  # max-sum is exact on a tree
True
"""

from chainsum._answer import Answer
from chainsum._archives import load, merge, replay, report, summary
from chainsum._core import VERSION as _VERSION
from chainsum._errors import ChainsumError, ChainsumWarning, InputError
from chainsum._explain import (
    Bottleneck,
    Explanation,
    Failure,
    LevelChange,
    Price,
    Unserved,
    WhatIf,
    explain,
)
from chainsum._methods import History
from chainsum._solution import (
    Agent,
    DeadEnd,
    Level,
    Shipment,
    Solution,
    Stock,
    Surplus,
    Trade,
    Unmet,
)
from chainsum._solve import networks, solve
from chainsum._sweep import sweep

__version__: str = _VERSION

__all__ = [
    "Agent",
    "Answer",
    "Bottleneck",
    "ChainsumError",
    "ChainsumWarning",
    "DeadEnd",
    "Explanation",
    "Failure",
    "History",
    "InputError",
    "Level",
    "LevelChange",
    "Price",
    "Shipment",
    "Solution",
    "Stock",
    "Surplus",
    "Trade",
    "Unmet",
    "Unserved",
    "WhatIf",
    "explain",
    "load",
    "merge",
    "networks",
    "replay",
    "report",
    "solve",
    "summary",
    "sweep",
]
