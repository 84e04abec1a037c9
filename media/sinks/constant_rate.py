"""Keeps true speed in a format that has no times, by repeating and dropping pictures."""

import math

from ...codec.picture import Picture, VideoFormat
from .base import Sink, Timing

_MOST_REPEATS = 300  # so that a long gap cannot fill the disk
_SLACK = 0.99  # frames by which a picture may be off its time, so that jitter changes nothing
_LONGEST_LEAD = 1.0  # seconds


class ConstantRate:
    """A file drops what is too fast for its rate. A pipe's reader gets each picture, at once.

    What a slow sink has missed is not made up, as that would only slow it more.
    """

    def __init__(self, sink: Sink, is_file: bool) -> None:
        self._sink = sink
        self._is_file = is_file
        self._last: tuple[Picture, Timing] | None = None
        self._owed = 0.0  # frames

    def write(self, picture: Picture, format: VideoFormat, timing: Timing) -> None:
        last, self._last = self._last, (picture, timing)
        count, fps, is_file = 1, float(format.fps), self._is_file
        if last is not None:
            # A pipe's reader has sat through the gap between two streams already.
            between_streams = timing.seconds - last[1].seconds if is_file else 1 / fps
            self._owed += min(fps * (timing.step or between_streams), _MOST_REPEATS)
            if abs(self._owed - 1) > _SLACK:
                count = max(math.floor(self._owed + 1 - _SLACK), 0 if is_file else 1)
            self._owed = max(self._owed - count, -_LONGEST_LEAD * fps)
        for left in reversed(range(count)):
            self._sink.write(last[0] if last and left and is_file else picture, format)

    def close(self) -> None:
        self._sink.close()
