"""One method on one network."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

from chainsum import _core
from chainsum._errors import InputError
from chainsum._inputs import (
    Bom,
    Network,
    StrPath,
    bom_file,
    checked_threads,
    json_bytes,
    network_file,
    real,
    text,
    whole,
)
from chainsum._methods import Method, for_solve
from chainsum._solution import Solution, from_views

Changes = StrPath | Sequence[Mapping[str, Any]]


def solve(
    network: Network,
    method: str | Method | None = None,
    *,
    bom: Bom | None = None,
    seed: int | None = None,
    ratio: str | int | None = None,
    optimum: bool = True,
    effort: int | None = None,
    gap: float | None = None,
    max_rounds: int | None = None,
    damping: float | None = None,
    loss: float | None = None,
    step: float | None = None,
    time_limit: float | None = None,
    optimum_time_limit: float | None = None,
    stop: Literal["detector", "coordinator", "settled"] | None = None,
    rules: Literal["stated", "inferred"] | None = None,
    kernel: Literal["auto", "masks", "factored", "lanes"] | None = None,
    changes: Changes | None = None,
    restart: bool = False,
    trace: StrPath | None = None,
    out: StrPath | None = None,
    draw: StrPath | None = None,
    save: StrPath | None = None,
    threads: int | None = None,
    **parameters: Any,
) -> Solution:
    """Finds the most valuable trades in a network.

    The options are the flags of `chainsum solve`, and `None` gives a flag's default.

    Args:
        network: A built-in name, a path, a dict with the keys of a network file, a pandas
            DataFrame or pyarrow Table with the columns of a table, or a dict of such tables.
        method: `mediated`, `lbp`, `lbp-d`, `lbp-r`, `samp-sb`, `samp-sb-d`, `greedy`, `chainme`,
            `rb-lbp` or `optimum`. With none, and no setting of `mediated`, the answer is the
            better of `mediated` and a search for the optimum. A function of your own, as in
            `sweep`, runs on this thread, and its exceptions are raised as they are.
        bom: A bill of materials, as a path or a table.
        seed: Draws the costs, quantities and ratios that the network leaves out.
        ratio: The range of drawn ratios, such as `"1-2"`.
        optimum: Whether to compute the optimum for comparison.
        effort: How much work `mediated` spends on improving its answer: 0 for none, 1 by
            default, and N for about N times that.
        gap: The optimum stops once its plan is within this share of its bound.
        max_rounds: The round limit.
        damping: The old message's share of each new one, from 0 to below 1.
        loss: The chance that a message of `lbp`, `lbp-d` or `lbp-r` is lost, from 0 to below 1.
        step: The auctions' bid increment.
        time_limit: Seconds after which to stop with the best allocation so far.
        optimum_time_limit: Seconds that the optimum may take, in place of about a second's work.
        stop: Who decides that `lbp` has converged. `settled` waits for its messages too.
        rules: Which rules `lbp` follows: those that the paper states, or the inferred ones.
        kernel: How `lbp` computes its messages. It never changes a result.
        changes: What happens during the run: a changes file, or a list of its entries.
        restart: After the last change, go on for more than the new network's D rounds.
        trace: A file for a JSON line per round.
        out: An `.xlsx`, `.html` or `.csv` file for the plan.
        draw: An `.svg` or `.dot` file for the picture.
        save: A file for the network with its drawn numbers.
        threads: All cores by default, or one for a small network. It never changes a result.
        **parameters: Those of a function of your own.

    Raises:
        InputError: If the network, a change or an option is refused.
        ChainsumError: If a file cannot be written, or an answer fails its check.
    """
    with _as_file(changes) as changes_file:
        options = {
            "method": text(method),
            "seed": whole("seed", seed, 64),
            "ratio": text(ratio),
            "optimum": bool(optimum),
            "effort": whole("effort", effort, 32),
            "gap": real("gap", gap),
            "max_rounds": whole("max_rounds", max_rounds, 32),
            "damping": real("damping", damping),
            "loss": real("loss", loss),
            "step": text(step),
            "time_limit": real("time_limit", time_limit),
            "optimum_time_limit": real("optimum_time_limit", optimum_time_limit),
            "stop": text(stop),
            "rules": text(rules),
            "kernel": text(kernel),
            "changes": changes_file,
            "restart": bool(restart),
            "trace": trace,
            "out": out,
            "draw": draw,
            "save": save,
        }
        files = network_file(network), bom_file(bom)
        own = for_solve(method, options, parameters)
        views = _core.solve(*files, options, checked_threads(threads), own)
    return from_views(views)


@contextmanager
def _as_file(changes: Changes | None) -> Iterator[StrPath | None]:
    if changes is None or isinstance(changes, str | os.PathLike):
        yield changes
        return
    with TemporaryDirectory() as folder:
        path = Path(folder, "changes")
        path.write_bytes(b'{"changes": %b}' % json_bytes(changes, "changes"))
        try:
            yield path
        except InputError as error:
            raise InputError(str(error).replace(str(path), path.name)) from None


def networks() -> list[str]:
    """The names of the built-in networks."""
    return _core.networks()
