"""A real Dask scheduler and two worker processes, on loopback."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from distributed import Client

from data.generate import write_fleet
from tests.support.command import free_port, invoke, wait_until
from tests.support.homes import UNITS, assert_same, contents, make_home, refit
from tests.support.system import serving

DASK = [sys.executable, "-m", "dask"]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:

        def start(name, *arguments):
            command = [*DASK, *arguments, *LOCAL]
            return stack.enter_context(serving(command, tmp_path / f"{name}.log"))

        start("scheduler", "scheduler", "--port", port)
        workers = {
            name: start(name, "worker", address, "--name", name, "--nthreads", 1, "--no-nanny")
            for name in ("first", "second")
        }
        client = stack.enter_context(Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield client, workers


def fleet(folder, settings=""):
    home = make_home(folder, settings=f"backtest_origins = 3\n{settings}")
    write_fleet(home.inbox, count=12, years=1)
    (home.inbox / "truth.csv").unlink()
    return home


@pytest.mark.long
def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster, tmp_path):
    client, workers = cluster
    home = fleet(tmp_path / "cluster", f'dask_scheduler = "{client.scheduler.address}"')
    names = {address: w["name"] for address, w in client.scheduler_info()["workers"].items()}

    def busy():
        return [names[address] for address, tasks in client.processing().items() if tasks]

    with ThreadPoolExecutor() as pool:
        run = pool.submit(refit, home)
        workers[wait_until(busy, "a worker to get a task")[0]].kill()
        run.result()
    done = client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.task_prefixes))
    assert len(client.scheduler_info()["workers"]) == 1
    assert {"read_loaded", "fit", "compute"} <= set(done)
    assert_same(contents(home), contents(refit(fleet(tmp_path / "local"))))


def test_an_unreachable_scheduler_gets_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr("pipelines.core.workers._CONNECT_SECONDS", 0.5)
    address = f"tcp://127.0.0.1:{free_port()}"
    home = make_home(tmp_path, {"2024-01/units.csv": UNITS}, f'dask_scheduler = "{address}"')
    printed = invoke("run", "--home", home.root, status=1)
    assert f"The Dask scheduler at {address} cannot be reached" in printed
    assert not home.database.exists()
