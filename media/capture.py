"""Reads a source on its own thread, and gives each picture or encoded frame when it is due."""

import asyncio
import contextlib
import math
import threading
import time
from collections.abc import AsyncIterator, Callable, Iterator
from functools import partial
from typing import Generic, Protocol, TypeVar, cast

from ..codec.picture import Picture
from ..common.errors import MediaError
from ..common.nal.access_unit import AccessUnit
from ..common.nal.stream_format import StreamFormat
from .capture_queue import Captured, CaptureQueue
from .copy_queue import CapturedFrame, CopyQueue
from .sources.base import CopiedSource, Source

__all__ = ["Capture", "Captured", "capture_of"]

Item = TypeVar("Item", contravariant=True)
Due = TypeVar("Due", covariant=True)

_SHORTEST_SLEEP = 0.001  # the event loop rounds a shorter one down to none


class _Queue(Protocol[Item, Due]):
    @property
    def has_room(self) -> bool: ...

    @property
    def next_deadline(self) -> float: ...

    def __len__(self) -> int: ...

    def put(self, item: Item, time: float, now: float, /) -> None: ...

    def end(self) -> None: ...

    def take(self, now: float) -> Due | None: ...


class _Capture(Generic[Item, Due]):
    """Reading starts at once, so that a live source never waits. A file starts when iterated."""

    def __init__(
        self,
        timed: Callable[[], Iterator[tuple[float, Item]]],
        close: Callable[[], None],
        queue: _Queue[Item, Due],
    ) -> None:
        self._timed, self._close, self._queue = timed, close, queue
        self._changed = threading.Condition()
        self._wake: Callable[[], object] = lambda: None
        self._closed = self._ended = False
        self._error: Exception | None = None
        threading.Thread(target=self._read, name="capture", daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._notify()
        self._close()

    async def __aiter__(self) -> AsyncIterator[Due]:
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
                self._queue.end()
                self._notify()

    def _fill(self) -> None:
        picture = None
        for position, picture in self._timed():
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


class Capture(_Capture[Picture, Captured]):
    def __init__(self, source: Source) -> None:
        super().__init__(source.timed, source.close, CaptureQueue(source.format, source.pace))


class CopyCapture(_Capture[AccessUnit, CapturedFrame]):
    def __init__(self, source: CopiedSource) -> None:
        super().__init__(source.timed, source.close, CopyQueue(source.format, source.pace))


def capture_of(source: Source | CopiedSource) -> Capture | CopyCapture:
    if isinstance(source.format, StreamFormat):
        return CopyCapture(cast(CopiedSource, source))
    return Capture(cast(Source, source))
