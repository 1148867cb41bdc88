"""Do one piece of work at a time, and give it up when no one waits for it.

A page that asks a newer question closes the connection of the older one. That is all that cancelling takes.
"""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from starlette.requests import ClientDisconnect, Request

from microsim.engine import Progress
from microsim.errors import held_caveats

Result = TypeVar("Result")


class Worker:
    def __init__(self) -> None:
        # A simulation uses every core already, and matplotlib must not draw on two threads.
        self._thread = ThreadPoolExecutor(1, "explorer")

    async def do(self, request: Request, work: Callable[[Progress], Result]) -> Result:
        """`work` is given a `progress` function, which ends it if the request has been dropped."""
        dropped = threading.Event()

        def progress(done: int, total: int) -> None:
            if dropped.is_set():
                raise ClientDisconnect

        def job() -> Result:
            progress(0, 1)
            with held_caveats():  # they stay with the run, and are shown on the page
                return work(progress)

        async def watch() -> None:
            while (await request.receive())["type"] != "http.disconnect":
                pass
            dropped.set()

        watcher = asyncio.create_task(watch())
        try:
            return await asyncio.wrap_future(self._thread.submit(job))
        finally:
            dropped.set()
            watcher.cancel()
