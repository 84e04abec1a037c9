"""The real time between frames, which may not be what their source says."""

from collections import deque

_FRAMES = 15
_SAME = 0.03  # intervals that differ by a smaller share count as one


class FrameInterval:
    def __init__(self, stated: float) -> None:
        self.seconds = self._stated = stated
        self._gaps = deque([stated] * _FRAMES, _FRAMES)
        self._last: float | None = None

    def add(self, frame_time: float) -> float:
        """Returns the interval to reckon with."""
        if self._last is not None and frame_time > self._last:
            self._gaps.append(frame_time - self._last)
        self._last = frame_time
        # One pause is no change of rate, so the longest gap is left out.
        mean = (sum(self._gaps) - max(self._gaps)) / (_FRAMES - 1)
        self.seconds = self._stated if abs(mean / self._stated - 1) < _SAME else mean
        return self.seconds
