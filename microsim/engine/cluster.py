"""Do work on this machine's threads, or on the workers of a Dask scheduler."""

import hashlib
import pickle
import re
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from microsim._version import __version__
from microsim.engine.disk_cache import fingerprint, source_bytes
from microsim.engine.workers import Result, Threads, Workers
from microsim.errors import InputError

CONNECT_SECONDS = 4
FIRST_WORKER_SECONDS = 10
REPLACEMENT_SECONDS = 300  # a cluster that has lost every worker may be starting others
_PATIENT_SECONDS = 30  # once it has answered, a busy scheduler or worker may take this long
_POLL_SECONDS = 0.5
_ADDRESS = re.compile(r"((tcp|tls)://)?(\[[0-9a-fA-F:]+\]|[\w.-]+):(?P<port>[0-9]{1,5})")
_RESUME = "With --out, a sweep or draws resume where they stopped."


@contextmanager
def workers_for(threads: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """Local threads, or with an address Dask's workers, to which functions and tasks go by pickle."""
    if scheduler is None:
        yield Threads(threads)
        return
    if threads is not None:
        raise InputError(
            f"threads = {threads}: a scheduler's workers have their own threads. Leave one of the two out."
        )
    with _connect(scheduler) as client:
        cluster = _Cluster(client, scheduler)
        cluster.check_workers()
        yield cluster


@cache
def build() -> str:
    """Names the code that makes results. Work is shared, or resumed, only within one build."""
    package, digest = Path(__file__).parents[1], hashlib.sha256(fingerprint().encode())
    for source in sorted(package.rglob("*.py"), key=Path.as_posix):
        if source.relative_to(package).parts[0] not in ("cli", "report"):
            digest.update(source_bytes(source))
    return f"microsim {__version__} (build {digest.hexdigest()[:12]})"


def _connect(address: str) -> Any:
    found = _ADDRESS.fullmatch(address)
    if not found or not 0 < int(found["port"]) < 2**16:
        raise InputError(
            f"scheduler = {address!r}: give the address that `dask scheduler` prints, "
            "such as tcp://127.0.0.1:8786."
        )
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask. Install it with: pip install 'dask[distributed]'") from None
    try:
        with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already runs an event loop
            thread.submit(_greet, address).result()
        return Client(address, timeout=_PATIENT_SECONDS, set_as_default=False)
    except Exception as error:  # another kind of server can make Dask raise anything
        raise InputError(
            f"scheduler = {address}: no Dask scheduler could be reached there ({str(error) or 'it does not answer'}). "
            "Start one with `dask scheduler`, or check the address."
        ) from None


def _greet(address: str) -> None:
    """Dask's client would wait for ever at a port that accepts it and says nothing, as a dashboard's does."""
    import asyncio

    from distributed.comm import connect
    from distributed.security import Security

    async def connect_and_close() -> None:
        greeting = connect(address, timeout=CONNECT_SECONDS, **Security().get_connection_args("client"))
        await (await asyncio.wait_for(greeting, CONNECT_SECONDS)).close()

    asyncio.run(connect_and_close())


def _visitor() -> Callable[..., tuple[str, Any]]:
    """What a worker runs. A nested function travels as code, so it can answer where microsim is missing."""

    def visit(wanted: str = "", work: bytes = b"") -> tuple[str, Any]:
        try:
            from microsim.engine.cluster import build
        except ImportError:
            return "no working microsim", None
        if build() != wanted:
            return build(), None
        function, task = pickle.loads(work)
        return wanted, function(*task)

    return visit


@dataclass(frozen=True)
class _Cluster:
    client: Any
    address: str
    seen: set[str] = field(default_factory=set)  # the workers whose versions have been compared
    other_dask: set[str] = field(default_factory=set)  # versions that differ from the one here

    def map(self, function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
        from distributed.protocol.pickle import dumps

        visit, threads = _visitor(), self._threads()
        waiting: deque[Any] = deque()
        try:
            for count, task in enumerate(tasks, 1):
                with self._explained():
                    waiting.append(self.client.submit(visit, build(), dumps((function, task)), pure=False))
                if count % 64 == 0:
                    threads = self._threads()  # workers come and go
                while len(waiting) > 4 * threads:
                    yield self._result(waiting.popleft())
            while waiting:
                yield self._result(waiting.popleft())
        finally:
            waiting.clear()  # Dask drops work whose future nobody holds

    def check_workers(self) -> None:
        self._threads(FIRST_WORKER_SECONDS)
        with self._explained():
            for worker, (theirs, _) in self.client.run(_visitor(), on_error="ignore").items():
                self._check_build(f"the worker at {worker}", theirs)

    def _check_build(self, worker: str, theirs: str) -> None:
        if theirs != build():
            raise InputError(
                f"scheduler = {self.address}: {worker} has {theirs}, but this is {build()}. "
                "Install the same microsim and numpy on every worker, and restart them."
            )

    def _threads(self, patience: float = REPLACEMENT_SECONDS) -> int:
        """The workers' threads, once there are any."""
        deadline = time.monotonic() + patience
        while True:
            with self._explained():
                threads = self.client.nthreads()
                if threads.keys() - self.seen:
                    self._compare_versions()
                    self.seen.update(threads)
            if threads:
                return sum(threads.values())
            if self.other_dask:
                raise InputError(f"scheduler = {self.address}: its workers have gone.{self._other_dask()}")
            if time.monotonic() > deadline:
                raise InputError(
                    f"scheduler = {self.address}: it has had no workers for {patience:g} seconds. "
                    f"Start some with `dask worker {self.address}`. A worker may exit by itself "
                    "if its version of Dask is not the scheduler's."
                )
            time.sleep(_POLL_SECONDS)

    def _compare_versions(self) -> None:
        """Before any code is sent, because one Python cannot run the bytecode of another."""
        found = self.client.get_versions()
        own = found["client"]["packages"]
        others = {f"the worker at {address}": theirs for address, theirs in found["workers"].items()}
        for who, versions in ({"the scheduler": found["scheduler"]} | others).items():
            theirs = own | versions.get("packages", {})
            there, here = (".".join(each["python"].split(".")[:2]) for each in (theirs, own))
            if there != here:
                raise InputError(
                    f"scheduler = {self.address}: {who} has Python {there}, but this is Python {here}. "
                    "Use one version of Python everywhere."
                )
            if theirs["distributed"] != own["distributed"]:
                self.other_dask.add(f"{theirs['distributed']} there, and {own['distributed']} here")

    def _other_dask(self) -> str:
        versions = "; ".join(sorted(self.other_dask))
        return (
            f" The likely cause is that Dask is {versions}. Install one version everywhere."
            if versions
            else ""
        )

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        while not future.done():
            try:
                with self._explained(but=TimeoutError):
                    future.exception(timeout=_POLL_SECONDS)
            except TimeoutError:
                self._threads()
        if future.status == "error" and not isinstance(error := future.exception(), KilledWorker):
            raise error  # the work's own
        with self._explained():
            theirs, result = future.result()
        self._check_build("a worker that joined later", theirs)
        return result

    @contextmanager
    def _explained(self, but: type[Exception] = InputError) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except but:
            raise
        except KilledWorker:
            raise InputError(
                f"scheduler = {self.address}: every worker that tried one piece of work died. "
                f"Look in their logs, and give them more memory.{self._other_dask()} {_RESUME}"
            ) from None
        except Exception as error:
            if self.client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise InputError(
                f"scheduler = {self.address}: the connection was lost. Start the scheduler again. {_RESUME}"
            ) from None
