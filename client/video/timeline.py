"""Joins the clocks of successive streams, each of which starts at random."""

import threading
from dataclasses import replace
from weakref import WeakKeyDictionary

from ...common.rtp.packet import CLOCK_RATE
from .shown import ShownFrame


class Timeline:
    """Pictures and sound may be placed from different threads."""

    def __init__(self) -> None:
        self._last: tuple[object, ShownFrame] | None = None
        self._newest: tuple[int, float] | None = None  # ticks, and when they were given
        self._offsets = WeakKeyDictionary[object, int]()  # from each stream's timestamps to ticks
        self._lock = threading.Lock()

    def place(self, frame: ShownFrame, stream: object, now: float) -> ShownFrame:
        """Gives the frame its `ticks` and `step`."""
        with self._lock:
            ticks, step = max(0, self._ticks(stream, frame.timestamp, now)), None
            if self._last is not None:
                last_stream, last = self._last
                step = frame.timestamp - last.timestamp if stream is last_stream else None
                ticks = max(ticks, last.ticks + 1)
            self._offsets[stream], self._newest = ticks - frame.timestamp, (ticks, now)
            self._last = stream, (frame := replace(frame, ticks=ticks, step=step))
        return frame

    def place_sound(self, stream: object, timestamp: int, now: float) -> int:
        """The ticks of a picture with this timestamp."""
        with self._lock:
            return self._ticks(stream, timestamp, now)

    def _ticks(self, stream: object, timestamp: int, now: float) -> int:
        """Between two streams, our own clock counts."""
        if stream not in self._offsets:
            ticks, then = self._newest = self._newest or (0, now)
            self._offsets[stream] = ticks + round((now - then) * CLOCK_RATE) - timestamp
        return timestamp + self._offsets[stream]
