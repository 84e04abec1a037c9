"""Jobs that live and end together."""

import asyncio
from collections.abc import Coroutine
from typing import Any

Job = Coroutine[Any, Any, object]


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
