"""Sweeps on a Dask cluster.

The `driver` holds the archive and asks `batches` for the next spans that it lacks. Each `worker`
gets the plan once, with any methods by `shipping`, and turns a batch of spans into bytes. `chunks`
joins those of slow spans, which go out in pieces. The bytes depend only on the plan and the span,
so Dask may run a task anywhere, and again after a worker dies.
"""
