"""One line on a terminal that keeps changing, and notices above it. Quiet with no terminal."""

import asyncio
import os
import shutil
import sys
from collections.abc import AsyncGenerator, Callable
from contextlib import asynccontextmanager, suppress

from ...media.pipes import has_room

_SECONDS = 0.5
_ERASE = "\r\x1b[K"


def notice(text: str) -> None:
    _say(f"{_ERASE if sys.stderr.isatty() else ''}mendcast: {text}\n")


def _say(text: str) -> None:
    """Dropped if standard error is blocked, closed or on a full disk: the stream matters more."""
    try:
        descriptor = sys.stderr.fileno()
    except OSError:  # an application has put something else in its place
        sys.stderr.write(text)
        return
    with suppress(OSError):
        if has_room(descriptor):
            os.write(descriptor, text.encode(sys.stderr.encoding, "backslashreplace"))


@asynccontextmanager
async def status_line(describe: Callable[[], str]) -> AsyncGenerator[None]:
    """`describe` is called twice a second, with or without a terminal."""

    async def redraw() -> None:
        while True:
            text = describe()[: shutil.get_terminal_size().columns - 1]
            if sys.stderr.isatty():
                _say(_ERASE + text)
            await asyncio.sleep(_SECONDS)

    task = asyncio.create_task(redraw())
    try:
        yield
    finally:
        task.cancel()
        if sys.stderr.isatty():
            _say(_ERASE)
