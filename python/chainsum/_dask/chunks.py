"""The driver's books: which chunks are under way, and the pieces of each that have come back."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from chainsum import _core
from chainsum._dask.batches import Span


@dataclass
class _Begun:
    span: Span
    draft: _core.Draft | None
    """Its rows that need not be computed."""
    pieces: dict[int, tuple[int, bytes]] = field(default_factory=dict)
    """By first run, the number of runs and their bytes."""

    def first_pieces(self) -> tuple[int, list[bytes]]:
        """The pieces from its start up to the first gap, with their number of runs."""
        runs, found = 0, []
        while piece := self.pieces.get(self.span.first_run + runs):
            runs += piece[0]
            found.append(piece[1])
        return runs, found


class Chunks:
    """Iterates over the spans that need work, and stores each once all its pieces are in."""

    def __init__(self, writer: _core.Writer, group_sizes: list[int]) -> None:
        self._writer = writer
        self._group_sizes = group_sizes
        self._begun: defaultdict[int, list[_Begun]] = defaultdict(list)
        self.done = writer.stored_rows

    def __iter__(self) -> Iterator[Span]:
        for span in map(Span._make, self._writer):
            draft = self._writer.draft(span)
            self._begun[span.group].append(_Begun(span, draft))
            if draft and draft.is_complete:
                self.add(span, draft.piece(span))
            else:
                yield span

    def _whole(self, piece: Span) -> _Begun:
        begun = self._begun[piece.group]
        return next(one for one in reversed(begun) if one.span.first_run <= piece.first_run)

    def draft(self, piece: Span) -> bytes | None:
        """What a worker need not compute of a piece."""
        draft = self._whole(piece).draft
        return draft.piece(piece) if draft else None

    def add(self, piece: Span, data: bytes) -> None:
        """Takes a finished piece, which may be a whole span."""
        whole = self._whole(piece)
        whole.pieces[piece.first_run] = (piece.runs, data)
        if sum(runs for runs, _ in whole.pieces.values()) == whole.span.runs:
            self._writer.store(whole.first_pieces()[1])
            self._begun[piece.group].remove(whole)
        self.done += piece.runs * self._group_sizes[piece.group]

    def close(self) -> None:
        """Stores the first runs of each unfinished chunk."""
        for whole in (one for begun in self._begun.values() for one in begun):
            runs, pieces = whole.first_pieces()
            if pieces and runs >= (whole.draft.least_runs if whole.draft else 0):
                self._writer.store(pieces)
        self._begun.clear()
