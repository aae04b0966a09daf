"""Cuts a sweep's missing chunks into tasks of about equal length."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

# These bound what the driver holds at once: a row takes about 25 bytes.
MAX_ROWS = 1 << 19
MAX_CHUNKS = 256
# A span of our own methods is cut up only if it would take as long as so many tasks.
MAX_TASKS_IN_A_SPAN = 4


class Span(NamedTuple):
    """The runs of one group of cells that make one chunk, or a piece of one."""

    group: int
    first_run: int
    runs: int


class Batcher:
    """Takes spans in order, and learns from finished ones how long each group's runs take."""

    def __init__(
        self,
        spans: Iterable[tuple[int, int, int]],
        group_sizes: Sequence[int],
        own_groups: Collection[int] = (),
    ) -> None:
        self._own_groups = own_groups
        self._rest: Span | None = None
        self._spans = map(Span._make, spans)
        self._group_sizes = group_sizes
        self._seconds_per_run: dict[int, float] = {}
        self._given_up: set[int] = set()

    def take(self, seconds: float) -> list[Span]:
        """The next spans that make about so many seconds of work, or none if all are taken."""
        batch: list[Span] = []
        rows = 0
        if len(self._given_up) == len(self._group_sizes):
            return batch
        allowed = seconds
        while span := self._rest or next(self._spans, None):
            self._rest = None
            if span.group in self._given_up:
                continue
            runs = self._runs_in_a_task(span, allowed)
            if runs < span.runs:
                self._rest = Span(span.group, span.first_run + runs, span.runs - runs)
                return [*batch, span._replace(runs=runs)]
            batch.append(span)
            rows += span.runs * self._group_sizes[span.group]
            # A group that has not been timed may be slow, so its span ends the batch.
            seconds -= span.runs * self._seconds_per_run.get(span.group, seconds)
            if seconds <= 0 or rows >= MAX_ROWS or len(batch) == MAX_CHUNKS:
                break
        return batch

    def _runs_in_a_task(self, span: Span, seconds: float) -> int:
        """Slow runs are shared out in short pieces, so that all threads finish together."""
        each, is_own = self._seconds_per_run.get(span.group), span.group in self._own_groups
        if each is None:
            return 1 if is_own else span.runs
        if span.runs * each <= seconds * (0.5 if is_own else MAX_TASKS_IN_A_SPAN):
            return span.runs
        return max(1, int(seconds / 2 / each))

    def record(self, span: Span, seconds: float) -> None:
        """Notes how long a span took."""
        self._seconds_per_run[span.group] = seconds / span.runs

    def give_up(self, group: int) -> None:
        """Leaves a group out from now on."""
        self._given_up.add(group)
