"""Statistics as JSON lines, one each second and one at the end."""

import asyncio
import json
import math
import time
from collections.abc import AsyncGenerator, Callable, Mapping
from contextlib import asynccontextmanager

from .errors import MediaError

Figures = Mapping[str, float | None]

_SECONDS = 1.0


@asynccontextmanager
async def stats_file(path: str | None, read: Callable[[], Figures]) -> AsyncGenerator[None]:
    """Appends, so a restart loses nothing. With no path it does nothing."""
    if path is None:
        yield
        return

    async def keep_writing() -> None:
        while True:
            await asyncio.to_thread(_append, path, _line(read()))
            await asyncio.sleep(_SECONDS)

    _append(path, "")
    writing = asyncio.create_task(keep_writing())
    try:
        yield
    finally:
        if writing.done() and not writing.cancelled():
            writing.exception()  # the stream went on; the last write reports the fault
        writing.cancel()
        _append(path, _line(read()))


def _line(figures: Figures) -> str:
    finite = {name: None if value == math.inf else value for name, value in figures.items()}
    return json.dumps({"unix_seconds": round(time.time(), 3)} | finite) + "\n"


def _append(path: str, text: str) -> None:
    try:
        with open(path, "a") as file:
            file.write(text)
    except OSError as error:
        raise MediaError(f"cannot write {path}: {error.strerror}") from error
