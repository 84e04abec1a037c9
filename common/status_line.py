"""One line on a terminal that keeps changing, and notices above it. Quiet with no terminal."""

import asyncio
import shutil
import sys
from collections.abc import AsyncGenerator, Callable
from contextlib import asynccontextmanager

_SECONDS = 0.5
_ERASE = "\r\x1b[K"


def notice(text: str) -> None:
    print(f"{_ERASE if sys.stderr.isatty() else ''}mendcast: {text}", file=sys.stderr, flush=True)


@asynccontextmanager
async def status_line(describe: Callable[[], str]) -> AsyncGenerator[None]:
    """`describe` is called twice a second, with or without a terminal."""

    async def redraw() -> None:
        while True:
            text = describe()[: shutil.get_terminal_size().columns - 1]
            if sys.stderr.isatty():
                print(_ERASE + text, end="", file=sys.stderr, flush=True)
            await asyncio.sleep(_SECONDS)

    task = asyncio.create_task(redraw())
    try:
        yield
    finally:
        task.cancel()
        if sys.stderr.isatty():
            print(_ERASE, end="", file=sys.stderr, flush=True)
