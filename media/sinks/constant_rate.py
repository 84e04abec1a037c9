"""Keeps true speed in a format that has no times, by repeating and dropping pictures."""

import math

from ...codec.picture import Picture, VideoFormat
from ...common.cadence import measure
from .base import Timing
from .raw import RawSink

_MOST_REPEATS = 300  # so that a long gap cannot fill the disk
_SLACK = 0.99  # frames by which a picture may be off its time, so that jitter changes nothing
_LONGEST_LEAD = 1.0  # seconds
_TRIAL = 1.5  # seconds, after which a file takes the rate of a faster source
_FASTER, _FASTEST = 1.03, 8  # times the stated rate


class ConstantRate:
    """A file drops what is too fast for its rate. A pipe's reader gets each picture, at once.

    What a slow sink has missed is not made up, as that would only slow it more.
    """

    def __init__(self, sink: RawSink, is_file: bool) -> None:
        self._sink = sink
        self._is_file = is_file
        self._last: tuple[Picture, Timing] | None = None
        self._owed = 0.0  # frames
        self._written = 0
        self._fps: int | None = None  # in place of the format's
        self._trial: list[float] | None = [] if is_file else None  # the steps so far

    def write(self, picture: Picture, format: VideoFormat, timing: Timing) -> None:
        last, self._last = self._last, (picture, timing)
        count = 1 if last is None else self._count(format, last[1], timing)
        for left in reversed(range(count)):
            self._sink.write(last[0] if last and left and self._is_file else picture, format)
        self._written += count

    def close(self) -> None:
        self._sink.close()

    def _count(self, format: VideoFormat, last: Timing, timing: Timing) -> int:
        """How many frames lead up to this picture, itself included."""
        count, fps = 1, float(self._fps or format.fps)
        # A pipe's reader has sat through the gap between two streams already.
        step = timing.step or (timing.seconds - last.seconds if self._is_file else 1 / fps)
        self._owed += min(fps * step, _MOST_REPEATS)
        if self._trial is not None and timing.step is not None:
            self._try(self._trial, format, step)
        if abs(self._owed - 1) > _SLACK:
            may_drop = self._is_file and self._trial is None
            count = max(math.floor(self._owed + 1 - _SLACK), 0 if may_drop else 1)
        self._owed -= count
        if not self._is_file:
            self._owed = max(self._owed, -_LONGEST_LEAD * fps)
        return count

    def _try(self, steps: list[float], format: VideoFormat, step: float) -> None:
        steps.append(step)
        if sum(steps) < _TRIAL:
            return
        self._trial = None
        fps = round(1 / measure(steps[len(steps) // 2 :]).period)  # a backlog may come first
        if _FASTER < fps / format.fps < _FASTEST and self._sink.restate(format, fps):
            self._fps, self._owed = fps, fps * sum(steps) - (self._written - 1)
