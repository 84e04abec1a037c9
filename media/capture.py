"""Reads a source on its own thread, at its frame rate, and keeps only the newest picture."""

import threading
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass

from ..codec.picture import Picture
from ..common.bounded_queue import BoundedQueue
from ..common.errors import MediaError
from .frame_pacer import FramePacer
from .sources.backlog import catching_up
from .sources.base import Source

_CATCH_UP_SECONDS = 0.125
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
        self._stopped = threading.Event()
        self._newest = BoundedQueue[tuple[int, Picture, float]](1)
        self._error: Exception | None = None
        threading.Thread(target=self._read, name="capture", daemon=True).start()

    def close(self) -> None:
        self._stopped.set()
        self._source.close()
        self._newest.keep_newest(0)
        self._newest.end()

    async def __aiter__(self) -> AsyncIterator[Captured]:
        expected = 0
        while (numbered := await self._newest.get()) is not None:
            number, picture, at = numbered
            yield Captured(picture, at, dropped=number - expected)
            expected = number + 1
        if self._error is not None:
            raise self._error

    def _read(self) -> None:
        try:
            self._pace()
        except Exception as error:
            self._error = error
        finally:
            self._newest.end()

    def _pace(self) -> None:
        live, interval = self._source.live, float(1 / self._source.format.fps)
        # A live source may be a frame ahead of schedule, so that none of its frames waits.
        lead, step = (interval, interval / _CATCH_UP) if live else (0.0, interval)
        pacer, number = FramePacer(step, _CATCH_UP_SECONDS), -1
        pictures = catching_up(self._source, interval) if live else self._source
        for number, picture in enumerate(pictures):
            now = time.monotonic()
            if self._stopped.wait(max(0.0, pacer.take_turn(now) - lead - now)):
                return
            self._newest.put((number, picture, time.monotonic()))
        if number < 0 and not self._stopped.is_set():
            raise MediaError("the source ended before its first whole frame")
