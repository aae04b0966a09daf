"""Keeps a bounded number of tasks in flight, and stores what they send back."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from typing import Any
from uuid import uuid4

from distributed import Client, as_completed

from chainsum import _core
from chainsum._dask import worker
from chainsum._dask.batches import Batcher
from chainsum._dask.chunks import Chunks
from chainsum._errors import ChainsumError, InputError, warn
from chainsum._inputs import StrPath
from chainsum._methods import Wrapped

# One task runs while the next waits, so that no thread waits for the driver.
TASKS_PER_THREAD = 2
# Tasks grow with the cluster, so that the scheduler and the driver see no more than this.
MAX_TASKS_PER_SECOND = 50
MIN_TASK_SECONDS = 0.5
# Clusters grow and shrink, so their threads are counted again and again.
RECOUNT_SECONDS = 2.0


def sweep(
    client: Client,
    plan: _core.Plan,
    functions: dict[str, Wrapped],
    out: StrPath,
    shard: str,
    reuse: StrPath | None,
    progress: Callable[[int, int], object] | None,
) -> None:
    """Computes on the cluster what is missing in `out`."""
    _refuse_a_bare_scheduler(client)
    given_up: dict[int, str] = {}
    warned: set[object] = set()
    report = progress or (lambda done, planned: None)
    with (
        closing(_core.Writer(plan, out, shard, reuse)) as writer,
        _plan_on_workers(client, worker.PlanHolder(writer.manifest, functions)) as name,
        closing(Chunks(writer, plan.group_sizes())) as chunks,
    ):
        batcher = Batcher(chunks, plan.group_sizes(), set(plan.own_groups()))
        report(chunks.done, writer.planned_rows)
        with closing(_Window(client, name, batcher, chunks)) as window:
            for result in window:
                for chunk in result.chunks:
                    chunks.add(chunk.span, chunk.data)
                    batcher.record(chunk.span, chunk.seconds)
                    _warn_once(chunk, warned)
                for group, reason in result.given_up.items():
                    batcher.give_up(group)
                    given_up[group] = reason
                report(chunks.done, writer.planned_rows)
        report(chunks.done, writer.planned_rows)
        chunks.close()
        writer.finish()
    if given_up:
        raise InputError("\n".join(reason for _, reason in sorted(given_up.items())))


def _warn_once(chunk: worker.Chunk, warned: set[object]) -> None:
    """Of each cell's first failure, unless another cell's has had the same traceback."""
    for notice in chunk.notices:
        cell, _, cause = notice.partition(" no result")
        topics = {(chunk.span.group, cell), cause.partition("\nTraceback")[2] or notice}
        if warned.isdisjoint(topics):
            warned.update(topics)
            warn(notice)


def _refuse_a_bare_scheduler(client: Client) -> None:
    # A nested function travels whole, so the scheduler can run it without this package.
    def has_package() -> bool:
        from importlib.util import find_spec

        return find_spec("chainsum") is not None

    if not client.run_on_scheduler(has_package):
        raise ChainsumError(
            "Dask's scheduler unpickles the tasks, and it does not have chainsum; install there "
            "the version that the driver and the workers have"
        )


@contextmanager
def _plan_on_workers(client: Client, holder: worker.PlanHolder) -> Iterator[str]:
    name = f"chainsum-{uuid4().hex}"
    try:
        client.register_plugin(holder, name=name)
        yield name
    finally:
        # A cluster that has gone must not hide the error that ended the sweep.
        with suppress(Exception):
            client.unregister_worker_plugin(name)


class _Window:
    """The tasks in flight. A result stays on its worker until the driver is ready for it."""

    def __init__(self, client: Client, holder_name: str, batcher: Batcher, chunks: Chunks) -> None:
        self._chunks = chunks
        self._client = client
        self._holder_name = holder_name
        self._batcher = batcher
        self._futures: set[Any] = set()
        self._finished = as_completed(loop=client.loop)
        self._threads = 1
        self._counted_at = -RECOUNT_SECONDS

    def __iter__(self) -> Iterator[worker.Result]:
        self._fill()
        for future in self._finished:
            # If its worker has died meanwhile, this waits until Dask has computed it again.
            yield future.result()
            self._futures.remove(future)
            future.release()
            self._fill()

    def _fill(self) -> None:
        if time.monotonic() - self._counted_at >= RECOUNT_SECONDS:
            self._threads = max(1, sum(self._client.nthreads().values()))
            self._counted_at = time.monotonic()
        seconds = max(MIN_TASK_SECONDS, self._threads / MAX_TASKS_PER_SECOND)
        while len(self._futures) < TASKS_PER_THREAD * self._threads:
            batch = self._batcher.take(seconds)
            if not batch:
                break
            # Dask would search a list for futures, span by span, and hash it for a key.
            drafted = [(span, self._chunks.draft(span)) for span in batch]
            task = partial(worker.compute, self._holder_name, drafted)
            future = self._client.submit(task, key=f"chainsum-{uuid4().hex}")
            self._futures.add(future)
            self._finished.add(future)

    def close(self) -> None:
        """Cancels the tasks that are left."""
        if self._futures:
            with suppress(Exception):
                self._client.cancel(list(self._futures))
