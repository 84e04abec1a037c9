"""Tells jitter from a queue: delay that comes and goes by itself is no reason to slow down."""

from collections import deque

_SAMPLES, _FEWEST = 60, 8  # frames
_QUANTILE = 0.8


class Jitter:
    """From second differences, so that a queue which fills or drains adds nothing."""

    def __init__(self, frame_interval: float) -> None:
        self.seconds = 0.0  # about the width of the band that delays are spread over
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
            self.seconds = sorted(self._bends)[int(_QUANTILE * len(self._bends))]
