"""Sweeps on a real cluster of worker processes."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import chainsum
from chainsum import ChainsumError, ChainsumWarning, InputError
from chainsum._dask import batches, driver
from chainsum._dask.batches import Batcher, Span

WORKERS = 2


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=WORKERS,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
    ) as cluster:
        yield cluster


@pytest.fixture
def client(cluster):
    with Client(cluster) as client:
        client.wait_for_workers(WORKERS)
        yield client
        plugins = client.run(lambda dask_worker: list(dask_worker.plugins))
        assert "chainsum" not in str(plugins)


@pytest.fixture
def small_tasks(monkeypatch):
    monkeypatch.setattr(batches, "MAX_CHUNKS", 2)


def test_workers_without_the_files_give_the_command_lines_export(cli, client, plan, bakery):
    # The workers were started in another folder, so this path means nothing to them.
    del bakery["producers"][0]["cost"]
    Path("plant.json").write_text(json.dumps(bakery))
    plan.update(networks=["plant.json", "two-cons"], methods=["lbp", "mediated"])
    chainsum.sweep(plan, "runs", client=client)
    assert cli("export", "runs") == cli.export_of(plan)


def test_workers_run_own_methods_and_further_axes_as_one_machine_does(cli, client):
    def idle(network):
        return chainsum.Answer({}, messages=len(network["producers"]))

    grid = {"agents": [15, 30], "failure": [0.1], "markup": ["0-0.3"], "cost_scale": ["0.8-1.2"]}
    plan = {"runs": 70, "networks": ["layered"], "methods": ["idle", "lbp-d"], "grid": grid}
    chainsum.sweep(plan, "there", methods={"idle": idle}, client=client)
    chainsum.sweep(plan, "here", methods={"idle": idle})
    assert cli("export", "there") == cli("export", "here")


@pytest.mark.usefixtures("small_tasks")
def test_a_worker_that_is_killed_midway_loses_nothing(cli, client, plan):
    plan["runs"] = 500
    victims = []

    def kill_a_busy_worker(done, planned):
        busy = [address for address, tasks in client.processing().items() if tasks]
        if done > planned // 4 and busy and not victims:
            victims.append(client.run(os.getpid, workers=busy[:1])[busy[0]])
            os.kill(victims[0], signal.SIGKILL)

    chainsum.sweep(plan, "runs", client=client, progress=kill_a_busy_worker)
    assert victims
    assert cli("export", "runs") == cli.export_of(plan)


@pytest.mark.usefixtures("small_tasks")
def test_an_interrupted_sweep_resumes(cli, client, plan):
    reports = []

    def interrupt(done, planned):
        reports.append(done)
        if done > planned // 4:
            raise KeyboardInterrupt

    # The traceback, which a notebook keeps too, must not keep the archive's lock.
    with pytest.raises(KeyboardInterrupt) as _kept:
        chainsum.sweep(plan, "runs", client=client, progress=interrupt)
    stored = reports[-1]
    assert stored < 2400
    reports.clear()
    chainsum.sweep(plan, "runs", client=client, progress=lambda done, _: reports.append(done))
    assert (reports[0], reports[-1]) == (stored, 2400)
    assert cli("export", "runs") == cli.export_of(plan)


@pytest.mark.usefixtures("small_tasks")
def test_tasks_are_bounded_and_cancelled_at_a_stop(client, endless_plan):
    held = []

    def count_tasks(done, planned):
        held.append(len(client.futures))
        if len(held) == 30:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as _kept:
        chainsum.sweep(endless_plan, "runs", client=client, progress=count_tasks)
    # The client forgets a task a moment after the driver does.
    assert WORKERS <= max(held) <= 2 * driver.TASKS_PER_THREAD * WORKERS
    assert not client.futures


def test_shards_from_the_cluster_and_from_here_merge(cli, client, plan):
    chainsum.sweep(plan, "part-0", shard=(0, 2), client=client)
    chainsum.sweep(plan, "part-1", shard=(1, 2))
    chainsum.merge(["part-0", "part-1"], "runs")
    assert cli("export", "runs") == cli.export_of(plan)


def test_a_hopeless_cell_is_given_up_and_the_others_finish(cli, client, plan):
    plan.update(networks=["simple"], grid={"cost": ["900-901", "0-1"]})
    with pytest.raises(InputError, match="is given up") as here:
        chainsum.sweep(plan, "here")
    with pytest.raises(InputError) as there:
        chainsum.sweep(plan, "there", client=client)
    assert str(there.value) == str(here.value)
    exported = cli("export", "there", "--partial")
    assert exported == cli("export", "here", "--partial")
    assert len(exported.splitlines()) == 1 + 600


def test_runs_without_a_result_are_reported_once(client, plan):
    # lbp refuses so many quantities on so many links.
    seller = {"output": "flour", "capacity": 10**6}
    buyer = {"good": "flour", "value": 2, "demand": 10**6}
    vast = {
        "producers": [{"name": f"Mill {i}", **seller} for i in range(20)],
        "consumers": [{"name": f"Baker {i}", **buyer} for i in range(20)],
    }
    Path("vast.json").write_text(json.dumps(vast))
    plan.update(networks=["vast.json"], methods=["lbp"], grid={}, optimum=False)
    with pytest.warns(ChainsumWarning, match=r"runs of lbp on .* have no result") as caught:
        chainsum.sweep(plan, "runs", client=client)
    assert [w.filename for w in caught if w.category is ChainsumWarning] == [__file__]


def test_a_worker_with_another_version_is_refused(client, plan):
    def pose_as(version):
        chainsum._core.VERSION = version

    client.run(pose_as, "0.0.1")
    try:
        with pytest.raises(ChainsumError, match=r"has chainsum 0\.0\.1 and the driver has"):
            chainsum.sweep(plan, "runs", client=client)
    finally:
        client.run(pose_as, chainsum.__version__)
    assert not list(Path("runs/chunks").iterdir())


def test_a_batch_fills_its_time_once_its_groups_are_timed():
    spans = [Span(group, first, 10) for first in range(0, 1000, 10) for group in (0, 1)]
    batcher = Batcher(spans, [1, 1])
    assert batcher.take(1.0) == spans[:1]
    batcher.record(spans[0], 0.125)
    batcher.record(spans[1], 0.375)
    assert batcher.take(1.0) == spans[1:5]
    batcher.give_up(1)
    assert batcher.take(1.0) == spans[6:22:2]
    batcher.give_up(0)
    assert batcher.take(1.0) == []


def test_a_batch_of_quick_runs_is_bounded_by_its_rows():
    batcher = Batcher(((0, first, 16_384) for first in range(0, 10**9, 16_384)), [4])
    batcher.record(Span(0, 0, 16_384), 1e-6)
    assert len(batcher.take(1.0)) * 16_384 * 4 == batches.MAX_ROWS


def test_a_scheduler_without_the_package_is_named(plan):
    hidden = "import sys; sys.modules['chainsum'] = None"
    main = "from distributed.cli.dask_scheduler import main; main()"
    where = ["--host=127.0.0.1", "--port=0", "--dashboard-address=127.0.0.1:0", "--no-dashboard"]
    command = [sys.executable, "-c", f"{hidden}; {main}", *where, "--scheduler-file=at.json"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as scheduler:
        try:
            with (
                Client(scheduler_file="at.json") as client,
                pytest.raises(ChainsumError, match="scheduler unpickles"),
            ):
                chainsum.sweep(plan, "runs", client=client)
        finally:
            scheduler.kill()
    assert not Path("runs").exists()
