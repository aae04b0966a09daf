"""What runs on a cluster's workers."""

import time
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from distributed import Worker, WorkerPlugin, get_worker

from chainsum import _core
from chainsum._dask.batches import Span
from chainsum._dask.shipping import Parcel
from chainsum._errors import ChainsumError, InputError
from chainsum._methods import Wrapped


class PlanHolder(WorkerPlugin):
    """Keeps a sweep's plan on each worker, also on those that join later.

    As an argument the plan would travel with every task, and as a future it would draw the tasks
    to the workers that already have it.
    """

    def __init__(self, manifest: str, functions: dict[str, Wrapped]) -> None:
        self.manifest = manifest
        self.parcel = Parcel(functions)
        self.version = _core.VERSION
        self.plan: _core.Plan | None = None
        self.obstacle = ""

    def setup(self, worker: Worker) -> None:
        # An exception here would keep a worker from starting, so the tasks do the refusing.
        if self.version != _core.VERSION:
            self.obstacle = (
                f"has chainsum {_core.VERSION} and the driver has {self.version}; install one "
                "version on both, and run the sweep again"
            )
            return
        try:
            self.plan = _core.Plan.decode(self.manifest, self.parcel.open())
        except Exception as error:
            self.obstacle = f"cannot load the plan and its methods: {error!r}"

    def teardown(self, worker: Worker) -> None:
        # Dask cannot stop a task that has started.
        if self.plan is not None:
            self.plan.cancel()


class Chunk(NamedTuple):
    """A span's bytes, with the time that they took and what went wrong in any of its runs."""

    span: Span
    data: bytes
    seconds: float
    notices: list[str]


@dataclass
class Result:
    """What a task sends back."""

    chunks: list[Chunk] = field(default_factory=list)
    given_up: dict[int, str] = field(default_factory=dict)
    """By group, why its draws are hopeless."""

    def __sizeof__(self) -> int:
        # Dask manages a worker's memory by this figure.
        return sum(len(chunk.data) for chunk in self.chunks)


def compute(holder_name: str, batch: list[tuple[Span, bytes | None]]) -> Result:
    """The task: a batch of spans with their drafts, one after another on this thread."""
    worker = get_worker()
    holder = cast("PlanHolder | None", worker.plugins.get(holder_name))
    if holder is None:
        raise ChainsumError(f"the worker {worker.address} does not have the sweep's plan")
    if holder.plan is None:
        raise ChainsumError(f"the worker {worker.address} {holder.obstacle}")
    result = Result()
    for span, draft in batch:
        if span.group in result.given_up:
            continue
        start = time.perf_counter()
        try:
            data, notices = holder.plan.compute(span, draft)
        except InputError as error:
            result.given_up[span.group] = str(error)
        else:
            result.chunks.append(Chunk(span, data, time.perf_counter() - start, notices))
    return result
