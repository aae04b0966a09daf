"""Sweeps on a real cluster of worker processes."""

import importlib
import json
import os
import signal
import subprocess
import sys
import time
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


def results(folder):
    return chainsum.load(folder).drop_columns("seconds"), chainsum.summary(folder, curves=True)


def test_times_curves_figures_and_reuse_give_what_one_machine_does(client):
    def mine(network, rng, noise):
        draw = rng.random()
        figures = {"draw": draw if draw > 0.5 else None}
        return chainsum.Answer(curve=[noise * draw, 0], figures=figures)

    damped = {"name": "damped", "method": "lbp", "damping": 0.5, "stop": "settled"}
    plan = {"runs": 70, "timing": True, "curves": True, "networks": ["two-cons"]}
    old = {**plan, "runs": 66, "methods": ["mine"], "grid": {"noise": [0.1]}}
    plan |= {"methods": [damped, "mine"], "grid": {"noise": [0.2, 0.1]}}
    methods = {"mine": mine}
    chainsum.sweep(old, "old", methods=methods)
    chainsum.sweep(plan, "here", methods=methods)
    chainsum.sweep(plan, "there", methods=methods, client=client)
    chainsum.sweep(plan, "reused", methods=methods, client=client, reuse="old")
    chainsum.sweep(plan, "copied", methods=methods, client=client, reuse="here")
    assert results("here") == results("there") == results("reused")
    assert chainsum.load("copied") == chainsum.load("here")
    times = chainsum.load("reused")["seconds"].to_pylist()[2::3]
    assert times[:66] == chainsum.load("old")["seconds"].to_pylist()


def test_workers_run_a_module_as_the_driver_has_it_now(client, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    client.run(lambda folder: sys.path.append(folder), str(Path.cwd()))
    source = "import chainsum\ndef mine(network):\n    import late\n    return chainsum.Answer"
    for edit in (1, 22):
        Path("edited.py").write_text(f"{source}(rounds={edit}, messages=late.NUMBER)")
        Path("late.py").write_text(f"NUMBER = {edit}")
        module = importlib.reload(importlib.import_module("edited"))
        plan = {"runs": 4, "networks": ["simple"], "methods": ["mine"]}
        chainsum.sweep(plan, str(edit), methods={"mine": module.mine}, client=client)
        rows = chainsum.load(str(edit)).to_pylist()
        assert {(row["rounds"], row["messages"]) for row in rows} == {(edit, edit)}


def test_a_small_slow_sweep_is_shared_out_and_a_stop_frees_the_workers(client):
    folder = Path.cwd()

    def mine(network, seed):
        (folder / f"{os.getpid()}.pid").touch()
        # The first runs end only once both workers have one, and later ones hang.
        while len(list(folder.glob("*.pid"))) < WORKERS or (folder / "hang").exists():
            time.sleep(0.01)
        time.sleep(0.3)
        return {}

    def interrupt(done, planned):
        if done >= 2 * WORKERS:
            Path("hang").touch()
            time.sleep(0.4)
            raise KeyboardInterrupt

    plan = {"runs": 20, "networks": ["simple"], "methods": ["mine"]}
    with pytest.raises(KeyboardInterrupt):
        chainsum.sweep(plan, "runs", methods={"mine": mine}, client=client, progress=interrupt)
    with pytest.warns(ChainsumWarning, match="rows are missing"):
        assert chainsum.load("runs", partial=True).num_rows > 0
    chainsum.sweep(plan, "sound", methods={"mine": lambda network: {}}, client=client)


def test_a_failure_on_the_workers_is_told_once_with_its_line(client):
    plan = {"runs": 10, "networks": ["simple", "two-cons"], "methods": ["mine"]}
    with pytest.warns(ChainsumWarning, match=r"(?s)ZeroDivisionError.*line \d+") as caught:
        chainsum.sweep(plan, "runs", methods={"mine": lambda network: 1 / 0}, client=client)
    assert sum(warning.category is ChainsumWarning for warning in caught) == 1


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


def test_slow_runs_go_out_in_pieces():
    batcher = Batcher([Span(0, 0, 50)], [1], own_groups={0})
    assert batcher.take(1.0) == [Span(0, 0, 1)]
    batcher.record(Span(0, 0, 1), 0.125)
    assert [batcher.take(1.0), batcher.take(1.0)] == [[Span(0, 1, 4)], [Span(0, 5, 4)]]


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
