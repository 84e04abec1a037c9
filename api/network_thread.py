"""An event loop of mendcast's own, so that packets never wait for the application's."""

import asyncio
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from contextlib import ExitStack
from typing import Any, TypeVar

from ..common.bounded_queue import BoundedQueue
from ..common.tasks import on_daemon_thread
from .switch_interval import short_switch_interval

Result = TypeVar("Result")


class NetworkThread:
    def __init__(self) -> None:
        self.resources = ExitStack()  # closed on the thread, once its jobs are cancelled
        self._loop = asyncio.SelectorEventLoop()
        self._stop = asyncio.Event()
        self._lock = threading.Lock()
        self._is_open = True
        self._thread: threading.Thread | None = None
        self._ended = on_daemon_thread(self._run, "mendcast network")

    def submit(self, job: Coroutine[Any, Any, Result]) -> Future[Result]:
        with self._lock:
            if self._is_open:
                return asyncio.run_coroutine_threadsafe(job, self._loop)
        job.close()
        raise RuntimeError("another thread has left the `with` block")

    def read(self, getter: Callable[[], Result]) -> Result:
        """Calls it between two of the thread's steps, so that what it reads stands still."""
        if threading.current_thread() is self._thread:
            return getter()
        answer: Future[Result] = Future()

        def call() -> None:
            try:
                answer.set_result(getter())
            except Exception as error:
                answer.set_exception(error)

        with self._lock:
            if is_open := self._is_open:
                self._loop.call_soon_threadsafe(call)
        if not is_open:
            self._ended.exception()
            call()
        return answer.result()

    async def close(self) -> None:
        """Everything is closed when it ends, even if it is cancelled."""
        self._ask_to_stop()
        try:
            await completion(self._ended)
        finally:
            self.join()

    def join(self) -> None:
        """Closes everything. It blocks only for the frame that is in the codec."""
        self._ask_to_stop()
        self._ended.result()
        if self._thread is not None:
            self._thread.join()

    def _ask_to_stop(self) -> None:
        with self._lock:
            if self._is_open:
                self._loop.call_soon_threadsafe(self._stop.set)
            self._is_open = False

    def _run(self) -> None:
        self._thread = threading.current_thread()
        with short_switch_interval(), asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve())

    async def _serve(self) -> None:
        with self.resources:
            await self._stop.wait()
            jobs = asyncio.all_tasks() - {asyncio.current_task()}
            for job in jobs:
                job.cancel()
            await asyncio.gather(*jobs, return_exceptions=True)


async def completion(job: Future[Result]) -> Future[Result]:
    """Waits until it is done. Cancelling the wait leaves the job alone, and nothing behind."""
    done = BoundedQueue[None](1)
    job.add_done_callback(lambda _: done.end())
    await done.get()
    return job
