"""A real Dask scheduler and two worker processes, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

import onwing
from flows import cluster
from flows.prefect import prefect_server
from schemas.settings.unattended import ClusterSettings
from schemas.site import Site
from tests.changing import changing_fleet
from tests.support import environment
from transforms.life_data import partitions

pytestmark = pytest.mark.usefixtures("own_environment")
_VIEWS = ("fits", "ranks", "model_checks", "forecasts", "recommendations")


def until(test):
    deadline = time.monotonic() + 120
    while not (found := test()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


class Dask:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self.start("scheduler", "--port", 0, "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file)
        self.address = json.loads(until(lambda: file.exists() and (text := file.read_text()).endswith("}") and text))[
            "address"
        ]

    def start(self, *words):
        command = [Path(sys.executable).with_name("dask"), *map(str, words), "--host", "127.0.0.1", "--no-dashboard"]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, env=environment(), stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def worker(self):
        return self.start("worker", self.address, "--no-nanny", "--nthreads", 1, "--dashboard-address", "127.0.0.1:0")

    def stop(self, processes):
        for process in processes:
            process.kill()
            process.wait()


@contextmanager
def scheduler_in(folder):
    started = Dask(folder)
    try:
        yield started
    finally:
        started.stop(started.processes)


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with scheduler_in(tmp_path_factory.mktemp("dask")) as started:
        yield started


@pytest.fixture
def dask(scheduler):
    """The shared scheduler, with no workers but those that the test starts."""
    yield scheduler
    scheduler.stop(scheduler.processes[1:])


@pytest.fixture
def own_environment(monkeypatch):
    """Prefect is set up through the environment."""
    monkeypatch.setattr(os, "environ", os.environ.copy())


def test_fits_and_a_backtest_are_those_of_one_machine_though_a_worker_is_killed(
    dask, backtested, tmp_path, monkeypatch, hook
):
    workers = {worker.pid: worker for worker in (dask.worker(), dask.worker())}
    monkeypatch.setattr(partitions, "PARTITION_SIZE", 100)
    site = changing_fleet(tmp_path / "site")
    site.settings(f"""
        records_start = 2020-01-01
        cluster = {{ scheduler = "{dask.address}", wait_seconds = 120 }}
        alerts.urls = ["{hook.url}"]
    """)
    sent, parcel = [], cluster._Parcel
    monkeypatch.setattr(cluster, "_Parcel", lambda call: sent.append(call) or parcel(call))
    prefect_server.set_up(tmp_path / "prefect")
    from distributed import Client

    with Client(dask.address, set_as_default=False) as client, ThreadPoolExecutor(1) as aside:
        client.wait_for_workers(2)
        pids = client.run(os.getpid)
        site.run()
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == 2
        for view in _VIEWS:
            assert site.ask(f"from {view} order by all") == backtested.ask(f"from {view} order by all"), view

        def kill_one_at_work():
            busy = until(lambda: [address for address, keys in client.processing().items() if keys])[0]
            workers[pids[busy]].kill()

        killing = aside.submit(kill_one_at_work)
        onwing.backtest(site.root, days=2)
        killing.result()
        assert len(client.nthreads()) == 1
        assert client.run(lambda dask_worker: dask_worker.state.executed_count).popitem()[1] >= 3
    for view in ("backtest_forecasts", "backtest_verdicts"):
        assert site.ask(f"from {view}") == backtested.ask(f"from {view}"), view

    assert [hook.url.encode() in call for call in sent] == [False] * 5

    monkeypatch.setattr(cluster, "_edition", lambda: "another")
    with pytest.raises(onwing.OnwingError, match="Install the same Onwing and requirements on every worker"):
        site.run()
    assert site.ask("select max(run_id) from runs") == [(1,)]


def test_a_cluster_without_a_worker_or_a_scheduler_fails_the_run_in_plain_words(dask, site):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        nobody = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        for address, words in ((dask.address, "has had no worker for 2 s"), (nobody, "cannot be reached")):
            site.settings(f'records_start = 2024-01-01\ncluster = {{ scheduler = "{address}", wait_seconds = 2 }}')
            with pytest.raises(onwing.OnwingError, match=f"{words}.*take cluster.scheduler out"):
                site.run()
    assert not (site.root / "warehouse.duckdb").exists()


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP])
def test_a_scheduler_that_dies_or_hangs_midway_is_told_of_once(tmp_path, caplog, fault):
    def seconds():
        yield 60
        dask.processes[0].send_signal(fault)

    prefect_server.set_up(tmp_path / "prefect")
    from distributed import Client

    with scheduler_in(tmp_path) as dask:
        dask.worker()
        with Client(dask.address, set_as_default=False) as client:
            client.wait_for_workers(1)
        settings = ClusterSettings(scheduler=dask.address, wait_seconds=2)
        with (
            pytest.raises(onwing.OnwingError, match="has stopped answering"),
            cluster.on_the_cluster(Site(tmp_path), settings) as executor,
        ):
            list(executor(time.sleep, seconds()))
    assert [record.name for record in caplog.records if record.levelname == "ERROR"] == []
