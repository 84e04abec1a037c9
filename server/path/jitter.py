"""Tells jitter from a queue: delay that comes and goes by itself is no reason to slow down."""

from collections import deque
from statistics import median

from ...common.recent_minimum import RecentMinimum

TIMING_NOISE = 0.002  # seconds
_SAMPLES, _FEWEST = 60, 8  # frames
# In jitters: how much of a frame's least delay may be chance, and of the least over a longer time.
_CHANCE, _LASTING_CHANCE, _LASTING_TIME = 1.5, 0.3, 10


class Jitter:
    """The median of second differences, so that a queue which fills or drains adds nothing."""

    def __init__(self, frame_interval: float) -> None:
        self.seconds = 0.0  # beyond timing noise; about j for delays spread evenly from -j to j
        self._spacing = 0.75 * frame_interval
        self._next_at = 0.0
        self._delays: deque[float] = deque(maxlen=3)
        self._bends: deque[float] = deque(maxlen=_SAMPLES)

    def add(self, delay: float, sent_at: float) -> None:
        """For packets that leave after a pause."""
        if sent_at < self._next_at:
            return
        self._next_at = sent_at + self._spacing
        self._delays.append(delay)
        if len(self._delays) == 3:
            self._bends.append(abs(self._delays[0] - 2 * self._delays[1] + delay))
        if len(self._bends) >= _FEWEST:
            self.seconds = max(0.0, median(self._bends) - TIMING_NOISE)


class StandingQueue:
    """The delay that all of a frame's packets met, less what jitter explains."""

    def __init__(self, span: float) -> None:
        self.seconds = 0.0
        self._brief, self._lasting = RecentMinimum(span), RecentMinimum(span)

    def add(self, delay: float, sent_at: float, jitter: float) -> None:
        self._lasting.seconds = self._brief.seconds + _LASTING_TIME * jitter
        brief = self._brief.add(delay, sent_at) - _CHANCE * jitter
        lasting = self._lasting.add(delay, sent_at) - _LASTING_CHANCE * jitter
        self.seconds = max(0.0, brief, lasting)
