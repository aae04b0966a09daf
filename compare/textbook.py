"""The model that a MILP solver's users would write, made from our `.lp`.

That file has a variable for each agent. Nobody would give one to a bidder, or to the stock of a
resource, and nobody would ask for flows or for large levels to be whole.
"""

from dataclasses import dataclass
from pathlib import Path

#: A level that can reach this may be a fraction. Rounding it would cost a little, which the peer is
#: not charged.
LARGE_LEVEL = 1000


@dataclass
class Column:
    """A variable from 0 to `most`."""

    gain: float
    most: float
    may_be_fraction: bool


@dataclass
class Row:
    """Limits on a sum, with an amount for each of some columns."""

    low: float
    high: float
    amounts: dict[int, float]


@dataclass
class Model:
    """A maximum."""

    columns: dict[int, Column]
    rows: list[Row]


def read(path: Path) -> Model:
    """The textbook model of an `.lp` that chainsum wrote."""
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    highs.setOptionValue("output_flag", False)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise SystemExit(f"HiGHS refuses {path}")
    lp = highs.getLp()
    starts, indices, amounts = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    rows = [Row(low, high, {}) for low, high in zip(lp.row_lower_, lp.row_upper_, strict=True)]
    is_balance = [name.startswith("g") for name in lp.row_names_]
    model, slacks = Model({}, rows), []
    kinds = lp.integrality_ or [highspy.HighsVarType.kContinuous] * lp.num_col_
    for column, (gain, most, kind) in enumerate(
        zip(lp.col_cost_, lp.col_upper_, kinds, strict=True)
    ):
        entries = slice(starts[column], starts[column + 1])
        own = dict(zip(indices[entries], amounts[entries], strict=True))
        for row, amount in own.items():
            rows[row].amounts[column] = amount
        balances = sorted((amount, row) for row, amount in own.items() if is_balance[row])
        # With all other levels whole, flows are a transport problem, which has a whole optimum.
        is_flow = [amount for amount, _ in balances] in ([-1], [1], [-1, 1])
        may_be_fraction = most >= LARGE_LEVEL or (is_flow and most > 1)
        model.columns[column] = Column(float(gain), most, may_be_fraction)
        if kind == highspy.HighsVarType.kContinuous:
            slacks.append((column, rows[balances[0][1]], [rows[row] for row in own]))
    for column, balance, its_rows in slacks:
        _substitute(model, column, balance, its_rows)
    return model


def _substitute(model: Model, slack: int, balance: Row, its_rows: list[Row]) -> None:
    """Writes a variable as the sum of its good's other traders, which then takes its limits."""
    column, pivot = model.columns.pop(slack), balance.amounts.pop(slack)
    shares = {other: -amount / pivot for other, amount in balance.amounts.items()}
    for other, share in shares.items():
        model.columns[other].gain += column.gain * share
    for row in its_rows:
        if row is not balance:
            factor = row.amounts.pop(slack)
            for other, share in shares.items():
                row.amounts[other] = row.amounts.get(other, 0) + factor * share
    low = -float("inf") if min(shares.values(), default=0) >= 0 else 0
    balance.low, balance.high, balance.amounts = low, column.most, shares
