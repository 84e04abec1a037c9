"""Reads a source on its own thread, and gives each picture when it is due."""

import asyncio
import contextlib
import math
import threading
import time
from collections.abc import AsyncIterator, Callable
from functools import partial

from ..common.errors import MediaError
from .capture_queue import Captured, CaptureQueue
from .sources.base import Source

__all__ = ["Capture", "Captured"]

_SHORTEST_SLEEP = 0.001  # the event loop rounds a shorter one down to none


class Capture:
    """Reading starts at once, so that a live source never waits. A file starts when iterated."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._queue = CaptureQueue(source.format, source.pace)
        self._changed = threading.Condition()
        self._wake: Callable[[], object] = lambda: None
        self._closed = self._ended = False
        self._error: Exception | None = None
        threading.Thread(target=self._read, name="capture", daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._notify()
        self._source.close()

    async def __aiter__(self) -> AsyncIterator[Captured]:
        loop, woken = asyncio.get_running_loop(), asyncio.Event()
        self._wake = partial(loop.call_soon_threadsafe, woken.set)
        while not self._closed:
            with self._changed:
                if self._ended and not self._queue:
                    break
                woken.clear()
                captured = self._queue.take(now := time.monotonic())
                wait = max(self._queue.next_deadline - now, _SHORTEST_SLEEP)
                self._changed.notify_all()
            if captured is not None:
                yield captured
                await asyncio.sleep(0)  # a run of skipped frames must not starve the network
                continue
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(wait if wait < math.inf else None):
                    await woken.wait()
        if self._error is not None and not self._closed:
            raise self._error

    def _read(self) -> None:
        try:
            self._fill()
        except Exception as error:
            self._error = error
        finally:
            with self._changed:
                self._ended = True
                self._notify()

    def _fill(self) -> None:
        picture = None
        for position, picture in self._source.timed():
            with self._changed:
                self._queue.put(picture, position, time.monotonic())
                self._notify()
                self._changed.wait_for(lambda: self._queue.has_room or self._closed)
                if self._closed:
                    return
        if picture is None:
            raise MediaError("the source ended before its first whole frame")

    def _notify(self) -> None:
        self._changed.notify_all()
        with contextlib.suppress(RuntimeError):  # its loop has closed
            self._wake()
