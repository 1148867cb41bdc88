"""Where pieces of work are done."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from microsim.errors import InputError

Result = TypeVar("Result")
Progress = Callable[[int, int], None]  # told the work done, and all there is
MOST_THREADS = 1024


class Workers(Protocol):
    def map(self, function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
        """`function(*task)` for each task, in order, with only a few results held at a time."""
        ...


@dataclass(frozen=True)
class Threads:
    """This machine's cores; all of them if `count` is None. The kernel releases Python's lock."""

    count: int | None = None

    def __post_init__(self) -> None:
        if self.count is not None and not (isinstance(self.count, int) and 1 <= self.count <= MOST_THREADS):
            raise InputError(f"threads = {self.count!r}: give a whole number from 1 to {MOST_THREADS}.")

    def map(self, function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
        count = self.count or _cores()
        if count == 1:
            yield from (function(*task) for task in tasks)
            return
        pool = ThreadPoolExecutor(count)
        waiting: deque[Future[Result]] = deque()
        try:
            for task in tasks:
                # The caller's context holds those who listen for its caveats.
                waiting.append(pool.submit(copy_context().run, function, *task))
                if len(waiting) > 2 * count:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


@dataclass(frozen=True)
class Watched:
    """`workers`, with a call after each task. An exception from that call ends the work."""

    workers: Workers
    after_task: Callable[[], object]

    def map(self, function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
        for result in self.workers.map(function, tasks):
            self.after_task()
            yield result


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
