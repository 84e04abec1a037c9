"""Tells a live source from one that runs ahead, by when its frames arrive. It reads no clock.

Both may begin with a flood of frames. Only the live one then makes its reader wait.
"""

import math
from collections import deque
from itertools import pairwise
from statistics import fmean, linear_regression, median, quantiles
from typing import NamedTuple

from .sources.base import Pace

_WINDOW = 0.4  # seconds of arrivals that are judged,
_FEWEST = 4  # and how many at least
_AWAITED = 0.8  # of its own frame time: a frame that took this long had not piled up
_REAL_TIME = 1.1  # times the stated rate, at most
_FASTEST_CAMERA = 2.6  # the same for a header that is wrong: 60 fps under 24
# A camera stays near its beat, while a busy decoder strays further the longer it is watched.
_CLOCKWORK = 0.04  # of a frame time: so little shows a camera at once
_LONG_WINDOW = 2.0  # seconds, after which it may stray as far as its gaps vary
_AHEAD = 0.5  # seconds gained on the clock, after which a source no longer counts as live


class _Arrival(NamedTuple):
    at: float
    position: float  # seconds into the source
    step: float  # since the frame before


class Cadence:
    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        # How long a frame may wait so that a clump is spread out; endless unless it is live.
        self.longest_hold = 0.0 if pace is Pace.REAL_TIME else math.inf
        self._position = 0.0
        self._least_lag = -math.inf  # arrival less position, when it last kept to real time
        self._watched = {seconds: deque[_Arrival]() for seconds in (_WINDOW, _LONG_WINDOW)}
        self._awaited: deque[_Arrival] = deque()

    @property
    def is_live(self) -> bool:
        return self.longest_hold < math.inf

    def note(self, step: float, now: float) -> None:
        """A frame has arrived that is `step` seconds after the last, by the source's account."""
        if self._pace is Pace.FILE:
            return
        self._position += step
        arrival = _Arrival(now, self._position, step)
        before = self._watched[_WINDOW]
        awaited = bool(before) and now - before[-1].at >= _AWAITED * step
        if awaited and _slide(self._awaited, arrival) and self._is_real_time():
            pairs = pairwise(self._awaited)
            silence = median(b.at - a.at - 1.5 * b.step for a, b in pairs)
            self._keeps_time(self._awaited, max(0.0, 2 * silence))
        for seconds, arrivals in self._watched.items():
            judged = self._pace is Pace.COUNTED and (seconds == _WINDOW or not self.is_live)
            full = _slide(arrivals, arrival, seconds)
            if full and judged and self._is_fast_camera(arrivals, seconds):
                self._keeps_time(self._watched[_WINDOW], 0.0)
        gained = self._least_lag - (now - self._position)
        if gained > _AHEAD + self.longest_hold and self._pace is not Pace.REAL_TIME:
            self.longest_hold = math.inf

    def note_held_back(self) -> None:
        """The reader had no room, so it is our own pace that the arrivals show."""
        for arrivals in self._awaited, *self._watched.values():
            arrivals.clear()

    def _keeps_time(self, arrivals: deque[_Arrival], longest_hold: float) -> None:
        self._least_lag = min(each.at - each.position for each in arrivals)
        self.longest_hold = longest_hold

    def _is_real_time(self) -> bool:
        """The longest gap is left out, since a source that runs ahead may stall too."""
        pairs = pairwise(self._awaited)
        spans = sorted((b.at - a.at, b.position - a.position) for a, b in pairs)[:-1]
        return sum(played for _, played in spans) <= _REAL_TIME * sum(took for took, _ in spans)

    def _is_fast_camera(self, arrivals: deque[_Arrival], seconds: float) -> bool:
        gaps = [after.at - before.at for before, after in pairwise(arrivals)]
        step, mean, gap = arrivals[-1].step, fmean(gaps), median(gaps)
        if not _REAL_TIME * mean < step <= _FASTEST_CAMERA * min(mean, gap):
            return False
        if self.is_live:
            return True
        slope, start = linear_regression(range(len(arrivals)), [each.at for each in arrivals])
        strays = _spread([each.at - start - slope * n for n, each in enumerate(arrivals)])
        return strays <= _CLOCKWORK * gap or (seconds == _LONG_WINDOW and strays < _spread(gaps))


def _spread(values: list[float]) -> float:
    low, _, high = quantiles(values)
    return high - low


def _slide(window: deque[_Arrival], arrival: _Arrival, seconds: float = _WINDOW) -> bool:
    """Moves the window on, and says whether it is full."""
    window.append(arrival)
    while len(window) > _FEWEST and arrival.at - window[1].at >= seconds:
        window.popleft()
    return len(window) >= _FEWEST and arrival.at - window[0].at >= seconds
