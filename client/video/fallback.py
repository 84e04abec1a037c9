"""Plays H.264 that is beyond our decoder through another, such as FFmpeg's."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from ...codec.picture import Picture, VideoFormat
from ..jitter_buffer.frames import DecodeJob, Progress, ReceivedFrame
from ..limits import MOST_PIXELS_AT_ONCE
from .shown import ShownFrame

_MOST_WAITING = 4096  # packets


class FallbackDecoder(Protocol):
    @property
    def pixels(self) -> int: ...

    def decode(self, units: list[bytes], timestamp: int) -> list[tuple[Picture, VideoFormat, int]]:
        """The pictures that come out, each with its own timestamp."""
        ...


Fallback = Callable[[Iterable[bytes]], FallbackDecoder]  # from the parameter sets


class FallbackPlayout:
    """Goes by sequence number, since the timestamps of B frames run out of order."""

    def __init__(self, decoder: FallbackDecoder) -> None:
        self.progress = Progress()
        self.refused = 0
        self._decoder = decoder
        self._waiting: dict[int, ReceivedFrame] = {}
        self._whole = False  # nothing has been lost since the last key frame

    def play(self, job: DecodeJob) -> Iterator[ShownFrame]:
        settled = self.progress.settled
        fresh = (frame for frame in job.frames if settled is None or frame.first > settled)
        self._waiting |= {frame.timestamp: frame for frame in fresh}
        in_order = sorted(self._waiting.values(), key=lambda frame: frame.first)
        owed, pixels, packets = None, 0, sum(len(frame.packets) for frame in in_order)
        for frame in in_order:
            crowded = packets > _MOST_WAITING
            if frame.last > job.complete and frame.timestamp > job.due and not crowded:
                owed = frame.timestamp
                break
            # A B frame is stamped before the frame sent ahead of it, so it may be due on arrival.
            if frame is in_order[-1] and frame.end is None and not crowded:
                break
            yield from self._decode(frame)
            pixels, packets = pixels + self._decoder.pixels, packets - len(frame.packets)
            if pixels > MOST_PIXELS_AT_ONCE:
                self.refused += packets
                self._waiting.clear()
                break
        self.progress = replace(self.progress, next_timestamp=owed, open=frozenset(self._waiting))

    def _decode(self, frame: ReceivedFrame) -> Iterator[ShownFrame]:
        settled, units = self.progress.settled, frame.units
        key = any(unit[0] & 0x1F == 5 for unit in units)
        before = frame.first - 1 if key or settled is None else settled
        self._whole = (self._whole or key) and frame.last - before == len(frame.packets)
        exact = frame.last if self._whole else self.progress.exact
        self.progress = replace(self.progress, settled=frame.last, exact=exact)
        del self._waiting[frame.timestamp]
        for picture, format, timestamp in self._decoder.decode(units, frame.timestamp):
            unknown = np.zeros(format.grid, np.bool_)
            yield ShownFrame(picture, format, timestamp, unknown, unknown, self._whole)
