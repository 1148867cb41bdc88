"""Real Dask processes, every port of which is on loopback."""

import json
import socket
import subprocess
import sys
import time

import psutil
import pytest
from polars.testing import assert_frame_equal

import microsim
from microsim.engine import cluster

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
OTHER_VERSION = ("--preload", "import microsim.engine.cluster\nmicrosim.engine.cluster.__version__ = '0.0.1'")
SCENARIO = {"base": "kenya", "women": 40_000, "policy": [{"name": "need", "meet_unmet_need": 0.5}]}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "Dask did not start"
        time.sleep(0.05)


class Dask:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, *arguments):
        with (self.folder / f"{len(self.processes)}.log").open("w") as log:
            command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
            self.processes.append(subprocess.Popen(command, stdout=log, stderr=log, cwd=self.folder))
        return self.processes[-1]

    def add_scheduler(self):
        file = self.folder / "scheduler.json"
        self.start("scheduler", "--port", 0, "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self, *options):
        log = self.folder / f"{len(self.processes)}.log"
        own = ("--nthreads", 1, "--no-nanny", "--local-directory", self.folder)
        worker = self.start("worker", self.address, *own, *options)
        wait_until(lambda: "Registered to" in log.read_text())
        return worker

    def listening(self):
        sockets = (own for process in self.processes for own in psutil.Process(process.pid).net_connections())
        return {own.laddr.ip for own in sockets if own.status == psutil.CONN_LISTEN}


@pytest.fixture
def dask(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 120)  # the machine may be busy
    started = Dask(tmp_path)
    try:
        started.add_scheduler()
        yield started
    finally:
        for process in started.processes:
            process.kill()
            process.wait()


def midway(action):
    """A progress callback that acts once, a third of the way through."""
    pending = [action]
    return lambda done, total: pending and 3 * done >= total and pending.pop()()


@pytest.mark.slow
def test_two_workers_give_the_local_result_also_when_one_is_killed(dask, cli):
    first, _ = dask.add_worker(), dask.add_worker()
    assert dask.listening() == {"127.0.0.1"}
    local = microsim.run(SCENARIO, threads=1).table
    assert_frame_equal(microsim.run(SCENARIO, scheduler=dask.address).table, local, check_exact=True)

    arguments = ("sweep", "textbook", "--women", 500, "--set", 'policy=[{name="more"}]', "--format", "csv")
    arguments += ("--vary", "policy.more.scale.biology.fecundability=1,2,9")
    remote = cli(*arguments, "--scheduler", dask.address)
    assert remote == cli(*arguments)
    assert "held within that range" in remote.err

    broken = microsim.run(SCENARIO, scheduler=dask.address, progress=midway(first.kill))
    assert first.wait(timeout=10) != 0
    assert_frame_equal(broken.table, local, check_exact=True)

    with cluster.workers_for(scheduler=dask.address) as workers, pytest.raises(FileNotFoundError):
        list(
            workers.map(open, [(dask.folder / "absent",)])
        )  # the work's own error, and not a lost connection

    with pytest.raises(microsim.InputError, match="connection was lost"):
        microsim.run(SCENARIO, scheduler=dask.address, progress=midway(dask.processes[0].kill))


@pytest.mark.slow
def test_workers_that_are_missing_or_of_another_version_are_refused(dask, cli, monkeypatch):
    monkeypatch.setattr(cluster, "FIRST_WORKER_SECONDS", 0.2)
    assert "no workers" in cli("run", "textbook", "--scheduler", dask.address).err

    sound = dask.add_worker()
    with cluster.workers_for(scheduler=dask.address) as workers:
        dask.add_worker(*OTHER_VERSION)
        sound.kill()
        with pytest.raises(microsim.InputError, match=r"joined later has microsim 0\.0\.1"):
            list(workers.map(abs, [(-1,)]))

    finished = cli("run", "textbook", "--scheduler", dask.address)
    assert finished.code == 2
    assert "has microsim 0.0.1" in finished.err


@pytest.mark.parametrize("listens", [False, True])
def test_a_scheduler_that_does_not_answer_is_an_error(cli, monkeypatch, listens):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listens:
            own.listen()
        finished = cli("run", "textbook", "--scheduler", f"tcp://127.0.0.1:{own.getsockname()[1]}")
    assert finished.code == 2
    assert "no Dask scheduler could be reached" in finished.err


@pytest.mark.parametrize("address", ["", "8786", "tcp://", "tcp://127.0.0.1:99999"])
def test_a_malformed_address_is_refused_without_connecting(cli, monkeypatch, address):
    monkeypatch.setattr("distributed.Client", lambda *_, **__: pytest.fail("it connected"))
    assert "give the address" in cli("run", "textbook", "--scheduler", address).err


def test_a_scheduler_needs_dask_and_takes_no_threads(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    arguments = ("run", "textbook", "--scheduler", "127.0.0.1:8786")
    assert "dask[distributed]" in cli(*arguments).err
    assert "Leave one of the two out" in cli(*arguments, "--threads", 2).err
