"""One line on a terminal that keeps changing. Quiet with no terminal."""

import asyncio
import shutil
import sys
from collections.abc import AsyncGenerator, Callable
from contextlib import asynccontextmanager

from .notices import ERASE_LINE, say

_SECONDS = 0.5


@asynccontextmanager
async def status_line(describe: Callable[[], str]) -> AsyncGenerator[None]:
    """`describe` is called twice a second, with or without a terminal."""

    async def redraw() -> None:
        while True:
            text = describe()[: shutil.get_terminal_size().columns - 1]
            if sys.stderr.isatty():
                say(ERASE_LINE + text)
            await asyncio.sleep(_SECONDS)

    task = asyncio.create_task(redraw())
    try:
        yield
    finally:
        task.cancel()
        if sys.stderr.isatty():
            say(ERASE_LINE)
