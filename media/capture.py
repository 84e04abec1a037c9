"""Reads a source on its own thread, at its frame rate, and keeps only the newest picture."""

import asyncio
import contextlib
import threading
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass

from ..codec.picture import Picture
from ..common.errors import MediaError
from .sources.backlog import catching_up
from .sources.base import Source

_STALL = 0.25  # seconds behind schedule, after which the schedule starts afresh
# A pipe that is live but began with a backlog looks just like one that runs ahead.
_CATCH_UP = 1.005


@dataclass(frozen=True)
class Captured:
    picture: Picture
    at: float  # time.monotonic
    dropped: int  # pictures before it that nobody took in time


class Capture:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._loop = asyncio.get_running_loop()
        self._stopped = threading.Event()
        self._changed = asyncio.Event()
        self._newest: Captured | None = None
        self._ended = False
        self._error: Exception | None = None
        threading.Thread(target=self._read, name="capture", daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()
        self._source.close()

    async def __aiter__(self) -> AsyncIterator[Captured]:
        while self._newest is not None or not self._ended:
            if (captured := self._newest) is None:
                self._changed.clear()
                await self._changed.wait()
            else:
                self._newest = None
                yield captured
        if self._error is not None:
            raise self._error

    def _read(self) -> None:
        try:
            self._pace()
        except Exception as error:
            self._error = error
        finally:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(self._offer, None, 0.0)

    def _pace(self) -> None:
        live, interval = self._source.live, float(1 / self._source.format.fps)
        # A live source may be a frame ahead of schedule, so that none of its frames waits.
        lead, step = (interval, interval / _CATCH_UP) if live else (0.0, interval)
        due = None
        for picture in catching_up(self._source, interval) if live else self._source:
            now = time.monotonic()
            due = now if due is None or now > due + _STALL else due + step
            if live and now > due:
                due = max(due, now - _STALL / 2)
            if self._stopped.wait(max(0.0, due - lead - now)):
                return
            self._loop.call_soon_threadsafe(self._offer, picture, time.monotonic())
        if due is None and not self._stopped.is_set():
            raise MediaError("the source ended before its first whole frame")

    def _offer(self, picture: Picture | None, at: float) -> None:
        if picture is None:
            self._ended = True
        else:
            self._newest = Captured(picture, at, self._newest.dropped + 1 if self._newest else 0)
        self._changed.set()
