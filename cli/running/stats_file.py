"""Statistics as JSON lines, one each second and one at the end."""

import asyncio
import json
import logging
import math
import os
import threading
import time
from collections.abc import AsyncGenerator, Callable, Mapping
from contextlib import asynccontextmanager, closing

from ...common.errors import MediaError
from ...media.output import is_file, write_whole
from ...media.pipes import has_no_reader, has_room

_log = logging.getLogger(__name__)

Figures = Mapping[str, float | None]

_SECONDS = 1.0


@asynccontextmanager
async def stats_file(path: str | None, read: Callable[[], Figures]) -> AsyncGenerator[None]:
    """Appends, so a restart loses nothing. With no path it does nothing.

    Only a path that cannot be opened at the start is an error; later faults cost only lines.
    """
    if path is None:
        yield
        return

    async def keep_writing() -> None:
        while True:
            await asyncio.to_thread(log.append, _line(read()))
            await asyncio.sleep(_SECONDS)

    with closing(_Log(path)) as log:
        writing = asyncio.create_task(keep_writing())
        try:
            yield
        finally:
            writing.cancel()
            log.append(_line(read()))


def _line(figures: Figures) -> str:
    finite = {name: None if value == math.inf else value for name, value in figures.items()}
    return json.dumps({"unix_seconds": round(time.time(), 3)} | finite) + "\n"


class _Log:
    """A file is opened for each line, so it may be rotated. A pipe stays open for its reader."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._descriptor: int | None = None
        self._lock = threading.Lock()
        self._failing = self._closed = False
        try:
            self._write(b"")
        except OSError as error:
            raise MediaError(f"cannot write {path}: {error.strerror}") from error

    def append(self, line: str) -> None:
        with self._lock:
            try:
                if not self._closed:
                    self._write(line.encode())
                self._failing = False
            except OSError as error:
                self._release()
                if not (self._failing or isinstance(error, BrokenPipeError)):
                    _log.warning(
                        f"cannot write {self._path}: {error.strerror}; statistics are being lost"
                    )
                self._failing = True

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._release()

    def _write(self, data: bytes) -> None:
        if self._descriptor is None:
            flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND | os.O_NONBLOCK
            try:
                self._descriptor = os.open(self._path, flags, 0o666)
            except OSError as error:
                if has_no_reader(self._path, error):
                    return
                raise
        if data and has_room(self._descriptor):
            write_whole(self._descriptor, data)
        if is_file(self._descriptor):
            self._release()

    def _release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None
