"""Frames that wait for one reader."""

import asyncio
from collections import deque

from .frame import Frame


class Inbox:
    """A reader that falls behind loses the oldest."""

    def __init__(self, room: int) -> None:
        self._frames: deque[Frame] = deque(maxlen=room)
        self._changed = asyncio.Event()
        self._ended = False

    @property
    def is_full(self) -> bool:
        return len(self._frames) == self._frames.maxlen

    def put(self, frame: Frame) -> None:
        self._frames.append(frame)
        self._changed.set()

    def end(self) -> None:
        self._ended = True
        self._changed.set()

    async def take(self) -> Frame | None:
        """None once the frames have ended."""
        while not self._frames and not self._ended:
            self._changed.clear()
            await self._changed.wait()
        return self._frames.popleft() if self._frames else None
