"""Jobs that live and end together, and calls that may block for ever."""

import asyncio
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from typing import Any, TypeVar

Job = Coroutine[Any, Any, object]
Result = TypeVar("Result")


async def first_of(*jobs: Job) -> None:
    """Runs all until one ends, and raises its fault as it is, where a TaskGroup would wrap it."""
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
    for task in done:
        task.result()


def on_daemon_thread(call: Callable[[], Result], name: str) -> Future[Result]:
    """Unlike an executor's thread, it holds up neither an event loop's end nor the program's."""
    outcome: Future[Result] = Future()
    outcome.set_running_or_notify_cancel()  # so that no waiter can cancel it

    def run() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name=name, daemon=True).start()
    return outcome
