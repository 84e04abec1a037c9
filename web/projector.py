"""Sends the streams' pictures to the pages, and spends less on that while the machine is busy."""

import asyncio
import contextlib
import time
from collections import deque

from ..client.video.shown import ShownFrame
from .pictures import PicturePacker, bundle
from .strain import Strain
from .viewers import Viewers

_WAIT_FOR_OTHERS = 0.02
_MOST_WAITING = 2


class Projector:
    """Pictures that are due together go together, since a browser pays for each redraw."""

    def __init__(self, streams: int, viewers: Viewers) -> None:
        self.strain = Strain()
        self._viewers = viewers
        self._packers = [PicturePacker(place) for place in range(streams)]
        self._waiting = [deque[ShownFrame]() for _ in range(streams)]
        self._offered = asyncio.Event()
        self._just_sent: set[int] = set()

    def offer(self, place: int, frame: ShownFrame) -> None:
        waiting = self._waiting[place]
        waiting.append(frame)
        if len(waiting) > _MOST_WAITING:
            waiting.popleft()
            self._viewers.show(None)
        self._offered.set()

    async def run(self) -> None:
        while True:
            frames = await self._next_frames()
            skipped = self.strain.skips and self._just_sent >= frames.keys()
            if skipped or not self._viewers.want_pictures:
                self._just_sent -= frames.keys()
                self._viewers.show(None, len(frames))
                continue
            self._just_sent |= frames.keys()
            began = time.monotonic()
            self._viewers.show(await asyncio.to_thread(self._pack, frames), len(frames))
            frame = next(iter(frames.values()))
            self.strain.note(time.monotonic() - began, float(1 / frame.format.fps))

    async def _next_frames(self) -> dict[int, ShownFrame]:
        while not any(self._waiting):
            await self._next_offer()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_WAIT_FOR_OTHERS):
                while not all(self._waiting):
                    await self._next_offer()
        return {place: frames.popleft() for place, frames in enumerate(self._waiting) if frames}

    async def _next_offer(self) -> None:
        self._offered.clear()
        await self._offered.wait()

    def _pack(self, frames: dict[int, ShownFrame]) -> bytes:
        small = self.strain.shrinks
        return bundle(self._packers[place].pack(frame, small) for place, frame in frames.items())
